import { readFileSync } from 'node:fs';
import { loadBinding } from '#src/backends/tensorflow/binding.js';
import { exact, solve, tf, useBackend } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { grating } from '../helpers.js';
import { addSuite } from '../suite/in-node.js';
import { runCase } from '../suite/index.js';

// The real binding does the work. This only notes each operation and its types on the way.
const installed = loadBinding();
const native = installed.binding;
const used = new Map();
installed.binding = Object.create(native, {
  executeOp: {
    value(name, attributes, ...rest) {
      const types = Object.fromEntries(
        attributes.filter(({ type }) => type === native.TF_ATTR_TYPE).map((each) => [each.name, each.value]),
      );
      used.set(`${name} ${JSON.stringify(types)}`, { name, types });
      return native.executeOp(name, attributes, ...rest);
    },
  },
});

for (const precision of ['double', 'single']) {
  const run = (name, data) => (useBackend('tensorflow', { precision }), runCase(name, data));
  addSuite(test, 'tensorflow', run, precision);
}

test('every operation that ran has a GPU kernel for its types, in the TensorFlow that the package installs', () => {
  const { kernels } = JSON.parse(readFileSync('test/tensorflow/gpu-kernels.json', 'utf8'));
  const onGpu = ({ name, types }) =>
    kernels[name].some((kernel) => Object.entries(kernel).every(([key, allowed]) => allowed.includes(types[key])));
  assert.equal(
    [...used].filter(([, each]) => !onGpu(each)).map(([key]) => key),
    [],
  );
  for (const type of [8, 18])
    assert.ok(used.has(`BatchMatMulV2 {"T":${type}}`) && used.has(`MatrixTriangularSolve {"T":${type}}`));
  assert.not(onGpu({ name: 'Eig', types: { T: 18, Tout: 18 } }));
});

test('no handle is left behind, also by a gradient that throws', () => {
  useBackend('tensorflow');
  const reflectance = (width) =>
    solve(
      grating({ width }),
      { wavelength: 1, theta: 10, polarization: 'p' },
      { orders: 3, onWarning() {} },
    ).reflectance();
  const round = () => {
    tf.tidy(() => void tf.grad(reflectance)(exact(0.4)));
    assert.throws(() => tf.tidy(() => tf.grad((x) => reflectance(x).missing())(exact(0.4))), /missing/);
    return native.getNumOfTensors();
  };
  assert.is(round(), round());
});

test.run();
