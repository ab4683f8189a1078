import { solve, tf } from 'littrow';
import { installPeers, printTable, runPython } from './jobs.js';

// Free-standing discs at normal incidence, in units of the wavelength. Gold is as at about 450, 530 and 830 nm.
const DISCS = {
  Silicon: { period: 0.55, radius: 0.16, thickness: 0.2, eps: [12.1, 0] },
  'Silicon at a resonance': { period: 0.8, radius: 0.25, thickness: 0.3, eps: [12, 0] },
  'Gold in the blue': { period: 0.667, radius: 0.167, thickness: 0.089, eps: [-1.8, 5.3] },
  'Gold in the green': { period: 0.564, radius: 0.141, thickness: 0.075, eps: [-4.7, 2.4] },
  'Gold in the infrared': { period: 0.7, radius: 0.15, thickness: 0.05, eps: [-30, 2] },
};
const LADDER = [37, 61, 97, 145, 213, 293, 421];
const REFERENCE = [2000, 3000];
const RULES = ['vector', 'normal', 'jones', 'pol', 'li', 'subpixel', 'laurent', 'fft'];
const AIM = 1e-3;

function solveDisc({ period, radius, thickness, eps }, harmonics, factorization) {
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
export function discs() {
  installPeers();
  const orders = LADDER.map((harmonics) => solveDisc(DISCS.Silicon, harmonics, 'laurent').orders);
  const ofPeer = runPython('disc_fmmax.py', { discs: Object.values(DISCS), orders });
  Object.entries(DISCS).forEach(([name, disc], place) => {
    const [coarser, reference] = REFERENCE.map((harmonics) => solveDisc(disc, harmonics, 'vector').powers);
    const errorOf = (powers) => Math.max(...powers.map((power, k) => Math.abs(power - reference[k])));
    const doubt = `${errorOf(coarser).toExponential(0)} from the result at ${REFERENCE[0]} harmonics`;
    console.log(`${name}: R, T = ${reference.map((each) => each.toFixed(5)).join(', ')}, which is ${doubt}\n`);
    const results = [
      ...RULES.map((rule) => [`\`${rule}\``, LADDER.map((harmonics) => solveDisc(disc, harmonics, rule).powers)]),
      ...ofPeer.map(([rule, powers]) => [`FMMAX ${rule}`, powers.map((each) => each[place])]),
    ];
    const rows = results.map(([rule, powers]) => {
      const errors = powers.map(errorOf);
      const needed = orders[errors.findLastIndex((error) => !(error <= AIM)) + 1]?.length ?? 'more';
      return [rule, ...errors.map((error) => error.toExponential(1)), needed];
    });
    printTable(['Rule', ...orders.map(({ length }) => length), 'Stays within 1e-3 from'], rows);
  });
}
