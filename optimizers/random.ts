import { InputError } from '../src/errors.js';

export interface Random {
  /** In (0, 1), without the ends. */
  uniform(): number;
  /** Of mean 0 and variance 1. */
  normal(): number;
}

/** Blackman and Vigna's xoshiro128**. The seed is hashed by SplitMix64, so nearby seeds give unrelated streams. */
export function seededRandom(seed: number): Random {
  if (!Number.isSafeInteger(seed)) throw new InputError('seed', `must be an integer, not ${seed}`);
  let [a, b, c, d] = [1n, 2n].flatMap((count) => {
    const bits = splitMix(BigInt(seed) + count * 0x9e3779b97f4a7c15n);
    return [Number(bits >> 32n), Number(BigInt.asUintN(32, bits))];
  });

  function nextWord(): number {
    const word = Math.imul(rotate(Math.imul(b, 5), 7), 9);
    const shifted = b << 9;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 11);
    return word;
  }

  const uniform = (): number => ((nextWord() >>> 6) * 2 ** 26 + (nextWord() >>> 6) + 0.5) / 2 ** 52;
  // Box and Muller's transform.
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** An index, with a probability in proportion to its weight. */
export function drawIndex(random: Random, weights: readonly number[]): number {
  let rest = random.uniform() * weights.reduce((sum, weight) => sum + weight);
  const index = weights.findIndex((weight) => (rest -= weight) < 0);
  return index >= 0 ? index : weights.findLastIndex((weight) => weight > 0);
}

function splitMix(state: bigint): bigint {
  const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
  let bits = wrap(state);
  bits = wrap((bits ^ (bits >> 30n)) * 0xbf58476d1ce4e5b9n);
  bits = wrap((bits ^ (bits >> 27n)) * 0x94d049bb133111ebn);
  return bits ^ (bits >> 31n);
}

function rotate(word: number, places: number): number {
  return (word << places) | (word >>> (32 - places));
}
