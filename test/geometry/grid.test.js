import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import { air, allEfficiencies, close, glass, numbers, randomTensor } from '../helpers.js';

const dense = { eps: [6, 0.2] };
const box = (rectangle, center, material = dense) => ({ rectangle, center, material });

function at(layer, factorization, lattice = [0.8, 0.6]) {
  const layers = [layer]
    .flat()
    .map((each) => ({ thickness: 0.25, ...(each.density ? {} : { material: air }), ...each }));
  return solve(
    { lattice, superstrate: air, layers, substrate: glass },
    { wavelength: 0.55, theta: 15, phi: 25 },
    { orders: [3, 2], factorization },
  );
}

function same(name, first, second) {
  test(name, () => {
    for (const rule of ['li', 'laurent'])
      close(allEfficiencies(at(first, rule)), allEfficiencies(at(second, rule)), 1e-12, rule);
  });
}

same(
  'an overlap is counted once',
  { shapes: [box([0.3, 0.2], [-0.05, 0]), box([0.3, 0.2], [0.1, 0])] },
  { shapes: [box([0.45, 0.2], [0.025, 0])] },
);
same(
  'abutting shapes join',
  { shapes: [box([0.2, 0.2], [-0.1, 0]), box([0.2, 0.2], [0.1, 0])] },
  { shapes: [box([0.4, 0.2])] },
);
same(
  'a later shape paints over an earlier one',
  { shapes: [box([0.6, 0.2]), box([0.2, 0.4], [0, 0], air)] },
  { shapes: [box([0.2, 0.2], [-0.2, 0]), box([0.2, 0.2], [0.2, 0])] },
);
same(
  "a shape may cross the cell's corner",
  { shapes: [box([0.3, 0.2], [0.4, -0.3])] },
  { shapes: [box([0.3, 0.2], [8, 0])] },
);
same(
  'a rectangle higher than the period is a line',
  { shapes: [box([0.3, 1.7], [0.1, 0.05])] },
  { shapes: [{ line: 0.3, center: 0.1, material: dense }] },
);
same('a shape that fills the cell is a film', { shapes: [box([0.8, 0.6], [0.123, 0.3])] }, { shapes: [box([5, 5])] });
same(
  'a shape of no width is nothing',
  { shapes: [box([0, 0.2]), box([0.3, 0.2], [0.2, 0])] },
  { shapes: [box([0.3, 0.2])] },
);
same(
  'slices are sampled at mid-height, with the bottom toward the substrate',
  { thickness: 0.5, slices: 2, shapes: [{ rectangle: { bottom: [0.5, 0.4], top: [0.1, 0.2] }, material: dense }] },
  [{ shapes: [box([0.2, 0.25])] }, { shapes: [box([0.4, 0.35])] }],
);
same(
  'one size of a rectangle may slope alone',
  { slices: 3, shapes: [box([{ bottom: 0.5, top: 0.1 }, 0.2])] },
  { slices: 3, shapes: [{ rectangle: { bottom: [0.5, 0.2], top: [0.1, 0.2] }, material: dense }] },
);
same(
  'pixels are exact rectangles, with rows along x',
  {
    density: {
      values: [
        [0, 0, 0],
        [1, 0, 0],
        [1, 1, 0],
        [0, 0, 0],
      ],
      materials: [air, dense],
    },
  },
  { shapes: [box([0.4, 0.2], [0, -0.2]), box([0.2, 0.2], [0.1, 0])] },
);

test('a uniform density is a film, and its pixel derivatives are equal and sum to that of the film', () => {
  for (const rule of ['li', 'laurent']) {
    for (const level of [0.5, 0, 1]) {
      const ofPixels = (values) =>
        tf.sum(at({ density: { values, materials: [air, { eps: 5 }] } }, rule).reflectance());
      const ofFilm = (density) => tf.sum(at({ material: { eps: tf.add(1, tf.mul(4, density)) } }, rule).reflectance());
      const [pixels, film] = [
        tf.valueAndGrad(ofPixels)(tf.fill([32, 32], level)),
        tf.valueAndGrad(ofFilm)(exact(level)),
      ];
      close(pixels.value, film.value, 1e-13);
      close(pixels.grad, numbers(film.grad)[0] / 1024, 1e-14);
    }
  }
});

test('refining pixels changes nothing', () => {
  const coarse = tf.abs(randomTensor([3, 2], 1));
  const fine = tf.reshape(tf.tile(tf.reshape(coarse, [3, 1, 2, 1]), [1, 5, 1, 3]), [15, 6]);
  close(
    ...[coarse, fine].map((values) => allEfficiencies(at({ density: { values, materials: [air, dense] } }, 'li'))),
    1e-12,
  );
});

test.run();
