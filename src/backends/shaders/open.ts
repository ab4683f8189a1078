import { InputError } from '../../errors.js';
import { passesSelfTest } from '../device/self-test.js';
import type { Opened } from '../selection.js';
import { shaderDevice } from './device.js';
import { openWebgl } from './webgl.js';
import { openWebgpu } from './webgpu.js';

const opened = new Map<string, Opened['device']>();

/** Each stays open, with its compiled shaders, until it fails. */
export async function openShaders(backend: 'webgl' | 'webgpu', wanted?: 'gpu' | 'cpu'): Promise<Opened> {
  const known = opened.get(backend);
  if (!known || !passesSelfTest(known))
    opened.set(backend, shaderDevice(backend === 'webgl' ? openWebgl() : await openWebgpu()));
  const device = opened.get(backend)!;
  const { gpu, name } = device.info;
  const software = `the browser gives "${backend}" no GPU, only the software renderer ${name}`;
  if (wanted === 'gpu' && !gpu) throw new InputError('device', software);
  if (wanted === 'cpu' && gpu) throw new InputError('device', `"${backend}" runs on ${name}; for the CPU, use "wasm"`);
  return { device, caution: gpu || wanted ? undefined : `${software}, which is slower than "wasm".` };
}
