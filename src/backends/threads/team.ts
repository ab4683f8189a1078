import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { arenaBytes, reservesSparingly } from '../address-space.js';
import { runLoop, type Job } from '../double/batch-loops.js';
import type { Runs } from '../double/runs.js';
import type { LoadedKernels, Team } from '../selection.js';
import { createSimdRuns } from '../wasm/simd-runs.js';
import { Arena } from './arena.js';
import { Board } from './board.js';
import type { WorkerSetup } from './worker.js';

// 2 GiB of address space. Tensors that do not fit are private, and their O(n²) work is plain JavaScript on one thread.
const MOST_BYTES = 2 ** 31;
const PAGE_BYTES = 2 ** 16;

function sharedMemory(): WebAssembly.Memory {
  const pages = Math.floor(Math.min(MOST_BYTES, arenaBytes()) / PAGE_BYTES);
  if (pages === 0) throw new RangeError('there is no address space for the shared memory');
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

// A thread takes about this long to start, so shorter runs never start one.
const WORK_BEFORE_STARTING = 30e6;
const CHUNKS_PER_THREAD = 4;

/** Worker threads that share kernels with the main thread. It works too, so it never waits for one to start. */
export class ThreadTeam implements Team {
  private readonly memory = sharedMemory();
  private readonly arena = new Arena(this.memory.buffer as unknown as SharedArrayBuffer);
  private readonly board = new Board();
  private workSeen = 0;
  private started = false;
  readonly runs: Runs = createSimdRuns(this.memory);

  constructor(readonly size: number) {}

  take(length: number): Float64Array | undefined {
    return length > 0 ? this.arena.take(length) : undefined;
  }

  give(array: Float64Array): void {
    this.arena.give(array);
  }

  holds(array: Float64Array): boolean {
    return array.buffer === this.arena.buffer;
  }

  run(job: Job, sharedNanoseconds: number, loaded?: LoadedKernels): boolean {
    const copies = job.indices.map(({ length }) => this.arena.take(Math.ceil(length / 2) + 1));
    try {
      if (copies.includes(undefined)) return false;
      const indices = job.indices.map((array, k) => {
        const copy = new Int32Array(this.arena.buffer, copies[k]!.byteOffset, array.length);
        copy.set(array);
        return copy;
      });
      const moved = { ...job, indices };
      const tools = { runs: this.runs, kernels: () => loaded!.kernels };
      this.workSeen += sharedNanoseconds;
      const shared = sharedNanoseconds > 0 && this.size > 1 && this.workSeen > WORK_BEFORE_STARTING;
      const number = shared && this.board.post(moved, loaded?.source, CHUNKS_PER_THREAD * this.size);
      if (!number) return runLoop(moved, 0, job.units, tools);
      if (!this.started) this.start();
      this.board.work(number, 0, () => ({ job: moved, tools }));
      return this.board.finish();
    } finally {
      for (const copy of copies) if (copy) this.arena.give(copy);
    }
  }

  rest(): void {
    this.board.rest();
  }

  private start(): void {
    this.started = true;
    const script = createRequire(import.meta.url).resolve('#src/backends/threads/worker.js');
    for (let thread = 1; thread < this.size; thread++) {
      const workerData: WorkerSetup = {
        board: this.board.buffer,
        memory: this.memory,
        home: thread / this.size,
        sparingly: reservesSparingly(),
      };
      const worker = new Worker(script, { workerData, execArgv: [], env: {} });
      worker.on('error', (error) =>
        console.warn(`littrow: a worker thread failed, so work is slower: ${error.message}`),
      );
      worker.unref();
    }
  }
}
