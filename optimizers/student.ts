import { InputError } from '../src/errors.js';

/** Above this, three terms of Fisher's expansion in 1 / freedom are as accurate as the continued fraction. */
const NEARLY_NORMAL = 1e5;

/** The t below which Student's distribution has this probability. Infinite `freedom` gives the normal distribution. */
export function studentQuantile(probability: number, freedom: number): number {
  if (!(probability > 0 && probability < 1)) {
    throw new InputError('probability', `must be above 0 and below 1, not ${probability}`);
  }
  if (freedom !== Infinity && !(Number.isInteger(freedom) && freedom >= 1)) {
    throw new InputError('freedom', `must be an integer >= 1 or Infinity, not ${freedom}`);
  }
  if (probability === 0.5) return 0;
  const logTail = Math.log(Math.min(probability, 1 - probability));
  const z = invertNormalTail(logTail);
  const t = freedom > NEARLY_NORMAL ? fisherExpansion(z, freedom) : invertStudentTail(logTail, freedom);
  return probability < 0.5 ? -t : t;
}

/** Newton's method, which descends monotonically from this start since the logarithm of the tail is concave. */
function invertNormalTail(logTail: number): number {
  let z = Math.sqrt(-2 * logTail);
  for (let step = Infinity; step > 1e-9;) {
    const ratio = millsRatio(z);
    step = ratio * (logTail - Math.log(ratio / Math.sqrt(2 * Math.PI)) + (z * z) / 2);
    z -= step;
  }
  return z;
}

/** The normal distribution's upper tail over its density. */
function millsRatio(z: number): number {
  if (z > 2) return continuedFraction((k) => k / (z * z)) / z;
  let sum = 0;
  for (let k = 3, term = z; sum + term !== sum; term *= (z * z) / k, k += 2) sum += term;
  return Math.sqrt(Math.PI / 2) * Math.exp((z * z) / 2) - sum;
}

function fisherExpansion(z: number, freedom: number): number {
  const s = z * z;
  const terms = [1, (s + 1) / 4, ((5 * s + 16) * s + 3) / 96, (((3 * s + 19) * s + 17) * s - 15) / 384];
  return z * terms.reduceRight((sum, term) => term + sum / freedom);
}

/** Bisects u = ln(t² / ν). The tail is I(x; ν/2, 1/2) / 2, an incomplete beta function of x = 1 / (1 + eᵘ). */
function invertStudentTail(logTail: number, freedom: number): number {
  const a = freedom / 2;
  let beta = freedom % 2 ? Math.PI : 2;
  for (let k = 2 - (freedom % 2); k < freedom; k += 2) beta *= k / (k + 1);
  const softPlus = (u: number): number => Math.max(u, 0) + Math.log1p(Math.exp(-Math.abs(u)));

  let [low, high] = [-100, 1500];
  for (let pass = 0; pass < 64; pass++) {
    const u = (low + high) / 2;
    const [logX, logRest] = [-softPlus(u), -softPlus(-u)];
    const logFront = a * logX + logRest / 2 - Math.log(2 * beta);
    // The fraction converges only on one side of the mean; I(x; a, b) = 1 - I(1 - x; b, a) serves the other.
    const here =
      Math.exp(logX) < (a + 1) / (a + 2.5)
        ? logFront + Math.log(betaFraction(Math.exp(logX), a, 0.5))
        : Math.log(0.5 - Math.exp(logFront) * betaFraction(Math.exp(logRest), 0.5, a));
    if (here > logTail) low = u;
    else high = u;
  }
  return Math.sqrt(freedom) * Math.exp(high / 2);
}

/** I(x; a, b) B(a, b) / (xᵃ (1 - x)ᵇ) */
function betaFraction(x: number, a: number, b: number): number {
  const numerator = (k: number): number => {
    const m = Math.floor(k / 2);
    return (x * (k % 2 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
  };
  return continuedFraction(numerator) / a;
}

/** 1 / (1 + n(1) / (1 + n(2) / (1 + …))), by Lentz's method. */
function continuedFraction(numerator: (k: number) => number): number {
  let [value, above, below] = [1, 1, 0];
  for (let k = 1, factor = 0; Math.abs(factor - 1) > 2 * Number.EPSILON; k++) {
    above = 1 + numerator(k) / above;
    below = 1 / (1 + numerator(k) * below);
    factor = above * below;
    value *= factor;
  }
  return 1 / value;
}
