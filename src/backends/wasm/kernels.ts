import { ComputationError } from '../../errors.js';
import type { KernelSet, MatrixView, ProductShape } from '../kernel-set.js';
import { MODULE_BASE64 } from './module.generated.js';

const PAGE_BYTES = 2 ** 16;
const GIBIBYTE = 2 ** 30;
const ADDRESS_SPACE_BYTES = 4 * GIBIBYTE;
const CACHE_LINE_BYTES = 64;

/** With this flag Node checks every address, and needs no guard pages around a WebAssembly memory. */
export const UNGUARDED_FLAG = '--disable-wasm-trap-handler';

/** The exports of assembly/index.ts. Addresses count bytes: those above 2 GiB wrap to i32 and are read unsigned. */
interface WasmExports {
  operandsStart(): number;
  multiply: WasmProduct;
  multiplyReal: WasmProduct;
  factor(size: number, lu: number): number;
  solve(size: number, count: number, fromRight: boolean, adjoint: boolean, lu: number, b: number): void;
  eig(size: number, a: number, values: number, scratch: number): number;
}

type WasmProduct = (
  rows: number,
  inner: number,
  columns: number,
  adjointA: boolean,
  adjointB: boolean,
  a: number,
  b: number,
  c: number,
) => void;

let compiled: WebAssembly.Module | undefined;

function reserveMemory(bytes: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: Math.ceil(bytes / PAGE_BYTES) });
  } catch (cause) {
    throw new ComputationError(
      'there is no address space for the WebAssembly kernels. Under "ulimit -v", raise the limit, or set ' +
        `NODE_OPTIONS=${UNGUARDED_FLAG} (Node 20.15 or later), or install a BLAS library as "littrow doctor" says`,
      { cause },
    );
  }
}

/** The module and its memory, which every call lays out afresh, so it grows only to the largest call. */
class Scratch {
  wasm!: WasmExports;
  private memory!: WebAssembly.Memory;
  private doubles!: Float64Array;
  private readonly start: number;

  constructor(private reservedBytes: number) {
    this.instantiate(reservedBytes);
    this.start = this.wasm.operandsStart();
  }

  /** The addresses of regions with the given numbers of doubles. `describe` names the operation in an error. */
  layOut(lengths: number[], describe: () => string): number[] {
    let end = this.start;
    const addresses = lengths.map((length) => {
      const address = end;
      end += Math.ceil((8 * length) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
      return address;
    });
    if (end > 8 * this.doubles.length) this.growTo(end, describe());
    return addresses;
  }

  copyIn({ data, offset }: MatrixView, address: number, length: number): void {
    this.doubles.set(data.length === length ? data : data.subarray(offset, offset + length), address / 8);
  }

  copyOut(address: number, { data, offset }: MatrixView, length: number): void {
    data.set(this.doubles.subarray(address / 8, address / 8 + length), offset);
  }

  private instantiate(bytes: number): void {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(MODULE_BASE64), (byte) => byte.charCodeAt(0)));
    this.memory = reserveMemory(bytes);
    this.reservedBytes = bytes;
    this.wasm = new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports as unknown as WasmExports;
    this.doubles = new Float64Array(this.memory.buffer);
  }

  private growTo(bytes: number, operation: string): void {
    const need = `${operation} needs ${(bytes / GIBIBYTE).toFixed(2)} GiB of WebAssembly memory`;
    // An end address of exactly 2³² would wrap to 0.
    if (bytes >= ADDRESS_SPACE_BYTES) throw new ComputationError(`${need}, but the limit is 4 GiB`);
    try {
      if (bytes > this.reservedBytes) this.instantiate(Math.min(2 * bytes, ADDRESS_SPACE_BYTES));
      this.memory.grow(Math.ceil((bytes - this.memory.buffer.byteLength) / PAGE_BYTES));
    } catch (cause) {
      throw new ComputationError(`${need}, which could not be allocated`, { cause });
    }
    this.doubles = new Float64Array(this.memory.buffer);
  }
}

/**
 * The embedded SIMD kernels, with a memory of their own. Operands are copied in and results out.
 * If address space is to be used `sparingly`, the memory is replaced whenever a call outgrows it.
 */
export function createWasmKernels(sparingly = false): KernelSet {
  const scratch = new Scratch(sparingly ? PAGE_BYTES : ADDRESS_SPACE_BYTES);

  function product(name: 'multiply' | 'multiplyReal', entryLength: number): KernelSet['multiply'] {
    return ({ rows, inner, columns, adjointA, adjointB }: ProductShape, a, b, c) => {
      const aLength = entryLength * rows * inner;
      const bLength = entryLength * inner * columns;
      const cLength = entryLength * rows * columns;
      const [aAt, bAt, cAt] = scratch.layOut(
        [aLength, bLength, cLength],
        () => `The product of ${rows} × ${inner} and ${inner} × ${columns} matrices`,
      );
      scratch.copyIn(a, aAt, aLength);
      scratch.copyIn(b, bAt, bLength);
      scratch.wasm[name](rows, inner, columns, adjointA, adjointB, aAt, bAt, cAt);
      scratch.copyOut(cAt, c, cLength);
    };
  }

  return {
    multiply: product('multiply', 2),
    multiplyReal: product('multiplyReal', 1),

    factor(size, lu) {
      const matrixLength = 2 * size * size;
      const [luAt] = scratch.layOut([matrixLength + size], () => `Factoring a ${size} × ${size} matrix`);
      scratch.copyIn(lu, luAt, matrixLength);
      const isRegular = scratch.wasm.factor(size, luAt) !== 0;
      scratch.copyOut(luAt, lu, matrixLength + size);
      return isRegular;
    },

    solve({ size, count, side, adjoint }, lu, b) {
      const luLength = 2 * size * size + size;
      const bLength = 2 * size * count;
      const [luAt, bAt] = scratch.layOut(
        [luLength, bLength],
        () => `Solving a ${size} × ${size} system with ${count} right-hand sides`,
      );
      scratch.copyIn(lu, luAt, luLength);
      scratch.copyIn(b, bAt, bLength);
      scratch.wasm.solve(size, count, side === 'right', adjoint, luAt, bAt);
      scratch.copyOut(bAt, b, bLength);
    },

    eig(size, a, values, vectors) {
      const matrixLength = 2 * size * size;
      const [aAt, valuesAt, scratchAt] = scratch.layOut(
        [matrixLength, 2 * size, 2 * size * (2 * size + 3)],
        () => `The eigendecomposition of a ${size} × ${size} matrix`,
      );
      scratch.copyIn(a, aAt, matrixLength);
      if (!scratch.wasm.eig(size, aAt, valuesAt, scratchAt)) return false;
      scratch.copyOut(valuesAt, values, 2 * size);
      scratch.copyOut(aAt, vectors, matrixLength);
      return true;
    },
  };
}
