import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError } from '../../errors.js';

export interface Attribute {
  name: string;
  /** TF_AttrType. */
  type: number;
  value: number | boolean;
}

/** The native module of tfjs-node 4.22, a thin cover on TensorFlow's eager C API. */
export interface Binding {
  TF_Version: string;
  createTensor(shape: number[], dtype: number, values: Float32Array | Int32Array): number;
  deleteTensor(id: number): void;
  tensorDataSync(id: number): Float32Array;
  executeOp(
    name: string,
    attributes: Attribute[],
    inputs: number[],
    outputs: number,
  ): { id: number; shape: number[] }[];
  isUsingGpuDevice(): boolean;
}

export const GPU_PACKAGE = '@tensorflow/tfjs-node-gpu';
const CPU_PACKAGE = '@tensorflow/tfjs-node';

export interface Installed {
  binding: Binding;
  packageName: string;
}

/** Beside Littrow, or else in the working folder's project, for a command that was installed globally. */
function folderOf(packageName: string): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), 'index.js')]) {
    try {
      return dirname(createRequire(from).resolve(`${packageName}/package.json`));
    } catch {
      continue;
    }
  }
  return undefined;
}

/**
 * The binding uploads to the last card that it sees, while operations run on the first. So it is shown only the first.
 * CUDA reads the variable once, as the binding loads.
 */
function withOneCard<T>(loading: () => T): T {
  const visible = process.env.CUDA_VISIBLE_DEVICES;
  process.env.CUDA_VISIBLE_DEVICES = visible?.split(',')[0] ?? '0';
  try {
    return loading();
  } finally {
    if (visible === undefined) delete process.env.CUDA_VISIBLE_DEVICES;
    else process.env.CUDA_VISIBLE_DEVICES = visible;
  }
}

function load(packageName: string, folder: string): Binding {
  const built = join(folder, 'lib');
  const file = (existsSync(built) ? readdirSync(built) : [])
    .map((version) => join(built, version, 'tfjs_binding.node'))
    .findLast(existsSync);
  if (!file) throw new Error(`its install script has not run, or has failed; run npm rebuild ${packageName}`);
  // TensorFlow's notes on start-up would bury the result. What they say of a missing GPU is said by cuda.ts.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '2';
  // Or TensorFlow takes nearly all of the card's memory at once, and leaves none for another process.
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  return withOneCard(() => createRequire(import.meta.url)(file) as Binding);
}

let installed: Installed | undefined;

/**
 * Loads the native module without the package's JavaScript, which would take over TensorFlow.js, knows no complex128,
 * and calls util.isNullOrUndefined, which Node 23 removed.
 */
export function loadBinding(): Installed {
  if (installed) return installed;
  const faults: string[] = [];
  for (const packageName of [GPU_PACKAGE, CPU_PACKAGE]) {
    const folder = folderOf(packageName);
    try {
      if (folder) return (installed = { binding: load(packageName, folder), packageName });
    } catch (error) {
      faults.push(`${packageName} does not load: ${(error as Error).message.split('\n')[0]}`);
    }
  }
  const absent = `"tensorflow" needs a package that is not installed: npm install ${GPU_PACKAGE}, or ${CPU_PACKAGE} for the CPU`;
  throw new InputError('backend', faults.join('; ') || absent);
}
