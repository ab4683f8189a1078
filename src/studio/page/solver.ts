import type { Fault, Input, Order, Output, Reply, Tasks, Tell } from '../protocol.js';
import { showBackend } from './status.js';

export type Ending<Result> = { output: Result } | { fault: Fault } | { stopped: true };

/** A worker that takes one task at a time. It starts when it is first needed. */
export class Solver {
  private worker?: Worker;
  private task?: { tell?: Tell; end(ending: Ending<unknown>): void };

  run<Name extends keyof Tasks>(task: Name, input: Input<Name>, tell?: Tell): Promise<Ending<Output<Name>>> {
    if (this.task) throw new Error('the worker is busy');
    this.start().postMessage({ task, input } satisfies Order<Name>);
    return new Promise((end) => (this.task = { tell, end: (ending) => end(ending as Ending<Output<Name>>) }));
  }

  /** A solve cannot be interrupted, so its worker is ended, and the next task gets a new one. */
  stop(): void {
    if (this.task) this.discard({ stopped: true });
  }

  start(): Worker {
    if (this.worker) return this.worker;
    const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data: reply }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      if ('update' in reply) return this.task?.tell?.(reply.update);
      if ('backend' in reply) showBackend(reply.backend);
      this.end(reply);
    };
    worker.onerror = ({ message = 'its script could not be loaded' }) => {
      if (worker === this.worker) this.discard({ fault: { message: `The solver failed: ${message}` } });
    };
    return (this.worker = worker);
  }

  private discard(ending: Ending<never>): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.end(ending);
  }

  private end(ending: Ending<unknown>): void {
    const { task } = this;
    this.task = undefined;
    task?.end(ending);
  }
}
