import type { Distribution } from '../batch/run.js';
import { InputError } from '../errors.js';
import { printable } from '../report/table.js';
import { checkDestination } from './destination.js';
import { destinationsIn, print, type Flags } from './running.js';

// The flags by which `fit --each` and `design` share out their work.

export type Sharing = Distribution & { store?: string };

export const SHARING_FLAGS = ['workers', 'queue', 'shard', 'retry', 'store'] as const;

export function sharingIn(flags: Flags & Sharing): Sharing {
  const { workers, queue, shard, retry, store } = flags;
  if (store !== undefined) checkDestination('--store', store, ['.jsonl']);
  const [other] = destinationsIn(flags);
  if (shard && other)
    throw new InputError(other[0], 'a shard writes only its --store; merge those, and run again without --shard');
  return { workers, queue, shard, retry, store };
}

export function reportShard(flags: Flags & Sharing): void {
  const { shard, store } = flags;
  print({ shard, files: [store] }, flags, () => printable(`Shard ${shard} is in ${store}.`));
}
