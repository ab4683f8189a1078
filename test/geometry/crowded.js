import { seededRandom } from '#optimizers/random.js';

const [air, dense, lossy] = [{ n: 1 }, { n: 2 }, { n: 1.5, k: 0.1 }];
const HEXAGON = Array.from({ length: 6 }, (_, k) => [Math.cos((k * Math.PI) / 3), Math.sin((k * Math.PI) / 3)]);

/** For each kind, a shape of about `size` across. `pitch` is the mean distance between neighbours. */
const SHAPES = {
  rectangles: (size, center) => ({ rectangle: [size, size], center, material: dense }),
  overlapping: (size, center, k) => ({ rectangle: [size, size], center, material: k % 2 ? dense : lossy }),
  graded: (size, center, k) => ({ rectangle: [size, size], center, material: { n: 1.5 + k / 1e4 } }),
  lines: (size, [center]) => ({ line: size, center, material: dense }),
  circles: (size, center, k) => ({ circle: size, center, material: k % 2 ? dense : lossy }),
  polygons: (size, center, k, pitch) => ({
    polygon: HEXAGON.map(([x, y], vertex) => [vertex ? 0.4 * pitch * x : size, 0.4 * pitch * y]),
    center,
    material: dense,
  }),
  holes: (size, center, k) => ({ circle: k ? size : 0.45, center: k ? center : [0, 0], material: k ? air : dense }),
};

export const KINDS = Object.keys(SHAPES);

/** A unit cell with `count` shapes at random places, which overlap and cross its edges, as a function of their sizes. */
export function crowdedLayer(kind, count) {
  const random = seededRandom(count);
  const pitch = kind === 'lines' ? 1 / count : 1 / Math.sqrt(count);
  const centers = Array.from({ length: count }, () => [random.uniform(), random.uniform()]);
  const sizes = centers.map(() => pitch * (kind === 'overlapping' ? 1.5 : 0.4) * (0.75 + random.uniform() / 2));
  const structureOf = (given) => ({
    unit: 'um',
    lattice: kind === 'lines' ? 1 : [1, 1],
    superstrate: air,
    layers: [
      { thickness: 0.1, material: air, shapes: given.map((size, k) => SHAPES[kind](size, centers[k], k, pitch)) },
    ],
    substrate: { n: 1.45 },
  });
  return { sizes, structureOf };
}
