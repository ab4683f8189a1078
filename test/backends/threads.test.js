import { spawnSync } from 'node:child_process';
import { Arena } from '#src/backends/threads/arena.js';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow } from '../helpers.js';

test('the arena never hands out a byte twice, and is whole again when everything is back', () => {
  const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 300 }), fc.nat(), fc.boolean()), { maxLength: 80 });
  const property = fc.property(steps, (list) => {
    const arena = new Arena(new SharedArrayBuffer(8 * 2048));
    const held = [];
    list.forEach(([length, pick, takes], mark) => {
      const array = takes ? arena.take(length) : undefined;
      if (array) held.push({ array: array.fill(mark), mark });
      else if (held.length) arena.give(held.splice(pick % held.length, 1)[0].array);
      for (const each of held) assert.ok(each.array.every((value) => value === each.mark));
    });
    for (const { array } of held) arena.give(array);
    assert.ok(arena.take(2048));
    assert.not(arena.take(1));
  });
  fc.assert(property, { seed: 1 });
});

// Batches of small matrices, single large ones cut into parts, and a job that fails on some thread.
const SCRIPT = `
  import { exact, solve, tf } from 'littrow';
  import { inverse } from '#src/linalg/dense.js';
  import { grating } from './test/helpers.js';
  const lines = (width) => solve(grating({ width }), { wavelength: { from: 0.5, to: 0.7, count: 37 }, theta: 7, phi: 20 }, { orders: 9 });
  const layers = (width) => [{ thickness: 0.3, material: { n: 1 }, shapes: [{ rectangle: [width, 0.3], material: { n: 2 } }] }];
  const posts = (width) => solve(grating({ period: [0.8, 0.7], layers: layers(width) }), { wavelength: 0.6, theta: 7, phi: 20 }, { orders: 5 });
  const numbers = [lines, posts, lines, posts].flatMap((f) => {
    const { value, grad } = tf.valueAndGrad((width) => tf.mean(f(width).reflectance()))(exact(0.4));
    return [value.arraySync(), grad.arraySync()];
  });
  const matrices = tf.concat([tf.randomUniform([99, 30, 30, 2], 0, 1, 'float32', 1), tf.zeros([1, 30, 30, 2])]);
  let message;
  try { inverse(matrices, 'the last is singular'); } catch (error) { message = error.message; }
  console.log(JSON.stringify({ numbers, message, workers: process.report.getReport().workers.length }));
`;

test('any number of threads gives the same results and the same errors', () => {
  const [one, three] = ['1', '3'].map((threads) => {
    const env = { ...process.env, LITTROW_THREADS: threads };
    const run = spawnSync(process.execPath, ['--input-type=module'], { input: SCRIPT, encoding: 'utf8', env });
    assert.equal([run.status, run.stderr], [0, '']);
    return JSON.parse(run.stdout);
  });
  close(three.numbers, one.numbers, 1e-12);
  assert.equal([one.message, three.message], ['the last is singular', 'the last is singular']);
  assert.equal([one.workers, three.workers], [0, 2]);
});

test('the SIMD loops and the plain ones, for tensors outside the shared memory, give the same results', () => {
  const [simd, plain] = ['', "(await import('#src/backends/selection.js')).platform.team = () => undefined;"].map(
    (setUp) => {
      const run = spawnSync(process.execPath, ['--input-type=module'], { input: setUp + SCRIPT, encoding: 'utf8' });
      assert.equal([run.status, run.stderr], [0, '']);
      return JSON.parse(run.stdout);
    },
  );
  assert.is(plain.workers, 0);
  close(plain.numbers, simd.numbers, 1e-12);
});

test('a thread count that is no number is refused', () => {
  const run = littrow(['solve', 'scenarios/trapezoid/fit.yaml'], { LITTROW_THREADS: 'many' });
  assert.equal([run.status, /LITTROW_THREADS: must be a whole number/.test(run.stderr)], [2, true]);
});

test.run();
