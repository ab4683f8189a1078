import { InputError } from '../errors.js';
import { describeDevice, PRECISIONS, type Device, type DeviceInfo, type Precision } from './device/device.js';
import { testDevice } from './device/self-test.js';
import type { Job } from './double/batch-loops.js';
import type { Runs } from './double/runs.js';
import type { KernelSet } from './kernel-set.js';
import { selfTest } from './self-test.js';
import { createWasmKernels } from './wasm/kernels.js';

export const NODE_BACKENDS = ['auto', 'blas', 'wasm', 'tensorflow'] as const;
const BROWSER_BACKENDS = ['webgl', 'webgpu'] as const;
const BACKENDS = [...NODE_BACKENDS, ...BROWSER_BACKENDS];
export const DEVICES = ['gpu', 'cpu'] as const;

/** Which kernels do the matrix work. `auto` takes the fastest set on the CPU that passes its self-test. */
export type Backend = (typeof BACKENDS)[number];
type BrowserBackend = (typeof BROWSER_BACKENDS)[number];

export interface BackendOptions {
  /** `tensorflow` has both, and is double by default. `webgl` and `webgpu` are single, and the others double. */
  precision?: Precision;
  /** Makes any other kind an error. Without it a GPU is taken if there is one, and a warning says why not. */
  device?: (typeof DEVICES)[number];
  /** `false` saves the second solve by which single precision estimates its error. */
  checkRounding?: boolean;
}

export interface BackendInfo {
  name: Exclude<Backend, 'auto'>;
  description: string;
  /** Absent for `blas` and `wasm`. */
  device?: DeviceInfo;
}

export interface Opened {
  device: Device;
  /** Where work goes on in double precision; the CPU, if absent. */
  double?: Device;
  /** For the user, if the device is not what they would expect. */
  caution?: string;
}

export interface LoadedKernels extends BackendInfo {
  kernels: KernelSet;
  /** What another thread loads to get the same kernels; absent if they must not be called from two threads. */
  source?: string;
  /** For a library with threads of its own: lets it use them, or holds it to one. */
  threads?: { use(all: boolean): void };
}

/** Threads, and the memory that they share. */
export interface Team {
  /** Counting this thread. */
  size: number;
  runs: Runs;
  /** An array in the shared memory, if there is room. */
  take(length: number): Float64Array | undefined;
  give(array: Float64Array): void;
  holds(array: Float64Array): boolean;
  /** Runs a job whose operands it holds; on this thread alone if `sharedNanoseconds` is 0. False if it was not done. */
  run(job: Job, sharedNanoseconds: number, loaded?: LoadedKernels): boolean;
  /** Gives up the cores until the next shared job. */
  rest(): void;
}

/** What the platform offers. The defaults hold in a browser; the Node entry point replaces them. */
export const platform = {
  /** The fastest BLAS. Unless it is `required`, none is returned if there is none or WebAssembly is faster. */
  loadBlas(required: boolean): LoadedKernels | undefined {
    if (required) throw new InputError('backend', '"blas" needs Node; use "wasm"');
    return undefined;
  },
  /** The cores that this process may use. */
  cores: (): number => 1,
  /** For a thread of a pool: its part of the memory, and a claim on more, which throws if other threads must first make room. */
  memoryShare: undefined as { bytes: number; claim(bytes: number): void } | undefined,
  openTensorflow: undefined as ((precision: Precision, wanted: BackendOptions['device']) => Opened) | undefined,
  team: (): Team | undefined => undefined,
  reservesSparingly: (): boolean => false,
  threadLimit: (): number | undefined => undefined,
  defaultBackend: (): string => 'auto',
  memoryBytes: (): number => 2 ** 32,
  heapBytes: (): number => 2 ** 32,
};

let requested: Backend | undefined;
let active: LoadedKernels | undefined;
let wasm: LoadedKernels | undefined;
let chosen: (Opened & Pick<BackendOptions, 'checkRounding'>) | undefined;
let opening = 0;
let requestedOptions: BackendOptions = {};

function loadWasm(): LoadedKernels {
  if (!wasm) {
    const kernels = createWasmKernels(platform.reservesSparingly());
    selfTest(kernels, 12);
    wasm = { name: 'wasm', description: 'embedded WebAssembly SIMD', kernels, source: 'wasm' };
  }
  return wasm;
}

function checkRequest(backend: string, options: BackendOptions): void {
  const choices = { precision: PRECISIONS, device: DEVICES, checkRounding: [true, false] };
  const check = (key: string, value: unknown, allowed: readonly unknown[]): void => {
    if (!allowed.includes(value)) throw new InputError(key, `"${value}" is not one of ${allowed.join(', ')}`);
  };
  check('backend', backend, BACKENDS);
  for (const [key, value] of Object.entries(options)) {
    check('options', key, Object.keys(choices));
    if (value !== undefined) check(key, value, choices[key as keyof typeof choices]);
  }
  if (backend === 'tensorflow') return;
  if (options.precision === (isForBrowser(backend) ? 'double' : 'single'))
    throw new InputError('precision', `"${backend}" has no ${options.precision} precision; "tensorflow" has both`);
  if (options.device === 'gpu' && !isForBrowser(backend))
    throw new InputError('device', `"${backend}" runs on the CPU; a GPU needs the backend "tensorflow"`);
}

const isForBrowser = (backend: string): backend is BrowserBackend =>
  BROWSER_BACKENDS.includes(backend as BrowserBackend);

/** Beside a device, these do the little that stays on the CPU. */
function load(backend: string): LoadedKernels {
  checkRequest(backend, {});
  return (backend === 'wasm' ? undefined : platform.loadBlas(backend === 'blas')) ?? loadWasm();
}

// Loaded on first use: films need no kernel set.
export const loadedKernels = (): LoadedKernels => (active ??= load(requested ?? platform.defaultBackend()));

export const kernelSet = (): KernelSet => loadedKernels().kernels;

function choose(backend: Backend, options: BackendOptions, opened?: Opened): void {
  if (opened) testDevice(opened.device);
  active = backend === 'auto' || opened ? undefined : load(backend);
  [requested, requestedOptions] = [backend, options];
  chosen = opened && { ...opened, checkRounding: options.checkRounding };
}

async function openInBrowser(backend: BrowserBackend, options: BackendOptions): Promise<void> {
  opening++;
  try {
    choose(backend, options, await (await import('./shaders/open.js')).openShaders(backend, options.device));
  } finally {
    opening--;
  }
}

/** Chooses the kernels for all later work, and throws if they cannot be had. Call it between computations. */
export function useBackend(backend: BrowserBackend, options?: BackendOptions): Promise<void>;
export function useBackend(backend: Exclude<Backend, BrowserBackend>, options?: BackendOptions): void;
export function useBackend(backend: Backend, options?: BackendOptions): Promise<void> | void;
export function useBackend(backend: Backend, options: BackendOptions = {}): Promise<void> | void {
  checkRequest(backend, options);
  if (isForBrowser(backend)) return openInBrowser(backend, options);
  if (backend !== 'tensorflow') return choose(backend, options);
  if (!platform.openTensorflow) throw new InputError('backend', '"tensorflow" needs Node; use "webgpu" or "webgl"');
  return choose(backend, options, platform.openTensorflow(options.precision ?? 'double', options.device));
}

/** The device for the matrices of a solve, if the backend has one. */
export function deviceChoice(): typeof chosen {
  if (opening) throw new InputError('backend', 'the device is not open yet; await useBackend');
  const preset = requested ?? platform.defaultBackend();
  if (!requested && isForBrowser(preset)) throw new InputError('backend', `"${preset}" needs a browser`);
  if (!requested && preset === 'tensorflow') useBackend(preset);
  return chosen;
}

/** What another thread gives to `useBackend` to get the same. */
export const backendRequest = (): { backend: Backend; options: BackendOptions } => ({
  backend: requested ?? (platform.defaultBackend() as Backend),
  options: requestedOptions,
});

/** The kernels in use. */
export function currentBackend(): BackendInfo {
  const device = deviceChoice()?.device.info;
  if (device) return { name: device.backend, description: describeDevice(device), device: { ...device } };
  const { name, description } = loadedKernels();
  return { name, description };
}
