export { adam } from './adam.js';
export type { AdamOptions, GradientProblem, LossAndGradient } from './adam.js';
export { levenbergMarquardt } from './levenberg-marquardt.js';
export type { LeastSquaresProblem, LevenbergMarquardtOptions, ResidualsAndJacobian } from './levenberg-marquardt.js';
export { standardErrors } from './standard-errors.js';
export type { StandardErrors } from './standard-errors.js';
export type { Domain, Iteration, Minimum } from './types.js';
