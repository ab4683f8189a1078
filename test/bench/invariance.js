import { solve, tf } from 'littrow';
import { printTable } from './jobs.js';

const HARMONICS = [61, 145, 293];
const SHIFTS = [
  [0.013, 0.007],
  [0.1, 0.037],
  [0.21, -0.16],
];
const TRIANGLE = [
  [-0.15, -0.12],
  [0.19, -0.08],
  [-0.02, 0.17],
];

function reflectances(solver, center, phi) {
  const shapes = [{ polygon: TRIANGLE, center, material: { eps: 12.1 } }];
  const structure = {
    lattice: [0.55, 0.55],
    superstrate: 'air',
    layers: [{ thickness: 0.2, material: 'air', shapes }],
    substrate: 'air',
  };
  return tf.tidy(() => solve(structure, { wavelength: 1, theta: 20, phi }, solver).reflectance().arraySync());
}

function errors(solver) {
  const home = reflectances(solver, [0, 0], 30);
  const moved = SHIFTS.flatMap((shift) => reflectances(solver, shift, 30).map((R, k) => Math.abs(R - home[k])));
  const [s, p] = reflectances(solver, [0, 0], 210);
  return [Math.max(...moved), Math.abs(s + p - home[0] - home[1]) / 2].map((error) => error.toExponential(0));
}

/** How far each rule with a field is from being reciprocal and independent of the origin. */
export function invariance() {
  const rows = ['vector', 'normal', 'jones', 'pol'].map((factorization) => {
    const found = HARMONICS.map((harmonics) => errors({ harmonics, factorization }));
    return [`\`${factorization}\``, ...[0, 1].flatMap((kind) => found.map((each) => each[kind]))];
  });
  const headers = ['Origin', 'Reciprocity'].flatMap((name) =>
    HARMONICS.map((count, k) => (k ? count : `${name}: ${count} harmonics`)),
  );
  printTable(['Rule', ...headers], rows);
}
