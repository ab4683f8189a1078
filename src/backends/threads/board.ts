import { runLoop, type Job, type Tools } from '../double/batch-loops.js';

/** A job with its arrays as byte offsets and lengths. `source` names the kernel set, if it needs one. */
interface Posted extends Pick<Job, 'loop' | 'settings' | 'units'> {
  operands: number[][];
  indices: number[][];
  source?: string;
}

const MAX_CHUNKS = 256;
const MAX_TEXT = 16_384;
// Cells of the control array, a cache line apart. A claim holds the number of the job while its chunk is open.
const [JOB, CHUNKS, TEXT_LENGTH, RESTING, FINISHED, FAILED, CLAIMS] = [0, 1, 2, 3, 16, 17, 32];
// Waking a thread takes longer than most kernels. On a busy virtual machine it takes milliseconds, and with a shorter
// spin two threads fall asleep in turn, each waiting for the other to wake.
const SPIN_MILLISECONDS = 15;

/** Where the main thread posts one job at a time, and from where every thread claims its chunks. */
export class Board {
  private readonly control: Int32Array;
  private readonly text: Buffer;

  constructor(readonly buffer = new SharedArrayBuffer(4 * (CLAIMS + MAX_CHUNKS) + MAX_TEXT)) {
    this.control = new Int32Array(buffer, 0, CLAIMS + MAX_CHUNKS);
    this.text = Buffer.from(buffer, this.control.byteLength);
  }

  /** The job's arrays must lie in the shared memory. Returns its number, or nothing if it is too long to post. */
  post(job: Job, source: string | undefined, wantedChunks: number): number | undefined {
    const { control } = this;
    const operands = job.operands.map(({ data, stride }) => [data.byteOffset, data.length, stride]);
    const indices = job.indices.map((array) => [array.byteOffset, array.length]);
    const text = JSON.stringify({ ...job, operands, indices, source } satisfies Posted);
    if (Buffer.byteLength(text) > MAX_TEXT) return undefined;
    const number = (control[JOB] % 2 ** 30) + 1;
    control[TEXT_LENGTH] = this.text.write(text);
    control[CHUNKS] = Math.min(wantedChunks, job.units, MAX_CHUNKS);
    control[FINISHED] = control[FAILED] = control[RESTING] = 0;
    for (let chunk = 0; chunk < control[CHUNKS]; chunk++) Atomics.store(control, CLAIMS + chunk, number);
    Atomics.store(control, JOB, number);
    Atomics.notify(control, JOB);
    return number;
  }

  /** The posted job, on views of `memory`. Valid only while the caller holds a chunk. */
  read(memory: ArrayBufferLike): Job & { source?: string } {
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
  work(number: number, home: number, open: () => { job: Job; tools: Tools }): void {
    const { control } = this;
    const chunks = Atomics.load(control, CHUNKS);
    let opened: ReturnType<typeof open> | undefined;
    for (let step = 0; step < chunks; step++) {
      const chunk = (Math.floor(home * chunks) + step) % chunks;
      if (Atomics.compareExchange(control, CLAIMS + chunk, number, 0) !== number) continue;
      try {
        const { job, tools } = (opened ??= open());
        const [from, to] = [chunk, chunk + 1].map((edge) => Math.floor((edge * job.units) / chunks));
        if (!runLoop(job, from, to, tools)) Atomics.store(control, FAILED, 1);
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

  /** Sends idle threads to sleep until the next job. */
  rest(): void {
    Atomics.store(this.control, RESTING, 1);
  }

  nextJob(last: number): number {
    this.waitWhile(JOB, last);
    return Atomics.load(this.control, JOB);
  }

  private waitWhile(cell: number, value: number): void {
    for (
      const end = performance.now() + SPIN_MILLISECONDS;
      performance.now() < end && !Atomics.load(this.control, RESTING);
    ) {
      for (let spin = 0; spin < 200; spin++) if (Atomics.load(this.control, cell) !== value) return;
    }
    Atomics.wait(this.control, cell, value);
  }
}
