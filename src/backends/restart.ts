import { addressRoom, isUnguarded } from './address-space.js';
import { loadKoffi } from './blas/library.js';
import { UNGUARDED_FLAG } from './wasm/kernels.js';

const F_SETFD = 2;

/** Returns only if it fails. Unlike a child, the new program keeps this one's process id, and so gets its signals. */
function replaceProcess(args: string[]): void {
  const libc = loadKoffi().load(null);
  // Node marks its standard streams to be closed when another program starts.
  const control = libc.func('fcntl', 'int', ['int', 'int', 'int']);
  for (const descriptor of [0, 1, 2]) control(descriptor, F_SETFD, 0);
  libc.func('execv', 'int', ['const char *', 'const char **'])(process.execPath, [process.execPath, ...args, null]);
}

/**
 * Under a limit on address space, starts this program again in a Node whose WebAssembly needs no guard pages.
 * That can only be chosen as Node starts, so call this before the program has done anything.
 */
export function restartIfAddressSpaceIsShort(): void {
  if (addressRoom() === Infinity || isUnguarded() || process.send) return;
  if (!process.allowedNodeEnvironmentFlags.has(UNGUARDED_FLAG)) return;
  const before = process.env.NODE_OPTIONS ?? '';
  process.env.NODE_OPTIONS = `${before} ${UNGUARDED_FLAG}`;
  try {
    replaceProcess([...process.execArgv, ...process.argv.slice(1)]);
  } catch {
    // Without koffi, kernels that find no room say what to do.
  }
  process.env.NODE_OPTIONS = before;
}
