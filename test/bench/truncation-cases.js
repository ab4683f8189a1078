// Seeded structures on which a search for the truncation is easily misled. Lengths are in wavelengths.
import { randomNumbers } from '../numerics.js';

const air = { eps: 1 };
const METALS = [
  [-4.7, 2.4],
  [-11.7, 1.2],
  [-41, 2.5],
  [-115, 11],
  [-54, 21],
];

function drawing(seed) {
  const next = randomNumbers((seed * 1103515245 + 12345) % 2147483647);
  const between = (low, high) => Number((low + ((next() + 1) / 2) * (high - low)).toPrecision(4));
  const whole = (low, high) => Math.min(high, Math.floor(between(low, high + 1)));
  const dielectric = (low, high) => ({ eps: Number((between(low, high) ** 2).toPrecision(4)) });
  return { between, whole, dielectric, metal: () => ({ eps: METALS[whole(0, METALS.length - 1)] }) };
}

const onGlass = (lattice, layer, theta) => ({
  structure: { lattice, superstrate: air, layers: [{ material: air, ...layer }], substrate: { eps: 2.1 } },
  light: { wavelength: 1, theta },
});

/** Equal lines, of which one is wider, moved or missing. */
function supercell({ between, whole }, material, thickest) {
  const [count, pitch, fill] = [whole(4, 16), between(0.08, 0.25), between(0.2, 0.6)];
  const shapes = Array.from({ length: count }, (_, k) => ({
    line: fill * pitch,
    center: (k + 0.5 - count / 2) * pitch,
    material,
  }));
  const [place, defect] = [whole(0, count - 1), whole(0, 2)];
  if (defect === 0) shapes[place].line *= between(1.02, 1.4);
  if (defect === 1) shapes[place].center += between(0.02, 0.15) * pitch;
  if (defect === 2) shapes.splice(place, 1);
  return onGlass(count * pitch, { thickness: between(0.03, thickest), shapes }, between(0, 50));
}

function slit({ between }, material, thickest) {
  const period = between(0.4, 1.3);
  const shapes = [{ line: period * between(0.005, 0.05), material: air }];
  return onGlass(period, { thickness: between(0.04, thickest), material, shapes }, between(0, 50));
}

function trapezoid({ between }, material, thickest) {
  const period = between(0.15, 0.8);
  const bottom = period * between(0.35, 0.7);
  const shapes = [{ line: { bottom, top: bottom * between(0.55, 0.95) }, material }];
  return onGlass(period, { thickness: between(0.05, thickest), shapes }, between(0, 70));
}

/** `copies` × `copies` equal pillars in a cell, at normal incidence. Their reference is the cell of one. */
function pillars({ between, whole }, material, copies) {
  const [pitch, share, thickness, isRound] = [between(0.3, 0.65), between(0.35, 0.7), between(0.08, 0.3), whole(0, 1)];
  const period = copies > 1 ? pitch / 2 : pitch;
  const cell = (count) => {
    const places = Array.from({ length: count }, (_, k) => (k - (count - 1) / 2) * period);
    const size = isRound ? { circle: (share * period) / 2 } : { rectangle: [share * period, share * period] };
    const shapes = places.flatMap((x) => places.map((y) => ({ ...size, center: [x, y], material })));
    return onGlass([count * period, count * period], { thickness, shapes }, 0);
  };
  return { ...cell(copies), primitive: cell(1).structure };
}

/** By name: how many are drawn, and how. */
export const FAMILIES = {
  'Dielectric supercells with a defect': [60, (draw) => supercell(draw, draw.dielectric(1.4, 3.5), 0.4)],
  'Deep slanted gratings': [
    40,
    ({ between, whole, dielectric }) => {
      const [period, host] = [between(0.6, 1.1), dielectric(1, 1.5)];
      // Half of them lean by a whole number of periods, at which coarse slices coincide.
      const [thickness, shift] = [between(1.5, 6), period * (whole(0, 1) ? 2 ** whole(1, 3) : between(1, 6))];
      const lean = (Math.atan2(thickness, shift) * 180) / Math.PI;
      const material = { eps: (Math.sqrt(host.eps) + between(0.02, 0.2)) ** 2 };
      const profile = { material, width: period * between(0.3, 0.7), angle: { left: lean, right: 180 - lean } };
      const structure = { lattice: period, superstrate: host, layers: [{ thickness, material: host, profile }] };
      return { structure: { ...structure, substrate: host }, light: { wavelength: 1, theta: between(-30, 30) } };
    },
  ],
  'Scalloped walls': [
    20,
    ({ between, whole, dielectric }) => {
      const [period, scallops, depth] = [between(0.4, 1), 2 ** whole(2, 4), between(0.02, 0.12)];
      const spline = Array.from({ length: 2 * scallops + 1 }, (_, k) => period * (k % 2 ? 0.55 - depth : 0.55));
      const profile = { material: dielectric(1.3, 1.6), spline };
      return onGlass(period, { thickness: between(1, 3), profile }, between(0, 40));
    },
  ],
  'Narrow slits in dielectrics': [50, (draw) => slit(draw, draw.dielectric(1.4, 3.5), 0.6)],
  'Dielectric trapezoids': [30, (draw) => trapezoid(draw, draw.dielectric(1.4, 3.6), 0.4)],
  'Dielectric pillars': [16, (draw) => pillars(draw, draw.dielectric(1.4, 3), 1)],
  'Supercells of dielectric pillars': [8, (draw) => pillars(draw, draw.dielectric(1.4, 2.2), draw.whole(2, 8))],
  'Metal supercells with a defect': [25, (draw) => supercell(draw, draw.metal(), 0.08)],
  'Narrow slits in metals': [35, (draw) => slit(draw, draw.metal(), 0.2)],
  'Metal lines': [
    25,
    ({ between, metal }) => {
      const period = between(0.3, 1.5);
      const shapes = [{ line: period * between(0.1, 0.8), material: metal() }];
      return onGlass(period, { thickness: between(0.03, 0.3), shapes }, between(0, 60));
    },
  ],
  'Metal trapezoids': [10, (draw) => trapezoid(draw, draw.metal(), 0.15)],
};

/** Another `round` draws other structures of the same kinds. */
export const casesOf = (round = 0) =>
  Object.entries(FAMILIES).flatMap(([family, [count, make]], place) =>
    Array.from({ length: count }, (_, k) => {
      const seed = 100_000 * round + 1000 * (place + 1) + k;
      return { family, seed, ...make(drawing(seed)) };
    }),
  );
