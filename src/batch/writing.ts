import { closeSync, fdatasyncSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ComputationError, InputError } from '../errors.js';

const FULL: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
};
const CAUSES: Record<string, string> = { ENOENT: 'there is no such folder', EACCES: 'permission is denied' };

/** An error of the file system as one for people. `after` says what a full disk has left. */
export function cannotWrite(key: string, path: string, error: unknown, after = ''): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code) return error;
  if (FULL[code]) return new ComputationError(`cannot write ${path}: ${FULL[code]}${after}`);
  return new InputError(key, `cannot write ${path}: ${CAUSES[code] ?? message}`);
}

export function writeAll(file: number, content: string | Uint8Array): void {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (let written = 0; written < bytes.length;) written += writeSync(file, bytes, written);
}

export const draftBeside = (path: string): string => join(dirname(path), `.littrow-${crypto.randomUUID()}.tmp`);

/** Writes a file of any size, and renames it into place when it is whole. */
export async function writeStreamed(
  key: string,
  path: string,
  parts: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  const draft = draftBeside(path);
  try {
    const file = openSync(draft, 'wx');
    try {
      for await (const part of parts) writeAll(file, part);
      fdatasyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw cannotWrite(key, path, error);
  }
}
