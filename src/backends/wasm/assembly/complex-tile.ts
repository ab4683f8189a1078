// The register tile of the complex product: one row of C by four columns. Its 8 sums, 6 operands and one temporary
// take the 15 vector registers that V8 allocates on x64.
import { swapParts } from './complex';
import { COMPLEX } from './workspace';

export const TILE_COLUMNS: usize = 4;

/** Flags of a product. Without ACCUMULATE, it overwrites C. */
export const CONJUGATE_A: u32 = 1;
export const CONJUGATE_B: u32 = 2;
export const ACCUMULATE: u32 = 4;
export const NEGATE: u32 = 8;

const SIGNS: usize = memory.data(32, 16);

/**
 * The tile sums P = Σ re(a)·b and Q = Σ im(a)·b. The product is P + iQ up to the sign of each part, so conjugation
 * and negation cost nothing in the inner loop. The signs wait in memory, to leave the registers free.
 */
export function setSigns(flags: u32): void {
  const sign: f64 = flags & NEGATE ? -1 : 1;
  const signA: f64 = flags & CONJUGATE_A ? -1 : 1;
  const signB: f64 = flags & CONJUGATE_B ? -1 : 1;
  v128.store(SIGNS, f64x2(sign, sign * signB));
  v128.store(SIGNS, f64x2(-sign * signA * signB, sign * signA), 16);
}

function storeEntry(c: usize, p: v128, q: v128, accumulate: bool): void {
  const product = f64x2.add(f64x2.mul(p, v128.load(SIGNS)), f64x2.mul(swapParts(q), v128.load(SIGNS, 16)));
  v128.store(c, accumulate ? f64x2.add(v128.load(c), product) : product);
}

/**
 * C [rows, columns ≤ 4] from A [rows, inner] and a panel of B. `Packed` is `bool` for a packed panel, whose strides
 * are then constants, and `usize` for one read in place: a type argument makes the compiler emit both versions.
 */
export function multiplyPanel<Packed>(
  rows: usize,
  inner: usize,
  columns: usize,
  a: usize,
  aDown: usize,
  aAcross: usize,
  b: usize,
  bDown: usize,
  bAcross: usize,
  c: usize,
  cDown: usize,
  cAcross: usize,
  accumulate: bool,
): void {
  // A narrow panel repeats its last column, and the surplus sums are dropped.
  const second = min<usize>(1, columns - 1) * bAcross;
  const third = min<usize>(2, columns - 1) * bAcross;
  const fourth = min<usize>(3, columns - 1) * bAcross;
  const bStep = isBoolean<Packed>() ? TILE_COLUMNS * COMPLEX : bDown;
  const bEnd = b + inner * bStep;

  for (; rows > 0; rows--, a += aDown, c += cDown) {
    let p0 = f64x2.splat(0);
    let p1 = p0;
    let p2 = p0;
    let p3 = p0;
    let q0 = p0;
    let q1 = p0;
    let q2 = p0;
    let q3 = p0;
    let aAt = a;
    let bAt = b;
    do {
      const aRe = v128.load64_splat(aAt);
      const aIm = v128.load64_splat(aAt, 8);
      const b0 = v128.load(bAt);
      const b1 = isBoolean<Packed>() ? v128.load(bAt, 16) : v128.load(bAt + second);
      const b2 = isBoolean<Packed>() ? v128.load(bAt, 32) : v128.load(bAt + third);
      const b3 = isBoolean<Packed>() ? v128.load(bAt, 48) : v128.load(bAt + fourth);
      p0 = f64x2.add(p0, f64x2.mul(aRe, b0));
      q0 = f64x2.add(q0, f64x2.mul(aIm, b0));
      p1 = f64x2.add(p1, f64x2.mul(aRe, b1));
      q1 = f64x2.add(q1, f64x2.mul(aIm, b1));
      p2 = f64x2.add(p2, f64x2.mul(aRe, b2));
      q2 = f64x2.add(q2, f64x2.mul(aIm, b2));
      p3 = f64x2.add(p3, f64x2.mul(aRe, b3));
      q3 = f64x2.add(q3, f64x2.mul(aIm, b3));
      aAt += aAcross;
      bAt += bStep;
    } while (bAt != bEnd);

    storeEntry(c, p0, q0, accumulate);
    if (columns > 1) storeEntry(c + cAcross, p1, q1, accumulate);
    if (columns > 2) storeEntry(c + 2 * cAcross, p2, q2, accumulate);
    if (columns > 3) storeEntry(c + 3 * cAcross, p3, q3, accumulate);
  }
}
