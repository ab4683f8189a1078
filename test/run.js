// Runs every test file on uvu, and adds up the counts. Arguments select folders, or files as folder/name.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const SEPARATE = ['bench', 'browser', 'package', 'queue', 'slow', 'tensorflow'];
// These run alone, with Littrow's own threads. The others are small, so each gets one thread and they run side by side.
const THREADED = ['backends', 'package'];

const uvu = join(dirname(createRequire(import.meta.url).resolve('uvu')), '../bin.js');
const found = readdirSync('test', { withFileTypes: true }).filter((entry) => entry.isDirectory());
const folders =
  process.argv.length > 2
    ? process.argv.slice(2)
    : found.map(({ name }) => name).filter((name) => !SEPARATE.includes(name));

let [passed, failed] = [0, 0];

async function run({ folder, file }, env) {
  const start = performance.now();
  const args = [uvu, join('test', folder), `^${file.replaceAll('.', '\\.')}$`];
  const [error, stdout, stderr] = await new Promise((done) =>
    execFile(process.execPath, args, { env: { ...process.env, ...env }, maxBuffer: 2 ** 28 }, (...all) => done(all)),
  );
  const count = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(stripVTControlCharacters(stdout))?.[1] ?? 0);
  const missed = count('Total') - count('Passed');
  // A crash reports no counts, and is a failure all the same.
  const failures = !error && count('Total') > 0 ? missed : Math.max(missed, 1);
  [passed, failed] = [passed + count('Passed'), failed + failures];
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${failures ? 'FAIL' : 'ok  '} ${folder}/${file}: ${count('Passed')} of ${count('Total')}, ${seconds} s`);
  if (failures || process.env.SHOW_FIGURES) process.stdout.write(stdout + stderr);
}

const files = folders.flatMap((selected) => {
  const [folder, name] = selected.split('/');
  const matching = (found.some((entry) => entry.name === folder) ? readdirSync(join('test', folder)) : []).filter(
    (file) => (name ? file === `${name}.test.js` : file.endsWith('.test.js')),
  );
  // Beside others that pass, a misspelt name would go unnoticed.
  if (matching.length === 0 && process.argv.length > 2) {
    console.error(`No test file matches ${selected}; give a folder of test/, or a file as folder/name.`);
    process.exit(2);
  }
  return matching.map((file) => ({ folder, file }));
});
for (const file of files.filter(({ folder }) => THREADED.includes(folder))) await run(file, {});
const waiting = files.filter(({ folder }) => !THREADED.includes(folder));
await Promise.all(
  Array.from({ length: Math.min(availableParallelism(), 4) }, async () => {
    while (waiting.length) await run(waiting.shift(), { LITTROW_THREADS: '1' });
  }),
);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed || passed === 0 ? 1 : 0;
