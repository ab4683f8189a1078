import * as assert from 'uvu/assert';
import { assertClose, assertRejects, dot } from './support.js';

export const filled = (length, value) => new Array(length).fill(value);

/** A least-squares problem as one of loss and gradient. */
export function summed(problem) {
  const evaluate = (x) => {
    const { residuals, jacobian } = problem.evaluate(x);
    const gradient = x.map((_, j) => residuals.reduce((sum, value, i) => sum + 2 * value * jacobian[i][j], 0));
    return { loss: dot(residuals, residuals), gradient };
  };
  return { ...problem, evaluate };
}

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

/** A box with a flat or curved wall for each of the `normals`, around a start at 0. */
export const walledBox = (normals, curvature) => ({
  start: filled(normals[0].length, 0),
  lower: filled(normals[0].length, -0.2),
  upper: filled(normals[0].length, 0.3),
  constraints: (x) => ({
    values: normals.map((normal) => 0.2 + dot(normal, x) - curvature * dot(x, x)),
    jacobian: normals.map((normal) => normal.map((value, j) => value - 2 * curvature * x[j])),
  }),
});

/** Its minimum at 1e-3 lies close to the invalid points. */
export const barrier = ([a]) => (a > 0 ? { loss: a - 1e-3 * Math.log(a), gradient: [1 - 1e-3 / a] } : undefined);

export async function assertBlockedByInvalidPoints(minimize) {
  const blocked = await minimize({
    start: [2],
    evaluate: ([a]) => (a > 1 ? { loss: a * a, gradient: [2 * a] } : undefined),
  });
  assert.equal([blocked.converged, blocked.reason], [false, 'blocked by invalid points']);
  assertClose(blocked.x, [1], 1e-6);
}

/** `badOptions` are those of this minimiser alone. */
export async function assertRejectsBadInput(minimize, problem, badOptions) {
  for (const [key, value] of Object.entries({ ...badOptions, maxIterations: 1.5, tolerance: -1, targetLoss: NaN }))
    await assertRejects(minimize(problem, { [key]: value }), 'InputError', key);
  await assertRejects(minimize({ start: [1], evaluate: () => undefined }), 'InputError', 'start');
  await assertRejects(minimize({ start: [1], evaluate: () => ({ loss: 1, gradient: [NaN] }) }), 'ComputationError');
}
