// Uses of every stock operation that has a gradient, by the name of its kernel. A case is a function, and the shapes of
// its arguments, whose entries lie in [−1, 1].
import { tf } from 'littrow';

const integers = (values) => tf.tensor(values, undefined, 'int32');
const positive = (x) => tf.add(x, 1.5);
const BOTH = [false, true];

/** One case for each way to choose from the lists. */
const each = (lists, make) =>
  lists
    .reduce((rows, list) => rows.flatMap((row) => list.map((value) => [...row, value])), [[]])
    .map((row) => make(...row));

const unary = (f) => [
  [f, [2, 3]],
  [f, []],
];
const BROADCASTS = [
  [
    [2, 2],
    [2, 2],
  ],
  [
    [2, 1, 2],
    [3, 1],
  ],
  [[], [3]],
  [[1, 2], []],
];
const binary = (f) => BROADCASTS.map((shapes) => [f, ...shapes]);
const AXES = [undefined, 0, 1, -1, -3, [2, 0], [-1, 1], []];
const reduction = (f) => each([AXES, BOTH], (axis, keepDims) => [(x) => f(x, axis, keepDims), [2, 3, 2]]);
// Both copies tie, and move together.
const extreme = (f) => [...reduction(f), [(x) => f(tf.concat([x, x])), [3]]];
// The factor makes the derivative other than zero.
const step = (f) => unary((x) => tf.mul(x, tf.add(tf.cast(f(tf.mul(x, 3)), 'float32'), 5)));

const IMAGE = [1, 4, 3, 2];
const VOLUME = [2, 3, 2, 3, 1];
// prettier-ignore
const EXPLICIT = [[0, 0], [2, 1], [0, 1], [0, 0]];
// Strides, padding, dilations and the rounding mode.
const POOLS = [
  [1, 'valid'],
  [1, 'same'],
  [[2, 1], 'same'],
  [2, 1, 1, 'floor'],
  [2, 1, 1, 'ceil'],
  [1, EXPLICIT],
];
const WINDOWS = [...POOLS, [1, 'same', [2, 1]], [1, 'valid', 2]];
const pool = (f) => POOLS.map(([strides, pad, , mode]) => [(x) => f(x, [3, 3], strides, pad, mode), IMAGE]);
const pool3d = (f) =>
  [
    [1, 'valid'],
    [[2, 1, 2], 'same'],
    [2, 1, 'ceil'],
  ].map((rest) => [(x) => f(x, [3, 2, 3], ...rest), VOLUME]);
const convolution = (f) =>
  WINDOWS.map(([strides, pad, dilations, mode]) => [
    (x, filter) => f(x, filter, strides, pad, 'NHWC', dilations, mode),
    IMAGE,
    [2, 2, 2, 2],
  ]);
const fusedConvolution = (f, channels) =>
  each(
    [
      ['linear', 'relu'],
      [1, 2],
    ],
    (activation, dilations) => [
      (x, filter, bias) => f({ x, filter, bias, strides: 1, pad: 'same', dilations, activation }),
      [3, 3, 2],
      [2, 2, 2, 1],
      [channels],
    ],
  );
const resize = (f) =>
  each(
    [
      [
        [4, 4],
        [1, 2],
        [5, 7],
      ],
      [
        [false, false],
        [true, false],
        [false, true],
      ],
    ],
    (size, flags) => [(x) => f(x, size, ...flags), [2, 3, 2]],
  );
// prettier-ignore
const MARGINS = [[1, 0], [2, 1]];

const PLAIN =
  'Abs Asin Acos Asinh Atan Atanh Cos Cosh Elu Erf Exp Expm1 Log1p Neg Selu Sigmoid Sin Sinh Softplus Square Tan Tanh';
const byName = (names, cases) =>
  Object.fromEntries(names.split(' ').map((name) => [name, cases(tf[name[0].toLowerCase() + name.slice(1)])]));

export const CASES = {
  ...byName(PLAIN, (f) => unary((x) => f(tf.mul(tf.sub(x, 0.125), 0.75)))),
  ...byName('Acosh Log Reciprocal Rsqrt Sqrt', (f) => unary((x) => f(tf.add(x, 3)))),
  ...byName('Ceil Floor IsFinite IsInf OnesLike Round Sign Step ZerosLike', step),
  ...byName('Add Maximum Minimum SquaredDifference Sub', binary),
  ...byName('Mean Sum', reduction),
  ...byName('Max Min', extreme),
  ...byName('ArgMax ArgMin', (f) => [[(x) => tf.gather(x, f(x, 1), 1), [2, 3]]]),
  ...byName('Greater GreaterEqual Less LessEqual Equal NotEqual', (f) =>
    binary((a, b) => tf.where(f(a, b), a, tf.square(b))),
  ),
  IsNan: step(tf.isNaN),
  Cast: [...step((x) => tf.cast(x, 'int32')), ...step((x) => tf.cast(x, 'bool'))],
  OneHot: [[(x) => tf.mul(x, tf.cast(tf.oneHot(tf.argMax(x, 1), 3), 'float32')), [2, 3]]],
  Identity: unary(tf.clone),
  Relu: [[tf.relu, [8]]],
  Relu6: [[(x) => tf.relu6(tf.add(tf.mul(x, 6), 3)), [8]]],
  LeakyRelu: unary((x) => tf.leakyRelu(x, 0.1)),
  ClipByValue: [[(x) => tf.clipByValue(x, -0.3, 0.4), [8]]],
  Prelu: binary(tf.prelu).slice(0, 2),
  Atan2: binary((a, b) => tf.atan2(a, positive(b))),
  Multiply: binary(tf.mul),
  RealDiv: binary((a, b) => tf.div(a, positive(b))),
  FloorDiv: binary((a, b) => tf.mul(a, tf.add(tf.floorDiv(tf.mul(a, 4), positive(b)), 9))),
  Mod: binary((a, b) => tf.mod(tf.mul(a, 4), positive(b))),
  Pow: [
    ...binary((a, b) => tf.pow(positive(a), b)),
    [(x) => tf.pow(x, integers([2, 3])), [2]],
    [(x) => tf.add(x, tf.pow(tf.mul(x, 0), [0, 1, 2])), []],
  ],
  AddN: [[(a, b) => tf.addN([a, b, a]), [2], [2]]],
  Select: [
    ...binary((a, b) => tf.where([[[true]], [[false]]], a, b)),
    [(x) => tf.where(tf.logicalAnd(x.greater(-0.5), tf.logicalNot(x.greater(0.5))), x, tf.square(x)), [6]],
  ],

  Prod: [
    ...reduction((x, ...rest) => tf.prod(tf.add(tf.mul(x, 0.5), 1), ...rest)),
    [(x) => tf.prod(tf.sub(x, tf.mul(x, [0, 0, 1])), -2), [2, 3]],
  ],
  Cumsum: each([[0, 1, 2], BOTH, BOTH], (...rest) => [(x) => tf.cumsum(x, ...rest), [2, 2, 2]]),
  Softmax: [[tf.softmax, [2, 3]]],
  LogSoftmax: [[tf.logSoftmax, [2, 3]]],
  BatchMatMul: each(
    [
      [
        [[], []],
        [[2], []],
        [[1], [3]],
        [[2, 2], [2]],
      ],
      BOTH,
      BOTH,
    ],
    ([batchA, batchB], turnA, turnB) => [
      (a, b) => tf.matMul(a, b, turnA, turnB),
      [...batchA, ...(turnA ? [2, 1] : [1, 2])],
      [...batchB, ...(turnB ? [3, 2] : [2, 3])],
    ],
  ),

  Reshape: [[(x) => tf.reshape(x, [3, -1]), [2, 3]]],
  ExpandDims: [0, -1].map((axis) => [(x) => tf.expandDims(x, axis), [2, 2]]),
  Transpose: [undefined, [1, 2, 0]].map((order) => [(x) => tf.transpose(x, order), [2, 3, 2]]),
  Reverse: [undefined, 1, [-1, 0]].map((axes) => [(x) => tf.reverse(x, axes), [2, 3, 2]]),
  Slice: [
    [1],
    [
      [0, 1],
      [1, -1],
    ],
    [[1, 0, 1], 1],
  ].map((rest) => [(x) => tf.slice(x, ...rest), [2, 3, 2]]),
  Concat: [0, 1, -1].map((axis) => [(a, b) => tf.concat([a, b, a], axis), [2, 1, 2], [2, 1, 2]]),
  Pack: [0, 1, -1].map((axis) => [(a, b) => tf.stack([a, b, a], axis), [2, 2], [2, 2]]),
  Unpack: [0, 1, -1].map((axis) => [(x) => tf.unstack(x, axis).at(-1), [2, 1, 3]]),
  SplitV: [
    [1, 0],
    [3, 1],
    [[1, -1], -1],
  ].map((rest) => [(x) => tf.split(x, ...rest).at(-1), [2, 3]]),
  Tile: [
    [[3], [2]],
    [
      [2, 1, 3],
      [2, 2, 1],
    ],
    [
      [2, 1, 1, 2, 2],
      [1, 2, 1, 2, 1],
    ],
  ].map(([copies, shape]) => [(x) => tf.tile(x, copies), shape]),
  BroadcastTo: [[], [2, 1]].map((shape) => [(x) => tf.broadcastTo(x, [2, 2, 3]), shape]),
  PadV2: [[(x) => tf.pad(x, MARGINS, 0.5), [2, 3]]],
  MirrorPad: ['reflect', 'symmetric'].map((mode) => [(x) => tf.mirrorPad(x, MARGINS, mode), [2, 3]]),
  SpaceToBatchND: [[(x) => tf.spaceToBatchND(x, [3, 2], MARGINS), [1, 2, 3, 2]]],
  BatchToSpaceND: [[(x) => tf.batchToSpaceND(x, [2, 2], MARGINS), [4, 2, 2, 1]]],
  GatherV2: [
    ...each(
      [
        [
          1,
          [1, 0, 1],
          [
            [0, 0],
            [1, 0],
          ],
        ],
        [0, 1, -1, -2],
      ],
      (places, axis) => [(x) => tf.gather(x, integers(places), axis), [2, 3, 2]],
    ),
    ...[
      [1, 1],
      [2, 1],
      [-1, 1],
      [2, 2],
    ].map((rest) => [
      (x) =>
        tf.gather(
          x,
          integers([
            [[1], [1]],
            [[0], [1]],
          ]),
          ...rest,
        ),
      [2, 2, 3],
    ]),
  ],
  UnsortedSegmentSum: each(
    [
      [
        [2, 0, 2],
        [-1, 1, 3],
      ],
      [[3], [3, 2]],
    ],
    (segments, shape) => [(x) => tf.unsortedSegmentSum(x, segments, 3), shape],
  ),

  ResizeBilinear: resize(tf.image.resizeBilinear),
  ResizeNearestNeighbor: resize(tf.image.resizeNearestNeighbor),
  AvgPool: pool(tf.avgPool),
  MaxPool: pool(tf.maxPool),
  AvgPool3D: pool3d(tf.avgPool3d),
  MaxPool3D: pool3d(tf.maxPool3d),
  Conv2D: [
    ...convolution(tf.conv2d),
    [(x, filter) => tf.conv2d(x, filter, [1, 2], 'same', 'NCHW'), [2, 2, 2, 3], [2, 2, 2, 3]],
    [(x, filter) => tf.conv1d(x, filter, 1, 'same', 'NWC', 2), [2, 5, 1], [3, 1, 2]],
  ],
  DepthwiseConv2dNative: convolution(tf.depthwiseConv2d),
  Conv2DBackpropInput: [
    [1, 'valid', [3, 4, 1]],
    [2, 'same', [4, 5, 1]],
    [2, 1, [2, 4, 1], 'floor'],
  ].map(([strides, pad, shape, mode]) => [
    (x, filter) => tf.conv2dTranspose(x, filter, shape, strides, pad, mode),
    [2, 3, 2],
    [2, 2, 1, 2],
  ]),
  Conv3D: [
    [1, 'valid', 1],
    [[2, 1, 2], 'same', 1],
    [1, 'same', [2, 1, 2]],
  ].map(([strides, pad, dilations]) => [
    (x, filter) => tf.conv3d(x, filter, strides, pad, 'NDHWC', dilations),
    VOLUME,
    [2, 2, 2, 1, 2],
  ]),
  Dilation2D: [
    [1, 'valid'],
    [[2, 1], 'same'],
    [1, 'same', [2, 2]],
  ].map((rest) => [(x, filter) => tf.dilation2d(x, filter, ...rest), IMAGE, [2, 2, 2]]),
  LRN: [[(x) => tf.localResponseNormalization(x, 1, 0.7, 0.3, 0.6), [1, 2, 4]]],
  FusedBatchNorm: [
    ...[[2], [1, 2], [3, 2]].map((shape) => [
      (x, mean, variance, offset, scale) => tf.batchNorm(x, mean, positive(variance), offset, scale, 0.1),
      [3, 2],
      shape,
      shape,
      shape,
      shape,
    ]),
    [(x, mean, variance) => tf.batchNorm(x, mean, positive(variance)), [3, 2], [2], [2]],
  ],

  // The rest are not in the registry of gradients.
  Conv3DBackpropInputV2: [
    [(x, filter) => tf.conv3dTranspose(x, filter, [3, 2, 4, 1], 2, 'same'), [2, 1, 2, 2], [2, 2, 2, 1, 2]],
  ],
  StridedSlice: [[(x) => tf.stridedSlice(x, [0, 3], [3, 0], [2, -1]), [3, 4]]],
  GatherNd: [
    [
      (x) =>
        tf.gatherND(
          x,
          integers([
            [1, 2],
            [0, 0],
            [1, 2],
          ]),
        ),
      [2, 3, 2],
    ],
  ],
  DepthToSpace: [[(x) => tf.depthToSpace(x, 2), [1, 1, 2, 4]]],
  Diag: [[tf.diag, [3]]],
  FlipLeftRight: [[tf.image.flipLeftRight, [1, 2, 3, 1]]],
  _FusedMatMul: each([['linear', 'relu'], BOTH], (activation, transposeB) => [
    (a, b, bias) => tf.fused.matMul({ a, b, bias, transposeB, activation }),
    [2, 2, 2],
    [2, 2],
    [2],
  ]),
  FusedConv2D: fusedConvolution(tf.fused.conv2d, 1),
  FusedDepthwiseConv2D: fusedConvolution(tf.fused.depthwiseConv2d, 2),
  cumsumOnNegativeAxes: [-1, -2].map((axis) => [(x) => tf.cumsum(x, axis), [2, 2, 2]]),
  matMulWithBothBroadcast: [[tf.matMul, [2, 1, 1, 2], [3, 2, 2]]],
  logSigmoid: unary(tf.logSigmoid),
  softmaxCrossEntropy: [[tf.losses.softmaxCrossEntropy, [2, 3], [2, 3]]],
  logSumExp: [[(x) => tf.logSumExp(x, -1), [2, 3]]],
  norm: ['euclidean', 1, Infinity].map((order) => [(x) => tf.norm(x, order, 0), [3, 2]]),
  pool: [[(x) => tf.pool(x, 2, 'avg', 'same', 2), IMAGE]],
};

/** Uses whose gradient is refused. */
export const REFUSED = {
  ComplexAbs: (x) => tf.abs(tf.mul(tf.cast(x, 'complex64'), tf.complex(0, 1))),
};
