import tf from './backends/tfjs.cjs';

/** The TensorFlow.js that Littrow runs on; the same object that `@tensorflow/tfjs` gives. */
export { tf };

export {
  currentBackend,
  useBackend,
  type Backend,
  type BackendInfo,
  type BackendOptions,
} from './backends/selection.js';
export { ComputationError, InputError } from './errors.js';
export type { Finite, MatchedLayers } from './finite/settings.js';
export { solveFinite, type FiniteOptions, type FiniteSolution } from './finite/solve.js';
export type { Lattice } from './geometry/lattice.js';
export type { Circle, Ellipse, Line, Polygon, Rectangle, Shape, Sloped } from './geometry/shapes.js';
export type { Profile, ProfileLayer } from './geometry/profile/types.js';
export type { Layer, PixelLayer, RepeatedLayers, ShapeLayer, ShiftedLayers, Structure } from './geometry/structure.js';
export { exact } from './linalg/exact.js';
export type { Scalar } from './linalg/input.js';
export { jacobian, type JacobianOptions } from './linalg/jacobian.js';
export { builtInMaterials, type BuiltInMaterial } from './materials/built-in.js';
export type { Material, OpticalConstants } from './materials/types.js';
export type { Order } from './rcwa/harmonics.js';
export type { Axis, Light } from './rcwa/light.js';
export type { Modes } from './rcwa/modes.js';
export type { DeviceUse } from './rcwa/rounding.js';
export type { Polarization } from './rcwa/polarization.js';
export type { Listeners, Progress, Shortcut, SolverOptions } from './rcwa/settings.js';
export type { Amplitudes, MatrixOptions, Solution } from './rcwa/solution.js';
export { solve } from './rcwa/solve.js';
export type { Fields, Positions } from './rcwa/synthesis.js';
export type { Truncation } from './rcwa/truncation.js';
export { solveResonances, type Resonance, type ResonanceOptions, type Resonances } from './resonances/solve.js';
export { solveBeam, type Beam, type BeamSolution } from './sources/beam.js';
export { solveDipole, type Dipole, type DipoleSolution } from './sources/dipole.js';
export { design } from './design/design.js';
export type { DesignOptions } from './design/preparation.js';
export type { Checkpoint } from './design/journal.js';
export { toGds } from './design/layout.js';
export { lensIntensity } from './design/lens/intensity.js';
export { lensGds } from './design/lens/mask.js';
export { metalens } from './design/lens/metalens.js';
export type { LensResult } from './design/lens/result.js';
export type { Lens } from './design/lens/settings.js';
export type { Objective } from './design/objectives.js';
export type { Pattern } from './design/pattern.js';
export { designed, type DesignResult } from './design/result.js';
export type { Design, DesignModel, Stage } from './design/specification.js';
export { converge, type Convergence } from './metrology/convergence.js';
export type { FitStep } from './metrology/descent.js';
export { fit, type FitOptions } from './metrology/fit.js';
export type { Estimate, FitResult, FittedParameter, Posterior, Rival, Sounding } from './metrology/fit-result.js';
export type { Instrument } from './metrology/instrument.js';
export type { Library, LibraryEntry } from './metrology/library.js';
export type { Plan } from './metrology/plan.js';
export { precision, type Precision, type PrecisionOptions } from './metrology/precision.js';
export { predict, type Prediction } from './metrology/predict.js';
export { tolerances, type ToleranceOptions, type ToleranceRow } from './metrology/tolerances.js';
export type { MeasuredRow, Measurement } from './metrology/measurement.js';
export type { Model, Parameter, Parametric } from './metrology/model.js';
export type { Outputs } from './metrology/outputs.js';
export {
  bands,
  resonances,
  type BandPath,
  type Bands,
  type ResonanceResults,
  type ResonanceRow,
} from './metrology/resonances.js';
export { radiate, type SourceResults, type SourceRow } from './metrology/radiation.js';
export {
  sensitivity,
  simulate,
  type Circumstances,
  type Results,
  type Row,
  type SensitivityRow,
  type Values,
} from './metrology/results.js';
export { parseMeasurement, type FileOptions } from './scenario/measurement-file.js';
export { parseScenario } from './scenario/scenario.js';
export * from '../optimizers/index.js';
