import { installNodePlatform } from '../backends/node-platform.js';
import { useBackend, type Backend } from '../backends/selection.js';
import type { FitOptions } from '../metrology/fit.js';
import type { Model } from '../metrology/model.js';
import type { Listeners } from '../rcwa/settings.js';
import { checkRequest, type Request } from '../report/plot/request.js';
import { printable } from '../report/table.js';
import { convergenceText, fitText, materialsText, resultsText, sensitivityText, sourceText } from '../report/text.js';
import { progressBar } from './progress.js';

// Each command imports what it needs when it runs, which keeps start-up short.

export interface Flags extends Pick<FitOptions, 'optimizer' | 'maxIterations'> {
  json?: boolean;
  backend?: Backend;
  byOrder?: boolean;
  shortcuts?: boolean;
  tolerance?: number;
}

/** The version of the JSON that the commands print. */
const OUTPUT_VERSION = 1;

installNodePlatform();

function format<Result extends object>(result: Result, flags: Flags, asText: (result: Result) => string): string {
  return `${flags.json ? JSON.stringify({ version: OUTPUT_VERSION, ...result }) : asText(result)}\n`;
}

function print<Result extends object>(result: Result, flags: Flags, asText: (result: Result) => string): void {
  process.stdout.write(format(result, flags, asText));
}

async function onScenario<Result>(
  file: string,
  flags: Flags,
  measurements: boolean,
  work: (model: Model, listeners: Listeners) => Promise<Result>,
): Promise<Result> {
  const { loadScenario } = await import('../scenario/load.js');
  const model = await loadScenario(file, { measurements });
  if (flags.shortcuts === false) model.solver = { ...model.solver, shortcuts: false };
  if (flags.backend) useBackend(flags.backend);
  const bar = progressBar();
  const onWarning = (message: string): void => {
    bar.clear();
    process.stderr.write(`littrow: warning: ${printable(message)}\n`);
  };
  try {
    return await work(model, { onWarning, onProgress: bar.update });
  } finally {
    bar.clear();
  }
}

async function solveOrDifferentiate(file: string, flags: Flags, sensitivity: boolean): Promise<void> {
  const byOrder = flags.byOrder ?? false;
  const work = async (model: Model, listeners: Listeners): Promise<string> => {
    if (model.source) {
      const { radiate } = await import('../metrology/radiation.js');
      return format(await radiate(model, { ...listeners, sensitivity }), flags, sourceText);
    }
    const plane = await import('../metrology/results.js');
    return sensitivity
      ? format(await plane.sensitivity(model, listeners), flags, (results) => sensitivityText(results, byOrder))
      : format(await plane.simulate(model, listeners), flags, (results) => resultsText(results, byOrder));
  };
  process.stdout.write(await onScenario(file, flags, false, work));
}

export const solve = (file: string, flags: Flags): Promise<void> => solveOrDifferentiate(file, flags, false);
export const sensitivity = (file: string, flags: Flags): Promise<void> => solveOrDifferentiate(file, flags, true);

export async function converge(file: string, flags: Flags): Promise<void> {
  const { converge } = await import('../metrology/convergence.js');
  const { tolerance } = flags;
  const result = await onScenario(file, flags, false, (model, listeners) =>
    converge(model, { ...listeners, tolerance }),
  );
  print(result, flags, convergenceText);
  if (result.truncation.converged === false) process.exitCode = 1;
}

export async function plot(file: string, flags: Flags & Request & { out: string }): Promise<void> {
  const { checkDestination, draw, save } = await import('./plot.js');
  checkRequest(flags);
  checkDestination(flags.out);
  const picture = await onScenario(file, flags, false, (model, listeners) => draw(file, model, flags, listeners));
  await save(picture, file, flags.out);
}

export async function materials(flags: Flags): Promise<void> {
  const { builtInMaterials } = await import('../materials/built-in.js');
  print({ materials: builtInMaterials() }, flags, materialsText);
}

export async function fit(file: string, flags: Flags): Promise<void> {
  const { fit } = await import('../metrology/fit.js');
  const { optimizer, maxIterations } = flags;
  const result = await onScenario(file, flags, true, (model, listeners) =>
    fit(model, { ...listeners, optimizer, maxIterations }),
  );
  print(result, flags, fitText);
  if (!result.converged) {
    process.stderr.write(`littrow: ${printable(file)}: the fit did not converge: ${result.reason}\n`);
    process.exitCode = 1;
  }
}

export async function doctor(flags: Flags): Promise<void> {
  const { diagnose, diagnosisText } = await import('./doctor.js');
  const diagnosis = diagnose(() => flags.backend && useBackend(flags.backend));
  print(diagnosis, flags, diagnosisText);
  if (diagnosis.problem) process.exitCode = 1;
}
