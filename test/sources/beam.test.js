import { exact, solve, solveBeam, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, checkDerivatives, close, flat, glass, grating, numbers, refuses } from '../helpers.js';

const VACUUM = { superstrate: air, substrate: air };
const P = { wavelength: 1, polarization: 'p' };
const intensity = (E) => tf.sum(tf.square(E), [-2, -1]);

test('a Gaussian beam has its waist, its spread and its Gouy phase', () => {
  const [waist, focus] = [20, [3, 0, 7]];
  const range = Math.PI * waist ** 2;
  const beam = solveBeam(VACUUM, P, { gaussian: waist, focus });
  close(intensity(beam.fields({ x: 3, y: [0, waist], z: 7 }).E), [1, Math.exp(-2)], 1e-3);
  const [[re, im]] = beam.fields({ x: 3, z: 7 + range }).E.arraySync();
  const phase = 2 * Math.PI * range - Math.PI / 4;
  close(
    [re, im],
    [Math.cos(phase), Math.sin(phase)].map((part) => part * Math.SQRT1_2),
    1e-3,
  );
  close(beam.T, 1, 1e-13);
});

test('a tilted beam runs along its axis, from either side', () => {
  for (const [side, z] of [
    ['superstrate', 30],
    ['substrate', -30],
  ]) {
    const beam = solveBeam(VACUUM, { ...P, theta: 45, phi: 90, side }, { gaussian: 15 });
    const [behind, ahead] = numbers(intensity(beam.fields({ y: [-30, 30], z }).E));
    close([behind, ahead], [0, 1], 0.01, side);
  }
});

test('an Airy spot is dark at 0.61 λ/NA', () => {
  const beam = solveBeam(VACUUM, P, { airy: 0.05, span: 480 });
  close(intensity(beam.fields({ y: [0, 0.6098 / 0.05, 0.8174 / 0.05], z: 0 }).E), [1, 0, 0.0175], 2e-3);
});

test('a radial beam has only Ez on its axis, an azimuthal one only Hz, and a vortex is dark', () => {
  const onAxis = (more) => solveBeam(VACUUM, P, { gaussian: 1, ...more }).fields({ z: 0 });
  const sizes = (field) => numbers(tf.sum(tf.square(field), -1));
  const [radial, azimuthal] = ['radial', 'azimuthal'].map((polarization) => onAxis({ polarization }));
  close([...sizes(radial.E).slice(0, 2), ...sizes(radial.H), ...sizes(azimuthal.E)], 0, 1e-25);
  close(sizes(radial.E)[2], sizes(azimuthal.H)[2], 1e-13);
  assert.ok(sizes(radial.E)[2] > 0.1);
  close(sizes(onAxis({ charge: 1 }).E).slice(0, 2), 0, 1e-25);
});

test('an azimuthal beam reflects as s light does, averaged over its cone', () => {
  const angles = Array.from({ length: 200 }, (_, k) => (k + 0.5) * 0.25);
  const surface = { superstrate: air, substrate: glass };
  const weights = exact(
    angles.map((degrees) => {
      const [sin, cos] = [Math.sin, Math.cos].map((f) => f((degrees * Math.PI) / 180));
      return sin ** 3 * cos ** 2 * Math.exp(-2 * (1.5 * Math.PI * sin) ** 2);
    }),
  );
  const R = solve(surface, { wavelength: 1, theta: angles, polarization: 's' }).reflectance();
  close(
    solveBeam(surface, P, { gaussian: 1.5, polarization: 'azimuthal' }).R,
    tf.div(tf.sum(tf.mul(R, weights)), tf.sum(weights)),
    1e-7,
  );
});

test('on a grating a wide beam is a plane wave, and a narrow one conserves energy and feels its place', () => {
  const structure = grating({ period: 1.4, substrate: glass });
  const light = { wavelength: 1, theta: 10, phi: 20 };
  close(
    solveBeam(structure, light, { gaussian: 3000 }, { orders: 3 }).R,
    solve(structure, light, { orders: 3 }).reflectance(),
    1e-5,
  );
  const at = (x) => solveBeam(structure, P, { gaussian: 0.6, focus: [x, 0, 0], span: 4 }, { orders: 3 });
  close(at(0).A, 0, 1e-12);
  close(at(1.4).R, at(0).R, 1e-12);
  assert.ok(Math.abs(numbers(tf.sub(at(0.7).R, at(0).R))[0]) > 0.005);
});

test('it has derivatives by the beam and by the structure', () => {
  for (const profile of ['gaussian', 'airy']) {
    const f = (x) => {
      const [size, focus, theta, width] = tf.unstack(x);
      const structure = grating({ width, material: { eps: [4, 0.5] } });
      const light = { ...P, theta: tf.mul(theta, 100) };
      const beam = solveBeam(structure, light, { [profile]: size, focus: [focus, 0, 0.1], span: 2.3 }, { orders: 1 });
      return flat(beam.R, tf.sum(beam.fields({ z: 0.1 }).E));
    };
    checkDerivatives(f, exact([0.6, 0.1, 0.05, 0.4]), { step: 2e-4, what: profile });
  }
});

test('bad beams are refused', async () => {
  await refuses(() => solveBeam(VACUUM, P, { airy: 1.2 }), 'InputError', /airy: must be below the index/);
  await refuses(() => solveBeam(VACUUM, P, {}), 'InputError', /give either gaussian or airy/);
  await refuses(() => solveBeam(VACUUM, P, { gaussian: 1, span: 1e5 }), 'InputError', /span: needs over/);
});

test.run();
