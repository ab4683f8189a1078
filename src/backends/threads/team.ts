import { Worker } from 'node:worker_threads';
import type { Job } from '../double/batch-loops.js';
import type { LoadedKernels, Team } from '../selection.js';
import { Arena } from './arena.js';
import { Board, type Posted } from './board.js';
import type { WorkerSetup } from './worker.js';

// Address space only. Larger arrays, and whatever does not fit, are private and are worked on by one thread.
const ARENA_BYTES = 2 ** 32 - 2 ** 16;
const SHARED_LENGTHS = { least: 2 ** 10, most: 2 ** 23 };
const LONGEST_COPY = 2 ** 18;

// A thread takes about this long to start, so shorter runs never start one.
const WORK_BEFORE_STARTING = 30e6;
const CHUNKS_PER_THREAD = 4;

/** Worker threads that share kernels with the main thread. It works too, so it never waits for one to start. */
export class ThreadTeam implements Team {
  private readonly arena = new Arena(new SharedArrayBuffer(ARENA_BYTES));
  private readonly board = new Board();
  private workSeen = 0;
  private started = false;

  constructor(readonly size: number) {}

  take(length: number): Float64Array | undefined {
    return length >= SHARED_LENGTHS.least && length <= SHARED_LENGTHS.most ? this.arena.take(length) : undefined;
  }

  give(array: Float64Array): boolean {
    if (!this.holds(array)) return false;
    this.arena.give(array);
    return true;
  }

  run(job: Job, nanoseconds: number, loaded?: LoadedKernels): boolean {
    this.workSeen += nanoseconds;
    if (this.workSeen < WORK_BEFORE_STARTING) return false;
    const [output, ...inputs] = job.operands.map(({ data }) => data);
    if (!this.holds(output) || inputs.some((data) => !this.holds(data) && data.length > LONGEST_COPY)) return false;
    if (!this.started) this.start();

    const copies: (Float64Array | undefined)[] = [];
    const offsetOf = (array: Float64Array | Int32Array): number => {
      if (this.holds(array)) return array.byteOffset;
      const copy = this.arena.take(Math.ceil(array.byteLength / 8) + 1);
      copies.push(copy);
      if (copy)
        new Uint8Array(copy.buffer, copy.byteOffset, array.byteLength).set(
          new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
        );
      return copy?.byteOffset ?? 0;
    };
    const posted: Posted = {
      loop: job.loop,
      settings: job.settings,
      units: job.units,
      source: loaded?.source,
      operands: job.operands.map(({ data, stride }) => [offsetOf(data), data.length, stride]),
      indices: job.indices.map((array) => [offsetOf(array), array.length]),
    };
    const number = copies.includes(undefined) ? undefined : this.board.post(posted, CHUNKS_PER_THREAD * this.size);
    if (number) this.board.work(number, 0, () => ({ job, kernels: () => loaded!.kernels }));
    const succeeded = number !== undefined && this.board.finish();
    for (const copy of copies) if (copy) this.arena.give(copy);
    return succeeded;
  }

  private holds(array: ArrayBufferView): boolean {
    return array.buffer === this.arena.buffer;
  }

  private start(): void {
    this.started = true;
    for (let thread = 1; thread < this.size; thread++) {
      const workerData: WorkerSetup = { board: this.board.buffer, memory: this.arena.buffer, home: thread / this.size };
      const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData, execArgv: [], env: {} });
      worker.on('error', (error) =>
        console.warn(`littrow: a worker thread failed, so work is slower: ${error.message}`),
      );
      worker.unref();
    }
  }
}
