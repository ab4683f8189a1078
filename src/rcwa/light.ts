import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { SIDES, type Side } from '../geometry/structure.js';
import { broadcast } from '../linalg/complex.js';
import { exact, valuesOf } from '../linalg/exact.js';
import {
  checkChoice,
  checkKeys,
  checkValues,
  checkWhole,
  describe,
  NumberReader,
  POSITIVE,
  type Range,
  type Scalar,
} from '../linalg/input.js';
import { readPolarizations, type CheckedPolarizations, type Polarization } from './polarization.js';

/** One value, or an axis of values: a list, a vector, or an evenly spaced range with both ends. */
export type Axis =
  Scalar | readonly Scalar[] | Float64Array | Float32Array | { from: Scalar; to: Scalar; count: number };

/**
 * Results have an axis for each of `wavelength`, `theta`, `phi` and `polarization` that is not a single value, in that
 * order. Angles are in degrees.
 */
export interface Light {
  wavelength: Axis;
  theta?: Axis;
  phi?: Axis;
  /** By default ['s', 'p']. */
  polarization?: Polarization | readonly Polarization[];
  /** The half-space from which the light comes, and in which theta is measured. By default the superstrate. */
  side?: Side;
  /** Pairs up the lists, which must have one length, into a single axis, instead of combining every value with every other. */
  paired?: boolean;
}

/** The incident directions and wavelengths, each [points]. */
export type Points = { wavelength: tf.Tensor; theta: tf.Tensor; phi: tf.Tensor };

export type CheckedLight = CheckedPolarizations & {
  points: Points;
  /** The axes into which the points fold. */
  shape: number[];
  side: Side;
  polarizationAxis: boolean;
};

export const LIGHT_KEYS = ['wavelength', 'theta', 'phi', 'polarization', 'side', 'paired'];
export const MAX_POINTS = 10_000_000;

export const RANGES: Record<keyof Points, Range | undefined> = {
  wavelength: POSITIVE,
  theta: { holds: (value) => Math.abs(value) < 90, text: 'between −90 and 90 degrees, both excluded' },
  phi: undefined,
};

/** A scalar, or a vector if `axis` is one. */
export function readAxis(axis: Axis, key: string, range?: Range): tf.Tensor {
  const numbers = new NumberReader();
  let values: tf.Tensor;
  if (axis instanceof tf.Tensor) {
    values = tf.cast(axis, 'float32');
  } else if (axis instanceof Float64Array || axis instanceof Float32Array) {
    values = exact(axis);
  } else if (Array.isArray(axis)) {
    const plain = axis.every((value) => typeof value === 'number');
    values = plain ? exact(axis) : tf.concat(axis.map((value, i) => numbers.read(value, `${key}[${i}]`)));
  } else if (typeof axis === 'object' && axis !== null) {
    checkKeys(axis, key, ['from', 'to', 'count']);
    const { from, to, count } = axis as { from: Scalar; to: Scalar; count: number };
    checkWhole(count, `${key}.count`, 1, MAX_POINTS);
    const [first, last] = [numbers.read(from, `${key}.from`), numbers.read(to, `${key}.to`)];
    values = tf.add(first, tf.div(tf.mul(tf.sub(last, first), tf.range(0, count)), exact(Math.max(count - 1, 1))));
  } else {
    values = tf.reshape(numbers.read(axis, key), []);
  }
  if (values.rank > 1 || values.size === 0) {
    throw new InputError(key, `expected a value or a list of values, but got ${describe(axis)}`);
  }
  checkValues(valuesOf(values), key, range);
  return values;
}

export function readLight(light: Light): CheckedLight {
  checkKeys(light, 'light', LIGHT_KEYS);
  checkChoice(light.paired ?? false, 'light.paired', [true, false]);
  const { side = SIDES[0], polarization } = light;
  checkChoice(side, 'light.side', SIDES);
  const stated = { wavelength: light.wavelength, theta: light.theta ?? 0, phi: light.phi ?? 0 };
  const axes = (['wavelength', 'theta', 'phi'] as const).map((name) =>
    readAxis(stated[name], `light.${name}`, RANGES[name]),
  );
  const lengths = axes.flatMap(({ shape }) => shape);
  if (light.paired && new Set(lengths).size > 1) {
    throw new InputError('light', `paired lists must have one length, but have ${lengths.join(', ')}`);
  }
  const shape = light.paired ? lengths.slice(0, 1) : lengths;
  const count = tf.util.sizeFromShape(shape);
  if (count > MAX_POINTS) throw new InputError('light', `has ${count} combinations; the limit is ${MAX_POINTS}`);

  const grid = axes.map(({ size }) => size);
  const [wavelength, theta, phi] = axes.map((values, axis) =>
    light.paired
      ? broadcast(values, [count])
      : tf.reshape(broadcast(tf.reshape(values, [1, 1, 1].with(axis, values.size)), grid), [count]),
  );
  return {
    points: { wavelength, theta, phi },
    shape,
    side,
    ...readPolarizations(polarization),
    polarizationAxis: polarization === undefined || Array.isArray(polarization),
  };
}
