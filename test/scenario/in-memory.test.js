import { readFileSync } from 'node:fs';
import { loadMeasurement, loadScenario, parseMeasurement, parseScenario, simulate } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { refuses, writeFiles } from '../helpers.js';

const SCENARIO = `
lattice: 500
superstrate: air
layers: [{ thickness: 80, density: { file: mask.csv, materials: [air, { file: oxide.csv }] } }]
substrate: Si
light: { wavelength: 633 }
solver: { orders: 3 }
measurements: [{ file: data.csv }]
`;
const FILES = {
  'mask.csv': '0\n1\n0.5\n',
  'oxide.csv': 'wavelength,n,k\n500,2,0\n700,2.2,0.1\n',
  'data.csv': '"wavelength","R"\n600,0.25\n',
};

test('a scenario with its files in memory is the one on disk', async () => {
  const onDisk = await loadScenario(writeFiles({ 'a.yaml': SCENARIO, ...FILES }));
  const files = { ...FILES, 'mask.csv': new TextEncoder().encode(FILES['mask.csv']).buffer };
  const inMemory = parseScenario(Buffer.from(SCENARIO, 'utf16le'), { files });
  assert.equal(inMemory.measurements, onDisk.measurements);
  assert.equal(await simulate(inMemory), await simulate(onDisk));
});

test('a file may be given without its folder', () => {
  const { measurements } = parseScenario(SCENARIO.replace('data.csv', 'dies/data.csv'), { files: FILES });
  assert.equal([measurements[0].name, measurements[0].rows[0].R], ['dies/data.csv', 0.25]);
});

test('bytes give the measurement that their file does', async () => {
  const name = 'scenarios/trapezoid/simulated-spectrum.csv';
  assert.equal(parseMeasurement(readFileSync(name), { name, unit: 'um' }), await loadMeasurement(name, { unit: 'um' }));
});

test('what is missing or is no file is named', async () => {
  const given =
    (files, text = SCENARIO) =>
    () =>
      parseScenario(text, { files });
  for (const [action, message] of [
    [
      given({ 'oxide.csv': FILES['oxide.csv'] }),
      /^layers\[0\]\.density\.file: cannot read mask\.csv: .* given \(oxide\.csv\)/,
    ],
    [given(FILES, SCENARIO.replace('data.csv', 'constructor')), /cannot read constructor: it is not among/],
    [given({ ...FILES, 'data.csv': 5 }), /^measurements\[0\]\.file: .*expected its text/],
    [given([]), /^options\.files: expected names/],
    [() => parseScenario(), /expected its text/],
    [() => parseMeasurement('wavelength,R\n600,x\n', { name: 'a.csv' }), /^a\.csv, line 2/],
  ])
    await refuses(action, 'InputError', message);
});

test.run();
