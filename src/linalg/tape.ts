import { installBackend } from '../backends/double/register.js';
import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';

/** One recorded operation. The engine keeps no attributes, so `record` adds them. */
export interface TapeNode {
  kernelName: string;
  inputs: Record<string, tf.Tensor>;
  outputs: tf.Tensor[];
  saved?: tf.Tensor[];
  gradient?: (cotangents: (tf.Tensor | null)[]) => Record<string, () => tf.Tensor>;
  attributes?: tf.NamedAttrMap;
}

/** The engine's private parts that are used here, as of TensorFlow.js 4.22. No other file touches them. */
interface Engine {
  state: { activeTape: TapeNode[] | null; gradientDepth: number; kernelDepth: number };
  addTapeNode(...parts: unknown[]): void;
  gradients(...parts: unknown[]): unknown;
}

const engine = tf.engine() as unknown as Engine;

/** The ids of the tensors that the open tape differentiates by, and of all that were computed from them. */
let varying = new Set<number>();

function differentiatingBy<T>(inputs: tf.Tensor[], work: () => T): T {
  const outer = varying;
  varying = new Set(inputs.map(({ id }) => id));
  try {
    return work();
  } finally {
    varying = outer;
  }
}

export function disposeTape(tape: TapeNode[]): void {
  for (const node of tape) tf.dispose(node.saved);
}

function patchEngine(): void {
  const { addTapeNode, gradients } = engine;
  engine.addTapeNode = (...parts) => {
    // The caller gets the list of outputs too, and reordering it would silently change the derivative.
    addTapeNode.apply(engine, parts.with(2, [...(parts[2] as tf.Tensor[])]));
    const node = engine.state.activeTape!.at(-1)!;
    node.attributes = parts[5] as tf.NamedAttrMap;
    for (const key in node.inputs) {
      if (varying.has(node.inputs[key]?.id)) for (const { id } of node.outputs) varying.add(id);
    }
  };
  // When a differentiated function throws, tfjs never frees the tensors that it had saved for the backward pass.
  engine.gradients = (...parts) => {
    try {
      return differentiatingBy(parts[1] as tf.Tensor[], () =>
        tf.tidy(() => gradients.apply(engine, parts) as tf.TensorContainer),
      );
    } catch (error) {
      if (engine.state.gradientDepth === 0) {
        disposeTape(engine.state.activeTape ?? []);
        engine.state.activeTape = null;
      }
      throw error;
    }
  };
}

/** The engine passes a lone cotangent bare, and these two gradients expect a list. */
function patchSplitGradients(): void {
  for (const name of ['Unpack', 'SplitV']) {
    const stock = tf.getGradient(name);
    tf.unregisterGradient(name);
    tf.registerGradient({ ...stock, gradFunc: (cotangents, ...rest) => stock.gradFunc([cotangents].flat(), ...rest) });
  }
}

installBackend();
patchSplitGradients();
patchEngine();

/** Whether operations are being recorded for a derivative. */
export const isRecording = (): boolean => engine.state.gradientDepth > 0 && engine.state.kernelDepth === 0;

/** Whether the derivative that is being recorded can change `tensor`. */
export const varies = (tensor: tf.Tensor): boolean => varying.has(tensor.id);

/** Throws when more than `allowed` derivatives are being taken at once. The rules here are right to first order only. */
export function refuseHigherDerivatives(allowed: number): void {
  if (isRecording() && engine.state.gradientDepth > allowed) {
    throw new InputError('', 'derivatives of derivatives are not supported; take differences of gradients');
  }
}

/** Runs `work` without recording it: to a derivative, its results are constants. */
export function unrecorded<T>(work: () => T): T {
  engine.state.kernelDepth++;
  try {
    return work();
  } finally {
    engine.state.kernelDepth--;
  }
}

/** Runs `work` as a function of `inputs`, on a tape of its own, apart from any that is open. The caller disposes the tape. */
export function record<T extends tf.TensorContainer>(
  inputs: tf.Tensor[],
  work: () => T,
): { result: T; tape: TapeNode[] } {
  const { activeTape, gradientDepth, kernelDepth } = engine.state;
  const tape: TapeNode[] = [];
  Object.assign(engine.state, { activeTape: tape, gradientDepth: 1, kernelDepth: 0 });
  try {
    return { result: differentiatingBy(inputs, () => tf.tidy(work)), tape };
  } catch (error) {
    disposeTape(tape);
    throw error;
  } finally {
    Object.assign(engine.state, { activeTape, gradientDepth, kernelDepth });
  }
}
