import { ComputationError } from '../../errors.js';
import type { Attribute, Binding } from './binding.js';

/** TF_DataType. The binding names few of them, but passes on any. */
export const TYPES = { float32: 1, float64: 2, int32: 3, complex64: 8, int64: 9, complex128: 18 } as const;
export type Type = keyof typeof TYPES;

const ATTRIBUTE = { number: 1, boolean: 3, string: 4 } as const;

export interface Handle {
  id: number;
  shape: number[];
  type: Type;
}

/** A string is a type. */
type Attributes = Record<string, Type | number | boolean>;

/** TensorFlow's eager operations, with scopes that free the handles made in them. */
export class Operations {
  private made: Handle[] = [];

  constructor(private readonly binding: Binding) {}

  /** Frees every handle that `work` makes, except those that `kept` finds in its result. */
  scope<T>(work: () => T, kept: (result: T) => Handle[] = () => []): T {
    let survivors: Handle[] = [];
    try {
      const result = work();
      survivors = kept(result);
      return result;
    } finally {
      for (const handle of this.made) if (!survivors.includes(handle)) this.free(handle);
      this.made = [];
    }
  }

  free({ id }: Handle): void {
    this.binding.deleteTensor(id);
  }

  /** The binding keeps `values`, which must not change. */
  create(shape: number[], type: Type, values: Float32Array | Int32Array): Handle {
    this.made.push({ id: this.binding.createTensor(shape, TYPES[type], values), shape, type });
    return this.made.at(-1)!;
  }

  read(x: Handle): ArrayBufferLike {
    return this.binding.tensorDataSync((x.type === 'float32' ? x : this.bitcast(x, 'float32')).id).buffer;
  }

  /** A shape, or some axes. TensorFlow wants those in the host's memory, where the binding leaves int32. */
  sizes(values: number | number[]): Handle {
    return this.create(Array.isArray(values) ? [values.length] : [], 'int32', Int32Array.from([values].flat()));
  }

  /** Indices, as int64, which the binding puts on the device. None is negative. */
  indices(values: ArrayLike<number>, shape = [values.length]): Handle {
    const words = new Int32Array(2 * values.length);
    for (let k = 0; k < values.length; k++) words[2 * k] = values[k];
    return this.create(shape, 'int64', words);
  }

  runAll(name: string, inputs: Handle[], attributes: Attributes, types: Type[]): Handle[] {
    const list = Object.entries(attributes).map(([key, value]): Attribute => ({
      name: key,
      type: ATTRIBUTE[typeof value as keyof typeof ATTRIBUTE],
      value: typeof value === 'string' ? TYPES[value] : value,
    }));
    const ids = inputs.map(({ id }) => id);
    try {
      const outputs = this.binding.executeOp(name, list, ids, types.length);
      const handles = outputs.map(({ id, shape }, k) => ({ id, shape, type: types[k] }));
      this.made.push(...handles);
      return handles;
    } catch (error) {
      const cause = (error as Error).message.replace(/^Invalid TF_Status: \d+\s*Message: /, '');
      throw new ComputationError(`TensorFlow's ${name} failed: ${cause.split('\n')[0]}`);
    }
  }

  /** An operation with one result, whose type T is that of its first input. */
  run(name: string, inputs: Handle[], attributes: Attributes = {}): Handle {
    return this.runAll(name, inputs, { T: inputs[0].type, ...attributes }, [inputs[0].type])[0];
  }

  /** The same bytes as another type. The last axis comes or goes as the sizes of the two demand. */
  bitcast(x: Handle, type: Type): Handle {
    return this.runAll('Bitcast', [x], { T: x.type, type }, [type])[0];
  }

  reshape(x: Handle, shape: number[]): Handle {
    const fits = shape.length === x.shape.length && shape.every((length, axis) => length === x.shape[axis]);
    return fits ? x : this.run('Reshape', [x, this.sizes(shape)], { Tshape: 'int32' });
  }

  gather(x: Handle, indices: Handle, axis: number): Handle {
    const attributes = { Tparams: x.type, Tindices: indices.type, Taxis: 'int32' as const };
    return this.runAll('GatherV2', [x, indices, this.sizes(axis)], attributes, [x.type])[0];
  }

  concat(parts: Handle[], axis: number): Handle {
    return this.run('ConcatV2', [...parts, this.sizes(axis)], { N: parts.length, Tidx: 'int32' });
  }

  reduce(name: 'Sum' | 'Max', x: Handle, axis: number): Handle {
    return this.run(name, [x, this.sizes(axis)], { Tidx: 'int32', keep_dims: false });
  }

  broadcast(x: Handle, shape: number[]): Handle {
    return this.run('BroadcastTo', [x, this.sizes(shape)], { Tidx: 'int32' });
  }

  permute(name: 'Transpose' | 'ConjugateTranspose', x: Handle, axes: number[]): Handle {
    return this.run(name, [x, this.sizes(axes)], { Tperm: 'int32' });
  }

  /** Matrices [batch, size, size] with `diagonals` [batch, size] in place of their own. */
  withDiagonals(x: Handle, diagonals: Handle): Handle {
    return this.run('MatrixSetDiagV3', [x, diagonals, this.sizes(0)]);
  }
}
