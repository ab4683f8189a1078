import { InputError } from '../../errors.js';
import { bestRate, square } from '../self-test.js';
import { DeviceError, withTemporaries, type Device, type DeviceArray } from './device.js';

const SIZE = 5;

function solveUndoesProduct(device: Device): boolean {
  const [a, b] = [1, 2].map((seed) => new Float64Array(2 * SIZE * SIZE).map((_, i) => Math.sin(seed + i * i * 0.37)));
  const back = withTemporaries<DeviceArray, Float64Array | undefined>(device, (temporary) => {
    const matrix = temporary(device.upload(a));
    const product = temporary(device.matMul(matrix, temporary(device.upload(b)), square(SIZE)));
    const factors = device.factor(matrix, SIZE);
    const shape = { size: SIZE, count: SIZE, side: 'left', adjoint: false } as const;
    return factors && device.read(temporary(device.solve(temporary(factors), product, shape)));
  });
  const tolerance = device.info.precision === 'single' ? 1e-4 : 1e-12;
  return back !== undefined && b.every((value, i) => Math.abs(back[i] - value) < tolerance);
}

/** False also for a device that notices its own failure. Some drivers read back zeros, and report no error. */
export function passesSelfTest(device: Device): boolean {
  try {
    return solveUndoesProduct(device);
  } catch (error) {
    if (error instanceof DeviceError) return false;
    throw error;
  }
}

export function testDevice(device: Device): void {
  const { backend, name } = device.info;
  if (!passesSelfTest(device))
    throw new InputError('backend', `"${backend}" gives wrong results on ${name}; update its driver, or use "wasm"`);
}

/** The best rate of complex products seen in about `milliseconds`, in GFLOPS. Reading a norm waits for the device. */
export const measureDevice = (device: Device, size: number, milliseconds: number): number =>
  withTemporaries<DeviceArray, number>(device, (temporary) => {
    const a = temporary(device.upload(new Float64Array(2 * size * size).map((_, i) => Math.sin(i))));
    return bestRate(size, milliseconds, () => {
      const product = device.matMul(a, a, square(size));
      device.norms(product, size, size);
      device.release(product);
    });
  });
