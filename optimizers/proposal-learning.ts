import { ComputationError } from '../src/errors.js';
import type { Density, State } from './density.js';
import { effectiveCount, refitMixture } from './mixture-fit.js';
import { Mixture, logSumExp, normalisedExp, type Component } from './mixture.js';
import type { Random } from './random.js';
import { sum, type Vector } from './vectors.js';

export interface LearntProposal {
  mixture: Mixture;
  /** The draws that it was fitted to, and their importance weights. */
  states: State[];
  weights: number[];
}

const T = (globalThis as any).T ?? {};
/** Tails heavier than the density's keep a chain from sticking in them. Learning needs them heavier still. */
const [LEARNING_FREEDOM, SAMPLING_FREEDOM] = [4, 7];
const [MIN_ROUNDS, MAX_ROUNDS] = [4, 12];
/** Learning ends once a round's weights are worth this fraction of its draws. */
const GOOD_EFFICIENCY = 0.6;
/** A round gives up after this many infeasible draws for each one it wants. */
const MAX_DRAWS = 200;

/**
 * Fits a mixture to a density by adaptive multiple importance sampling (Cornuet, Marin, Mira and Robert): each round
 * draws from the last fit, and every draw is weighted against the proposals of all rounds together.
 */
export async function learnProposal(
  density: Density,
  modes: Component[],
  random: Random,
  onRound: (fraction: number) => void,
): Promise<LearntProposal> {
  const dimension = density.free.length;
  const roundSize = 60 + 20 * dimension;
  const rounds: { mixture: Mixture; draws: number }[] = [];
  const states: State[] = [];
  // ln Σ draws · proposal density, over the rounds.
  let logProposed: number[] = [];
  let logWeights: number[] = [];
  let components = modes;
  let patches: Component[] = [];
  let calm = 0;

  for (let round = 1; round <= MAX_ROUNDS; round++) {
    const mixture = new Mixture(
      [
        ...guarded(components, modes, T.g1 ?? 0.1),
        ...patches.map(({ shape }) => ({ shape, weight: (T.scout ?? 0.5) / patches.length })),
      ],
      T.f1 ?? LEARNING_FREEDOM,
    );
    const fresh: State[] = [];
    let [draws, evaluations] = [0, 0];
    for (; evaluations < roundSize && draws < MAX_DRAWS * roundSize; draws++) {
      const point = mixture.draw(random);
      if (!density.isFeasible(point)) continue;
      evaluations++;
      const state = await density.at(point);
      if (state.logDensity > -Infinity) fresh.push(state);
    }
    onRound(round / MAX_ROUNDS);
    if (fresh.length === 0) break;

    rounds.push({ mixture, draws });
    const logDrawn = (point: Vector, among: typeof rounds): number[] =>
      among.map((entry) => Math.log(entry.draws) + entry.mixture.logDensity(point));
    logProposed = [
      ...states.map(({ point }, i) => logSumExp([logProposed[i], ...logDrawn(point, rounds.slice(-1))])),
      ...fresh.map(({ point }) => logSumExp(logDrawn(point, rounds))),
    ];
    states.push(...fresh);
    logWeights = states.map(({ logDensity }, i) => logDensity - logProposed[i]);

    const points = states.map(({ point }) => point);
    const weights = tempered(
      states.map(({ logDensity }, i) => (T.flat ?? 1) * logDensity - logProposed[i]),
      roundSize / 3,
    );
    components = refitMixture(
      components,
      points,
      weights,
      patches.slice(0, T.cand ?? 1).map(({ shape }) => shape),
    );

    const fitted = new Mixture(components, T.f1 ?? LEARNING_FREEDOM);
    const logMass = logSumExp(logWeights);
    const logFitted = points.map((point) => fitted.logDensity(point));
    patches = [];
    for (let k = 0; k < (T.np ?? 6); k++) {
      const ratios = states.map(({ logDensity }, i) => logDensity - logMass - logFitted[i]);
      const worst = ratios.reduce((top, ratio, i) => (ratio > ratios[top] ? i : top), 0);
      if (ratios[worst] < Math.log(T.ratio ?? 4)) break;
      const shares = fitted.shares(points[worst]);
      const { shape } = components[shares.indexOf(Math.max(...shares))];
      const patch = { weight: 0.02, shape: shape.scaled(0.8, shape.straightened(points[worst])) };
      patches.push(patch);
      const alone = new Mixture([patch], T.f1 ?? LEARNING_FREEDOM);
      points.forEach(
        (point, i) => (logFitted[i] = logSumExp([logFitted[i], Math.log(patch.weight) + alone.logDensity(point)])),
      );
    }
    calm = patches.length ? 0 : calm + 1;
    if (round >= MIN_ROUNDS && calm >= 2) break;
  }
  if (states.length === 0) throw new ComputationError('found no valid point around the start');
  const mixture = new Mixture([...guarded(components, modes, T.g2 ?? 0.05), ...patches], T.f2 ?? SAMPLING_FREEDOM);
  return { mixture, states, weights: normalisedExp(logWeights) };
}

/** Adds a `share` of wider copies, to reach what the fit has missed, and a little of each mode, so that none is lost. */
function guarded(components: Component[], modes: Component[], share: number): Component[] {
  return [
    ...components,
    ...components.map(({ weight, shape }) => ({ weight: share * weight, shape: shape.scaled(T.wide ?? 2) })),
    ...modes.map(({ shape }) => ({ weight: share / 2 / modes.length, shape })),
  ];
}

/** The weights to a power just low enough that they are worth `count` draws, since a fit to fewer would collapse. */
function tempered(logWeights: Vector, count: number): number[] {
  for (let power = 1; ; power *= 0.8) {
    const weights = normalisedExp(logWeights.map((value) => power * value));
    if (effectiveCount(weights) >= Math.min(count, weights.length / 2)) return weights;
  }
}
