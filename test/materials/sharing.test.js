import { fit, parseScenario, sensitivity, simulate, solve } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writtenFrom } from '#src/report/page/figures.js';
import { close, refuses } from '../helpers.js';

// Written out as a tree, the last of these mixtures would have 2⁴⁰ parts, so no test here would end.

const mixtures = (count) =>
  Array.from({ length: count }, (_, i) => `  m${i + 1}: { mix: [m${i}, m${i}], fraction: 0.5 }\n`).join('');

const chain = (count, material = `m${count}`) =>
  parseScenario(`parameters: { n0: { value: 1.5, min: 1.2, max: 2 } }
materials:
  m0: { n: n0 }
${mixtures(count)}lattice: 300
superstrate: air
layers: [{ thickness: 80, material: air, profile: { material: ${material}, widths: [150, 100] } }]
substrate: ${material}
light: { wavelength: 633, polarization: s }
solver: { orders: 2, slices: 2 }`);

test('a material mixed with itself over and over is itself, in values, derivatives, fits and reports', async () => {
  const [mixed, plain] = [chain(40), chain(0)];
  const { R } = (await simulate(plain)).results[0];
  close((await simulate(mixed)).results[0].R, R, 1e-12);
  const slope = async (model) => (await sensitivity(model)).results[0].gradient.n0.R;
  close(await slope(mixed), await slope(plain), 1e-11);
  const measurements = [{ rows: [{ wavelength: 633, R }], sigma: { R: 1e-3 } }];
  const start = { ...mixed, parameters: { n0: { value: 1.52, min: 1.2, max: 2 } }, measurements };
  close((await fit(start, { onWarning() {} })).parameters.n0.value, 1.5, 1e-4);
  assert.is(writtenFrom(mixed).layers.length, 1);
});

test('mixtures that differ only at their root stay apart', () => {
  const deep = (n) => Array.from({ length: 40 }).reduce((part) => ({ mix: [part, part], fraction: 0.5 }), { n });
  const reflectance = (film, substrate) =>
    solve(
      { superstrate: 'air', layers: [{ thickness: 80, material: film }], substrate },
      { wavelength: 633 },
    ).reflectance();
  close(reflectance(deep(2), deep(1.5)), reflectance({ n: 2 }, { n: 1.5 }), 1e-12);
});

test('a mixture that contains itself, or is nested without end, is refused', async () => {
  const substrate = { fraction: 0.5 };
  substrate.mix = [substrate, 'air'];
  await refuses(() => solve({ superstrate: 'air', substrate }, { wavelength: 633 }), 'InputError', /contains itself/);
  await refuses(() => chain(300), 'InputError', /materials.m257: .* nested more than 256 deep/);
});

test.run();
