import { loadScenario, simulate, solve } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parse } from 'yaml';
import { air, close, glass, refuses, writeFiles } from '../helpers.js';

const BASE = 'superstrate: air\nsubstrate: { n: 1.5 }\nlight: { wavelength: 500 }\n';
const run = async (scenario, files) =>
  simulate(await loadScenario(writeFiles({ 'scenario.yaml': scenario, ...files })));

const EVERYTHING = `
version: 1
unit: um
parameters: { w: { value: 0.3 }, pitch: 0.8, steps: 2 }
materials: { air: { n: 1.1 }, bar: { eps: [4, w / 3] } }
lattice: [pitch, pitch - 0.1]
superstrate: air
layers:
  - { thickness: 0.2, material: air, slices: steps + 1, shapes: [{ rectangle: [{ bottom: w, top: w / 2 }, 0.2], center: [w, 0], material: bar }] }
  - { repeat: steps, layers: [{ thickness: 0.05, density: { file: pixels.csv, materials: [air, bar] } }] }
substrate: { n: 1.5 }
light: { wavelength: { from: 2 * w, to: 0.9, count: steps }, theta: [10 * w], polarization: p }
solver: { orders: [2, 1], factorization: laurent }
`;

test('a scenario in YAML or JSON is the same as the library call', async () => {
  const [host, bar] = [{ n: 1.1 }, { eps: [4, 0.1] }];
  const layers = [
    {
      thickness: 0.2,
      material: host,
      slices: 3,
      shapes: [{ rectangle: [{ bottom: 0.3, top: 0.15 }, 0.2], center: [0.3, 0], material: bar }],
    },
    {
      thickness: 0.1,
      density: {
        values: [
          [0, 1],
          [0.5, 0],
          [1, 1],
        ],
        materials: [host, bar],
      },
    },
  ];
  const expected = solve(
    { lattice: [0.8, 0.7], superstrate: host, layers, substrate: glass },
    { wavelength: [0.6, 0.9], theta: 3, polarization: 'p' },
    { orders: [2, 1], factorization: 'laurent' },
  );
  for (const text of [EVERYTHING, JSON.stringify(parse(EVERYTHING), null, '\t')]) {
    const { results } = await run(text, { 'pixels.csv': '0,1\n0.5,0\n1,1\n' });
    close(
      results.map(({ R }) => R),
      expected.reflectance(),
      1e-13,
    );
  }
});

test('equal layers written with expressions are recognised', async () => {
  const layer = '{ thickness: 2 * d, material: air, shapes: [{ line: d + 1, material: { n: 2 } }] }';
  const { shortcuts } = await run(
    `${BASE}parameters: { d: 50 }\nlattice: 300\nsolver: { orders: 2 }\nlayers: [${layer}, ${layer}]`,
  );
  assert.ok(shortcuts.includes('layer-reuse'));
});

test('any common encoding reads the same', async () => {
  const text = `# 1 µm\r\n${BASE.replaceAll('\n', '\r\n')}`;
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  const expected = solve({ superstrate: air, substrate: glass }, { wavelength: 500, polarization: 's' }).reflectance();
  for (const bytes of [`\ufeff${text}`, Buffer.from(text, 'latin1'), wide, Buffer.from(wide).swap16()]) {
    close((await run(bytes)).results[0].R, expected, 1e-15);
  }
});

test('bad scenarios name the key and the cause', async () => {
  const cases = [
    ['', /expected a scenario/],
    ['a: [1', /not valid YAML or JSON.*line/],
    [`${BASE}substrate: air`, /keys must be unique/],
    [`${BASE}version: 2`, /^version: this Littrow reads version 1/],
    [`${BASE}unit: mm`, /^unit: must be one of nm, um/],
    [`${BASE}layer: []`, /^layer: unknown key/],
    ['superstrate: air', /^substrate: is missing/],
    ['superstrate: air\nsubstrate: air', /^light.wavelength: is missing/],
    [`${BASE}materials: { si: { n: -1 } }`, /^materials.si.n: must be zero or more/],
    [
      `${BASE}materials: { m: { mix: [SiO2, air], fraction: 0.5 }, SiO2: { n: 3 } }`,
      /^materials.m.mix\[0\]: the material "SiO2" must be defined above/,
    ],
    [`${BASE}materials: { si: 3.5 }`, /^materials.si: expected keys from n, k, eps/],
    [
      `${BASE}layers: [{ thickness: 1, material: constructor }]`,
      /^layers\[0\].material: unknown material "constructor"/,
    ],
    [`${BASE}layers: [{ thickness: , material: air }]`, /^layers\[0\].thickness: has no value/],
    [`${BASE}layers: [{ thickness: .nan, material: air }]`, /thickness: must be a finite number/],
    [`${BASE}layers: [{ thickness: 1 / 0, material: air }]`, /thickness: must be a finite number/],
    [`${BASE}layers: &loop [{ repeat: 2, layers: *loop }]`, /nested more than 64 deep/],
    [`${BASE}parameters: { my-width: 1 }`, /^parameters.my-width: a name has letters/],
    [`${BASE}parameters: { a: { value: 1 } }\nlayers: [{ repeat: a, layers: [] }]`, /a count has no derivative/],
    [
      `${BASE}measurements: [{ file: none.csv }]`,
      /^measurements\[0\].file: cannot read .*none.csv: there is no such file/,
    ],
  ];
  for (const [text, pattern] of cases) await refuses(() => run(text), 'InputError', pattern);
});

const rowsOf = async (table, extra = '') => {
  const model = await loadScenario(
    writeFiles({ 'scenario.yaml': `${BASE}measurements: [{ file: data.csv${extra} }]`, 'data.csv': table }),
  );
  return model.measurements[0].rows.map((row) => ({ ...row, line: 0 }));
};

test('tables read the same as spreadsheets and people save them', async () => {
  const expected = [
    { wavelength: 500.5, polarization: 's', R: 0.25, line: 0 },
    { wavelength: 600, polarization: 'p', T: 0.5, line: 0 },
  ];
  const forms = [
    'wavelength,polarization,R,T\n500.5,s,0.25,\n600,p,,5e-1\n',
    '\ufeffDie 5, second run\r\n\r\nWavelength;Polarisation;r;t;\r\n500,5;S;0,25;;\r\n;;;;\r\n600;P;;0,5;',
    '# a comment\n"wavelength"\t"polarization"\t"R"\t"T"\n"500.5"\t"s"\t0.25\t\n600\tp\t\t.5',
    '# wavelength,polarization,R,T,Remarks\n500.5,s,0.25,,first\n600,p,,0.5,',
    'sep=,\nwavelength, polarization, R, T\n"500,5", s, "0,25",\n600, p, , "0,5"',
  ];
  for (const table of forms) assert.equal(await rowsOf(table), expected);
  assert.equal(await rowsOf('wavelength theta psi\n400 60 1\n500   60 2\n', ', theta: 70, wavelengths: [450, 550]'), [
    { wavelength: 500, theta: 70, psi: 2, line: 0 },
  ]);
});

test('a table that is wrong or ambiguous names its line', async () => {
  const cases = [
    ['500,0.3', /^data.csv: there is no header row/],
    ['wavelength,R,sigma\n1,2,3', /^data.csv, line 1: unknown column "sigma"/],
    ['wavelength,R,r\n1,2,3', /line 1: the column R is there twice/],
    ['wavelength,theta\n1,2', /line 1: there is no column of values/],
    ['wavelength,R\n', /no rows under the header/],
    ['wavelength,R\n500,0,3', /line 2: its 3 cells do not match/],
    ['wavelength,R\n\n500,n/a', /line 3, R: "n\/a" is not a number/],
    ['wavelength,R\n#DIV/0!,0.3', /line 2, wavelength: "#DIV\/0!" is not a number/],
    ['wavelength;R\n1.000;0,3', /line 2, R: "0,3" is ambiguous/],
  ];
  for (const [table, pattern] of cases) await refuses(() => rowsOf(table), 'InputError', pattern);
  await refuses(
    () => run(EVERYTHING, { 'pixels.csv': '0,1\n0.5\n' }),
    'InputError',
    /pixels.csv, line 2: has 1 values/,
  );
});

test.run();
