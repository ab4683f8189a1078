import { execFileSync } from 'node:child_process';
import { KINDS } from '../geometry/crowded.js';
import { duration, median, printTable } from './jobs.js';

const COUNTS = [100, 300, 1000];
const RUNS = 3;

function cost(kind, count, mode) {
  const options = { encoding: 'utf8', env: { ...process.env, LITTROW_THREADS: '1' } };
  const runs = Array.from({ length: RUNS }, () =>
    JSON.parse(execFileSync(process.execPath, ['test/bench/shapes-job.js', kind, String(count), mode], options)),
  );
  const [seconds, bytes] = ['seconds', 'addedBytes'].map((name) => median(runs.map((run) => run[name])));
  return `${duration(seconds)}, ${Math.round(bytes / 1e6)} MB`;
}

/** Processor time and memory against the number of shapes in a layer. */
export function shapes(selection) {
  const rows = (selection.length ? selection : KINDS).flatMap((kind) =>
    ['value', 'gradient'].map((mode) => [`\`${kind}\``, mode, ...COUNTS.map((count) => cost(kind, count, mode))]),
  );
  printTable(['Shapes', 'Work', ...COUNTS], rows);
}
