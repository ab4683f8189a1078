import { ComputationError } from '../errors.js';
import { NO_REFLECTION } from '../rcwa/ellipsometry.js';
import { isPower, type Datum } from './measurement.js';

/** A number, and its derivative by each parameter. */
export type Reading = { value: number; slopes: number[] };

/** A function of other readings, from its partial derivatives. */
const chained = (value: number, ...terms: [partial: number, of: Reading][]): Reading => ({
  value,
  slopes: terms[0][1].slopes.map((_, k) => terms.reduce((sum, [partial, { slopes }]) => sum + partial * slopes[k], 0)),
});

const times = (a: Reading, b: Reading): Reading => chained(a.value * b.value, [b.value, a], [a.value, b]);
const ratio = (a: Reading, b: Reading): Reading =>
  chained(a.value / b.value, [1 / b.value, a], [-a.value / b.value ** 2, b]);
const sum = (wa: number, a: Reading, wb = 0, b = a): Reading => chained(wa * a.value + wb * b.value, [wa, a], [wb, b]);

const NO_POWER = NO_REFLECTION ** 2;
const DEGREES = 180 / Math.PI;

const root = (a: Reading): Reading =>
  chained(Math.sqrt(a.value), [a.value > NO_POWER ? 0.5 / Math.sqrt(a.value) : 0, a]);

function angle(y: Reading, x: Reading): Reading {
  const squared = x.value ** 2 + y.value ** 2 || 1;
  return chained(Math.atan2(y.value, x.value), [x.value / squared, y], [-y.value / squared, x]);
}

/** Nothing where the quantity is undefined. */
function fromCopolar(quantity: Datum['quantity'], [ss, pp, re, im]: Reading[]): Reading | undefined {
  const [hasS, hasP] = [ss, pp].map(({ value }) => value > NO_POWER);
  if (!(quantity === 'delta' ? hasS && hasP : quantity.startsWith('rho') ? hasS : hasS || hasP)) return undefined;
  if (quantity === 'psi') return sum(DEGREES, angle(root(pp), root(ss)));
  if (quantity === 'N' || quantity === 'C' || quantity === 'S')
    return ratio({ N: sum(1, ss, -1, pp), C: sum(2, re), S: sum(-2, im) }[quantity], sum(1, ss, 1, pp));
  const delta = angle(sum(-1, im), re);
  if (quantity === 'delta') return { ...sum(DEGREES, delta), value: (DEGREES * delta.value + 360) % 360 };
  const [cos, sin] = [Math.cos(delta.value), Math.sin(delta.value)];
  const part = quantity === 'rho-re' ? chained(cos, [-sin, delta]) : chained(sin, [cos, delta]);
  return times(ratio(root(pp), root(ss)), part);
}

/** What the instrument would show for a datum. `channel` counts from the datum's first. */
export function readingOf({ quantity, key }: Datum, channel: (place: number) => Reading, scale?: Reading): Reading {
  if (isPower(quantity)) return scale ? times(scale, channel(0)) : channel(0);
  let reading: Reading | undefined;
  if (!quantity.startsWith('M')) reading = fromCopolar(quantity, [0, 1, 2, 3].map(channel));
  else if (channel(0).value > NO_POWER)
    reading = ratio(channel(4 * (+quantity[1] - 1) + (+quantity[2] - 1)), channel(0));
  if (!reading) throw new ComputationError(`${key}: the model reflects nothing there, so ${quantity} is undefined`);
  return reading;
}

/** a − b. Between two values of Δ it goes the short way round. */
export function difference(quantity: Datum['quantity'], a: number, b: number): number {
  return quantity === 'delta' ? a - b - 360 * Math.round((a - b) / 360) : a - b;
}
