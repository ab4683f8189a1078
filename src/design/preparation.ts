import { InputError } from '../errors.js';
import { checkKeys } from '../linalg/input.js';
import { collectingWarnings, type Model } from '../metrology/model.js';
import type { Listeners } from '../rcwa/settings.js';
import { holding } from '../rcwa/truncation.js';
import { Journal, type Checkpoint, type Outcome } from './journal.js';
import { Rater } from './rating.js';
import { Run, statesTruncation } from './run.js';
import { spaceOf, type Space } from './space.js';
import { readSchedule, type DesignModel, type DesignSettings, type Schedule } from './specification.js';

export interface DesignOptions extends DesignSettings, Listeners {
  /** Called after every solve with all that is needed to go on from there. */
  onCheckpoint?(checkpoint: Checkpoint): void | Promise<void>;
  resume?: Checkpoint;
}

interface Preparation extends Pick<ReturnType<typeof collectingWarnings>, 'warnings' | 'onWarning'> {
  schedule: Schedule;
  space: Space;
  rater: Rater;
  journal: Journal;
  run: Run;
  /** The stages of start k up to `screen`; nothing if it is no valid structure. */
  screenStart(k: number): Promise<Outcome[] | undefined>;
}

/** Checks a design and its checkpoint, at the cost of one solve. */
export function prepare(model: DesignModel, options: DesignOptions): Preparation {
  checkKeys(options, '', ['optimizer', 'seed', 'starts', 'onCheckpoint', 'resume', 'onWarning', 'onProgress']);
  const schedule = readSchedule(model?.design, options);
  const { seed, starts, screen, stages } = schedule;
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
  const screenStart: Preparation['screenStart'] = async (k) => {
    const start = k ? run.randomStart(seed + k) : first;
    return start && run.descend(start, 0, screen, starts > 1 ? `start ${k + 1}/${starts}, ` : '');
  };
  return { schedule, space, rater, journal, run, screenStart, warnings, onWarning };
}

export type ScreenedStart = { checkpoint: Checkpoint };

/** One start on its own. The tasks of all starts' checkpoints, one after the other, make a checkpoint of the design. */
export async function screenAlone(model: Model, options: DesignOptions, k: number): Promise<ScreenedStart> {
  const { screenStart, journal } = prepare(model as DesignModel, options);
  await screenStart(k);
  return { checkpoint: journal.checkpoint };
}
