import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { exact, valuesOf } from '../linalg/exact.js';
import {
  checkKeys,
  checkList,
  checkValues,
  checkWhole,
  describe,
  NOT_NEGATIVE,
  POSITIVE,
  type NumberReader,
  type Range,
  type Scalar,
} from '../linalg/input.js';
import { readMaterial, type Material, type Medium } from '../materials/material.js';
import { hasSlope, readBox, type Box, type Shape } from './shapes.js';

/** A film, or shapes painted in order on a background `material`. */
export interface ShapeLayer {
  thickness: Scalar;
  material: Material;
  shapes?: readonly Shape[];
  /** Sloped shapes are cut into this many equal slices, each sampled at its mid-height. */
  slices?: number;
}

/** Pixels that tile the cell. `values` is [x, y], or [x] for lines; the permittivity is linear in it. */
export interface PixelLayer {
  thickness: Scalar;
  density: {
    values: tf.Tensor | readonly number[] | readonly (readonly number[])[];
    materials: readonly [atZero: Material, atOne: Material];
  };
}

export interface RepeatedLayers {
  repeat: number;
  layers: readonly Layer[];
}

export type Layer = ShapeLayer | PixelLayer | RepeatedLayers;

export interface Structure {
  /** A period along x, or periods along x and y. Films need none. */
  lattice?: Scalar | readonly [x: Scalar, y: Scalar];
  superstrate: Material;
  /** From the superstrate down. */
  layers?: readonly Layer[];
  substrate: Material;
}

/** A checked layer. Every tensor's first axis has length 1, or one entry for each point of the light. */
export type Stratum =
  | { kind: 'film'; thickness: tf.Tensor; media: Medium[] }
  | { kind: 'shapes'; thickness: tf.Tensor; media: Medium[]; boxes: Box[]; slices?: number }
  | { kind: 'pixels'; thickness: tf.Tensor; media: Medium[]; density: tf.Tensor }
  | { kind: 'repeat'; count: number; strata: Stratum[] };

export type CheckedStructure = {
  periods: tf.Tensor[];
  superstrate: Medium;
  strata: Stratum[];
  substrate: Medium;
  /** Each medium of the layers, under the first key that uses it. */
  media: { key: string; medium: Medium }[];
};

export const MAX_SLICES = 10_000;
const MAX_NESTING = 16;

// Filters and optimisers overshoot by rounding, and finite differences by their step.
export const DENSITY: Range = { holds: (value) => value >= -1e-3 && value <= 1 + 1e-3, text: 'between 0 and 1' };

interface Context {
  numbers: NumberReader;
  axes: number;
  media: CheckedStructure['media'];
}

function readMedium(material: Material, key: string, { numbers, media }: Context): Medium {
  const medium = readMaterial(material, key, numbers);
  if (!media.some((entry) => entry.medium === medium)) media.push({ key, medium });
  return medium;
}

function readDensity(values: PixelLayer['density']['values'], key: string, axes: number): tf.Tensor {
  let tensor: tf.Tensor;
  try {
    tensor = values instanceof tf.Tensor ? tf.cast(values, 'float32') : exact(values);
  } catch {
    throw new InputError(key, 'expected a tensor, or rows of numbers of equal lengths');
  }
  const [columns, rows = 1] = tensor.shape;
  if (tensor.rank < 1 || tensor.rank > 2 || tensor.size === 0) {
    throw new InputError(key, `expected pixels [x] or [x, y], but got ${describe(tensor)}`);
  }
  if (rows > 1 && axes < 2) throw new InputError(key, `${columns} × ${rows} pixels need a lattice [px, py]`);
  checkValues(valuesOf(tensor), key, DENSITY);
  return tf.reshape(tensor, [1, columns, rows]);
}

function readPixelLayer(layer: PixelLayer, key: string, context: Context): Stratum {
  checkKeys(layer, key, ['thickness', 'density']);
  checkKeys(layer.density, `${key}.density`, ['values', 'materials']);
  const { values, materials } = layer.density;
  checkList(materials, `${key}.density.materials`, 2);
  if (context.axes === 0) throw new InputError(`${key}.density`, 'needs a lattice');
  return {
    kind: 'pixels',
    thickness: context.numbers.read(layer.thickness, `${key}.thickness`, NOT_NEGATIVE),
    media: materials.map((material, i) => readMedium(material, `${key}.density.materials[${i}]`, context)),
    density: context.numbers.once(values, () => readDensity(values, `${key}.density`, context.axes)),
  };
}

function readShapeLayer(layer: ShapeLayer, key: string, context: Context): Stratum {
  checkKeys(layer, key, ['thickness', 'material', 'shapes', 'slices']);
  const { material, shapes = [], slices } = layer;
  const thickness = context.numbers.read(layer.thickness, `${key}.thickness`, NOT_NEGATIVE);
  const media = [readMedium(material, `${key}.material`, context)];
  checkList(shapes, `${key}.shapes`);
  if (slices !== undefined) checkWhole(slices, `${key}.slices`, 1, MAX_SLICES);
  if (shapes.length === 0) return { kind: 'film', thickness, media };
  if (context.axes === 0) throw new InputError(`${key}.shapes`, 'needs a lattice');

  const boxes = shapes.map((shape, i) => readBox(shape, `${key}.shapes[${i}]`, context.axes, context.numbers));
  media.push(...shapes.map((shape, i) => readMedium(shape.material, `${key}.shapes[${i}].material`, context)));
  // Slices of upright shapes are all the same, so one is enough.
  return { kind: 'shapes', thickness, media, boxes, slices: hasSlope(boxes) ? slices : 1 };
}

function readLayers(layers: readonly Layer[], listKey: string, context: Context, depth: number): Stratum[] {
  checkList(layers, listKey);
  if (depth > MAX_NESTING) throw new InputError(listKey, `repeats may be nested ${MAX_NESTING} deep at most`);
  return layers.map((layer, i) => {
    const key = `${listKey}[${i}]`;
    const { repeat, density } = (layer ?? {}) as Partial<RepeatedLayers & PixelLayer>;
    if (repeat !== undefined) {
      checkKeys(layer, key, ['repeat', 'layers']);
      checkWhole(repeat, `${key}.repeat`, 1, 1e9);
      const strata = readLayers((layer as RepeatedLayers).layers, `${key}.layers`, context, depth + 1);
      if (strata.length === 0) throw new InputError(`${key}.layers`, 'needs at least one layer');
      return { kind: 'repeat', count: repeat, strata };
    }
    const stratum = density
      ? readPixelLayer(layer as PixelLayer, key, context)
      : readShapeLayer(layer as ShapeLayer, key, context);
    const identity = JSON.stringify(stratum, (_, part) => (part instanceof tf.Tensor ? part.id : part));
    return context.numbers.once(identity, () => stratum);
  });
}

function readPeriods(lattice: Structure['lattice'], numbers: NumberReader): tf.Tensor[] {
  if (lattice === undefined) return [];
  if (!Array.isArray(lattice)) return [numbers.read(lattice as Scalar, 'lattice', POSITIVE)];
  checkList(lattice, 'lattice', 2);
  if (lattice.some(Array.isArray))
    throw new InputError('lattice', 'lattice vectors are not supported by this version; give [px, py]');
  return lattice.map((period, axis) => numbers.read(period, `lattice[${axis}]`, POSITIVE));
}

export const hasGain = (medium: Medium): boolean => valuesOf(medium.loss).some((loss) => loss < 0);

export function readStructure(structure: Structure, numbers: NumberReader): CheckedStructure {
  checkKeys(structure, '', ['lattice', 'superstrate', 'layers', 'substrate']);
  const periods = readPeriods(structure.lattice, numbers);
  const superstrate = readMaterial(structure.superstrate, 'superstrate', numbers);
  if (valuesOf(superstrate.permittivity).some((part, i) => (i % 2 ? part !== 0 : part <= 0))) {
    throw new InputError('superstrate', 'must be transparent (k = 0, ε > 0), or the incident power has no meaning');
  }
  const substrate = readMaterial(structure.substrate, 'substrate', numbers);
  if (hasGain(substrate)) {
    throw new InputError(
      'substrate',
      'has gain (k or Im ε below zero), which leaves the outgoing wave undefined; loss is positive',
    );
  }
  const context: Context = { numbers, axes: periods.length, media: [] };
  const strata = readLayers(structure.layers ?? [], 'layers', context, 0);
  return { periods, superstrate, strata, substrate, media: context.media };
}

/** The layers that are not repeats, each as often as it is written. */
export const leavesOf = (strata: Stratum[]): Stratum[] =>
  strata.flatMap((stratum) => (stratum.kind === 'repeat' ? leavesOf(stratum.strata) : [stratum]));
