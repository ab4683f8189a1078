import tf from '../backends/tfjs.cjs';
import { add, type Complex } from '../linalg/complex.js';
import { constant } from '../linalg/exact.js';
import type { TanhPlan } from '../linalg/functions/tanh.js';
import { linearize } from '../linalg/linearize.js';
import { sumOf, withDerivative } from '../linalg/primitive.js';
import { times } from '../linalg/sparse.js';
import { unrecorded } from '../linalg/tape.js';
import { mapTensors, scoped, tensorsIn, withTensors } from '../linalg/tree.js';
import { chainsOf, illuminate, propagate, type Link } from './chain.js';
import { countLeaves, emit, visitsOf, type Visit } from './node-waves.js';
import { convolutionsIn, curlBlocks } from './operators.js';
import { leafSections, type Section } from './sections.js';
import type { Sector } from './sectors.js';
import type { Settings } from './settings.js';
import { defectsOf, sideBySide, type Defects } from './slab-perturbation.js';
import type { Wavevectors } from './wavevectors.js';

// The derivative of a solve without recording any O(n³) work. The stack is solved unrecorded. Then each layer's
// equations are applied, recorded, to the fields that were found. When the model changes, those residuals ("defects")
// change, and act as sources in the stack that is already factored. The defects can be taken on all harmonics, so the
// unrecorded solve may use any symmetry of today's values, even one that the derivative breaks.

/** A stack under light. `incident` is [points, 2·harmonics, polarizations, 2]. */
export type Stack = { sections: Section[]; k: Wavevectors; incident: Complex };

/** The waves that leave the stack at its top and its bottom, side by side. */
export const leaving = ({ up, downs }: ReturnType<typeof propagate>): Complex =>
  sideBySide([up, downs[downs.length - 1]]);

/**
 * Where a derivative is taken. Defects, the incident wave and the result have the coordinates of `frame`. That is all
 * harmonics, which the `lit` and the `idle` sectors make up, or else the one lit sector, if no derivative can leave it.
 */
export interface Framing {
  frame: Sector;
  lit: Sector[];
  idle: Sector[];
}

const spaceOf = (sector: Sector, part: number): Sector['normal'] => (part < 2 ? sector.transverse : sector.normal);

/** Changes of coordinates between a frame and one of its sectors. `part` is a place in `Defects`. */
function between(
  frame: Sector,
  sector: Sector,
): Record<'restrict' | 'extend', (columns: Complex, part?: number) => Complex> {
  return {
    restrict: (columns, part = 0) => (frame === sector ? columns : spaceOf(sector, part).restrict(columns)),
    extend: (columns, part = 0) => (frame === sector ? columns : spaceOf(sector, part).extend(columns)),
  };
}

function solveSector(
  frame: Sector,
  sector: Sector,
  links: Link[],
  light: Complex,
): { value: Complex; visits: Visit[] } {
  const { restrict, extend } = between(frame, sector);
  const incident = restrict(light);
  const waves = illuminate(links, incident);
  const visits = links.flatMap(({ node, below }, position) => {
    const fromBelow = below ? times(below, waves.downs[position]) : tf.fill(incident.shape, 0);
    return visitsOf(node!, waves.downs[position - 1] ?? incident, fromBelow);
  });
  return {
    value: extend(leaving(waves)),
    visits: visits.map(({ leaf, transverse, normal }) => ({
      leaf,
      transverse: transverse.map((columns) => extend(columns)),
      normal: normal && extend(normal, 2),
    })),
  };
}

/** The recorded part. The visits are those of each lit sector. */
function allDefects(
  { sections, k, incident }: Stack,
  frame: Sector,
  bySector: Visit[][],
  plans: TanhPlan[],
  { harmonics }: Settings,
): Defects[] {
  const leaves = leafSections(sections);
  const shared = { k: frame.operator(k.column), curl: frame.operator(curlBlocks(k)) };
  return bySector[0].map(({ leaf }, index) =>
    scoped((): Defects => {
      const total = (part: (visit: Visit) => Complex | undefined): Complex | undefined => {
        const parts = bySector.flatMap((visits) => part(visits[index]) ?? []);
        return parts.length ? unrecorded(() => parts.reduce((sum, each) => add(sum, each))) : undefined;
      };
      const [first, second] = [0, 1].map((which) => total(({ transverse }) => transverse[which])!);
      const section = leaves[leaf];
      if (section.kind === 'uniform') {
        const { s11, s12, s21, s22 } = frame.scattering(section.blocks);
        const fromAbove = index === 0 ? incident : first;
        return [add(times(s11, fromAbove), times(s12, second)), add(times(s21, fromAbove), times(s22, second))];
      }
      const layer = { half: section.half, ...convolutionsIn(frame, section.permittivity, harmonics), ...shared };
      return defectsOf(layer, plans[leaf].halvings, { s: first, u: second, normal: total(({ normal }) => normal) });
    }),
  );
}

/** What leaves the stack in one sector because of the defects. It is linear in them. */
function responseTo(defects: Defects[], frame: Sector, sector: Sector, links: Link[]): Complex {
  const { restrict, extend } = between(frame, sector);
  let next = 0;
  const nextDefects = (): Defects =>
    defects[next++].map((columns, part) =>
      spaceOf(sector, part).size ? restrict(columns!, part) : undefined,
    ) as Defects;
  const sources = links.map(({ node }) => scoped(() => emit(node!, nextDefects)));
  return extend(leaving(propagate(links, sources)));
}

/**
 * The waves that leave the stack, with their derivative. Returns nothing if layers are cut into so many slabs that
 * recording the whole solve is cheaper.
 */
export function solveWithAdjoint(stack: Stack, { frame, lit, idle }: Framing, settings: Settings): Complex | undefined {
  return scoped(() => {
    const plans: TanhPlan[] = [];
    const fixed = mapTensors(stack, constant);
    const chains = unrecorded(() => chainsOf({ ...fixed, settings, sectors: lit, adjoint: { idle, plans } }));
    const leafCount = chains[0].reduce((sum, { node }) => sum + countLeaves(node!), 0);
    if (leafCount > Math.max(4, settings.harmonics.count / 2) * leafSections(stack.sections).length) return undefined;

    const solved = unrecorded(() =>
      lit.map((sector, i) => scoped(() => solveSector(frame, sector, chains[i], fixed.incident))),
    );
    const value = unrecorded(() => sumOf(...solved.map((each) => each.value)));
    const defects = allDefects(
      stack,
      frame,
      solved.map(({ visits }) => visits),
      plans,
      settings,
    );
    const zeroDefects = (): tf.Tensor[] => tensorsIn(defects).map(({ shape }) => tf.fill(shape, 0));
    const state = { fixed, chains };

    /** Applies `work` in each lit sector, and in each idle one that is `reached`, which is solved only then. */
    const inSectors = <T>(
      saved: tf.Tensor[],
      reached: (sector: Sector) => boolean,
      work: (sector: Sector, links: Link[]) => T,
    ): T[] => {
      const restored = withTensors(state, saved);
      const wake = (sector: Sector): Link[] =>
        chainsOf({
          ...restored.fixed,
          settings: { ...settings, onFraction: undefined },
          sectors: [sector],
          adjoint: { idle: [], plans },
        })[0];
      return [
        ...lit.map((sector, i) => scoped(() => work(sector, restored.chains[i]))),
        ...idle.filter(reached).map((sector) => scoped(() => work(sector, wake(sector)))),
      ];
    };

    return withDerivative(value, tensorsIn(defects), tensorsIn(state), {
      tangents(directions, saved) {
        // The directions go through the stack together, as neighbouring columns.
        const together = tensorsIn(defects).map(({ shape }, i) => {
          const columns = directions.map((direction) => direction[i] ?? tf.fill(shape, 0));
          return tf.reshape(tf.stack(columns, 3), shape.with(2, -1));
        });
        const changes = withTensors(defects, together);
        const parts = defects.flatMap((each) => each.map((_, part) => part));
        const reached = (sector: Sector): boolean =>
          directions.some((direction) =>
            direction.some((columns, i) => columns && spaceOf(sector, parts[i]).holdsPartOf(columns)),
          );
        const total = sumOf(...inSectors(saved, reached, (sector, links) => responseTo(changes, frame, sector, links)));
        return tf.unstack(tf.reshape(total, total.shape.toSpliced(2, 1, -1, directions.length)), 3);
      },
      gradient(cotangent, saved) {
        const zeros = zeroDefects();
        const bySector = inSectors(
          saved,
          (sector) => sector.transverse.holdsPartOf(cotangent),
          (sector, links) => {
            const respond = (flat: tf.Tensor[]): tf.Tensor[] => [
              responseTo(withTensors(defects, flat), frame, sector, links),
            ];
            return linearize(respond, zeros, ({ pull }) => pull([cotangent]));
          },
        );
        return zeros.map((zero, i) =>
          bySector.some((each) => each[i]) ? sumOf(...bySector.map((each) => each[i])) : zero,
        );
      },
    });
  });
}
