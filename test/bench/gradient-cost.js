import { ROWS } from './cases.js';
import { duration, median, printTable, runLittrow } from './jobs.js';

/** What a gradient adds. The two kinds of run take turns in one process, so a change in the host's speed hits both. */
export function gradientCost(selection) {
  const rows = ROWS.filter(({ name }) => selection.length === 0 || selection.includes(name));
  printTable(
    ['Row', 'Value', 'With gradient', 'Ratio'],
    rows.map(({ name, work, enlarges }) => {
      const { seconds } = runLittrow({ case: work, mode: 'turns', runs: enlarges ? 6 : name === 'B' ? 200 : 30 });
      const [value, both] = [0, 1].map((turn) => median(seconds.filter((_, run) => run % 2 === turn)));
      return [name, duration(value), duration(both), (both / value).toFixed(1)];
    }),
  );
}
