import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { studentQuantile } from '#optimizers/student.js';
import { assertClose } from './support.js';

// Probability, degrees of freedom, and SciPy 1.17's t.ppf or norm.ppf.
const SCIPY = [
  [1e-12, 1, -318309886183.7907],
  [0.3, 1, -0.7265425280053609],
  [0.975, 1, 12.706204736174694],
  [1e-12, 2, -707106.7811854869],
  [0.3, 2, -0.6172133998483678],
  [0.975, 2, 4.302652729749462],
  [1e-12, 3, -10331.108244292487],
  [0.3, 3, -0.5843897274398188],
  [0.975, 3, 3.1824463052837078],
  [1e-12, 10, -40.5320961786626],
  [0.3, 10, -0.5415280387550154],
  [0.975, 10, 2.228138851986274],
  [1e-12, 57, -8.931235995318014],
  [0.3, 57, -0.5273460175152419],
  [0.975, 57, 2.002465459291007],
  [1e-12, 100000, -7.035371742393576],
  [0.3, 100000, -0.5244021842335457],
  [0.975, 100000, 1.9599877075346095],
  [1e-12, 100001, -7.035371733513539],
  [0.3, 100001, -0.5244021842168306],
  [0.975, 100001, 1.9599877072973786],
  [1e-300, Infinity, -37.0470962993612],
  [0.02, Infinity, -2.053748910631823],
  [0.3, Infinity, -0.5244005127080409],
  [0.975, Infinity, 1.959963984540054],
];

test('matches SciPy', () => {
  for (const [probability, freedom, expected] of SCIPY)
    assertClose([studentQuantile(probability, freedom) / expected], [1], 1e-12);
});

test('has its median at 0, and the far tail of the Cauchy distribution', () => {
  assert.is(studentQuantile(0.5, 4), 0);
  assertClose([studentQuantile(1e-200, 1) * Math.PI * 1e-200], [-1], 1e-12);
});

test('rejects bad input', () => {
  const naming = (key) => (error) => error.name === 'InputError' && error.key === key;
  for (const probability of [0, 1, NaN]) assert.throws(() => studentQuantile(probability, 3), naming('probability'));
  for (const freedom of [0, 2.5, NaN]) assert.throws(() => studentQuantile(0.9, freedom), naming('freedom'));
});

test.run();
