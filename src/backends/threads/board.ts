import { batchLoops, type BatchLoop, type Job } from '../double/batch-loops.js';
import type { KernelSet } from '../kernel-set.js';

/** A job whose arrays all lie in the arena, as byte offsets and lengths. `source` names the kernel set, if it needs one. */
export interface Posted extends Pick<Job, 'loop' | 'settings' | 'units'> {
  operands: [offset: number, length: number, stride: number][];
  indices: [offset: number, length: number][];
  source?: string;
}

const MAX_CHUNKS = 256;
const MAX_TEXT = 16_384;
// Cells of the control array, a cache line apart. A claim holds the number of the job while its chunk is open.
const [JOB, CHUNKS, TEXT_LENGTH, FINISHED, FAILED, CLAIMS] = [0, 1, 2, 16, 17, 32];
// Long enough to bridge the JavaScript between two kernels; waking a sleeping thread takes longer than most kernels.
const SPIN_MILLISECONDS = 0.5;

/** Where the main thread posts one job at a time, and from where every thread claims its chunks. */
export class Board {
  private readonly control: Int32Array;
  private readonly text: Buffer;

  constructor(readonly buffer = new SharedArrayBuffer(4 * (CLAIMS + MAX_CHUNKS) + MAX_TEXT)) {
    this.control = new Int32Array(buffer, 0, CLAIMS + MAX_CHUNKS);
    this.text = Buffer.from(buffer, this.control.byteLength);
  }

  /** Returns the job's number, or nothing if it is too long to post. */
  post(job: Posted, wantedChunks: number): number | undefined {
    const { control } = this;
    const text = JSON.stringify(job);
    if (Buffer.byteLength(text) > MAX_TEXT) return undefined;
    const number = (control[JOB] % 2 ** 30) + 1;
    control[TEXT_LENGTH] = this.text.write(text);
    control[CHUNKS] = Math.min(wantedChunks, job.units, MAX_CHUNKS);
    control[FINISHED] = control[FAILED] = 0;
    for (let chunk = 0; chunk < control[CHUNKS]; chunk++) Atomics.store(control, CLAIMS + chunk, number);
    Atomics.store(control, JOB, number);
    Atomics.notify(control, JOB);
    return number;
  }

  /** The posted job, on views of `memory`. Valid only while the caller holds a chunk. */
  read(memory: SharedArrayBuffer): Job & { source?: string } {
    const posted = JSON.parse(this.text.toString('utf8', 0, this.control[TEXT_LENGTH])) as Posted;
    return {
      ...posted,
      operands: posted.operands.map(([offset, length, stride]) => ({
        data: new Float64Array(memory, offset, length),
        stride,
      })),
      indices: posted.indices.map(([offset, length]) => new Int32Array(memory, offset, length)),
    };
  }

  /**
   * Does every chunk of job `number` that is still open. Each thread starts at its own `home` (0 to 1), so that it
   * tends to get the part of the data that is still in its cache.
   */
  work(number: number, home: number, open: () => { job: Job; kernels: () => KernelSet }): void {
    const { control } = this;
    const chunks = Atomics.load(control, CHUNKS);
    let opened: ReturnType<typeof open> | undefined;
    for (let step = 0; step < chunks; step++) {
      const chunk = (Math.floor(home * chunks) + step) % chunks;
      if (Atomics.compareExchange(control, CLAIMS + chunk, number, 0) !== number) continue;
      try {
        const { job, kernels } = (opened ??= open());
        const [from, to] = [chunk, chunk + 1].map((edge) => Math.floor((edge * job.units) / chunks));
        if ((batchLoops[job.loop] as BatchLoop<unknown>)(job, from, to, kernels) === false)
          Atomics.store(control, FAILED, 1);
      } catch {
        Atomics.store(control, FAILED, 1);
      }
      if (Atomics.add(control, FINISHED, 1) === chunks - 1) Atomics.notify(control, FINISHED);
    }
  }

  /** Waits for the last chunk, and says whether all succeeded. */
  finish(): boolean {
    for (let finished; (finished = Atomics.load(this.control, FINISHED)) < this.control[CHUNKS];) {
      this.waitWhile(FINISHED, finished);
    }
    return Atomics.load(this.control, FAILED) === 0;
  }

  nextJob(last: number): number {
    this.waitWhile(JOB, last);
    return Atomics.load(this.control, JOB);
  }

  private waitWhile(cell: number, value: number): void {
    for (const end = performance.now() + SPIN_MILLISECONDS; performance.now() < end;) {
      for (let spin = 0; spin < 200; spin++) if (Atomics.load(this.control, cell) !== value) return;
    }
    Atomics.wait(this.control, cell, value);
  }
}
