// Householder reduction A = Z·H·Zᴴ. Z is kept transposed, so that every update of it runs along rows.
import { conjugate, modulus, scale } from './complex';
import { addMultiple, dot, norm, scaleVector } from './vector';
import { COMPLEX } from './workspace';

/** Entries below this count as zero in a matrix scaled to about 1. Its square does not underflow. */
export const NEGLIGIBLE: f64 = 1e-140;

/** M [rows, length] ← M·(I − u·uᴴ) */
function reflectRows(rows: usize, length: usize, m: usize, down: usize, u: usize, uConjugate: usize): void {
  for (; rows > 0; rows--, m += down) addMultiple(length, f64x2.neg(dot(length, m, u)), uConjugate, m);
}

/** M [length, columns] ← (I − u·uᴴ)·M, with `sums` as scratch. */
function reflectColumns(
  length: usize,
  columns: usize,
  m: usize,
  down: usize,
  u: usize,
  uConjugate: usize,
  sums: usize,
): void {
  memory.fill(sums, 0, columns * COMPLEX);
  for (let i: usize = 0; i < length; i++) addMultiple(columns, v128.load(uConjugate + i * COMPLEX), m + i * down, sums);
  for (let i: usize = 0; i < length; i++) {
    addMultiple(columns, f64x2.neg(v128.load(u + i * COMPLEX)), sums, m + i * down);
  }
}

/** Clears a column below its first entry, and writes the u that does it: |u|² = 2. False if none is needed. */
function makeReflector(length: usize, column: usize, down: usize, u: usize): bool {
  const head = v128.load(column);
  for (let i: usize = 1; i < length; i++) {
    v128.store(u + i * COMPLEX, v128.load(column + i * down));
    v128.store(column + i * down, f64x2.splat(0));
  }
  v128.store(u, f64x2.splat(0));
  if (norm(length, u) < NEGLIGIBLE) return false;

  v128.store(u, head);
  const columnNorm = norm(length, u);
  const headSize = modulus(head);
  // Reflecting away from the first entry avoids cancellation.
  const phase = headSize > NEGLIGIBLE * NEGLIGIBLE ? scale(head, 1 / headSize) : f64x2(1, 0);
  v128.store(column, scale(phase, -columnNorm));
  v128.store(u, scale(phase, columnNorm + headSize));
  scaleVector(length, 1 / sqrt(columnNorm * (columnNorm + headSize)), u);
  return true;
}

/** Overwrites `h` with H and `zTransposed` with Zᵀ. `scratch` holds 3·size complex entries. */
export function reduceToHessenberg(size: usize, h: usize, zTransposed: usize, scratch: usize): void {
  const down = size * COMPLEX;
  const u = scratch;
  const uConjugate = scratch + down;
  const sums = scratch + 2 * down;
  memory.fill(zTransposed, 0, size * down);
  for (let i: usize = 0; i < size; i++) store<f64>(zTransposed + i * (down + COMPLEX), 1);

  for (let next: usize = 1; next + 1 < size; next++) {
    const length = size - next;
    const trailing = h + next * (down + COMPLEX);
    if (!makeReflector(length, trailing - COMPLEX, down, u)) continue;
    for (let at: usize = 0; at < length * COMPLEX; at += COMPLEX) {
      v128.store(uConjugate + at, conjugate(v128.load(u + at)));
    }
    reflectColumns(length, length, trailing, down, u, uConjugate, sums);
    reflectRows(size, length, h + next * COMPLEX, down, u, uConjugate);
    // Z ← Z·(I − u·uᴴ) is Zᵀ ← (I − ū·uᵀ)·Zᵀ.
    reflectColumns(length, size, zTransposed + next * down, down, uConjugate, u, sums);
  }
}
