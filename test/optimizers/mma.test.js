import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { lbfgsb, mma } from '#optimizers/index.js';
import {
  assertBlockedByInvalidPoints,
  assertRejectsBadInput,
  barrier,
  chainedRosenbrock,
  filled,
  pixels,
  walledBox,
} from './gradient-problems.js';
import { assertClose, converge, dot, seededRandom, unitBall } from './support.js';

/** Also requires convergence, a loss that falls at each step, and evaluations only at feasible points. */
async function solve(definition, options) {
  const losses = [];
  const result = await converge(mma, definition, { ...options, onIteration: ({ loss }) => losses.push(loss) });
  assert.ok(losses.every((loss, i) => i === 0 || loss < losses[i - 1]));
  return result;
}

const distanceTo = (target) => (x) => {
  const gradient = x.map((value, j) => value - target[j]);
  return { loss: dot(gradient, gradient) / 2, gradient };
};

const LOADS = [61, 37, 19, 7, 1];
const cantilever = (units = filled(5, 1), factor = 1) => ({
  start: units.map((unit) => 5.5 * unit),
  lower: units,
  upper: units.map((unit) => 10 * unit),
  evaluate(x) {
    const gradient = units.map((unit) => (factor * 0.0624) / unit);
    return { loss: dot(gradient, x), gradient };
  },
  constraints(x) {
    const bends = x.map((value, j) => LOADS[j] * (units[j] / value) ** 3);
    return { values: [1 - dot(bends, filled(5, 1))], jacobian: [bends.map((bend, j) => (3 * bend) / x[j])] };
  },
});

test("finds the closed-form minimum of Svanberg's cantilever", async () => {
  const roots = LOADS.map((load) => load ** 0.25);
  const expected = roots.map((root) => root * Math.cbrt(dot(roots, filled(5, 1))));
  const { x, calls } = await solve(cantilever());
  assertClose(x, expected, 1e-5);
  assert.ok(calls.length < 50, `${calls.length} calls`);
});

test("solves Svanberg's two-bar truss", async () => {
  const truss = {
    start: [1.5, 0.5],
    lower: [0.2, 0.1],
    upper: [4, 1.6],
    evaluate: ([a, b]) => ({ loss: a * Math.hypot(1, b), gradient: [Math.hypot(1, b), (a * b) / Math.hypot(1, b)] }),
    constraints([a, b]) {
      const factor = (0.124 * Math.hypot(1, b)) / a;
      const stresses = [1, -1].map((sign) => factor * (8 + sign / b));
      const jacobian = stresses.map((s, i) => [s / a, (-s * b) / (1 + b * b) + ((i ? -1 : 1) * factor) / b ** 2]);
      return { values: stresses.map((stress) => 1 - stress), jacobian };
    },
  };
  const { x, loss } = await solve(truss);
  assertClose([...x, loss], [1.41, 0.38, 1.51], 5e-3);
  assertClose(x, (await lbfgsb(truss)).x, 1e-6);
});

test("reaches the minima of pixels and of Rosenbrock's function", async () => {
  assertClose([(await solve(pixels(100))).loss / (await lbfgsb(pixels(100))).loss], [1], 1e-9);
  const rosenbrock = { start: [-1.2, 1], evaluate: chainedRosenbrock };
  assertClose((await solve({ ...rosenbrock, lower: [-2, -1], upper: [0.5, 3] })).x, [0.5, 0.25], 1e-6);
  assertClose((await solve(rosenbrock, { maxIterations: 1e5 })).x, [1, 1], 1e-4);
});

test('lands exactly on bounds, holds fixed variables, and keeps to the move limit', async () => {
  const domain = { start: [0.3, 0.3, 2, 0.3], lower: [0.1, 0.1, 2, 0.1], upper: [0.7, 0.7, 2, 0.7] };
  const { x, calls } = await solve({ ...domain, evaluate: distanceTo([-1, 3, 0, 0.5]) }, { moveLimit: 0.1 });
  assert.equal(x.slice(0, 3), [0.1, 0.7, 2]);
  assertClose([x[3]], [0.5], 1e-6);
  assertClose(calls[1], [0.24, 0.36, 2, 0.36], 1e-12);
});

test('takes the same steps in any units', async () => {
  const units = [2 ** -30, 2 ** 20, 1, 8, 2 ** -9];
  const [plain, scaled] = [await solve(cantilever()), await solve(cantilever(units, 2 ** -40))];
  assertClose(
    scaled.calls.flat().map((value, i) => value / units[i % 5]),
    plain.calls.flat(),
    1e-9,
  );
});

test('follows convex and concave constraints', async () => {
  for (const count of [3, 500]) {
    const gradient = Array.from({ length: count }, (_, j) => Math.cos(j));
    const domain = {
      start: filled(count, 0),
      lower: filled(count, -1),
      upper: filled(count, 1),
      constraints: unitBall,
    };
    const { x } = await solve({ ...domain, evaluate: (at) => ({ loss: dot(gradient, at), gradient }) });
    assertClose(
      x,
      gradient.map((value) => -value / Math.hypot(...gradient)),
      1e-6,
    );
  }
  const constraints = (x) => ({ values: [dot(x, x) - 1], jacobian: [x.map((value) => 2 * value)] });
  assertClose((await solve({ start: [-2, 1], constraints, evaluate: distanceTo([0.3, 0.4]) })).x, [0.6, 0.8], 1e-6);
});

test('agrees with L-BFGS-B among many bounds and constraints', async () => {
  const random = seededRandom(5);
  for (let run = 0; run < 4; run++) {
    const [count, walls, curvature] = run % 4 < 2 ? [5, 30, run % 2] : [45, 6, run % 2];
    const [target, ...normals] = Array.from({ length: walls + 1 }, () => Array.from({ length: count }, random));
    const problem = {
      ...walledBox(normals, curvature),
      evaluate: distanceTo(target),
    };
    assertClose([(await solve(problem)).loss / (await lbfgsb(problem)).loss], [1], 1e-9);
  }
});

test('steps around invalid points, and says when they block it', async () => {
  assertClose((await solve({ start: [1], evaluate: barrier })).x, [1e-3], 1e-7);
  await assertBlockedByInvalidPoints(mma);
});

test('does not claim convergence for a wrong gradient or at the iteration limit', async () => {
  assert.not((await mma({ start: [1], evaluate: ([a]) => ({ loss: a * a, gradient: [-2 * a] }) })).converged);
  const { converged, iterations } = await mma(cantilever(), { maxIterations: 2 });
  assert.equal([converged, iterations], [false, 2]);
});

test('rejects bad input', () => assertRejectsBadInput(mma, cantilever(), { moveLimit: 0 }));

test.run();
