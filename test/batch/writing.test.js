import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { platform } from '#src/backends/selection.js';
import { Lock } from '#src/batch/lock.js';
import { defaultWorkers } from '#src/batch/pool.js';
import { writeWhole } from '#src/cli/destination.js';
import { sweep } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { refuses } from '../helpers.js';
import { film, place, textOf } from './support.js';

const [scenario, beside] = place(film('{ d: 100 }'));

/** Leaves a lock that was last touched so many seconds ago. */
function leave(path, text, seconds) {
  fs.writeFileSync(`${path}.lock`, text);
  const then = new Date(Date.now() - 1000 * seconds);
  fs.utimesSync(`${path}.lock`, then, then);
}

test('a lock holds while its process lives on this host, and for a minute from anywhere else', async () => {
  const path = beside('held.jsonl');
  const own = new Lock('out', path);
  const text = textOf(`${path}.lock`);
  own.release();
  const [otherHost, otherContainer] = [text.replace(/ .*/, ' elsewhere'), text.replace(/\n\S+/, '\npid:[1]')];
  const cases = [
    [text, 70, true],
    [text.replace(/^\d+/, 2 ** 30), 0, false],
    [otherHost, 50, true],
    [otherHost, 70, false],
    [otherContainer.replace(/^\d+/, 2 ** 30), 50, true],
    [otherContainer, 70, false],
    ['', 0, true],
    // Its number now belongs to a process that started at another time.
    ...(process.platform === 'linux' ? [[text.replace(/(\n\S+) \d+/, '$1 1'), 0, false]] : []),
  ];
  for (const [left, seconds, isHeld] of cases) {
    leave(path, left, seconds);
    if (isHeld) await refuses(() => new Lock('out', path), 'InputError', /is writing/);
    else new Lock('out', path).release();
  }
});

test('a run whose lock was taken adds no line, and leaves the new lock alone', async () => {
  const path = beside('taken.jsonl');
  const onProgress = () => leave(path, '1 elsewhere', 0);
  await refuses(() => sweep(scenario, path, { onProgress }), 'ComputationError', /another run has taken over/);
  assert.equal([textOf(path), textOf(`${path}.lock`)], ['', '1 elsewhere']);

  const deleted = beside('deleted.jsonl');
  const { added } = await sweep(scenario, deleted, { onProgress: () => fs.rmSync(`${deleted}.lock`, { force: true }) });
  assert.is(added, 1);
});

/** Runs `work` on a file system that refuses what Windows refuses. A scanner has each new file open for two tries. */
async function asOnWindows(work) {
  const { openSync, ftruncateSync, renameSync } = fs;
  const [flagsOf, denied] = [new Map(), Object.assign(new Error('operation not permitted'), { code: 'EPERM' })];
  let tries = 0;
  Object.assign(fs, {
    openSync(path, flags, mode) {
      const file = openSync(path, flags, mode);
      flagsOf.set(file, flags);
      return file;
    },
    ftruncateSync(file, size) {
      if (/a/.test(flagsOf.get(file))) throw denied;
      ftruncateSync(file, size);
    },
    renameSync(from, to) {
      if (++tries % 3) throw denied;
      renameSync(from, to);
    },
  });
  syncBuiltinESMExports();
  try {
    await work();
  } finally {
    Object.assign(fs, { openSync, ftruncateSync, renameSync });
    syncBuiltinESMExports();
  }
}

test('under the rules of Windows, a sweep goes on from a cut line, and files are replaced', async () => {
  const path = beside('cut.jsonl');
  await sweep(scenario, path);
  const whole = textOf(path);
  await asOnWindows(async () => {
    for (const left of [whole.slice(0, 99), whole + whole]) {
      writeWhole('--out', path, left);
      await sweep(scenario, path);
      assert.is(textOf(path), whole);
    }
  });
});

test('the default number of workers is that of the cores, as far as the memory has room', () => {
  const before = { ...platform };
  const workersIn = (bytes) => {
    Object.assign(platform, { cores: () => 64, threadLimit: () => undefined, memoryBytes: () => bytes });
    return defaultWorkers();
  };
  try {
    assert.equal([256e9, 2e9, 2e8].map(workersIn), [64, 7, 1]);
  } finally {
    Object.assign(platform, before);
  }
});

test.run();
