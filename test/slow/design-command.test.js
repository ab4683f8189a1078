import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { withTimeLeft } from '#src/cli/progress.js';
import { parseHTML } from 'linkedom';
import { loadDensity, loadScenario, simulate } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { start, until } from '../batch/support.js';
import { close, littrow, writeFiles } from '../helpers.js';

const cell = (density) => `
lattice: 1040
superstrate: { n: 1.45 }
layers: [{ thickness: 325, density: { ${density}, materials: [air, { n: 3.61 }] } }]
substrate: air
light: { wavelength: 900, polarization: p }
solver: { orders: 10 }
`;
const scenario = (starts) => `${cell('values: mask')}
design:
  patterns: { mask: { pixels: 104, minWidth: 30, minGap: 30 } }
  objective: { efficiency: { order: 1 } }
  starts: ${starts}
  stages: [{ beta: 8, penalty: 1, iterations: 8 }, { beta: .inf, penalty: 10, iterations: 4 }]
  polish: 5
  verify: { orders: 10 }
`;
const beside = (path, name) => join(dirname(path), name);

test('a design is written as a table, a picture, a mask and a page, which all hold the same pixels', async () => {
  const path = writeFiles({
    'case.yaml': scenario(1),
    'mask.yaml': cell('file: out.gds, pixels: [104, 1], size: 1040'),
  });
  const flags = Object.entries({ out: 'csv', png: 'png', gds: 'gds', report: 'html' }).flatMap(([flag, ending]) => [
    `--${flag}`,
    beside(path, `out.${ending}`),
  ]);
  const run = littrow(['design', path, '--json', ...flags]);
  assert.equal([run.status, run.stderr], [0, '']);
  const { patterns, objective } = JSON.parse(run.stdout);
  for (const name of ['out.csv', 'out.png']) assert.equal(await loadDensity(beside(path, name)), patterns.mask.values);
  const [{ orders }] = (await simulate(await loadScenario(beside(path, 'mask.yaml')))).results;
  close(orders.find(({ m }) => m === 1).T, objective, 1e-12);

  const { document } = parseHTML(readFileSync(beside(path, 'out.html'), 'utf8'));
  const sections = [...document.querySelectorAll('section')].filter((each) => each.querySelector('svg'));
  assert.equal(
    sections.map((each) => each.querySelector('h2').textContent),
    ['Design', 'History', 'Orders', 'Fields'],
  );
  assert.not.match(readdirSync(dirname(path)).join(), /checkpoint|tmp|lock/);
});

test('after a kill, --resume reaches the result of an unbroken run', async () => {
  const path = writeFiles({ 'case.yaml': scenario(8) });
  const checkpoint = beside(path, 'case.checkpoint.json');
  const child = spawn(process.execPath, ['dist/src/cli/main.js', 'design', path], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  const isUnderWay = () => existsSync(checkpoint) && JSON.parse(readFileSync(checkpoint, 'utf8')).tasks.length > 0;
  while (!isUnderWay() && child.exitCode === null) await setTimeout(10);
  child.kill('SIGKILL');
  assert.equal(await ended, [null, 'SIGKILL']);

  const refused = littrow(['design', path]);
  assert.is(refused.status, 2);
  assert.match(refused.stderr, /is there already; go on from it with --resume/);
  const resumed = littrow(['design', path, '--resume', '--json']);
  assert.equal([resumed.status, resumed.stderr, existsSync(checkpoint)], [0, '', false]);
  assert.is(resumed.stdout, littrow(['design', path, '--json']).stdout);

  writeFileSync(checkpoint, '{"format": "littrow-che');
  assert.match(littrow(['design', path, '--resume']).stderr, /--checkpoint: cannot read .*is damaged/);
});

test('while a design runs, no other may write its result, its mask or its checkpoint', async () => {
  const path = writeFiles({ 'case.yaml': scenario(5000), 'other.yaml': scenario(1) });
  const [other, out, gds, checkpoint] = ['other.yaml', 'out.json', 'out.gds', 'case.checkpoint.json'].map((name) =>
    beside(path, name),
  );
  const { child, ended } = start(['design', path, '--out', out, '--gds', gds, '--workers', '1']);
  try {
    await until(() => existsSync(`${checkpoint}.lock`), 'the design began');
    for (const flags of [
      ['--out', out],
      ['--gds', gds],
      ['--checkpoint', checkpoint, '--resume'],
    ]) {
      const { status, stderr } = littrow(['design', other, ...flags]);
      assert.is(status, 2);
      assert.match(stderr, `${flags[0]}: process ${child.pid} on`);
    }
  } finally {
    child.kill('SIGKILL');
    await ended;
  }
  writeFileSync(out, '{}');
  const after = littrow(['design', other, '--out', out]);
  assert.equal([after.status, existsSync(`${out}.lock`)], [0, false]);
  assert.match(after.stderr, /warning: this design will replace .*out.json/);
});

test('a scenario with a lens is laid out, and refuses the flags of patterns', () => {
  const text = `parameters: { width: { value: 100, min: 40, max: 210 } }
lattice: 250
superstrate: air
layers: [{ thickness: 600, material: air, shapes: [{ line: width, material: { n: 2.4 } }] }]
substrate: air
light: { wavelength: 640, polarization: p }
solver: { orders: 4 }
lens: { parameter: width, diameter: 5000, focalLength: 9000, library: 7, iterations: 2, grid: 10 }`;
  const path = writeFiles({ 'lens.yaml': text });
  assert.is(JSON.parse(littrow(['design', path, '--json']).stdout).atoms.count, 20);
  assert.match(littrow(['design', path, '--resume']).stderr, /--resume: does not apply to a lens/);
});

test('the time left follows the pace, and not what was played back', () => {
  const [stages, times] = [[], [0, 10, 20_010, 40_010]];
  const update = withTimeLeft(
    ({ stage }) => stages.push(stage),
    () => times.shift(),
  );
  for (const fraction of [0, 0.5, 0.55, 0.9]) update({ stage: 'step', fraction });
  assert.equal(stages, ['step', 'step', 'step, 3 min left', 'step, 10 s left']);
});

test.run();
