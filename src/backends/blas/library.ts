import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { plainRuns } from '../double/runs.js';
import type { KernelSet, MatrixView } from '../kernel-set.js';

type Routine = (...pointers: (ArrayBufferView | number)[]) => void;

/** The part of koffi that is used. It is an optional dependency, so its own types may be absent. */
interface Koffi {
  config(settings: { sync_stack_size: number }): void;
  /** Without a path, the symbols of the process itself. */
  load(path: string | null): {
    func(name: string, result: string, parameters: string[]): (...values: unknown[]) => unknown;
  };
}

export interface BlasLibrary {
  description: string;
  kernels: KernelSet;
  /** The library's thread count and its setter, if it has any. */
  threads?: { count: number; set(count: number): void };
  /** Whether several threads may call it at once. */
  concurrent: boolean;
}

// Threaded zgetrf overruns koffi's default stack of 2 MiB.
const STACK_BYTES = 16 * 2 ** 20;

/** How builds spell `zgemm`: plain, the wheels of SciPy and NumPy, 64-bit OpenBLAS, and Accelerate's newer interface first. */
const SPELLINGS = ['*$NEWLAPACK', '*_', 'scipy_*_', 'scipy_*_64_', '*_64_', '*'];

let koffi: Koffi | undefined;

export function loadKoffi(): Koffi {
  if (koffi) return koffi;
  let found: Koffi;
  try {
    found = createRequire(import.meta.url)('koffi') as Koffi;
  } catch {
    throw new Error('the optional package koffi is not installed, or has no binary for this platform');
  }
  try {
    found.config({ sync_stack_size: STACK_BYTES });
  } catch {
    throw new Error('koffi was already in use, so its stack cannot be enlarged; import littrow first');
  }
  return (koffi = found);
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/**
 * Fortran takes every integer by reference. Each of these cells has eight bytes, the upper four zero, so on a
 * little-endian machine it reads the same to a 32-bit and to a 64-bit build.
 */
function integerCells(): (value: number) => Int32Array {
  const cells = Array.from({ length: 16 }, () => new Int32Array(new ArrayBuffer(8)));
  let next = 0;
  return (value) => {
    const cell = cells[next++ % cells.length];
    cell[0] = value;
    return cell;
  };
}

const letter = (character: string): Uint8Array => new Uint8Array(Uint8Array.of(character.charCodeAt(0), 0).buffer);
const [N, T, C, L, R, U, V] = [...'NTCLRUV'].map(letter);
const [ONE, ZERO] = [1, 0].map((re) => new Float64Array(Float64Array.of(re, 0).buffer));

const at = ({ data, offset }: MatrixView): Float64Array => (offset ? data.subarray(offset) : data);

/** From this size, three real products for a complex one (zgemm3m) save more than splitting the matrices costs. */
export const THREE_PRODUCTS_FROM = 400;

// The matrix routines first repack their matrix, which for this few columns takes longer than the work.
const FEW_COLUMNS = 4;
// Below this size a call into the library for each column takes longer than the work.
const LEAST_SIZE_BY_COLUMNS = 64;

function conjugate(values: Float64Array, count: number): Float64Array {
  for (let i = 1; i < 2 * count; i += 2) values[i] = -values[i];
  return values;
}

/** LAPACK is column-major, so it sees every row-major matrix as its transpose. */
function kernelsFrom(routine: (name: string, pointers: number, letters: number) => Routine): KernelSet {
  const zgemm3m = attempt(() => routine('zgemm3m', 13, 2));
  const [zgemm, dgemm] = [routine('zgemm', 13, 2), routine('dgemm', 13, 2)];
  const [zgetrf, ztrsm, zgeev] = [routine('zgetrf', 6, 0), routine('ztrsm', 11, 4), routine('zgeev', 14, 2)];
  const [zgemv, ztrsv] = [routine('zgemv', 11, 1), routine('ztrsv', 8, 3)];
  const int = integerCells();
  const status = new Int32Array(new ArrayBuffer(8));

  // Cᵀ = op(B)ᵀ·op(A)ᵀ
  const product =
    (gemm: Routine): KernelSet['multiply'] =>
    ({ rows, inner, columns, adjointA, adjointB }, a, b, c) => {
      const [m, n, k] = [int(columns), int(rows), int(inner)];
      // prettier-ignore
      gemm(adjointB ? C : N, adjointA ? C : N, m, n, k, ONE, at(b), adjointB ? k : m, at(a), adjointA ? n : k, ZERO, at(c), m, 1, 1);
    };

  const [usual, large] = [zgemm, zgemm3m ?? zgemm].map(product);
  // BLAS can conjugate a matrix only while transposing it, so the vectors are conjugated instead.
  const byColumns: KernelSet['multiply'] = ({ rows, inner, columns, adjointA }, a, b, c) => {
    const [x, y] = [adjointA ? conjugate(at(b).slice(0, 2 * inner * columns), inner * columns) : at(b), at(c)];
    const [m, n, step] = (adjointA ? [rows, inner, columns] : [inner, rows, columns]).map(int);
    for (let k = 0; k < 2 * columns; k += 2)
      zgemv(adjointA ? N : T, m, n, ONE, at(a), m, x.subarray(k), step, ZERO, y.subarray(k), step, 1);
    if (adjointA) conjugate(y, rows * columns);
  };
  let pivots = new Int32Array(0);

  return {
    multiply(shape, a, b, c) {
      const least = Math.min(shape.rows, shape.inner);
      if (shape.columns <= FEW_COLUMNS && least >= LEAST_SIZE_BY_COLUMNS && !shape.adjointB) byColumns(shape, a, b, c);
      else (Math.min(least, shape.columns) < THREE_PRODUCTS_FROM ? usual : large)(shape, a, b, c);
    },
    multiplyReal: product(dgemm),

    factor(size, lu) {
      if (pivots.length < 2 * size + 2) pivots = new Int32Array(2 * size + 64);
      const n = int(size);
      pivots[1] = 0;
      zgetrf(n, n, at(lu), n, pivots, status);
      // Pivots count from 1, so a zero second word means 64-bit integers.
      const step = pivots[1] === 0 ? 2 : 1;
      for (let i = 0; i < size; i++) lu.data[lu.offset + 2 * size * size + i] = pivots[i * step] - 1;
      return status[0] === 0;
    },

    // Aᵀ = P·L·U. A left solve is Xᵀ·op(Aᵀ) = Bᵀ to LAPACK, and a right solve is op(Aᵀ)·Xᵀ = Bᵀ.
    solve({ size, count, side, adjoint }, lu, b, runs = plainRuns) {
      const left = side === 'left';
      const few = left && count <= FEW_COLUMNS;
      const [n, rows, columns] = [int(size), int(left ? count : size), int(left ? size : count)];
      const triangle = (part: Uint8Array): void => {
        const diagonal = part === L ? U : N;
        if (!few || size < LEAST_SIZE_BY_COLUMNS) {
          ztrsm(left ? R : L, part, adjoint ? C : N, diagonal, rows, columns, ONE, at(lu), n, at(b), rows, 1, 1, 1, 1);
          return;
        }
        if (adjoint) conjugate(at(b), size * count);
        for (let k = 0; k < 2 * count; k += 2)
          ztrsv(part, adjoint ? N : T, diagonal, n, at(lu), n, at(b).subarray(k), rows, 1, 1, 1);
        if (adjoint) conjugate(at(b), size * count);
      };
      const pivots = { data: lu.data, offset: lu.offset + 2 * size * size };
      const interchange = (forward: boolean): void =>
        runs.interchange(b, pivots, size, left ? 1 : count, left ? count : 1, forward);
      if (few && size < LEAST_SIZE_BY_COLUMNS && !adjoint && runs.substitute) {
        runs.substitute(b, lu, size, count);
        return interchange(false);
      }
      const pivotsFirst = left === adjoint;
      if (pivotsFirst) interchange(true);
      triangle(pivotsFirst ? L : U);
      triangle(pivotsFirst ? U : L);
      if (!pivotsFirst) interchange(false);
    },

    eig(size, a, values, vectors) {
      const transposed = (from: MatrixView, to: MatrixView): void => {
        for (let i = 0; i < size; i++) {
          for (let j = 0; j < size; j++) {
            to.data[to.offset + 2 * (j * size + i)] = from.data[from.offset + 2 * (i * size + j)];
            to.data[to.offset + 2 * (j * size + i) + 1] = from.data[from.offset + 2 * (i * size + j) + 1];
          }
        }
      };
      const [matrix, right] = [0, 1].map(() => ({ data: new Float64Array(2 * size * size), offset: 0 }));
      transposed(a, matrix);
      // LAPACK prints to standard output and may stop the process when it meets a NaN.
      if (!matrix.data.every(Number.isFinite)) return false;
      // Some builds scale a matrix of extreme entries and then fail to scale its eigenvalues back.
      const largest = matrix.data.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      const unit = largest > 0 ? 2 ** Math.floor(Math.log2(largest)) : 1;
      matrix.data.forEach((value, i) => (matrix.data[i] = value / unit));
      const workLength = 130 * size + 4160;
      const [n, work, realWork] = [int(size), new Float64Array(2 * workLength), new Float64Array(2 * size + 16)];
      // prettier-ignore
      zgeev(N, V, n, matrix.data, n, at(values), work, int(1), right.data, n, work, int(workLength), realWork, status, 1, 1);
      for (let i = 0; i < 2 * size; i++) values.data[values.offset + i] *= unit;
      transposed(right, vectors);
      return status[0] === 0;
    },
  };
}

// koffi unloads a library that nothing refers to.
const neighbours = new Map<string, unknown>();

/** Older NumPy wheels keep OpenBLAS's Fortran libraries beside it, where the system's loader does not look. */
function loadWithNeighbours(path: string): ReturnType<Koffi['load']> {
  try {
    return loadKoffi().load(path);
  } catch (error) {
    const missing = /([^\s/]+): cannot open shared object/.exec((error as Error).message)?.[1];
    const neighbour = missing && join(dirname(path), missing);
    if (!neighbour || neighbours.has(neighbour) || !existsSync(neighbour)) throw error;
    neighbours.set(neighbour, undefined).set(neighbour, loadWithNeighbours(neighbour));
    return loadWithNeighbours(path);
  }
}

/** Loads a shared library that has both BLAS and LAPACK, or throws the reason why not. */
export function openLibrary(path: string): BlasLibrary {
  const library = loadWithNeighbours(path);
  const has = (name: string): boolean => attempt(() => library.func(name, 'void', [])) !== undefined;
  const spelling = SPELLINGS.find((each) => ['zgemm', 'zgetrf'].every((name) => has(each.replace('*', name))));
  if (!spelling) throw new Error('it does not export both BLAS and LAPACK');

  // Each character argument has a hidden length at the end of the list.
  const kernels = kernelsFrom((name, pointers, letters) => {
    const parameters = [...new Array<string>(pointers).fill('void *'), ...new Array<string>(letters).fill('size_t')];
    return library.func(spelling.replace('*', name), 'void', parameters);
  });
  const service = (
    names: string[],
    result: string,
    parameters: string[] = [],
  ): ((...values: unknown[]) => unknown) | undefined => {
    const name = names.flatMap((each) => [each, `scipy_${each}`, `scipy_${each}64_`, `${each}64_`]).find(has);
    return name === undefined ? undefined : library.func(name, result, parameters);
  };
  const configuration = service(['openblas_get_config'], 'const char *')?.() as string | undefined;
  const count = service(['openblas_get_num_threads', 'MKL_Get_Max_Threads'], 'int')?.() as number | undefined;
  const set = service(['openblas_set_num_threads', 'MKL_Set_Num_Threads'], 'void', ['int']);
  return {
    description: configuration
      ? `${configuration.replace(/ +(NO_|DYNAMIC_|MAX_|USE)\S+/g, '').replace(/ +/g, ' ')} (${path})`
      : path,
    kernels,
    threads: count && set ? { count, set } : undefined,
    // A build of OpenBLAS without threads has no locks either.
    concurrent: service(['openblas_get_parallel'], 'int')?.() !== 0,
  };
}
