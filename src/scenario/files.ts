import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from '../errors.js';

const MAX_BYTES = 64 * 2 ** 20;
const MAX_LINES = 1_000_000;
/** Names and units are at the top of a file. Further down, Latin-1 serves for remarks. */
const JUDGED_LINES = 10_000;

/** How a zip archive, such as .xlsx or .ods, and an .xls file start. */
const WORKBOOK_SIGNATURES = ['504b0304', 'd0cf11e0'];

const CAUSES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

/** An instrument writes in a code page, and an editor may add UTF-8, so each line is judged on its own. */
function decodeMixed(bytes: Uint8Array): string {
  const codePage = new TextDecoder('latin1');
  const raw = Buffer.from(bytes).toString('latin1');
  let judged = 0;
  return raw.replace(/^\xef\xbb\xbf/, '').replace(/[\x80-\xff][^\r\n]*/g, (part) => {
    if (judged++ >= JUDGED_LINES) return part;
    const line = Buffer.from(part, 'latin1');
    return isUtf8(line) ? line.toString() : codePage.decode(line);
  });
}

function decode(bytes: Uint8Array): string {
  // UTF-16 shows by its byte-order mark, or by the zero byte of its first ASCII character.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : decodeMixed(bytes);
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
    else if (file.isCharacterDevice()) cause = 'it is a device';
    else if (file.size <= MAX_BYTES) bytes = readFileSync(path);
  } catch (error) {
    cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? (error as Error).message;
  }
  return bytes ?? fail(path, key, cause);
}

function hasTooManyLines(text: string): boolean {
  const lineEnd = /\r\n?|\n/g;
  let count = 0;
  while (count <= MAX_LINES && lineEnd.test(text)) count++;
  return count > MAX_LINES;
}

/** Text that was copied from a Markdown page may still have its fence. The lines keep their numbers. */
function withoutFence(text: string): string {
  const start = text.length - text.trimStart().length;
  if (!text.startsWith('```', start) || !text.trimEnd().endsWith('\n```')) return text;
  return text.slice(0, start) + text.slice(text.indexOf('\n', start), text.lastIndexOf('```'));
}

/** Text in any common encoding, with its line ends as "\n". */
export function decodeText(bytes: Uint8Array, path: string, key: string): string {
  if (WORKBOOK_SIGNATURES.includes(Buffer.from(bytes.subarray(0, 4)).toString('hex')))
    fail(path, key, 'it is a workbook or an archive; save the table as CSV');
  const text = decode(bytes);
  if (text.includes('\0')) fail(path, key, 'it is not a text file; export it as text');
  if (hasTooManyLines(text)) fail(path, key, `it has more than ${MAX_LINES} lines`);
  // A Ctrl-Z ends some files from older Windows programs.
  return withoutFence((text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n'));
}

export const readText = (path: string, key: string): string => decodeText(readBytes(path, key), path, key);

export function sha256Of(bytes: Uint8Array): string {
  // Loaded on demand, to keep start-up short.
  const { createHash } = createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
  return createHash('sha256').update(bytes).digest('hex');
}
