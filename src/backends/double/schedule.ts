import { kernelSet, loadedKernels, platform } from '../selection.js';
import { runLoop, type Job } from './batch-loops.js';
import { plainRuns, type Runs } from './runs.js';

/** Roughly what one batch member costs. */
export interface Cost {
  /** Floating-point operations in the kernel set. */
  flops?: number;
  /** Doubles read or written. */
  doubles: number;
}

// Handing out a job takes a few microseconds.
const WORTH_SHARING_NANOSECONDS = 15_000;
// From a complex product of about 230 × 230, a library's own threads gain more than their spinning costs afterwards.
const THREADED_BY_LIBRARY_FLOPS = 1e8;
const LEAST_PART_NANOSECONDS = 8000;

// A library's threads spin for about this long after their work, and would take the cores from the team's.
const LIBRARY_SPIN_MILLISECONDS = 100;
// A batch this long is shared out even then.
const LONG_BATCH = 8;

let libraryBusyUntil = 0;

const nanosecondsOf = ({ flops = 0, doubles }: Cost): number => flops / 30 + doubles / 4;

const isForLibrary = ({ flops = 0 }: Cost): boolean =>
  flops >= THREADED_BY_LIBRARY_FLOPS && loadedKernels().threads !== undefined;

/** Into how many parts to cut each member, so that a short batch still gives every thread its share. */
export function partsFor(members: number, cost: Cost): number {
  const threads = platform.team()?.size ?? 1;
  if (members >= 2 * threads || members % threads === 0 || isForLibrary(cost)) return 1;
  return Math.max(1, Math.min(threads, Math.floor(nanosecondsOf(cost) / LEAST_PART_NANOSECONDS)));
}

/**
 * Runs a job on the library's threads, on the team's, or on this one; never on two pools at once.
 * Returns false if a member has no result.
 */
export function runJob(job: Job, members: number, cost: Cost): boolean {
  const loaded = cost.flops ? loadedKernels() : undefined;
  const forLibrary = isForLibrary(cost);
  loaded?.threads?.use(forLibrary);
  const nanoseconds = members * nanosecondsOf(cost);
  const crowded = !loaded && members < LONG_BATCH && performance.now() < libraryBusyUntil;
  const shareable =
    job.units > 1 && nanoseconds > WORTH_SHARING_NANOSECONDS && !forLibrary && !crowded && (!loaded || loaded.source);
  const team = platform.team();
  if (forLibrary) team?.rest();
  // A job that the team cannot do, or that fails there, is done again here, where its error can be thrown.
  const done =
    (job.operands.every(({ data }) => team?.holds(data)) && team!.run(job, shareable ? nanoseconds : 0, loaded)) ||
    runLoop(job, 0, job.units, { kernels: kernelSet, runs: plainRuns });
  if (forLibrary) libraryBusyUntil = performance.now() + LIBRARY_SPIN_MILLISECONDS;
  return done;
}

/** The fastest loops that can reach these arrays. */
export function runsFor(...arrays: Float64Array[]): Runs {
  const team = platform.team();
  return team && arrays.every((array) => team.holds(array)) ? team.runs : plainRuns;
}
