// Run as a process of its own, so that a library that crashes takes nothing with it. Prints one line of JSON.
import { reservesSparingly } from '../address-space.js';
import { measureSpeed, selfTest } from '../self-test.js';
import { createWasmKernels } from '../wasm/kernels.js';
import { openLibrary, THREE_PRODUCTS_FROM } from './library.js';

const path = process.argv[2];
try {
  const { description, kernels } =
    path === 'wasm' ? { description: path, kernels: createWasmKernels(reservesSparingly()) } : openLibrary(path);
  // Large enough that a library uses its threads.
  for (const size of [200, THREE_PRODUCTS_FROM]) selfTest(kernels, size);
  console.log(JSON.stringify({ description, gflops: measureSpeed(kernels, 300, 60) }));
} catch (error) {
  console.log(JSON.stringify({ failure: (error as Error).message }));
}
