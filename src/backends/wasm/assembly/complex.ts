// A complex number is one f64x2 vector, (re, im).

export const EPSILON: f64 = f64.EPSILON;

export function re(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

export function im(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

export function swapParts(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 0);
}

export function conjugate(z: v128): v128 {
  return f64x2.replace_lane(z, 1, -im(z));
}

export function scale(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

/** (re, re) and (−im, im): the form of a factor that `timesSplit` takes, worked out once before a loop. */
export function splitRe(z: v128): v128 {
  return f64x2.splat(re(z));
}

export function splitIm(z: v128): v128 {
  return f64x2.replace_lane(f64x2.splat(im(z)), 0, -im(z));
}

export function timesSplit(z: v128, factorRe: v128, factorIm: v128): v128 {
  return f64x2.add(f64x2.mul(z, factorRe), f64x2.mul(swapParts(z), factorIm));
}

export function times(z: v128, factor: v128): v128 {
  return timesSplit(z, splitRe(factor), splitIm(factor));
}

/** |re| + |im|, within √2 of the modulus. */
export function magnitude(z: v128): f64 {
  return abs(re(z)) + abs(im(z));
}

/** √(x² + y²), without overflow or underflow in the squares. */
export function hypotenuse(x: f64, y: f64): f64 {
  const larger = max(abs(x), abs(y));
  if (larger == 0) return 0;
  const ratio = min(abs(x), abs(y)) / larger;
  return larger * sqrt(1 + ratio * ratio);
}

export function modulus(z: v128): f64 {
  return hypotenuse(re(z), im(z));
}

/** 1/z, scaled first so that |z|² stays in range. */
export function reciprocal(z: v128): v128 {
  const larger = f64x2.splat(max(abs(re(z)), abs(im(z))));
  const scaled = f64x2.div(z, larger);
  const squares = f64x2.mul(scaled, scaled);
  return f64x2.div(f64x2.div(conjugate(scaled), f64x2.add(squares, swapParts(squares))), larger);
}

/** The root with re ≥ 0. */
export function squareRoot(z: v128): v128 {
  const larger = sqrt(0.5 * (modulus(z) + abs(re(z))));
  if (larger == 0) return f64x2.splat(0);
  const smaller = abs(im(z)) / (2 * larger);
  return re(z) >= 0 ? f64x2(larger, copysign(smaller, im(z))) : f64x2(smaller, copysign(larger, im(z)));
}
