import { exact, jacobian, solve, tf } from 'littrow';
import { test } from 'uvu';
import { air, allEfficiencies, checkDerivatives, close, flat, glass, grating, refuses } from '../helpers.js';

const RECURSIONS = ['r-matrix', 'enhanced-transmittance'];
const sloped = (thickness, top) => ({
  thickness,
  material: air,
  slices: 3,
  shapes: [{ line: { bottom: 0.5, top }, material: { n: 0.22, k: 6.71 } }],
});
const tilted = {
  thickness: 0.2,
  material: {
    epsTensor: [
      [3, 0, 0.4],
      [0, 2, 0],
      [0.4, 0, 2.5],
    ],
  },
};
const discs = { thickness: 0.3, material: air, shapes: [{ circle: 0.25, material: { eps: 12, mu: 1.2 } }] };

const CASES = {
  'sloped metal lines': [grating({ layers: [sloped(0.3, 0.2)], substrate: glass }), 12],
  'a deep grating': [grating({ thickness: 40 }), 10],
  'discs, a tilted film and a repeat': [
    grating({
      lattice: [0.8, 0.7],
      layers: [discs, tilted, { repeat: 2, layers: [discs, { thickness: 0.13, material: glass }] }],
    }),
    2,
  ],
  'films alone': [
    {
      superstrate: air,
      layers: [
        { thickness: 0.2, material: glass },
        { thickness: 5, material: { n: 3, k: 2 } },
      ],
      substrate: glass,
    },
    0,
  ],
};

for (const [name, [structure, orders]] of Object.entries(CASES)) {
  test(`all recursions agree on ${name}, from both sides`, () => {
    for (const side of ['superstrate', 'substrate']) {
      const at = (recursion) => {
        const solution = solve(structure, { wavelength: 0.93, theta: 20, phi: 35, side }, { orders, recursion });
        return flat(allEfficiencies(solution), solution.jones(), solution.jones({ of: 'transmission' }));
      };
      for (const recursion of RECURSIONS) close(at(recursion), at('star'), 1e-10, recursion);
    }
  });
}

test('they agree in their derivatives, also between modes that are equal', () => {
  const f = (recursion) => (x) => {
    const [thickness, width] = tf.unstack(x);
    const post = { thickness, material: air, shapes: [{ rectangle: [width, 0.4], material: { eps: 4 } }] };
    const structure = grating({ lattice: [0.8, 0.8], layers: [post, { thickness: 0.21, material: glass }] });
    return solve(structure, { wavelength: 1.1 }, { orders: 1, recursion }).reflectance();
  };
  for (const recursion of RECURSIONS) {
    checkDerivatives(f(recursion), exact([0.3, 0.4]), { what: recursion });
    close(jacobian(f(recursion), exact([0.3, 0.4])).jacobian, jacobian(f('star'), exact([0.3, 0.4])).jacobian, 1e-10);
  }
});

test('where a recursion does not exist, it says so', async () => {
  const halfWave = { superstrate: air, layers: [{ thickness: 0.25, material: { n: 2 } }], substrate: glass };
  await refuses(() => solve(halfWave, { wavelength: 1 }, { recursion: 'r-matrix' }), 'ComputationError', /no R-matrix/);
  const spacer = grating({
    period: 1,
    superstrate: glass,
    substrate: glass,
    layers: [grating().layers[0], { thickness: 0.2, material: air }],
  });
  await refuses(
    () => solve(spacer, { wavelength: 1 }, { orders: 3, recursion: RECURSIONS[1] }),
    'ComputationError',
    /cut-off/,
  );
});

test.run();
