import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { InputError } from '../errors.js';
import { UNGUARDED_FLAG } from './wasm/kernels.js';

// Clusters often limit a job's address space (ulimit -v). What is only reserved counts against that as if it were used.

const GIBIBYTE = 2 ** 30;
/** What Node, TensorFlow.js and a BLAS library reserve before any work. */
const STARTING_BYTES = 1.5 * GIBIBYTE;
/** What a worker thread reserves, with a BLAS buffer and a little data. */
const THREAD_BYTES = GIBIBYTE;
/** V8 surrounds each WebAssembly memory with guard pages, to this size in all. A thread has two such memories. */
const GUARDED_BYTES = 10 * GIBIBYTE;

function readRoom(): number {
  let limits: string;
  try {
    limits = readFileSync('/proc/self/limits', 'latin1');
  } catch {
    return Infinity; // only Linux has the file
  }
  const limit = Number(/^Max address space +(\d+)/m.exec(limits)?.[1] ?? Infinity);
  const isAmple = limit > (availableParallelism() + 2) * (2 * GUARDED_BYTES + THREAD_BYTES);
  return isAmple ? Infinity : Math.max(limit - STARTING_BYTES, GIBIBYTE / 4);
}

let room: number | undefined;

/** The bytes of address space that a limit leaves for threads and tensors. Infinite, unless the limit matters. */
export const addressRoom = (): number => (room ??= readRoom());

/** A flag on Node's command line does not count, since threads and child processes do not learn of it. */
export const isUnguarded = (): boolean => Boolean(process.env.NODE_OPTIONS?.includes(UNGUARDED_FLAG));

/** A thread for each core, as far as they leave half of the room to tensors. */
const threadCount = (): number =>
  Math.min(availableParallelism(), Math.max(1, Math.floor(addressRoom() / 2 / THREAD_BYTES)));

/** The threads that the main thread may set to work, if that is fewer than the cores. */
export const threadsThatFit = (): number | undefined =>
  isMainThread && threadCount() < availableParallelism() ? threadCount() : undefined;

/** A thread that finds no address space ends the whole process, with no error that could be caught. */
export function checkRoomForWorkers(count: number): void {
  const most = Math.max(1, Math.floor(addressRoom() / THREAD_BYTES));
  if (count > most)
    throw new InputError('workers', `the limit on address space (ulimit -v) leaves room for ${most}, and not ${count}`);
}

/** The most that this thread may reserve for its tensors. */
export function arenaBytes(): number {
  if (addressRoom() === Infinity) return Infinity;
  // With guard pages it would take the room that the kernels need more.
  if (!isUnguarded()) return 0;
  return addressRoom() / 8 / (isMainThread ? 1 : threadCount());
}

/** Whether a WebAssembly memory should reserve no more than it uses. With guard pages that saves nothing. */
export const reservesSparingly = (): boolean => addressRoom() < Infinity && isUnguarded();
