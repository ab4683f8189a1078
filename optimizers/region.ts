import { InputError } from '../src/errors.js';
import { checkComputedMatrix, checkComputedVector, checkLength, checkNotEmpty } from './checks.js';
import type { Domain } from './types.js';
import type { Vector } from './vectors.js';

/** A checked `Domain` with explicit bounds, whose `constraints` checks what it returns. */
export interface Region extends Domain {
  lower: Vector;
  upper: Vector;
}

export function createRegion(domain: Domain): Region {
  checkNotEmpty('start', domain.start);
  const start = [...domain.start];
  const { lower = start.map(() => -Infinity), upper = start.map(() => Infinity) } = domain;
  checkLength('lower', lower, start.length);
  checkLength('upper', upper, start.length);
  start.forEach((value, j) => checkVariable(j, value, lower[j], upper[j]));

  const constraints = checkedConstraints(domain);
  const values = constraints?.(start).values ?? [];
  const violated = values.findIndex((value) => value < 0);
  if (violated >= 0) throw new InputError('start', `violates constraint ${violated}: ${values[violated]} < 0`);
  return { start, lower, upper, constraints };
}

export function clamp({ lower, upper }: Region, x: Vector): number[] {
  return x.map((value, j) => Math.min(Math.max(value, lower[j]), upper[j]));
}

/** The indices of the variables that their bounds do not hold fixed. */
export function freeVariables({ lower, upper }: Region): number[] {
  return [...lower.keys()].filter((j) => lower[j] < upper[j]);
}

/** For an `x` within the bounds. */
export function meetsConstraints({ constraints }: Region, x: number[]): boolean {
  return constraints?.(x).values.every((value) => value >= 0) ?? true;
}

function checkVariable(j: number, start: number, lower: number, upper: number): void {
  if (!Number.isFinite(start)) throw new InputError(`start[${j}]`, `must be a finite number, not ${start}`);
  if (!Number.isFinite(lower) && lower !== -Infinity) {
    throw new InputError(`lower[${j}]`, `must be a finite number or -Infinity, not ${lower}`);
  }
  if (!Number.isFinite(upper) && upper !== Infinity) {
    throw new InputError(`upper[${j}]`, `must be a finite number or Infinity, not ${upper}`);
  }
  if (lower > upper) throw new InputError(`lower[${j}]`, `${lower} is above the upper bound ${upper}`);
  if (start < lower || start > upper) {
    throw new InputError(`start[${j}]`, `${start} is outside the bounds [${lower}, ${upper}]`);
  }
}

function checkedConstraints(domain: Domain): Domain['constraints'] {
  const constraints = domain.constraints?.bind(domain);
  if (!constraints) return undefined;
  let count: number | undefined;
  return (x) => {
    const { values, jacobian } = constraints([...x]);
    count ??= values?.length;
    checkComputedVector('constraints.values', values, count);
    checkComputedMatrix('constraints.jacobian', jacobian, count, x.length);
    return { values, jacobian };
  };
}
