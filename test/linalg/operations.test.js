import * as c from '#src/linalg/complex.js';
import { identityLike, inverse, matMul, norms, realMatMul } from '#src/linalg/dense.js';
import { exact, jacobian, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkDerivatives, close, randomTensor } from '../helpers.js';

const TIGHT = { step: 1e-4, relative: 1e-8, floor: 1e-9 };

test('entrywise functions have their known values', () => {
  close(c.multiply(exact([1, 2]), exact([3, -1])), [5, 5], 0);
  close(c.multiply(exact([1, 2]), exact([3, -1]), { conjugateA: true }), [1, -7], 0);
  close(c.reciprocal(exact([3, 4])), [0.12, -0.16], 1e-16);
  close(c.exp(exact([Math.LN2, Math.PI / 2])), [0, 2], 1e-15);
  close(
    c.sqrt(
      exact([
        [-3, 4],
        [-3, -4],
        [-4, 0],
        [-4, -0],
        [0, 0],
      ]),
    ),
    [1, 2, 1, -2, 0, 2, 0, 2, 0, 0],
    1e-15,
  );
  close(
    [
      ...norms(
        exact([
          [
            [
              [1, -2],
              [0, 3],
            ],
            [
              [4, 0],
              [0, 0],
            ],
          ],
        ]),
      ),
    ],
    6,
    0,
  );
});

test('entrywise functions have their derivatives', () => {
  for (const name of ['reciprocal', 'exp', 'sqrt', 'squaredModulus'])
    checkDerivatives(c[name], randomTensor([3, 2], 2), { ...TIGHT, what: name });
});

test('a product of real parts equals the complex one', () => {
  for (const batches of [
    [2, 2],
    [1, 2],
    [2, 1],
  ]) {
    for (const [rows, inner, columns] of [
      [2, 2, 2],
      [3, 5, 4],
    ]) {
      const [a, b] = [
        [batches[0], rows, inner],
        [batches[1], inner, columns],
      ].map((shape, k) => c.complex(randomTensor(shape, k + 1)));
      close(realMatMul(a, b), matMul(a, b), 1e-14);
    }
  }
});

test('errors name the operation and the shapes, and leak nothing', () => {
  const [a, zero] = [randomTensor([2, 3, 4, 2], 1), tf.zeros([1, 5, 5, 2])];
  assert.throws(() => matMul(a, a), /matMul: .*\[2,3,4,2\] and \[2,3,4,2\]/);
  assert.throws(() => c.add(a, identityLike(a)), /combine: the shapes/);
  const before = tf.memory().numBytesInUse;
  assert.throws(() => tf.tidy(() => inverse(zero, 'no inverse here')), /no inverse here/);
  assert.is(tf.memory().numBytesInUse, before);
});

test('a Jacobian has the shape [...value, ...x], and passes through a custom gradient in both directions', () => {
  const cube = tf.customGrad((x, save) => {
    save([x]);
    return { value: tf.pow(x, 3), gradFunc: (dy, [saved]) => tf.mul(dy, tf.mul(3, tf.square(saved))) };
  });
  for (const direction of ['forward', 'reverse', undefined]) {
    const result = jacobian((x) => tf.tile(tf.expandDims(cube(x)), [3, 1]), exact([1, 2]), { direction });
    assert.equal(
      result.jacobian.arraySync(),
      new Array(3).fill([
        [3, 0],
        [0, 12],
      ]),
    );
    close(jacobian(() => exact([1, 2]), exact(3), { direction }).jacobian, [0, 0], 0);
  }
});

test('a Jacobian through an operation without a gradient is an error, not zero', () => {
  for (const direction of ['forward', 'reverse']) {
    assert.throws(() => jacobian((x) => tf.real(tf.complex(x, x)), exact([1]), { direction }), /has no gradient/);
  }
});

test('a Jacobian takes the direction with fewer passes', () => {
  const passes = (inputs, outputs) => {
    let count = 0;
    const counted = tf.customGrad((x) => ({ value: tf.clone(x), gradFunc: (dy) => (count++, tf.clone(dy)) }));
    jacobian((x) => tf.mul(counted(tf.sum(x)), tf.ones([outputs])), tf.ones([inputs]));
    return count;
  };
  assert.equal([passes(2, 9), passes(9, 3)], [2, 3]);
});

test.run();
