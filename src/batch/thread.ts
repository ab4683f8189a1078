import { workerData } from 'piscina';
import { installNodePlatform } from '../backends/node-platform.js';
import { useBackend } from '../backends/selection.js';
import { ComputationError, InputError } from '../errors.js';
import type { Done } from './executor.js';
import { performerOf, type Performer } from './perform.js';
import type { Order, ThreadSetup } from './pool.js';
import { checkTasks, checkWork } from './work.js';

// One thread of a pool.

installNodePlatform();

let isSetUp = false;
const performers = new Map<string, Performer>();
const MOST_KEPT = 4;

/** A `fault` is a reason why no task of this work can be done. */
export default async function carryOut({ key, work, tasks }: Order): Promise<Done | { fault: string }> {
  try {
    const { backend, options } = workerData as ThreadSetup;
    if (!isSetUp) useBackend(backend, options);
    isSetUp = true;
    if (!performers.has(key)) {
      if (performers.size === MOST_KEPT) performers.clear();
      performers.set(key, performerOf(checkWork(JSON.parse(Buffer.from(work).toString()))));
    }
    const performer = performers.get(key)!;
    const [lines, start] = [[] as Done['lines'], performance.now()];
    for (const task of checkTasks(tasks, performer.work)) lines.push(await performer.perform(task));
    return { lines, milliseconds: performance.now() - start };
  } catch (error) {
    if (![InputError, ComputationError, SyntaxError].some((kind) => error instanceof kind)) throw error;
    return { fault: (error as Error).message };
  }
}
