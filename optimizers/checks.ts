import { ComputationError, InputError } from '../src/errors.js';
import type { Vector } from './vectors.js';

export function checkLength(key: string, values: readonly unknown[], length: number): void {
  if (!Array.isArray(values)) throw new InputError(key, 'must be an array');
  if (values.length !== length) throw new InputError(key, `must have length ${length}, not ${values.length}`);
}

export function checkNotEmpty(key: string, values: readonly unknown[]): void {
  if (!Array.isArray(values) || values.length === 0) throw new InputError(key, 'must be a non-empty array');
}

export function checkNonNegative(key: string, value: number): void {
  if (!Number.isFinite(value) || value < 0) throw new InputError(key, `must be finite and >= 0, not ${value}`);
}

export function checkCount(key: string, value: number, least = 0): void {
  if (!Number.isInteger(value) || value < least)
    throw new InputError(key, `must be an integer >= ${least}, not ${value}`);
}

export function checkComputedVector(key: string, values: Vector, length: number): void {
  checkLength(key, values, length);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new ComputationError(`${key}[${bad}] is ${values[bad]}`);
}

export function checkComputedMatrix(key: string, rows: readonly Vector[], height: number, width: number): void {
  checkLength(key, rows, height);
  for (let i = 0; i < height; i++) checkComputedVector(`${key}[${i}]`, rows[i], width);
}
