import { InputError } from '../../errors.js';
import { valuesOf } from '../../linalg/exact.js';
import { checkKeys } from '../../linalg/input.js';
import { scoped } from '../../linalg/tree.js';
import { readModel, type Model, type Source } from '../../metrology/model.js';
import { plain } from '../../metrology/outputs.js';
import { readLight, type Light } from '../../rcwa/light.js';
import { short } from '../table.js';
import { stateName } from '../text.js';
import type { Request } from './request.js';

// Narrows a model's light to what the flags ask for, and names its rows.

export const LIGHT_AXES = ['wavelength', 'theta', 'phi'] as const;
export type LightAxis = (typeof LIGHT_AXES)[number];

/** A model whose light and source are plain numbers. */
export type LitModel = Model & { light: Light; source?: Source };

export type OneRow = LitModel & { light: { wavelength: number } };

export type LightRow = Partial<Record<LightAxis, number> & Record<'polarization' | 'moment', string | object>>;

const given = (request: Request, flags: readonly (keyof Request)[]): object =>
  Object.fromEntries(flags.filter((flag) => request[flag] !== undefined).map((flag) => [flag, request[flag]]));

export const partsOf = (model: Model): ReturnType<ReturnType<typeof readModel>['at']> =>
  readModel(model, { source: Boolean(model.source), finite: !model.source }).at([], []);

export const unitOf = (model: Model): string => scoped(() => partsOf(model).structure.unit ?? 'nm').replace('um', 'µm');

/** The model under the flags' values in place of its own, and without its outputs. */
export function withFlags(model: Model, request: Request): LitModel {
  const { light, source } = scoped(() => {
    const { light, source } = partsOf(model);
    return plain({ light, source });
  });
  if (source) {
    checkKeys(source, 'source', ['beam', 'dipole']);
    if (!source.beam === !source.dipole) throw new InputError('source', 'give either beam or dipole');
  }
  const { dipole, beam } = source ?? {};
  const [idle] = Object.keys(given(request, dipole ? ['theta', 'phi', 'polarization'] : ['moment']));
  if (idle) throw new InputError(`--${idle}`, dipole ? 'does not apply to a dipole' : 'applies only to a dipole');
  if (beam?.polarization && request.polarization)
    throw new InputError('--polarization', 'does not apply to a beam that has its own');
  if ((request.wavelength ?? light.wavelength) === undefined)
    throw new InputError('light.wavelength', 'is missing; state it, or give --wavelength');
  return {
    ...model,
    outputs: undefined,
    light: { ...light, ...given(request, [...LIGHT_AXES, 'polarization']) } as Light,
    source: dipole ? { dipole: { ...dipole, ...given(request, ['moment']) } } : source,
  };
}

export function pointsOf(light: Light): Record<LightAxis, Float64Array> {
  return scoped(() => {
    const { points } = readLight(light);
    const [wavelength, theta, phi] = LIGHT_AXES.map((axis) => valuesOf(points[axis]).slice());
    return { wavelength, theta, phi };
  });
}

/** The model at one row: the flags' values, and otherwise the first. */
export function atOneRow(model: Model, request: Request): OneRow {
  const lit = withFlags(model, request);
  const { light, source } = lit;
  const points = pointsOf(light);
  const [wavelength, theta, phi] = LIGHT_AXES.map((axis) => points[axis][0]);
  if (source?.dipole) {
    const moment = [source.dipole.moment ?? 'x'].flat().slice(0, 1);
    return { ...lit, light: { ...light, wavelength }, source: { dipole: { ...source.dipole, moment } } };
  }
  const [polarization] = [light.polarization ?? 's'].flat();
  return { ...lit, light: { wavelength, theta, phi, polarization, side: light.side } };
}

export const axisLabel = (axis: LightAxis, unit: string): string =>
  ({ wavelength: `Wavelength (${unit})`, theta: 'θ (°)', phi: 'φ (°)' })[axis];

/** Names the `axes` of a row, and with `state` its polarization or moment. */
export function rowName(row: LightRow, unit: string, axes: readonly LightAxis[] = LIGHT_AXES, state = true): string {
  const symbols = { wavelength: ['λ', ` ${unit}`], theta: ['θ', '°'], phi: ['φ', '°'] };
  const values = axes.flatMap((axis) =>
    row[axis] === undefined ? [] : [`${symbols[axis][0]} = ${short(row[axis], 6)}${symbols[axis][1]}`],
  );
  const kind = row.moment ? 'moment' : 'polarization';
  return [...values, ...(state ? [`${kind} ${stateName(row[kind]!)}`] : [])].join(', ');
}
