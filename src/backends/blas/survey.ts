import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from '../../errors.js';
import { addressRoom, isUnguarded, threadsThatFit } from '../address-space.js';
import { platform, type LoadedKernels } from '../selection.js';
import { selfTest } from '../self-test.js';
import { findLibraries } from './discovery.js';
import { openLibrary, type BlasLibrary } from './library.js';

/** A library's trial: its speed, or why it cannot be used. The path `wasm` stands for the embedded kernels. */
export interface Trial {
  path: string;
  description?: string;
  gflops?: number;
  failure?: string;
}

const cacheFile = (): string =>
  join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'littrow', 'kernels-v2.json');

/** Everything that a trial's outcome depends on. */
function cacheKey(path: string): string {
  const file = statSync(path, { throwIfNoEntry: false });
  return [path, file?.size, file?.mtimeMs, cpus()[0]?.model, process.env.OPENBLAS_CORETYPE].join('|');
}

function readCache(): Record<string, Trial | undefined> {
  try {
    return { ...JSON.parse(readFileSync(cacheFile(), 'utf8')) };
  } catch {
    return {};
  }
}

function writeCache(cache: object): void {
  try {
    const draft = `${cacheFile()}.${process.pid}`;
    mkdirSync(dirname(draft), { recursive: true });
    writeFileSync(draft, JSON.stringify(cache));
    renameSync(draft, cacheFile());
  } catch {
    // Without a cache the trials are simply run again next time.
  }
}

function runTrial(path: string): Trial {
  const probe = createRequire(import.meta.url).resolve('#src/backends/blas/probe.js');
  const run = spawnSync(process.execPath, [probe, path], { encoding: 'utf8', timeout: 30_000 });
  const report = run.stdout?.trim().split('\n').at(-1);
  if (run.status === 0 && report?.startsWith('{')) return { path, ...JSON.parse(report) };
  return { path, failure: `its self-test stopped with ${run.error?.message ?? run.signal ?? `status ${run.status}`}` };
}

/** Tries every library found and the embedded kernels, fastest first. Passed trials are remembered unless `fresh`. */
export function survey({ fresh = false } = {}): Trial[] {
  // OpenBLAS reserves a buffer for each of its threads as it loads, in a trial and in this process.
  if (threadsThatFit()) process.env.OPENBLAS_NUM_THREADS ??= String(platform.threadLimit());
  const cache = readCache();
  let changed = false;
  const trials = [...findLibraries(), 'wasm'].map((path) => {
    const remembered = cache[cacheKey(path)];
    if (remembered?.gflops && !fresh) return remembered;
    const trial = runTrial(path);
    changed ||= Boolean(trial.gflops ?? remembered);
    cache[cacheKey(path)] = trial.gflops ? trial : undefined;
    return trial;
  });
  if (changed) writeCache(cache);
  return trials.sort((a, b) => (b.gflops ?? 0) - (a.gflops ?? 0));
}

const opened = new Map<string, LoadedKernels>();

function switchable({ count, set }: NonNullable<BlasLibrary['threads']>): LoadedKernels['threads'] {
  const most = platform.threadLimit() ?? Math.min(count, platform.cores());
  let current = most;
  set(most);
  const use = (all: boolean): void => {
    if (current !== (all ? most : 1)) set((current = all ? most : 1));
  };
  return most > 1 ? { use } : undefined;
}

function open(path: string): LoadedKernels {
  let library = opened.get(path);
  if (!library) {
    const { description, kernels, threads, concurrent } = openLibrary(path);
    selfTest(kernels, 24);
    library = {
      name: 'blas',
      description,
      kernels,
      source: concurrent ? path : undefined,
      threads: threads && switchable(threads),
    };
    opened.set(path, library);
  }
  return library;
}

/** The fastest library that passes its self-test; see `platform.loadBlas`. */
export function loadBlas(required: boolean): LoadedKernels | undefined {
  // A library that the user named is never passed over in silence.
  const insist = required || Boolean(process.env.LITTROW_BLAS);
  if (!insist && findLibraries().length === 0) return undefined;
  const failures: string[] = [];
  const trials = survey();
  // However fast WebAssembly was in its trial, its guard pages may not fit now.
  if (addressRoom() < Infinity && !isUnguarded()) trials.sort((a, b) => +(a.path === 'wasm') - +(b.path === 'wasm'));
  for (const { path, failure } of trials) {
    if (path === 'wasm') {
      if (insist) continue;
      return undefined;
    }
    try {
      if (!failure) return open(path);
      failures.push(`${path}: ${failure}`);
    } catch (error) {
      failures.push(`${path}: ${(error as Error).message}`);
    }
  }
  const cause = failures.length ? failures.join('; ') : 'none was found';
  const key = process.env.LITTROW_BLAS ? 'LITTROW_BLAS' : 'backend';
  throw new InputError(key, `no BLAS library can be used (${cause}). "littrow doctor" says how to get one`);
}
