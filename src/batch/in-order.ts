import { WorkerDied, type Done, type Executor } from './executor.js';
import type { Line } from './lines.js';
import type { Task } from './work.js';

// Chunks that are done wait for those before them. So many may be out for each slot, which bounds the memory.
const AHEAD = 8;
const LARGEST_CHUNK = { tasks: 1000, characters: 2 ** 20 };

/**
 * The lines of `count` tasks in their order, a chunk at a time. Chunks grow until they take the executor's time. A task
 * whose worker dies gets the line that `failed` makes, and does not take its neighbours with it.
 */
export async function* inOrder(
  executor: Executor,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  count: number,
  failed: (task: Task, error: string) => Line,
): AsyncGenerator<Line[]> {
  async function attempt(chunk: Task[]): Promise<Done> {
    try {
      return await executor.run(chunk);
    } catch (error) {
      if (!(error instanceof WorkerDied)) throw error;
      if (chunk.length === 1)
        return { lines: [failed(chunk[0], `its worker died: ${error.message}`)], milliseconds: Infinity };
      const alone = await Promise.all(chunk.map((task) => attempt([task])));
      return { lines: alone.flatMap(({ lines }) => lines), milliseconds: Infinity };
    }
  }

  const out: Promise<Done>[] = [];
  let [chunk, size, left] = [[] as Task[], 1, count];
  async function oldest(): Promise<Line[]> {
    const { lines, milliseconds } = await out.shift()!;
    const characters = lines.reduce((sum, { text }) => sum + text.length, 0);
    const fitting =
      lines.length * Math.min(executor.milliseconds / milliseconds, LARGEST_CHUNK.characters / characters, 4);
    size = Math.max(1, Math.min(Math.floor(fitting), LARGEST_CHUNK.tasks));
    return lines;
  }

  for await (const task of tasks) {
    chunk.push(task);
    // Toward the end chunks shrink, so that all slots finish together.
    if (chunk.length < Math.min(size, left / (4 * executor.slots()))) continue;
    left -= chunk.length;
    out.push(attempt(chunk));
    // Its error is thrown when its turn comes.
    out.at(-1)!.catch(() => {});
    chunk = [];
    while (out.length >= AHEAD * executor.slots()) yield await oldest();
  }
  if (chunk.length) out.push(attempt(chunk));
  while (out.length) yield await oldest();
}
