import { pillars } from './cases.js';
import { duration, printTable, runLittrow } from './jobs.js';

const METHODS = ['eig', 'sqrtm', 'auto'];

/** The three layer methods over Table 1 of Van der Ceelen, Shao and Coene. `entries` selects from 1 to 5. */
export function methods(entries) {
  const rows = (entries.length ? entries.map(Number) : [1, 2, 3, 4, 5]).map((entry) => {
    const work = { ...pillars([5 * entry, 4 * entry], 30, 0), everyOrder: true };
    const small = entry <= 2;
    const results = METHODS.map((method) =>
      runLittrow({ case: work, mode: 'value', runs: small ? 3 : 1, warm: small, options: { method } }),
    );
    const imbalance = ({ values }) => Math.abs(1 - values.reduce((sum, value) => sum + value)).toExponential(0);
    // The paper's loss, its eq. 21, with the eigendecomposition as the reference.
    const loss = ({ values }) =>
      values.reduce((sum, value, i) => sum + (value - results[0].values[i]) ** 2, 0).toExponential(0);
    const row = [
      (10 * entry + 1) * (8 * entry + 1),
      ...results.map(({ time }) => duration(time)),
      ...results.map(imbalance),
      ...results.slice(1).map(loss),
    ];
    console.error(row.join('; '));
    return row;
  });
  const named = (what, list) => list.map((method) => `${what}, \`${method}\``);
  printTable(
    ['Harmonics', ...named('Time', METHODS), ...named('Imbalance', METHODS), ...named('Loss', METHODS.slice(1))],
    rows,
  );
}
