import { exact, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkDerivatives, close, numbers, randomTensor } from '../helpers.js';

const UNARY =
  `abs acos asin asinh atan atanh ceil cos cosh elu exp expm1 floor leakyRelu log1p neg reciprocal relu relu6 round
  sigmoid sign sin sinh softplus square step tan tanh softmax onesLike zerosLike`.split(/\s+/);
const BINARY =
  'add sub mul div atan2 floorDiv maximum minimum mod less lessEqual greater greaterEqual equal notEqual'.split(' ');
const REDUCTIONS = 'sum mean prod max min argMax argMin cumsum cumprod'.split(' ');

// Each takes a tensor of shape [2, 3, 4].
const OPERATIONS = {
  ...Object.fromEntries(UNARY.map((name) => [name, (x) => tf[name](x)])),
  ...Object.fromEntries(BINARY.map((name) => [name, (x) => tf[name](x, tf.slice(tf.cos(tf.mul(x, 4)), 0, [1, 3, 1]))])),
  ...Object.fromEntries(REDUCTIONS.map((name) => [name, (x) => tf[name](x, 1)])),
  positive: (x) => tf.addN(['log', 'sqrt', 'rsqrt', 'acosh'].map((name) => tf[name](tf.add(x, 3)))),
  squaredDifference: (x) => tf.squaredDifference(x, tf.cos(x)),
  maximumOfOneShape: (x) => tf.maximum(x, tf.neg(tf.cos(x))),
  pow: (x) => tf.pow(tf.add(x, 2), x),
  clip: (x) => tf.clipByValue(x, -0.25, 0.5),
  sumAll: (x) => tf.sum(x, [0, 2], true),
  cumsumBack: (x) => tf.cumsum(x, 2, true, true),
  transpose: (x) => tf.transpose(x, [2, 0, 1]),
  slice: (x) => tf.slice(x, [1, 1, 0], [1, 2, -1]),
  concat: (x) => tf.concat([x, tf.slice(x, 0, [2, 1, 4])], 1),
  stack: (x) => tf.stack(tf.unstack(x, 1).reverse(), 2),
  split: (x) => tf.split(x, [1, 3], 2)[1],
  tile: (x) => tf.tile(x, [2, 1, 3]),
  reverse: (x) => tf.reverse(x, [0, 2]),
  pad: (x) =>
    tf.pad(
      x,
      [
        [0, 1],
        [2, 0],
        [1, 1],
      ],
      0.5,
    ),
  gather: (x) => tf.gather(x, [2, 0, 2], 1),
  segmentSum: (x) => tf.unsortedSegmentSum(x, [1, 1], 3),
  where: (x) => tf.where(tf.logicalOr(tf.greater(x, 0.5), tf.logicalNot(tf.greater(x, 0))), x, tf.square(x)),
  whereOnce: (x) => tf.where(tf.greater(randomTensor(x.shape, 3), 0), x, tf.square(x)),
  matMul: (x) => tf.matMul(x, tf.slice(x, 0, [1, 2, 4]), false, true),
  matMulTransposed: (x) => tf.matMul(x, tf.sin(x), true),
  dense: (x) => tf.fused.matMul({ a: x, b: x, transposeB: true, bias: tf.tensor([1, 0, -1]), activation: 'relu' }),
  integers: (x) => tf.div(tf.cast(tf.mul(x, 50), 'int32'), tf.scalar(7, 'int32')),
  ranges: () => tf.concat([tf.range(5, 1), tf.range(0, 1, 0.25), tf.linspace(1, 2, 5)]),
};

test('double kernels agree with the stock CPU backend', async () => {
  const values = numbers(randomTensor([24], 1));
  const all = () =>
    Object.values(OPERATIONS).map((operation) =>
      tf.tidy(() => {
        const result = operation(tf.tensor(values, [2, 3, 4]));
        return { shape: result.shape, dtype: result.dtype, values: numbers(result) };
      }),
    );
  const own = all();
  await tf.setBackend('cpu');
  tf.backend().firstUse = false;
  const stock = all();
  await tf.setBackend('littrow');
  Object.keys(OPERATIONS).forEach((name, i) => {
    assert.equal([own[i].shape, own[i].dtype], [stock[i].shape, stock[i].dtype], name);
    own[i].values.forEach((value, k) => close(value, stock[i].values[k], 1e-5 * (1 + Math.abs(value)), name));
  });
});

test('stock operations have double-precision derivatives in both directions', () => {
  const smooth =
    `abs acos asin atan cos exp log1p sigmoid softplus square tanh softmax add sub mul div atan2 maximumOfOneShape
    squaredDifference sum mean prod max cumsumBack positive pow transpose slice concat stack split tile reverse pad gather
    whereOnce matMulTransposed`.split(/\s+/);
  const point = tf.mul(randomTensor([2, 3, 4], 2), 0.75);
  for (const what of smooth)
    checkDerivatives(OPERATIONS[what], point, { what, step: 1e-4, relative: 1e-9, floor: 1e-10 });
});

test('exact keeps every digit, and reading gives a copy', () => {
  const tensor = exact([
    [0.1, 1e-300],
    [Math.PI, 1 + 2 ** -52],
  ]);
  tensor.dataSync().fill(0);
  assert.equal(tensor.arraySync(), [
    [0.1, 1e-300],
    [Math.PI, 1 + 2 ** -52],
  ]);
  assert.throws(() => exact([[1, 2], [3]]), /equal lengths/);
  assert.throws(() => exact([1, 2, 3], [2, 2]), /do not fill/);
});

test('tf.train and tf.layers work in double precision', () => {
  const x = tf.variable(exact(0));
  const optimizer = tf.train.momentum(0.25, 0.25);
  for (let step = 0; step < 80; step++) optimizer.minimize(() => tf.squaredDifference(x, exact(0.1)));
  close(x, 0.1, 1e-16);

  const layer = tf.layers.dense({ units: 1, activation: 'tanh', weights: [exact([[0.1], [0.2]]), exact([0.3])] });
  close(layer.apply(exact([[0.7, -0.9]])), Math.tanh(0.07 - 0.18 + 0.3), 1e-16);
});

test('other operations fall back to single precision, say so once, and leak nothing', () => {
  const { warn } = console;
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  const before = [tf.memory().numTensors, tf.backend().numDataIds()];
  try {
    tf.tidy(() => {
      for (let repeat = 0; repeat < 2; repeat++) close(tf.topk(exact([0.1, 0.3])).values, 0.3, 1e-6);
      close(tf.abs(tf.spectral.fft(tf.complex([1, 2, 3, 4], [0, 0, 0, 0]))), [10, Math.sqrt(8), 2, Math.sqrt(8)], 1e-5);
    });
  } finally {
    console.warn = warn;
  }
  assert.is(warnings.filter((message) => /TopK runs in single precision/.test(message)).length, 1);
  assert.equal([tf.memory().numTensors, tf.backend().numDataIds()], before);
});

test.run();
