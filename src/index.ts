import tf from './backends/tfjs.cjs';

/** The TensorFlow.js that Littrow runs on; the same object that `@tensorflow/tfjs` gives. */
export { tf };

export { currentBackend, useBackend, type Backend, type BackendInfo } from './backends/selection.js';
export { ComputationError, InputError } from './errors.js';
export type { Line, Rectangle, Shape, Sloped } from './geometry/shapes.js';
export type { Layer, PixelLayer, RepeatedLayers, ShapeLayer, Structure } from './geometry/structure.js';
export { exact } from './linalg/exact.js';
export type { Scalar } from './linalg/input.js';
export { jacobian, type JacobianOptions } from './linalg/jacobian.js';
export type { Material, OpticalConstants } from './materials/material.js';
export type { Order } from './rcwa/harmonics.js';
export type { Axis, Light, Polarization } from './rcwa/light.js';
export type { Listeners, Progress, Shortcut, SolverOptions } from './rcwa/settings.js';
export type { Amplitudes, Solution } from './rcwa/solution.js';
export { solve } from './rcwa/solve.js';
export type { Truncation } from './rcwa/truncation.js';
export { fit, type FitOptions, type FitResult, type FittedParameter } from './metrology/fit.js';
export type { MeasuredRow, Measurement } from './metrology/measurement.js';
export type { Model, Parameter, Parametric } from './metrology/model.js';
export {
  sensitivity,
  simulate,
  type Circumstances,
  type Results,
  type Row,
  type SensitivityRow,
  type Values,
} from './metrology/results.js';
export * from '../optimizers/index.js';
