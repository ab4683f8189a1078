import { BACKEND_NAME } from '../backends/double/register.js';
import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { hasGain, readStructure, type CheckedStructure, type Structure } from '../geometry/structure.js';
import { NumberReader } from '../linalg/input.js';
import { mapTensors } from '../linalg/tree.js';
import { readLight, type CheckedLight, type Light } from './light.js';

/** A checked structure under checked light. Every tensor's first axis has length 1, or one entry for each point. */
export type Problem = CheckedStructure & CheckedLight;

export function readProblem(structure: Structure, light: Light): Problem {
  if (tf.getBackend() !== BACKEND_NAME) {
    throw new InputError('backend', `TensorFlow.js is on "${tf.getBackend()}"; call tf.setBackend('${BACKEND_NAME}')`);
  }
  const checkedLight = readLight(light);
  return { ...readStructure(structure, new NumberReader(checkedLight.shape)), ...checkedLight };
}

export const countPoints = (problem: Problem): number => problem.points.wavelength.size;

/** The same tree at some of its `count` points. */
export function atPoints<T>(tree: T, count: number, points: readonly number[]): T {
  if (points.length === count && points.every((point, i) => point === i)) return tree;
  const indices = tf.tensor1d([...points], 'int32');
  return mapTensors(tree, (tensor) => (tensor.shape[0] === count ? tf.gather(tensor, indices) : tensor));
}

export function gainWarnings({ media }: Problem): string[] {
  return media
    .filter(({ medium }) => hasGain(medium))
    .map(({ key }) => `${key} has gain (k or Im ε below zero), so R + T can exceed 1. Loss is positive here.`);
}
