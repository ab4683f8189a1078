import { exact, solve, tf } from 'littrow';
import { duration, median, printTable } from './jobs.js';

/** Row A's lattice and light at 357 harmonics, with `layer` changed. */
function pillars(size, { shape = { rectangle: [size, 250] }, material = { eps: [2.25, 0.1] }, slices }, options) {
  const layers = [{ thickness: 100, material: 'air', slices, shapes: [{ ...shape, material }] }];
  const structure = { lattice: [600, 500], superstrate: 'air', layers, substrate: { eps: 16 } };
  return solve(structure, { wavelength: 425, theta: 30, phi: 30, polarization: 'p' }, { orders: [10, 8], ...options });
}

const ellipse = (size) => ({ shape: { ellipse: [tf.div(size, 2), 125], angle: 20 } });
const sloped = (size) => ({ shape: { rectangle: [{ bottom: size, top: 200 }, 250] }, slices: 2 });
const MAP = { x: { from: -300, to: 300, count: 200 }, z: { from: -100, to: 200, count: 200 } };

const WORK = {
  'Rectangle, `li`': (size) => pillars(size, {}).reflectance(),
  'Ellipse, `laurent`': (size) => pillars(size, ellipse(size), { factorization: 'laurent' }).reflectance(),
  'Ellipse, `vector`': (size) => pillars(size, ellipse(size)).reflectance(),
  'Rectangle with tensors ε and μ': (size) =>
    pillars(size, { material: { epsDiagonal: [2, 3, 4], mu: 1.2 } }).reflectance(),
  'Rectangle, and a field map of 200 × 200': (size) => tf.sum(tf.square(pillars(size, {}).fields(MAP).E)),
  ...Object.fromEntries(
    ['star', 'r-matrix', 'enhanced-transmittance'].map((recursion) => [
      `Two slices, \`${recursion}\``,
      (size) => pillars(size, sloped(size), { recursion }).reflectance(),
    ]),
  ),
};

function timed(work) {
  const seconds = [];
  while (seconds.length < 5 && seconds.reduce((sum, each) => sum + each, 0) < 5) {
    const start = performance.now();
    tf.tidy(() => void work(exact(300)));
    seconds.push((performance.now() - start) / 1000);
  }
  return duration(median(seconds));
}

/** What shapes, rules, tensors, fields and recursions cost beside the core. */
export function features() {
  const rows = Object.entries(WORK).map(([name, work]) => [name, timed(work), timed(tf.grad(work))]);
  printTable(['Work', 'Value', 'With gradient'], rows);
}
