// Scattering from a dielectric cylinder by its Bessel series, and the same cylinder as a stack of lines.

/** The integral of a smooth function by Simpson's rule. */
function simpson(f, from, to, steps = 4000) {
  const h = (to - from) / steps;
  let sum = f(from) + f(to);
  for (let k = 1; k < steps; k++) sum += (k % 2 ? 4 : 2) * f(from + k * h);
  return (sum * h) / 3;
}

/** Jₙ and Yₙ, from Bessel's and Schläfli's integrals. */
const J = (n, x) => simpson((t) => Math.cos(n * t - x * Math.sin(t)), 0, Math.PI) / Math.PI;
const Y = (n, x) =>
  (simpson((t) => Math.sin(x * Math.sin(t) - n * t), 0, Math.PI) -
    simpson((t) => (Math.exp(n * t) + (-1) ** n * Math.exp(-n * t)) * Math.exp(-x * Math.sinh(t)), 0, 9)) /
  Math.PI;
const slope = (f, n, x) => (f(n - 1, x) - f(n + 1, x)) / 2;

export const WAVELENGTH = 628.3;
const INDEX = 1.5;

/** |H| for p light, or |E| for s, at a `distance` from the axis toward the source. */
export function exactField(radius, distance, polarization = 'p') {
  const [x, r] = [radius, distance].map((length) => (2 * Math.PI * length) / WAVELENGTH);
  const ratio = polarization === 'p' ? 1 / INDEX : INDEX;
  const field = [Math.cos(r), -Math.sin(r)];
  for (let n = 0; n <= 6; n++) {
    const [a, b] = [J, Y].map((f) => ratio * slope(J, n, INDEX * x) * f(n, x) - J(n, INDEX * x) * slope(f, n, x));
    // The order adds −a/(a + ib)·(−i)ⁿ·Hₙ(r), twice unless n = 0.
    const size = ((n ? -2 : -1) * a * Math.hypot(J(n, r), Y(n, r))) / Math.hypot(a, b);
    const angle = Math.atan2(Y(n, r), J(n, r)) - Math.atan2(b, a) - (n * Math.PI) / 2;
    field[0] += size * Math.cos(angle);
    field[1] += size * Math.sin(angle);
  }
  return Math.hypot(...field);
}

/** Slices of equal arcs, each with the area of the cylinder's own. */
export function cylinder(radius, slices) {
  const layers = Array.from({ length: slices }, (_, k) => {
    const [a, b] = [k, k + 1].map((place) => (Math.PI * place) / slices);
    const thickness = radius * (Math.cos(a) - Math.cos(b));
    const area = radius ** 2 * (b - a - (Math.sin(2 * b) - Math.sin(2 * a)) / 2);
    return { thickness, material: 'air', shapes: [{ line: area / thickness, material: { n: INDEX } }] };
  });
  return { lattice: 500, superstrate: 'air', layers, substrate: 'air' };
}
