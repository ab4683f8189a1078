import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { fitEach } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { airy, film, lines, linesIn, place, recordsIn, start, textOf, until } from '../batch/support.js';
import { close, littrow } from '../helpers.js';

const succeeds = (args) => {
  const run = littrow(args);
  assert.is(run.status, 0, run.stderr);
  return run.stdout;
};

const [scenario, beside] = place(lines(120));
const whole = beside('whole.jsonl');

test('a point has the results that solve gives', () => {
  assert.match(succeeds(['sweep', scenario, '--out', whole, '--workers', '2']), /^All 120 points are in/);
  const [alone] = place(lines(120).replace('width: 300', 'width: 700'));
  const [expected, { parameters, results }] = [
    JSON.parse(succeeds(['solve', alone, '--json'])).results,
    recordsIn(whole).at(-1),
  ];
  assert.equal([parameters, results], [{ width: 700 }, expected]);
});

// Windows can neither suspend a process by a signal nor limit the size of its files, and only Linux has /dev/full.
const onLinux = process.platform === 'linux' ? test : test.skip;

onLinux('after two kills, the same command gives the same file, and no second run gets in meanwhile', async () => {
  const out = beside('killed.jsonl');
  const args = ['sweep', scenario, '--out', out, '--workers', '1'];
  for (const least of [5, 40]) {
    const { child, ended } = start(args);
    await until(() => linesIn(out).length >= least, 'some points were done');
    child.kill('SIGSTOP');
    utimesSync(`${out}.lock`, 0, 0);
    assert.match(littrow(args).stderr, new RegExp(`process ${child.pid} on .* is writing`));
    child.kill('SIGKILL');
    await ended;
    assert.ok(linesIn(out).length < 120);
    writeFileSync(out, textOf(out).slice(0, -50));
  }
  assert.match(succeeds(args), /of them are new/);
  assert.ok(textOf(out) === textOf(whole));
});

onLinux('a full disk is a clear error, and what was written is kept', () => {
  symlinkSync('/dev/full', beside('full.jsonl'));
  const full = littrow(['sweep', scenario, '--out', beside('full.jsonl')]);
  assert.is(full.status, 1);
  assert.match(full.stderr, /^littrow: .*cannot write .*full.jsonl: the disk is full.*run the command again\n$/);

  const args = ['sweep', scenario, '--out', beside('limited.jsonl'), '--workers', '1'];
  const limited = spawnSync(
    'bash',
    ['-c', 'ulimit -f 64 && exec "$@"', '-', process.execPath, 'dist/src/cli/main.js', ...args],
    { encoding: 'utf8' },
  );
  const kept = recordsIn(beside('limited.jsonl')).length;
  assert.match(limited.stderr, new RegExp(`largest size allowed. The ${kept} results in it are kept`));
  succeeds(args);
  assert.ok(kept > 0 && textOf(beside('limited.jsonl')) === textOf(whole));
});

test('tasks that need more than their share of the memory go to fewer workers, with the same results', () => {
  // The estimate of a solve is about 0.2 GB. Four threads start, and there is room for two such solves.
  const [path, at] = place(
    lines(5).replace('orders: 20', 'orders: 220').replace('[600, 700], theta: 10, phi: 30', '600'),
  );
  const run = (name, megabytes, ...more) =>
    littrow(['sweep', path, '--out', at(name), ...more], { LITTROW_THREADS: '4', SLURM_MEM_PER_NODE: megabytes });
  const [tight, fixed] = [run('tight.jsonl', '1100'), run('fixed.jsonl', '1100', '--workers', '3')];
  assert.match(tight.stderr, /may need 0.2\d GB of the 1.15 GB of memory, so the number of workers falls from 4 to 2/);
  assert.equal([tight.status, fixed.status, fixed.stderr], [0, 0, '']);
  assert.ok(linesIn(at('tight.jsonl')).length === 5 && textOf(at('tight.jsonl')) === textOf(at('fixed.jsonl')));
  assert.match(run('none.jsonl', '100').stderr, /need about .* the limit is 0.105 GB/);
  const { cores, memoryBytes } = JSON.parse(
    littrow(['doctor', '--json'], { SLURM_CPUS_PER_TASK: '1', SLURM_MEM_PER_CPU: '1024' }).stdout,
  );
  assert.equal([cores, memoryBytes], [1, 2 ** 30]);
});

test('merge joins shards, and says which points it lacks', () => {
  const [path, at] = place(film('{ d: { from: 50, to: 100, count: 6 } }'));
  for (const k of [1, 2]) succeeds(['sweep', path, '--shard', `${k}/2`, '--out', at(`${k}.jsonl`)]);
  const lacking = littrow(['merge', at('1.jsonl'), '--out', at('all.jsonl')]);
  assert.equal([lacking.status, existsSync(at('all.jsonl'))], [2, false]);
  assert.match(lacking.stderr, /3 of 6 points are missing, first 1, 3, 5/);
  assert.match(littrow(['merge', at('1.jsonl'), whole, '--out', at('all.jsonl')]).stderr, /another scenario/);
  assert.match(littrow(['merge', at('1.jsonl'), at('2.jsonl'), '--out', whole]).stderr, /another scenario/);
  succeeds(['merge', at('2.jsonl'), at('1.jsonl'), '--out', at('all.csv')]);
  assert.equal(
    recordsIn(at('all.jsonl')).map(({ parameters }) => parameters.d),
    [50, 60, 70, 80, 90, 100],
  );
  assert.is(linesIn(at('all.csv')).length, 13);
});

/** The arrays of an archive without compression, found by their names and headers. */
function arraysIn(path) {
  const bytes = readFileSync(path);
  const found = bytes
    .toString('latin1')
    .matchAll(/([\w.-]+)\.npy\x93NUMPY..(..)\{'descr': '(.*?)'.*?'shape': \((.*?)\)/gs);
  const entries = [...found].map(({ 1: name, 3: type, 4: sizes, index }) => {
    const shape = sizes.match(/\d+/g).map(Number);
    const first = index + name.length + 14 + bytes.readUInt16LE(index + name.length + 12);
    const read = { '<f8': (k) => bytes.readDoubleLE(first + 8 * k), '|b1': (k) => bytes[first + k] }[type];
    return [name, { shape, values: read && Array.from({ length: shape.reduce((a, b) => a * b) }, (_, k) => read(k)) }];
  });
  return Object.fromEntries(entries);
}

test('CSV and NumPy files have every value, and mark the points that failed', () => {
  const [path, at] = place(film('{ d: [-1, 80, 160] }'));
  const run = littrow(['sweep', path, '--out', at('a.csv'), '--jacobian', '--by-order']);
  assert.is(run.status, 1);
  assert.match(run.stderr, /1 of them failed.*point 0: layers\[0\].thickness/);
  const rows = parse(textOf(at('a.csv')), { columns: true });
  assert.equal([rows.length, rows[0].R, rows[1].polarization], [5, '', 's']);
  assert.match(rows[0].error, /thickness/);
  for (const { d, wavelength, R, R_0_0, dR_dd } of rows.slice(1)) {
    close([+R, +R_0_0], airy({ d: +d }, +wavelength), 1e-14);
    close(+dR_dd, (airy({ d: +d + 1e-3 }, +wavelength) - airy({ d: d - 1e-3 }, +wavelength)) / 2e-3, 1e-10);
  }
  assert.match(littrow(['sweep', path, '--out', at('a.npz'), '--jacobian']).stdout, /0 of them are new/);
  const { d, wavelength, failed, R, dR_dd } = arraysIn(at('a.npz'));
  assert.equal(
    [d.values, wavelength.values, failed.values, R.shape],
    [
      [-1, 80, 160],
      [500, 600],
      [1, 0, 0],
      [3, 2],
    ],
  );
  assert.equal(
    [R.values, dR_dd.values],
    ['R', 'dR_dd'].map((name) => [NaN, NaN, ...rows.slice(1).map((row) => +row[name])]),
  );
});

test('a folder of fits gives one table from threads, from shards, and from a library', async () => {
  const wavelengths = Array.from({ length: 21 }, (_, k) => 400 + 20 * k);
  const [path, at] = place(
    film('{ d: { from: 20, to: 900, count: 45 } }', `{ wavelength: [${wavelengths}], polarization: s }`),
  );
  const truths = [105, 433, 790];
  mkdirSync(at('dies'));
  truths.forEach((d, k) =>
    writeFileSync(
      at(`dies/${k}.csv`),
      `wavelength,R\n${wavelengths.map((each) => [each, airy({ d }, each)]).join('\n')}`,
    ),
  );
  writeFileSync(at('dies/3.csv'), 'no data');
  succeeds(['sweep', path, '--out', at('library.jsonl')]);

  const fits = (...more) =>
    littrow(['fit', path, '--each', at('dies'), '--library', at('library.jsonl'), '--json', ...more]);
  const { status, stdout } = fits('--workers', '2');
  const { results } = JSON.parse(stdout);
  close(
    results.slice(0, 3).map(({ parameters }) => parameters.d.value),
    truths,
    1e-6,
  );
  assert.equal([status, results[3].status], [1, 'failed']);
  for (const k of [1, 2])
    assert.match(fits('--shard', `${k}/2`, '--store', at(`${k}.jsonl`), '--workers', '1').stdout, /"shard"/);
  succeeds(['merge', at('1.jsonl'), '--partial', '--out', at('all.jsonl')]);
  littrow(['merge', at('2.jsonl'), '--out', at('all.jsonl')]);
  const merged = textOf(at('all.jsonl'));
  assert.equal([fits('--store', at('all.jsonl')).stdout, textOf(at('all.jsonl'))], [stdout, merged]);
  assert.match(fits('--store', at('library.jsonl')).stderr, /holds a sweep, and not fits/);

  // A file that failed is mended, in a folder that has moved. One that was fitted may not change.
  writeFileSync(at('dies/3.csv'), textOf(at('dies/1.csv')));
  renameSync(at('dies'), at('wafer'));
  const again = () =>
    littrow([
      'fit',
      path,
      '--each',
      at('wafer'),
      '--library',
      at('library.jsonl'),
      '--store',
      at('all.jsonl'),
      '--retry',
      '--json',
    ]);
  const mended = JSON.parse(again().stdout).results;
  close(mended[3].parameters.d.value, truths[1], 1e-6);
  assert.equal(
    [mended[0].file, linesIn(at('all.jsonl')).slice(0, 3)],
    [at('wafer/0.csv'), merged.split('\n').slice(0, 3)],
  );
  writeFileSync(at('wafer/0.csv'), textOf(at('wafer/1.csv')));
  assert.match(again().stderr, /0\.csv has changed since/);

  // A standard error that is infinite stays so on its way from a thread.
  const [idle, near] = place(film('{ d: 1 }').replace('n: 2 }', 'n: 2, idle: { value: 1, min: 0, max: 2 } }'), {
    'a.csv': textOf(at('wafer/2.csv')),
  });
  const [{ parameters }] = await fitEach(idle, near('a.csv'), { workers: 1 });
  assert.is(parameters.idle.sigma, Infinity);
});

test('the starts of a design give one result on this thread, on a pool, and from shards', () => {
  const design = 'design: { objective: { efficiency: { of: reflection } }, starts: 4, stages: [{ iterations: 20 }] }';
  const [path, at] = place(`${film('{ d: 1 }', '{ wavelength: 600, polarization: s }')}${design}`);
  const alone = littrow(['design', path, '--json'], { LITTROW_THREADS: '8' }).stdout;
  const { objective, starts } = JSON.parse(alone);
  close(objective, airy({ d: 75 }, 600), 1e-9);
  assert.is(starts.length, 4);
  assert.is(succeeds(['design', path, '--json', '--workers', '2']), alone);
  for (const k of [1, 2]) succeeds(['design', path, '--shard', `${k}/2`, '--store', at(`${k}.jsonl`)]);
  succeeds(['merge', at('1.jsonl'), at('2.jsonl'), '--out', at('all.jsonl')]);
  assert.is(succeeds(['design', path, '--json', '--store', at('all.jsonl')]), alone);
});

test.run();
