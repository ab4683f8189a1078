import { touch, touchFinder } from '#src/geometry/bounds.js';
import { stripSums } from '#src/geometry/strip-sums.js';
import { sweepStrips } from '#src/geometry/sweep.js';
import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, allEfficiencies, checkDerivatives, close, glass, randomNumbers, refuses } from '../helpers.js';
import { crowdedLayer } from './crowded.js';

const LIGHT = { wavelength: 0.55, theta: 15, phi: 25 };
const on = (layer) => ({ lattice: [1, 1], superstrate: air, layers: [{ thickness: 0.2, ...layer }], substrate: glass });

function wholeNumbers(seed) {
  const random = randomNumbers(seed);
  return (count) => Math.floor(Math.abs(random()) * 1e6) % count;
}

test('rectangles that overlap, abut and cross the edges give what their pixels give', () => {
  const [side, below, materials] = [24, wholeNumbers(3), [air, { eps: [6, 0.2] }]];
  const values = Array.from({ length: side }, () => Array(side).fill(0));
  const shapes = Array.from({ length: 80 }, () => {
    const [x, y, width, height, medium] = [below(side), below(side), 1 + below(9), 1 + below(9), below(2)];
    for (let i = x; i < x + width; i++) for (let j = y; j < y + height; j++) values[i % side][j % side] = medium;
    const center = [x + width / 2, y + height / 2].map((each) => each / side - 0.5);
    return { rectangle: [width / side, height / side], center, material: materials[medium] };
  });
  const [ofShapes, ofPixels] = [{ material: air, shapes }, { density: { values, materials } }].map((layer) =>
    allEfficiencies(solve(on(layer), LIGHT, { orders: [2, 1], factorization: 'li' })),
  );
  close(ofShapes, ofPixels, 1e-12);
});

test('edges and media have their derivatives, also where the edges differ from point to point', () => {
  checkDerivatives(
    (x) => {
      const [width, place, eps, around] = tf.unstack(x);
      const shapes = [
        { rectangle: [tf.mul(width, exact([1, 1.9])), 0.5], center: [0.41, 0.37], material: { eps: [eps, 0.3] } },
        { rectangle: [0.3, width], center: [-0.3, place], material: glass },
      ];
      const light = { ...LIGHT, wavelength: [0.7, 0.8] };
      return solve(on({ material: { eps: around }, shapes }), light, { orders: 1 }).reflectance();
    },
    exact([0.33, 0.21, 4, 1.2]),
  );
});

test("a layer's tensors grow in proportion to its shapes, with a gradient too", async () => {
  for (const kind of ['overlapping', 'lines']) {
    const bytes = [];
    for (const count of [25, 100]) {
      const { sizes, structureOf } = crowdedLayer(kind, count);
      const reflectance = (all) => tf.sum(solve(structureOf(tf.unstack(all)), LIGHT, { orders: 1 }).reflectance());
      const before = tf.memory().numBytes;
      bytes.push((await tf.profile(() => tf.grad(reflectance)(exact(sizes)))).peakBytes - before);
    }
    assert.ok(bytes[1] < 4.5 * bytes[0], `${kind}: ${bytes}`);
  }
});

test('the sweep notes a few changes for each of many nested boxes', () => {
  const count = 500;
  const spans = Array.from({ length: count }, (_, k) => [{ from: k, to: 2 * count - k }]);
  const media = spans.map((_, k) => k + 1);
  assert.is(sweepStrips(2 * count, spans, spans, media).length, 2 * count);
  // The last box is now the largest, and hides the others.
  assert.is(sweepStrips(2 * count, spans.toReversed(), spans.toReversed(), media).length, 2);
});

test('neighbours are found without looking at most of the boxes', () => {
  const below = wholeNumbers(5);
  const all = Array.from({ length: 1000 }, () => [below(300), below(300)].map((low) => [low, low + below(12)]));
  let looks = 0;
  const touching = touchFinder(new Proxy(all, { get: (list, key) => (looks++, list[key]) }));
  looks = 0;
  for (const target of all.slice(0, 100))
    assert.equal(
      touching(target),
      [...all.keys()].filter((k) => touch(all[k], target)),
    );
  assert.ok(looks < 100 * 50, `${looks}`);
});

test('a medium of high contrast leaves no rounding in the strips beyond it', () => {
  const media = exact([[1e-7, 1 / 3, 1e9 / 7].map((value) => [value, 0])]);
  const integrals = exact([[0, 0.1, 0.7].map((value) => [[value, 0]])]);
  const spans = [[{ from: 0, to: 1 }], [{ from: 1, to: 2 }]];
  const changes = sweepStrips(2, spans, [[{ from: 0, to: 2 }], [{ from: 1, to: 3 }]], [1, 2]);
  close(tf.slice(stripSums(media, integrals, [changes], 4), [0, 3]), [1e-7, 0], 1e-22);
});

test("the memory budget counts the strips' matrices", async () => {
  const { sizes, structureOf } = crowdedLayer('rectangles', 300);
  const options = { orders: [10, 0], memoryLimit: 5e6, onWarning() {} };
  solve(structureOf(sizes.slice(0, 3)), LIGHT, options);
  await refuses(() => solve(structureOf(sizes), LIGHT, options), 'InputError', /need about 0.02\d* GB/);
});

test.run();
