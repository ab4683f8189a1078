import { dithered, type DeviceInfo } from '../backends/device/device.js';
import { deviceChoice } from '../backends/selection.js';
import { valuesOf } from '../linalg/exact.js';
import { unrecorded } from '../linalg/tape.js';
import { scoped } from '../linalg/tree.js';
import { atPoints, countPoints, type Problem } from './problem.js';
import { changesBetween } from './refinement.js';
import { respond, type Response } from './response.js';
import type { Settings } from './settings.js';

/** The device that did a solve's matrix work. */
export interface DeviceUse extends DeviceInfo {
  /** In single precision, the estimated error of any efficiency. */
  roundingError?: number;
}

const MOST_POINTS = 8;
// The two solves can agree by chance, and some of their rounding is the same.
const SAFETY = 3;
const LARGEST_HARMLESS = 1e-4;

/** Solves a few points again, with every input moved by a rounding, and sees how far the efficiencies follow. */
function roundingError(problem: Problem, settings: Settings, known?: Response): number {
  const count = countPoints(problem);
  const spread = Math.min(count, MOST_POINTS);
  const points = Array.from({ length: spread }, (_, k) => Math.round((k * (count - 1)) / Math.max(spread - 1, 1)));
  const [first, second] = [settings.device!, dithered(settings.device!)].map((device, k) =>
    scoped(() => {
      const { R, T } =
        known && k === 0
          ? atPoints({ R: known.R, T: known.T }, count, points)
          : respond(atPoints(problem, count, points), { ...settings, device, used: new Set(), onFraction: undefined });
      return { harmonics: settings.harmonics, points, R: valuesOf(R), T: valuesOf(T) };
    }),
  );
  return SAFETY * Math.max(2 ** -24, ...changesBetween(first, second));
}

/** Names the device, and warns if its precision is too low. A `response` at these settings saves a solve. */
export function deviceUse(
  problem: Problem,
  settings: Settings,
  onWarning: (message: string) => void,
  response?: Response,
): DeviceUse {
  const { info } = settings.device!;
  if (info.precision === 'double' || deviceChoice()?.checkRounding === false) return { ...info };
  const error = unrecorded(() => roundingError(problem, settings, response));
  if (error > LARGEST_HARMLESS)
    onWarning(
      `in single precision the efficiencies may be off by ${error.toExponential(0)} at ${settings.harmonics.count} ` +
        'harmonics. Rounding grows with the orders; use double precision.',
    );
  return { ...info, roundingError: error };
}
