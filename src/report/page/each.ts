import type { FittedFile } from '../../batch/fits.js';
import { eachTable } from '../fit-text.js';
import { drawSeries } from '../plot/estimates.js';
import { namesIn } from '../sheets.js';
import { figure } from './figures.js';
import { markup, page, section, tableOf, warningsOf } from './html.js';
import type { ReportOptions } from './index.js';
import { digestsOf, repeating } from './provenance.js';

export function eachPage(results: FittedFile[], options: ReportOptions): string {
  const { header, rows } = eachTable(results);
  const numbered = { header, rows: rows.map(([file, ...cells], k) => [`${k + 1}. ${file}`, ...cells]) };
  const messages = results.flatMap(({ file, error, warnings = [] }) =>
    (error ? [error] : warnings).map((each) => `${file}: ${each}`),
  );
  const countOf = (wanted: FittedFile['verdict']): number => results.filter(({ verdict }) => verdict === wanted).length;
  const poor = countOf('poor fit');
  const series = namesIn(results).map((name) =>
    drawSeries(
      name,
      results.map(({ parameters, derived }) => ({ ...parameters, ...derived })[name]),
    ),
  );
  const digests = new Map(results.flatMap(({ measurements }) => digestsOf(measurements)));
  return page(
    `Fits of ${options.title}`,
    markup`<p class="note">${countOf('converged')} of ${results.length} converged${poor > 0 && `, and ${poor} ended in a poor fit`}.</p>`,
    section('Parameters', tableOf(numbered), series.map(figure)),
    messages.length > 0 && section('Warnings and failures', warningsOf(messages)),
    repeating(options, [...digests]),
  );
}
