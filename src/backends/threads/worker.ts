import { workerData } from 'node:worker_threads';
import { openLibrary } from '../blas/library.js';
import type { KernelSet } from '../kernel-set.js';
import { createWasmKernels } from '../wasm/kernels.js';
import { createSimdRuns } from '../wasm/simd-runs.js';
import { Board } from './board.js';

export interface WorkerSetup {
  board: SharedArrayBuffer;
  memory: WebAssembly.Memory;
  home: number;
  /** Whether address space is short. */
  sparingly: boolean;
}

const setup = workerData as WorkerSetup;
const board = new Board(setup.board);
const { buffer } = setup.memory;
const runs = createSimdRuns(setup.memory);
const loaded = new Map<string, KernelSet>();

function kernelsFrom(source: string): KernelSet {
  if (!loaded.has(source))
    loaded.set(source, source === 'wasm' ? createWasmKernels(setup.sparingly) : openLibrary(source).kernels);
  return loaded.get(source)!;
}

for (let number = 0; ;) {
  number = board.nextJob(number);
  board.work(number, setup.home, () => {
    const job = board.read(buffer);
    return { job, tools: { runs, kernels: () => kernelsFrom(job.source!) } };
  });
}
