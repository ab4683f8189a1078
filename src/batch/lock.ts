import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { InputError } from '../errors.js';
import { cannotWrite } from './writing.js';

// Two runs that added to one file would double its lines. A lock that a kill has left behind holds nobody up: on this
// host its process is seen to be gone, and from another it is seen to be no longer touched.

const TOUCH_MILLISECONDS = 5000;
const STALE_MILLISECONDS = 60_000;

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A process that was killed stays listed until its parent has noticed.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function holderOf(lock: string): string | undefined {
  const age = Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  if (age > STALE_MILLISECONDS) return undefined;
  const [, pid, host] = /^(\d+) (.*)$/.exec(readFileSync(lock, 'utf8')) ?? [];
  return pid && (host !== hostname() || isAlive(+pid)) ? `process ${pid} on ${host}` : undefined;
}

/** Runs `work` while no other run may write to `path`. */
export async function withLock<T>(key: string, path: string, work: () => Promise<T>): Promise<T> {
  const lock = `${path}.lock`;
  const take = (): void => writeFileSync(lock, `${process.pid} ${hostname()}`, { flag: 'wx' });
  try {
    take();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') {
      rmSync(lock, { force: true });
      throw cannotWrite(key, path, error);
    }
    const holder = holderOf(lock);
    if (holder) throw new InputError(key, `${holder} is writing ${path}; if it has ended, delete ${lock}`);
    rmSync(lock, { force: true });
    return withLock(key, path, work);
  }
  const touch = (): void => {
    try {
      utimesSync(lock, new Date(), new Date());
    } catch {
      // Someone has deleted it, which is no reason to stop.
    }
  };
  const timer = setInterval(touch, TOUCH_MILLISECONDS).unref();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    rmSync(lock, { force: true });
  }
}
