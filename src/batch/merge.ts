import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { Head } from './lines.js';
import type { Lock } from './lock.js';
import { entriesOf } from './result-file.js';
import { writeStreamed } from './writing.js';

const BLOCK_BYTES = 2 ** 20;
const MOST_OPEN = 128;

/** Where each task's line is. It takes 16 bytes a task, and no line is held. */
export class LineIndex {
  /** Of the first line. */
  readonly head: Head;
  present = 0;
  failed = 0;
  /** The file's number from 1, or 0; and the same negated if the task failed. */
  private readonly sources: Int32Array;
  private readonly starts: Float64Array;
  private readonly lengths: Uint32Array;

  /** Of two lines for one task the first is kept, unless it failed and the other did not. */
  constructor(
    private readonly paths: string[],
    key: string,
  ) {
    let first: { head: Head; path: string } | undefined;
    for (const path of paths) {
      for (const { head } of first ? [] : entriesOf(path, key)) {
        if (head) first = { head, path };
        if (head) break;
      }
    }
    if (!first) throw new InputError(key, `there are no results in ${paths.join(', ')}`);
    const { id, kind, total: count } = (this.head = first.head);
    [this.sources, this.starts, this.lengths] = [
      new Int32Array(count),
      new Float64Array(count),
      new Uint32Array(count),
    ];
    const expected = {
      id,
      kind,
      otherwise: `was made from another scenario than ${first.path}, or with other settings`,
    };
    paths.forEach((path, k) => {
      for (const { head, start, end } of entriesOf(path, key, expected)) {
        if (!head) continue;
        const [{ index }, before, isFailed] = [head, this.sources[head.index], head.error !== undefined];
        if (before > 0 || (before < 0 && isFailed)) continue;
        this.present += +(before === 0);
        this.failed += +isFailed - +(before < 0);
        [this.sources[index], this.starts[index], this.lengths[index]] = [
          isFailed ? -k - 1 : k + 1,
          start,
          end - start,
        ];
      }
    });
  }

  /** The first few tasks that have no line. */
  missing(most: number): number[] {
    const found = [];
    for (let at = this.sources.indexOf(0); at >= 0 && found.length < most; at = this.sources.indexOf(0, at + 1))
      found.push(at);
    return found;
  }

  private *blocks(): Generator<Uint8Array> {
    const files = new Map<number, number>();
    const closeAll = (): void => files.forEach((file, source) => (closeSync(file), files.delete(source)));
    let [block, used] = [Buffer.allocUnsafe(BLOCK_BYTES), 0];
    try {
      for (let index = 0; index < this.sources.length; index++) {
        const [source, length] = [Math.abs(this.sources[index]), this.lengths[index]];
        if (!source) continue;
        if (used + length >= block.length) {
          yield block.subarray(0, used);
          [block, used] = [length < block.length ? block : Buffer.allocUnsafe(length + 1), 0];
        }
        if (!files.has(source) && files.size === MOST_OPEN) closeAll();
        if (!files.has(source)) files.set(source, openSync(this.paths[source - 1], 'r'));
        if (readSync(files.get(source)!, block, used, length, this.starts[index]) < length)
          throw new InputError('', `${this.paths[source - 1]} changed while it was read`);
        // A line that was saved on Windows loses its carriage return.
        used += length - +(block[used + length - 1] === 0x0d);
        block[used++] = 0x0a;
      }
      yield block.subarray(0, used);
    } finally {
      closeAll();
    }
  }

  /** Each line once, in the order of the tasks. `path` may be one of the sources. */
  write(key: string, path: string, lock?: Lock): Promise<void> {
    return writeStreamed(key, path, this.blocks(), () => lock?.check());
  }
}
