import * as assert from 'uvu/assert';

/** Uniform in (-1, 1), from Park and Miller's generator. */
export function seededRandom(seed) {
  let state = seed;
  return () => (2 * (state = (state * 48271) % 2147483647)) / 2147483647 - 1;
}

export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

export function assertClose(actual, expected, tolerance) {
  assert.is(actual.length, expected.length);
  actual.forEach((value, i) =>
    assert.ok(Math.abs(value - expected[i]) <= tolerance, `[${i}]: ${value} is not ${expected[i]} ± ${tolerance}`),
  );
}

export async function assertRejects(promise, name, key) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  assert.equal([error?.name, error?.key], [name, key]);
}

/** The problem with a record of its `calls`, each of which must be feasible. */
export function watched(problem) {
  const { lower, upper, constraints } = problem;
  const calls = [];
  const evaluate = (x, iteration) => {
    assert.ok(
      x.every((value, j) => value >= (lower?.[j] ?? -Infinity) && value <= (upper?.[j] ?? Infinity)),
      `${x} is out of bounds`,
    );
    assert.ok(constraints?.(x).values.every((value) => value >= 0) ?? true, `${x} is infeasible`);
    calls.push([...x]);
    return problem.evaluate(x, iteration);
  };
  return { ...problem, evaluate, calls };
}

/** Runs a minimiser, which must converge and evaluate only at feasible points. */
export async function converge(minimize, definition, options) {
  const problem = watched(definition);
  const result = await minimize(problem, options);
  assert.ok(result.converged, result.reason);
  return { ...result, calls: problem.calls };
}

/** The same least-squares problem in variables x · units, with the residuals times `factor`. */
export function inUnits(problem, units, factor = 1) {
  const multiply = (x) => x?.map((value, j) => value * units[j]);
  const divide = (x) => x.map((value, j) => value / units[j]);
  return {
    start: multiply(problem.start),
    lower: multiply(problem.lower),
    upper: multiply(problem.upper),
    constraints:
      problem.constraints &&
      ((x) => {
        const { values, jacobian } = problem.constraints(divide(x));
        return { values, jacobian: jacobian.map(divide) };
      }),
    evaluate(x) {
      const { residuals, jacobian } = problem.evaluate(divide(x));
      const amplify = (row) => row.map((value) => value * factor);
      return { residuals: amplify(residuals), jacobian: jacobian.map(divide).map(amplify) };
    },
  };
}

export const rosenbrock = ([x, y]) => ({
  residuals: [10 * (y - x * x), 1 - x],
  jacobian: [
    [-20 * x, 10],
    [-1, 0],
  ],
});

export const linear = (jacobian, data) => (x) => ({
  residuals: jacobian.map((row, i) => dot(row, x) - data[i]),
  jacobian,
});

export const distanceTo = (target) =>
  linear(
    target.map((_, i) => target.map((_, j) => Number(i === j))),
    target,
  );

export const unitBall = (x) => ({ values: [1 - dot(x, x)], jacobian: [x.map((value) => -2 * value)] });

/** A noisy straight line and the textbook formulas for its fit. */
export function regression() {
  const random = seededRandom(7);
  const t = Array.from({ length: 30 }, (_, i) => i + 5);
  const y = t.map((value) => 3 + 0.5 * value + 0.1 * random());
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const centred = t.map((value) => value - mean(t));
  const spread = dot(centred, centred);
  const slope = dot(centred, y) / spread;
  return {
    jacobian: t.map((value) => [1, value]),
    y,
    solution: [mean(y) - slope * mean(t), slope],
    covariance: [
      [1 / t.length + mean(t) ** 2 / spread, -mean(t) / spread],
      [-mean(t) / spread, 1 / spread],
    ],
  };
}

/** Domains for Rosenbrock's function that cover every way of finding a variable's scale. */
export const SCALING_DOMAINS = [
  { start: [-1.2, 1] },
  { start: [0, 0] },
  { start: [-1.2, 1], lower: [-2, -1], upper: [0.5, 3] },
  { start: [0, 0], lower: [-2, -Infinity], upper: [Infinity, 3] },
  { start: [0.1, 0.3], constraints: unitBall },
];
