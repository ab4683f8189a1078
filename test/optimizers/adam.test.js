import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { adam } from '#optimizers/index.js';
import { summed } from './gradient-problems.js';
import {
  SCALING_DOMAINS,
  assertClose,
  assertRejects,
  distanceTo,
  dot,
  inUnits,
  rosenbrock,
  seededRandom,
  unitBall,
  watched,
} from './support.js';

const watchedSum = (problem) => watched(summed(problem));

test('follows the published recurrence, with the rate a fraction of the range', async () => {
  const problem = watchedSum({ start: [1], lower: [-5], upper: [5], evaluate: distanceTo([0]) });
  const result = await adam(problem, { maxIterations: 2 });
  // The gradients are 2, then 1.
  const second = (0.5 * ((0.9 * 2 + 1) / 1.9)) / Math.sqrt((0.999 * 4 + 1) / 1.999);
  assertClose(problem.calls.flat(), [1, 0.5, 0.5 - second], 2e-8);
  assert.equal([result.converged, result.iterations, result.loss], [false, 2, result.x[0] ** 2]);
});

test('minimises Rosenbrock', async () => {
  const { x, converged } = await adam(watchedSum({ start: [-1.2, 1], evaluate: rosenbrock }), {
    maxIterations: 5000,
    tolerance: 1e-8,
  });
  assert.ok(converged);
  assertClose(x, [1, 1], 1e-4);
});

test('clamps 10000 variables exactly to their bounds', async () => {
  const random = seededRandom(3);
  const target = Array.from({ length: 1e4 }, () => 0.5 + Math.sign(random()) * (1 + 0.4 * random()));
  const evaluate = (x) => {
    const residuals = x.map((value, j) => value - target[j]);
    return { loss: dot(residuals, residuals) / 2, gradient: residuals };
  };
  const [start, lower, upper] = [0.5, 0, 1].map((value) => target.map(() => value));
  const { x, converged } = await adam({ start, lower, upper, evaluate });
  assert.ok(converged);
  assert.ok(x.every((value, j) => value === Number(target[j] > 1)));
});

test('leaves a bound that only momentum presses on', async () => {
  const problem = watchedSum({ start: [0], lower: [0], upper: [1], evaluate: distanceTo([0.98]) });
  const { x } = await adam(problem);
  assert.ok(problem.calls.flat().includes(1));
  assertClose(x, [0.98], 1e-4);
});

test('projects to the constrained minimum', async () => {
  const domain = { start: [-0.5, 0.1], lower: [-1, -2], constraints: unitBall, evaluate: distanceTo([3, 4]) };
  const curved = await adam(watchedSum({ ...domain, upper: [1, 2] }));
  assert.ok(curved.converged);
  assertClose(curved.x, [0.6, 0.8], 1e-4);
  const corner = await adam(watchedSum({ ...domain, upper: [0.28, 2] }));
  assert.is(corner.x[0], 0.28);
  assertClose(corner.x, [0.28, 0.96], 1e-8);
});

test('takes the same steps in any units', async () => {
  for (const domain of SCALING_DOMAINS) {
    const problem = { ...domain, evaluate: rosenbrock };
    const [plain, scaled] = [watchedSum(problem), watchedSum(inUnits(problem, [1e-9, 1e3], 1e-7))];
    for (const each of [plain, scaled]) await adam(each, { maxIterations: 40 });
    assertClose(
      scaled.calls.flatMap(([x, y]) => [x / 1e-9, y / 1e3]),
      plain.calls.flat(),
      1e-9,
    );
  }
});

test('alternates mini-batches by the iteration', async () => {
  const evaluate = ([x], iteration) => {
    const residual = x - (iteration % 2 ? 1 : 3);
    return { loss: residual ** 2, gradient: [2 * residual] };
  };
  const { x, loss, iterations } = await adam({ start: [3], evaluate }, { maxIterations: 301 });
  assertClose(x, [2], 0.01);
  assert.is(loss, evaluate(x, iterations).loss);
});

test('stops at the first loss below the target', async () => {
  const losses = [];
  const options = { targetLoss: 0.1, onIteration: ({ loss }) => losses.push(loss) };
  const result = await adam(watchedSum({ start: [1], evaluate: distanceTo([2]) }), options);
  assert.ok(result.converged);
  assert.equal(
    losses.filter((loss) => loss <= 0.1),
    [result.loss],
  );
});

test('backs off from invalid points, and says when they block it', async () => {
  const walled = (target) =>
    watched({
      start: [1],
      evaluate: ([x]) => (x > 2 ? undefined : { loss: (x - target) ** 2, gradient: [2 * (x - target)] }),
    });
  const near = walled(1.99);
  assertClose((await adam(near)).x, [1.99], 1e-4);
  assert.ok(near.calls.some(([x]) => x > 2));
  const blocked = await adam(walled(3));
  assert.equal([blocked.converged, blocked.reason], [false, 'blocked by invalid points']);
  assertClose(blocked.x, [2], 1e-4);
});

test('rejects bad input and non-finite results', async () => {
  const run = (result, options) => adam({ start: [1], evaluate: () => result }, options);
  await assertRejects(run(undefined), 'InputError', 'start');
  await assertRejects(run({ loss: 1, gradient: [1] }, { rate: 0 }), 'InputError', 'rate');
  await assertRejects(run({ loss: 1, gradient: [1, 2] }), 'InputError', 'gradient');
  await assertRejects(run({ loss: NaN, gradient: [1] }), 'ComputationError');
  await assertRejects(run({ loss: 1, gradient: [Infinity] }), 'ComputationError');
});

test.run();
