import type { Runs } from '../double/runs.js';
import { RUNS_BASE64 } from './module.generated.js';

/** The exports of assembly/runs.ts. */
type Exports = Record<keyof Runs, (...values: number[]) => number>;

const at = (array: Float64Array, offset: number): number => array.byteOffset + 8 * offset;

/** `Runs` for arrays that all lie in `memory`, which must be shared and at most 2 GiB. */
export function createSimdRuns(memory: WebAssembly.Memory): Runs {
  const module = new WebAssembly.Module(Uint8Array.from(atob(RUNS_BASE64), (byte) => byte.charCodeAt(0)));
  const simd = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports;
  return {
    setScaled: (y, o, x, i, count, re, im) => simd.setScaled(at(y, o), at(x, i), count, re, im),
    addScaled: (y, o, x, i, count, re, im) => simd.addScaled(at(y, o), at(x, i), count, re, im),
    addTwo: (y, o, keep, x, i, a, z, j, b, count) => simd.addTwo(at(y, o), +keep, at(x, i), a, at(z, j), b, count),
    sumOfModuli: (x, i, count) => simd.sumOfModuli(at(x, i), count),
    copyRows: (y, o, stepY, x, i, stepX, rows, width) => simd.copyRows(at(y, o), stepY, at(x, i), stepX, rows, width),
    gather: (y, o, x, i, places) => simd.gather(at(y, o), at(x, i), places.byteOffset, places.length),
    scatter: (y, o, x, i, places) => simd.scatter(at(y, o), at(x, i), places.byteOffset, places.length),
    addSparse: (y, o, x, i, { values, start, into, from, sign }, width, first, end) =>
      simd.addSparse(
        at(y, o),
        at(x, i),
        at(values, start),
        into.byteOffset,
        from.byteOffset,
        into.length,
        sign,
        width,
        first,
        end,
      ),
    addSparseRight: (y, o, x, i, { values, start, into, from, sign }, lines, widthY, widthX) =>
      simd.addSparseRight(
        at(y, o),
        at(x, i),
        at(values, start),
        into.byteOffset,
        from.byteOffset,
        into.length,
        sign,
        lines,
        widthY,
        widthX,
      ),
    interchange: (y, pivots, size, lines, width, forward) =>
      simd.interchange(at(y.data, y.offset), at(pivots.data, pivots.offset), size, lines, width, +forward),
    thinProduct: (y, a, x, { rows, inner, columns }) =>
      simd.thinProduct(at(y.data, y.offset), at(a.data, a.offset), at(x.data, x.offset), rows, inner, columns),
    substitute: (y, lu, size, columns) => simd.substitute(at(y.data, y.offset), at(lu.data, lu.offset), size, columns),
    dot: (y, o, a, i, stepA, b, j, stepB, count, sign) =>
      simd.dot(at(y, o), at(a, i), stepA, at(b, j), stepB, count, sign),
  };
}
