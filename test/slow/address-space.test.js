// Under `ulimit -v`, as on clusters. Only Linux has such a limit.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, writeFiles } from '../helpers.js';

const onLinux = process.platform === 'linux' ? test : test.skip;
const COMMAND = 'dist/src/cli/main.js';
const PILLARS = 'test/reference/cases/pillar.yaml';

const limited = (kibibytes, args, env = {}) =>
  spawnSync('sh', ['-c', `ulimit -v ${kibibytes} && exec "$@"`, 'sh', process.execPath, ...args], {
    encoding: 'utf8',
    env: { ...process.env, NODE_OPTIONS: '', ...env },
  });

function jsonOf({ status, stdout, stderr }) {
  assert.is(status, 0, stderr);
  return JSON.parse(stdout);
}

onLinux('a solve gives the same numbers under small and large limits', () => {
  const reflected = (run) => jsonOf(run).results.map(({ R }) => R);
  const expected = reflected(littrow(['solve', PILLARS, '--json']));
  for (const limit of [3e6, 8e6, 16e6])
    close(reflected(limited(limit, [COMMAND, 'solve', PILLARS, '--json', '--backend', 'wasm'])), expected, 1e-11);
});

onLinux('a fit and a sweep on threads run, and more threads than fit are refused', () => {
  jsonOf(limited(8e6, [COMMAND, 'fit', 'scenarios/trapezoid/quick.yaml', '--json', '--backend', 'wasm']));
  const library = readFileSync('scenarios/trapezoid/library.yaml', 'utf8').replace('sobol: 256', 'sobol: 8');
  const file = writeFiles({ 'library.yaml': library });
  const sweep = (workers) =>
    limited(8e6, [
      COMMAND,
      'sweep',
      file,
      '--out',
      join(dirname(file), `${workers}.jsonl`),
      '--workers',
      workers,
      '--backend',
      'wasm',
    ]);
  assert.match(sweep('2').stdout, /All 8 points/);
  assert.match(sweep('40').stderr, /workers: the limit on address space \(ulimit -v\) leaves room for 6/);
});

onLinux('a program is told which flag Node needs, and works with it', () => {
  const args = ['--input-type=module', '-e', `(await import('littrow')).useBackend('wasm')`];
  const [, flag] = /ComputationError: there is no address space.* NODE_OPTIONS=(\S+)/.exec(limited(8e6, args).stderr);
  assert.is(limited(8e6, args, { NODE_OPTIONS: flag }).status, 0);
});

test.run();
