import { tf } from 'littrow';
import { air, glass, numbers } from '../numerics.js';

/** Lines on a film on glass. Nothing absorbs, and the film guides no light. */
export const lines = ({ pitch = 400, width = 180, height = 120, material = { n: 2 }, ...rest } = {}) => ({
  lattice: pitch,
  superstrate: air,
  layers: [
    { thickness: height, material: air, shapes: [{ line: width, material }] },
    { thickness: 60, material: { n: 1.3 } },
  ],
  substrate: glass,
  ...rest,
});

/** Two levels that are shifted against each other: sloped lines, and absorbing ones buried in an absorbing film. */
export const overlay = {
  lattice: 300,
  superstrate: air,
  layers: [
    { thickness: 80, material: air, slices: 2, shapes: [{ line: { bottom: 130, top: 90 }, material: { n: 1.7 } }] },
    { thickness: 50, material: { n: 1.4, k: 0.05 }, shapes: [{ line: 100, center: 90, material: { n: 2, k: 0.2 } }] },
  ],
  substrate: glass,
};

export const PLANAR = { wavelength: 633, theta: 25 };
export const CONICAL = { ...PLANAR, phi: 40 };

export const read = (work) => tf.tidy(() => numbers(work()));

export const distance = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

/** Prints a figure for the docs under SHOW_FIGURES, and returns it. */
export function noted(what, value) {
  if (process.env.SHOW_FIGURES) console.log(`${what}: ${value.toPrecision(what.includes('|') ? 6 : 3)}`);
  return value;
}
