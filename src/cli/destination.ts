import { accessSync, closeSync, constants, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { InputError } from '../errors.js';

// The files that commands write. `flag` is the one that named the path.

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'there is no such folder',
  EACCES: 'permission is denied',
};

export const endingOf = (path: string): string => extname(path).toLowerCase();

const cannotWrite = (flag: string, path: string, { code = '', message }: NodeJS.ErrnoException): InputError =>
  new InputError(flag, `cannot write ${path}: ${CAUSES[code] ?? message}`);

/** Before the work, so that none is lost. */
export function checkDestination(flag: string, path: string, endings: string[]): void {
  if (!endings.includes(endingOf(path)))
    throw new InputError(flag, `must end in ${endings.join(' or ')}, but is ${path}`);
  try {
    accessSync(`${dirname(path)}/`, constants.W_OK);
    if (path.endsWith('/') || statSync(path, { throwIfNoEntry: false })?.isDirectory())
      throw new Error('it is a folder');
  } catch (error) {
    throw cannotWrite(flag, path, error as Error);
  }
}

export function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
    return first.dev === second.dev && first.ino === second.ino;
  } catch {
    return resolve(a) === resolve(b);
  }
}

export function refuseOverwriting(flag: string, path: string, inputs: string[]): void {
  if (inputs.some((input) => isSameFile(input, path)))
    throw new InputError(flag, `would overwrite ${path}, which this command also uses`);
}

/** Renames a finished file into place, so that no reader sees half of it. */
export function writeWhole(flag: string, path: string, content: string | Uint8Array | Generator<string>): void {
  const draft = join(dirname(path), `.littrow-${crypto.randomUUID()}.tmp`);
  try {
    const file = openSync(draft, 'wx');
    try {
      for (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content)
        writeFileSync(file, part);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw cannotWrite(flag, path, error as Error);
  }
}
