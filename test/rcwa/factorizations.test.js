import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, allEfficiencies, checkDerivatives, close, glass, grating, numbers, randomTensor } from '../helpers.js';

const RULES = ['laurent', 'li', 'vector', 'normal', 'jones', 'pol', 'fft', 'subpixel'];
const silicon = { eps: 12 };

const layerOf = (shapes, lattice = [0.8, 0.8], thickness = 0.3, substrate = air) => ({
  lattice,
  superstrate: air,
  layers: [{ thickness, material: air, shapes }],
  substrate,
});
const pixelsOf = (values, lattice = [0.8, 0.8], material = silicon, thickness = 0.3) => ({
  ...layerOf([], lattice),
  layers: [{ thickness, density: { values, materials: [air, material] } }],
});

test("a uniform density is a film, and its pixels share the film's derivative", () => {
  const light = { wavelength: 1, polarization: 'p' };
  for (const level of [0.5, 0, 1]) {
    const film = tf.valueAndGrad((density) =>
      solve(
        { ...layerOf([]), layers: [{ thickness: 0.3, material: { eps: tf.add(1, tf.mul(density, 11)) } }] },
        light,
      ).reflectance(),
    )(exact(level));
    for (const factorization of RULES) {
      const { value, grad } = tf.valueAndGrad((values) =>
        solve(pixelsOf(values), light, { orders: 2, factorization }).reflectance(),
      )(tf.fill([32, 32], level));
      close(value, film.value, 1e-13, factorization);
      close(tf.mul(grad, 1024), film.grad, 1e-10, factorization);
    }
  }
});

test("the derivative by an ellipse's rotation includes the vector field", () => {
  const turned = (options) => (x) => {
    const [turn, axis] = tf.unstack(x);
    const shapes = [{ ellipse: [axis, 0.15], angle: tf.mul(turn, 100), material: silicon }];
    return solve(layerOf(shapes), { wavelength: 1, polarization: 'p' }, options).transmittance();
  };
  checkDerivatives((x) => turned({ harmonics: 100 })(tf.concat([x, exact([0.3])])), exact([0.25]), { step: 1e-4 });
  for (const factorization of RULES)
    checkDerivatives(turned({ orders: 2, factorization }), exact([0.25, 0.3]), { step: 2e-6, what: factorization });
});

test('field rules have derivatives by every pixel, by the media and by the lattice', () => {
  const grey = tf.add(0.5, tf.mul(0.45, randomTensor([3, 2], 1)));
  for (const factorization of ['vector', 'normal', 'jones', 'pol']) {
    const f = (x) => {
      const [values, rest] = tf.split(x, [6, 2]);
      const [eps, skew] = tf.unstack(rest);
      const lattice = [
        [0.8, 0],
        [skew, 0.7],
      ];
      const structure = pixelsOf(tf.reshape(values, [3, 2]), lattice, { eps: [tf.mul(eps, 10), 0.3] });
      return solve(structure, { wavelength: 1, theta: 10 }, { orders: [2, 1], factorization }).reflectance();
    };
    checkDerivatives(f, tf.concat([tf.reshape(grey, [6]), exact([0.6, 0.1])]), { step: 2e-4, what: factorization });
  }
});

test('every rule conserves energy', () => {
  const shapes = [
    { circle: 0.1, center: [0.45, 0], material: glass },
    { rectangle: [0.2, 0.2], material: glass },
  ];
  for (const factorization of RULES) {
    const solution = solve(
      layerOf(shapes, [0.7, 0.3], 0.3, glass),
      { wavelength: 0.5 },
      { harmonics: 50, factorization },
    );
    close(solution.absorptance(), 0, 1e-10, factorization);
  }
});

test('an air disc in air does nothing, under any rule', () => {
  for (const factorization of RULES) {
    const structure = layerOf([{ circle: 0.1, material: { eps: 1 } }], [1, 1], 2);
    const solution = solve(
      structure,
      { wavelength: 0.3 },
      { harmonics: factorization === 'vector' ? 100 : 45, factorization },
    );
    close(solution.transmittance(), 1, 1e-10, factorization);
    close(solution.reflectance(), 0, 1e-10, factorization);
    if (factorization !== 'vector') continue;
    const { E } = solution.fields({ x: [0, 0.1, 0.3], y: 0.05, z: [-0.2, 0.1, 1, 1.9, 2.5] });
    close(tf.sum(tf.square(E), [-2, -1]), 1, 1e-10);
  }
});

test("on lines every field rule is Li's, and the others approach it", () => {
  const at = (factorization, orders) =>
    solve(grating(), { wavelength: 1, theta: 20, phi: 30 }, { orders, factorization });
  for (const rule of ['vector', 'normal', 'jones', 'pol'])
    close(allEfficiencies(at(rule, 5)), allEfficiencies(at('li', 5)), 0);
  for (const rule of ['fft', 'subpixel']) close(at(rule, 40).reflectance(), at('li', 40).reflectance(), 3e-3, rule);
});

test('the rules agree on a disc, and vector is the default for it', () => {
  const at = (options) =>
    solve(layerOf([{ circle: 0.25, material: { eps: 4 } }]), { wavelength: 1.1 }, options).reflectance();
  const converged = at({ harmonics: 400, factorization: 'vector' });
  close(at({ harmonics: 60 }), at({ harmonics: 60, factorization: 'vector' }), 0);
  const error = (factorization) => Math.abs(numbers(at({ harmonics: 120, factorization }))[0] - numbers(converged)[0]);
  for (const rule of RULES)
    assert.ok(error(rule) < (['laurent', 'fft', 'subpixel'].includes(rule) ? 2e-2 : 3e-3), `${rule} ${error(rule)}`);
  assert.ok(error('vector') < error('laurent') / 20);
});

test('on a skewed cell, a disc and its pixels on any grid converge together', () => {
  const lattice = [
    [1, 0.1],
    [0.1, 1],
  ];
  const material = { eps: 4 };
  const disc = (columns, rows) =>
    Array.from({ length: columns }, (_, i) =>
      Array.from({ length: rows }, (_, j) => {
        const [u, v] = [(i + 0.5) / columns - 0.5, (j + 0.5) / rows - 0.5];
        return +(Math.hypot(u + 0.1 * v, 0.1 * u + v) < 0.3);
      }),
    );
  const at = (structure, harmonics) => solve(structure, { wavelength: 1.3 }, { harmonics }).reflectance();
  const exactDisc = at(layerOf([{ circle: 0.3, material }], lattice), 150);
  for (const rows of [100, 200])
    close(at(pixelsOf(disc(200, rows), lattice, material), 90), exactDisc, 1e-3, `${rows} rows`);
});

test('a hexagonal lattice is the same as a primitive and as a rectangular cell', () => {
  const disc = (center) => ({ circle: 0.3, center, material: { eps: 6 } });
  const height = Math.sqrt(3);
  const at = (structure, harmonics) => solve(structure, { wavelength: 1.3 }, { harmonics }).reflectance();
  const primitive = at(
    layerOf(
      [disc([0, 0])],
      [
        [1, 0],
        [0.5, height / 2],
      ],
    ),
    127,
  );
  close(at(layerOf([disc([0, 0]), disc([0.5, height / 2])], [1, height]), 254), primitive, 2e-4);
});

test.run();
