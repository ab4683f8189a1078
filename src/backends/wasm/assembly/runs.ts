// The O(n²) loops of `Runs`, as a module of their own that works in place on the memory that holds the tensors.
// Arguments are byte addresses, and counts of complex entries unless they say otherwise.
import { im, re, reciprocal, splitIm, splitRe, swapParts, times, timesSplit } from './complex';

const COMPLEX: usize = 16;
const INDEX: usize = 4;

export function setScaled(y: usize, x: usize, count: usize, real: f64, imaginary: f64): void {
  const factorRe = f64x2.splat(real);
  const factorIm = f64x2(-imaginary, imaginary);
  for (const end = y + count * COMPLEX; y != end; y += COMPLEX, x += COMPLEX) {
    v128.store(y, timesSplit(v128.load(x), factorRe, factorIm));
  }
}

export function addScaled(y: usize, x: usize, count: usize, real: f64, imaginary: f64): void {
  const factorRe = f64x2.splat(real);
  const factorIm = f64x2(-imaginary, imaginary);
  for (const end = y + count * COMPLEX; y != end; y += COMPLEX, x += COMPLEX) {
    v128.store(y, f64x2.add(v128.load(y), timesSplit(v128.load(x), factorRe, factorIm)));
  }
}

export function addTwo(y: usize, keep: bool, x: usize, a: f64, z: usize, b: f64, count: usize): void {
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  for (const end = y + count * COMPLEX; y != end; y += COMPLEX, x += COMPLEX, z += COMPLEX) {
    const sum = f64x2.add(f64x2.mul(v128.load(x), first), f64x2.mul(v128.load(z), second));
    v128.store(y, keep ? f64x2.add(v128.load(y), sum) : sum);
  }
}

export function sumOfModuli(x: usize, count: usize): f64 {
  let sums = f64x2.splat(0);
  for (const end = x + count * COMPLEX; x != end; x += COMPLEX) sums = f64x2.add(sums, f64x2.abs(v128.load(x)));
  return re(sums) + im(sums);
}

/** The steps and the width count doubles. */
export function copyRows(y: usize, stepY: usize, x: usize, stepX: usize, rows: usize, width: usize): void {
  const pairs = (width >> 1) * COMPLEX;
  for (; rows > 0; rows--, y += 8 * stepY, x += 8 * stepX) {
    for (let at: usize = 0; at != pairs; at += COMPLEX) v128.store(y + at, v128.load(x + at));
    if (width & 1) store<f64>(y + pairs, load<f64>(x + pairs));
  }
}

export function gather(y: usize, x: usize, places: usize, count: usize): void {
  for (const end = y + count * COMPLEX; y != end; y += COMPLEX, places += INDEX) {
    const place = load<i32>(places);
    v128.store(y, place < 0 ? f64x2.splat(0) : v128.load(x + <usize>place * COMPLEX));
  }
}

export function scatter(y: usize, x: usize, places: usize, count: usize): void {
  for (const end = x + count * COMPLEX; x != end; x += COMPLEX, places += INDEX) {
    const place = load<i32>(places);
    if (place < 0) continue;
    const target = y + <usize>place * COMPLEX;
    v128.store(target, f64x2.add(v128.load(target), v128.load(x)));
  }
}

export function addSparse(
  y: usize,
  x: usize,
  values: usize,
  into: usize,
  from: usize,
  entries: usize,
  sign: f64,
  width: usize,
  first: usize,
  end: usize,
): void {
  const signs = f64x2.splat(sign);
  const bytes = width * COMPLEX;
  for (; entries > 0; entries--, values += COMPLEX, into += INDEX, from += INDEX) {
    const line = <usize>load<i32>(into);
    if (line < first || line >= end) continue;
    const value = v128.load(values);
    const factorRe = splitRe(value);
    const factorIm = f64x2.mul(splitIm(value), signs);
    const target = y + line * bytes;
    const source = x + <usize>load<i32>(from) * bytes;
    for (let at: usize = 0; at != bytes; at += COMPLEX) {
      v128.store(
        target + at,
        f64x2.add(v128.load(target + at), timesSplit(v128.load(source + at), factorRe, factorIm)),
      );
    }
  }
}

/** y += x·S on `lines` rows, whose lengths are `widthY` and `widthX`. */
export function addSparseRight(
  y: usize,
  x: usize,
  values: usize,
  into: usize,
  from: usize,
  entries: usize,
  sign: f64,
  lines: usize,
  widthY: usize,
  widthX: usize,
): void {
  const signs = f64x2.splat(sign);
  const stepY = widthY * COMPLEX;
  const stepX = widthX * COMPLEX;
  for (; entries > 0; entries--, values += COMPLEX, into += INDEX, from += INDEX) {
    const value = v128.load(values);
    const factorRe = splitRe(value);
    const factorIm = f64x2.mul(splitIm(value), signs);
    let target = y + <usize>load<i32>(into) * COMPLEX;
    let source = x + <usize>load<i32>(from) * COMPLEX;
    for (const end = target + lines * stepY; target != end; target += stepY, source += stepX) {
      v128.store(target, f64x2.add(v128.load(target), timesSplit(v128.load(source), factorRe, factorIm)));
    }
  }
}

/** In each of `lines` lines, swaps item i with item pivots[i], for `size` items of `width` entries. */
export function interchange(y: usize, pivots: usize, size: usize, lines: usize, width: usize, forward: bool): void {
  const bytes = width * COMPLEX;
  for (; lines > 0; lines--, y += size * bytes) {
    for (let step: usize = 0; step < size; step++) {
      const i = forward ? step : size - 1 - step;
      const j = <usize>load<f64>(pivots + 8 * i);
      if (i == j) continue;
      for (let p = y + i * bytes, q = y + j * bytes, end = p + bytes; p != end; p += COMPLEX, q += COMPLEX) {
        const held = v128.load(p);
        v128.store(p, v128.load(q));
        v128.store(q, held);
      }
    }
  }
}

/** Σ a·conj(b), stored at `y` with its imaginary part times `sign`. */
export function dot(y: usize, a: usize, stepA: usize, b: usize, stepB: usize, count: usize, sign: f64): void {
  let straight = f64x2.splat(0);
  let crossed = straight;
  for (; count > 0; count--, a += 8 * stepA, b += 8 * stepB) {
    straight = f64x2.add(straight, f64x2.mul(v128.load(a), v128.load(b)));
    crossed = f64x2.add(crossed, f64x2.mul(v128.load(a), swapParts(v128.load(b))));
  }
  v128.store(y, f64x2(re(straight) + im(straight), sign * (im(crossed) - re(crossed))));
}

/** Y = A·X for A [rows, inner] and X [inner, columns], two columns at a time. */
export function thinProduct(y: usize, a: usize, x: usize, rows: usize, inner: usize, columns: usize): void {
  const stride = columns * COMPLEX;
  for (; rows > 0; rows--, a += inner * COMPLEX, y += stride) {
    const end = a + inner * COMPLEX;
    for (let column: usize = 0; column < stride; column += 2 * COMPLEX) {
      if (column + COMPLEX == stride) {
        v128.store(y + column, innerProduct(inner, a, x + column, stride));
      } else {
        // The real and the imaginary part of A each times X; they are crossed once, at the end.
        let byRe = f64x2.splat(0);
        let byIm = byRe;
        let nextByRe = byRe;
        let nextByIm = byRe;
        for (let p = a, q = x + column; p != end; p += COMPLEX, q += stride) {
          const real = v128.load64_splat(p);
          const imaginary = v128.load64_splat(p, 8);
          const first = v128.load(q);
          const second = v128.load(q, 16);
          byRe = f64x2.add(byRe, f64x2.mul(real, first));
          byIm = f64x2.add(byIm, f64x2.mul(imaginary, first));
          nextByRe = f64x2.add(nextByRe, f64x2.mul(real, second));
          nextByIm = f64x2.add(nextByIm, f64x2.mul(imaginary, second));
        }
        v128.store(y + column, cross(nextByRe, nextByIm), 16);
        v128.store(y + column, cross(byRe, byIm));
      }
    }
  }
}

function cross(byRe: v128, byIm: v128): v128 {
  return f64x2.add(byRe, f64x2.mul(swapParts(byIm), f64x2(-1, 1)));
}

/** Σ aₖ·xₖ, with `stride` bytes between the entries of x. */
function innerProduct(count: usize, a: usize, x: usize, stride: usize): v128 {
  let byRe = f64x2.splat(0);
  let byIm = byRe;
  for (const end = a + count * COMPLEX; a != end; a += COMPLEX, x += stride) {
    byRe = f64x2.add(byRe, f64x2.mul(v128.load64_splat(a), v128.load(x)));
    byIm = f64x2.add(byIm, f64x2.mul(v128.load64_splat(a, 8), v128.load(x)));
  }
  return cross(byRe, byIm);
}

/** Solves Uᵀ·Lᵀ·Y = Y in place, for LAPACK's column-major factors, which row by row are Uᵀ and then Lᵀ. */
export function substitute(y: usize, lu: usize, size: usize, columns: usize): void {
  const stride = columns * COMPLEX;
  for (let row: usize = 0; row < size; row++) {
    const start = lu + row * size * COMPLEX;
    const pivot = reciprocal(v128.load(start + row * COMPLEX));
    for (let top = y; top != y + stride; top += COMPLEX) {
      const entry = top + row * stride;
      v128.store(entry, times(f64x2.sub(v128.load(entry), innerProduct(row, start, top, stride)), pivot));
    }
  }
  for (let row = size - 1; row > 0; row--) {
    const start = lu + ((row - 1) * size + row) * COMPLEX;
    for (let entry = y + (row - 1) * stride; entry != y + row * stride; entry += COMPLEX) {
      v128.store(entry, f64x2.sub(v128.load(entry), innerProduct(size - row, start, entry + stride, stride)));
    }
  }
}
