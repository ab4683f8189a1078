import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { hasOnlyFilms, type Structure } from '../geometry/structure.js';
import { largest, minus, over, plus, product, smallest } from '../linalg/arithmetic.js';
import { conjugate, exp, MINUS_I, multiply, real, scale, squaredModulus, type Complex } from '../linalg/complex.js';
import { exact, valueOf } from '../linalg/exact.js';
import { checkChoice, checkKeys, checkValues, NumberReader, POSITIVE, type ComplexScalar } from '../linalg/input.js';
import { unrecorded } from '../linalg/tape.js';
import { mapTensors, scoped } from '../linalg/tree.js';
import type { Waves } from '../rcwa/chain.js';
import { refuseIncoherent } from '../rcwa/interior.js';
import type { Light } from '../rcwa/light.js';
import { fieldsOnPlanes } from '../rcwa/planes.js';
import { platesOnCpu } from '../rcwa/plates.js';
import { readProblem, type Problem } from '../rcwa/problem.js';
import { sceneAround, type Scene } from '../rcwa/scatter.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from '../rcwa/settings.js';
import { inSpace, type CheckedPositions } from '../rcwa/synthesis.js';
import { readPoint, settingsFor, sourceSolution, type Point3, type SourceSolution } from './common.js';
import { openAt, PER_AREA, powersOf, wavesFrom, type Emitter } from './emitter.js';
import { powersAmongFilms } from './film-integral.js';
import { atEachPoint, inSteps, sampleZone, sumOverZone } from './zone.js';

const AXES = ['x', 'y', 'z'] as const;

/** An axis, or complex components of any common size. */
export type Moment = (typeof AXES)[number] | Partial<Record<(typeof AXES)[number], ComplexScalar>>;

/** An electric dipole, anywhere in the stack or its half-spaces. */
export interface Dipole {
  position: Point3;
  /** A list gives the results an axis. By default ['x', 'y', 'z']. */
  moment?: Moment | readonly Moment[];
  /** With a lattice, the dipole repeats at this distance or more. By default 10 wavelengths. */
  span?: number;
}

/** Powers over that of the same dipole in vacuum: all that it gives, and what enters the superstrate and the substrate. */
export type DipoleSolution = SourceSolution & Record<'emitted' | 'up' | 'down', tf.Tensor>;

/** `moments` has the three components, each [moments, 2], of unit vectors. */
type CheckedDipole = { position: tf.Tensor[]; moments: Complex[]; span?: number };

function readMoment(moment: Moment, key: string): Complex {
  if (typeof moment === 'object') checkKeys(moment, key, AXES);
  else checkChoice(moment, key, AXES);
  const parts = typeof moment === 'object' ? moment : { [moment]: 1 };
  const vector = tf.concat(AXES.map((axis) => new NumberReader().readComplex(parts[axis] ?? 0, `${key}.${axis}`)));
  const power = tf.sum(squaredModulus(vector));
  if (smallest(power) === 0) throw new InputError(key, 'must not be zero');
  return over(vector, tf.sqrt(power));
}

function readDipole(dipole: Dipole): CheckedDipole {
  checkKeys(dipole, 'dipole', ['position', 'moment', 'span']);
  const { position, moment = AXES, span } = dipole;
  const list = [moment].flat();
  if (list.length === 0 || list.some((each) => typeof each === 'number'))
    throw new InputError('dipole.moment', 'expected x, y, z, components such as {x: 1, z: 1}, or a list of those');
  checkValues([span ?? 1], 'dipole.span', POSITIVE);
  const vectors = list.map((each) => readMoment(each, 'dipole.moment'));
  return { position: readPoint(position, 'dipole.position'), moments: tf.unstack(tf.stack(vectors, 1)), span };
}

function emitterIn(point: Problem, { position }: CheckedDipole, settings: Settings): Emitter {
  const plates = platesOnCpu(point, settings).flat();
  refuseIncoherent(plates);
  return openAt(point, plates, position, settings.slices);
}

const spanOf = ({ span }: CheckedDipole, point: Problem): number =>
  span ?? inSteps(10 * valueOf(point.points.wavelength));

type Sample = { scene: Scene; waves: Waves; emitter: Emitter; settings: Settings };

/** The integral of `work` over all in-plane wavevectors, by samples of the Brillouin zone. */
function overZone<Sums>(
  dipole: CheckedDipole,
  point: Problem,
  settings: Settings,
  work: (sample: Sample) => Sums,
): Sums {
  const emitter = emitterIn(point, dipole, settings);
  const wavelength = valueOf(point.points.wavelength);
  const reaches = point.periods.map(
    (period, axis) => ((settings.harmonics.extent[axis] + 0.5) * wavelength) / valueOf(period),
  );
  const span = spanOf(dipole, point);
  const radius = (settings.harmonics.extent.includes(0) ? 1 : 4) * Math.max(...reaches);
  const { area, ...samples } = sampleZone(point, settings, { center: exact([[0, 0]]), radius, span, even: true });
  const sums = sumOverZone(point, settings, samples, ({ k, wavelength: wavelengths }, own) => {
    const scene = sceneAround(k, wavelengths, point);
    const path = plus(...tf.unstack(k.column, 2).map((part, axis) => product(part, dipole.position[axis])));
    const phase = exp(scale(MINUS_I, over(product(path, 2 * Math.PI), point.points.wavelength)));
    const current = dipole.moments.map((part) => multiply(phase, part));
    return work({ scene, waves: wavesFrom(current, emitter, scene, own), emitter, settings: own });
  });
  return mapTensors(sums, (sum) => product(sum, area));
}

function powersIn(
  dipole: CheckedDipole,
  point: Problem,
  settings: Settings,
): Omit<DipoleSolution, keyof SourceSolution> {
  if (hasOnlyFilms(point)) {
    const diagonal = { ...settings, shortcuts: true };
    return powersAmongFilms(point, emitterIn(point, dipole, diagonal), dipole.moments, diagonal);
  }
  return overZone(dipole, point, settings, ({ scene, waves, emitter, settings }) => {
    const { work, up, down } = powersOf(waves, mapTensors(waves, conjugate), emitter, scene, settings);
    return mapTensors({ emitted: real(work), up, down }, (power) => product(tf.sum(power, 0), PER_AREA));
  });
}

const SETTLED = 0.01;

/** Resonances and grazing waves make the zone's samples converge unevenly, so fewer samples are tried too. */
function checkedPowers(
  dipole: CheckedDipole,
  point: Problem,
  settings: Settings,
  { onWarning = warnOnce }: Listeners,
): ReturnType<typeof powersIn> {
  const powers = powersIn(dipole, point, settings);
  if (hasOnlyFilms(point)) return powers;
  const fewer = { ...dipole, span: 0.6 * spanOf(dipole, point) };
  const change = unrecorded(() =>
    scoped(() => {
      const { emitted } = powersIn(fewer, point, { ...settings, onFraction: undefined });
      return largest(tf.abs(over(minus(emitted, powers.emitted), powers.emitted)));
    }),
  );
  if (change > SETTLED) {
    onWarning(
      `at wavelength ${valueOf(point.points.wavelength)} the dipole's power changes by ${(100 * change).toFixed(0)} % ` +
        'with fewer samples of the Brillouin zone, and may be off by as much; raise dipole.span.',
    );
  }
  return powers;
}

/** Finds what a dipole emits in `structure`, and where that goes. Results have an axis for a list of wavelengths. */
export function solveDipole(
  structure: Structure,
  light: Pick<Light, 'wavelength'>,
  dipole: Dipole,
  options: SolverOptions & Listeners = {},
): DipoleSolution {
  return scoped(() => {
    checkKeys(light, 'light', ['wavelength']);
    const problem = readProblem(structure, light, { lit: false });
    const checked = readDipole(dipole);
    const hasOrders = problem.periods.length > 0 && (options?.orders ?? options?.harmonics) !== undefined;
    if (!hasOrders && !hasOnlyFilms(problem))
      throw new InputError(
        'solver',
        'a dipole in a pattern needs orders or harmonics, enough to resolve its distance to the nearest edge',
      );
    const { settings, truncation } = settingsFor(problem, options);
    const fieldsAt = (positions: CheckedPositions): Complex => {
      if (!hasOrders)
        throw new InputError('lattice', "a dipole's fields need a lattice and solver.orders, which set their detail");
      const all = settingsFor(problem, { ...options, slices: settings.slices, onWarning() {} }, true).settings;
      return atEachPoint(problem, { ...all, planes: positions.depths.size, onFraction: undefined }, (point, own) =>
        overZone(checked, point, own, ({ scene, waves, emitter, settings }) => {
          const { above, sheet, below, lift } = emitter;
          const depths = plus(positions.depths, lift);
          const planes = fieldsOnPlanes(
            scene,
            [...above, sheet, ...below],
            { sheet: { plate: sheet, waves } },
            depths,
            settings,
          );
          return over(inSpace(planes, scene, positions, true), (2 * Math.PI) ** 2);
        }),
      );
    };
    return sourceSolution({
      values: atEachPoint(problem, settings, (point, own) => checkedPowers(checked, point, own, options)),
      held: [checked, problem],
      lightShape: problem.shape,
      columnAxis: dipole.moment === undefined || Array.isArray(dipole.moment),
      truncation,
      fieldsAt,
    });
  });
}
