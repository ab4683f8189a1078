import { solve, tf } from 'littrow';
import { installPeers, printTable, runPython } from './jobs.js';

// Free-standing discs at normal incidence, in units of the wavelength.
export const DISCS = {
  silicon: { period: 0.8, radius: 0.25, thickness: 0.3, eps: [12, 0] },
  gold: { period: 0.7, radius: 0.15, thickness: 0.05, eps: [-30, 2] },
};
export const LADDER = [21, 37, 61, 97, 145, 213, 293, 421, 593];
const REFERENCE = [3000, 4500];
const RULES = ['vector', 'normal', 'jones', 'pol', 'li', 'subpixel', 'laurent', 'fft'];
const AIM = 1e-3;

export function solveDisc({ period, radius, thickness, eps }, harmonics, factorization) {
  const layers = [{ thickness, material: 'air', shapes: [{ circle: radius, material: { eps } }] }];
  const structure = { lattice: [period, period], superstrate: 'air', layers, substrate: 'air' };
  let result;
  tf.tidy(() => {
    const options = { harmonics, factorization, memoryLimit: Number.MAX_VALUE };
    const solution = solve(structure, { wavelength: 1, polarization: 'p' }, options);
    result = {
      orders: solution.orders,
      powers: [solution.reflectance(), solution.transmittance()].map((each) => each.arraySync()),
    };
  });
  return result;
}

/** The error of R and T against the harmonics, under every rule of Littrow and of FMMAX. */
export function discs(names) {
  installPeers();
  for (const [name, disc] of Object.entries(DISCS).filter(([each]) => names.length === 0 || names.includes(each))) {
    const [coarser, reference] = REFERENCE.map((harmonics) => solveDisc(disc, harmonics, 'vector').powers);
    const errorOf = (powers) => Math.max(...powers.map((power, k) => Math.abs(power - reference[k])));
    console.log(
      `${name}: R, T = ${reference.map((each) => each.toFixed(5))}; ${errorOf(coarser).toExponential(0)} less at ${REFERENCE[0]} harmonics\n`,
    );
    const own = RULES.map((rule) => [
      `\`${rule}\``,
      LADDER.map((harmonics) => solveDisc(disc, harmonics, rule).powers),
    ]);
    const orders = LADDER.map((harmonics) => solveDisc(disc, harmonics, 'laurent').orders);
    const peer = Object.entries(runPython('disc_fmmax.py', { disc, orders })).map(([rule, powers]) => [
      `FMMAX ${rule}`,
      powers,
    ]);
    const rows = [...own, ...peer].map(([rule, powers]) => {
      const errors = powers.map(errorOf);
      const needed = orders[errors.findLastIndex((error) => !(error <= AIM)) + 1]?.length ?? 'more';
      return [rule, ...errors.map((error) => error.toExponential(0)), needed];
    });
    printTable(['Rule', ...orders.map(({ length }) => length), 'Stays within 1e-3 from'], rows);
  }
}
