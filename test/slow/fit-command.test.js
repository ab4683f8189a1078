import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { fit, fitEach, fitReport, loadScenario, predict } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, writeFiles } from '../helpers.js';

const FILM = `
parameters:
  d: { value: 100, min: 50, max: 150, tolerance: 2 }
  n: { value: 1.46, min: 1.2, max: 2 }
derived: { path: d * n }
materials: { "<b>oxide</b>": { n: n } }
superstrate: air
layers: [{ thickness: d, material: "<b>oxide</b>" }]
substrate: Si
light: { wavelength: { from: 400, to: 800, count: 9 }, theta: [60, 70] }
plan: { sigma: { psi: 0.05, delta: 0.1 } }
`;

async function spectrum(d) {
  const model = await loadScenario(writeFiles({ 'film.yaml': FILM }));
  const { data } = await predict({ ...model, parameters: { d, n: 1.47 } });
  const rows = data.flatMap(({ wavelength, theta, model }, k) =>
    k % 2 ? [] : [[wavelength, theta, model, data[k + 1].model]],
  );
  return ['wavelength,theta,psi,delta', ...rows].join('\n');
}

const beside = (path, name) => join(dirname(path), name);
const sheetAt = (path) => parse(readFileSync(path), { columns: true, bom: true });
const pageAt = (path) => parseHTML(readFileSync(path, 'utf8')).document;
const HOSTILE = '=1+1"><img src=x onerror=alert(1)>.csv';

test('a fit writes its table, its residuals and a page in which names stay text', async () => {
  const text = `${FILM}measurements: [{ file: '${HOSTILE}', sigma: { psi: 0.05, delta: 0.1 } }] # </pre><script>`;
  const path = writeFiles({ 'film.yaml': text, [HOSTILE]: await spectrum(104) });
  const [out, residuals, report] = ['out.csv', 'residuals.csv', 'out.html'].map((name) => beside(path, name));
  const run = littrow([
    'fit',
    path,
    '--out',
    out,
    '--residuals',
    residuals,
    '--report',
    report,
    '--starts',
    '2',
    '--draws',
    '200',
    '--json',
  ]);
  assert.is(run.status, 0, run.stderr);
  const printed = JSON.parse(run.stdout);
  assert.equal(
    [printed.data, printed.posterior.draws, printed.measurements[0].format],
    [undefined, undefined, 'plain table'],
  );

  const rows = sheetAt(out);
  assert.equal(
    rows.map(({ name, kind }) => `${name} ${kind}`),
    ['d free', 'n free', 'path derived'],
  );
  close(
    rows.map(({ value }) => +value),
    [104, 1.47, 104 * 1.47],
    1e-6,
  );
  assert.is(+rows[0].sigma, printed.parameters.d.sigma);
  assert.equal([sheetAt(residuals).length, sheetAt(residuals)[0].measurement], [36, `'${HOSTILE}`]);

  const page = pageAt(report);
  assert.is(page.querySelectorAll('script, img, b, [src], [onerror]').length, 0);
  assert.ok([...page.querySelectorAll('[href]')].every((each) => each.getAttribute('href').startsWith('data:')));
  const headings = [
    'Parameters',
    'Cross-section',
    'Data, model and residuals',
    'Correlations',
    'Rival minima',
    'Posterior',
    'To repeat this',
  ];
  assert.equal(
    [...page.querySelectorAll('h2')].map((each) => each.textContent),
    headings,
  );
  assert.is(page.querySelector('h3').textContent, HOSTILE);
  assert.is(page.querySelector('pre').textContent.trim(), text.trim());
  assert.match(page.body.textContent, /<b>oxide<\/b>.*littrow fit .*--draws 200.*SHA-256 [0-9a-f]{64}/s);
  assert.not.match(page.body.innerHTML.replace(/base64,[^"]*/g, ''), /NaN|undefined/);
});

test('--each fits a folder into one table, past a bad file, and can be run again', async () => {
  const path = writeFiles({ 'film.yaml': `${FILM}measurements: [{ wavelengths: [450, 800] }]` });
  const dies = beside(path, 'dies');
  mkdirSync(dies);
  const files = {
    'die10.csv': await spectrum(110),
    'die2.csv': await spectrum(92),
    'die3.csv': 'wavelength,psi\n500,oops',
    '.hidden': '',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(dies, name), content);
  const [out, report] = [join(dies, 'table.csv'), beside(path, 'dies.html')];
  for (const more of [[], ['--report', report]]) {
    const run = littrow(['fit', path, '--each', dies, '--out', out, ...more]);
    assert.is(run.status, 1);
    assert.match(run.stderr, /die3.csv, line 2, psi: "oops" is not a number/);
    const rows = sheetAt(out);
    assert.equal(
      rows.map(({ file, status }) => `${file.slice(dies.length + 1)} ${status}`),
      ['die2.csv converged', 'die3.csv failed', 'die10.csv converged'],
    );
    close([rows[0].d, rows[2].d, rows[2].path].map(Number), [92, 110, 110 * 1.47], 1e-6);
  }
  assert.match(pageAt(report).body.textContent, /2 of 3 converged/);

  const refused = littrow(['fit', path, '--each', dies, '--out', join(dies, 'die2.csv')]);
  assert.equal([refused.status, readFileSync(join(dies, 'die2.csv'), 'utf8')], [2, files['die2.csv']]);
  const [first] = await fitEach(path, [join(dies, 'die10.csv')]);
  assert.is(first.count, 32);
});

test('a die far from the model is a poor fit on the page and in both tables, and the exit status stays 0', async () => {
  const text = `${FILM}measurements: [{ file: far.csv, sigma: { psi: 0.05, delta: 0.1 } }]`;
  const path = writeFiles({ 'film.yaml': text, 'far.csv': await spectrum(400) });
  const [out, report] = [beside(path, 'out.csv'), beside(path, 'out.html')];
  for (const [more, onPage] of [
    [[], /Poor fit after/],
    [['--each', beside(path, 'far.csv')], /0 of 1 converged, and 1 ended in a poor fit/],
  ]) {
    const run = littrow(['fit', path, '--out', out, '--report', report, '--json', ...more]);
    const printed = JSON.parse(run.stdout);
    const { converged, verdict } = printed.results?.[0] ?? printed;
    assert.equal([run.status, converged, verdict, sheetAt(out)[0].status], [0, true, 'poor fit', 'poor fit']);
    assert.match(pageAt(report).body.textContent, onPage);
  }
});

test('no output replaces an input, and a bad destination is refused before the work', async () => {
  const path = writeFiles({
    'film.yaml': `${FILM}measurements: [{ file: data.csv }]`,
    'data.csv': await spectrum(104),
  });
  for (const [flag, name, pattern] of [
    ['--out', 'data.csv', /--out: would overwrite/],
    ['--out', 'out.xlsx', /--out: must end in .csv or .json/],
    ['--report', 'none/out.html', /--report: cannot write .*there is no such folder/],
  ]) {
    const run = littrow(['fit', path, flag, beside(path, name)]);
    assert.equal([run.status, run.stdout], [2, '']);
    assert.match(run.stderr, pattern);
  }
  assert.equal(readdirSync(dirname(path)).sort(), ['data.csv', 'film.yaml']);
});

test('a prediction is a table that can be fitted, and the studies print and write theirs', async () => {
  const path = writeFiles({ 'film.yaml': `${FILM}measurements: [{ file: planned.csv }]` });
  const run = (...args) => {
    const { status, stdout, stderr } = littrow([args[0], path, ...args.slice(1)]);
    assert.equal([status, stderr], [0, '']);
    return stdout;
  };
  run('predict', '--out', beside(path, 'out.csv'));
  writeFileSync(beside(path, 'planned.csv'), readFileSync(beside(path, 'out.csv')));
  const fitted = await fit(await loadScenario(path));
  close(fitted.rms, 0, 1e-12);

  assert.match(
    run('precision', '--choose', '2', '--targets', 'd', '--out', beside(path, 'best.json')),
    /from the 2 chosen points/,
  );
  const best = JSON.parse(readFileSync(beside(path, 'best.json'), 'utf8'));
  close(best.parameters.d.sigma, fitted.parameters.d.sigma, 1e-12);

  run('sensitivity', '--out', beside(path, 'jacobian.csv'));
  const [slope] = sheetAt(beside(path, 'jacobian.csv'));
  close(+slope.psi, best.data[0].gradient.d, 1e-12);
  run('tolerances', '--out', beside(path, 'spread.csv'));
  close(+sheetAt(beside(path, 'spread.csv')).find(({ what }) => what === 'sigma').psi, 2 * Math.abs(slope.psi), 1e-12);

  run('plot', '--show', 'sensitivity', '--quantity', 'psi-delta', '--out', beside(path, 'maps.svg'));
  assert.match(readFileSync(beside(path, 'maps.svg'), 'utf8'), /dΨ \/ d d.*<image.*dΔ \/ d n/s);
});

test('samples in a scenario replace keys and parameters, and each is drawn', async () => {
  const text = `${FILM.replace('derived:', '  e: { value: 60, min: 0, max: 99 }\n  tilt: { value: 0.2, min: -1, max: 1 }\nderived:')}
samples:
  thin: { where: { d: e } }
  split: { layers: [{ thickness: d - 30, material: { n: n } }, { thickness: 30, material: { n: n } }] }
fit: { loss: huber }
measurements:
  - { file: thin.csv, sample: thin, sigma: &noise { psi: 0.05, delta: 0.1 }, instrument: { thetaOffset: tilt } }
  - { file: thick.csv, sample: split, sigma: *noise }`;
  const model = await loadScenario(
    writeFiles({ 'film.yaml': text, 'thin.csv': await spectrum(55), 'thick.csv': await spectrum(104) }),
  );
  const result = await fit(model);
  close(
    Object.values(result.parameters).map(({ value }) => value),
    [104, 1.47, 55, 0],
    1e-6,
  );
  assert.equal(result.settings, { loss: 'huber' });
  for (const options of [{}, { scenario: text }]) {
    const { document } = parseHTML(await fitReport(model, result, options));
    assert.equal(
      [...document.querySelectorAll('h3')].map((each) => each.textContent),
      ['thin', 'split', 'thin.csv', 'thick.csv'],
    );
  }
});

test.run();
