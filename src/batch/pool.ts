import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { backendRequest, deviceChoice, loadedKernels, platform } from '../backends/selection.js';
import { InputError } from '../errors.js';
import { WorkerDied, type Done } from './executor.js';
import { describeUnexpected } from './unexpected.js';

export type ThreadSetup = ReturnType<typeof backendRequest>;

/** A work as JSON in shared memory, so that it goes with every chunk at no cost. */
export type SharedWork = { key: string; work: SharedArrayBuffer };
export type Order = SharedWork & { tasks: unknown };

export function share(key: string, json: string): SharedWork {
  const work = new SharedArrayBuffer(Buffer.byteLength(json));
  Buffer.from(work).write(json);
  return { key, work };
}

/** One for each core; but one alone for a device, which threads would only compete for. */
export const defaultWorkers = (): number => (deviceChoice() ? 1 : (platform.threadLimit() ?? availableParallelism()));

/** Worker threads, each of which computes on one core, on the backend that this thread has. */
export class Pool {
  private readonly threads: Piscina;

  constructor(readonly size: number) {
    // Here the libraries are tried once, and not by all threads at the same time.
    loadedKernels();
    this.threads = new Piscina({
      filename: createRequire(import.meta.url).resolve('#src/batch/thread.js'),
      ...{ minThreads: size, maxThreads: size, execArgv: [], recordTiming: false },
      env: { ...process.env, LITTROW_THREADS: '1' },
      workerData: backendRequest() satisfies ThreadSetup,
    });
    // A thread that fails while it is idle is replaced, and one that fails at work fails its `run`.
    this.threads.on('error', () => {});
  }

  async run(order: Order): Promise<Done> {
    const result: Done | { fault: string } = await this.threads.run(order).catch((error: Error) => {
      throw new WorkerDied(describeUnexpected(error));
    });
    if ('fault' in result) throw new InputError('', result.fault);
    return result;
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
