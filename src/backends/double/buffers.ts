import { ComputationError } from '../../errors.js';
import { platform } from '../selection.js';

const SLACK_BYTES = 32 * 2 ** 20;
const IDLE_MILLISECONDS = 5000;

/**
 * Reuses arrays by length. A fresh array costs a page fault for every 4 kB, which is more than most kernels spend on
 * it, and the garbage collector frees large ones late.
 */
export class BufferPool {
  private readonly free = new Map<number, Float64Array[]>();
  private freeBytes = 0;
  /** In use outside the threads' shared memory, and the most that has been. */
  private privateBytes = 0;
  private peakBytes = 0;
  private idleTimer?: ReturnType<typeof setTimeout>;
  liveBytes = 0;

  /** An array with arbitrary contents. */
  take(length: number): Float64Array {
    const shared = platform.team()?.take(length);
    this.liveBytes += 8 * length;
    if (shared) return shared;
    this.privateBytes += 8 * length;
    this.peakBytes = Math.max(this.peakBytes, this.privateBytes);
    const reused = this.free.get(length)?.pop();
    if (reused) {
      this.freeBytes -= reused.byteLength;
      return reused;
    }
    this.trimTo(1.25 * this.peakBytes + SLACK_BYTES - this.privateBytes);
    try {
      return new Float64Array(length);
    } catch (cause) {
      this.liveBytes -= 8 * length;
      this.privateBytes -= 8 * length;
      const size = `${((8 * length) / 2 ** 30).toPrecision(2)} GiB`;
      throw new ComputationError(
        `there is no memory for a tensor of ${size}; use fewer orders or points, or a lower memoryLimit`,
        { cause },
      );
    }
  }

  give(array: Float64Array): void {
    this.liveBytes -= array.byteLength;
    const team = platform.team();
    if (team?.holds(array)) return team.give(array);
    this.privateBytes -= array.byteLength;
    this.freeBytes += array.byteLength;
    const list = this.free.get(array.length);
    if (list) list.push(array);
    else this.free.set(array.length, [array]);
    if (this.freeBytes > SLACK_BYTES && !this.idleTimer) this.releaseLater();
  }

  private trimTo(bytes: number): void {
    for (const [length, list] of this.free) {
      if (this.freeBytes <= bytes) return;
      this.freeBytes -= 8 * length * list.length;
      this.free.delete(length);
    }
  }

  private releaseLater(): void {
    this.idleTimer = setTimeout(() => {
      this.idleTimer = undefined;
      this.peakBytes = this.privateBytes;
      this.trimTo(SLACK_BYTES);
    }, IDLE_MILLISECONDS);
    this.idleTimer.unref?.();
  }
}
