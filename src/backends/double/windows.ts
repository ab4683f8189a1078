import type { Primitives, Windows } from '../primitives.js';
import type { Kernel, KernelTable } from './backend.js';

/** One tap of the filter meets `count` pixels of a row. The offsets are those of the first channel. */
type Visit = (tap: number, count: number, x: number, stepX: number, y: number, stepY: number) => void;

/** How far apart the channels of one pixel lie in the input and in the output. */
function channelSteps({ dataFormat, inShape, outShape }: Windows): number[] {
  return [inShape, outShape].map((shape) =>
    dataFormat === 'channelsLast' ? 1 : shape.slice(2).reduce((a, b) => a * b),
  );
}

/** Visits every pair of an input pixel and an output pixel that a tap joins, in the order of the taps. */
function forEachTap(windows: Windows, visit: Visit): void {
  const flat = { inDepth: 1, outDepth: 1, filterDepth: 1, strideDepth: 1, dilationDepth: 1 };
  const w = { ...flat, ...windows };
  const { front, top, left } = { front: 0, ...w.padInfo };
  const [pixelX, pixelY] = w.dataFormat === 'channelsLast' ? [w.inChannels, w.outChannels] : [1, 1];
  const imageX = w.inDepth * w.inHeight * w.inWidth * w.inChannels;
  const imageY = w.outDepth * w.outHeight * w.outWidth * w.outChannels;
  for (let tap = 0; tap < w.filterDepth * w.filterHeight * w.filterWidth; tap++) {
    const shiftDepth = Math.floor(tap / (w.filterHeight * w.filterWidth)) * w.dilationDepth - front;
    const shiftRow = (Math.floor(tap / w.filterWidth) % w.filterHeight) * w.dilationHeight - top;
    const shiftColumn = (tap % w.filterWidth) * w.dilationWidth - left;
    const first = Math.max(0, Math.ceil(-shiftColumn / w.strideWidth));
    const count = Math.min(w.outWidth, Math.ceil((w.inWidth - shiftColumn) / w.strideWidth)) - first;
    for (let line = 0; line < w.outDepth * w.outHeight; line++) {
      const depth = Math.floor(line / w.outHeight) * w.strideDepth + shiftDepth;
      const row = (line % w.outHeight) * w.strideHeight + shiftRow;
      if (depth < 0 || depth >= w.inDepth || row < 0 || row >= w.inHeight) continue;
      const x = ((depth * w.inHeight + row) * w.inWidth + first * w.strideWidth + shiftColumn) * pixelX;
      const y = (line * w.outWidth + first) * pixelY;
      for (let image = 0; image < w.batchSize; image++)
        visit(tap, count, image * imageX + x, w.strideWidth * pixelX, image * imageY + y, pixelY);
    }
  }
}

const convolution: Kernel<Primitives['Convolution']> = (backend, { a, b }, { windows, depthwise, roles }) => {
  const result = roles[2];
  const shapes = { x: windows.inShape, filter: windows.filterShape, y: windows.outShape };
  const { inChannels, outChannels } = windows;
  const fanOut = depthwise ? outChannels / inChannels : outChannels;
  const [channelX, channelY] = channelSteps(windows);
  return backend.create(shapes[result], 'float32', (out) => {
    const arrays = [backend.values(a), backend.values(b), out.fill(0)];
    const [x, filter, y] = (['x', 'filter', 'y'] as const).map((role) => arrays[roles.indexOf(role)]);
    forEachTap(windows, (tap, count, startX, stepX, startY, stepY) => {
      for (let pair = 0; pair < inChannels * fanOut; pair++) {
        const f = tap * inChannels * fanOut + pair;
        let i = startX + Math.floor(pair / fanOut) * channelX;
        let o = startY + (pair % outChannels) * channelY;
        const weight = filter[f];
        if (result === 'y') for (let k = 0; k < count; k++, i += stepX, o += stepY) y[o] += weight * x[i];
        else if (result === 'x') for (let k = 0; k < count; k++, i += stepX, o += stepY) x[i] += weight * y[o];
        else for (let k = 0; k < count; k++, i += stepX, o += stepY) filter[f] += x[i] * y[o];
      }
    });
  });
};

const windowArgMax: Kernel<Primitives['WindowArgMax']> = (backend, inputs, { windows }) => {
  const [x, filter] = [inputs.x, inputs.filter].map((tensor) => backend.values(tensor));
  const [channelX, channelY] = channelSteps(windows);
  return backend.create([2, ...windows.outShape], 'int32', (out) => {
    const size = out.length / 2;
    const [places, taps] = [out.subarray(0, size).fill(x.length), out.subarray(size).fill(0)];
    const largest = new Float64Array(size).fill(-Infinity);
    forEachTap(windows, (tap, count, startX, stepX, startY, stepY) => {
      for (let channel = 0; channel < windows.inChannels; channel++) {
        const f = tap * windows.inChannels + channel;
        let [i, o] = [startX + channel * channelX, startY + channel * channelY];
        for (let k = 0; k < count; k++, i += stepX, o += stepY) {
          const value = x[i] + filter[f];
          if (value > largest[o] || Number.isNaN(value)) [largest[o], places[o], taps[o]] = [value, i, f];
        }
      }
    });
  });
};

export const windowKernels: KernelTable = { Convolution: convolution, WindowArgMax: windowArgMax };
