// The cache-blocked real product, on 4 × 4 register tiles.
import { BLOCK_COLUMNS, BLOCK_INNER, BLOCK_ROWS, PACKED_A, PACKED_B, REAL } from './workspace';

const TILE: usize = 4;

/** Copies `lines` rows of A or columns of B into panels [inner, 4]. The surplus of the last repeats the last line. */
function pack(lines: usize, inner: usize, matrix: usize, lineStride: usize, innerStride: usize, target: usize): void {
  for (let line: usize = 0; line < lines; line += TILE) {
    const last = lines - 1 - line;
    const second = min<usize>(1, last) * lineStride;
    const third = min<usize>(2, last) * lineStride;
    const fourth = min<usize>(3, last) * lineStride;
    let source = matrix + line * lineStride;
    for (let k = inner; k > 0; k--, source += innerStride, target += TILE * REAL) {
      store<f64>(target, load<f64>(source));
      store<f64>(target, load<f64>(source + second), 8);
      store<f64>(target, load<f64>(source + third), 16);
      store<f64>(target, load<f64>(source + fourth), 24);
    }
  }
}

function addPair(c: usize, pair: v128): void {
  v128.store(c, f64x2.add(v128.load(c), pair));
}

function addFirst(c: usize, pair: v128): void {
  store<f64>(c, load<f64>(c) + f64x2.extract_lane(pair, 0));
}

function addRow(c: usize, columns: usize, left: v128, right: v128): void {
  if (columns > 1) addPair(c, left);
  else addFirst(c, left);
  if (columns > 3) addPair(c + 16, right);
  else if (columns > 2) addFirst(c + 16, right);
}

/** C [rows ≤ 4, columns ≤ 4] += the product of two packed panels. */
function addTile(rows: usize, inner: usize, columns: usize, a: usize, b: usize, c: usize, cDown: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const bEnd = b + inner * TILE * REAL;
  do {
    const bLeft = v128.load(b);
    const bRight = v128.load(b, 16);
    const a0 = v128.load64_splat(a);
    const a1 = v128.load64_splat(a, 8);
    const a2 = v128.load64_splat(a, 16);
    const a3 = v128.load64_splat(a, 24);
    left0 = f64x2.add(left0, f64x2.mul(a0, bLeft));
    right0 = f64x2.add(right0, f64x2.mul(a0, bRight));
    left1 = f64x2.add(left1, f64x2.mul(a1, bLeft));
    right1 = f64x2.add(right1, f64x2.mul(a1, bRight));
    left2 = f64x2.add(left2, f64x2.mul(a2, bLeft));
    right2 = f64x2.add(right2, f64x2.mul(a2, bRight));
    left3 = f64x2.add(left3, f64x2.mul(a3, bLeft));
    right3 = f64x2.add(right3, f64x2.mul(a3, bRight));
    a += TILE * REAL;
    b += TILE * REAL;
  } while (b != bEnd);

  addRow(c, columns, left0, right0);
  if (rows > 1) addRow(c + cDown, columns, left1, right1);
  if (rows > 2) addRow(c + 2 * cDown, columns, left2, right2);
  if (rows > 3) addRow(c + 3 * cDown, columns, left3, right3);
}

/** y [rows] += M [rows, inner] · x, reading M once in memory order. One stride of M is a single entry. */
function addMatrixVector(rows: usize, inner: usize, m: usize, down: usize, across: usize, x: usize, y: usize): void {
  if (across == REAL) {
    const paired = (inner & ~1) * REAL;
    for (; rows > 0; rows--, m += down, y += REAL) {
      let sums = f64x2.splat(0);
      for (let at: usize = 0; at < paired; at += 16) {
        sums = f64x2.add(sums, f64x2.mul(v128.load(m + at), v128.load(x + at)));
      }
      const rest = inner & 1 ? load<f64>(m + paired) * load<f64>(x + paired) : 0;
      store<f64>(y, load<f64>(y) + f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + rest);
    }
  } else {
    const paired = (rows & ~1) * REAL;
    for (; inner > 0; inner--, m += across, x += REAL) {
      const factor = v128.load64_splat(x);
      for (let at: usize = 0; at < paired; at += 16) addPair(y + at, f64x2.mul(v128.load(m + at), factor));
      if (rows & 1) addFirst(y + paired, f64x2.mul(v128.load64_splat(m + paired), factor));
    }
  }
}

/** C = op(A)·op(B) for matrices without gaps between rows. */
export function multiplyReal(
  rows: usize,
  inner: usize,
  columns: usize,
  transposeA: bool,
  transposeB: bool,
  a: usize,
  b: usize,
  c: usize,
): void {
  const aDown = transposeA ? REAL : inner * REAL;
  const aAcross = transposeA ? rows * REAL : REAL;
  const bDown = transposeB ? REAL : columns * REAL;
  const bAcross = transposeB ? inner * REAL : REAL;
  const cDown = columns * REAL;
  memory.fill(c, 0, rows * cDown);
  if (columns == 1) return addMatrixVector(rows, inner, a, aDown, aAcross, b, c);
  if (rows == 1) return addMatrixVector(columns, inner, b, bAcross, bDown, a, c);

  for (let left: usize = 0; left < columns; left += BLOCK_COLUMNS) {
    const width = min(BLOCK_COLUMNS, columns - left);
    for (let k: usize = 0; k < inner; k += BLOCK_INNER) {
      const depth = min(BLOCK_INNER, inner - k);
      pack(width, depth, b + k * bDown + left * bAcross, bAcross, bDown, PACKED_B);
      for (let top: usize = 0; top < rows; top += BLOCK_ROWS) {
        const height = min(BLOCK_ROWS, rows - top);
        pack(height, depth, a + top * aDown + k * aAcross, aDown, aAcross, PACKED_A);
        for (let column: usize = 0; column < width; column += TILE) {
          const bPanel = PACKED_B + column * depth * REAL;
          for (let row: usize = 0; row < height; row += TILE) {
            const out = c + (top + row) * cDown + (left + column) * REAL;
            addTile(height - row, depth, width - column, PACKED_A + row * depth * REAL, bPanel, out, cDown);
          }
        }
      }
    }
  }
}
