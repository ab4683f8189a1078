import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { multiply } from '#src/linalg/complex.js';
import { identityLike, matMul } from '#src/linalg/dense.js';
import { air, allEfficiencies, checkDerivatives, close, flat, glass, grating, numbers, refuses } from '../helpers.js';

const CONICAL = { wavelength: 0.6, theta: 25, phi: 40 };
const lossy = grating({ material: { eps: [4, 0.3] }, center: 0.1, substrate: glass });

test('the Mueller matrix of a film has N, C and S', () => {
  const solution = solve(
    { superstrate: air, layers: [{ thickness: 0.1, material: glass }], substrate: { n: 3.9, k: 0.2 } },
    { wavelength: 0.6, theta: 70 },
  );
  const [psi, delta] = [solution.psi(), solution.delta()].map((angle) => (numbers(angle)[0] * Math.PI) / 180);
  const [N, C, S] = [Math.cos(2 * psi), Math.sin(2 * psi) * Math.cos(delta), Math.sin(2 * psi) * Math.sin(delta)];
  const expected = [
    [1, -N, 0, 0],
    [-N, 1, 0, 0],
    [0, 0, C, S],
    [0, 0, -S, C],
  ];
  close(solution.mueller(), tf.mul(exact(expected), tf.mean(solution.reflectance())), 1e-14);
});

test("an order's Mueller matrix gives its efficiency for any polarization", () => {
  const states = [
    ['p', [1, 1, 0, 0]],
    [{ angle: 45 }, [1, 0, 1, 0]],
    ['left', [1, 0, 0, -1]],
    [{ s: [0, -2], p: 2 }, [1, 0, 0, 1]],
  ];
  const solution = solve(
    { ...lossy, substrate: { n: 1.5, k: 0.3 } },
    { ...CONICAL, polarization: states.map(([state]) => state) },
    { orders: 4 },
  );
  for (const [of, power] of [
    ['reflection', 'reflectance'],
    ['transmission', 'transmittance'],
  ]) {
    const firstRow = tf.slice(solution.mueller({ order: -1, of }), 0, 1);
    close(tf.sum(tf.mul(exact(states.map(([, stokes]) => stokes)), firstRow), 1), solution[power](-1), 1e-14);
  }
  const [[total, circular]] = solution.mueller({ basis: 'circular' }).arraySync();
  close([total - circular, total + circular], numbers(solution.reflectance(0)).slice(2), 1e-14);
});

test('Jones matrices hold the amplitudes, and a mirror swaps left and right', () => {
  const solution = solve(lossy, { ...CONICAL, polarization: ['p', 's'] }, { orders: 4 });
  const { s, p } = solution.transmission(1);
  close(solution.jones({ order: 1, of: 'transmission' }), tf.reverse(tf.stack([s, p]), 1), 0);
  const mirror = solve({ superstrate: air, substrate: glass }, { wavelength: 1 });
  close(mirror.jones({ basis: 'circular' }), [0, 0, 0.2, 0, 0.2, 0, 0, 0], 1e-15);
  close(mirror.jones({ basis: 'circular', of: 'transmission' }), [0.8, 0, 0, 0, 0, 0, 0.8, 0], 1e-15);
});

test('light from the substrate sees the structure turned over', () => {
  const bars = (bottom, top) => ({
    thickness: 0.3,
    material: air,
    slices: 2,
    shapes: [{ line: { bottom, top }, material: { eps: [4, 0.2] } }],
  });
  const film = { thickness: 0.1, material: { n: 2 } };
  const metal = { n: 1, k: 0.1 };
  const fromBelow = solve(
    { lattice: 0.8, superstrate: metal, layers: [bars(0.5, 0.2), film], substrate: glass },
    { ...CONICAL, side: 'substrate' },
    { orders: 4 },
  );
  const turned = solve(
    { lattice: 0.8, superstrate: glass, layers: [film, bars(0.2, 0.5)], substrate: metal },
    CONICAL,
    { orders: 4 },
  );
  close(allEfficiencies(fromBelow), allEfficiencies(turned), 1e-13);
  // The mirror image of a p vector is the opposite of the image's p vector.
  close(
    fromBelow.jones({ order: -1 }),
    tf.mul(
      turned.jones({ order: -1 }),
      exact([
        [[1], [-1]],
        [[-1], [1]],
      ]),
    ),
    1e-13,
  );
  close(fromBelow.absorption(), tf.reverse(turned.absorption(), 1), 1e-12);
});

test('the S-matrix holds both sides, and is unitary on the waves that travel', () => {
  const structure = grating({ center: 0.1, substrate: glass });
  const solution = solve(structure, { wavelength: 0.6 }, { orders: 3 });
  const { s11, s12, s21, s22 } = solution.scatteringMatrix();
  const block = (matrix, order) => tf.slice(matrix, [2 * (order + 3), 6], [2, 2]);
  close(block(s21, 1), solution.jones({ order: 1, of: 'transmission' }), 1e-13);
  close(
    block(s22, -1),
    solve(structure, { wavelength: 0.6, side: 'substrate' }, { orders: 3 }).jones({ order: -1 }),
    1e-13,
  );

  const kz = [1, 2.25].flatMap((eps) =>
    solution.orders.flatMap(([m]) => new Array(2).fill(Math.sqrt(eps - (0.75 * m) ** 2))),
  );
  const travelling = kz.flatMap((each, k) => (each > 1e-6 ? [k] : []));
  const whole = tf.concat([tf.concat([s11, s12], 1), tf.concat([s21, s22], 1)]);
  const scales = exact(travelling.map((i) => travelling.map((j) => [Math.sqrt(kz[i] / kz[j]), 0])));
  const unitary = multiply(tf.gather(tf.gather(whole, travelling), travelling, 1), scales);
  close(matMul(unitary, unitary, { adjointA: true }), identityLike(unitary), 1e-12);
});

test('all of these have derivatives', () => {
  const f = (x) => {
    const [width, angle, theta] = tf.unstack(x);
    const light = {
      wavelength: 0.63,
      theta: tf.mul(theta, 100),
      phi: 40,
      side: 'substrate',
      polarization: { angle: tf.mul(angle, 100) },
    };
    const solution = solve({ ...grating({ width, material: { eps: [4, 0.3] } }), substrate: glass }, light, {
      orders: 2,
      onWarning() {},
    });
    const corner = tf.slice(solution.scatteringMatrix().s12, [3, 4], [1, 2]);
    return flat(
      solution.reflectance(),
      tf.slice(solution.mueller({ order: -1 }), 2, 1),
      solution.jones({ basis: 'circular' }),
      corner,
    );
  };
  checkDerivatives(f, exact([0.4, 0.3, 0.2]), { step: 2e-4 });
});

test('bad requests are refused', async () => {
  const solution = solve(lossy, { ...CONICAL, polarization: 's' }, { orders: 2 });
  await refuses(() => solution.jones(), 'InputError', /needs both s and p/);
  await refuses(() => solution.mueller({ basis: 'xy' }), 'InputError', /basis: must be one of sp, circular/);
  await refuses(() => solve(lossy, { ...CONICAL, polarization: { s: 0 } }), 'InputError', /must not both be zero/);
  await refuses(
    () => solve({ ...lossy, substrate: { n: 2, k: 1 } }, { ...CONICAL, side: 'substrate' }),
    'InputError',
    /^substrate: must be transparent/,
  );
  solution.dispose();
  await refuses(() => solution.reflectance(), 'InputError', /was disposed/);
  assert.ok(solution.orders.length > 0);
});

test.run();
