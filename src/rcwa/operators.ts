import tf from '../backends/tfjs.cjs';
import { combine, multiply, scale, subtract, type Complex, type Weight } from '../linalg/complex.js';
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
  /** Q again, as εxx and εyy in one batch and the sparse rest, where that halves the work of a product. */
  qParts?: { blocks: Complex; curl: Sparse };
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
export type SectorWavevectors = { sector: Sector; k: Sparse; curl: Sparse; denseCurl: Complex };

export function wavevectorsIn(sector: Sector, k: Wavevectors): SectorWavevectors {
  return scoped(() => {
    const curl = sector.operator(curlBlocks(k));
    return { sector, k: sector.operator(k.column), curl, denseCurl: toDense(curl) };
  });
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

// Below this size the extra pass costs more than half a product.
const WORTH_BLOCKS = 100;

/** The operators of a layer, and their product P·Q. */
export function layerOperators(
  permittivity: Permittivity,
  harmonics: Harmonics,
  { sector, k, curl, denseCurl }: SectorWavevectors,
  real: boolean,
): { operators: Operators; pq: Complex } {
  return scoped(() => {
    const { transverse: blocks, zz } = convolutionsIn(sector, permittivity, harmonics);
    const transverse = blockDiagonal(blocks);
    const q = combine([
      [1, transverse],
      [1, denseCurl],
    ]);
    if (!zz) return { operators: { q, real }, pq: q };
    // Kᵀ·K⊥ = 0, so the terms in k⁴ cancel exactly and are never formed.
    const inverseZZ = inverse(zz, SINGULAR);
    const pq = subtract(q, times(k, productFor({ real })(inverseZZ, adjointTimes(k, transverse))));
    const [size, otherSize] = blocks.map(rowsOf);
    const inParts = size === otherSize && size >= WORTH_BLOCKS && blocks.every(({ shape }) => shape[0] === q.shape[0]);
    const qParts = inParts ? { blocks: tf.stack(blocks, 1), curl } : undefined;
    return { operators: { q, qParts, p: { k, inverseZZ }, real }, pq };
  });
}

/** Terms that sum to weight·Q·matrix. */
export function timesQ(weight: Weight, matrix: Complex, operators: Operators): [Weight, Complex][] {
  const { q, qParts } = operators;
  if (qParts?.blocks.shape[0] !== matrix.shape[0]) return [[weight, productFor(operators)(q, matrix)]];
  const byBlocks = productFor(operators)(qParts.blocks, tf.reshape(matrix, qParts.blocks.shape.with(3, -1)));
  return [
    [weight, tf.reshape(byBlocks, matrix.shape)],
    [weight, times(qParts.curl, matrix)],
  ];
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
