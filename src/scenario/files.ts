import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';

const MAX_BYTES = 64 * 2 ** 20;

const CAUSES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

function decode(bytes: Uint8Array): string {
  // UTF-16 shows by its byte-order mark, or by the zero byte of its first ASCII character.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Keys and numbers are ASCII, so the code page matters only to comments and names.
    return new TextDecoder('latin1').decode(bytes);
  }
}

function fail(path: string, key: string, cause: string): never {
  throw new InputError(key, `cannot read ${key ? path : 'it'}: ${cause}`);
}

/** `key` says where the file was asked for. */
export function readBytes(path: string, key: string): Buffer {
  let bytes: Buffer | undefined;
  let cause = `it is larger than ${MAX_BYTES / 2 ** 20} MiB`;
  try {
    const file = statSync(path);
    if (file.isDirectory()) cause = 'it is a folder';
    else if (file.size <= MAX_BYTES) bytes = readFileSync(path);
  } catch (error) {
    cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? (error as Error).message;
  }
  return bytes ?? fail(path, key, cause);
}

/** Text in any common encoding, with its line ends as "\n". */
export function decodeText(bytes: Uint8Array, path: string, key: string): string {
  const text = decode(bytes);
  if (text.includes('\0')) fail(path, key, 'it is not a text file');
  // A Ctrl-Z ends some files from older Windows programs.
  // eslint-disable-next-line no-control-regex
  return text.replace(/\r\n?/g, '\n').replace(/\x1a$/, '');
}

export const readText = (path: string, key: string): string => decodeText(readBytes(path, key), path, key);
