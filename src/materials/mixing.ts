import tf from '../backends/tfjs.cjs';
import { minus, plus, product } from '../linalg/arithmetic.js';
import { divide, multiply, sqrt, type Complex } from '../linalg/complex.js';
import { exact, valuesOf } from '../linalg/exact.js';
import type { MixingRule } from './types.js';

/** The root of Σ share·(εᵢ − ε)/(εᵢ + 2ε) = 0 that is passive or, without loss, that any small loss would make so. */
function bruggeman(host: Complex, guest: Complex, fraction: tf.Tensor): Complex {
  const [ofHost, ofGuest] = [minus(2, product(3, fraction)), minus(product(3, fraction), 1)];
  const b = plus(product(ofHost, host), product(ofGuest, guest));
  const root = sqrt(plus(multiply(b, b), product(8, multiply(host, guest))));
  // With i·η added to both media, the real root gains i·η·(1 + (b + 4·host + 4·guest) / root) / 4.
  const [roots, drift] = [root, plus(b, product(4, plus(host, guest)))].map(valuesOf);
  const signs = Array.from({ length: roots.length / 2 }, (_, i) =>
    Math.abs(roots[2 * i + 1]) > 1e-14 * Math.abs(roots[2 * i])
      ? Math.sign(roots[2 * i + 1])
      : Math.sign(drift[2 * i]) || 1,
  );
  return product(0.25, plus(b, product(exact(signs, [signs.length, 1]), root)));
}

function maxwellGarnett(host: Complex, guest: Complex, fraction: tf.Tensor): Complex {
  const [sum, excess] = [plus(guest, product(2, host)), product(fraction, minus(guest, host))];
  return multiply(host, divide(plus(sum, product(2, excess)), minus(sum, excess)));
}

const RULES: Record<MixingRule, typeof bruggeman> = {
  bruggeman,
  'maxwell-garnett': maxwellGarnett,
  linear: (host, guest, fraction) => plus(host, product(fraction, minus(guest, host))),
};

export const MIXING_RULES = Object.keys(RULES);

/** The permittivity of spheres of `guest` that fill `fraction` of the volume. */
export const mixed = (rule: MixingRule, host: Complex, guest: Complex, fraction: tf.Tensor): Complex =>
  RULES[rule](host, guest, tf.expandDims(fraction, 1));
