import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { standardErrors } from '#optimizers/index.js';
import { assertClose, regression } from './support.js';

const line = regression();
const lineSigmas = line.covariance.map((row, j) => Math.sqrt(row[j]));

test('matches the formulas for a straight line', () => {
  const { sigmas, covariance } = standardErrors(line.jacobian, 4);
  assertClose(
    sigmas,
    lineSigmas.map((value) => 2 * value),
    1e-13,
  );
  assertClose(
    covariance.flat(),
    line.covariance.flat().map((value) => 4 * value),
    1e-13,
  );
});

test('does not take a small unit for a lack of information', () => {
  const { sigmas } = standardErrors(line.jacobian.map(([a, b]) => [a * 1e-12, b * 1e9]));
  assertClose([sigmas[0] * 1e-12, sigmas[1] * 1e9], lineSigmas, 1e-13);
});

test('gives Infinity for a zero column only', () => {
  const jacobian = line.jacobian.map(([a, b]) => [a, 0, b]);
  const { sigmas, covariance } = standardErrors(jacobian);
  assertClose([sigmas[0], sigmas[2]], lineSigmas, 1e-13);
  assert.equal(covariance[1], [0, Infinity, 0]);
  assert.equal(standardErrors(jacobian, 0).sigmas, [0, Infinity, 0]);
  assert.equal(standardErrors([[0, 0]]).sigmas, [Infinity, Infinity]);
});

test('gives Infinity for every part of a null vector, however small', () => {
  const { sigmas } = standardErrors(line.jacobian.map(([a, b]) => [a, b, 0.3 * b]));
  assertClose([sigmas[0]], [lineSigmas[0]], 1e-13);
  assert.equal(sigmas.slice(1), [Infinity, Infinity]);
  assert.equal(standardErrors(line.jacobian.map(([a, b]) => [a, b, b + 1e-7 * a])).sigmas, [
    Infinity,
    Infinity,
    Infinity,
  ]);
});

test('handles fewer residuals than variables', () => {
  const { sigmas } = standardErrors([
    [2, 0, 0],
    [1, 1, 3],
  ]);
  assertClose([sigmas[0]], [0.5], 1e-14);
  assert.equal(sigmas.slice(1), [Infinity, Infinity]);
});

test('rejects bad input', () => {
  const named = (name) => (error) => error.name === name;
  assert.throws(() => standardErrors([]), named('InputError'));
  assert.throws(() => standardErrors([[1, 2], [1]]), named('InputError'));
  assert.throws(() => standardErrors([[1]], -1), named('InputError'));
  assert.throws(() => standardErrors([[NaN]]), named('ComputationError'));
});

test.run();
