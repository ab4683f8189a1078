import { exact, jacobian, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, allEfficiencies, close, flat, glass, grating, randomTensor } from '../helpers.js';

/** Values and both directions of derivatives must equal those of the general path, and `expected` must be in use. */
function agrees(name, expected, point, build) {
  test(name, () => {
    const used = [];
    const f = (shortcuts) => (x) => {
      const [structure, light, options] = build(x);
      const solution = solve(structure, light, { ...options, shortcuts, onWarning() {} });
      used.push(solution.shortcuts);
      const all = flat(
        allEfficiencies(solution),
        ...Object.values(solution.reflection(solution.orders[0])),
        ...Object.values(solution.transmission()),
      );
      // A few mixtures of everything, so that a backward pass reaches every sector.
      return flat(tf.matMul(randomTensor([2, all.size], 5), tf.expandDims(all, 1)), tf.sum(solution.reflectance()));
    };
    tf.tidy(() => {
      const x = point instanceof tf.Tensor ? point : exact(point);
      const general = jacobian(f(false), x, { direction: 'reverse' });
      close(f(true)(x), general.value, 1e-10);
      assert.equal(used, [[], expected]);
      for (const direction of ['forward', 'reverse']) {
        const short = jacobian(f(true), x, { direction });
        const [got, wanted] = [short, general].map((each) => flat(each.value, each.jacobian));
        close(tf.div(tf.sub(got, wanted), tf.maximum(tf.abs(wanted), 1)), 0, 1e-10, direction);
      }
    });
  });
}

const pillars = (light) => (x) => {
  const [width, centerX, centerY, loss, theta, phi] = tf.unstack(x);
  const shapes = [{ rectangle: [width, 0.3], center: [centerX, centerY], material: { eps: [6, loss] } }];
  const structure = {
    lattice: [0.9, 0.7],
    superstrate: air,
    layers: [{ thickness: 0.3, material: air, shapes }],
    substrate: glass,
  };
  return [structure, { wavelength: 0.61, theta, phi, ...light }, { orders: [3, 2] }];
};

agrees(
  'two mirrors, by parameters that break them',
  ['mirror-x', 'mirror-y', 'real-arithmetic'],
  [0.4, 0, 0, 0, 0, 0],
  pillars({ polarization: 'p' }),
);
agrees('two mirrors under turned light', ['mirror-x', 'mirror-y'], [0.4, 0, 0, 0.2, 0, 25], pillars());
agrees('the y mirror', ['mirror-y'], [0.4, 0.1, 0, 0, 20, 180], pillars({ polarization: 's' }));
agrees('the x mirror', ['mirror-x'], [0.4, 0, 0.1, 0.2, 20, 90], pillars());
agrees('real arithmetic, by a loss', ['real-arithmetic'], [0.4, 0, 0, 0, 20, 30], pillars());
agrees('no shortcut but the adjoint solve', [], [0.4, 0.1, 0.05, 0.2, 20, 30], pillars());

for (const polarization of ['s', 'p']) {
  agrees(`the TE/TM split for ${polarization} light on a metal, by the azimuth`, ['te-tm-split'], [0.4, 0], (x) => {
    const [width, phi] = tf.unstack(x);
    return [
      grating({ width, center: 0.1, thickness: 0.1, material: { eps: [-20, 1] } }),
      { wavelength: 0.7, theta: 20, phi, polarization },
      { orders: 8 },
    ];
  });
}

for (const polarization of ['s', 'p', ['p', 's']]) {
  agrees(
    `${polarization} light that stays planar, by every input but the azimuth`,
    ['diagonal-films', 'real-arithmetic', 'te-tm-split'],
    [0.4, 0.9, 0.8, 0.7, 20, 1],
    (x) => {
      const [width, thickness, period, wavelength, theta, loss] = tf.unstack(x);
      const { layers, ...rest } = grating({ width, thickness, period, material: { eps: [6, loss] } });
      return [
        { ...rest, layers: [...layers, { thickness, material: glass }, ...grating().layers] },
        { wavelength, theta, phi: [0, 180], polarization },
        { orders: 8 },
      ];
    },
  );
}

const half = tf.abs(randomTensor([4, 2], 1));
agrees('mirrored pixels, by every pixel', ['mirror-y'], tf.concat([half, tf.reverse(half, 1)], 1), (values) => [
  {
    lattice: [1.3, 0.5],
    superstrate: glass,
    layers: [{ thickness: 0.3, density: { values, materials: [air, { eps: 12 }] } }],
    substrate: air,
  },
  { wavelength: 1.05, polarization: 'p' },
  { orders: [4, 2] },
]);

const stack = (arrange) => (x) => {
  const [width, thickness, n] = tf.unstack(x);
  const [bars] = grating({ width, center: 0.1, thickness: 0.05 }).layers;
  return [
    grating({ layers: arrange(bars, { thickness, material: { n } }) }),
    { wavelength: [0.7, 0.9], theta: 10, phi: 30 },
    { orders: 6 },
  ];
};
const START = [0.3, 0.1, 1.4];

agrees(
  'films between patterns',
  ['diagonal-films'],
  START,
  stack((bars, film) => [film, bars, { ...film, material: glass }, { ...film, thickness: 0.2 }]),
);
agrees(
  'equal layers',
  ['diagonal-films', 'layer-reuse'],
  START,
  stack((bars, film) => [bars, film, { ...bars }, bars]),
);
for (const repeat of [2, 3, 37]) {
  agrees(
    `a group repeated ${repeat} times`,
    ['diagonal-films', 'doubling'],
    START,
    stack((bars, film) => [{ repeat, layers: [film, bars, { ...film, material: glass }] }]),
  );
}
agrees(
  'nested repeats',
  ['diagonal-films', 'doubling', 'layer-reuse'],
  START,
  stack((bars, film) => [bars, { repeat: 2, layers: [{ repeat: 5, layers: [film] }, bars] }]),
);

for (const theta of [0, 25]) {
  test(`one slab between unequal films needs no S-matrix, at ${theta}°`, () => {
    const pillar = { thickness: 0.08, material: air, shapes: [{ rectangle: [0.4, 0.3], material: { eps: [9, 0.2] } }] };
    const layers = [{ thickness: 0.2, material: { n: 2 } }, pillar, { thickness: 0.1, material: { n: 3, k: 1 } }];
    const at = (shortcuts) => {
      const structure = { lattice: [0.9, 0.7], superstrate: glass, layers, substrate: air };
      const solution = solve(structure, { wavelength: 0.61, theta, phi: 20 }, { orders: 5, shortcuts });
      return flat(allEfficiencies(solution), solution.reflection([-1, 1]).p, solution.transmission().s);
    };
    close(at(true), at(false), 1e-12);
  });
}

test('a million repeated films take a few products', () => {
  const slab = (layers) =>
    solve({ superstrate: air, layers, substrate: air }, { wavelength: 0.77, theta: 30 }).reflectance();
  close(
    slab([{ repeat: 2 ** 20 + 1, layers: [{ thickness: 1e-5, material: glass }] }]),
    slab([{ thickness: (2 ** 20 + 1) * 1e-5, material: glass }]),
    1e-9,
  );
});

test('a slight asymmetry is not taken for a mirror', () => {
  const { shortcuts } = solve(grating({ center: 1e-11 }), { wavelength: 1 }, { orders: 5 });
  assert.equal(shortcuts, ['te-tm-split']);
});

test.run();
