import { InputError } from '../../errors.js';
import type { Precision } from '../device/device.js';
import type { Opened } from '../selection.js';
import { GPU_PACKAGE, loadBinding } from './binding.js';
import { gpuName, whyNoGpu } from './cuda.js';
import { tensorflowDevice } from './device.js';

/** TensorFlow takes a GPU if it finds one when it is loaded, and cannot be moved after that. */
export function openTensorflow(precision: Precision, wanted?: 'gpu' | 'cpu'): Opened {
  if (wanted === 'cpu') process.env.CUDA_VISIBLE_DEVICES = '-1';
  const { binding, packageName } = loadBinding();
  const gpu = binding.isUsingGpuDevice();
  if (wanted === 'gpu' && !gpu) throw new InputError('device', `TensorFlow has no GPU: ${whyNoGpu(packageName)}`);
  if (wanted === 'cpu' && gpu) throw new InputError('device', 'TensorFlow has the GPU already; ask for "cpu" at first');
  const name = `${gpu ? gpuName() : 'the CPU'} (TensorFlow ${binding.TF_Version})`;
  const open = (each: Precision): Opened['device'] =>
    tensorflowDevice(binding, { backend: 'tensorflow', name, gpu, precision: each });
  const device = open(precision);
  const unexpected = !gpu && !wanted && packageName === GPU_PACKAGE;
  return {
    device,
    double: precision === 'double' ? device : open('double'),
    caution: unexpected ? `TensorFlow runs on the CPU: ${whyNoGpu(packageName)}.` : undefined,
  };
}
