// A = Z·T·Zᴴ with T triangular, T·X = X·Λ by back-substitution, and the eigenvectors are Z·X.
import { EPSILON, magnitude, reciprocal, scale, times } from './complex';
import { complexProduct } from './complex-product';
import { NEGLIGIBLE, reduceToHessenberg } from './hessenberg';
import { reduceToSchur } from './schur';
import { dot, largestPart, norm, scaleVector } from './vector';
import { COMPLEX } from './workspace';

/** A growing eigenvector is scaled back past this, so that neither the next entry nor its norm overflows. */
const RESCALE_ABOVE: f64 = 1e100;

/** Writes the unit eigenvector [size] of T for its diagonal entry `index`. */
function backSubstitute(size: usize, t: usize, index: usize, x: usize): void {
  const diagonalStep = (size + 1) * COMPLEX;
  const value = v128.load(t + index * diagonalStep);
  // Equal eigenvalues are moved apart, as in LAPACK's ztrevc. The factor `size` is within the backward error, and
  // keeps the rounding noise of a large cluster from compounding into nearly parallel vectors.
  const smallestGap = max(f64(size) * EPSILON * magnitude(value), NEGLIGIBLE);
  memory.fill(x, 0, size * COMPLEX);
  store<f64>(x + index * COMPLEX, 1);

  for (let known: usize = 1; known <= index; known++) {
    const row = index - known;
    const diagonal = t + row * diagonalStep;
    const unknown = x + row * COMPLEX;
    const gap = f64x2.sub(value, v128.load(diagonal));
    const sum = dot(known, diagonal + COMPLEX, unknown + COMPLEX);
    const entry = magnitude(gap) < smallestGap ? scale(sum, 1 / smallestGap) : times(sum, reciprocal(gap));
    v128.store(unknown, entry);
    if (magnitude(entry) > RESCALE_ABOVE) scaleVector(known + 1, 1 / magnitude(entry), unknown);
  }
  scaleVector(index + 1, 1 / norm(index + 1, x), x);
}

/** The power of two at or below `value`, limited so that both it and its reciprocal are normal numbers. */
function powerOfTwoNear(value: f64): f64 {
  const exponent = min<u64>(max<u64>(reinterpret<u64>(value) >> 52, 1), 2045);
  return reinterpret<f64>(exponent << 52);
}

/**
 * Writes the eigenvalues and overwrites A with its eigenvectors. `scratch` holds size·(2·size + 3) complex entries.
 * Returns false if A is not finite or the QR iteration does not converge.
 */
export function eig(size: usize, a: usize, values: usize, scratch: usize): bool {
  const down = size * COMPLEX;
  const zTransposed = scratch;
  const xTransposed = scratch + size * down;
  const spare = scratch + 2 * size * down;

  const largest = largestPart(size * size, a);
  if (!isFinite(largest)) return false;
  const unit = powerOfTwoNear(largest);
  scaleVector(size * size, 1 / unit, a);

  reduceToHessenberg(size, a, zTransposed, spare);
  if (!reduceToSchur(size, a, zTransposed, spare)) return false;
  for (let index: usize = 0; index < size; index++) {
    v128.store(values + index * COMPLEX, scale(v128.load(a + index * (down + COMPLEX)), unit));
    backSubstitute(size, a, index, xTransposed + index * down);
  }
  complexProduct(size, size, size, zTransposed, COMPLEX, down, xTransposed, COMPLEX, down, a, down, COMPLEX, 0);
  return true;
}
