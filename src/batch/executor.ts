import type { Line } from './lines.js';
import type { Task } from './work.js';

/** Some tasks' lines, and the time that they took where they ran. */
export type Done = { lines: Line[]; milliseconds: number };

/** Whoever did some tasks ended before they did, as when its memory runs out. */
export class WorkerDied extends Error {}

/** Where the tasks of one work are done: on this thread, on a pool of threads, or through a queue. */
export interface Executor {
  /** How many chunks of tasks it works on at once, just now. */
  slots(): number;
  /** How long a chunk should take, for its sending not to matter. */
  milliseconds: number;
  /** Throws `WorkerDied`, or whatever else stops the whole work. */
  run(tasks: Task[]): Promise<Done>;
  close(): Promise<void>;
}
