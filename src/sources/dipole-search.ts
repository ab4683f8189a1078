import { ComputationError, InputError } from '../errors.js';
import { valueOf } from '../linalg/exact.js';
import { fits } from '../rcwa/budget.js';
import type { Harmonics } from '../rcwa/harmonics.js';
import type { Problem } from '../rcwa/problem.js';
import { changeBetween, refine, type Axis, type Quantity, type Steps } from '../rcwa/refinement.js';
import { ordersAxis, rectangle, type Ladder } from '../rcwa/search.js';
import type { Settings } from '../rcwa/settings.js';
import { cellsOf, inSteps, MOST_SAMPLES } from './zone.js';

// A dipole in a pattern has two truncations: its orders, and the span at which the samples of the zone repeat it.

/** What a dipole emits, and what of that goes up and down, for each moment. */
export type PowerValues = Record<'emitted' | 'up' | 'down', Float64Array>;

/** Errors count against the emitted power. */
export const quantityOf = ({ emitted, up, down }: PowerValues, tolerance = Infinity): Quantity => ({
  values: [...emitted, ...up, ...down],
  scales: [...emitted, ...emitted, ...emitted].map(Math.abs),
  tolerance,
});

/** A dipole at one wavelength. */
export interface DipoleSearch {
  point: Problem;
  /** All but its harmonics hold at every step. */
  settings: Settings;
  ladder: Pick<Ladder, 'given' | 'candidates' | 'spectra'>;
  span?: number;
  tolerance: number;
  powersAt(settings: Settings, span: number): PowerValues;
}

export interface FoundTruncation {
  settings: Settings;
  span: number;
  powers: PowerValues;
  /** The estimated errors, as fractions of the emitted power, from the orders and from the span. */
  errors: { orders: number; span: number };
  /** Whether what was searched for is within the tolerance. Absent if both were stated. */
  converged?: boolean;
}

/** Of samples × harmonics³, with the overhead of a sample as that of so many harmonics. */
const MOST_WORK = 2e10;
const OVERHEAD = 60;
const SPAN_GROWTH = Math.SQRT2;
/** In wavelengths. The third span, which is the first with an estimate, is twice this. */
const FIRST_SPAN = 5;

/** The cells along the axis that has the fewest. Spans that agree in it are no test of each other. */
const fewestCells = (point: Problem, span: number): number => Math.min(...cellsOf(point, span, true));

/** The next span that samples the zone differently, by a `factor` or a power of it. */
function nextSpan(point: Problem, span: number, factor: number): number {
  let next = span * factor;
  while (fewestCells(point, next) === fewestCells(point, span)) next *= factor;
  return next;
}

function samplesIn(point: Problem, { extent }: { extent: readonly number[] }, span: number): number {
  const [first, second] = cellsOf(point, span, true);
  // Along lines, the samples reach as far as the orders do across them.
  return first * (second && extent[1] ? second : (span * (2 * extent[0] + 1)) / valueOf(point.periods[0]));
}

/** Compares with a truncation whose size is `ratio` times this one's, for an error that falls as 1/size. */
const errorFrom = (powers: PowerValues, other: PowerValues, ratio: number): number =>
  changeBetween(quantityOf(other), quantityOf(powers)) / Math.abs(1 / ratio - 1);

/** The error of a stated span, from a coarser one or, below the coarsest, from a finer one. */
function errorOfSpan({ point, powersAt }: DipoleSearch, settings: Settings, span: number, powers: PowerValues): number {
  const other = nextSpan(point, span, fewestCells(point, span) > 2 ? 0.6 : 2);
  return errorFrom(powers, powersAt(settings, other), fewestCells(point, other) / fewestCells(point, span));
}

/** The same for stated orders. */
function errorOfOrders({ powersAt }: DipoleSearch, settings: Settings, span: number, powers: PowerValues): number {
  const { extent, orders, count } = settings.harmonics;
  const dimensions = extent.filter(Boolean).length;
  if (dimensions === 0) return 0;
  // The box inside a circle of harmonics has 0.7 of its radius.
  const factor = Math.max(...extent) < 3 ? 2 : orders.length < rectangle(extent).count ? 0.6 : 0.7;
  const harmonics = rectangle(extent.map((order) => Math.ceil(factor * order - 0.5))).list();
  return errorFrom(powers, powersAt({ ...settings, harmonics }, span), (harmonics.count / count) ** (1 / dimensions));
}

/** Searches for the orders and the span where they are not stated, and estimates their errors where they are. */
export function searchDipole(search: DipoleSearch): FoundTruncation {
  const { point, ladder, tolerance } = search;
  const candidates = ladder.given ? [ladder.given] : ladder.candidates;
  const lists: Harmonics[] = [];
  const listed = (step: number): Harmonics => (lists[step] ??= candidates[step].list());
  const spans = [search.span ?? inSteps(FIRST_SPAN * valueOf(point.points.wavelength))];
  const spanAt = (step: number): number => (spans[step] ??= nextSpan(point, spanAt(step - 1), SPAN_GROWTH));

  const spanAxis: Axis | false = search.span === undefined && {
    size: (step) => fewestCells(point, spanAt(step)),
    powers: [1, 1],
    first: 0,
  };
  const orders = !ladder.given && { ...ordersAxis(ladder, listed), first: 0 };
  const axes = [spanAxis, orders].filter((axis) => axis !== false);
  const read = (steps: Steps): number[] => [spanAxis ? steps[0] : 0, orders ? steps.at(-1)! : 0];
  const solved = new Map<string, Pick<FoundTruncation, 'settings' | 'span' | 'powers'>>();
  const solve = (steps: Steps): Pick<FoundTruncation, 'settings' | 'span' | 'powers'> => {
    const [settings, span] = [{ ...search.settings, harmonics: listed(read(steps)[1]) }, spanAt(read(steps)[0])];
    if (!solved.has(steps.join()))
      solved.set(steps.join(), { settings, span, powers: search.powersAt(settings, span) });
    return solved.get(steps.join())!;
  };

  function allows(steps: Steps): boolean {
    const [span, harmonics] = [spanAt(read(steps)[0]), candidates[read(steps)[1]]];
    if (!harmonics || !fits(point, { ...search.settings, harmonics }, { derivative: true, allPoints: false }))
      return false;
    const samples = samplesIn(point, harmonics, span);
    return samples <= MOST_SAMPLES / 2 && samples * (harmonics.count + OVERHEAD) ** 3 <= MOST_WORK;
  }

  const sample = (steps: Steps): { power: Quantity }[] => [{ power: quantityOf(solve(steps).powers, tolerance) }];
  const found = axes.length ? refine({ axes, pointCount: 1, allows, sample }) : undefined;
  const { settings, span, powers } = solve(found?.steps ?? []);
  const searched = (axis: Axis): number => found!.errorsByAxis[axes.indexOf(axis)].power;
  const stated = (errorOf: typeof errorOfSpan): number => {
    try {
      return errorOf(search, settings, span, powers);
    } catch (error) {
      // The truncation to compare with may be singular or too large, though the stated one is not.
      if (error instanceof ComputationError || error instanceof InputError) return Infinity;
      throw error;
    }
  };
  const errors = {
    span: spanAxis ? searched(spanAxis) : stated(errorOfSpan),
    orders: orders ? searched(orders) : stated(errorOfOrders),
  };
  return { settings, span, powers, errors, converged: found && found.unsettled.length === 0 };
}
