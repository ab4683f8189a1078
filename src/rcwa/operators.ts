import tf from '../backends/tfjs.cjs';
import { combine, multiply, scale, subtract, type Complex } from '../linalg/complex.js';
import { inverse, matMul, realMatMul, rowsOf, type Product } from '../linalg/dense.js';
import { exact } from '../linalg/exact.js';
import { adjointTimes, sparseMultiply, times, toDense, type Sparse } from '../linalg/sparse.js';
import { scoped } from '../linalg/tree.js';
import { convolutionMatrix, type Permittivity } from './convolution.js';
import type { Harmonics } from './harmonics.js';
import type { Sector } from './sectors.js';
import { isotropicBlocks, type Wavevectors } from './wavevectors.js';

/**
 * Maxwell's equations in a layer, ds/dz = i·P·u and du/dz = i·Q·s, with z in units of 1/k₀ and
 *   P = I − K·εzz⁻¹·Kᵀ,   Q = diag(εxx, εyy) − K⊥·K⊥ᵀ,   K = (kx, ky),   K⊥ = (−ky, kx).
 * P is kept in factors, which have half its size.
 */
export type Operators = {
  q: Complex;
  /** Absent for TE light, which has no Ez, so that P = I. */
  p?: { k: Sparse; inverseZZ: Complex };
  /** Whether every entry is real. */
  real: boolean;
};

export const productFor = ({ real }: { real: boolean }): Product => (real ? realMatMul : matMul);

/** −K⊥·K⊥ᵀ = k·kᵀ − |k|², as blocks. */
export const curlBlocks = (k: Wavevectors): Complex => isotropicBlocks(scale(-1, k.squared), exact([[[1, 0]]]), k);

function blockDiagonal(blocks: Complex[]): Complex {
  if (blocks.length === 1) return blocks[0];
  const [first, second] = blocks.map(rowsOf);
  const padded = (block: Complex, columns: [number, number]): Complex =>
    tf.pad(block, [[0, 0], [0, 0], columns, [0, 0]]);
  return tf.concat([padded(blocks[0], [0, second]), padded(blocks[1], [first, 0])], 1);
}

/** What the layers of one solve share in a sector. */
export type SectorWavevectors = { k: Sparse; curl: Complex };

export function wavevectorsIn(sector: Sector, k: Wavevectors): SectorWavevectors {
  return scoped(() => ({ k: sector.operator(k.column), curl: toDense(sector.operator(curlBlocks(k))) }));
}

/** The convolution matrices of the components that the sector's fields have. */
export function convolutionsIn(
  sector: Sector,
  permittivity: Permittivity,
  harmonics: Harmonics,
): { transverse: Complex[]; zz?: Complex } {
  const [xx, yy, zz] = sector.bases.map((basis, component) =>
    basis.members.length ? convolutionMatrix(permittivity[component], harmonics, basis) : undefined,
  );
  return { transverse: [xx, yy].filter((block) => block !== undefined), zz };
}

const SINGULAR = 'the convolution matrix of a layer is singular; add some loss or change the orders';

/** The operators of a layer, and their product P·Q. */
export function layerOperators(
  permittivity: Permittivity,
  harmonics: Harmonics,
  sector: Sector,
  { k, curl }: SectorWavevectors,
  real: boolean,
): { operators: Operators; pq: Complex } {
  return scoped(() => {
    const { transverse: blocks, zz } = convolutionsIn(sector, permittivity, harmonics);
    const transverse = blockDiagonal(blocks);
    const q = combine([
      [1, transverse],
      [1, curl],
    ]);
    if (!zz) return { operators: { q, real }, pq: q };
    // Kᵀ·K⊥ = 0, so the terms in k⁴ cancel exactly and are never formed.
    const inverseZZ = inverse(zz, SINGULAR);
    const pq = subtract(q, times(k, productFor({ real })(inverseZZ, adjointTimes(k, transverse))));
    return { operators: { q, p: { k, inverseZZ }, real }, pq };
  });
}

/** matrix·P */
export function timesP(matrix: Complex, operators: Operators): Complex {
  if (!operators.p) return matrix;
  const { k, inverseZZ } = operators.p;
  return scoped(() => {
    const inner = productFor(operators)(times(matrix, k), inverseZZ);
    return subtract(matrix, sparseMultiply(k, inner, { side: 'right', adjoint: true }));
  });
}

/** Scales each point's matrix by its own number, [points, 2]. */
export const perPoint = (factor: Complex, matrix: Complex): Complex =>
  multiply(tf.reshape(factor, [-1, 1, 1, 2]), matrix);
