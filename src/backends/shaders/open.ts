import { InputError } from '../../errors.js';
import type { Opened } from '../selection.js';
import { shaderDevice } from './device.js';
import { openWebgl } from './webgl.js';
import { openWebgpu } from './webgpu.js';

const opened = new Map<string, Opened['device']>();

/** Each is opened once, and keeps its compiled shaders. */
export async function openShaders(backend: 'webgl' | 'webgpu', wanted?: 'gpu' | 'cpu'): Promise<Opened> {
  if (!opened.has(backend)) opened.set(backend, shaderDevice(backend === 'webgl' ? openWebgl() : await openWebgpu()));
  const device = opened.get(backend)!;
  const { gpu, name } = device.info;
  const software = `the browser gives "${backend}" no GPU, only the software renderer ${name}`;
  if (wanted === 'gpu' && !gpu) throw new InputError('device', software);
  if (wanted === 'cpu' && gpu) throw new InputError('device', `"${backend}" runs on ${name}; for the CPU, use "wasm"`);
  return { device, caution: gpu || wanted ? undefined : `${software}, which is slower than "wasm".` };
}
