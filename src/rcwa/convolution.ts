import tf from '../backends/tfjs.cjs';
import type { Grid } from '../geometry/grid.js';
import { combine, reciprocal, take, type Complex, type Weight } from '../linalg/complex.js';
import { columnsOf, inverse, matMul } from '../linalg/dense.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Harmonics } from './harmonics.js';
import type { ScalarBasis } from './sectors.js';

export const FACTORIZATIONS = ['li', 'laurent'] as const;
export type Factorization = (typeof FACTORIZATIONS)[number];

/**
 * A convolution matrix, as the table of its distinct entries: [points, along x, along y, 2]. Along an axis with
 * Laurent's rule an entry depends on the difference of two orders, and along `inverseAxis` on both.
 */
export type Convolution = { table: Complex; inverseAxis?: number };

/** The permittivity that multiplies Ex, Ey and Ez. Every factorisation enters the solver through this record. */
export type Permittivity = Convolution[];

const transpose = (matrix: Complex): Complex => tf.transpose(matrix, [0, 2, 1, 3]);

/**
 * The inverse rule along the grid's columns, strip by strip, and then Laurent's rule across the strips.
 * Li, JOSA A 14, 2758 (1997).
 */
function inverseRule(permittivity: Complex, [along, across]: Complex[]): Complex {
  const coefficients = matMul(transpose(reciprocal(permittivity)), along);
  const [points, strips] = coefficients.shape;
  const size = (columnsOf(along) + 1) / 2;
  const toeplitz = new Int32Array(size * size).map((_, k) => Math.floor(k / size) - (k % size) + size - 1);
  const matrices = take(tf.reshape(coefficients, [points * strips, -1, 2]), toeplitz, [size, size]);
  const inverted = inverse(
    matrices,
    'the inverse rule is singular for this pattern; add some loss or change the orders',
  );
  return matMul(transpose(tf.reshape(inverted, [points, strips, size * size, 2])), across);
}

/** The grid's transforms must reach twice the highest orders. */
export function factorize({ permittivity, transforms }: Grid, factorization: Factorization): Permittivity {
  return scoped(() => {
    const [alongX, alongY] = transforms;
    const laurent = { table: matMul(matMul(transpose(alongX), permittivity), alongY) };
    // Along an axis without edges the two rules are the same.
    const [edgesX, edgesY] = [1, 2].map((axis) => factorization === 'li' && permittivity.shape[axis] > 1);
    return [
      edgesX ? { table: inverseRule(permittivity, [alongX, alongY]), inverseAxis: 0 } : laurent,
      edgesY ? { table: transpose(inverseRule(transpose(permittivity), [alongY, alongX])), inverseAxis: 1 } : laurent,
      laurent,
    ];
  });
}

function tableIndices(harmonics: Harmonics, rows: Int32Array, columns: Int32Array, inverseAxis?: number): Int32Array {
  // An entry's place in the table is a part that depends on its row plus a part that depends on its column.
  const [x, y] = harmonics.extent.map((highest, axis) =>
    axis === inverseAxis
      ? {
          length: (2 * highest + 1) ** 2,
          row: (m: number) => (m + highest) * (2 * highest + 1),
          column: (m: number) => m + highest,
        }
      : { length: 4 * highest + 1, row: (m: number) => m + highest, column: (m: number) => highest - m },
  );
  const part = (places: Int32Array, side: 'row' | 'column'): Int32Array =>
    places.map((place) =>
      place < 0 ? -1 : x[side](harmonics.orders[place][0]) * y.length + y[side](harmonics.orders[place][1]),
    );
  const [ofRow, ofColumn] = [part(rows, 'row'), part(columns, 'column')];
  const indices = new Int32Array(rows.length * columns.length);
  for (let i = 0, k = 0; i < rows.length; i++) {
    for (let j = 0; j < columns.length; j++) indices[k++] = ofColumn[j] < 0 ? -1 : ofRow[i] + ofColumn[j];
  }
  return indices;
}

/** The matrix on fields of one parity: each column is the signed sum over a harmonic's mirror images. */
export function convolutionMatrix(
  { table, inverseAxis }: Convolution,
  harmonics: Harmonics,
  basis: ScalarBasis,
): Complex {
  const { parity, members, images } = basis;
  const indices = harmonics.remember(`convolution ${parity} ${inverseAxis}`, () =>
    images.map(({ places }) => tableIndices(harmonics, members, places, inverseAxis)),
  );
  return scoped(() => {
    const terms = images.map(({ sign }, k): [Weight, Complex] => [
      sign,
      take(table, indices[k], [members.length, members.length]),
    ]);
    return terms.length === 1 ? terms[0][1] : combine(terms);
  });
}

/** Deviations below this fraction of the largest entry are rounding. */
const ROUNDING = 2e-14;

const known = new WeakMap<Permittivity, Symmetries>();

type Symmetries = { mirrors: boolean[]; real: boolean };

/** Whether the pattern is unchanged by x → −x and by y → −y, and whether its matrices are real. */
export function symmetriesOf(permittivity: Permittivity): Symmetries {
  if (known.has(permittivity)) return known.get(permittivity)!;
  const holds = [true, true, true];
  for (const { table } of new Set(permittivity)) {
    const [points, rows, columns] = table.shape;
    const values = valuesOf(table);
    const distance = (a: number, b: number): number =>
      Math.abs(values[a] - values[b]) + Math.abs(values[a + 1] - values[b + 1]);
    for (let point = 0; point < points; point++) {
      const at = (i: number, j: number): number => 2 * ((point * rows + i) * columns + j);
      let [largest, mirrorX, mirrorY, imaginary] = [0, 0, 0, 0];
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) {
          const k = at(i, j);
          largest = Math.max(largest, Math.abs(values[k]) + Math.abs(values[k + 1]));
          mirrorX = Math.max(mirrorX, distance(k, at(rows - 1 - i, j)));
          mirrorY = Math.max(mirrorY, distance(k, at(i, columns - 1 - j)));
          imaginary = Math.max(imaginary, Math.abs(values[k + 1]));
        }
      }
      [mirrorX, mirrorY, imaginary].forEach((deviation, k) => (holds[k] &&= deviation <= ROUNDING * largest));
    }
  }
  return known.set(permittivity, { mirrors: holds.slice(0, 2), real: holds[2] }).get(permittivity)!;
}
