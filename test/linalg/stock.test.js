import { exact, jacobian, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, numbers, randomTensor } from '../helpers.js';
import { CASES, REFUSED } from './stock-cases.js';

const { sizeFromShape } = tf.util;

/** A case as a function of one vector, and a point for it. */
function flattened([f, ...shapes]) {
  const sizes = shapes.map(sizeFromShape);
  const start = (k) => sizes.slice(0, k).reduce((a, b) => a + b, 0);
  const apply = (x) => f(...shapes.map((shape, k) => tf.reshape(tf.slice(x, start(k), sizes[k]), shape)));
  return [apply, randomTensor([start(shapes.length)], 5)];
}

const dot = (a, b) => tf.sum(tf.mul(a, b));

/** Along a random direction, which is as sure as a whole Jacobian and much faster. */
function checkCase(each, what) {
  const [f, point] = flattened(each);
  const direction = randomTensor(point.shape, 6);
  const along = (t) => f(tf.add(point, tf.mul(direction, t)));
  const step = 2 ** -12;
  const [a, b, c, d] = [1, -1, 2, -2].map((steps) => numbers(along(exact(steps * step))));
  const expected = a.map((_, i) => (8 * (a[i] - b[i]) - (c[i] - d[i])) / (12 * step));
  assert.ok(
    expected.some((value) => Math.abs(value) > 1e-3),
    `${what}: every derivative is zero`,
  );

  const forward = jacobian(along, exact(0), { direction: 'forward' });
  close(forward.jacobian, expected, 1e-10, `${what} forward`);
  const weights = randomTensor(forward.value.shape, 7);
  const loss = (x) => dot(f(x), weights);
  const slope = dot(exact(expected, weights.shape), weights);
  close(dot(tf.grad(loss)(point), direction), slope, 1e-10, `${what} tf.grad`);
  close(dot(jacobian(loss, point, { direction: 'reverse' }).jacobian, direction), slope, 1e-10, `${what} reverse`);
}

/** Runs `work` on the stock CPU backend. */
function onCpu(work) {
  tf.findBackend('cpu').firstUse = false;
  void tf.setBackend('cpu');
  try {
    return tf.tidy(work);
  } finally {
    void tf.setBackend('littrow');
  }
}

test('every registered gradient has a case, or is refused', () => {
  const isOwn = (name) => tf.getKernel(name, 'littrow') && !tf.getKernel(name, 'cpu');
  const stock = [...globalThis._tfGlobals.get('gradRegistry').keys()].filter((name) => !isOwn(name));
  assert.ok(stock.length > 100);
  assert.equal(
    stock.filter((name) => !(name in CASES || name in REFUSED)),
    [],
  );
  for (const f of Object.values(REFUSED))
    for (const differentiate of [tf.grad(f), (x) => jacobian(f, x, { direction: 'forward' })])
      assert.throws(() => differentiate(exact([0.5, -1])), /has no gradient on tf.complex tensors/);
  assert.throws(() => tf.grad(tf.cumprod)(exact([1, 2])), /not found for Cumprod/);
  assert.throws(() => jacobian(tf.cumprod, exact([1, 2])), /Cumprod has no gradient/);
});

for (const [name, cases] of Object.entries(CASES)) {
  test(`${name} has the derivative of its differences, in both directions`, () => {
    const before = tf.memory().numTensors;
    cases.forEach((each, k) => tf.tidy(() => checkCase(each, `${name} ${k}`)));
    assert.is(tf.memory().numTensors, before);
  });
}

// That backend keeps its own kernels and gradients for these, or has no gradient.
const STOCK_ELSEWHERE = /conv|pool|Fused|StridedSlice|GatherNd|DepthToSpace|Diag|Flip|CrossEntropy/i;

test('the stock CPU backend gives the same values, and gets the mended gradients too', () => {
  for (const [name, cases] of Object.entries(CASES)) {
    // Its own kernels give no valid tensor there.
    if (name === 'cumsumOnNegativeAxes' || name === 'matMulWithBothBroadcast') continue;
    cases.forEach((each, k) => {
      const [f, point] = flattened(each);
      const values = numbers(point);
      const results = () => {
        const x = tf.tensor(values);
        const gradient = STOCK_ELSEWHERE.test(name) ? [] : numbers(tf.grad((v) => tf.sin(f(v)))(x));
        return [...f(x).shape, ...numbers(f(x)), ...gradient];
      };
      close(onCpu(results), tf.tidy(results), 2e-5, `${name} ${k}`);
    });
  }
});

test('resized and mirrored pixels count as often as they are used', () => {
  const resized = (x) => tf.sum(tf.image.resizeBilinear(x, [4, 4], false, true));
  close(tf.grad(resized)(tf.ones([2, 2, 1])), [4, 4, 4, 4], 0);
  close(tf.grad((x) => tf.sum(tf.mirrorPad(x, [[1, 1]], 'symmetric')))(tf.ones([3])), [2, 1, 2], 0);
});

test('a bound that single precision cannot hold is still inside its range', () => {
  close(tf.grad((x) => tf.clipByValue(x, 0.1, 0.7))(exact([0.1, 0.7, 0.1 - 1e-12])), [1, 1, 0], 0);
});

test('a tangent does not come from the branch that is not taken', () => {
  const root = (x) => tf.where(tf.greater(x, 0), tf.sqrt(x), x);
  close(jacobian(root, exact([4, -1]), { direction: 'forward' }).jacobian, [0.25, 0, 0, 1], 0);
});

test('erf is right to rounding', () => {
  // From the C library's erf.
  const expected = [1.1283791670955126e-10, 0.5204998778130465, -0.9953222650189527, 0.9999999845827421, 1];
  close(tf.erf(exact([1e-10, 0.5, -2, 4, 7])), expected, 1e-15);
});

test.run();
