import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { kernelSet } from '#src/backends/selection.js';
import 'littrow';

const kernels = kernelSet();

const SIZES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 16, 17, 31, 33, 62, 70];
const BOTH = [false, true];
const GUARD = 12345.5;

let seed = 1;
test.before.each(() => {
  seed = 1;
});

/** Uniform in (−1, 1), from the Lehmer generator. */
function random() {
  seed = (seed * 48271) % 2147483647;
  return (2 * seed) / 2147483647 - 1;
}

const randomDoubles = (length) => new Float64Array(length).map(random);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const distance = (x, y) => largest(x.map((value, index) => value - y[index]));
const assertBelow = (value, limit, label) => assert.ok(value <= limit, `${label}: ${value} is above ${limit}`);

/** A complex matrix from `entry(row, column)`, which gives [re, im]. */
function square(size, entry) {
  const matrix = new Float64Array(2 * size * size);
  for (let index = 0; index < size * size; index++) {
    matrix.set(entry(Math.floor(index / size), index % size), 2 * index);
  }
  return matrix;
}

const identity = (size) => square(size, (i, j) => [Number(i === j), 0]);
const cyclicShift = (size) => square(size, (i, j) => [Number(i === (j + 1) % size), 0]);

/** A copy in shared memory at an odd offset, between guard values. */
function viewOf(values) {
  const data = new Float64Array(new SharedArrayBuffer(8 * (values.length + 6))).fill(GUARD);
  data.set(values, 3);
  return { data, offset: 3 };
}

const outputView = (length) => viewOf(new Float64Array(length).fill(NaN));

function contents({ data }) {
  assert.ok(
    [...data.slice(0, 3), ...data.slice(-3)].every((value) => value === GUARD),
    'wrote outside the view',
  );
  return data.slice(3, -3);
}

/** `parts` is the number of doubles in an entry. */
function naiveProduct({ rows, inner, columns, adjointA = false, adjointB = false }, a, b, parts = 2) {
  const c = new Float64Array(parts * rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const aAt = parts * (adjointA ? k * rows + i : i * inner + k);
      for (let j = 0; j < columns; j++) {
        const bAt = parts * (adjointB ? j * inner + k : k * columns + j);
        const cAt = parts * (i * columns + j);
        c[cAt] += a[aAt] * b[bAt];
        if (parts === 1) continue;
        const aIm = adjointA ? -a[aAt + 1] : a[aAt + 1];
        const bIm = adjointB ? -b[bAt + 1] : b[bAt + 1];
        c[cAt] -= aIm * bIm;
        c[cAt + 1] += a[aAt] * bIm + aIm * b[bAt];
      }
    }
  }
  return c;
}

const squareProduct = (size, a, b) => naiveProduct({ rows: size, inner: size, columns: size }, a, b);

function factored(size, a) {
  const lu = viewOf([...a, ...new Array(2 * size).fill(NaN)]);
  const isRegular = kernels.factor(size, lu);
  contents(lu);
  return isRegular ? lu : undefined;
}

function inverse(size, a) {
  const x = viewOf(identity(size));
  kernels.solve({ size, count: size, side: 'left', adjoint: false }, factored(size, a), x);
  return contents(x);
}

function checkSolves(size, a, counts) {
  const lu = factored(size, a);
  assert.ok(lu, `size ${size} is regular`);
  for (const count of counts) {
    for (const side of ['left', 'right']) {
      for (const adjoint of BOTH) {
        const shape = { size, count, side, adjoint };
        const b = randomDoubles(2 * size * count);
        const view = viewOf(b);
        kernels.solve(shape, lu, view);
        const x = contents(view);
        const restored =
          side === 'left'
            ? naiveProduct({ rows: size, inner: size, columns: count, adjointA: adjoint }, a, x)
            : naiveProduct({ rows: count, inner: size, columns: size, adjointB: adjoint }, x, a);
        assertBelow(distance(restored, b) / (largest(a) * largest(x)), 4e-15 * size, JSON.stringify(shape));
      }
    }
  }
}

/** Checks A·V = V·Λ and the lengths of the columns, and returns both. */
function checkEig(size, a) {
  const views = [viewOf(a), outputView(2 * size), outputView(2 * size * size)];
  assert.is(kernels.eig(size, ...views), true, `size ${size} converges`);
  const [input, values, vectors] = views.map(contents);
  assert.is(distance(input, a), 0);
  const diagonal = square(size, (i, j) => (i === j ? values.subarray(2 * i, 2 * i + 2) : [0, 0]));
  const residual = distance(squareProduct(size, a, vectors), squareProduct(size, vectors, diagonal));
  assertBelow(residual, 1e-14 * size * largest(a), `residual at size ${size}`);
  for (let column = 0; column < size; column++) {
    const entries = vectors.filter((_, index) => (index >> 1) % size === column);
    assertBelow(Math.abs(Math.hypot(...entries) - 1), 1e-13, `length at size ${size}`);
  }
  return { values, vectors };
}

function checkIndependentEigenvectors(size, a) {
  assertBelow(largest(inverse(size, checkEig(size, a).vectors)), 1e4, `inverse of the vectors at size ${size}`);
}

for (const [method, parts] of [
  ['multiply', 2],
  ['multiplyReal', 1],
]) {
  test(`${method} matches a naive product for every adjoint combination`, () => {
    const small = [1, 2, 3, 4, 5, 11];
    const shapes = [
      ...SIZES.map((size) => [size, size, size]),
      ...small.flatMap((rows) => small.flatMap((inner) => small.map((columns) => [rows, inner, columns]))),
      ...[1, 2, 4, 7].flatMap((thin) => [
        [thin, 201, 69],
        [69, 201, thin],
        [69, thin, 67],
        [thin, 9, 775],
        [775, 9, thin],
      ]),
      [67, 389, 21],
    ];
    for (const [rows, inner, columns] of shapes) {
      const a = randomDoubles(parts * rows * inner);
      const b = randomDoubles(parts * inner * columns);
      for (const adjointA of BOTH) {
        for (const adjointB of BOTH) {
          const shape = { rows, inner, columns, adjointA, adjointB };
          const c = outputView(parts * rows * columns);
          kernels[method](shape, viewOf(a), viewOf(b), c);
          assertBelow(distance(contents(c), naiveProduct(shape, a, b, parts)), 1e-15 * inner, JSON.stringify(shape));
        }
      }
    }
  });
}

test('solve leaves a small residual on both sides, plain and adjoint', () => {
  for (const size of SIZES) checkSolves(size, randomDoubles(2 * size * size), [1, 2, 3, 4, 5, size]);
});

test('solve works above the blocking sizes', () => {
  checkSolves(397, randomDoubles(2 * 397 * 397), [1, 6]);
  checkSolves(11, randomDoubles(2 * 11 * 11), [775]);
});

test('factor pivots around zero and tiny diagonals', () => {
  for (const size of [2, 3, 9, 33]) {
    checkSolves(size, cyclicShift(size), [3]);
    checkSolves(
      size,
      square(size, (i, j) => (i === j ? [1e-18, 0] : [0, random()])),
      [3],
    );
  }
});

test('factor reports a zero pivot', () => {
  for (const size of [1, 2, 5, 33]) {
    for (const zero of [0, size >> 1, size - 1]) {
      assert.not.ok(
        factored(
          size,
          square(size, (i, j) => (j === zero ? [0, 0] : [random(), random()])),
        ),
      );
      assert.not.ok(
        factored(
          size,
          square(size, (i) => (i === zero ? [0, 0] : [random(), random()])),
        ),
      );
    }
  }
  assert.not.ok(
    factored(
      6,
      square(6, () => [1, 0]),
    ),
  );
});

test('solve and eig work where the squares of the entries overflow or underflow', () => {
  for (const scale of [1e-200, 1e200]) {
    const a = randomDoubles(2 * 9 * 9).map((value) => value * scale);
    checkSolves(9, a, [2]);
    checkEig(9, a);
  }
});

test('eig decomposes random complex and real matrices', () => {
  for (const size of SIZES) {
    checkIndependentEigenvectors(size, randomDoubles(2 * size * size));
    checkIndependentEigenvectors(
      size,
      square(size, () => [random(), 0]),
    );
  }
});

test('eig converges on cyclic permutations, where the usual shift stalls', () => {
  for (const size of [2, 3, 4, 8, 31]) checkIndependentEigenvectors(size, cyclicShift(size));
});

test('eig gives independent vectors for zero, diagonal and noisy scalar matrices', () => {
  for (const size of [1, 2, 7, 31]) {
    checkIndependentEigenvectors(size, new Float64Array(2 * size * size));
    checkIndependentEigenvectors(
      size,
      square(size, (i, j) => [i === j ? i % 3 : 0, 0]),
    );
    for (const noise of [0, 1e-18, 1e-16, 1e-15, 1e-14]) {
      const a = square(size, (i, j) => [
        (i === j ? 2.25 : 0) + noise * random(),
        (i === j ? 0.5 : 0) + noise * random(),
      ]);
      checkIndependentEigenvectors(size, a);
    }
  }
});

test('eig finds repeated eigenvalues of a dense matrix, with their multiplicities', () => {
  const size = 30;
  const basis = randomDoubles(2 * size * size);
  const diagonal = square(size, (i, j) => [i === j ? 1 + (i % 3) : 0, 0]);
  const a = squareProduct(size, squareProduct(size, basis, diagonal), inverse(size, basis));
  checkIndependentEigenvectors(size, a);
  const realParts = checkEig(size, a).values.filter((_, index) => index % 2 === 0);
  realParts.sort().forEach((value, index) => assertBelow(Math.abs(value - 1 - Math.floor(index / 10)), 1e-11, 'value'));
});

test('eig stays finite on defective matrices', () => {
  for (const value of [0, 2]) {
    checkEig(
      40,
      square(40, (i, j) => [i === j ? value : Number(j === i + 1), 0]),
    );
    checkEig(
      40,
      square(40, (i, j) => [i === j ? value : Number(i === j + 1), 0]),
    );
  }
});

test('non-finite input fails eig, and spoils no later call', () => {
  for (const bad of [NaN, Infinity]) {
    const a = randomDoubles(2 * 9 * 9);
    a[40] = bad;
    assert.is(kernels.eig(9, viewOf(a), outputView(18), outputView(162)), false);
    if (factored(9, a)) inverse(9, a);
    checkIndependentEigenvectors(7, randomDoubles(2 * 7 * 7));
  }
});

test.run();
