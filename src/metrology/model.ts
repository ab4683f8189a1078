import type tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import type { Structure } from '../geometry/structure.js';
import { exact } from '../linalg/exact.js';
import { checkKeys, checkValues, describe } from '../linalg/input.js';
import type { Light } from '../rcwa/light.js';
import { checkOptions, type Listeners, type SolverOptions } from '../rcwa/settings.js';
import type { Measurement } from './measurement.js';

/**
 * A plain number is a constant. A `{value}` is differentiated by `sensitivity` and held in a fit, and with a bound it is
 * free in a fit too.
 */
export type Parameter = number | { value: number; min?: number; max?: number };

/** A part of a model that is fixed, or is made from the parameters, which it gets as scalar tensors. */
export type Parametric<Name extends string, Part> = Part | ((parameters: Record<Name, tf.Tensor>) => Part);

/** A structure as a function of named parameters, with its light and what was measured on it. */
export interface Model<Name extends string = string> {
  parameters?: Record<Name, Parameter>;
  structure: Parametric<Name, Structure>;
  /** In a fit, it only fills in what the measurements leave out. */
  light?: Parametric<Name, Partial<Light>>;
  solver?: SolverOptions;
  measurements?: readonly Measurement[];
}

export interface Variable {
  name: string;
  value: number;
  min: number;
  max: number;
  role: 'constant' | 'held' | 'free';
}

function readParameter(name: string, parameter: Parameter): Variable {
  const key = `parameters.${name}`;
  const checkNumber = (number: unknown, numberKey: string): void => {
    if (typeof number !== 'number') throw new InputError(numberKey, `expected a number, but got ${describe(number)}`);
    checkValues([number], numberKey);
  };
  if (typeof parameter !== 'object') {
    checkNumber(parameter, key);
    return { name, value: parameter, min: -Infinity, max: Infinity, role: 'constant' };
  }
  checkKeys(parameter, key, ['value', 'min', 'max']);
  const bounds = (['min', 'max'] as const).filter((bound) => parameter[bound] !== undefined);
  for (const part of ['value', ...bounds] as const) checkNumber(parameter[part], `${key}.${part}`);
  const { value, min = -Infinity, max = Infinity } = parameter;
  if (min >= max) throw new InputError(key, `min (${min}) must be below max (${max}); leave both out to hold it`);
  if (value < min || value > max)
    throw new InputError(key, `the value ${value} is outside its bounds [${min}, ${max}]`);
  return { name, value, min, max, role: bounds.length ? 'free' : 'held' };
}

export function readParameters(parameters: Record<string, Parameter> = {}): Variable[] {
  if (typeof parameters !== 'object' || parameters === null || Array.isArray(parameters)) {
    throw new InputError('parameters', `expected names with values, but got ${describe(parameters)}`);
  }
  return Object.entries(parameters).map(([name, parameter]) => readParameter(name, parameter));
}

export interface CheckedModel {
  variables: Variable[];
  /** The model with `values` for the `chosen` variables, and the others as stated. */
  at(chosen: Variable[], values: tf.Tensor[]): { structure: Structure; light: Partial<Light> };
}

export function readModel<Name extends string>(model: Model<Name>): CheckedModel {
  checkKeys(model, '', ['parameters', 'structure', 'light', 'solver', 'measurements']);
  checkOptions(model.solver ?? {});
  const variables = readParameters(model.parameters);
  const at: CheckedModel['at'] = (chosen, values) => {
    const entries = variables.map((variable) => [
      variable.name,
      values[chosen.indexOf(variable)] ?? exact(variable.value),
    ]);
    const parameters = Object.fromEntries(entries) as Record<Name, tf.Tensor>;
    const { structure, light = {} } = model;
    return {
      structure: typeof structure === 'function' ? structure(parameters) : structure,
      light: typeof light === 'function' ? light(parameters) : light,
    };
  };
  return { variables, at };
}

/** Listeners that also collect each distinct warning for a report. */
export function collectingWarnings(
  listeners: Listeners,
): Listeners & { warnings: string[]; onWarning(message: string): void } {
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    if (warnings.includes(message)) return;
    warnings.push(message);
    listeners.onWarning?.(message);
  };
  return { warnings, onWarning, onProgress: listeners.onProgress };
}
