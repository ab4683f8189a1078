import { ComputationError } from '../../errors.js';
import type { Primitives } from '../primitives.js';
import { kernelSet } from '../selection.js';
import tf from '../tfjs.cjs';
import type { DoubleBackend, Kernel, KernelTable } from './backend.js';
import { batchLoops, type BatchLoop, type Operand } from './batch-loops.js';

const { sizeFromShape } = tf.util;

/** A tensor, and how many of its last axes belong to one batch member. */
type Input = [tensor: tf.TensorInfo, memberRank: number];

const batchOf = ([{ shape }, memberRank]: Input): number[] => shape.slice(0, -memberRank);

const matrixSize = ({ shape }: tf.TensorInfo): number[] => shape.slice(-3, -1);

function operand(backend: DoubleBackend, input: Input): Operand {
  const data = backend.values(input[0]);
  return { data, stride: sizeFromShape(batchOf(input)) === 1 ? 0 : sizeFromShape(input[0].shape.slice(-input[1])) };
}

/** Runs a loop over the batch that the inputs share, into a new tensor of [...batch, ...memberShape]. */
function overBatch<Settings>(
  backend: DoubleBackend,
  loop: BatchLoop<Settings>,
  settings: Settings,
  inputs: Input[],
  memberShape: number[],
  failure = '',
): tf.TensorInfo {
  const batch = inputs.map(batchOf).reduce((a, b) => (sizeFromShape(b) > sizeFromShape(a) ? b : a));
  return backend.create([...batch, ...memberShape], 'float32', (data) => {
    const operands = [{ data, stride: sizeFromShape(memberShape) }, ...inputs.map((input) => operand(backend, input))];
    if (loop(settings, operands, 0, sizeFromShape(batch), kernelSet) === false) throw new ComputationError(failure);
  });
}

const matrices = (...tensors: tf.TensorInfo[]): Input[] => tensors.map((tensor) => [tensor, 3]);

const matMul: Kernel<Primitives['ComplexMatMul']> = (backend, { a, b }, { adjointA, adjointB }) => {
  const [rows, inner] = adjointA ? matrixSize(a).reverse() : matrixSize(a);
  const columns = matrixSize(b)[adjointB ? 0 : 1];
  const shape = { rows, inner, columns, adjointA, adjointB };
  return overBatch(backend, batchLoops.multiply, shape, matrices(a, b), [rows, columns, 2]);
};

const realPartsMatMul: Kernel<unknown> = (backend, { a, b }) => {
  const [[rows, inner], [, columns]] = [a, b].map(matrixSize);
  const shape = { rows, inner, columns, adjointA: false, adjointB: false };
  return overBatch(backend, batchLoops.multiplyRealParts, shape, matrices(a, b), [rows, columns, 2]);
};

const lu: Kernel<Primitives['ComplexLu']> = (backend, { a }, { ifSingular }) => {
  const [size] = matrixSize(a);
  return overBatch(backend, batchLoops.factor, { size }, matrices(a), [size + 1, size, 2], ifSingular);
};

const luSolve: Kernel<Primitives['ComplexLuSolve']> = (backend, { lu, b }, { side, adjoint }) => {
  const shape = { size: matrixSize(lu)[1], count: matrixSize(b)[side === 'left' ? 1 : 0], side, adjoint };
  return overBatch(backend, batchLoops.solve, shape, matrices(lu, b), b.shape.slice(-3));
};

const eig: Kernel<unknown> = (backend, { a }) => {
  const [size] = matrixSize(a);
  const values = backend.create(a.shape.toSpliced(-2, 1), 'float32', () => {});
  try {
    const inputs: Input[] = [[values, 2], ...matrices(a)];
    const failure = 'the eigendecomposition did not converge; use the method "auto"';
    return [values, overBatch(backend, batchLoops.eig, { size }, inputs, [size, size, 2], failure)];
  } catch (error) {
    backend.disposeData(values.dataId);
    throw error;
  }
};

const norm: Kernel<unknown> = (backend, { x }) => {
  const [rows, columns] = matrixSize(x);
  return overBatch(backend, batchLoops.norm, { rows, columns }, matrices(x), []);
};

const combine: Kernel<Primitives['ComplexCombine']> = (backend, inputs, { weights, identity }) => {
  const size = identity[0] || identity[1] ? matrixSize(inputs[0])[0] : 0;
  const memberRank = Math.min(inputs[0].shape.length - 1, 3) || 1;
  const terms = Object.values(inputs).map((tensor): Input => [tensor, memberRank]);
  return overBatch(backend, batchLoops.combine, { weights, identity, size }, terms, inputs[0].shape.slice(-memberRank));
};

const sparseMultiply: Kernel<Primitives['SparseMultiply']> = (backend, { values, dense }, attributes) => {
  const { side, adjoint } = attributes;
  const { rows, columns, row, column } = attributes.pattern;
  const pattern = adjoint ? { rows: columns, columns: rows, row: column, column: row } : attributes.pattern;
  const count = matrixSize(dense)[side === 'left' ? 1 : 0];
  const shape = side === 'left' ? [pattern.rows, count, 2] : [count, pattern.columns, 2];
  const inputs: Input[] = [[values, 2], ...matrices(dense)];
  return overBatch(backend, batchLoops.sparseMultiply, { pattern, side, count, conjugate: adjoint }, inputs, shape);
};

const sampledProduct: Kernel<Primitives['SampledProduct']> = (backend, { a, b }, { pattern, side }) => {
  const settings = { pattern, side, count: matrixSize(a)[side === 'left' ? 1 : 0] };
  return overBatch(backend, batchLoops.sampledProduct, settings, matrices(a, b), [pattern.row.length, 2]);
};

export const complexMatrixKernels: KernelTable = {
  ComplexMatMul: matMul,
  RealPartsMatMul: realPartsMatMul,
  ComplexLu: lu,
  ComplexLuSolve: luSolve,
  ComplexEig: eig,
  ComplexNorm: norm,
  ComplexCombine: combine,
  SparseMultiply: sparseMultiply,
  SampledProduct: sampledProduct,
};
