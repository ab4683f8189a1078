import { workerData } from 'piscina';
import { installNodePlatform } from '../backends/node-platform.js';
import { platform, useBackend } from '../backends/selection.js';
import { ComputationError, InputError } from '../errors.js';
import type { Done } from './executor.js';
import { performerOf, type Performer } from './perform.js';
import type { Answer, Order, ThreadSetup } from './pool.js';
import { checkTasks, checkWork } from './work.js';

// One thread of a pool.

installNodePlatform();

const { backend, options, threads, memoryShare, isBinding } = workerData as ThreadSetup;
/** What a solve of the present task has asked for beyond this thread's share. */
let neededBytes = 0;
platform.memoryShare = {
  bytes: memoryShare,
  claim(bytes) {
    if (!isBinding || bytes <= memoryShare) return;
    neededBytes = bytes;
    throw new Error('the solve needs more memory than the share of its thread');
  },
};

let isSetUp = false;
const performers = new Map<string, Performer>();
const MOST_KEPT = 4;

export default async function carryOut({ key, work, tasks }: Order): Promise<Answer> {
  try {
    if (!isSetUp) useBackend(backend, options);
    isSetUp = true;
    if (!performers.has(key)) {
      if (performers.size === MOST_KEPT) performers.clear();
      performers.set(key, performerOf(checkWork(JSON.parse(Buffer.from(work).toString()))));
    }
    const performer = performers.get(key)!;
    const [lines, start] = [[] as Done['lines'], performance.now()];
    for (const task of checkTasks(tasks, performer.work)) {
      neededBytes = 0;
      lines.push(await performer.perform(task));
      if (neededBytes) return { neededBytes, threads };
    }
    return { lines, milliseconds: performance.now() - start };
  } catch (error) {
    if (![InputError, ComputationError, SyntaxError].some((kind) => error instanceof kind)) throw error;
    return { fault: (error as Error).message };
  }
}
