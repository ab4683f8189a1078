import { availableParallelism, totalmem } from 'node:os';
import { survey, type Trial } from '../backends/blas/survey.js';
import { measureDevice } from '../backends/device/self-test.js';
import { currentBackend, deviceChoice, kernelSet, platform, type BackendInfo } from '../backends/selection.js';
import { measureSpeed } from '../backends/self-test.js';
import { InputError } from '../errors.js';
import { table } from '../report/table.js';

export interface Diagnosis {
  /** Absent if the backend that was asked for cannot be had; `problem` then says why. */
  backend?: BackendInfo & { gflops: number };
  problem?: string;
  trials: Trial[];
  advice: string[];
  node: string;
  cores: number;
  memoryBytes: number;
}

const INSTALL: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'sudo apt install libopenblas0 (Debian, Ubuntu) or sudo dnf install openblas-threads (Fedora)',
  darwin: 'brew install openblas',
};

function adviceFor(trials: Trial[], inUse?: BackendInfo): string[] {
  const usable = trials.some(({ path, gflops }) => path !== 'wasm' && gflops);
  const ways = [
    ...(trials.some(({ failure }) => failure?.includes('koffi'))
      ? ['npm install koffi, which loads the libraries']
      : []),
    ...(usable ? [] : [INSTALL[process.platform] ?? []].flat()),
    'pip install --upgrade scipy-openblas32, which has a current OpenBLAS for any system',
    'or set LITTROW_BLAS to the path of any library that has BLAS and LAPACK, such as MKL',
  ].map((way) => `  ${way}`);
  if (!usable) return ['A native BLAS is several times faster. To get one:', ...ways];
  if (inUse?.name === 'wasm' && trials[0].path !== 'wasm')
    return ['A faster library is there: leave out --backend and LITTROW_BACKEND.'];
  return ['This is the fastest found. A newer library may know your processor better:', ...ways];
}

/** `select` chooses the backend, after every library has been tried afresh. */
export function diagnose(select: () => void): Diagnosis {
  const trials = survey({ fresh: true });
  const machine = { node: process.version, cores: platform.cores(), memoryBytes: platform.memoryBytes() };
  try {
    select();
    const choice = deviceChoice();
    const gflops = choice ? measureDevice(choice.device, 500, 200) : measureSpeed(kernelSet(), 500, 200);
    const backend = { ...currentBackend(), gflops };
    const advice = choice ? [choice.caution ?? []].flat() : adviceFor(trials, backend);
    return { backend, trials, advice, ...machine };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { problem: error.message, trials, advice: adviceFor(trials), ...machine };
  }
}

export function diagnosisText({ backend, problem, trials, advice, node, cores, memoryBytes }: Diagnosis): string {
  const rows = trials.map(({ path, description, gflops, failure }) => [
    gflops?.toFixed(0) ?? '-',
    path === 'wasm' ? 'embedded WebAssembly SIMD, on one thread' : (description ?? path),
    failure ?? 'passed',
  ]);
  return [
    `Node ${node}, ${cores} cores, ${(memoryBytes / 1e9).toFixed(1)} GB of memory`,
    ...(cores < availableParallelism() || memoryBytes < totalmem()
      ? [
          `That is what this process is allowed, of ${availableParallelism()} cores and ${(totalmem() / 1e9).toFixed(1)} GB.`,
        ]
      : []),
    backend ? `In use: ${backend.name}, ${backend.description}` : `In use: nothing. ${problem}`,
    ...(backend ? [`Speed:  ${backend.gflops.toFixed(0)} GFLOPS on a complex product of size 500`] : []),
    '',
    table(['GFLOPS', 'kernels tried, at size 300', 'self-test'], rows, [1, 2]),
    '',
    ...advice,
  ].join('\n');
}
