import { progressBar } from '#src/cli/progress.js';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, writeFiles } from '../helpers.js';

const GLASS =
  'parameters: { n: { value: 1.5 } }\nsuperstrate: air\nsubstrate: { n: n }\nlight: { wavelength: 500, polarization: s }\n';
const FIT = 'scenarios/trapezoid/fit.yaml';
const onScenario = (command, text, ...flags) => littrow([command, writeFiles({ 'case.yaml': text }), ...flags]);

test('solve and sensitivity print tables, or one JSON document', () => {
  assert.match(onScenario('solve', GLASS).stdout, /500 +0 +0 +s +0.040000 +0.960000 +0.000000 +45.0000 +180.0000/);
  assert.match(onScenario('sensitivity', GLASS, '--by-order').stdout, /n +500 +0 +0 +s +0 +0 +1.2800e-1 +-1.2800e-1/);
  const { version, results } = JSON.parse(onScenario('sensitivity', GLASS, '--json').stdout);
  assert.is(version, 1);
  close([results[0].R, results[0].gradient.n.R], [0.04, 0.128], 1e-15);
});

test('fit prints parameters with errors that cover the truth', () => {
  const run = littrow(['fit', FIT]);
  assert.equal([run.status, run.stderr], [0, '']);
  for (const [name, truth] of Object.entries({ cd: 112, height: 185, wall: 86.5 })) {
    const [, value, sigma] = new RegExp(`${name} +([\\d.]+) +± ([\\d.]+)`).exec(run.stdout).map(Number);
    assert.ok(sigma < 0.4 && Math.abs(value - truth) < 3 * sigma, name);
  }
});

test('warnings go to standard error', () => {
  const run = onScenario(
    'solve',
    `${GLASS}layers: [{ thickness: 10, material: { n: 2, k: -0.1 } }]`,
    '--json',
    '--no-shortcuts',
  );
  assert.is(run.status, 0);
  assert.match(run.stderr, /^littrow: warning: layers\[0\].material has gain/);
  assert.equal(JSON.parse(run.stdout).shortcuts, []);
});

test('bad input exits with 2 and one line that names the file, the key and the cause', () => {
  const run = onScenario('solve', `${GLASS}layers: [{ thickness: -5, material: air }]`, '--json');
  assert.equal([run.status, run.stdout], [2, '']);
  assert.match(run.stderr, /^littrow: \S*case.yaml: layers\[0\].thickness: must be zero or more, but is -5\n$/);
  assert.not.match(onScenario('solve', `${GLASS}"\\e[2J\\n": 1`).stderr.trimEnd(), /\p{Cc}/u);
  for (const args of [
    ['solve', 'none.yaml'],
    ['solve'],
    ['solve', FIT, '--backend', 'gpu'],
    ['fit', FIT, '--max-iterations', '0'],
    ['melt'],
  ]) {
    assert.is(littrow(args).status, 2, args.join(' '));
  }
});

test('a computation that fails exits with 1', () => {
  const anomaly = `${GLASS.replace('wavelength: 500', 'wavelength: 750')}lattice: 500\nsolver: { orders: 2 }\nlayers: [{ thickness: 99, material: air, shapes: [{ line: 99, material: { n: 2 } }] }]`;
  const run = onScenario('sensitivity', anomaly);
  assert.is(run.status, 1);
  assert.match(
    run.stderr,
    /^littrow: .*wavelength 750 .*order \(-1, 0\) grazes the substrate .*Rayleigh anomaly[^\n]*\n$/,
  );
  const cut = littrow(['fit', FIT, '--max-iterations', '1', '--json']);
  assert.equal([cut.status, JSON.parse(cut.stdout).converged], [1, false]);
});

test('--help lists the commands and their flags', () => {
  assert.match(littrow(['--help']).stdout, /solve.*sensitivity.*fit.*doctor/s);
  assert.match(littrow(['fit', '--help']).stdout, /--json.*--backend.*--optimizer/s);
});

test('the progress bar shows on a terminal, and only once work has proved long', () => {
  const { stderr } = process;
  const [{ isTTY, write }, { now }] = [stderr, performance];
  const shown = (terminal, elapsed) => {
    let text = '';
    Object.assign(stderr, { isTTY: terminal, write: (part) => (text += part) });
    performance.now = () => 0;
    const bar = progressBar();
    performance.now = () => elapsed;
    bar.update({ stage: 'step 3', fraction: 0.5 });
    bar.clear();
    return text;
  };
  try {
    const [long, quick, piped] = [shown(true, 5000), shown(true, 10), shown(false, 5000)];
    assert.match(long, /50% step 3/);
    assert.equal([quick, piped], ['', '']);
  } finally {
    Object.assign(stderr, { isTTY, write });
    performance.now = now;
  }
});

test.run();
