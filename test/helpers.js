import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as assert from 'uvu/assert';

export * from './numerics.js';

const scratch = mkdtempSync(join(tmpdir(), 'littrow-test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Writes files into a new temporary folder, and returns the path of the first. */
export function writeFiles(files) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, Object.keys(files)[0]);
}

export const littrow = (args, env = {}) =>
  spawnSync(process.execPath, ['dist/src/cli/main.js', ...args], { encoding: 'utf8', env: { ...process.env, ...env } });

/** What Node prints, which must succeed without a warning. */
export function node(args, input) {
  const run = spawnSync(process.execPath, args, { encoding: 'utf8', input, env: { ...process.env, FORCE_COLOR: '0' } });
  assert.equal([run.status, run.stderr], [0, '']);
  return run.stdout;
}
