import type { Complex } from '../complex.js';
import type { Product } from '../dense.js';
import { scoped } from '../tree.js';
import { evenTerms, oddTerms, padeCoefficients, polynomial, powersUpTo } from './polynomial.js';

/** numerator / denominator = tanh √Z / √Z. They commute, and are kept apart because the ratio has poles. */
export type TanhFraction = { numerator: Complex; denominator: Complex };

/** How to approximate tanh √Z / √Z after √Z has been halved `halvings` times. */
export interface TanhPlan {
  halvings: number;
  /** How many powers of Z to form. */
  powers: number;
  /** Polynomials in the halved Z: the continued fraction of tanh, cut off. */
  numerator: number[];
  denominator: number[];
}

/** The largest |x| at which the approximant of exp 2x, and so the layer's S-matrix, is right to rounding. */
function reach(order: number): number {
  // The error is (n!)² / ((2n)! (2n + 1)!) · (2x)^(2n + 1) at worst, which is for imaginary x.
  let factor = 1 / (2 * order + 1);
  for (let k = 1; k <= order; k++) factor /= (order + k) ** 2;
  return (Number.EPSILON / factor) ** (1 / (2 * order + 1)) / 2;
}

// Each step costs one more product. Beyond the last, cosh √Z spans so many digits that halving is the better way.
const LADDER = [
  [2, 2],
  [3, 3],
  [4, 4],
  [6, 3],
  [8, 4],
  [10, 5],
  [12, 4],
].map(([degree, powers]) => {
  const order = 2 * degree + 1;
  const coefficients = padeCoefficients(order).map((coefficient, k) => coefficient * 2 ** k);
  return { reach: reach(order), powers, numerator: oddTerms(coefficients), denominator: evenTerms(coefficients) };
});

/** The cheapest plan for a Z whose eigenvalues are at most `spectralRadius` in size. */
export function planTanh(spectralRadius: number): TanhPlan {
  const argument = Math.sqrt(spectralRadius);
  const last = LADDER[LADDER.length - 1];
  const halvings = Math.max(0, Math.ceil(Math.log2(argument / last.reach)));
  const { powers, numerator, denominator } = LADDER.find((step) => argument / 2 ** halvings <= step.reach) ?? last;
  return { halvings, powers, numerator, denominator };
}

/** The fraction for the halved argument Z / 4^halvings, from the first powers of Z itself. */
export function tanhFraction(known: Complex[], plan: TanhPlan, product: Product): TanhFraction {
  return scoped(() => {
    const powers = powersUpTo(plan.powers, known, product);
    const evaluate = (coefficients: number[]): Complex =>
      polynomial(
        coefficients.map((coefficient, k) => coefficient / 4 ** (plan.halvings * k)),
        powers,
        product,
      );
    return { numerator: evaluate(plan.numerator), denominator: evaluate(plan.denominator) };
  });
}
