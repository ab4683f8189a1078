import { solve, solveFinite, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, close, flat } from '../numerics.js';
import { cylinder, exactField, WAVELENGTH } from './cylinder.js';
import { CONICAL, distance, lines, noted, overlay, PLANAR, read } from './targets.js';

const DISCRETIZATIONS = ['classical', 'alternative'];

test('a cylinder has the field of its Bessel series, in s and p light', () => {
  const solution = solveFinite(cylinder(50, 15), { wavelength: WAVELENGTH }, { lines: 1, orders: 16 });
  const { E, H } = solution.fields({ x: 0, z: -100 });
  close(Math.hypot(...E.arraySync()[0][1]), exactField(50, 150, 's'), 5e-4, 's');
  close(Math.hypot(...H.arraySync()[1][1]), exactField(50, 150, 'p'), 5e-4, 'p');
});

test("a thin weak line scatters as Born's approximation says", () => {
  const [size, contrast, k] = [20, 1e-5, (2 * Math.PI) / 633];
  const layers = [{ thickness: size, material: air, shapes: [{ line: size, material: { eps: 1 + contrast } }] }];
  const solution = solveFinite(lines({ layers, substrate: air }), { wavelength: 633 }, { lines: 1, orders: 10 });
  const sinc = (x) => Math.sin((k * size * x) / 2) / ((k * size * x) / 2);
  const form = contrast * (k * size) ** 2 * sinc(Math.sin(Math.PI / 3)) * sinc(1.5);
  const expected = form ** 2 / (8 * Math.PI * k * 400);
  close(solution.farField({ angle: 60 }).intensity, [expected, expected / 4], 1e-4 * expected);
});

test('the optical theorem holds: all the power that falls on the width leaves', () => {
  for (const discretization of DISCRETIZATIONS) {
    for (const light of [PLANAR, { ...CONICAL, side: 'substrate', polarization: ['left', 'p'] }]) {
      const solution = solveFinite(lines(), light, { lines: 2, orders: 22, discretization });
      const [near, far] = ['reflection', 'transmission'].map((of) => solution.collected({ aperture: 2, of }));
      assert.ok(tf.min(tf.add(near.scattered, far.scattered)).arraySync() > 0.1);
      assert.ok(
        noted(
          `balance, ${discretization}`,
          distance(
            read(() => tf.add(near.total, far.total)),
            [1, 1],
          ),
        ) < 1e-3,
      );
    }
  }
});

test('an aperture collects the integral of the far field, and the specular beam only if it enters', () => {
  const solution = solveFinite(lines(), PLANAR, { lines: 5, orders: 12 });
  const [count, rim] = [400, Math.asin(0.3)];
  const angle = Array.from({ length: count }, (_, k) => ((2 * k + 1) / count - 1) * rim * (180 / Math.PI));
  const sums = read(() => tf.sum(solution.farField({ angle }).intensity, 1)).map((sum) => (sum * 2 * rim) / count);
  const { scattered, total } = solution.collected({ aperture: 0.3 });
  close(scattered, sums, 1e-4 * Math.min(...sums));
  close(total, scattered, 0);
});

test('the discretizations agree on two shifted levels under conical light, near and far', () => {
  const [classical, alternative] = DISCRETIZATIONS.map((discretization) => {
    const solution = solveFinite(overlay, CONICAL, { lines: 2, orders: 26, discretization });
    const { s, p } = solution.farField({ angle: [-50, 0, 20], of: 'transmission' });
    const { E, H } = solution.fields({ x: [-150, 240], z: [-25, 105] });
    return [flat(s, p, solution.orders().jones()), E, H].map((each) => read(() => each));
  });
  [1e-3, 2e-2, 3e-3].forEach((tolerance, k) => close(classical[k], alternative[k], tolerance, `part ${k}`));
});

test('the orders of a long target tend to those of the periodic grating', () => {
  const light = { ...CONICAL, wavelength: [420, 633] };
  const orders = (solution) =>
    flat(
      ...[0, -1].flatMap((order) => [solution.reflectance(order), solution.transmittance(order)]),
      solution.jones(),
      solution.jones({ order: -1, of: 'transmission' }),
    );
  const periodic = read(() => orders(solve(lines(), light, { orders: 25 })));
  const [short, long] = [10, 1000].map((count) =>
    distance(
      read(() => orders(solveFinite(lines(), light, { lines: count, orders: 28 }).orders())),
      periodic,
    ),
  );
  assert.ok(noted('orders of 10 lines', short) > 1e-2 && noted('orders of 1000 lines', long) < 1e-3);
});

test('s and p light solved apart give what they give together', () => {
  const light = { wavelength: [500, 700], theta: -30, phi: 180, polarization: ['p', { angle: 30 }] };
  const [apart, together] = [true, false].map((shortcuts) =>
    read(() =>
      flat(
        ...Object.values(solveFinite(overlay, light, { lines: 3, orders: 8, shortcuts }).farField({ angle: [-20, 0] })),
      ),
    ),
  );
  close(apart, together, 1e-10);
});

test('an order that grazes leaves the results finite and continuous', () => {
  const [at, near] = [400, 400 + 1e-7].map((wavelength) =>
    read(() => solveFinite(lines(), { wavelength }, { lines: 4, orders: 12 }).orders().transmittance()),
  );
  close(at, near, 1e-4);
});

test('1024 lines take five more joins than 32', async () => {
  const kernels = [];
  for (const count of [32, 1024]) {
    const solution = solveFinite(lines(), { ...PLANAR, polarization: 's' }, { lines: count, orders: 20 });
    const profile = await tf.profile(() => solution.farField({ angle: [0, 30] }).intensity);
    const names = profile.kernels.map(({ name }) => name);
    kernels.push((name) => names.filter((each) => each === name).length);
  }
  assert.is(kernels[1]('ComplexLu') - kernels[0]('ComplexLu'), 5);
  const [few, many] = kernels.map((count) => noted('products', count('ComplexMatMul')));
  assert.ok(many < 1.5 * few);
});

test.run();
