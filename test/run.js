// Runs every test file on uvu, a folder at a time, and adds up the counts. Arguments select folders.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const SEPARATE = ['bench', 'package'];
const uvu = join(dirname(createRequire(import.meta.url).resolve('uvu')), '../bin.js');
const found = readdirSync('test', { withFileTypes: true }).filter((entry) => entry.isDirectory());
const folders =
  process.argv.length > 2
    ? process.argv.slice(2)
    : found.map(({ name }) => name).filter((name) => !SEPARATE.includes(name));

let [passed, failed] = [0, 0];
for (const folder of folders) {
  const run = spawnSync(process.execPath, [uvu, join('test', folder), '\\.test\\.js$'], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  process.stdout.write(`── ${folder}\n${run.stdout}${run.stderr}`);
  const count = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(stripVTControlCharacters(run.stdout))?.[1] ?? 0);
  const missed = count('Total') - count('Passed');
  passed += count('Passed');
  // A crash reports no counts, and is a failure all the same.
  failed += run.status === 0 && count('Total') > 0 ? missed : Math.max(missed, 1);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed ? 1 : 0;
