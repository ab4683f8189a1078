import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { levenbergMarquardt } from '#optimizers/index.js';
import {
  SCALING_DOMAINS,
  assertClose,
  assertRejects,
  converge,
  distanceTo,
  dot,
  inUnits,
  linear,
  regression,
  rosenbrock,
  seededRandom,
  unitBall,
} from './support.js';

/** Also requires convergence, and evaluations only at distinct feasible points. */
async function solve(definition, options) {
  const result = await converge(levenbergMarquardt, definition, options);
  assert.is(new Set(result.calls.map(String)).size, result.calls.length);
  return result;
}

/** Fits a exp(-b t) + c to exact data. */
function decay(truth, noise = () => 0) {
  const times = Array.from({ length: 20 }, (_, i) => i / 4);
  const model = ([a, b, c], t) => a * Math.exp(-b * t) + c;
  return (x) => ({
    residuals: times.map((t) => model(x, t) - model(truth, t) + noise()),
    jacobian: times.map((t) => [Math.exp(-x[1] * t), -t * x[0] * Math.exp(-x[1] * t), 1]),
  });
}

test('minimises Rosenbrock and reports each accepted step', async () => {
  const states = [];
  const problem = { start: [-1.2, 1], evaluate: async (x) => rosenbrock(x) };
  const result = await solve(problem, { onIteration: (state) => states.push(state) });
  assertClose(result.x, [1, 1], 1e-12);
  assert.ok(result.calls.length <= 25, `${result.calls.length} calls`);
  assert.equal({ residuals: result.residuals, jacobian: result.jacobian }, rosenbrock(result.x));
  assert.equal(states.at(-1), { iteration: result.iterations, x: result.x, loss: result.loss });
  assert.ok(states.every(({ iteration, loss }, i) => iteration === i && (i === 0 || loss < states[i - 1].loss)));
});

test('fits a line to far below its standard errors, without a useless last call', async () => {
  const { jacobian, y, solution, covariance } = regression();
  const { x, loss, calls } = await solve({ start: [1, 1], evaluate: linear(jacobian, y) });
  x.forEach((value, j) => assertClose([value], [solution[j]], 1e-4 * Math.sqrt((covariance[j][j] * loss) / y.length)));
  assert.ok(calls.length <= 3, `${calls.length} calls`);
  assert.is((await solve({ start: solution, evaluate: linear(jacobian, y) })).calls.length, 1);
});

test('converges quadratically when the residuals vanish', async () => {
  const truth = [2, 1.3, 0.5];
  const { x, calls } = await solve({ start: [1.5, 1, 0.3], evaluate: decay(truth) });
  assertClose(x, truth, 1e-12);
  const errors = calls.map((point) => Math.hypot(...point.map((value, j) => value - truth[j])));
  errors.slice(1).forEach((error, i) => assert.ok(error <= 3 * errors[i] ** 2 + 1e-14, `${errors}`));
});

test('lands exactly on a bound that holds the zero-residual solution, with or without rounding noise', async () => {
  const random = seededRandom(11);
  for (let run = 0; run < 40; run++) {
    const { x, calls } = await solve({
      start: [1.5 + 0.4 * random(), 1 + 0.2 * random(), run % 4 < 2 ? 0.3 + 0.2 * random() : 0],
      lower: [0, 0, 0],
      upper: [5, 1.3, 1],
      evaluate: decay([2, 1.3, 0], () => (run % 2) * 1e-14 * random()),
    });
    assertClose(x, [2, 1.3, 0], 2e-12);
    assert.equal(x.slice(1), [1.3, 0]);
    assert.ok(calls.length <= 8, `${calls.length} calls`);
  }
});

test('slides along an active bound, also one that a constraint repeats', async () => {
  for (const constraints of [undefined, ([x]) => ({ values: [0.5 - x], jacobian: [[-1, 0]] })]) {
    const { x } = await solve({ start: [-1.2, 1], upper: [0.5, Infinity], constraints, evaluate: rosenbrock });
    assert.is(x[0], 0.5);
    assertClose(x, [0.5, 0.25], 1e-5);
  }
});

test('holds a variable with equal bounds', async () => {
  const { x } = await solve({
    start: [1, 1.3, 0],
    lower: [0, 1.3, -1],
    upper: [5, 1.3, 1],
    evaluate: decay([2, 1.3, 0.5]),
  });
  assertClose(x, [2, 1.3, 0.5], 2e-12);
});

test('slides along a curved constraint', async () => {
  const far = await solve(
    { start: [-1, 0], constraints: unitBall, evaluate: distanceTo([3, 4]) },
    { tolerance: 1e-14 },
  );
  assertClose(far.x, [0.6, 0.8], 1e-6);
  const valley = await solve({ start: [0, 0], constraints: unitBall, evaluate: rosenbrock });
  assertClose(valley.x, [0.7864151542, 0.6176983125], 1e-6);
});

test('needs few calls on a curved constraint when the variables have very different scales', async () => {
  const evaluate = linear([[1, 2, 2]], [30]);
  const { x, calls } = await solve({ start: [0.01, -0.5, 0.001], constraints: unitBall, evaluate });
  assertClose(x, [1 / 3, 2 / 3, 2 / 3], 1e-4);
  assert.ok(calls.length <= 12, `${calls.length} calls`);
});

test('stays exactly on a bound where it meets a curved constraint', async () => {
  const { x } = await solve({ start: [0, 0], upper: [0.28, 2], constraints: unitBall, evaluate: distanceTo([3, 4]) });
  assert.is(x[0], 0.28);
  assertClose(x, [0.28, 0.96], 1e-8);
});

test('finds minima built to satisfy the KKT conditions', async () => {
  const random = seededRandom(5);
  const vector = () => Array.from({ length: 4 }, random);
  for (let run = 0; run < 50; run++) {
    // Variable 0 rests on its bound and one plane is active, so Jᵀ r = e₀ + normal at the solution.
    const solution = [0, ...vector().slice(1)];
    const normal = vector();
    const jacobian = [0, 1, 2, 3].map((i) => vector().map((value, j) => (j < i ? 0 : j === i ? 1.5 + value : value)));
    const residuals = [];
    normal.forEach((value, j) => {
      const known = dot(
        residuals,
        jacobian.map((row) => row[j]),
      );
      residuals.push((value + Number(j === 0) - known) / jacobian[j][j]);
    });
    const { x } = await solve(
      {
        start: solution.map((value, j) => value + (j ? normal[j] : Math.max(normal[j], 0))),
        lower: [0, -5, -5, -Infinity],
        constraints: (x) => ({
          values: [x[0], dot(normal, x) - dot(normal, solution)],
          jacobian: [[1, 0, 0, 0], normal],
        }),
        evaluate: linear(
          jacobian,
          jacobian.map((row, i) => dot(row, solution) - residuals[i]),
        ),
      },
      { tolerance: 1e-14 },
    );
    assert.is(x[0], 0);
    assertClose(x, solution, 1e-6);
  }
});

test('takes the same steps in any units', async () => {
  for (const domain of SCALING_DOMAINS) {
    const problem = { ...domain, evaluate: rosenbrock };
    const plain = await solve(problem);
    const scaled = await solve(inUnits(problem, [1e-9, 1e3], 1e-7));
    assertClose(
      scaled.calls.flatMap(([x, y]) => [x / 1e-9, y / 1e3]),
      plain.calls.flat(),
      1e-9,
    );
  }
});

test('is not misled by a tiny start or by very wide bounds', async () => {
  const evaluate = distanceTo([2, 0.5]);
  assertClose((await solve({ start: [1e-14, 1], evaluate })).x, [2, 0.5], 2e-12);
  assertClose((await solve({ start: [1, 1], lower: [0, 0], upper: [3, 1e15], evaluate })).x, [2, 0.5], 2e-12);
});

test('copes with variables that the data do not determine', async () => {
  const { x } = await solve({ start: [1, 1, 7], evaluate: linear([[1, 1, 0]], [5]) });
  assertClose([x[0] + x[1], x[2]], [5, 7], 5e-12);
});

test('converges where the Jacobian is singular and the residual is not zero', async () => {
  const { x } = await solve({ start: [0.7], evaluate: ([x]) => ({ residuals: [x * x + 1], jacobian: [[2 * x]] }) });
  assertClose(x, [0], 1e-4);
});

test('backs off from invalid points', async () => {
  const evaluate = ([x]) => (x > 0 ? { residuals: [Math.log(x)], jacobian: [[1 / x]] } : undefined);
  const { x, calls } = await solve({ start: [20], evaluate });
  assert.ok(calls.some(([value]) => value <= 0));
  assertClose(x, [1], 1e-12);
});

test('does not claim convergence when stopped, blocked or given a wrong Jacobian', async () => {
  const results = await Promise.all([
    levenbergMarquardt({ start: [-1.2, 1], evaluate: rosenbrock }, { maxIterations: 2 }),
    levenbergMarquardt({ start: [1], evaluate: (x) => (x[0] <= 2 ? distanceTo([3])(x) : undefined) }),
    levenbergMarquardt({ start: [1], evaluate: ([x]) => ({ residuals: [x - 3], jacobian: [[-1]] }) }),
  ]);
  assert.is(results[0].iterations, 2);
  assert.not.ok(results.some(({ converged }) => converged));
  assert.equal(
    results.map(({ reason }) => reason),
    ['iteration limit reached', 'blocked by invalid points', 'no step lowers the loss'],
  );
});

test('rejects bad input and non-finite results', async () => {
  const run = (change, options) => levenbergMarquardt({ start: [0, 0], evaluate: rosenbrock, ...change }, options);
  const returning = (residuals, ...jacobian) => run({ evaluate: () => ({ residuals, jacobian }) });
  await assertRejects(run({ start: [] }), 'InputError', 'start');
  await assertRejects(run({ start: [0, NaN] }), 'InputError', 'start[1]');
  await assertRejects(run({ lower: [0] }), 'InputError', 'lower');
  await assertRejects(run({ upper: [1, NaN] }), 'InputError', 'upper[1]');
  await assertRejects(run({ lower: [1, 0], upper: [0, 0] }), 'InputError', 'lower[0]');
  await assertRejects(run({ lower: [0, 1] }), 'InputError', 'start[1]');
  await assertRejects(run({ start: [1, 1], constraints: unitBall }), 'InputError', 'start');
  await assertRejects(run({ evaluate: () => undefined }), 'InputError', 'start');
  await assertRejects(run({}, { maxIterations: 1.5 }), 'InputError', 'maxIterations');
  await assertRejects(run({}, { tolerance: -1 }), 'InputError', 'tolerance');
  await assertRejects(returning([1], [1]), 'InputError', 'jacobian[0]');
  await assertRejects(returning([1, 2], [1, 1]), 'InputError', 'jacobian');
  await assertRejects(returning([NaN], [1, 1]), 'ComputationError');
  await assertRejects(returning([1e200], [1, 1]), 'ComputationError');
  await assertRejects(returning([1], [1, Infinity]), 'ComputationError');
  await assertRejects(run({ constraints: () => ({ values: [NaN], jacobian: [[0, 0]] }) }), 'ComputationError');
});

test.run();
