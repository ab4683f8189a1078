import * as c from '#src/linalg/complex.js';
import { factor, identityLike, inverse, matMul, norms, realMatMul, solveWith } from '#src/linalg/dense.js';
import { patternOf, sparseMultiply, toDense } from '#src/linalg/sparse.js';
import { exact, jacobian, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkDerivatives, close, randomTensor } from '../helpers.js';

const TIGHT = { step: 1e-4, relative: 1e-8, floor: 1e-9 };
const BOTH = [false, true];

/** Checks the derivative by each operand in turn. */
function checkOperands(what, f, ...operands) {
  operands.forEach((operand, k) =>
    checkDerivatives((x) => f(...operands.with(k, x)), operand, { ...TIGHT, what: `${what} by operand ${k}` }),
  );
}

const adjointOf = (matrix) => tf.mul(tf.transpose(matrix, [0, 2, 1, 3]), [1, -1]);

/** The product through four real ones. */
function plainProduct(a, b) {
  const [[ar, ai], [br, bi]] = [a, b].map((each) => tf.unstack(each, 3));
  return tf.stack([tf.sub(tf.matMul(ar, br), tf.matMul(ai, bi)), tf.add(tf.matMul(ar, bi), tf.matMul(ai, br))], 3);
}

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

test('entrywise functions have their derivatives, also when broadcast', () => {
  const [a, b] = [randomTensor([2, 1, 2], 1), randomTensor([3, 2], 2)];
  for (const conjugateA of BOTH) checkOperands('multiply', (x, y) => c.multiply(x, y, { conjugateA }), a, b);
  for (const name of ['reciprocal', 'exp', 'sqrt', 'squaredModulus']) checkOperands(name, c[name], b);
  checkOperands(
    'combine',
    (x, y) =>
      c.combine(
        [
          [[0.3, -2], x],
          [0.7, y],
        ],
        [0, 1],
      ),
    randomTensor([1, 2, 2, 2], 3),
    randomTensor([2, 2, 2, 2], 4),
  );
  checkOperands('take', (x) => c.take(x, Int32Array.of(2, -1, 0, 2)), randomTensor([2, 3, 2], 5));
  checkOperands('scatter', (x) => c.scatter(x, Int32Array.of(1, -1, 1), [2]), randomTensor([2, 3, 2], 6));
});

test('the gradient of |z|² at 1 + 2i is (2, 4)', () => {
  close(tf.grad((z) => c.real(c.multiply(z, z, { conjugateA: true })))(exact([1, 2])), [2, 4], 0);
});

test('products are right in every form, with a shared operand too', () => {
  for (const [rows, inner, columns] of [
    [2, 2, 2],
    [3, 5, 4],
  ]) {
    for (const batches of [
      [2, 2],
      [1, 2],
      [2, 1],
    ]) {
      const [a, b] = [randomTensor([batches[0], rows, inner, 2], 1), randomTensor([batches[1], inner, columns, 2], 2)];
      for (const adjointA of BOTH) {
        for (const adjointB of BOTH) {
          const operands = [adjointA ? adjointOf(a) : a, adjointB ? adjointOf(b) : b];
          const product = (x, y) => matMul(x, y, { adjointA, adjointB });
          close(product(...operands), plainProduct(a, b), 1e-14);
          checkOperands('matMul', product, ...operands);
        }
      }
      const [realA, realB] = [a, b].map((each) => c.complex(c.real(each)));
      close(realMatMul(realA, realB), plainProduct(realA, realB), 1e-14);
    }
  }
});

test('solves are right on either side, with a shared operand too', () => {
  for (const size of [1, 2, 4]) {
    for (const batches of [
      [2, 2],
      [1, 2],
      [2, 1],
    ]) {
      for (const side of ['left', 'right']) {
        for (const adjoint of BOTH) {
          const a = c.combine([[1, randomTensor([batches[0], size, size, 2], size)]], 2.5);
          const b = randomTensor([batches[1], ...(side === 'left' ? [size, 3] : [3, size]), 2], 9);
          const solve = (x, y) => solveWith(factor(x), y, { side, adjoint });
          const factors = [adjoint ? adjointOf(a) : a, solve(a, b)];
          close(tf.sub(plainProduct(...(side === 'left' ? factors : factors.reverse())), b), 0, 1e-14);
          checkOperands(`solve ${size} ${side} ${adjoint}`, solve, a, b);
        }
      }
    }
  }
});

test('sparse products equal dense ones', () => {
  const pattern = patternOf(3, 2, [
    [0, 1],
    [2, 0],
    [2, 1],
  ]);
  const values = randomTensor([2, 3, 2], 1);
  for (const side of ['left', 'right']) {
    for (const adjoint of BOTH) {
      const matrix = adjoint ? adjointOf(toDense({ pattern, values })) : toDense({ pattern, values });
      const dense = randomTensor([1, ...(side === 'left' ? [matrix.shape[2], 4] : [4, matrix.shape[1]]), 2], 2);
      const product = (x, y) => sparseMultiply({ pattern, values: x }, y, { side, adjoint });
      close(product(values, dense), side === 'left' ? plainProduct(matrix, dense) : plainProduct(dense, matrix), 1e-15);
      checkOperands(`sparse ${side} ${adjoint}`, product, values, dense);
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
