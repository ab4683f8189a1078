import {
  converge,
  parseScenario,
  predict,
  radiate,
  sensitivity,
  simulate,
  solve,
  solveFinite,
  tolerances,
} from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, close, littrow, numbers, refuses, writeFiles } from '../helpers.js';
import { lines, PLANAR } from './targets.js';

const TEXT = `
parameters: { cd: { value: 180, tolerance: 2 } }
lattice: 400
superstrate: air
layers:
  - { thickness: 120, material: air, shapes: [{ line: cd, material: { n: 2 } }] }
  - { thickness: 60, material: { n: 1.3 } }
substrate: { n: 1.5 }
finite: { lines: 3 }
light: { wavelength: 633, theta: 25 }
solver: { orders: 8 }
`;
const OPTIONS = { lines: 3, orders: 8 };
const library = (width) => solveFinite(lines({ width }), PLANAR, OPTIONS);

test('a scenario gives the results of the library, and their derivatives', async () => {
  const model = parseScenario(`${TEXT}outputs: { farField: { angle: [-10, 40] }, collected: { aperture: 0.5 } }`);
  const [, row] = (await sensitivity(model)).results;
  const values = (width) => {
    const solution = library(width);
    const orders = solution.orders();
    const ofP = [
      orders.reflectance(),
      solution.farField({ angle: 40 }).intensity,
      solution.collected({ aperture: 0.5 }).total,
    ];
    return [...numbers(orders.delta()), ...ofP.map((each) => numbers(each)[1])];
  };
  const inRow = ({ delta, R, outputs }) => [delta, R, outputs.farField.intensity[1], outputs.collected.total];
  close(inRow(row), values(180), 1e-10);
  const [more, less] = [180.01, 179.99].map(values);
  close(
    inRow(row.gradient.cd),
    more.map((value, i) => (value - less[i]) / 0.02),
    1e-7,
  );
  const [, spread] = (await tolerances(parseScenario(TEXT))).results;
  close(spread.sigma.R, 2 * Math.abs(row.gradient.cd.R), 1e-10);
});

test("an instrument's collecting aperture takes the far field's integral, and a flat sample stays flat", async () => {
  const rows = [{ ...PLANAR, polarization: 'p', R: 0 }];
  const pad = lines({ layers: [] });
  const measurements = [
    { rows, instrument: { aperture: { collection: 0.5 } } },
    { rows, sample: 'pad' },
  ];
  const { data } = await predict({ ...parseScenario(TEXT), samples: { pad }, measurements });
  close(data[0].model, numbers(library(180).collected({ aperture: 0.5 }).total)[1], 1e-12);
  close(data[1].model, numbers(solve(pad, PLANAR).reflectance())[1], 1e-12);
});

test('solve names the finite target, and what cannot solve one refuses it', async () => {
  const path = writeFiles({ 'target.yaml': TEXT });
  assert.match(littrow(['solve', path]).stdout, /3 lines in the alternative discretization/);
  assert.match(littrow(['plot', path, '--out', `${path}.svg`]).stderr, /finite: only solve/);
  const model = parseScenario(TEXT);
  await refuses(() => converge(model), 'InputError', /^finite: only solve/);
  await refuses(() => radiate({ ...model, source: { dipole: { z: -10 } } }), 'InputError', /^finite: only solve/);
  await refuses(() => simulate({ ...model, outputs: { absorption: true } }), 'InputError', /outputs.absorption/);
  await refuses(() => simulate({ ...model, solver: {} }), 'InputError', /^solver.orders/);
  await refuses(() => simulate({ ...model, solver: { orders: 8, method: 'eig' } }), 'InputError', /^solver.method/);
});

test('what a finite target cannot be is refused', async () => {
  const [pattern] = lines().layers;
  const sloped = { ...pattern, shapes: [{ line: { bottom: 100, top: 80 }, material: { n: 2 } }] };
  for (const [structure, options, message] of [
    [lines({ lattice: [400, 400] }), {}, /^lattice: .*one period/],
    [lines({ material: { epsDiagonal: [2, 3, 4] } }), {}, /material: must be isotropic/],
    [lines({ layers: [pattern, { thickness: 1e6, material: air, incoherent: true }] }), {}, /incoherent/],
    [lines({ layers: [{ thickness: 9, density: { values: [0, 1], materials: [air, { n: 2 }] } }] }), {}, /pixels/],
    [lines({ layers: [] }), {}, /needs lines/],
    [lines({ layers: [pattern, { ...pattern, shift: 300 }] }), {}, /within one pitch/],
    [lines({ layers: [sloped] }), {}, /^solver.slices/],
    [lines(), { lines: 2.5 }, /^finite.lines/],
    [lines(), { matched: { thickness: 0 } }, /^finite.matched.thickness: must be positive/],
  ])
    await refuses(() => solveFinite(structure, PLANAR, { ...OPTIONS, ...options }), 'InputError', message);
  await refuses(() => library(180).fields({ x: 0, z: -300 }), 'InputError', /^z: .*gap to 0.48/);
  const onSilicon = solveFinite(lines({ substrate: { n: 2, k: 0.1 } }), PLANAR, OPTIONS);
  await refuses(
    () => onSilicon.farField({ angle: 0, of: 'transmission' }),
    'InputError',
    /^substrate: is not transparent/,
  );
});

test('too few orders for the window draw a warning', () => {
  const warnings = [];
  solveFinite(lines(), PLANAR, {
    lines: 20,
    orders: 10,
    discretization: 'classical',
    onWarning: (text) => warnings.push(text),
  });
  assert.match(warnings.join(), /needs at least 27 orders/);
});

test.run();
