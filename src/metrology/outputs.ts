import tf from '../backends/tfjs.cjs';
import { ComputationError, InputError } from '../errors.js';
import type { FiniteSolution } from '../finite/solve.js';
import { exact, valuesOf } from '../linalg/exact.js';
import { checkKeys } from '../linalg/input.js';
import { linearize, unitDirections } from '../linalg/linearize.js';
import { mapTensors, tensorsIn, withTensors } from '../linalg/tree.js';
import type { Solution } from '../rcwa/solution.js';
import type { Variable } from './model.js';

/** Whether each has an axis for the polarization. */
const BY_POLARIZATION = {
  farField: true,
  collected: true,
  jones: false,
  mueller: false,
  scatteringMatrix: false,
  modes: false,
  fields: true,
  flux: true,
  stress: true,
  absorption: true,
  energy: true,
};

type Name = keyof typeof BY_POLARIZATION;
type Methods = Solution & Pick<FiniteSolution, 'farField' | 'collected'>;
type Request<Method extends Name> = true | NonNullable<Parameters<Methods[Method]>[0]>;

/** Methods of a solution, each with `true` or its argument, or a list of arguments. */
export type Outputs = { [Method in Name]?: Request<Method> | readonly Request<Method>[] };

/** What the methods return for one row, with nested lists in place of tensors. */
export type OutputValues = { [Method in Name]?: unknown };

export type OutputTensors = Record<string, tf.TensorContainer>;

/** `offered` are the methods that `solution` has. */
export function evaluateOutputs(
  solution: object,
  outputs: Outputs,
  offered = Object.keys(BY_POLARIZATION).filter((name) => name in solution),
): OutputTensors {
  const foreign = ['farField', 'collected'].find(
    (name) => !offered.includes(name) && Object.hasOwn(outputs ?? {}, name),
  );
  if (foreign)
    throw new InputError(
      `outputs.${foreign}`,
      'jones' in solution
        ? 'needs a finite target; give finite: {lines}'
        : 'is for a finite target under a plane wave; the only output of a beam or a dipole is fields',
    );
  checkKeys(outputs, 'outputs', offered);
  const entries = Object.entries(outputs).flatMap(([name, requests]) => {
    const method = (solution as Record<string, (argument?: unknown) => tf.TensorContainer>)[name];
    const answer = (request: unknown): tf.TensorContainer => {
      try {
        if (request !== true && ['scatteringMatrix', 'absorption', 'energy'].includes(name))
          throw new InputError('', 'takes no options; write true');
        return method(request === true ? (name === 'jones' || name === 'mueller' ? undefined : {}) : request);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(`outputs.${name}`, error.message);
      }
    };
    return requests ? [[name, Array.isArray(requests) ? requests.map(answer) : answer(requests)]] : [];
  });
  return Object.fromEntries(entries);
}

/** Returns the outputs of one row. Their tensors start with `lightAxes` axes over the points. */
export function rowReader(outputs: OutputTensors, lightAxes: number): (point: number, column: number) => OutputValues {
  const values = new Map(tensorsIn(outputs).map((tensor) => [tensor, valuesOf(tensor)]));
  return (point, column) => {
    const entries = Object.entries(outputs).map(([name, tensors]) => {
      const byPolarization = BY_POLARIZATION[name as Name];
      const ofRow = (tensor: tf.Tensor): unknown => {
        const shape = tensor.shape.slice(lightAxes + +byPolarization);
        const [row, size] = [
          byPolarization ? point * tensor.shape[lightAxes] + column : point,
          tf.util.sizeFromShape(shape),
        ];
        return tf.util.toNestedArray(shape, values.get(tensor)!.subarray(row * size, (row + 1) * size) as never);
      };
      return [name, mapTensors(tensors, ofRow as (tensor: tf.Tensor) => tf.Tensor)];
    });
    return Object.fromEntries(entries);
  };
}

/** The tensors that `f` returns, and then their derivatives by each parameter. */
export function withSlopes<T>(f: (parameters: tf.Tensor[]) => T, parameters: Variable[]): T[] {
  const start = parameters.map(({ value }) => exact(value));
  if (parameters.length === 0) return [f(start)];
  let value!: T;
  return linearize(
    (inputs) => tensorsIn((value = f(inputs))),
    start,
    ({ outputs, push }) => {
      const slopes = push(unitDirections(parameters.length)).map((changes, k) => {
        if (!tensorsIn(changes).every((change) => valuesOf(change).every(Number.isFinite)))
          throw new ComputationError(
            `the derivative by ${parameters[k].name} is not finite; check the expressions that use it`,
          );
        return withTensors(
          value,
          outputs.map((output, i) => changes[i] ?? tf.zerosLike(output)),
        );
      });
      return [value, ...slopes];
    },
  );
}

/** A part of a model with plain numbers in place of its scalar tensors. */
export const plain = <T>(part: T): T => mapTensors(part, (tensor) => valuesOf(tensor)[0] as never);
