import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ComputationError, InputError } from '../errors.js';
import { checkList } from '../linalg/input.js';
import { checkFit, fit, type FitOptions } from '../metrology/fit.js';
import type { FitResult } from '../metrology/fit-result.js';
import { readScenario, type Scenario } from './load.js';

/** One file's fit. One that `failed` has its `error` and no result. */
export type FittedFile = {
  file: string;
  status: 'converged' | 'not converged' | 'failed';
  error?: string;
} & Partial<FitResult>;

const naturally = new Intl.Collator('en', { numeric: true }).compare;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Reading it will say what is wrong.
    return false;
  }
}

/** Each path that is a file, and the files of each that is a folder, without hidden ones, die2 before die10. */
export function filesAt(paths: readonly string[], key: string): string[] {
  return paths.flatMap((path) => {
    let names: string[];
    try {
      if (!statSync(path).isDirectory()) return [path];
      names = readdirSync(path);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      throw new InputError(
        key,
        `cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file or folder' : message}`,
      );
    }
    const visible = names.filter((name) => !name.startsWith('.')).sort(naturally);
    return visible.map((name) => join(path, name)).filter((file) => !isFolder(file));
  });
}

export async function fitFiles(scenario: Scenario, files: string[], options: FitOptions): Promise<FittedFile[]> {
  if (files.length === 0) throw new InputError('', 'there are no files to fit');
  // A fault of the scenario is said once, and not for every file.
  checkFit(scenario.model, options);
  const results: FittedFile[] = [];
  for (const file of files) {
    const onWarning = (message: string): void => options.onWarning?.(`${file}: ${message}`);
    const onProgress: FitOptions['onProgress'] = ({ stage }) =>
      options.onProgress?.({
        stage: `file ${results.length + 1} of ${files.length}: ${stage}`,
        fraction: results.length / files.length,
      });
    try {
      const model = { ...scenario.model, measurements: scenario.readMeasurements(file) };
      const result = await fit(model, { ...options, onWarning, onProgress });
      results.push({ file, status: result.converged ? 'converged' : 'not converged', ...result });
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      results.push({ file, status: 'failed', error: error.message });
    }
  }
  return results;
}

/** Fits a scenario to each of some files, or to each file of a folder. One bad file does not stop the rest. */
export async function fitEach(
  scenario: string,
  paths: string | readonly string[],
  options: FitOptions = {},
): Promise<FittedFile[]> {
  if (typeof paths !== 'string') checkList(paths, 'paths');
  const files = filesAt([paths].flat(), 'paths').filter((file) => resolve(file) !== resolve(scenario));
  return fitFiles(readScenario(scenario), files, options);
}
