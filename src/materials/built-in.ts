import { InputError } from '../errors.js';
import { BUILT_IN } from './built-in-data.js';
import { rangeOf } from './dataset.js';
import type { StatedMaterial } from './types.js';

export interface BuiltInMaterial {
  name: string;
  description: string;
  /** In µm. */
  range: number[];
  citation: string;
}

/** The materials that can be named, besides `air`. */
export const builtInMaterials = (): BuiltInMaterial[] =>
  Object.entries(BUILT_IN).map(([name, { description, citation, entry }]) => ({
    name,
    description,
    range: rangeOf([entry]),
    citation,
  }));

export const isBuiltIn = (name: string): boolean => name === 'air' || Object.hasOwn(BUILT_IN, name);

/** `defined` are other names that the caller knows, for the message. */
export function builtIn(name: string, key: string, defined: string[] = []): StatedMaterial {
  if (name === 'air') return { eps: 1 };
  if (isBuiltIn(name)) return { dataset: { name, entries: [BUILT_IN[name].entry] } };
  const known = `defined are ${['air', ...defined].join(', ')}; built in are ${Object.keys(BUILT_IN).join(', ')}`;
  throw new InputError(key, `unknown material ${JSON.stringify(name)}; ${known}`);
}
