import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, allEfficiencies, checkDerivatives, close, flat, glass, grating, numbers, refuses } from '../helpers.js';

const slab = (material = glass, thickness = 1000) => ({ thickness, material, incoherent: true });

test('a thick slab of glass reflects 1/13, and a pile of them follows Stokes', () => {
  const at = (...layers) => solve({ superstrate: air, layers, substrate: air }, { wavelength: 1 });
  close(at(slab()).reflectance(), 1 / 13, 1e-15);
  close(at(slab(), slab(air), slab()).transmittance(), 0.96 / (1 + 3 * 0.04), 1e-14);
  const passing = Math.exp(-4 * Math.PI * 1e-5 * 1000);
  close(at(slab({ n: 1.5, k: 1e-5 })).transmittance(), (0.96 ** 2 * passing) / (1 - (0.04 * passing) ** 2), 1e-9);
});

test('it is the mean over the phase across the slab', () => {
  const layers = (thick) => [
    grating({ period: 0.3, thickness: 0.2 }).layers[0],
    thick,
    { thickness: 0.1, material: { n: 2, k: 0.2 } },
  ];
  const light = { wavelength: 1, theta: 50, phi: 30 };
  const at = (thick) =>
    solve({ lattice: 0.3, superstrate: air, layers: layers(thick), substrate: air }, light, { orders: 3 });
  const fringe = 0.5 / Math.sqrt(2.25 - Math.sin((50 * Math.PI) / 180) ** 2);
  const coherent = Array.from({ length: 16 }, (_, k) => at({ thickness: 5 + (k * fringe) / 16, material: glass }));
  for (const read of [
    allEfficiencies,
    (each) => each.mueller(),
    (each) => each.mueller({ of: 'transmission', basis: 'circular' }),
  ])
    close(read(at(slab())), tf.mean(tf.stack(coherent.map(read)), 0), 1e-12);
});

test('orders that are trapped in the slab come out again, so energy is conserved', () => {
  for (const side of ['superstrate', 'substrate']) {
    const structure = grating({ layers: [grating().layers[0], slab()] });
    const solution = solve(
      structure,
      { wavelength: [0.7, 1], theta: 10, phi: 30, side, polarization: ['s', 'left'] },
      { orders: 4 },
    );
    close(solution.absorptance(), 0, 1e-12);
  }
});

test('an opaque slab is a substrate, with the same Ψ and Δ', () => {
  const [silicon, oxide] = [
    { n: 3.9, k: 0.02 },
    { thickness: 0.1, material: glass },
  ];
  const at = (layers, substrate) => solve({ superstrate: air, layers, substrate }, { wavelength: 0.6, theta: [0, 70] });
  const read = (solution) => flat(solution.psi(), solution.delta(), solution.reflectance());
  close(read(at([oxide, slab(silicon)], air)), read(at([oxide], silicon)), 1e-11);
});

test('it has derivatives', () => {
  const f = (x) => {
    const [width, n, k, theta] = tf.unstack(x);
    const structure = grating({ layers: [grating({ width }).layers[0], slab({ n, k: tf.div(k, 1000) }, 100)] });
    const solution = solve(structure, { wavelength: 1, theta: tf.mul(theta, 100), phi: 20 }, { orders: 2 });
    return flat(
      solution.transmittance(),
      tf.div(flat(solution.psi(), solution.delta()), 100),
      tf.slice(solution.mueller(), 3, 1),
    );
  };
  checkDerivatives(f, exact([0.4, 1.5, 0.1, 0.3]), { step: 2e-4 });
});

test('what needs amplitudes is refused', async () => {
  const solution = solve({ superstrate: air, layers: [slab()], substrate: air }, { wavelength: 1 });
  assert.is(numbers(solution.mueller()).length, 16);
  for (const ask of [() => solution.reflection(), () => solution.jones(), () => solution.fields({ z: 0 })])
    await refuses(ask, 'InputError', /incoherent film/);
  const foil = { superstrate: air, layers: [slab({ eps: [-20, 2] }, 0.01)], substrate: air };
  await refuses(() => solve(foil, { wavelength: 1 }), 'InputError', /thin enough to tunnel/);
  const patterned = grating({ layers: [{ ...grating().layers[0], incoherent: true }] });
  await refuses(() => solve(patterned, { wavelength: 1 }), 'InputError', /incoherent: needs an isotropic film/);
});

test.run();
