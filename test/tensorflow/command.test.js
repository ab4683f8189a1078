import { currentBackend, useBackend } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, node, writeFiles } from '../helpers.js';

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

test('TensorFlow is shown one card and told to take memory as it needs it, unless the user has said otherwise', () => {
  const seenWith = (variables) => {
    const script = `
      import { useBackend } from 'littrow';
      const names = ['CUDA_VISIBLE_DEVICES', 'TF_FORCE_GPU_ALLOW_GROWTH'];
      for (const name of names) delete process.env[name];
      Object.assign(process.env, ${JSON.stringify(variables)});
      const { dlopen } = process;
      let atLoad;
      process.dlopen = (module, path) => {
        if (path.endsWith('tfjs_binding.node')) atLoad = names.map((name) => process.env[name]);
        dlopen(module, path);
      };
      useBackend('tensorflow');
      console.log(JSON.stringify([...atLoad, process.env.CUDA_VISIBLE_DEVICES]));`;
    return JSON.parse(node(['--input-type=module'], script));
  };
  assert.equal(seenWith({}), ['0', 'true', null]);
  assert.equal(seenWith({ CUDA_VISIBLE_DEVICES: '2,3', TF_FORCE_GPU_ALLOW_GROWTH: 'false' }), ['2', 'false', '2,3']);
  assert.equal(seenWith({ CUDA_VISIBLE_DEVICES: '' }), ['', 'true', '']);
});

test('the doctor times the device', () => {
  const { backend } = json('doctor', '--backend', 'tensorflow');
  assert.ok(backend.name === 'tensorflow' && backend.gflops > 0);
});

test.run();
