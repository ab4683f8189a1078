import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { littrow, writeFiles } from '../helpers.js';

const GLASS = 'superstrate: air\nsubstrate: { n: 1.5 }\nlight: { wavelength: { from: 500, to: 600, count: 5000 } }\n';
const ONE_LINE = /^littrow: unexpected failure: .*broken.*; set LITTROW_DEBUG=1 to see the details\n$/;

/** Runs the command after a script that plants a fault, in every thread. */
const withFault = (script, args, env) =>
  littrow(args, { LITTROW_DEBUG: '', NODE_OPTIONS: `--require ${writeFiles({ 'fault.cjs': script })}`, ...env });

const onOutput = (fault) => `process.stdout.write = () => { ${fault}; return true; };`;

test('an unexpected error is one line, wherever it is thrown', () => {
  const file = writeFiles({ 'case.yaml': GLASS });
  const atStart = `const Module = require('module'), load = Module._load;
    Module._load = (name, ...rest) => { if (name.includes('tfjs')) throw new Error('broken\\nRequire stack'); return load(name, ...rest); };`;
  for (const script of [
    atStart,
    onOutput("throw new TypeError('broken')"),
    onOutput("Promise.reject('broken')"),
    onOutput("setTimeout(() => { throw new Error('broken at redis://user:secret@host'); })"),
  ]) {
    const { status, stderr } = withFault(script, ['solve', file]);
    assert.is(status, 1);
    assert.match(stderr, ONE_LINE);
    assert.not.match(stderr, 'secret');
  }
  assert.match(withFault(atStart, ['materials'], { LITTROW_DEBUG: '1' }).stderr, /broken\n[^]*\n +at .*fault.cjs/);
});

test('so is one in a worker thread', () => {
  const file = writeFiles({
    'case.yaml': `parameters: { n: 1.5 }\nsuperstrate: air\nsubstrate: { n: n }\nlight: { wavelength: 500 }\nsweep: { n: [1.5, 1.6] }`,
  });
  const inThreads = (fault) => `if (!require('worker_threads').isMainThread) { ${fault} }`;
  ["Math.hypot = () => { throw new TypeError('broken'); };", "throw new TypeError('broken');"].forEach((fault, k) => {
    const out = join(dirname(file), `${k}.jsonl`);
    const { status, stderr } = withFault(inThreads(fault), ['sweep', file, '--out', out, '--workers', '2']);
    assert.is(status, 1);
    assert.match(stderr, /broken; set LITTROW_DEBUG=1/);
    assert.not.match(stderr, /^\s+at /m);
  });
});

test('a reader may close either pipe', async () => {
  const file = writeFiles({ 'case.yaml': `${GLASS}layers: [{ thickness: 10, material: { n: 2, k: -0.1 } }]` });
  const child = spawn(process.execPath, ['dist/src/cli/main.js', 'solve', file, '--json']);
  child.stderr.destroy();
  child.stdout.once('data', () => child.stdout.destroy());
  assert.equal(await once(child, 'exit'), [0, null]);
});

test('a large map and many rectangles stay within their memory limit', () => {
  const peak = "process.on('exit', () => console.error(`${1024 * process.resourceUsage().maxRSS}`));";
  const shapes = Array.from({ length: 300 }, (_, k) => ({
    rectangle: [22, 22],
    center: [3.3 * k, 381.7 * k],
    material: { n: 2 },
  }));
  const common = { superstrate: 'air', substrate: 'SiO2', lattice: [1000, 1000], light: { wavelength: 633 } };
  const fields = { x: { from: 0, to: 500, count: 600 }, z: { from: 0, to: 100, count: 600 } };
  const file = writeFiles({
    'case.json': JSON.stringify({
      ...common,
      layers: [{ thickness: 100, material: 'air', shapes }],
      solver: { orders: 2, memoryLimit: 5e8 },
      outputs: { fields },
    }),
  });
  const out = join(dirname(file), 'map.json');
  const { status, stderr } = withFault(peak, ['solve', file, '--out', out], { LITTROW_THREADS: '1' });
  assert.is(status, 0);
  assert.ok(Number(stderr.trim().split('\n').at(-1)) < 5e8, stderr);
  const { E } = JSON.parse(readFileSync(out, 'utf8')).results[1].outputs.fields;
  assert.equal([E.length, E[599].length, E[599][599].length], [600, 600, 3]);
});

test('a filter that matches no test file fails', () => {
  const { status, stderr } = spawnSync(process.execPath, ['test/run.js', 'optimizers/random', 'rcwa/flims'], {
    encoding: 'utf8',
  });
  assert.is(status, 2);
  assert.match(stderr, 'No test file matches rcwa/flims');
});

test.run();
