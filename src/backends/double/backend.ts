import tf from '../tfjs.cjs';
import { BufferPool } from './buffers.js';

type DataId = object;
type Values = tf.backend_util.BackendValues;

interface Stored {
  /** Every numeric dtype is held as doubles; `strings` holds the one other. */
  values: Float64Array;
  strings?: Uint8Array[];
  dtype: tf.DataType;
  references: number;
}

/** A TensorFlow.js backend whose `float32` tensors hold doubles. */
export class DoubleBackend extends tf.KernelBackend {
  private readonly store = new tf.DataStorage<Stored>(this, tf.engine());
  private readonly pool = new BufferPool();

  /** The tensor's own storage, which only the kernel that allocated it may write. */
  values(tensor: tf.TensorInfo): Float64Array {
    return this.store.get(tensor.dataId).values;
  }

  /** A new tensor that `fill` must write whole. Nothing is left behind if `fill` throws. */
  create(shape: number[], dtype: tf.DataType, fill: (values: Float64Array) => void): tf.TensorInfo {
    const values = this.pool.take(tf.util.sizeFromShape(shape));
    try {
      fill(values);
    } catch (error) {
      this.pool.give(values);
      throw error;
    }
    const dataId = {};
    this.store.set(dataId, { values, dtype, references: 1 });
    return { dataId, shape, dtype };
  }

  /** The same storage under another shape. */
  alias(tensor: tf.TensorInfo, shape: number[]): tf.TensorInfo {
    this.incRef(tensor.dataId);
    return { dataId: tensor.dataId, shape, dtype: tensor.dtype };
  }

  override write(values: Values, shape: number[], dtype: tf.DataType): DataId {
    const dataId = {};
    this.move(dataId, values, shape, dtype, 1);
    return dataId;
  }

  override move(dataId: DataId, source: Values, _shape: number[], dtype: tf.DataType, references: number): void {
    if (dtype === 'string') {
      this.store.set(dataId, { values: this.pool.take(0), strings: source as Uint8Array[], dtype, references });
      return;
    }
    const values = this.pool.take(source.length);
    values.set(source as ArrayLike<number>);
    this.store.set(dataId, { values, dtype, references });
  }

  override readSync(dataId: DataId): Values {
    const { values, strings, dtype } = this.store.get(dataId);
    if (strings) return strings;
    if (dtype === 'int32') return Int32Array.from(values);
    if (dtype === 'bool') return Uint8Array.from(values);
    // A copy, since the pool reuses the storage. The types of tfjs know no Float64Array.
    return values.slice() as unknown as Values;
  }

  override async read(dataId: DataId): Promise<Values> {
    return this.readSync(dataId);
  }

  override disposeData(dataId: DataId, force = false): boolean {
    if (!this.store.has(dataId)) return true;
    const stored = this.store.get(dataId);
    if (--stored.references > 0 && !force) return false;
    this.pool.give(stored.values);
    this.store.delete(dataId);
    return true;
  }

  override refCount(dataId: DataId): number {
    return this.store.has(dataId) ? this.store.get(dataId).references : 0;
  }

  override incRef(dataId: DataId): void {
    this.store.get(dataId).references++;
  }

  override numDataIds(): number {
    return this.store.numDataIds();
  }

  override memory(): { unreliable: boolean; numBytesInUse: number } {
    return { unreliable: false, numBytesInUse: this.pool.liveBytes };
  }

  override timerAvailable(): boolean {
    return true;
  }

  override async time(work: () => void): Promise<tf.BackendTimingInfo> {
    const start = performance.now();
    work();
    return { kernelMs: performance.now() - start };
  }

  override floatPrecision(): 32 {
    return 32;
  }

  /** What optimisers add to denominators; far below the stock 1e-7, so that tiny gradients still move a variable. */
  override epsilon(): number {
    return Number.EPSILON;
  }

  override dispose(): void {}
}

/** A kernel of this backend. Kernels with a list of inputs get them under the keys 0, 1, … */
export type Kernel<Attributes> = (
  backend: DoubleBackend,
  inputs: Record<string, tf.TensorInfo>,
  attributes: Attributes,
) => tf.TensorInfo | tf.TensorInfo[];

/** Kernels by name. Each states its own attributes. */
export type KernelTable = Record<string, Kernel<never>>;
