import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { lbfgsb, levenbergMarquardt } from '#optimizers/index.js';
import {
  assertBlockedByInvalidPoints,
  assertRejectsBadInput,
  barrier,
  chainedRosenbrock,
  filled,
  pixels,
  summed,
  walledBox,
  wood,
} from './gradient-problems.js';
import {
  SCALING_DOMAINS,
  assertClose,
  converge,
  distanceTo,
  dot,
  inUnits,
  linear,
  rosenbrock,
  seededRandom,
  unitBall,
} from './support.js';

const solve = (definition, options) => converge(lbfgsb, definition, options);

// The problem, its least loss, and the evaluations that SciPy 1.17's L-BFGS-B needs to come within 1e-9 of that.
const STANDARD = {
  Rosenbrock: [{ start: [-1.2, 1], evaluate: chainedRosenbrock }, 0, 43],
  'Rosenbrock on a bound': [
    { start: [-1.2, 1], lower: [-2, -1], upper: [0.5, 3], evaluate: chainedRosenbrock },
    0.25,
    31,
  ],
  Wood: [{ start: [-3, -1, -3, -1], evaluate: wood }, 0, 111],
  'Rosenbrock in 100 variables': [{ start: filled(100, -1), evaluate: chainedRosenbrock }, 0, 606],
  '10000 pixels': [pixels(1e4), 658.6918869710616, 28],
};

for (const [name, [problem, least, scipy]] of Object.entries(STANDARD)) {
  test(`needs about as few evaluations as SciPy: ${name}`, async () => {
    const { calls, reason } = await solve(problem, { targetLoss: least + 1e-9 * Math.max(1, least) });
    assert.is(reason, 'target loss reached');
    assert.ok(calls.length <= 1.2 * scipy, `${calls.length} calls`);
  });
}

test('stops by itself at the minimum, with any memory, and reports each accepted step', async () => {
  for (const memory of [1, 3, 30]) {
    const states = [];
    const problem = { start: [-1.2, 1], evaluate: async (x) => chainedRosenbrock(x) };
    const { x, loss, iterations } = await solve(problem, { memory, onIteration: (state) => states.push(state) });
    assertClose(x, [1, 1], 1e-6);
    assert.equal(states.at(-1), { iteration: iterations, x, loss });
    assert.ok(states.every((state, i) => state.iteration === i && (i === 0 || state.loss < states[i - 1].loss)));
  }
});

test('lands exactly on bounds, and holds fixed variables', async () => {
  const domain = { start: [0.3, 0.3, 2, 0.3], lower: [0.1, 0.1, 2, 0.1], upper: [0.7, 0.7, 2, 0.7] };
  const { x } = await solve(summed({ ...domain, evaluate: distanceTo([-1, 3, 0, 0.5]) }));
  assert.equal(x.slice(0, 3), [0.1, 0.7, 2]);
  assertClose([x[3]], [0.5], 1e-7);
});

test('takes the same steps in any units', async () => {
  const units = [2 ** -30, 2 ** 20];
  for (const domain of SCALING_DOMAINS) {
    const problem = { ...domain, evaluate: rosenbrock };
    const plain = await solve(summed(problem));
    const scaled = await solve(summed(inUnits(problem, units, 2 ** -25)));
    assertClose(
      scaled.calls.flat().map((value, i) => value / units[i % 2]),
      plain.calls.flat(),
      1e-9,
    );
    assertClose(plain.x, (await levenbergMarquardt(problem, { tolerance: 1e-14 })).x, 1e-6);
  }
});

test('minimises a linear loss on a curved constraint, in few and in many variables', async () => {
  for (const count of [3, 500]) {
    const gradient = Array.from({ length: count }, (_, j) => Math.cos(j));
    const evaluate = (x) => ({ loss: dot(gradient, x), gradient });
    const start = filled(count, 0).with(1, 0.9);
    const { x } = await solve({
      start,
      lower: filled(count, -1),
      upper: filled(count, 1),
      constraints: unitBall,
      evaluate,
    });
    assertClose(
      x,
      gradient.map((value) => -value / Math.hypot(...gradient)),
      1e-6,
    );
  }
});

test('follows a concave constraint', async () => {
  const constraints = (x) => ({ values: [dot(x, x) - 1], jacobian: [x.map((value) => 2 * value)] });
  const { x } = await solve(summed({ start: [-2, 1], constraints, evaluate: distanceTo([0.3, 0.4]) }));
  assertClose(x, [0.6, 0.8], 1e-6);
});

test('agrees with Levenberg-Marquardt among many bounds and constraints', async () => {
  const random = seededRandom(5);
  const matrix = (height, width) => Array.from({ length: height }, () => Array.from({ length: width }, random));
  for (const [count, walls, runs] of [
    [5, 30, 10],
    [45, 6, 2],
  ]) {
    for (let run = 0; run < runs; run++) {
      const [normals, curvature] = [matrix(walls, count), run % 2];
      const problem = {
        ...walledBox(normals, curvature),
        evaluate: linear(matrix(count + 3, count), matrix(1, count + 3)[0]),
      };
      const expected = await levenbergMarquardt(problem, { tolerance: 1e-12 });
      assertClose([(await solve(summed(problem))).loss / expected.loss], [1], 1e-9);
    }
  }
});

test('steps around invalid points, and says when they block it', async () => {
  assertClose((await solve({ start: [1], evaluate: barrier })).x, [1e-3], 1e-8);
  await assertBlockedByInvalidPoints(lbfgsb);
});

test('does not claim convergence for a wrong gradient or at the iteration limit', async () => {
  assert.not((await lbfgsb({ start: [1], evaluate: ([a]) => ({ loss: a * a, gradient: [-2 * a] }) })).converged);
  const { converged, iterations } = await lbfgsb(STANDARD.Wood[0], { maxIterations: 3 });
  assert.equal([converged, iterations], [false, 3]);
});

test('rejects bad input', () => assertRejectsBadInput(lbfgsb, STANDARD.Rosenbrock[0], { memory: 0 }));

test.run();
