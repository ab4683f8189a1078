import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { GPU_PACKAGE } from './binding.js';

// What libtensorflow 2.9.1 opens before it will use a GPU: the driver, CUDA 11.2 and cuDNN 8.
const LIBRARIES: Partial<Record<NodeJS.Platform, string>> = {
  linux: `libcuda.so.1 libcudart.so.11.0 libcublas.so.11 libcublasLt.so.11 libcufft.so.10 libcurand.so.10
    libcusolver.so.11 libcusparse.so.11 libcudnn.so.8`,
  win32: `nvcuda.dll cudart64_110.dll cublas64_11.dll cublasLt64_11.dll cufft64_10.dll curand64_10.dll
    cusolver64_11.dll cusparse64_11.dll cudnn64_8.dll`,
};

function printedBy(command: string, args: string[]): string {
  try {
    return execFileSync(command, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'], timeout: 10_000 });
  } catch {
    return '';
  }
}

/** Why TensorFlow runs on the CPU, from the libraries that the system's loader can find. */
export function whyNoGpu(packageName: string): string {
  if (packageName !== GPU_PACKAGE) return `${packageName} has no GPU kernels; npm install ${GPU_PACKAGE}`;
  const [driver, ...toolkit] = LIBRARIES[process.platform]?.split(/\s+/) ?? [];
  if (!driver) return `${GPU_PACKAGE} supports GPUs on Linux and Windows only`;
  const variable = process.platform === 'win32' ? 'PATH' : 'LD_LIBRARY_PATH';
  const folders = process.env[variable]?.split(delimiter) ?? [];
  const listed = process.platform === 'linux' ? printedBy('/sbin/ldconfig', ['-p']) : '';
  const isMissing = (name: string): boolean =>
    !listed.includes(`\t${name} `) && !folders.some((folder) => existsSync(join(folder, name)));
  const missing = toolkit.filter(isMissing);
  const hidden = process.env.CUDA_VISIBLE_DEVICES;
  const causes = [
    isMissing(driver) && `there is no NVIDIA driver (${driver})`,
    missing.length > 0 &&
      `it needs CUDA 11.2 and cuDNN 8 (CUDA 12 does not serve), and cannot find ${missing.join(', ')} in the system or on ${variable}`,
    hidden !== undefined && `CUDA_VISIBLE_DEVICES is "${hidden}"`,
  ].filter(Boolean);
  return (
    causes.join('; ') || 'its libraries are there, but it finds no card; TF_CPP_MIN_LOG_LEVEL=0 shows its own account'
  );
}

/** The binding tells only that it has a GPU. With several cards, which of them is not known. */
export function gpuName(): string {
  const names = printedBy('nvidia-smi', ['--query-gpu=name', '--format=csv,noheader']).trim().split(/\r?\n/);
  return [...new Set(names)].join(' or ') || 'an NVIDIA GPU';
}
