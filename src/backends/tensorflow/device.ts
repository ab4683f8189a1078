import type { Device, DeviceInfo } from '../device/device.js';
import type { SolveShape } from '../kernel-set.js';
import type { ComplexNumber } from '../primitives.js';
import type { Binding } from './binding.js';
import { Operations, type Handle } from './operations.js';

/** `handles` holds the numbers; or the places; or L, U and the order of the rows. */
type Held = { count: number; handles: Handle[]; hasGaps?: boolean };

const sizeOf = ({ shape }: Handle): number => shape.reduce((a, b) => a * b, 1);
const holding = (handle: Handle): Held => ({ count: sizeOf(handle), handles: [handle] });

/** Every operation and type used here has a GPU kernel in TensorFlow 2.9.1, and a test holds them to that. */
export function tensorflowDevice(binding: Binding, info: DeviceInfo): Device<Held> {
  const ops = new Operations(binding);
  const double = info.precision === 'double';
  const [real, complex] = double ? (['float64', 'complex128'] as const) : (['float32', 'complex64'] as const);

  const keep = <T extends Held | undefined>(work: () => T): T => ops.scope(work, (held) => held?.handles ?? []);
  const result = (work: () => Handle): Held => keep(() => holding(work()));
  const seen = ({ handles: [x] }: Held, shape: readonly number[]): Handle => ops.reshape(x, [...shape]);
  const matrices = (x: Held, rows: number, columns: number): Handle =>
    seen(x, [x.count / (rows * columns), rows, columns]);
  const read = (x: Handle): Float64Array =>
    double ? new Float64Array(ops.read(x)) : Float64Array.from(new Float32Array(ops.read(x)));

  // The binding takes no double, so its bytes travel as float32.
  function numbers(values: ArrayLike<number>): Handle {
    const words = double ? new Float32Array(Float64Array.from(values).buffer) : Float32Array.from(values);
    return ops.bitcast(ops.create([values.length / 2, double ? 4 : 2], 'float32', words), complex);
  }
  const filled = (value: ComplexNumber, shape: number[]): Handle => ops.broadcast(numbers(value), shape);

  function combine(terms: [ComplexNumber, Held][], identity: ComplexNumber, size: number): Handle {
    const count = Math.max(...terms.map(([, x]) => x.count));
    const scaled = terms.map(([weight, { handles }]) =>
      weight[0] === 1 && weight[1] === 0 ? handles[0] : ops.run('Mul', [handles[0], numbers(weight)]),
    );
    if (size) scaled.push(ops.withDiagonals(filled([0, 0], [size, size]), filled(identity, [size])));
    const [first, ...rest] = scaled.toSorted((a, b) => sizeOf(b) - sizeOf(a));
    // A handle of its own, also where nothing is added.
    const start = ops.run('Reshape', [first, ops.sizes([1, count])], { Tshape: 'int32' });
    return rest.reduce((total, term) => {
      const length = sizeOf(term);
      return ops.run('AddV2', [ops.reshape(total, [count / length, length]), ops.reshape(term, [1, length])]);
    }, start);
  }

  function factor(a: Held, size: number): Held | undefined {
    try {
      const attributes = { T: complex, output_idx_type: 'int64' as const };
      const [both, order] = ops.runAll('Lu', [matrices(a, size, size)], attributes, [complex, 'int64']);
      return { count: a.count, handles: [ops.withDiagonals(both, filled([1, 0], order.shape)), both, order] };
    } catch (error) {
      if ((error as Error).message.includes('not invertible')) return undefined;
      throw error;
    }
  }

  /** Row i of L·U is row order[i] of A. */
  function solveLeft({ handles: [lower, upper, order] }: Held, b: Handle, adjoint: boolean): Handle {
    const [own, size, columns] = b.shape;
    const members = Math.max(own, order.shape[0]);
    const substitute = (x: Handle, triangle: Handle): Handle =>
      ops.run('MatrixTriangularSolve', [triangle, x], { lower: triangle === lower, adjoint });
    const rowsAmong = (count: number): Handle => {
      const starts = Array.from({ length: count }, (_, k) => k * size);
      return ops.run('AddV2', [order, ops.indices(starts, [count, 1])]);
    };
    if (!adjoint)
      return [lower, upper].reduce(substitute, ops.gather(ops.reshape(b, [own * size, columns]), rowsAmong(own), 0));
    const inputs = [[upper, lower].reduce(substitute, b), rowsAmong(members), ops.sizes(members * size)];
    const unpermuted = ops.run('UnsortedSegmentSum', inputs, { Tindices: 'int64', Tnumsegments: 'int32' });
    return ops.reshape(unpermuted, [members, size, columns]);
  }

  function solve(factors: Held, b: Held, { size, count, side, adjoint }: SolveShape): Handle {
    if (side === 'left') return solveLeft(factors, matrices(b, size, count), adjoint);
    const turned = (x: Handle): Handle => ops.permute('ConjugateTranspose', x, [0, 2, 1]);
    return turned(solveLeft(factors, turned(matrices(b, count, size)), !adjoint));
  }

  return {
    info,
    upload: (values) => result(() => numbers(values)),
    read: ({ handles }) => ops.scope(() => read(handles[0])),
    release: ({ handles }) => handles.forEach((handle) => ops.free(handle)),
    zeros: (count) => result(() => filled([0, 0], [count])),
    // A place out of range is an error on the CPU, so gaps point at a row of zeros in front.
    indices: (places) =>
      keep(() => {
        const hasGaps = places.includes(-1);
        return { ...holding(ops.indices(hasGaps ? places.map((place) => place + 1) : places)), hasGaps };
      }),
    gather: (x, view, { handles: [places], hasGaps }) =>
      result(() => {
        const source = hasGaps ? ops.concat([filled([0, 0], [view[0], 1, view[2]]), seen(x, view)], 1) : seen(x, view);
        return ops.gather(source, places, 1);
      }),
    sum: (x, view) => result(() => ops.reduce('Sum', seen(x, view), 1)),
    concat: (parts, outer) =>
      result(() => {
        const rows = parts.map((part) => seen(part, [outer, part.count / outer]));
        return rows.length > 1 ? ops.concat(rows, 1) : combine([[[1, 0], parts[0]]], [0, 0], 0);
      }),
    transpose: (x, view) => result(() => ops.permute('Transpose', seen(x, view), [0, 2, 1, 3])),
    combine: (terms, identity, size) => result(() => combine(terms, identity, size)),
    multiply: (a, shapeA, b, shapeB, conjugateA) =>
      result(() =>
        ops.run('Mul', [conjugateA ? ops.run('Conj', [seen(a, shapeA)]) : seen(a, shapeA), seen(b, shapeB)]),
      ),
    matMul: (a, b, { rows, inner, columns, adjointA, adjointB }) =>
      result(() => {
        const left = adjointA ? matrices(a, inner, rows) : matrices(a, rows, inner);
        const right = adjointB ? matrices(b, columns, inner) : matrices(b, inner, columns);
        return ops.run('BatchMatMulV2', [left, right], { adj_x: adjointA, adj_y: adjointB });
      }),
    factor: (a, size) => keep(() => factor(a, size)),
    solve: (factors, b, shape) => result(() => solve(factors, b, shape)),
    norms: (x, rows, columns) =>
      ops.scope(() => {
        const parts = ops.reshape(ops.bitcast(x.handles[0], real), [x.count / (rows * columns), rows, 2 * columns]);
        return read(ops.reduce('Max', ops.reduce('Sum', ops.run('Abs', [parts]), 2), 1));
      }),
  };
}
