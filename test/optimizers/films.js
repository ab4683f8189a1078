import { levenbergMarquardt } from '#optimizers/index.js';
import { seededRandom } from '#optimizers/random.js';
import { dot } from './support.js';

const WAVELENGTHS = Array.from({ length: 30 }, (_, i) => 1 / (1 / 800 + (i / 29) * (1 / 400 - 1 / 800)));
const INDICES = [1.46, 2.3, 1.65, 2.0];

/** Airy's recursion for films on a substrate of index 3.9, at normal incidence. */
function reflectance(thicknesses, indices, wavelength) {
  const fresnel = (above = 1, below = 3.9) => (above - below) / (above + below);
  let [re, im] = [fresnel(indices.at(-1)), 0];
  for (let k = indices.length - 1; k >= 0; k--) {
    const phase = (4 * Math.PI * indices[k] * thicknesses[k]) / wavelength;
    const [cos, sin, r] = [Math.cos(phase), Math.sin(phase), fresnel(indices[k - 1], indices[k])];
    const [a, b] = [re * cos - im * sin, re * sin + im * cos];
    const size = (1 + r * a) ** 2 + (r * b) ** 2;
    [re, im] = [((r + a) * (1 + r * a) + r * b * b) / size, (b * (1 - r * r)) / size];
  }
  return re * re + im * im;
}

/** A fit to the exact spectrum of a random stack: of each thickness within `range` nm, and of `freeIndices` indices. */
export function filmFit({ layers, range, freeIndices = 0 }, seed) {
  const random = seededRandom(1000 + seed);
  const nominal = INDICES.slice(0, layers);
  const lower = [...nominal.map(() => 50), ...nominal.slice(0, freeIndices).map((n) => n - 0.1)];
  const upper = lower.map((value, j) => value + (j < layers ? range : 0.2));
  const draw = () => lower.map((value, j) => value + random.uniform() * (upper[j] - value));
  const spectrum = (x) => {
    const indices = nominal.map((n, k) => x[layers + k] ?? n);
    return WAVELENGTHS.map((wavelength) => reflectance(x, indices, wavelength));
  };
  const truth = draw();
  const data = spectrum(truth);
  const misfit = (x) => spectrum(x).map((value, i) => value - data[i]);
  const evaluate = (x) => {
    const residuals = misfit(x);
    const moved = x.map((value, j) => misfit(x.with(j, value + 1e-6)));
    return { residuals, jacobian: residuals.map((value, i) => moved.map((column) => (column[i] - value) / 1e-6)) };
  };
  return {
    truth,
    start: draw(),
    lower,
    upper,
    loss(x) {
      const residuals = misfit(x);
      return dot(residuals, residuals);
    },
    descend: (start) => levenbergMarquardt({ start, lower, upper, evaluate }, { tolerance: 1e-6 }),
  };
}
