import { respondFinite } from '../finite/response.js';
import { finiteBatches, finiteTruncation, isFiniteProblem } from '../finite/settings.js';
import { batchesOf } from '../rcwa/budget.js';
import type { Problem } from '../rcwa/problem.js';
import { respond, type Response } from '../rcwa/response.js';
import type { Settings } from '../rcwa/settings.js';
import { solveProblem } from '../rcwa/solve.js';
import { chooseTruncation } from '../rcwa/truncation.js';

// The steps of a solve, for a structure that is either periodic or finite.

export const responseOf = (problem: Problem, settings: Settings): Response =>
  isFiniteProblem(problem) ? respondFinite(problem, settings) : respond(problem, settings);

export const batchesFor: typeof batchesOf = (problem, size, derivative) =>
  isFiniteProblem(problem) ? finiteBatches(problem, size) : batchesOf(problem, size, derivative);

export const truncationFor: typeof chooseTruncation = (problem, options, need) =>
  isFiniteProblem(problem) ? finiteTruncation(problem, options) : chooseTruncation(problem, options, need);

export const solveEither: typeof solveProblem = (problem, options) => {
  if (!isFiniteProblem(problem)) return solveProblem(problem, options);
  const { settings, truncation } = finiteTruncation(problem, options);
  const onFraction = (fraction: number): void => options.onProgress?.({ stage: 'solving', fraction });
  return { response: respondFinite(problem, { ...settings, onFraction }), settings, truncation };
};
