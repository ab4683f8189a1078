import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { over, product } from '../linalg/arithmetic.js';
import { exp, I, multiply, scale, transposed, type Complex } from '../linalg/complex.js';
import { matMul } from '../linalg/dense.js';
import { checkKeys } from '../linalg/input.js';
import { readAxis, type Axis } from './light.js';
import type { AllFields } from './maxwell.js';
import type { Scene } from './scatter.js';

/** Positions, with z measured down from the top of the first layer. Each that is a list adds an axis to the result. */
export interface Positions {
  x?: Axis;
  y?: Axis;
  z: Axis;
}

/** Each ends with the axes (x, y, z) and (re, im). H is multiplied by the impedance of vacuum. */
export type Fields = { E: Complex; H: Complex };

/** `axes` are vectors along x, y and z, and `shape` has the lengths of those that were lists. */
export type CheckedPositions = { axes: tf.Tensor[]; shape: number[] };

const MOST_POSITIONS = 4_000_000;

export function readPositions(positions: Positions): CheckedPositions {
  checkKeys(positions, '', ['x', 'y', 'z']);
  const axes = (['x', 'y', 'z'] as const).map((name) =>
    readAxis(positions[name] ?? (name === 'z' ? positions.z : 0), name),
  );
  const shape = axes.flatMap((axis) => axis.shape);
  const count = tf.util.sizeFromShape(shape);
  if (count > MOST_POSITIONS) throw new InputError('', `there are ${count} positions; the limit is ${MOST_POSITIONS}`);
  return { axes: axes.map((axis) => tf.reshape(axis, [-1])), shape };
}

/**
 * Sums the harmonics at each x and y: [points, columns, positions, E and H, 3, 2]. With `together`, the points are
 * parts of one field, and are summed too.
 */
export function inSpace({ E, H }: AllFields, { k, wavelength }: Scene, [x, y]: tf.Tensor[], together = false): Complex {
  const [points, harmonics, columns, depths] = E[0].shape;
  const [batch, terms] = together ? [1, points * harmonics] : [points, harmonics];
  const [alongX, alongY] = tf.unstack(k.column, 2).map((wavenumber, axis) => {
    const phase = over(product([x, y][axis], 2 * Math.PI), tf.reshape(wavelength, [-1, 1]));
    return tf.reshape(exp(product(scale(I, wavenumber), tf.reshape(phase, [points, 1, -1, 1]))), [batch, terms, -1, 2]);
  });
  const amplitudes = tf.reshape(tf.stack([...E, ...H], 4), [batch, terms, 1, -1, 2]);
  const byRow = tf.reshape(multiply(tf.expandDims(alongY, 3), amplitudes), [batch, terms, -1, 2]);
  const summed = tf.reshape(matMul(transposed(alongX), byRow), [batch, x.size * y.size, columns!, depths! * 12]);
  return tf.reshape(tf.transpose(summed, [0, 2, 1, 3]), [batch, columns!, -1, 2, 3, 2]);
}

/** Splits what `inSpace` gives. `shape` is that of all axes before the components. */
export function fieldsFrom(both: Complex, shape: number[]): Fields {
  const [E, H] = tf.unstack(tf.reshape(both, [-1, 2, 6]), 1).map((field) => tf.reshape(field, [...shape, 3, 2]));
  return { E, H };
}
