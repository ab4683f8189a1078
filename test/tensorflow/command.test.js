import { currentBackend, useBackend } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, writeFiles } from '../helpers.js';

const PILLARS = 'test/reference/cases/pillar.yaml';
const json = (...args) => JSON.parse(littrow([...args, '--json']).stdout);
useBackend('tensorflow');
const { gpu } = currentBackend().device;

test('the command agrees with the CPU, and names the device that it used', () => {
  const expected = json('solve', PILLARS, '--backend', 'wasm');
  assert.is(expected.truncation.device, undefined);
  for (const [precision, tolerance] of [
    ['double', 1e-12],
    ['single', 1e-4],
  ]) {
    const { results, truncation, warnings } = json(
      'solve',
      PILLARS,
      '--backend',
      'tensorflow',
      '--precision',
      precision,
    );
    close(
      results.map(({ R }) => R),
      expected.results.map(({ R }) => R),
      tolerance,
    );
    assert.equal(
      [truncation.device.backend, truncation.device.gpu, truncation.device.precision],
      ['tensorflow', gpu, precision],
    );
    assert.is(
      warnings.some((warning) => warning.includes('runs on the CPU')),
      !gpu,
    );
  }
  assert.match(
    littrow(['solve', PILLARS], { LITTROW_BACKEND: 'tensorflow' }).stdout,
    /in double precision on .* \(TensorFlow 2\./,
  );
});

test('films stay on the CPU, and name no device', () => {
  const file = writeFiles({ 'film.yaml': 'superstrate: air\nsubstrate: { n: 1.5 }\nlight: { wavelength: 500 }' });
  const { results, truncation } = json('solve', file, '--backend', 'tensorflow', '--precision', 'single');
  close(results[0].R, 0.04, 1e-15);
  assert.is(truncation.device, undefined);
});

test('a GPU that is absent is an error that says what is missing', () => {
  const hidden = { CUDA_VISIBLE_DEVICES: '-1' };
  const { status, stdout, stderr } = littrow(['solve', PILLARS, '--backend', 'tensorflow', '--device', 'gpu'], hidden);
  assert.equal([status, stdout], [2, '']);
  assert.match(stderr, /device: TensorFlow has no GPU: .*CUDA_VISIBLE_DEVICES is "-1"/);
  const quiet = littrow(['solve', PILLARS, '--backend', 'tensorflow', '--device', 'cpu']);
  assert.equal([quiet.status, quiet.stderr], [0, '']);
});

test('the doctor times the device', () => {
  const { backend } = json('doctor', '--backend', 'tensorflow');
  assert.ok(backend.name === 'tensorflow' && backend.gflops > 0);
});

test.run();
