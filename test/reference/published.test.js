// The two examples of Liu and Fan, Comput. Phys. Commun. 183, 2233 (2012).
import { loadScenario, simulate, solve } from 'littrow';
import { test } from 'uvu';
import { close } from '../helpers.js';

// Frequency and transmittance at 97 harmonics under Laurent's rule, from doc/source/spec.dat of S4.
const SPECTRUM = [
  [0.25, 0.58667338752191],
  [0.3087890625, 0.99999343853099],
  [0.38125, 0.29512487039282],
  [0.4126953125, 0.60236478854165],
  [0.505322265625, 0.093942094904933],
  [0.578125, 0.92249385244372],
];

test("the photonic-crystal slab has S4's spectrum, through its resonances", async () => {
  const model = await loadScenario('scenarios/photonic-crystal/slab.yaml');
  const light = { wavelength: SPECTRUM.map(([frequency]) => 1 / frequency), polarization: 's' };
  const solution = solve(model.structure({}), light, { ...model.solver, factorization: 'laurent' });
  close(
    solution.transmittance(),
    SPECTRUM.map(([, T]) => T),
    1e-10,
  );
});

test('both cells of the checkerboard converge to one value', async () => {
  const transmitted = async (cell, [m, n], solver) => {
    const model = await loadScenario(`scenarios/checkerboard/${cell}.yaml`);
    const { results } = await simulate({ ...model, solver });
    return results[0].orders.find((order) => order.m === m && order.n === n).T;
  };
  const turned = await transmitted('turned-cell', [0, -1], { harmonics: 200 });
  close(await transmitted('square-cell', [1, -1], { harmonics: 400, factorization: 'vector' }), turned, 1e-5);
  // Li's rule shares nothing with the vector field.
  close(await transmitted('square-cell', [1, -1], { orders: 12, factorization: 'li' }), turned, 5e-4);
});

test.run();
