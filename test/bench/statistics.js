// Whether error bars and the global search keep their word, on simulated spectra of a silicon trapezoid.
import { seededRandom } from '#optimizers/random.js';
import { fit, predict } from 'littrow';
import { duration, printTable } from './jobs.js';

const TRUTH = { cd: 112, height: 185, wall: 86.5 };
const SIGMA = { psi: 0.05, delta: 0.1 };
const NAMES = Object.keys(TRUTH);

const trapezoid = {
  structure: ({ cd, height, wall }) => ({
    lattice: 300,
    superstrate: 'air',
    layers: [{ thickness: height, material: 'air', slices: 6, profile: { material: 'Si', width: cd, angle: wall } }],
    substrate: 'Si',
  }),
  light: { wavelength: { from: 300, to: 800, count: 21 }, theta: 65 },
  solver: { orders: 8 },
};

const within = (share, start) =>
  Object.fromEntries(
    NAMES.map((name) => {
      const [min, max] = [1 - share, 1 + share].map((factor) => factor * TRUTH[name]);
      return [name, { value: start(min, max), min, max }];
    }),
  );

async function noisySpectra() {
  const { data } = await predict({ ...trapezoid, parameters: TRUTH, plan: { sigma: SIGMA } });
  return (random) =>
    data.map(({ wavelength, quantity, model, sigma }) => ({ wavelength, [quantity]: model + sigma * random.normal() }));
}

const percent = (flags) => `${((100 * flags.filter(Boolean).length) / flags.length).toFixed(1)} %`;

export async function coverage() {
  const [spectrum, table] = [await noisySpectra(), []];
  for (const sigma of [SIGMA, undefined]) {
    const fits = [];
    for (let seed = 1; seed <= 200; seed++) {
      // Without sigmas the residuals weigh the same, so Ψ alone is fitted.
      const rows = spectrum(seededRandom(seed)).filter((row) => sigma || 'psi' in row);
      const parameters = within(0.4, (min, max) => 0.51 * min + 0.49 * max);
      fits.push((await fit({ ...trapezoid, parameters, measurements: [{ rows, sigma }] })).parameters);
    }
    const holds = (test) => NAMES.map((name) => fits.map((each) => test(each[name], TRUTH[name])));
    const one = holds(({ value, sigma }, truth) => Math.abs(value - truth) <= sigma);
    const wide = holds(({ interval: [low, high] }, truth) => low <= truth && truth <= high);
    table.push([sigma ? 'Ψ and Δ with sigmas' : 'Ψ without sigmas', ...[...one, one.flat(), wide.flat()].map(percent)]);
  }
  printTable(['Data', 'Width', 'Height', 'Wall angle', 'All three', '95 % intervals'], table);
}

export async function search() {
  const spectrum = await noisySpectra();
  const tally = { local: [], global: [] };
  const began = performance.now();
  for (let seed = 1; seed <= 20; seed++) {
    const random = seededRandom(1000 + seed);
    const measurements = [{ rows: spectrum(random), sigma: SIGMA }];
    const parameters = within(0.4, (min, max) => min + (max - min) * random.uniform());
    for (const [kind, found] of Object.entries(tally)) {
      const result = await fit({ ...trapezoid, parameters, measurements }, { global: kind === 'global', seed }).catch(
        (error) => ({ error }),
      );
      const isTrue = (name) =>
        Math.abs(result.parameters[name].value - TRUTH[name]) < 5 * result.parameters[name].sigma;
      found.push(result.reducedChiSquared < 2 && NAMES.every(isTrue));
      console.error(seed, kind, found.at(-1), result.error?.message ?? result.reducedChiSquared);
    }
  }
  printTable(
    ['From 20 random starts', 'Finds the truth'],
    Object.entries(tally).map(([kind, found]) => [kind, found.filter(Boolean).length]),
  );
  console.log(`Both took ${duration((performance.now() - began) / 20_000)} for each start.`);
}
