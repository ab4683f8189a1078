import type tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { exact, valuesOf } from '../linalg/exact.js';
import { checkKeys, checkList, childKey, describe } from '../linalg/input.js';
import { scoped } from '../linalg/tree.js';
import type { Variable } from '../metrology/model.js';
import { parseExpression, type Scope } from './expression.js';

// A scenario spells a structure as the library does, but with expressions for numbers and names for materials and
// files. This file replaces those; the library then checks the keys and the values.

/** Makes a part of the model. `made` lets equal expressions share one tensor, so that equal layers are recognised. */
export type Template = (scope: Scope, made: Map<string, tf.Tensor>) => unknown;

export interface Context {
  variables: Variable[];
  materials: Map<string, Template>;
  readDensity(file: string, key: string): number[][];
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const MAX_DEPTH = 64;
const MATERIAL_KEYS = ['material', 'superstrate', 'substrate'];
const COUNT_KEYS = ['slices', 'repeat', 'count'];

const list =
  (parts: Template[]): Template =>
  (scope, made) =>
    parts.map((part) => part(scope, made));

function numberTemplate(text: string, key: string, { variables }: Context): Template {
  const { evaluate } = parseExpression(
    text,
    key,
    variables.map(({ name }) => name),
  );
  return (scope, made) => made.get(text) ?? made.set(text, evaluate(scope)).get(text);
}

function countOf(text: string, key: string, { variables }: Context): number {
  const { evaluate, names } = parseExpression(
    text,
    key,
    variables.map(({ name }) => name),
  );
  const varying = variables.find(({ name, role }) => names.has(name) && role !== 'constant');
  if (varying) throw new InputError(key, `a count has no derivative, so ${varying.name} must be a constant`);
  return scoped(
    () => valuesOf(evaluate(Object.fromEntries(variables.map(({ name, value }) => [name, exact(value)]))))[0],
  );
}

function materialTemplate(value: unknown, key: string, context: Context, depth: number): Template {
  if (isRecord(value)) return templateOf(value, key, context, depth);
  const found = context.materials.get(String(value));
  if (!found)
    throw new InputError(
      key,
      `unknown material ${describe(value)}; defined are ${[...context.materials.keys()].join(', ')}`,
    );
  return found;
}

function densityTemplate(value: unknown, key: string, context: Context, depth: number): Template {
  checkKeys(value, key, ['file', 'materials']);
  const { file, materials } = value as { file: unknown; materials: unknown[] };
  if (typeof file !== 'string') throw new InputError(`${key}.file`, `expected a path, but got ${describe(file)}`);
  checkList(materials, `${key}.materials`, 2);
  const pair = list(
    materials.map((material, i) => materialTemplate(material, `${key}.materials[${i}]`, context, depth)),
  );
  const values = context.readDensity(file, `${key}.file`);
  return (scope, made) => ({ values, materials: pair(scope, made) });
}

function entryTemplate(name: string, value: unknown, key: string, context: Context, depth: number): Template {
  if (MATERIAL_KEYS.includes(name)) return materialTemplate(value, key, context, depth);
  if (name === 'density') return densityTemplate(value, key, context, depth);
  if (name === 'polarization') return () => value;
  if (!COUNT_KEYS.includes(name) || typeof value !== 'string') return templateOf(value, key, context, depth);
  const count = countOf(value, key, context);
  return () => count;
}

export function templateOf(value: unknown, key: string, context: Context, depth = 0): Template {
  if (depth > MAX_DEPTH) throw new InputError(key.slice(0, 60), `is nested more than ${MAX_DEPTH} deep`);
  if (value === null) throw new InputError(key, 'has no value');
  if (typeof value === 'string') return numberTemplate(value, key, context);
  if (Array.isArray(value)) return list(value.map((part, i) => templateOf(part, `${key}[${i}]`, context, depth + 1)));
  if (!isRecord(value)) return () => value;
  const entries = Object.entries(value).map(
    ([name, part]) => [name, entryTemplate(name, part, childKey(key, name), context, depth + 1)] as const,
  );
  return (scope, made) => Object.fromEntries(entries.map(([name, part]) => [name, part(scope, made)]));
}
