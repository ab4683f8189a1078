// What tests need in Node and in a browser alike.
import { exact, jacobian, tf } from 'littrow';
import * as assert from 'uvu/assert';

export const METHODS = ['auto', 'sqrtm', 'eig'];
export const air = { n: 1 };
export const glass = { n: 1.5 };

export const numbers = (value) => (value instanceof tf.Tensor ? [...value.dataSync()] : [value].flat(Infinity));

/** Every entry within `tolerance`. One expected number stands for all entries. */
export function close(actual, expected, tolerance, what = '') {
  const [got, wanted] = [numbers(actual), numbers(expected)];
  assert.ok(got.length > 0 && (wanted.length === 1 || wanted.length === got.length), `${what}: lengths differ`);
  got.forEach((value, i) => {
    const target = wanted[wanted.length === 1 ? 0 : i];
    assert.ok(Math.abs(value - target) <= tolerance, `${what} [${i}]: ${value} is not ${target} ± ${tolerance}`);
  });
}

/** Sixth-order central differences of a tensor function, flat over [outputs, inputs]. */
export function differences(f, point, step = 1e-3) {
  const x = numbers(point);
  const at = (k, steps) => tf.tidy(() => numbers(f(exact(x.with(k, x[k] + steps * step), point.shape))));
  const columns = x.map((_, k) => {
    const [a, b, c, d, e, g] = [1, -1, 2, -2, 3, -3].map((steps) => at(k, steps));
    return a.map((_, i) => (45 * (a[i] - b[i]) - 9 * (c[i] - d[i]) + (e[i] - g[i])) / (60 * step));
  });
  return columns[0].flatMap((_, i) => columns.map((column) => column[i]));
}

/**
 * Both directions of the Jacobian and `tf.grad` against differences: to `relative` of each entry, plus a
 * `floor` for the rounding of the differences themselves.
 */
export function checkDerivatives(f, point, { step = 1e-3, relative = 1e-6, floor = 1e-13 / step, what = '' } = {}) {
  const expected = differences(f, point, step);
  assert.ok(
    expected.some((value) => Math.abs(value) > 100 * floor),
    `${what}: every derivative is zero`,
  );
  const compare = (got, wanted, how) =>
    numbers(got).forEach((value, i) =>
      close(value, wanted[i], relative * Math.abs(wanted[i]) + floor, `${what} ${how} entry ${i}`),
    );
  tf.tidy(() => {
    for (const direction of ['forward', 'reverse'])
      compare(jacobian(f, point, { direction }).jacobian, expected, direction);
    compare(tf.grad((x) => tf.slice(tf.reshape(f(x), [-1]), 0, 1))(point), expected, 'tf.grad');
  });
}

/** A seeded source of numbers in [−1, 1]. */
export function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return (2 * state) / 2147483647 - 1;
  };
}

export function randomTensor(shape, seed) {
  const next = randomNumbers(7919 * seed + 12345);
  return exact(Array.from({ length: tf.util.sizeFromShape(shape) }, next), shape);
}

/** Bars of ε = 4 in air: period 0.8, thickness 0.3 and fill 0.5, unless changed. */
export function grating({ period = 0.8, thickness = 0.3, width, center, material = { eps: 4 }, ...rest } = {}) {
  const shapes = [{ line: width ?? (typeof period === 'number' ? period / 2 : 0.4), center, material }];
  return { lattice: period, superstrate: air, layers: [{ thickness, material: air, shapes }], substrate: air, ...rest };
}

export const flat = (...tensors) => tf.concat(tensors.map((tensor) => tf.reshape(tensor, [-1])));

export const allEfficiencies = (solution) => flat(...Object.values(solution.efficiencies()));

/** Asserts that `action` throws or rejects with an error of that name whose message matches. */
export async function refuses(action, name, pattern) {
  let thrown;
  try {
    await action();
  } catch (error) {
    thrown = error;
  }
  assert.ok(thrown, `nothing was thrown; expected ${pattern}`);
  assert.is(thrown.name, name, thrown.stack);
  assert.match(thrown.message, pattern);
}
