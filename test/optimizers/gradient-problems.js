import { dot } from './support.js';

export const filled = (length, value) => new Array(length).fill(value);

export function chainedRosenbrock(x) {
  const gradient = filled(x.length, 0);
  let loss = 0;
  for (let j = 0; j + 1 < x.length; j++) {
    const gap = x[j + 1] - x[j] ** 2;
    loss += 100 * gap ** 2 + (1 - x[j]) ** 2;
    gradient[j] -= 400 * gap * x[j] + 2 * (1 - x[j]);
    gradient[j + 1] += 200 * gap;
  }
  return { loss, gradient };
}

export function wood([a, b, c, d]) {
  const [p, q] = [b - a * a, d - c * c];
  return {
    loss: 100 * p * p + (1 - a) ** 2 + 90 * q * q + (1 - c) ** 2 + 10 * (b + d - 2) ** 2 + 0.1 * (b - d) ** 2,
    gradient: [
      -400 * p * a - 2 * (1 - a),
      200 * p + 20 * (b + d - 2) + 0.2 * (b - d),
      -360 * q * c - 2 * (1 - c),
      180 * q + 20 * (b + d - 2) - 0.2 * (b - d),
    ],
  };
}

/** Pixels that follow a wave which leaves [0, 1], with a penalty on the differences of neighbours. */
export function pixels(count) {
  const target = Array.from({ length: count }, (_, j) => 0.5 + Math.sin(j / 7));
  const evaluate = (x) => {
    const gradient = x.map((value, j) => value - target[j]);
    let loss = dot(gradient, gradient) / 2;
    for (let j = 1; j < count; j++) {
      const rise = x[j] - x[j - 1];
      loss += 5 * rise ** 2;
      gradient[j] += 10 * rise;
      gradient[j - 1] -= 10 * rise;
    }
    return { loss, gradient };
  };
  return { start: filled(count, 0.25), lower: filled(count, 0), upper: filled(count, 1), evaluate };
}
