import { readFileSync } from 'node:fs';
import { design, loadScenario, resonances, simulate, solve } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, littrow, numbers, writeFiles } from '../helpers.js';

const HC = 1239841.984;
const inMillivolts = ({ frequency }) => frequency.map((part) => HC * part);

test('the LiNbO3 hole array has the poles of Defrance, Schäferling and Weiss', async () => {
  const { status, stdout } = littrow(['resonances', 'scenarios/resonance/niobate.yaml', '--json']);
  const [{ wavelength, Q }] = JSON.parse(stdout).resonances;
  assert.is(status, 0);
  close(HC / wavelength, 842, 2);
  close(HC / wavelength / (2 * Q), 8.8, 0.88);

  const model = { ...(await loadScenario('scenarios/resonance/niobate.yaml')), solver: { orders: 6 } };
  const found = (await resonances({ ...model, light: { wavelength: [HC / 1130, HC / 1200] } }, { all: true }))
    .resonances;
  close(found.filter(({ multiplicity }) => multiplicity === 1).map(inMillivolts), [1183, -40, 1152, -25], 2);
});

test("the poles of the S4 paper's slab account for its whole spectrum, and so for its three peaks", async () => {
  const model = await loadScenario('scenarios/photonic-crystal/slab.yaml');
  const found = (await resonances(model, { all: true, minQ: 100 })).resonances.filter(
    ({ wavelength }) => wavelength < 2,
  );
  const frequencies = Array.from({ length: 501 }, (_, k) => 0.5 + 1e-4 * k);
  const light = { wavelength: frequencies.map((each) => 1 / each), polarization: 's' };
  const spectrum = solve(model.structure({}), light, model.solver);
  const T = numbers(spectrum.transmittance());
  const peaks = frequencies.filter((_, k) => T[k] > 0.9 && T[k] > T[k - 1] && T[k] > T[k + 1]);
  assert.equal([peaks.length, found.length], [3, 3]);
  // Each peak is within a half-width of its pole, and the grid finds it to a step.
  found.toReversed().forEach(({ frequency: [re, im] }, k) => close(peaks[k], re, Math.abs(im) + 1e-4));

  // With the poles divided out, nothing sharp is left: second differences fall from more than 0.1 to the background's.
  const t = spectrum.transmission().s.arraySync();
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const smooth = t.map((value, k) =>
    found.reduce((z, { frequency: [re, im] }) => times(z, [(frequencies[k] - re) / 0.03, -im / 0.03]), value),
  );
  const roughness = (values) =>
    Math.max(
      ...values.slice(2).map((z, k) => Math.hypot(...z.map((part, i) => part - 2 * values[k + 1][i] + values[k][i]))),
    );
  assert.ok(roughness(t) > 0.1 && roughness(smooth) < 1e-4, `${roughness(t)}, ${roughness(smooth)}`);
});

test('a design tunes a resonance to its wavelength and Q, as the spectrum confirms', async () => {
  const model = await loadScenario('scenarios/resonance/tuning.yaml');
  const { parameters } = await design(model);
  const tuned = { ...model, parameters };
  const [{ wavelength, Q }] = (await resonances(tuned)).resonances;
  close([wavelength / 900, Q / 2000], 1, 1e-8);
  const wavelengths = [-1, 0, 1].map((side) => 900 * (1 + side / 4000));
  const { results } = await simulate({
    ...tuned,
    light: { wavelength: wavelengths, polarization: 's' },
    outputs: { fields: { x: 130, z: 150 } },
  });
  const stored = results.map(({ outputs }) => outputs.fields.E.flat().reduce((sum, part) => sum + part ** 2, 0));
  close((stored[0] + stored[2]) / stored[1], 1, 0.02);
});

test('bands and modes are printed, tabulated and drawn', () => {
  const path = writeFiles({
    'bands.yaml': readFileSync('scenarios/resonance/bands.yaml', 'utf8').replace('steps: 24', 'steps: 2'),
  });
  assert.match(littrow(['bands', path, '--out', `${path}.csv`]).stdout, /bound/);
  assert.match(readFileSync(`${path}.csv`, 'utf8'), /^distance,kx,ky,wavelength,Q,multiplicity\n0,0,0,/);
  for (const [show, caption, ...flags] of [
    ['bands', /rings are bound/],
    ['mode', /Mode at λ = 1.39\d+ µm, Q = /, '--wavelength', '1.4'],
  ]) {
    assert.is(littrow(['plot', path, '--show', show, '--out', `${path}.svg`, ...flags]).stderr, '');
    assert.match(readFileSync(`${path}.svg`, 'utf8'), caption);
  }
  const tabulated = littrow([
    'resonances',
    writeFiles({ 'a.yaml': 'superstrate: air\nsubstrate: Au\nlight: { wavelength: 600 }' }),
  ]);
  assert.equal([tabulated.status, /substrate: Au is tabulated/.test(tabulated.stderr)], [2, true]);
});

test.run();
