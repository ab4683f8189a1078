import type { KernelSet } from '../kernel-set.js';
import { entryLoops } from './entry-loops.js';
import { matrixLoops } from './matrix-loops.js';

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

/** Does the units from ≤ unit < to. Returns false if a member has no result. */
export type BatchLoop<Settings> = (
  job: Pick<Job<Settings>, 'settings' | 'operands' | 'indices'>,
  from: number,
  to: number,
  kernels: () => KernelSet,
) => boolean | void;

export const batchLoops = { ...matrixLoops, ...entryLoops };
