import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { scaled } from '../linalg/exact.js';
import { checkKeys, checkList, NOT_NEGATIVE, type NumberReader, type Scalar } from '../linalg/input.js';
import type { Material } from '../materials/material.js';

/** A size that is constant, or changes linearly from the layer's `bottom` (the substrate's side) to its `top`. */
export type Sloped<Size> = Size | { bottom: Size; top: Size };

/** A line that runs along y. */
export interface Line {
  line: Sloped<Scalar>;
  center?: Scalar;
  material: Material;
}

export interface Rectangle {
  rectangle: Sloped<readonly [width: Sloped<Scalar>, height: Sloped<Scalar>]>;
  center?: readonly [x: Scalar, y: Scalar];
  material: Material;
}

export type Shape = Line | Rectangle;

/** A shape's extent along one axis. Each tensor is [points]. */
export type Extent = { center: tf.Tensor; bottom: tf.Tensor; top: tf.Tensor };

/** Extents along x and, unless the shape is a line, along y. */
export type Box = Extent[];

const isSloped = <Size>(size: Sloped<Size>): size is { bottom: Size; top: Size } =>
  typeof size === 'object' && size !== null && !Array.isArray(size) && !(size instanceof tf.Tensor);

/** The size at one face of the layer, and its key. */
function atFace<Size>(size: Sloped<Size>, key: string, face: 'bottom' | 'top'): [Size, string] {
  if (!isSloped(size)) return [size, key];
  checkKeys(size, key, ['bottom', 'top']);
  return [size[face], `${key}.${face}`];
}

/** `axes` is the number of directions in which the lattice repeats. */
export function readBox(shape: Shape, key: string, axes: number, numbers: NumberReader): Box {
  checkKeys(shape, key, ['line', 'rectangle', 'center', 'material'], ['circle', 'ellipse', 'polygon', 'angle']);
  const { line, rectangle, center } = shape as Partial<Line & Pick<Rectangle, 'rectangle'>>;
  if ((line === undefined) === (rectangle === undefined)) throw new InputError(key, 'give either line or rectangle');
  if (rectangle !== undefined && axes < 2) throw new InputError(`${key}.rectangle`, 'needs a lattice [px, py]');

  const sizes = (face: 'bottom' | 'top'): tf.Tensor[] => {
    if (rectangle === undefined) return [numbers.read(...atFace(line!, `${key}.line`, face), NOT_NEGATIVE)];
    const [pair, pairKey] = atFace(rectangle, `${key}.rectangle`, face);
    checkList(pair, pairKey, 2);
    return pair.map((size, axis) => numbers.read(...atFace(size, `${pairKey}[${axis}]`, face), NOT_NEGATIVE));
  };
  if (rectangle !== undefined && center !== undefined) checkList(center, `${key}.center`, 2);
  const centers = rectangle === undefined ? [center ?? 0] : ((center as Scalar[] | undefined) ?? [0, 0]);
  const [bottom, top] = [sizes('bottom'), sizes('top')];
  return centers.map((each, axis) => ({
    center: numbers.read(each, `${key}.center`),
    bottom: bottom[axis],
    top: top[axis],
  }));
}

export const hasSlope = (boxes: Box[]): boolean => boxes.flat().some(({ bottom, top }) => bottom !== top);

/** The size at `height`, which runs from 0 at the bottom to 1 at the top. */
export function sizeAt({ bottom, top }: Extent, height: number): tf.Tensor {
  return bottom === top ? bottom : tf.add(bottom, scaled(tf.sub(top, bottom), height));
}
