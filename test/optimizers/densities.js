import { dot } from './support.js';

export const diagonal = (entries) => entries.map((value, i) => entries.map((_, j) => (i === j ? value : 0)));
const filled = (length, value) => new Array(length).fill(value);
const first = (x) => x[0];
const square = (j) => (x) => x[j] ** 2;

/** Unit variances, and a correlation of 0.95 between neighbours. The guess is `size` times too wide. */
function correlated(dimension, size) {
  const start = filled(dimension, 0);
  const innovations = (x) => x.map((value, j) => (j ? (value - 0.95 * x[j - 1]) / Math.sqrt(1 - 0.95 ** 2) : value));
  return {
    start,
    covariance: start.map((_, i) => start.map((_, j) => size ** 2 * 0.95 ** Math.abs(i - j))),
    logDensity: (x) => -dot(innovations(x), innovations(x)) / 2,
    moments: [
      [first, 0],
      [square(0), 1],
      [(x) => x[0] * x[1], 0.95],
    ],
  };
}

/** x₁ = x₀² + noise of 0.3. */
function banana(dimension) {
  const straight = (x) => x.with(1, (x[1] - x[0] ** 2) / 0.3);
  return {
    start: filled(dimension, 0),
    covariance: diagonal(filled(dimension, 1).with(1, 0.09)),
    logDensity: (x) => -dot(straight(x), straight(x)) / 2,
    moments: [
      [first, 0],
      [square(0), 1],
      [(x) => x[1], 1],
    ],
  };
}

/** Problems for `samplePosterior`. Each of their `moments` is a function and its exact mean. */
export const DENSITIES = {
  'normal in 3 variables, guess 1000 times too wide': correlated(3, 1e3),
  'normal in 8 variables, guess 1000 times too narrow': correlated(8, 1e-3),
  'banana in 2 variables': banana(2),
  'banana in 6 variables': banana(6),
  'ridge of two undetermined variables': {
    start: [0.3, 0.7],
    lower: [0, -1],
    upper: [1, 2],
    covariance: diagonal([Infinity, Infinity]),
    logDensity: ([a, b]) => -(((a + b - 1) / 1e-4) ** 2) / 2,
    moments: [
      [first, 1 / 2],
      [square(0), 1 / 3],
      [([a, b]) => (a + b - 1) ** 2, 1e-8],
    ],
  },
  'half normal and steep exponential, cut by bounds': {
    start: [0, 0, 5],
    lower: [0, -Infinity, 5],
    upper: [Infinity, 0, 5],
    covariance: diagonal([1, 1, 0]),
    logDensity: ([a, b]) => -(a * a) / 2 + 100 * b,
    moments: [
      [first, Math.sqrt(2 / Math.PI)],
      [square(0), 1],
      [(x) => x[1], -0.01],
    ],
  },
  'half disc, cut by a constraint and invalid points': {
    start: [1, 0],
    constraints: (x) => ({ values: [1 - dot(x, x)], jacobian: [x.map((value) => -2 * value)] }),
    covariance: diagonal([100, 100]),
    logDensity: ([a]) => (a < 0 ? undefined : 0),
    moments: [
      [first, 4 / (3 * Math.PI)],
      [square(1), 1 / 4],
    ],
  },
  'two modes of weight 0.2 and 0.8': {
    start: [0, 0, 0],
    modes: [[30, 0, 0]],
    covariance: diagonal([0.01, 0.01, 0.01]),
    logDensity(x) {
      const far = x.with(0, x[0] - 30);
      return Math.log(0.2 * 1e3 * Math.exp(-50 * dot(x, x)) + 0.8 * Math.exp(-dot(far, far) / 2));
    },
    moments: [
      [(x) => Number(x[0] > 15), 0.8],
      [square(1), 0.802],
    ],
  },
};
