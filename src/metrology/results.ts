import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { entry } from '../linalg/complex.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import { ellipsometryOf } from '../rcwa/ellipsometry.js';
import { POLARIZATIONS, readPolarizations, type Light, type Polarization } from '../rcwa/light.js';
import { countPoints, readProblem, type Problem } from '../rcwa/problem.js';
import type { Listeners, Settings, Shortcut } from '../rcwa/settings.js';
import { solveProblem } from '../rcwa/solve.js';
import { chooseTruncation, type Truncation } from '../rcwa/truncation.js';
import { collectingWarnings, readModel, type CheckedModel, type Model, type Variable } from './model.js';
import { pointJacobian, type Observation, type Table } from './point-jacobian.js';

/** Results at one point, or their derivatives. Ψ and Δ are null where the reflection that defines them vanishes. */
export interface Values {
  R: number;
  T: number;
  A: number;
  psi: number | null;
  delta: number | null;
  /** The specular order, and every order that carries power in any row. */
  orders: { m: number; n: number; R: number; T: number }[];
}

export interface Row extends Values {
  wavelength: number;
  theta: number;
  phi: number;
  polarization: Polarization;
}

export interface SensitivityRow extends Row {
  gradient: Record<string, Values>;
}

/** How a result was computed. */
export interface Circumstances {
  truncation: Truncation;
  shortcuts: Shortcut[];
  warnings: string[];
}

export interface Results<R extends Row = Row> extends Circumstances {
  results: R[];
}

/** Ψ and Δ belong to every row, so both polarizations are always solved. */
function problemAt(model: CheckedModel, chosen: Variable[], values: tf.Tensor[]): Problem {
  const { structure, light } = model.at(chosen, values);
  if (light?.wavelength === undefined) throw new InputError('light.wavelength', 'is missing');
  return readProblem(structure, { ...light, polarization: POLARIZATIONS } as Light);
}

/** Per point: R and then T over [harmonics, polarizations], Ψ and Δ. Notes where the last two are undefined. */
function everything({ harmonics }: Settings): Observation & { defined: Record<'psi' | 'delta', boolean[]> } {
  const defined = { psi: [] as boolean[], delta: [] as boolean[] };
  const observe: Observation['observe'] = ({ reflected, R, T }, points) => {
    const angles = ellipsometryOf(entry(reflected, 1, harmonics.placeOf(0, 0)), POLARIZATIONS);
    for (const name of ['psi', 'delta'] as const)
      points.forEach((point, row) => (defined[name][point] = angles.defined[name][row]));
    return tf.concat(
      [R, T, angles.psi, angles.delta].map((part) => tf.reshape(part, [points.length, -1])),
      1,
    );
  };
  return { count: 4 * harmonics.count + 2, observe, defined };
}

function rowsOf(
  model: CheckedModel,
  problem: Problem,
  { harmonics }: Settings,
  table: Table,
  observation: ReturnType<typeof everything>,
): { row: Row; derivatives: Values[] }[] {
  const { count, defined } = observation;
  const lit = new Set([harmonics.placeOf(0, 0)]);
  for (const array of [table.values, ...table.derivatives]) {
    array.forEach((value, k) => value !== 0 && k % count < count - 2 && lit.add(((k % count) >> 1) % harmonics.count));
  }
  const places = [...lit].sort((a, b) => a - b);

  const valuesAt = (array: Float64Array, point: number, polarization: Polarization, incident: number): Values => {
    const start = point * count + POLARIZATIONS.indexOf(polarization);
    const orders = places.map((place) => {
      const [m, n] = harmonics.orders[place];
      return { m, n, R: array[start + 2 * place], T: array[start + 2 * (harmonics.count + place)] };
    });
    const [R, T] = (['R', 'T'] as const).map((name) => orders.reduce((sum, order) => sum + order[name], 0));
    const [psi, delta] = (['psi', 'delta'] as const).map((name, k) =>
      defined[name][point] ? array[(point + 1) * count - 2 + k] : null,
    );
    return { R, T, A: incident - R - T, psi, delta, orders };
  };

  const [wavelengths, theta, phi] = [problem.points.wavelength, problem.points.theta, problem.points.phi].map(valuesOf);
  const polarizations = readPolarizations(model.at([], []).light.polarization);
  return Array.from(wavelengths).flatMap((wavelength, point) =>
    polarizations.map((polarization) => ({
      row: {
        wavelength,
        theta: theta[point],
        phi: phi[point],
        polarization,
        ...valuesAt(table.values, point, polarization, 1),
      },
      derivatives: table.derivatives.map((array) => valuesAt(array, point, polarization, 0)),
    })),
  );
}

function startProblem(model: CheckedModel): Problem {
  readPolarizations(model.at([], []).light?.polarization);
  return problemAt(model, [], []);
}

/** Solves a model at its parameters' values: a row for each wavelength, theta, phi and polarization. */
export async function simulate<Name extends string>(model: Model<Name>, listeners: Listeners = {}): Promise<Results> {
  const checked = readModel(model);
  const { warnings, ...collecting } = collectingWarnings(listeners);
  return scoped(() => {
    const problem = startProblem(checked);
    const { response, settings, truncation } = solveProblem(problem, { ...model.solver, ...collecting });
    const observation = everything(settings);
    const points = Array.from({ length: countPoints(problem) }, (_, point) => point);
    const table = { values: valuesOf(observation.observe(response, points)), derivatives: [] };
    const results = rowsOf(checked, problem, settings, table, observation).map(({ row }) => row);
    return { results, truncation, shortcuts: [...settings.used].sort(), warnings };
  });
}

/** The rows of `simulate`, each with its derivatives by every parameter that is not a constant. */
export async function sensitivity<Name extends string>(
  model: Model<Name>,
  listeners: Listeners = {},
): Promise<Results<SensitivityRow>> {
  const checked = readModel(model);
  const chosen = checked.variables.filter(({ role }) => role !== 'constant');
  if (chosen.length === 0)
    throw new InputError('parameters', 'there is none to differentiate by; write one as name: {value: …}');
  const { warnings, ...collecting } = collectingWarnings(listeners);
  return scoped(() => {
    const problem = startProblem(checked);
    const chosenTruncation = chooseTruncation(
      problem,
      { ...model.solver, ...collecting },
      { derivative: true, allPoints: false },
    );
    const onFraction = (fraction: number): void => listeners.onProgress?.({ stage: 'differentiating', fraction });
    const settings: Settings = { ...chosenTruncation.settings, used: new Set(), onFraction };
    const observation = everything(settings);
    const table = pointJacobian((values) => problemAt(checked, chosen, values), chosen, settings, observation);
    const results = rowsOf(checked, problem, settings, table, observation).map(({ row, derivatives }) => ({
      ...row,
      gradient: Object.fromEntries(chosen.map(({ name }, k) => [name, derivatives[k]])),
    }));
    return { results, truncation: chosenTruncation.truncation, shortcuts: [...settings.used].sort(), warnings };
  });
}
