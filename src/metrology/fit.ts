import { adam, levenbergMarquardt, standardErrors, type Domain, type Minimum } from '../../optimizers/index.js';
import type tf from '../backends/tfjs.cjs';
import { ComputationError, InputError } from '../errors.js';
import { exact } from '../linalg/exact.js';
import { checkChoice, checkKeys, checkWhole } from '../linalg/input.js';
import { scoped } from '../linalg/tree.js';
import { readProblem, type Problem } from '../rcwa/problem.js';
import type { Listeners, Settings } from '../rcwa/settings.js';
import { chooseTruncation, type Truncation } from '../rcwa/truncation.js';
import { readMeasurements } from './measurement.js';
import { collectingWarnings, readModel, type Model, type Variable } from './model.js';
import { passivity } from './passivity.js';
import { pointJacobian } from './point-jacobian.js';
import { compareWith } from './residuals.js';
import type { Circumstances } from './results.js';

export const OPTIMIZERS = ['levenberg-marquardt', 'adam'] as const;

export interface FitOptions extends Listeners {
  /** By default `levenberg-marquardt`. */
  optimizer?: (typeof OPTIMIZERS)[number];
  /** By default 100, or 1000 for Adam. */
  maxIterations?: number;
}

export interface FittedParameter {
  value: number;
  /** One standard error: 0 if the parameter was not free, and Infinity if the data do not determine it. */
  sigma: number;
  free: boolean;
}

export interface FitResult<Name extends string = string> extends Circumstances {
  parameters: Record<Name, FittedParameter>;
  /** Of the unweighted residuals. */
  rms: number;
  /** Absent unless the data have sigmas and outnumber the free parameters. */
  reducedChiSquared?: number;
  /** The number of measured values. */
  count: number;
  converged: boolean;
  /** Why the optimiser stopped. */
  reason: string;
  iterations: number;
}

type Linear = { residuals: number[]; jacobian: number[][] };

const sumOfSquares = (values: number[]): number => values.reduce((sum, value) => sum + value * value, 0);

async function minimize(
  domain: Domain,
  evaluate: (x: number[]) => Linear | undefined,
  options: FitOptions,
): Promise<Minimum & Linear> {
  const { maxIterations } = options;
  if (options.optimizer !== 'adam') return levenbergMarquardt({ ...domain, evaluate }, { maxIterations });
  const lossAt = (x: number[]): { loss: number; gradient: number[] } | undefined => {
    const linear = evaluate(x);
    const slope = (k: number): number =>
      2 * linear!.residuals.reduce((sum, residual, i) => sum + residual * linear!.jacobian[i][k], 0);
    return linear && { loss: sumOfSquares(linear.residuals), gradient: x.map((_, k) => slope(k)) };
  };
  const minimum = await adam({ ...domain, evaluate: lossAt }, { maxIterations });
  return { ...minimum, ...evaluate(minimum.x)! };
}

/** Without sigmas, the scatter of the residuals stands for the noise. */
function errorsOf({ residuals, jacobian }: Linear, weighted: boolean): number[] {
  const freedom = residuals.length - jacobian[0].length;
  if (!weighted && freedom <= 0) return jacobian[0].map(() => Infinity);
  return standardErrors(jacobian, weighted ? 1 : sumOfSquares(residuals) / freedom).sigmas;
}

function nudged({ value, min, max }: Variable): number {
  const step = 1e-4 * Math.min(Math.abs(value), max - min);
  return value + step <= max ? value + step : value - step;
}

/** χ² over the degrees of freedom, if the data have sigmas and there are any. */
function reducedChiSquaredOf({ residuals, jacobian }: Linear, weighted: boolean): number | undefined {
  const freedom = residuals.length - jacobian[0].length;
  return weighted && freedom > 0 ? sumOfSquares(residuals) / freedom : undefined;
}

// With one degree of freedom, chance exceeds this less than twice in a thousand fits.
const POOR_FIT = 10;

function cautions(free: Variable[], x: number[], sigmas: number[], count: number, chiSquared = 0): string[] {
  const poor = `the model misses the data by far more than their sigmas (reduced χ² ${chiSquared.toPrecision(3)}), so the standard errors are too small. Check the model, or start elsewhere.`;
  const why = count > free.length ? 'the data do not determine' : 'there are too few values to estimate an error for';
  const byParameter = free.flatMap(({ name, min, max }, k) => [
    ...(x[k] === min || x[k] === max
      ? [`${name} ended on its bound ${x[k]}, where its standard error is only a guide.`]
      : []),
    ...(sigmas[k] === Infinity ? [`${why} ${name}.`] : []),
  ]);
  return chiSquared > POOR_FIT ? [poor, ...byParameter] : byParameter;
}

/** Fits the parameters that have bounds to the model's measurements, by least squares on exact Jacobians. */
export async function fit<Name extends string>(model: Model<Name>, options: FitOptions = {}): Promise<FitResult<Name>> {
  checkKeys(options, '', ['optimizer', 'maxIterations', 'onWarning', 'onProgress']);
  checkChoice(options.optimizer ?? OPTIMIZERS[0], 'optimizer', OPTIMIZERS);
  checkWhole(options.maxIterations ?? 1, 'maxIterations', 1, 1e9);
  const checked = readModel(model);
  const free = checked.variables.filter(({ role }) => role === 'free');
  if (free.length === 0) throw new InputError('parameters', 'none is free; give one a min and a max');
  const data = readMeasurements(model.measurements);
  const comparison = scoped(() => compareWith(data, checked.at([], []).light));
  const { warnings, ...listeners } = collectingWarnings(options);

  const problemAt = (values: tf.Tensor[]): Problem => {
    const { structure, light } = checked.at(free, values);
    return readProblem(structure, comparison.lightFrom(light), { scalarsOnly: true });
  };
  const prepare = (x: number[]): { settings: Settings; truncation: Truncation } =>
    scoped(() => {
      const problem = problemAt(x.map((value) => exact(value)));
      const { settings, truncation } = chooseTruncation(
        problem,
        { ...model.solver, ...listeners },
        { derivative: true, allPoints: false },
      );
      return { settings: { ...settings, used: new Set() }, truncation };
    });

  const sigmas = data.map(({ sigma }) => sigma ?? 1);
  const bounds = {
    lower: free.map(({ min }) => min),
    upper: free.map(({ max }) => max),
    constraints: passivity(checked, free, (light) => comparison.lightFrom(light).wavelength),
  };
  let evaluations = 0;
  let best = Infinity;
  const descend = (start: number[], { settings }: ReturnType<typeof prepare>): Promise<Minimum & Linear> => {
    const observation = comparison.observation(settings);
    const evaluate = (x: number[]): Linear | undefined => {
      const stage = `step ${++evaluations}${best < Infinity ? `, rms ${best.toPrecision(4)}` : ''}`;
      const onFraction = (fraction: number): void => options.onProgress?.({ stage, fraction });
      try {
        const parameters = free.map(({ name }, k) => ({ name, value: x[k] }));
        const { residuals, jacobian } = comparison.residuals(
          pointJacobian(problemAt, parameters, { ...settings, onFraction }, observation),
        );
        best = Math.min(best, Math.sqrt(sumOfSquares(residuals) / data.length));
        return {
          residuals: residuals.map((residual, i) => residual / sigmas[i]),
          jacobian: jacobian.map((row, i) => row.map((slope) => slope / sigmas[i])),
        };
      } catch (error) {
        // A trial step may make a width negative or land on an anomaly. The optimiser then takes a shorter one.
        if (best < Infinity && (error instanceof InputError || error instanceof ComputationError)) return undefined;
        throw error;
      }
    };
    return minimize({ start, ...bounds }, evaluate, options);
  };

  const start = free.map(({ value }) => value);
  let prepared = prepare(start);
  // Round numbers often put the start on a Rayleigh anomaly, where there is no derivative.
  let minimum = await descend(start, prepared).catch((error: unknown) => {
    if (!(error instanceof ComputationError) || best < Infinity) throw error;
    return descend(free.map(nudged), prepared);
  });
  let { iterations } = minimum;
  // A truncation that was searched for at the start must also hold for the profile that was found.
  const needed = prepared.truncation.history && prepare(minimum.x);
  if (
    needed &&
    (needed.truncation.harmonics > prepared.truncation.harmonics || needed.settings.slices > prepared.settings.slices)
  ) {
    minimum = await descend(minimum.x, (prepared = needed));
    iterations += minimum.iterations;
  }

  const weighted = data[0].sigma !== undefined;
  const [errors, reducedChiSquared] = [errorsOf(minimum, weighted), reducedChiSquaredOf(minimum, weighted)];
  cautions(free, minimum.x, errors, data.length, reducedChiSquared).forEach(listeners.onWarning);
  const parameters = checked.variables.map((variable): [string, FittedParameter] => {
    const k = free.indexOf(variable);
    return [
      variable.name,
      k < 0 ? { value: variable.value, sigma: 0, free: false } : { value: minimum.x[k], sigma: errors[k], free: true },
    ];
  });
  return {
    parameters: Object.fromEntries(parameters) as Record<Name, FittedParameter>,
    rms: Math.sqrt(sumOfSquares(minimum.residuals.map((residual, i) => residual * sigmas[i])) / data.length),
    reducedChiSquared,
    count: data.length,
    converged: minimum.converged,
    reason: minimum.reason,
    iterations,
    truncation: prepared.truncation,
    shortcuts: [...prepared.settings.used].sort(),
    warnings,
  };
}
