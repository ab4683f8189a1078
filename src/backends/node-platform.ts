import { totalmem } from 'node:os';
import { loadBlas } from './blas/survey.js';
import { platform } from './selection.js';

/** Lets the backends use what Node offers: native libraries, the environment and the size of the memory. */
export function installNodePlatform(): void {
  platform.loadBlas = loadBlas;
  platform.defaultBackend = () => process.env.LITTROW_BACKEND || 'auto';
  platform.memoryBytes = () => Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
}
