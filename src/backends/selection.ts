import { InputError } from '../errors.js';
import type { Job } from './double/batch-loops.js';
import type { Runs } from './double/runs.js';
import type { KernelSet } from './kernel-set.js';
import { selfTest } from './self-test.js';
import { createWasmKernels } from './wasm/kernels.js';

export const BACKENDS = ['auto', 'blas', 'wasm'] as const;

/** Which kernels do the matrix work. `auto` takes the fastest set that passes its self-test. */
export type Backend = (typeof BACKENDS)[number];

export interface BackendInfo {
  name: Exclude<Backend, 'auto'>;
  description: string;
}

export interface LoadedKernels extends BackendInfo {
  kernels: KernelSet;
  /** What another thread loads to get the same kernels; absent if they must not be called from two threads. */
  source?: string;
  /** For a library with threads of its own: lets it use them, or holds it to one. */
  threads?: { use(all: boolean): void };
}

/** Threads, and the memory that they share. */
export interface Team {
  /** Counting this thread. */
  size: number;
  runs: Runs;
  /** An array in the shared memory, if there is room. */
  take(length: number): Float64Array | undefined;
  give(array: Float64Array): void;
  holds(array: Float64Array): boolean;
  /** Runs a job whose operands it holds; on this thread alone if `sharedNanoseconds` is 0. False if it was not done. */
  run(job: Job, sharedNanoseconds: number, loaded?: LoadedKernels): boolean;
  /** Gives up the cores until the next shared job. */
  rest(): void;
}

/** What the platform offers. The defaults hold in a browser; the Node entry point replaces them. */
export const platform = {
  /** The fastest BLAS. Unless it is `required`, none is returned if there is none or WebAssembly is faster. */
  loadBlas(required: boolean): LoadedKernels | undefined {
    if (required) throw new InputError('backend', '"blas" needs Node; use "wasm"');
    return undefined;
  },
  team: (): Team | undefined => undefined,
  threadLimit: (): number | undefined => undefined,
  defaultBackend: (): string => 'auto',
  memoryBytes: (): number => 2 ** 32,
};

let requested: Backend | undefined;
let active: LoadedKernels | undefined;
let wasm: LoadedKernels | undefined;

function loadWasm(): LoadedKernels {
  if (!wasm) {
    const kernels = createWasmKernels();
    selfTest(kernels, 12);
    wasm = { name: 'wasm', description: 'embedded WebAssembly SIMD', kernels, source: 'wasm' };
  }
  return wasm;
}

function load(backend: string): LoadedKernels {
  if (!BACKENDS.includes(backend as Backend)) {
    throw new InputError('backend', `"${backend}" is not one of ${BACKENDS.join(', ')}`);
  }
  return (backend === 'wasm' ? undefined : platform.loadBlas(backend === 'blas')) ?? loadWasm();
}

// Loaded on first use: films need no kernel set.
export const loadedKernels = (): LoadedKernels => (active ??= load(requested ?? platform.defaultBackend()));

export const kernelSet = (): KernelSet => loadedKernels().kernels;

/** Chooses the kernels for all later work, and throws if they cannot be had. Call it between computations. */
export function useBackend(backend: Backend): void {
  active = backend === 'auto' ? undefined : load(backend);
  requested = backend;
}

/** The kernels in use. */
export function currentBackend(): BackendInfo {
  const { name, description } = loadedKernels();
  return { name, description };
}
