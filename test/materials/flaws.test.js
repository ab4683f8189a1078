import { fit, loadMaterial, parseScenario, simulate } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, refuses, writeFiles } from '../helpers.js';
import { index } from './support.js';

const tabulated = (columns, ...rows) =>
  `  - type: tabulated ${columns}\n    data: |\n${rows.map((row) => `      ${row}\n`).join('')}`;
const FORMULA = '  - type: formula 5\n    wavelength_range: 0.4 0.8\n    coefficients: 1.5 0.004 -2\n';
const NOISY = `DATA:\n${tabulated('nk', '0.3 4.5 0.9', '0.4 4.1 0.27', '0.6 3.4 -0.002', '0.8 3.2 -0.001')}`;

const load = (...entries) => loadMaterial(writeFiles({ 'film.yml': `DATA:\n${entries.join('')}` }));
const quiet = { onWarning() {} };
const scenario = (keys, file) =>
  parseScenario(`materials: { film: { file: film.yml } }\nsuperstrate: air\n${keys}`, { files: { 'film.yml': file } });
const onSubstrate = (file, wavelength) =>
  simulate(scenario(`substrate: film\nlight: { wavelength: ${wavelength}, polarization: s }`, file), quiet);

test('a slightly negative k is 0, with a warning only where it is used', async () => {
  const { results, warnings } = await onSubstrate(NOISY, 600);
  close(results[0].R, (2.4 / 4.4) ** 2, 1e-15);
  assert.match(warnings.join(), /^film.yml has a slightly negative k .* taken as 0; its lowest is -0.002.$/);
  assert.equal((await onSubstrate(NOISY, '[350, 400]')).warnings, []);
  assert.is((await onSubstrate(NOISY, '[350, 401, 800]')).warnings.length, 1);
});

test('the warning comes through a mixture in a tensor, and reaches a fit', async () => {
  const keys = `parameters: { d: { value: 20, min: 10, max: 30 } }
layers: [{ thickness: d, material: { epsDiagonal: [{ mix: [film, air], fraction: 0.5 }, 2, 2] } }]
substrate: SiO2`;
  const rows = [500, 600, 700].map((wavelength) => ({ wavelength, polarization: 'p', R: 0.07 }));
  const { warnings } = await fit({ ...scenario(keys, NOISY), measurements: [{ rows }] }, quiet);
  assert.is(warnings.filter((each) => /slightly negative k/.test(each)).length, 1);
});

test('gain stays gain: a strong line with its wings, a k below zero in every row, and a stated table', async () => {
  const line = await load(tabulated('nk', '0.4 2 -0.01', '0.5 2 -0.5', '0.6 2 0.1', '0.7 2 -0.01'));
  close([index(line, 0.4), index(line, 0.7)], [2, -0.01, 2, 0], 1e-15);
  close(index(await load(tabulated('nk', '0.4 2 -0.01', '0.6 2 -0.01')), 0.5), [2, -0.01], 1e-15);
  const table = [
    [0.4, 2, 0],
    [0.6, 2, -0.01],
  ];
  close(index({ table }, 0.6), [2, -0.01], 1e-15);
});

test('a row with a negative n matters only between its neighbours', async () => {
  const material = await load(tabulated('nk', '0.2 -3.5 0', '0.4 1.54 0', '0.6 1.52 0', '0.7 -1 0', '0.8 1.5 0'));
  close(
    [0.4, 0.5, 0.6, 0.8].map((microns) => index(material, microns)[0]),
    [1.54, 1.53, 1.52, 1.5],
    1e-15,
  );
  await refuses(() => index(material, 601, 'nm'), 'InputError', /negative n, -1 at 0.7 um, .* no value at 601 nm/);
  await refuses(() => index(material, 0.2), 'InputError', /negative n, -3.5 at 0.2 um/);
  await refuses(() => load(tabulated('n', '0.4 -1')), 'InputError', /negative in every row/);
});

test('a formula gives n beside a table of n and k, and stands alone beside a k of other wavelengths', async () => {
  const both = tabulated('nk', '0.4 1.6 0.004', '0.6 1.6 0.002');
  close(index(await load(FORMULA, both), 0.5), [1.516, 0.003], 1e-15);
  assert.match((await onSubstrate(`DATA:\n${FORMULA}${both}`, 500)).warnings.join(), /n is taken from the formula/);
  const { results, warnings } = await onSubstrate(`DATA:\n${FORMULA}${tabulated('k', '0.28 1', '0.29 1')}`, 500);
  close(results[0].R, (0.516 / 2.516) ** 2, 1e-15);
  assert.match(warnings.join(), /k is taken as 0/);
});

test.run();
