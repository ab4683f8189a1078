import fc from 'fast-check';
import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, checkDerivatives, close, flat, glass, numbers, refuses } from '../helpers.js';
import { airy } from './closed-forms.js';

const film = (material, thickness, rest) => ({
  superstrate: air,
  layers: [{ thickness, material }],
  substrate: air,
  ...rest,
});
const onGlass = { superstrate: air, substrate: glass };
const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);

test('any stack of films matches the Airy formula, on the short and on the general path', () => {
  const index = fc.tuple(between(0.2, 4), fc.oneof(fc.constant(0), between(0, 3)));
  const stack = fc.array(fc.tuple(index, between(0, 0.5)), { maxLength: 5 });
  const property = fc.property(
    between(1, 2),
    stack,
    index,
    between(-85, 85),
    between(0, 360),
    fc.boolean(),
    (entry, films, exit, theta, phi, shortcuts) =>
      tf.tidy(() => {
        const layers = films.map(([[n, k], thickness]) => ({ thickness, material: { n, k } }));
        const solution = solve(
          { superstrate: { n: entry }, layers, substrate: { n: exit[0], k: exit[1] } },
          { wavelength: 1, theta, phi },
          { shortcuts },
        );
        const [s, p] = ['s', 'p'].map((each) =>
          airy(
            [[entry, 0], ...films.map(([n]) => n), exit],
            films.map(([, d]) => d),
            1,
            theta,
            each,
          ),
        );
        close(flat(solution.reflectance(), solution.transmittance()), [s.R, p.R, s.T, p.T], 1e-12);
        close(flat(solution.reflection().s, solution.reflection().p), [s.r, 0, 0, 0, 0, p.r], 1e-12);
        close(solution.transmission().s, [s.t, 0, 0], 1e-12);
      }),
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('efficiencies come from flux, at any azimuth', () => {
  const solution = solve(onGlass, { wavelength: 1, theta: 45, phi: [0, 30, 45] });
  close(solution.reflectance(), new Array(3).fill([0.092013, 0.008466]), 5e-7);
  close(solution.absorptance(), 0, 1e-15);
});

test('loss absorbs; gain amplifies with a warning, and is refused in a half-space', async () => {
  for (const k of [0.5, -0.01]) {
    const warnings = [];
    const solution = solve(
      film({ n: 2, k }, 0.1),
      { wavelength: 1 },
      { onWarning: (message) => warnings.push(message) },
    );
    const { R, T } = airy(
      [
        [1, 0],
        [2, k],
        [1, 0],
      ],
      [0.1],
      1,
      0,
      's',
    );
    close(flat(solution.reflectance(), solution.transmittance()), [R, R, T, T], 1e-14);
    assert.is(Math.sign(numbers(solution.absorptance())[0]), Math.sign(k));
    assert.equal(
      warnings.map((message) => /layers\[0\].material has gain/.test(message)),
      k < 0 ? [true] : [],
    );
  }
  await refuses(
    () => solve({ superstrate: air, substrate: { n: 2, k: -0.01 } }, { wavelength: 1 }),
    'InputError',
    /^substrate: has gain/,
  );
});

test('total reflection has the Fresnel phase, also at the critical angle; an absorbing entry is refused', async () => {
  const inside = (theta) => solve({ superstrate: glass, substrate: air }, { wavelength: 1, theta });
  const critical = (Math.asin(1 / 1.5) * 180) / Math.PI;
  for (const theta of [60, critical]) {
    close(inside(theta).reflectance(), 1, 1e-14);
    close(inside(theta).transmittance(), 0, 0);
  }
  const phase = -2 * Math.atan(Math.sqrt(0.75 * 2.25 - 1) / 0.75);
  close(inside(60).reflection().s, [Math.cos(phase), Math.sin(phase), 0, 0], 1e-14);
  close(inside(critical).reflection().s, [1, 0, 0, 0], 1e-14);
  await refuses(
    () => solve({ superstrate: { n: 3.9, k: 0.02 }, substrate: air }, { wavelength: 1 }),
    'InputError',
    /^superstrate: must be transparent/,
  );
});

test("a film of the substrate's own metal changes nothing", () => {
  const metal = { n: 2.5, k: 22.5 };
  for (const structure of [{ superstrate: air, substrate: metal }, film(metal, 0.2, { substrate: metal })]) {
    close(solve(structure, { wavelength: 1 }).reflectance(), 0.980714, 5e-7);
  }
});

test('a thick absorber has finite results, gradients and fields', () => {
  const light = { wavelength: 0.5, polarization: 's' };
  for (const thickness of [1, 100, 1e4]) {
    const solution = solve(film({ n: 3.5, k: 2.8 }, thickness), light);
    close(solution.reflectance(), 0.501602, 5e-7);
    const { T } = airy(
      [
        [1, 0],
        [3.5, 2.8],
        [1, 0],
      ],
      [thickness],
      0.5,
      0,
      's',
    );
    close(solution.transmittance(), T, 1e-12 * T);
    const reflectance = (x) => solve(film({ n: tf.gather(x, 0), k: 2.8 }, tf.gather(x, 1)), light).reflectance();
    checkDerivatives(reflectance, exact([3.5, thickness]));
    const depth = 0.05;
    const inside = tf.sqrt(tf.sum(tf.square(solution.fields({ z: depth }).E)));
    close(inside, (2 / Math.hypot(4.5, 2.8)) * Math.exp((-2 * Math.PI * 2.8 * depth) / 0.5), 1e-13);
  }
});

test("p vanishes at Brewster's angle", () => {
  close(
    solve(onGlass, { wavelength: 1, theta: (Math.atan(1.5) * 180) / Math.PI, polarization: 'p' }).reflectance(),
    0,
    1e-30,
  );
});

test('phases follow exp(−iωt)', () => {
  close(solve(film(air, 0.25), { wavelength: 1, polarization: 's' }).transmission().s, [0, 1], 1e-15);
  close(solve(onGlass, { wavelength: 1, polarization: 's' }).reflection().s, [-0.2, 0], 1e-15);
  close(solve(onGlass, { wavelength: 1, polarization: 'p' }).transmission().p, [0.8, 0], 1e-15);
});

test('Ψ and Δ are as ellipsometers report them, and never silently undefined', async () => {
  const bare = solve(onGlass, { wavelength: 1, theta: [0, 45, 70] });
  close(bare.delta(), [180, 180, 0], 1e-12);
  close(numbers(bare.psi()).slice(0, 2), [45, 16.87], 0.005);
  close(
    solve(film({ n: 1.457 }, 10, { substrate: { n: 3.882, k: 0.019 } }), { wavelength: 632.8, theta: 70 }).delta(),
    152,
    0.5,
  );
  await refuses(
    () => solve({ superstrate: air, substrate: air }, { wavelength: 1 }).psi(),
    'ComputationError',
    /nothing is reflected/,
  );
  await refuses(() => solve(onGlass, { wavelength: 1, polarization: 's' }).psi(), 'InputError', /needs both s and p/);
});

test('a wave that grazes inside a film has a smooth derivative', () => {
  const gap = (x) =>
    solve(
      { superstrate: { n: 2 }, layers: [{ thickness: 0.3, material: air }], substrate: { n: 2 } },
      { wavelength: 1, theta: x },
    ).reflectance();
  checkDerivatives(gap, exact(30));
});

test('nothing is remembered between solves', () => {
  const thickness = tf.variable(exact(0.1));
  const structure = film({ eps: 11.38 }, thickness);
  for (const [d, eps, wavelength, theta] of [
    [0.1, 11.38, 1.55, 0],
    [0.11, 11.38, 1.55, 0],
    [0.1, 11.38, 1.55, 0],
    [0.1, 4, 1.55, 0],
    [0.1, 4, 1.3, 0],
    [0.1, 4, 1.3, 20],
  ]) {
    thickness.assign(exact(d));
    structure.layers[0].material.eps = eps;
    const { R } = airy(
      [
        [1, 0],
        [Math.sqrt(eps), 0],
        [1, 0],
      ],
      [d],
      wavelength,
      theta,
      's',
    );
    close(solve(structure, { wavelength, theta, polarization: 's' }).reflectance(), R, 1e-14);
  }
});

test.run();
