import type { Structure } from '../geometry/structure.js';
import { isRecording, refuseHigherDerivatives } from '../linalg/tape.js';
import { scoped } from '../linalg/tree.js';
import type { Light } from './light.js';
import { readProblem, type Problem } from './problem.js';
import { respond, type Response } from './response.js';
import { deviceUse } from './rounding.js';
import { checkOptions, warnOnce, type Listeners, type Settings, type SolverOptions } from './settings.js';
import { solutionOf, type Solution } from './solution.js';
import { chooseTruncation, type Truncation } from './truncation.js';

export function solveProblem(
  problem: Problem,
  options: SolverOptions & Listeners,
  choose = chooseTruncation,
): { response: Response; settings: Settings; truncation: Truncation } {
  const recording = isRecording();
  const purpose = { derivative: recording, allPoints: recording, withoutDeviceUse: true };
  const { settings, truncation, response: found } = choose(problem, options, purpose);
  const solveAfresh = (): Response => {
    settings.used.clear();
    const onFraction = (fraction: number): void => options.onProgress?.({ stage: 'solving', fraction });
    return respond(problem, { ...settings, onFraction });
  };
  const response = found && !recording ? found : solveAfresh();
  if (settings.device) truncation.device = deviceUse(problem, settings, options.onWarning ?? warnOnce, response);
  return { response, settings, truncation };
}

/** Diffracts `light` from `structure`. Any number in either may be a tensor, and results carry its gradient. */
export function solve(structure: Structure, light: Light, options: SolverOptions & Listeners = {}): Solution {
  refuseHigherDerivatives(1);
  checkOptions(options, ['onWarning', 'onProgress']);
  return scoped(() => {
    const problem = readProblem(structure, light);
    const { response, settings, truncation } = solveProblem(problem, options);
    return solutionOf(problem, response, settings, truncation);
  });
}
