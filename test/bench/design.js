import { loadDensity, solve, tf } from 'littrow';
import { installPeers, printTable, runPython } from './jobs.js';

const PERIODS = [1050 / Math.sin((50 * Math.PI) / 180), 525];

/** The designed metagrating at more harmonics, and as imageruler and FMMAX see it. */
export async function designCheck([file = 'scenarios/metagrating/design.csv']) {
  installPeers();
  const values = await loadDensity(file);
  const structure = {
    lattice: PERIODS,
    superstrate: { n: 1.45 },
    layers: [{ thickness: 325, density: { values, materials: ['air', { n: 3.45 }] } }],
    substrate: 'air',
  };
  const [[width, gap], ...peer] = runPython('metagrating.py', { pixels: values, periods: PERIODS, terms: [400, 800] });
  const own = [400, 600, 1200, 1800].map((harmonics) =>
    tf.tidy(() => {
      const solution = solve(structure, { wavelength: 1050, polarization: 'p' }, { harmonics });
      return ['Littrow', solution.truncation.harmonics, solution.transmittance([1, 0]).dataSync()[0]];
    }),
  );
  printTable(
    ['Solver', 'Harmonics', 'Efficiency'],
    [...own, ...peer.map((row) => ['FMMAX', ...row])].map(([name, count, efficiency]) => [
      name,
      count,
      efficiency.toFixed(4),
    ]),
  );
  const isBinary = values.flat().every((value) => value === 0 || value === 1);
  console.log(`${isBinary ? 'Binary' : 'Not binary'}. imageruler: width ${width} and gap ${gap} pixels.`);
}
