import { leavesOf } from '../geometry/structure.js';
import { unrecorded } from '../linalg/tape.js';
import { checkMemory, fits, type Need } from './budget.js';
import { rectangularHarmonics, type Harmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import { refine, type Refinement, type Search } from './refinement.js';
import type { Response } from './response.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from './settings.js';
import type { Truncation } from './truncation.js';

const SLICE_COUNTS = [4, 8, 16, 32, 64, 128, 256];

/** A truncation's size, which is checked before its harmonics are listed. */
export type Candidate = { count: number; extent: number[]; list(): Harmonics };

export function rectangle([m, n]: number[]): Candidate {
  return { count: (2 * m + 1) * (2 * n + 1), extent: [m, n], list: () => rectangularHarmonics(m, n) };
}

/** The harmonics that a solve may have: those `given`, or else the steps of a search. */
export interface Ladder {
  given?: Candidate;
  at(step: number): Candidate;
  growth: number;
  mostHarmonics: number;
  /** The step at which slices are searched for. */
  stepForSlices: number;
  /** What all steps share. */
  settings: Omit<Settings, 'harmonics' | 'slices' | 'used'>;
  /** Gets the first settings that fit in memory, before anything is solved. */
  onStart(settings: Settings): void;
}

export type Chosen = { settings: Settings; truncation: Truncation; response?: Response };

/** Searches for the slices and then the orders, as far as they are not stated, for the tolerance in every efficiency. */
export function climb(problem: Problem, ladder: Ladder, options: SolverOptions & Listeners, need: Need): Chosen {
  const { tolerance = 1e-3, onWarning = warnOnce } = options;
  const { given } = ladder;
  const sloped = leavesOf(problem.strata).some((stratum) => stratum.kind === 'shapes' && stratum.slices === undefined);

  const settingsFor = (harmonics: Candidate, slices: number, required: boolean): Settings | undefined => {
    const size = { ...ladder.settings, harmonics, slices };
    if (required) checkMemory(problem, size, need, options.harmonics ? 'solver.harmonics' : 'solver.orders');
    else if (!fits(problem, size, need)) return undefined;
    return { ...size, harmonics: harmonics.list(), used: new Set() };
  };

  const searches: Refinement[] = [];
  const run = (search: Search): Settings => {
    searches.push(unrecorded(() => refine(problem, search, options)));
    return searches.at(-1)!.steps.at(-1)!.settings;
  };
  let settings = settingsFor(given ?? ladder.at(0), options.slices ?? 1, true)!;
  ladder.onStart(settings);
  if (sloped && options.slices === undefined) {
    const harmonics = given ?? ladder.at(ladder.stepForSlices);
    settings = run({
      at: (step) => (step < SLICE_COUNTS.length ? settingsFor(harmonics, SLICE_COUNTS[step], step === 0) : undefined),
      growth: 2,
      tolerance: given ? tolerance : tolerance / 2,
      describe: ({ slices }) => `trying ${slices} slices`,
    });
  }
  if (!given) {
    const { slices } = settings;
    settings = run({
      at: (step) => {
        const harmonics = ladder.at(step);
        return step === 0 || harmonics.count <= ladder.mostHarmonics
          ? settingsFor(harmonics, slices, step === 0)
          : undefined;
      },
      growth: ladder.growth,
      tolerance: tolerance - Math.min(searches[0]?.error ?? 0, tolerance / 2),
      describe: ({ harmonics }) => `trying ${harmonics.count} harmonics`,
    });
  }

  const describe = ({ harmonics, slices }: Settings): Pick<Truncation, 'orders' | 'harmonics' | 'slices'> => ({
    orders: [...harmonics.extent],
    harmonics: harmonics.count,
    ...(sloped && { slices }),
  });
  const truncation: Truncation = describe(settings);
  if (searches.length) {
    const error = searches.reduce((sum, search) => sum + search.error, 0);
    Object.assign(truncation, { converged: error <= tolerance }, Number.isFinite(error) && { error });
    truncation.history = searches.flatMap(({ steps }) =>
      steps.map(({ settings: tried, ...found }) => ({ ...describe(tried), ...found })),
    );
    if (!truncation.converged) {
      const estimate = Number.isFinite(error) ? `about ${error.toPrecision(1)}` : 'unknown';
      onWarning(
        `no truncation good to ${tolerance.toExponential()} was found: with orders [${truncation.orders.join(', ')}]` +
          `${sloped ? ` and ${settings.slices} slices` : ''} the error is ${estimate}. State solver.orders to go further.`,
      );
    }
  }
  return { settings, truncation, response: searches.at(-1)?.response };
}
