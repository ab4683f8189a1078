import tf from '../backends/tfjs.cjs';
import {
  complex,
  divide,
  entry,
  multiply,
  real,
  scale,
  shift,
  sliceAxis,
  squaredModulus,
  type Complex,
} from '../linalg/complex.js';
import { exact, valuesOf } from '../linalg/exact.js';
import { varies } from '../linalg/tape.js';
import { scoped } from '../linalg/tree.js';
import type { Stack } from './adjoint.js';
import { batchesOf } from './budget.js';
import { POLARIZATIONS } from './light.js';
import { atPoints, countPoints, type Problem } from './problem.js';
import { checkResponse } from './sanity.js';
import { joinNeighbouringFilms, sectionsOf, uniform } from './sections.js';
import type { Settings } from './settings.js';
import { solveStack } from './stack.js';
import { boundary, halfSpace, type HalfSpace } from './uniform.js';
import { wavevectorsOf } from './wavevectors.js';

/** What leaves the structure, for unit incident amplitude or power. */
export type Response = {
  /** [points, harmonics, outgoing s and p, incident polarizations, 2] */
  reflected: Complex;
  transmitted: Complex;
  /** [points, harmonics, incident polarizations] */
  R: tf.Tensor;
  T: tf.Tensor;
};

const OUTGOING = 2;

/** Stacks two complex [points, harmonics] along the axis of outgoing s and p. */
function forSAndP(s: Complex, p: Complex): Complex {
  return tf.expandDims(tf.stack([s, p], OUTGOING), 3);
}

/** The x and y parts of the unit vectors s and k̂, each [points, harmonics, 2, 1, 2]. */
function polarizationAxes(direction: tf.Tensor): Complex[] {
  const [cos, sin] = tf.unstack(direction, 2);
  return [forSAndP(complex(tf.neg(sin)), complex(cos)), forSAndP(complex(cos), complex(sin))];
}

/** The power of a unit s and p wave: Re kz, and Re(kz·n̄/n), which is the flux just inside an absorbing medium. */
function flux({ kz, index }: HalfSpace): tf.Tensor {
  return real(forSAndP(kz, multiply(index, divide(kz, index), { conjugateA: true })));
}

/** The stack with its half-spaces, and the waves that stand for unit s and p light in the specular order. */
export function stackOf(
  problem: Problem,
  settings: Settings,
): Stack & { above: HalfSpace; beneath: HalfSpace; chosen: Complex } {
  const { harmonics } = settings;
  const entryPermittivity = real(problem.superstrate.permittivity);
  const k = wavevectorsOf(problem.points, tf.sqrt(entryPermittivity), problem.periods, harmonics);
  const grazing = (medium: string) => (point: number, place: number) => {
    const [wavelength, theta] = [problem.points.wavelength, problem.points.theta].map((each) => valuesOf(each)[point]);
    return `at wavelength ${wavelength} and theta ${theta}, the order (${harmonics.orders[place].join(', ')}) grazes the ${medium}`;
  };
  const above = halfSpace(complex(entryPermittivity), k, grazing('superstrate'));
  const beneath = halfSpace(problem.substrate.permittivity, k, grazing('substrate'));
  const sections = joinNeighbouringFilms([
    uniform(boundary(above, k, 'top')),
    ...sectionsOf(problem, k, settings),
    uniform(boundary(beneath, k, 'bottom')),
  ]);

  // 1 in the specular order where the outgoing polarization is the incident one: [harmonics, 2, polarizations, 2].
  const chosen = complex(
    exact(
      harmonics.orders.map(([m, n]) =>
        POLARIZATIONS.map((outgoing) => problem.polarizations.map((incoming) => +(!m && !n && outgoing === incoming))),
      ),
    ),
  );
  const strength = multiply(forSAndP(multiply(above.kz, above.intoS), multiply(above.kz, above.intoP)), chosen);
  const incident = tf.concat(
    polarizationAxes(k.direction).map((axis) => tf.sum(multiply(axis, strength), OUTGOING)),
    1,
  );
  return { sections, k, incident, above, beneath, chosen };
}

function respondAtOnce(problem: Problem, settings: Settings): Response {
  const { above, beneath, chosen, ...stack } = stackOf(problem, settings);
  const { phi } = problem.points;
  const staysPlanar = !varies(phi) && valuesOf(phi).every((angle) => angle % 180 === 0);
  const { up, down } = solveStack(stack, staysPlanar, settings);

  const axes = polarizationAxes(stack.k.direction);
  const inSAndP = (waves: Complex): Complex => {
    const [x, y] = tf.split(waves, 2, 1).map((part, axis) => multiply(axes[axis], tf.expandDims(part, OUTGOING)));
    return tf.add(x, y);
  };
  // The p vector is s × k̂, so it turns with the wave. `echo` is the incident light's own reflection at the boundary.
  const echo = forSAndP(shift(scale(-1, above.intoS), 1), shift(scale(-1, multiply(above.index, above.intoP)), 1));
  const reflected = tf.add(
    multiply(forSAndP(above.intoS, scale(-1, above.intoP)), inSAndP(up)),
    multiply(echo, chosen),
  );
  const transmitted = multiply(forSAndP(beneath.intoS, beneath.intoP), inSAndP(down));

  const incidentFlux = tf.expandDims(entry(sliceAxis(above.kz, 1, settings.harmonics.placeOf(0, 0), 1), -1, 0), 2);
  const power = (amplitudes: Complex, medium: HalfSpace): tf.Tensor =>
    tf.div(tf.sum(tf.mul(squaredModulus(amplitudes), flux(medium)), OUTGOING), incidentFlux);
  const response = { reflected, transmitted, R: power(reflected, above), T: power(transmitted, beneath) };
  checkResponse(problem, response);
  return response;
}

/** Solves every point, in batches that fit the memory budget. */
export function respond(problem: Problem, settings: Settings): Response {
  return scoped(() => {
    const count = countPoints(problem);
    const batches = batchesOf(problem, settings, false);
    let done = 0;
    const parts = batches.map((points) => {
      const onFraction = (fraction: number): void => settings.onFraction?.((done + fraction * points.length) / count);
      const part = scoped(() => respondAtOnce(atPoints(problem, count, points), { ...settings, onFraction }));
      done += points.length;
      return part;
    });
    if (parts.length === 1) return parts[0];

    const whole = (name: keyof Response): tf.Tensor => tf.concat(parts.map((part) => part[name]));
    const places: number[] = [];
    batches.flat().forEach((point, place) => (places[point] = place));
    return atPoints(
      { reflected: whole('reflected'), transmitted: whole('transmitted'), R: whole('R'), T: whole('T') },
      count,
      places,
    );
  });
}
