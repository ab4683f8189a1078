import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import type { Progress } from '../rcwa/settings.js';

const QUIET_MILLISECONDS = 700;
const REDRAW_MILLISECONDS = 100;

/** A bar on standard error, which appears only on a terminal and once the work has proved long. */
export function progressBar(): { update(progress: Progress): void; clear(): void } {
  let nextDraw = performance.now() + QUIET_MILLISECONDS;
  let bar: SingleBar | undefined;
  return {
    update({ stage, fraction }) {
      if (!process.stderr.isTTY || performance.now() < nextDraw) return;
      nextDraw = performance.now() + REDRAW_MILLISECONDS;
      if (!bar) {
        const library = createRequire(import.meta.url)('cli-progress') as typeof import('cli-progress');
        bar = new library.SingleBar({
          format: '[{bar}] {percentage}% {stage}',
          barsize: 30,
          clearOnComplete: true,
          linewrap: true,
          fps: 100,
        });
        bar.start(1, fraction, { stage });
      }
      bar.update(fraction, { stage });
    },
    clear() {
      bar?.stop();
      bar = undefined;
    },
  };
}
