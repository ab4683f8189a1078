import { startWorker } from '../batch/queue/worker.js';
import { printable } from '../report/table.js';
import { selectBackend, type Flags } from './running.js';

export type WorkerFlags = Flags & { queue: string; workers?: number };

const say = (message: string): void => void process.stderr.write(`littrow: ${printable(message)}\n`);

/** Works until it is interrupted. A first signal lets it finish the jobs in hand, and a second ends it at once. */
export async function runWorker(flags: WorkerFlags): Promise<void> {
  selectBackend(flags);
  const worker = await startWorker(flags.queue, {
    workers: flags.workers,
    onWarning: (message) => say(`warning: ${message}`),
    onRun: (run) => say(`working on run ${run.slice(0, 8)}`),
  });
  say(`waiting for work from ${worker.name}, on ${worker.size} thread${worker.size > 1 ? 's' : ''}`);
  const refusal = await new Promise<Error | undefined>((ended) => {
    const end = (error?: Error): void => {
      for (const signal of ['SIGINT', 'SIGTERM']) process.off(signal, onSignal);
      ended(error);
    };
    const onSignal = (): void => end();
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, onSignal);
    void worker.refused.then(end);
  });
  if (!refusal) say('finishing the jobs in hand');
  await worker.close();
  if (refusal) throw refusal;
}
