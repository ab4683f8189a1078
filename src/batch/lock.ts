import { closeSync, openSync, readFileSync, readlinkSync, rmSync, statSync, utimesSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { ComputationError, InputError } from '../errors.js';
import { cannotWrite, writeAll } from './writing.js';

// Two runs that added to one file would double its lines, and of two that replace one file, only the last would count.
// A lock that a kill has left behind holds nobody up: on this host its process is seen to be gone, and from another it
// is seen to be no longer touched. A run that was only suspended looks the same from there, so it checks before it writes.

const TOUCH_MILLISECONDS = 5000;
const STALE_MILLISECONDS = 60_000;

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Linux tells the state of a process and when it started, by which a number that was used again is known. */
function statusOf(pid: number): { isZombie: boolean; started: string } | undefined {
  const fields = orNothing(() => readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/^.*\) /s, ''))?.split(' ');
  return fields && { isZombie: fields[0] === 'Z', started: fields[19] };
}

/** Containers may share the name of a host, and yet not see each other's processes. */
const processNamespace = (): string => orNothing(() => readlinkSync('/proc/self/ns/pid')) ?? '-';

/** `age` is that of its lock, in milliseconds. */
function isAlive(pid: number, started: string, age: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  const status = statusOf(pid);
  // A process that was killed stays listed until its parent has noticed.
  if (status?.isZombie) return false;
  return status && started !== '-' ? started === status.started : age < 1000 * uptime();
}

function holderOf(lock: string): string | undefined {
  const age = Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  const text = orNothing(() => readFileSync(lock, 'utf8')) ?? '';
  const [, pid, host, namespace = processNamespace(), started = '-'] = /^(\d+) (.*)(?:\n(\S+) (\S+))?/.exec(text) ?? [];
  const isHere = host === hostname() && namespace === processNamespace();
  const isHeld = isHere ? isAlive(+pid, started, age) : age < STALE_MILLISECONDS;
  // A lock that has just been made is still empty.
  return isHeld ? (pid ? `process ${pid} on ${host}` : 'another process') : undefined;
}

/** Keeps other runs from writing to `path` until it is released. `key` says where the file was asked for. */
export class Lock {
  private readonly file: string;
  private readonly text = `${process.pid} ${hostname()}\n${processNamespace()} ${statusOf(process.pid)?.started ?? '-'} ${crypto.randomUUID()}`;
  private readonly timer: NodeJS.Timeout;
  private touched = Date.now();

  constructor(
    private readonly key: string,
    private readonly path: string,
  ) {
    this.file = `${path}.lock`;
    while (!this.create()) {
      const holder = holderOf(this.file);
      if (holder)
        throw new InputError(
          key,
          `${holder} is writing ${path}; name another file, or if it has ended, delete ${this.file}`,
        );
      this.writing(() => rmSync(this.file, { force: true }));
    }
    this.timer = setInterval(() => this.renew(), TOUCH_MILLISECONDS).unref();
  }

  private writing<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw cannotWrite(this.key, this.path, error);
    }
  }

  /** False if there is a lock already. */
  private create(): boolean {
    return this.writing(() => {
      let file: number | undefined;
      try {
        writeAll((file = openSync(this.file, 'wx')), this.text);
        return true;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
        if (file !== undefined) rmSync(this.file, { force: true });
        throw error;
      } finally {
        if (file !== undefined) closeSync(file);
      }
    });
  }

  private isOwn(): boolean {
    return orNothing(() => readFileSync(this.file, 'utf8')) === this.text;
  }

  get isDue(): boolean {
    return Date.now() - this.touched > TOUCH_MILLISECONDS;
  }

  /** Shows other hosts that this run is alive, and tells whether the lock is still its own. */
  renew(): boolean {
    const now = new Date();
    // A lock that someone has deleted is made again, unless another run may have come and gone in the meantime.
    if (!this.isOwn() && !(+now - this.touched < STALE_MILLISECONDS && orNothing(() => this.create()))) return false;
    orNothing(() => utimesSync(this.file, now, now));
    this.touched = +now;
    return true;
  }

  /** To be called before each write. */
  check(): void {
    if (!this.renew())
      throw new ComputationError(
        `another run has taken over ${this.path} while this one stood still, so this one stops`,
      );
  }

  release(): void {
    clearInterval(this.timer);
    if (this.isOwn()) orNothing(() => rmSync(this.file));
  }
}

/** Runs `work` while no other run may write to `path`. */
export async function withLock<T>(key: string, path: string, work: (lock: Lock) => Promise<T>): Promise<T> {
  const lock = new Lock(key, path);
  try {
    return await work(lock);
  } finally {
    lock.release();
  }
}
