import type { KernelSet } from '../kernel-set.js';
import { entryLoops } from './entry-loops.js';
import { matrixLoops } from './matrix-loops.js';
import type { Runs } from './runs.js';

/** The members of a batch: member k starts at k·stride, and a stride of 0 shares one member. */
export interface Operand {
  data: Float64Array;
  stride: number;
}

/** A kernel's work, as plain data that any thread can do. Each member is cut into `parts` units. */
export interface Job<Settings = unknown> {
  loop: keyof typeof batchLoops;
  settings: Settings & { parts: number };
  /** The first is the output. */
  operands: Operand[];
  indices: Int32Array[];
  units: number;
}

export interface Tools {
  kernels(): KernelSet;
  runs: Runs;
}

/** Does the units from ≤ unit < to. Returns false if a member has no result. */
export type BatchLoop<Settings> = (
  job: Pick<Job<Settings>, 'settings' | 'operands' | 'indices'>,
  from: number,
  to: number,
  tools: Tools,
) => boolean | void;

export const batchLoops = { ...matrixLoops, ...entryLoops };

export const runLoop = (job: Job, from: number, to: number, tools: Tools): boolean =>
  (batchLoops[job.loop] as BatchLoop<unknown>)(job, from, to, tools) !== false;
