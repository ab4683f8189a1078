import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, checkDerivatives, close, refuses } from '../helpers.js';
import { filmResponse, index, permittivity, PHOTON_ENERGY_AT_1_UM as HC } from './support.js';

// From Schott's data sheet, which also gives nd = 1.5168 and an Abbe number of 64.17.
const BK7 = {
  sellmeier: [
    [1.03961212, 0.00600069867],
    [0.231792344, 0.0200179144],
    [1.01046945, 103.560653],
  ],
};

test('the Sellmeier terms of N-BK7 give its nd and its Abbe number', () => {
  const [d, F, C] = [0.5875618, 0.4861327, 0.6562725].map((line) => index(BK7, line)[0]);
  close(d, 1.5168, 5e-6);
  close((d - 1) / (F - C), 64.17, 5e-3);
});

test('Cauchy takes the wavelength in µm, whatever the unit', () => {
  const material = { cauchy: [1.5, 0.01, 0.001], k: 0.02 };
  close(index(material, 0.5), [1.5 + 0.04 + 0.016, 0.02], 1e-15);
  close(index(material, 500, 'nm'), [1.556, 0.02], 1e-15);
});

test('Drude and Lorentz terms have their textbook values, and add up', () => {
  const [drude, lorentz] = [
    { plasma: 9, damping: 2 },
    { strength: 1.5, energy: 2, damping: 0.1 },
  ];
  // At ω = γ the Drude term is ωp²/(2γ²)·(−1 + i); on resonance the Lorentz term is i·f·ω₀/γ.
  close(permittivity({ drude }, HC / 2), [1 - 81 / 8, 81 / 8], 1e-13);
  close(permittivity({ lorentz }, HC / 2), [1, 30], 1e-12);
  close(permittivity({ lorentz }, 1e9), [2.5, 0], 1e-9);
  const sum = { epsInfinity: 3, drude, lorentz: [lorentz, lorentz] };
  close(permittivity(sum, (1000 * HC) / 2, 'nm'), [3 - 81 / 8, 60 + 81 / 8], 1e-11);
});

const taucLoss = ({ amplitude, energy, damping, gap }, e) =>
  e <= gap
    ? 0
    : (amplitude * energy * damping * (e - gap) ** 2) / (e * ((e * e - energy ** 2) ** 2 + (damping * e) ** 2));

/** (2/π)·P∫ x·ε₂(x)/(x² − e²) dx. Taking e·ε₂(e) from the numerator removes the pole, and leaves the integral as it is. */
function kramersKronig(term, e) {
  const integrand = (x) => (x * taucLoss(term, x) - e * taucLoss(term, e)) / (x * x - e * e);
  const gauss = (f, from, to, panels = 3000) => {
    const width = (to - from) / panels;
    let sum = 0;
    for (let i = 0; i < panels; i++)
      for (const side of [-1, 1]) sum += f(from + width * (i + 0.5 + side / Math.sqrt(12)));
    return (sum * width) / 2;
  };
  const edges = [...new Set([0, term.gap, e, 12])].sort((a, b) => a - b);
  const near = edges.slice(1).reduce((sum, to, i) => sum + gauss(integrand, edges[i], to), 0);
  return (2 / Math.PI) * (near + gauss((t) => integrand(1 / t) / t ** 2, 0, 1 / 12));
}

test('the real part of Tauc–Lorentz is the Kramers–Kronig integral of its imaginary part, also at the gap', () => {
  const terms = [
    { amplitude: 122, energy: 3.45, damping: 2.54, gap: 1.2 },
    { amplitude: 60, energy: 2, damping: 3.5, gap: HC },
    { amplitude: 200, energy: 2.5, damping: 0.6, gap: 3.1 },
    { amplitude: 20, energy: 4, damping: 1, gap: 0 },
  ];
  for (const term of terms) {
    // HC / (HC / HC) is the second gap to the last bit.
    for (const e of [0.4, HC, 2.2, term.energy, term.gap || 1, 6]) {
      const expected = [1.15 + kramersKronig(term, e), taucLoss(term, e)];
      close(permittivity({ epsInfinity: 1.15, taucLorentz: term }, HC / e), expected, 1e-9, `gap ${term.gap}, ${e} eV`);
    }
  }
});

const tauc = (amplitude, energy, damping, gap) => ({ taucLorentz: { amplitude, energy, damping, gap } });

// The first number is the wavelength.
const DIFFERENTIATED = {
  cauchy: [[0.5, 1.5, 0.01, 0.001, 0.02], (a, b, c, k) => ({ cauchy: [a, b, c], k })],
  sellmeier: [[0.5, 1.2, 1.04, 0.06], (epsInfinity, b, c) => ({ epsInfinity, sellmeier: [[b, c]] })],
  drude: [[0.6, 5, 0.3], (plasma, damping) => ({ drude: { plasma, damping } })],
  lorentz: [[0.6, 1.5, 2.6, 0.4], (strength, energy, damping) => ({ lorentz: [{ strength, energy, damping }] })],
  'Tauc–Lorentz above the gap': [[0.6, 122, 3.45, 2.54, 1.2], tauc],
  'Tauc–Lorentz below the gap': [[1.5, 122, 3.45, 2.54, 1.2], tauc],
};

for (const [what, [point, make]] of Object.entries(DIFFERENTIATED)) {
  test(`${what}: derivatives by the wavelength and every coefficient`, () => {
    const response = (x) => {
      const [wavelength, ...coefficients] = tf.unstack(x);
      return filmResponse(make(...coefficients), wavelength);
    };
    checkDerivatives(response, exact(point), { what });
  });
}

test('Tauc–Lorentz has its derivative exactly at the gap', () => {
  // The second derivative has a step there, so a small step is needed.
  checkDerivatives((gap) => filmResponse(tauc(122, 3.45, 2.54, gap), 1), exact(HC), { step: 1e-7 });
});

test('a range is in the unit of the structure, includes its ends, and is named when left', async () => {
  const substrate = { cauchy: [1.5], range: [410, 700] };
  const at = (wavelength) => solve({ superstrate: air, substrate }, { wavelength }).reflectance();
  close(at([410, 700]), 0.04, 1e-15);
  await refuses(() => at([500, 701]), 'InputError', /^substrate: the wavelength 701 nm .* 410 to 700 nm$/);
  await refuses(() => permittivity({ n: 2, range: [0.7, 0.4] }), 'InputError', /range: the shorter wavelength/);
});

test('models that make no sense are refused', async () => {
  const cases = [
    [{ cauchy: [1.5], n: 1.5 }, /either n/],
    [{ cauchy: [1, -1] }, /cauchy: n: must be positive/],
    [{ drude: { plasma: 9 } }, /drude\.damping: expected a number/],
    [{ lorentz: [{ strength: 1, energy: 2, width: 1 }] }, /lorentz\[0\]\.width: unknown key/],
    [tauc(100, 2, 4, 1), /damping: must be below twice the energy/],
    [{ sellmeier: [[1, 0.25]] }, /resonance/],
  ];
  for (const [material, pattern] of cases) await refuses(() => permittivity(material, 0.5), 'InputError', pattern);
  assert.ok(permittivity({ sellmeier: [[1, 0.25]] }, 0.51)[0] > 20);
});

test.run();
