import { exact, solve, tf } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, checkDerivatives, close, numbers, randomNumbers, refuses } from '../helpers.js';
import { combine, filmResponse, permittivity, ratio } from './support.js';

const RULES = ['bruggeman', 'maxwell-garnett', 'linear'];
const mixture = (host, guest, fraction, rule) => ({ mix: [{ eps: host }, { eps: guest }], fraction, rule });
const mixed = (...parts) => permittivity(mixture(...parts));

/** (ε − around)/(ε + 2·around), the polarizability of a sphere. */
const sphere = (eps, around) => ratio(combine(1, eps, -1, around), combine(1, eps, 2, around));

test('mixtures of dielectrics and metals meet their defining equations, and are passive', () => {
  const next = randomNumbers(271828);
  const medium = () => [20 * next(), 3 * Math.abs(next()) ** 3];
  for (let i = 0; i < 60; i++) {
    const [host, guest, f] = [medium(), medium(), Math.abs(next())];
    const [bruggeman, garnett, linear] = RULES.map((rule) => mixed(host, guest, f, rule));
    close(combine(1 - f, sphere(host, bruggeman), f, sphere(guest, bruggeman)), 0, 1e-11);
    close(combine(1, sphere(garnett, host), -f, sphere(guest, host)), 0, 1e-11);
    close(linear, combine(1 - f, host, f, guest), 1e-13);
    assert.ok(bruggeman[1] > 0 && garnett[1] > 0, `${host} with ${f} of ${guest}`);
  }
});

test('without loss, Bruggeman is the limit of a small loss', () => {
  for (const [host, guest] of [
    [1, 12],
    [2.25, -10],
    [-10, 2.25],
    [2.25, -1],
    [1, -200],
    [-3, -20],
  ]) {
    for (const f of [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
      close(mixed(host, guest, f), mixed([host, 1e-10], [guest, 1e-10], f), 1e-7, `${host} with ${f} of ${guest}`);
  }
});

test('Bruggeman is continuous when a loss passes through zero', () => {
  for (const guest of [1, 12, [-10, 1]]) close(mixed([2.25, -1e-9], guest, 0.05), mixed(2.25, guest, 0.05), 1e-8);
});

test('fractions 0 and 1 give the host and the guest, even beside a good metal', () => {
  const metal = [-91234.5, 45678.9];
  for (const rule of RULES) {
    close(mixed(2.25, metal, 0, rule), [2.25, 0], 1e-14, rule);
    close(mixed(2.25, [-10, 1], 1, rule), [-10, 1], 1e-13, rule);
  }
  for (const loss of [0.3, 7.7, 123.4, 45678.9]) {
    const substrate = mixture(2.25, [metal[0], loss], 0);
    close(solve({ superstrate: air, substrate }, { wavelength: 500 }).reflectance(), 0.04, 1e-14);
  }
});

test('a mixture of transparent media can be the lit side', () => {
  const solution = solve({ superstrate: mixture(1, 4, 0.5), substrate: air }, { wavelength: 500 });
  const n = Math.sqrt((2.5 + Math.sqrt(38.25)) / 4);
  close(solution.reflectance(), ((n - 1) / (n + 1)) ** 2, 1e-15);
});

test('a spectrum of a mixture is that of each wavelength alone', () => {
  const [material, wavelengths] = [{ mix: ['air', 'Au'], fraction: 0.3 }, [0.3, 0.55, 1.5]];
  const each = wavelengths.map((wavelength) => numbers(filmResponse(material, wavelength)).slice(0, 2));
  close(numbers(filmResponse(material, wavelengths)).slice(0, 6), each, 1e-14);
});

for (const rule of RULES) {
  test(`${rule}: derivatives by the fraction, both media and the wavelength`, () => {
    const response = (x) => {
      const [fraction, n, k, plasma, wavelength] = tf.unstack(x);
      return filmResponse({ mix: [{ n, k }, { drude: { plasma, damping: 0.5 } }], fraction, rule }, wavelength);
    };
    for (const fraction of [0.1, 0.8]) checkDerivatives(response, exact([fraction, 1.5, 0, 8, 0.6]), { what: rule });
  });
}

test('a bad mixture is refused', async () => {
  await refuses(() => mixed(1, 4, 1.1), 'InputError', /fraction: must be between 0 and 1/);
  await refuses(() => mixed(1, 4, 0.5, 'looyenga'), 'InputError', /rule: must be one of bruggeman/);
  const crystal = { mix: [air, { epsDiagonal: [2, 2, 3] }], fraction: 0.5 };
  await refuses(() => permittivity(crystal), 'InputError', /mix\[1\]: must be isotropic/);
});

test.run();
