import tf from '../backends/tfjs.cjs';
import { ComputationError, InputError } from '../errors.js';
import { entry, type Complex } from '../linalg/complex.js';
import { exact } from '../linalg/exact.js';
import { describe } from '../linalg/input.js';
import { ellipsometryOf } from './ellipsometry.js';
import type { Harmonics, Order } from './harmonics.js';
import type { CheckedLight } from './light.js';
import type { Response } from './response.js';
import type { Shortcut } from './settings.js';
import type { Truncation } from './truncation.js';

/** Complex amplitudes of the outgoing s and p waves, each with a last axis of (re, im). */
export type Amplitudes = { s: Complex; p: Complex };

/**
 * The result of `solve`. Every method returns new tensors with the light's axes (see `Light`), which carry gradients.
 * An order is [m, n], or m alone.
 */
export interface Solution {
  /** The orders kept, as they run along the last axis of `efficiencies`. */
  readonly orders: readonly Order[];
  readonly truncation: Truncation;
  readonly shortcuts: readonly Shortcut[];
  /** The reflected fraction of the incident power, in one order or in all together. */
  reflectance(order?: number | Order): tf.Tensor;
  /** The same just inside the substrate. */
  transmittance(order?: number | Order): tf.Tensor;
  /** 1 − R − T: what the layers absorb. */
  absorptance(): tf.Tensor;
  /** R and T of every order, along a last axis. */
  efficiencies(): { R: tf.Tensor; T: tf.Tensor };
  /** At the top of the first layer, for unit incident amplitude. By default the specular order. */
  reflection(order?: number | Order): Amplitudes;
  /** At the bottom of the last layer. */
  transmission(order?: number | Order): Amplitudes;
  /** Ψ of the specular order in degrees. It needs both polarizations, and has no axis for them. */
  psi(): tf.Tensor;
  /** Δ in degrees, from 0 up to 360. */
  delta(): tf.Tensor;
  /** Frees the solution's own tensors. Inside `tf.tidy` or `tf.grad` that happens by itself. */
  dispose(): void;
}

/** One order from a tensor over [points, harmonics, …]. Beyond the truncation it is zero only if there is no pattern. */
export function ofOrder(
  tensor: tf.Tensor,
  harmonics: Harmonics,
  order: number | Order,
  filmsOnly: boolean,
  key = 'order',
): tf.Tensor {
  const pair = typeof order === 'number' ? [order, 0] : order;
  if (!Array.isArray(pair) || pair.length !== 2 || !pair.every(Number.isInteger)) {
    throw new InputError(key, `expected a whole number m or a pair [m, n], but got ${describe(order)}`);
  }
  const place = harmonics.placeOf(pair[0], pair[1]);
  if (place >= 0) return entry(tensor, 1, place);
  if (filmsOnly) return tf.mul(entry(tensor, 1, 0), exact(0));
  throw new InputError(key, `the order (${pair.join(', ')}) is beyond the truncation [${harmonics.extent.join(', ')}]`);
}

type Facts = Omit<CheckedLight, 'points'> &
  Pick<Solution, 'truncation' | 'shortcuts'> & { harmonics: Harmonics; filmsOnly: boolean };

export function solutionOf(response: Response, facts: Facts): Solution {
  const { harmonics, filmsOnly, shape, polarizations, polarizationAxis, truncation, shortcuts } = facts;
  const fold = (tensor: tf.Tensor, ...tail: number[]): tf.Tensor =>
    tf.reshape(tensor, [...shape, ...(polarizationAxis ? [polarizations.length] : []), ...tail]);
  const pick = (tensor: tf.Tensor, order: number | Order): tf.Tensor => ofOrder(tensor, harmonics, order, filmsOnly);
  const power = (tensor: tf.Tensor, order?: number | Order): tf.Tensor =>
    tf.tidy(() => fold(order === undefined ? tf.sum(tensor, 1) : pick(tensor, order)));
  const amplitudes = (tensor: Complex, order: number | Order = 0): Amplitudes =>
    tf.tidy(() => {
      const [s, p] = tf.unstack(pick(tensor, order), 1).map((part) => fold(part, 2));
      return { s, p };
    });
  const angle = (name: 'psi' | 'delta'): tf.Tensor =>
    tf.tidy(() => {
      if (polarizations.length < 2)
        throw new InputError('light.polarization', `${name} needs both s and p; leave it out`);
      const angles = ellipsometryOf(pick(response.reflected, 0), polarizations);
      if (angles.defined[name].includes(false))
        throw new ComputationError(`${name} is undefined where nothing is reflected`);
      return tf.reshape(angles[name], shape);
    });
  const byOrder = (tensor: tf.Tensor): tf.Tensor =>
    tf.tidy(() => fold(tf.transpose(tensor, [0, 2, 1]), harmonics.count));

  // In plain JavaScript, reflectance(0, 1) would quietly mean the order (0, 0).
  const byOneOrder =
    <Result>(method: (order?: number | Order) => Result) =>
    (order?: number | Order, ...more: unknown[]): Result => {
      if (more.length === 1) throw new InputError('order', `write it as one pair: [${order}, ${more[0]}]`);
      return method(order);
    };

  const solution: Solution = {
    orders: harmonics.orders,
    truncation,
    shortcuts,
    reflectance: byOneOrder((order) => power(response.R, order)),
    transmittance: byOneOrder((order) => power(response.T, order)),
    absorptance: () => tf.tidy(() => tf.sub(exact(1), power(tf.add(response.R, response.T)))),
    efficiencies: () => ({ R: byOrder(response.R), T: byOrder(response.T) }),
    reflection: byOneOrder((order) => amplitudes(response.reflected, order)),
    transmission: byOneOrder((order) => amplitudes(response.transmitted, order)),
    psi: () => angle('psi'),
    delta: () => angle('delta'),
    dispose: () => tf.dispose(response),
  };
  // `tf.tidy` keeps the tensors that it can find in what a function returns.
  return Object.assign(solution, { tensors: response });
}
