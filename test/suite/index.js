// One suite for every backend. It imports nothing of Node's, so that a browser can run it. A case may return a figure.
import { tf } from 'littrow';
import { OPERATIONS } from './operations.js';
import { ON_DEVICES, OPTICS } from './optics.js';

const ALL = { ...OPERATIONS, ...OPTICS, ...ON_DEVICES };

export const casesFor = (backend) =>
  Object.keys(['tensorflow', 'webgl', 'webgpu'].includes(backend) ? ALL : { ...OPERATIONS, ...OPTICS });

/** `data` holds what a case needs from files. Whatever the case makes is freed. */
export async function runCase(name, data) {
  tf.engine().startScope();
  try {
    return await ALL[name](data);
  } finally {
    tf.engine().endScope();
  }
}
