import { solveFinite, tf } from 'littrow';
import { lines, PLANAR } from '../finite/targets.js';
import { printTable } from './jobs.js';

const COUNTS = [32, 1024];
const RUNS = 7;

function secondsFor(count, orders) {
  const start = performance.now();
  tf.tidy(() => {
    const solution = solveFinite(lines(), PLANAR, { lines: count, orders });
    solution.farField({ angle: { from: -89, to: 89, count: 179 } }).intensity.dataSync();
  });
  return (performance.now() - start) / 1000;
}

/** The far field of 32 and of 1024 lines at 179 angles, in s and p light: medians of runs that take turns. */
export function finite() {
  const rows = [20, 40, 80].map((orders) => {
    const [, ...runs] = Array.from({ length: RUNS + 1 }, () => COUNTS.map((count) => secondsFor(count, orders)));
    const [few, many] = COUNTS.map((_, k) => runs.map((run) => run[k]).sort((a, b) => a - b)[(RUNS - 1) / 2]);
    return [orders, few.toFixed(3), many.toFixed(3), (many / few).toFixed(2)];
  });
  printTable(['Orders', ...COUNTS.map((count) => `${count} lines (s)`), 'Ratio'], rows);
}
