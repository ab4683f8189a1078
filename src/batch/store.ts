import { closeSync, existsSync, fdatasyncSync, fstatSync, openSync, truncateSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { Head, Line } from './lines.js';
import type { Lock } from './lock.js';
import { LineIndex } from './merge.js';
import { entriesOf } from './result-file.js';
import type { Batch } from './work.js';
import { cannotWrite, writeAll } from './writing.js';

const SYNC_MILLISECONDS = 5000;

/** A result file that is being filled. Lines are only ever added, so a kill can spoil no more than the last. */
export class Store {
  /** How many tasks have a line, and how many of those failed. */
  present = 0;
  failed = 0;
  firstFailure?: Head;
  private readonly bits: Uint8Array;
  private readonly file: number;
  private size = 0;
  private last = -1;
  /** Whether each task is there once, in order, and nothing else is. */
  private isTidy = true;
  private nextSync = performance.now() + SYNC_MILLISECONDS;

  /** With `retry`, the lines of tasks that failed do not count. */
  constructor(
    private readonly key: string,
    private readonly path: string,
    { work, outdated }: Batch,
    retry: boolean,
    private readonly lock: Lock,
  ) {
    this.bits = new Uint8Array(Math.ceil(work.count / 8));
    const otherwise =
      'was made from another scenario, or with other files or settings, such as --jacobian or --library; run it as it was made, or name another file';
    for (const { head, start, end, isEnded } of existsSync(path)
      ? entriesOf(path, key, { id: work.id, kind: work.kind, otherwise })
      : []) {
      this.size = isEnded ? end + 1 : start;
      if (!isEnded) break;
      const change = head && head.error === undefined && outdated?.(head);
      if (change) throw new InputError(key, `${change} since ${path} was written; name another file`);
      if (!head || this.has(head.index) || (retry && head.error !== undefined)) this.isTidy = false;
      else this.note(head.index, head.error !== undefined ? head : undefined);
    }
    try {
      lock.check();
      this.file = openSync(path, 'a');
      this.dropRemnant();
    } catch (error) {
      throw cannotWrite(key, path, error);
    }
  }

  /** It goes by the path, since Windows does not truncate through a handle that was opened for appending. */
  private dropRemnant(): void {
    if (fstatSync(this.file).size > this.size) truncateSync(this.path, this.size);
  }

  has(index: number): boolean {
    return ((this.bits[index >> 3] >> (index & 7)) & 1) === 1;
  }

  private note(index: number, failure?: Head): void {
    this.bits[index >> 3] |= 1 << (index & 7);
    this.isTidy &&= index > this.last;
    [this.last, this.firstFailure] = [index, this.firstFailure ?? failure];
    this.present++;
    if (failure) this.failed++;
  }

  add(lines: Line[]): void {
    const bytes = Buffer.from(lines.map(({ text }) => `${text}\n`).join(''));
    this.lock.check();
    try {
      writeAll(this.file, bytes);
      if (performance.now() > this.nextSync) this.sync();
    } catch (error) {
      this.dropRemnant();
      throw cannotWrite(
        this.key,
        this.path,
        error,
        `. The ${this.present} results in it are kept; make room, and run the command again`,
      );
    }
    this.size += bytes.length;
    for (const { index, text, error } of lines) this.note(index, error === undefined ? undefined : JSON.parse(text));
  }

  private sync(): void {
    fdatasyncSync(this.file);
    this.nextSync = performance.now() + SYNC_MILLISECONDS;
  }

  /** Adds the lines as they come, and leaves the file in order. */
  async fill(chunks: AsyncIterable<Line[]>): Promise<void> {
    try {
      for await (const lines of chunks) this.add(lines);
      this.sync();
    } catch (error) {
      throw cannotWrite(this.key, this.path, error);
    } finally {
      closeSync(this.file);
    }
    if (!this.isTidy && this.present > 0)
      await new LineIndex([this.path], this.key).write(this.key, this.path, this.lock);
  }
}
