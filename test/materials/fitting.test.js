import { fit, loadScenario, simulate, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, close, refuses, writeFiles } from '../helpers.js';

async function simulatedRows(structure) {
  const light = { wavelength: { from: 400, to: 800, count: 15 }, theta: 65, polarization: 'p' };
  const { results } = await simulate({ structure, light });
  return results.map(({ wavelength, theta, psi, delta }) => ({ wavelength, theta, psi, delta }));
}

const values = ({ parameters }) => Object.values(parameters).map(({ value }) => value);

test('a scenario recovers Cauchy and Lorentz coefficients and a fraction from a simulated spectrum', async () => {
  const dye = { epsInfinity: 2.2, lorentz: { strength: 0.1, energy: 2.2, damping: 0.3 } };
  const oxide = { cauchy: [1.46, 0.004] };
  const layers = [
    { thickness: 30, material: { mix: [oxide, 'air'], fraction: 0.35 } },
    { thickness: 60, material: dye },
    { thickness: 200, material: oxide },
  ];
  const rows = await simulatedRows({ superstrate: air, layers, substrate: 'Si' });
  const path = writeFiles({
    'fit.yaml': `
parameters:
  A: { value: 1.48, min: 1.3, max: 1.7 }
  B: { value: 0.002, min: 0, max: 0.02 }
  s: { value: 0.07, min: 0 }
  E: { value: 2.1, min: 1.5, max: 3 }
  g: { value: 0.4, min: 0 }
  f: { value: 0.5, min: 0, max: 1 }
materials:
  oxide: { cauchy: [A, B] }
superstrate: air
layers:
  - { thickness: 30, material: { mix: [oxide, air], fraction: f } }
  - { thickness: 60, material: { epsInfinity: 2.2, lorentz: { strength: s, energy: E, damping: g } } }
  - { thickness: 200, material: oxide }
substrate: Si
measurements: [{ file: simulated.csv }]`,
    'simulated.csv': ['wavelength,theta,psi,delta', ...rows.map((row) => Object.values(row).join())].join('\n'),
  });
  const result = await fit(await loadScenario(path));
  assert.ok(result.converged);
  close(values(result), [1.46, 0.004, 0.1, 2.2, 0.3, 0.35], 1e-8);
});

const LOSSY = {
  'a damping': (damping) => ({ lorentz: { strength: 1, energy: 5, damping } }),
  'a k in a mixture': (k) => ({ mix: [{ n: 1.5, k }, air], fraction: 0.2 }),
  'a diagonal': (loss) => ({ epsDiagonal: [[2, loss], 2, 2] }),
  'a full tensor': (loss) => ({
    epsTensor: [
      [[2, loss], 0.1, 0],
      [0.1, 2, 0],
      [0, 0, 2],
    ],
  }),
  μ: (loss) => ({ eps: 2, mu: [1, loss] }),
};

const coated = (material) => ({ superstrate: air, layers: [{ thickness: 100, material }], substrate: 'Si' });
const model = (make, value, rows) => ({
  parameters: { loss: { value, min: -1, max: 1 } },
  structure: ({ loss }) => coated(make(loss)),
  measurements: [{ rows }],
});

for (const [what, make] of Object.entries(LOSSY)) {
  test(`a fit to simulated gain stops at no loss in ${what}`, async () => {
    const rows = await simulatedRows(coated(make(-0.02)));
    const [loss] = values(await fit(model(make, 0.05, rows)));
    assert.ok(loss >= 0 && loss < 1e-8, `${loss}`);
    await refuses(() => fit(model(make, -0.05, rows)), 'InputError', /layers\[0\]\.material.*starts at -0.05/);
  });
}

test('the gyration of a lossless tensor is free to be negative', async () => {
  const make = (g) => ({
    epsTensor: [
      [2, 0, [0, g]],
      [0, 2, 0],
      [[0, tf.neg(g)], 0, 2],
    ],
  });
  const rows = await simulatedRows(coated(make(tf.scalar(-0.125))));
  close(values(await fit(model(make, 0.05, rows))), -0.125, 1e-8);
});

test.run();
