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
  await new Promise<void>((interrupted) => {
    const onSignal = (): void => {
      for (const signal of ['SIGINT', 'SIGTERM']) process.off(signal, onSignal);
      interrupted();
    };
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, onSignal);
  });
  say('finishing the jobs in hand');
  await worker.close();
}
