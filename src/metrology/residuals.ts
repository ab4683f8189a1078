import tf from '../backends/tfjs.cjs';
import { ComputationError, InputError } from '../errors.js';
import { entry, imaginary, real } from '../linalg/complex.js';
import { checkKeys } from '../linalg/input.js';
import { ellipsometryOf, type Ellipsometry } from '../rcwa/ellipsometry.js';
import { LIGHT_KEYS, RANGES, readAxis, type Light } from '../rcwa/light.js';
import { POLARIZATIONS, readPolarizations, type Linear } from '../rcwa/polarization.js';
import type { Settings } from '../rcwa/settings.js';
import { ofOrder } from '../rcwa/solution.js';
import { COORDINATES, type Datum } from './measurement.js';
import type { Observation, Table } from './point-jacobian.js';

/** Measured values laid out as quantities at distinct points of light, so that each point is solved once. */
export interface Comparison {
  /** The points, with what they leave open taken from the model's light. */
  lightFrom(stated: Partial<Light>): Light;
  observation(settings: Settings): Observation;
  /** Model minus measurement, unweighted, and the rows of its Jacobian. */
  residuals(table: Table): { residuals: number[]; jacobian: number[][] };
}

const isPower = ({ quantity }: Datum): boolean => quantity === 'R' || quantity === 'T';

/** Numbers the distinct identities. Returns the first datum of each, and every datum's number. */
function distinct(data: Datum[], identity: (datum: Datum) => string): { firsts: Datum[]; places: number[] } {
  const numbers = new Map<string, number>();
  const firsts: Datum[] = [];
  const places = data.map((datum) => {
    if (!numbers.has(identity(datum))) numbers.set(identity(datum), firsts.push(datum) - 1);
    return numbers.get(identity(datum))!;
  });
  return { firsts, places };
}

export function compareWith(data: Datum[], light: Partial<Light>): Comparison {
  checkKeys(light, 'light', LIGHT_KEYS);
  const stated = readPolarizations(light.polarization).polarizations;
  const polarizationOf = ({ row, key, quantity }: Datum): Linear => {
    if (row.polarization) return row.polarization as Linear;
    if (stated.length === 1) return stated[0];
    throw new InputError(key, `${quantity} needs a polarization: add that column, or set light.polarization to s or p`);
  };
  const needed = new Set(data.flatMap((datum) => (isPower(datum) ? [polarizationOf(datum)] : POLARIZATIONS)));
  const polarizations = POLARIZATIONS.filter((polarization) => needed.has(polarization));

  const points = distinct(data, ({ row }) => COORDINATES.map((name) => row[name]).join());
  const columns = distinct(data, (datum) =>
    isPower(datum)
      ? [datum.quantity, polarizationOf(datum), datum.row.m ?? 0, datum.row.n ?? 0].join()
      : datum.quantity,
  );
  const count = columns.firsts.length;
  const anglesAt = points.firsts.map((): Datum[] => []);
  data.forEach((datum, k) => isPower(datum) || anglesAt[points.places[k]].push(datum));

  function coordinate(name: (typeof COORDINATES)[number], from: Partial<Light>): Light['wavelength'] {
    const open = points.firsts.find(({ row }) => row[name] === undefined);
    if (!open) return points.firsts.map(({ row }) => row[name]!);
    const fallback = from[name] ?? (name === 'wavelength' ? undefined : 0);
    const value = fallback === undefined ? undefined : readAxis(fallback, `light.${name}`, RANGES[name]);
    if (value?.size !== 1)
      throw new InputError(open.key, `has no ${name}: add that column, or set light.${name} to one value`);
    return points.firsts.map(({ row }) => row[name] ?? value);
  }

  const observation: Comparison['observation'] = ({ harmonics }) => ({
    count,
    observe(response, batch) {
      let angles: Ellipsometry | undefined;
      const observed = columns.firsts.map((datum) => {
        const { quantity, row, key } = datum;
        if (quantity === 'R' || quantity === 'T') {
          const order = ofOrder(response[quantity], harmonics, [row.m ?? 0, row.n ?? 0], false, key);
          return entry(order, 1, polarizations.indexOf(polarizationOf(datum)));
        }
        angles ??= ellipsometryOf(response, harmonics, polarizations);
        return quantity === 'rho-re'
          ? real(angles.rho)
          : quantity === 'rho-im'
            ? imaginary(angles.rho)
            : angles[quantity as 'psi'];
      });
      batch.forEach((point, row) => {
        const lost = anglesAt[point].find(
          ({ quantity }) => !angles!.defined[quantity === 'psi' || quantity === 'delta' ? quantity : 'rho'][row],
        );
        if (lost)
          throw new ComputationError(`${lost.key}: the model reflects nothing there, so ${lost.quantity} is undefined`);
      });
      return tf.stack(observed, 1);
    },
  });

  return {
    observation,
    lightFrom: (from) => {
      const [wavelength, theta, phi] = COORDINATES.map((name) => coordinate(name, from));
      return { wavelength, theta, phi, polarization: polarizations, side: from.side, paired: true };
    },
    residuals({ values, derivatives }) {
      const places = data.map((_, k) => points.places[k] * count + columns.places[k]);
      const residuals = data.map(({ quantity, value }, k) => {
        const difference = values[places[k]] - value;
        return quantity === 'delta' ? difference - 360 * Math.round(difference / 360) : difference;
      });
      return { residuals, jacobian: places.map((place) => derivatives.map((each) => each[place])) };
    },
  };
}
