import { InputError } from '../errors.js';
import { checkKeys } from '../linalg/input.js';
import { collectingWarnings, type Model } from '../metrology/model.js';
import type { Listeners, SolverOptions } from '../rcwa/settings.js';
import { holding, type Truncation } from '../rcwa/truncation.js';
import { Journal, type Checkpoint, type Outcome } from './journal.js';
import { Rater } from './rating.js';
import { valuesAt, type DesignResult } from './result.js';
import { replacing, Run, statesTruncation } from './run.js';
import { spaceOf, type Space } from './space.js';
import { readSchedule, type Design, type DesignModel, type DesignSettings } from './specification.js';

export interface DesignOptions extends DesignSettings, Listeners {
  /** Called after every solve with all that is needed to go on from there. */
  onCheckpoint?(checkpoint: Checkpoint): void | Promise<void>;
  resume?: Checkpoint;
}

function twiceAsFine({ orders: [m, n], harmonics, slices }: Truncation): SolverOptions {
  const growth = m && n ? Math.SQRT2 : 2;
  const isBox = harmonics === (2 * m + 1) * (2 * n + 1);
  const orders = [m, n].map((order) => order && Math.ceil(growth * (order + 0.5) - 0.5)) as [number, number];
  return { ...(isBox ? { orders } : { harmonics: 2 * harmonics }), slices: slices && 2 * slices };
}

// A change of the objective by this share, or of an efficiency by a point, shows a truncation that was too coarse.
const UNSETTLED = 0.01;

function cautionsOn(
  { objective, optimized, patterns, parameters }: DesignResult,
  { grids, variables }: Space,
): string[] {
  const moved = Math.abs(objective - optimized.objective) > UNSETTLED * Math.max(1, Math.abs(objective));
  return [
    ...(moved
      ? [
          `the objective went from ${optimized.objective.toPrecision(4)} to ${objective.toPrecision(4)} on the finer solve, so it may move further. Optimise with more harmonics.`,
        ]
      : []),
    ...grids.flatMap(({ name, sizes }) =>
      (['gap', 'width'] as const).flatMap((part, phase) =>
        patterns[name][part].pixels < sizes[phase]
          ? [
              `the least ${part} of ${name} is ${patterns[name][part].pixels} pixels, and not ${sizes[phase]}; its fixed regions leave no room.`,
            ]
          : [],
      ),
    ),
    ...variables.flatMap(({ name, min, max }) =>
      [min, max].includes(parameters[name]) ? [`${name} ended on its bound ${parameters[name]}.`] : [],
    ),
  ];
}

/** Optimises a model's patterns, arrays and bounded parameters, and ends in binary patterns of the least sizes. */
export async function design(stated: Model & { design?: Design }, options: DesignOptions = {}): Promise<DesignResult> {
  const model = stated as DesignModel;
  checkKeys(options, '', ['optimizer', 'seed', 'starts', 'onCheckpoint', 'resume', 'onWarning', 'onProgress']);
  const schedule = readSchedule(model?.design, options);
  const { optimizer, seed, starts, screen, stages } = schedule;
  const space = spaceOf(model);
  const { warnings, onWarning } = collectingWarnings(options);
  const rater = new Rater(model, space, { onWarning });
  const first = space.startAt(seed, true);
  if (space.grids.length > 0 && !statesTruncation(model.solver))
    throw new InputError(
      'solver',
      'state orders or harmonics, since a grey start does not show how many a pattern needs',
    );
  const probe = rater.judge(
    first,
    rater.densitiesAt(first, stages[0].beta).flatMap((density) => [...density]),
    model.solver ?? {},
  );
  const solver = probe.truncation.history ? holding(model.solver, probe.truncation) : (model.solver ?? {});
  const settings = JSON.stringify(
    [schedule, solver, model.parameters, { ...model.design, ...schedule, verify: undefined }],
    (name, part) => (name === 'network' ? undefined : part),
  );
  const journal = new Journal({ settings, probe: probe.objective }, options.resume, options.onCheckpoint);
  const run = new Run({ space, rater, journal, schedule, solver }, options.onProgress);

  const tried: { seed: number; outcomes: Outcome[] }[] = [];
  for (let k = 0; k < starts; k++) {
    const start = k ? run.randomStart(seed + k) : first;
    if (start)
      tried.push({
        seed: seed + k,
        outcomes: await run.descend(start, 0, screen, starts > 1 ? `start ${k + 1}/${starts}, ` : ''),
      });
    else onWarning(`start ${k + 1} is no valid structure, and was left out.`);
  }
  const best = tried.reduce((a, b) => (b.outcomes.at(-1)!.loss < a.outcomes.at(-1)!.loss ? b : a));
  const outcomes = [...best.outcomes, ...(await run.descend(best.outcomes.at(-1)!.x, screen, stages.length, ''))];
  const { x } = outcomes.at(-1)!;
  space.load(x);
  const polished = space.grids.length ? await run.binarize(x) : undefined;

  options.onProgress?.({ stage: 'solving the result more finely', fraction: 1 });
  const [pixels, last] = [polished?.x ?? [], run.solverIn(polished ? schedule.polish : stages.at(-1)!)];
  const { objective, truncation } = rater.judge(x, pixels, last);
  const { verify } = model.design;
  const result: DesignResult = {
    ...rater.judge(x, pixels, replacing(last, verify ?? twiceAsFine(truncation)), !verify),
    optimized: { objective, truncation },
    ...valuesAt(model, space, x, pixels),
    history: [...outcomes, ...(polished ? [polished] : [])].map(({ history }, k) => ({
      stage: k < stages.length ? `stage ${k + 1}` : 'polish',
      objectives: history,
    })),
    starts: tried.map((each) => ({ seed: each.seed, objective: each.outcomes.at(-1)!.history.at(-1)! })),
    settings: { optimizer, seed, starts },
    warnings,
  };
  cautionsOn(result, space).forEach(onWarning);
  return result;
}
