import { spawnSync } from 'node:child_process';
import { pillars, trapezoid } from './cases.js';
import { duration, median, printTable, runLittrow } from './jobs.js';

const gigabytes = ({ peakBytes }) => `${(peakBytes / 1e9).toFixed(2)} GB`;

function startUp(...commands) {
  const times = commands.map(() => []);
  for (let run = 0; run < 15; run++) {
    commands.forEach((args, k) => {
      const start = performance.now();
      if (spawnSync(process.execPath, args).status !== 0) throw new Error(`node ${args.join(' ')} failed.`);
      times[k].push((performance.now() - start) / 1000);
    });
  }
  return times.map(median);
}

/** Memory, scaling and start-up. */
export function limits() {
  const once = (work, mode) => {
    const result = runLittrow({ case: work, mode, runs: 1, warm: false });
    return `${gigabytes(result)}, in ${duration(result.time)}`;
  };
  const spectrum = (count, slices) => runLittrow({ case: trapezoid(count, slices), mode: 'value', runs: 5 }).time;
  const [base, wider, deeper] = [spectrum(100, 10), spectrum(1000, 10), spectrum(100, 100)];
  const [film, required, imported] = startUp(
    ['dist/src/cli/main.js', 'solve', 'test/reference/cases/film-stack.yaml'],
    ['-e', 'require("@tensorflow/tfjs")'],
    ['--input-type=module', '-e', 'import "@tensorflow/tfjs"'],
  );
  printTable(
    ['Measure', 'Result'],
    [
      ['Peak memory, A at 775 harmonics with the gradient', once(pillars([15, 12], 30), 'gradient')],
      ['Peak memory, A at 2091 harmonics', once(pillars([25, 20], 30), 'value')],
      ['Peak memory, C at 10,000 wavelengths', once(trapezoid(10_000), 'value')],
      ['C with ten times the wavelengths', `${(wider / base).toFixed(1)} times as long`],
      ['C with ten times the slices', `${(deeper / base).toFixed(1)} times as long`],
      ['`littrow solve` on three films', duration(film)],
      ['Node loading tfjs alone, by `require` and by `import`', `${duration(required)} and ${duration(imported)}`],
    ],
  );
}
