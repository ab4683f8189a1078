import tf from '../backends/tfjs.cjs';
import { add, broadcast, complex, multiply, type Complex } from '../linalg/complex.js';
import { matMul } from '../linalg/dense.js';
import { exact, scaled, valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Harmonics } from './harmonics.js';
import type { Points } from './light.js';

/** The in-plane wavevectors k of the harmonics, in units of the vacuum wavenumber. */
export type Wavevectors = {
  /** Columns (kx, ky): [points, harmonics, 2, 1, 2]. */
  column: Complex;
  /** k·kᵀ: [points, harmonics, 2, 2, 2]. */
  outer: Complex;
  /** |k|²: [points, harmonics, 2]. */
  squared: Complex;
  /** The unit vector along k, which with z spans each order's plane of diffraction: real, [points, harmonics, 2]. */
  direction: tf.Tensor;
};

/** (cos, sin) of an angle in degrees, [points, 2]. Multiples of 90° give exact zeros, on which symmetries depend. */
function unitVector(degrees: tf.Tensor): tf.Tensor {
  const quarters = Array.from(valuesOf(degrees), (angle) => Math.round(angle / 90));
  const rest = scaled(tf.sub(degrees, exact(quarters.map((count) => 90 * count))), Math.PI / 180);
  const turns = [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ];
  return multiply(complex(tf.cos(rest), tf.sin(rest)), exact(quarters.map((count) => turns[((count % 4) + 4) % 4])));
}

// Below this |k| an order travels along z, and rounding would decide its direction.
const ALONG_THE_NORMAL = 1e-8;

/** `index` is the superstrate's, and `periods` has one tensor for each periodic axis. */
export function wavevectorsOf(
  { wavelength, theta, phi }: Points,
  index: tf.Tensor,
  periods: tf.Tensor[],
  harmonics: Harmonics,
): Wavevectors {
  return scoped(() => {
    const shape = [wavelength.size, harmonics.count];
    const asColumn = (perPoint: tf.Tensor): tf.Tensor => tf.reshape(perPoint, [-1, 1]);
    const azimuth = tf.expandDims(unitVector(phi), 1);
    const incident = tf.mul(azimuth, tf.reshape(tf.mul(index, tf.unstack(unitVector(theta), 1)[1]), [-1, 1, 1]));
    const diffracted = [0, 1].map((axis) => {
      const orders = exact(harmonics.orders.map((order) => order[axis]));
      return periods[axis] ? tf.div(tf.mul(asColumn(wavelength), orders), asColumn(periods[axis])) : tf.fill(shape, 0);
    });
    const k = tf.add(incident, tf.stack(diffracted, 2));
    const squared = tf.sum(tf.square(k), 2, true);

    // The specular order keeps the azimuth of the incident light, also at normal incidence and negative theta.
    const specular = harmonics.placeOf(0, 0);
    const byAzimuth = valuesOf(squared).map(
      (value, i) => +(i % harmonics.count === specular || value < ALONG_THE_NORMAL ** 2),
    );
    const mask = exact(byAzimuth, squared.shape);
    const own = tf.mul(k, tf.div(tf.sub(exact(1), mask), tf.sqrt(tf.add(squared, mask))));

    const column = complex(tf.expandDims(k, 3));
    return {
      column,
      outer: matMul(column, column, { adjointB: true }),
      squared: complex(tf.reshape(squared, shape)),
      direction: tf.add(own, tf.mul(mask, azimuth)),
    };
  });
}

/** α·I + β·k·kᵀ, the form of every operator of an isotropic medium: α for s light and α + β|k|² for p light. */
export function isotropicBlocks(alpha: Complex, beta: Complex, k: Wavevectors): Complex {
  const perBlock = (value: Complex): Complex => tf.reshape(value, [value.shape[0], -1, 1, 1, 2]);
  const identity = complex(
    exact([
      [1, 0],
      [0, 1],
    ]),
  );
  return add(multiply(perBlock(broadcast(alpha, k.squared.shape)), identity), multiply(perBlock(beta), k.outer));
}
