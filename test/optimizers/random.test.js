import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { seededRandom } from '#optimizers/random.js';
import { assertClose, dot } from './support.js';

const COUNT = 20000;
const STANDARD_ERROR = COUNT ** -0.5;
const draws = (draw) => Array.from({ length: COUNT }, draw);
const moment = (values, power) => values.reduce((sum, value) => sum + value ** power, 0) / values.length;

test('repeats itself for a seed', () => {
  assert.equal(draws(seededRandom(-7).uniform), draws(seededRandom(-7).uniform));
});

test('has the moments of the uniform and normal distributions', () => {
  const uniform = draws(seededRandom(0).uniform);
  assert.ok(uniform.every((value) => value > 0 && value < 1));
  assertClose([moment(uniform, 1), moment(uniform, 2)], [1 / 2, 1 / 3], 4 * 0.3 * STANDARD_ERROR);
  const normal = draws(seededRandom(0).normal);
  const scores = [moment(normal, 1), (moment(normal, 2) - 1) / Math.SQRT2, (moment(normal, 4) - 3) / Math.sqrt(96)];
  assertClose(scores, [0, 0, 0], 4 * STANDARD_ERROR);
});

test('gives nearby seeds unrelated streams, from the first draw on', () => {
  const firsts = draws((_, seed) => seededRandom(seed).normal());
  const [one, two, far] = [1, 2, 1 + 2 ** 32].map((seed) => draws(seededRandom(seed).normal));
  const products = [dot(firsts.slice(1), firsts), dot(one, two), dot(one, far), dot(one.slice(1), one)];
  assertClose(products, [0, 0, 0, 0], 4 * COUNT * STANDARD_ERROR);
});

test('rejects a seed that is not an integer', () => {
  assert.throws(
    () => seededRandom(0.5),
    (error) => error.name === 'InputError' && error.key === 'seed',
  );
});

test.run();
