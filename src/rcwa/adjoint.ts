import tf from '../backends/tfjs.cjs';
import { add, type Complex } from '../linalg/complex.js';
import { solveWith } from '../linalg/dense.js';
import { constant } from '../linalg/exact.js';
import type { TanhPlan } from '../linalg/functions/tanh.js';
import { linearize } from '../linalg/linearize.js';
import { sumOf, withDerivative } from '../linalg/primitive.js';
import { times } from '../linalg/sparse.js';
import { unrecorded } from '../linalg/tape.js';
import { mapTensors, scoped, tensorsIn, withTensors } from '../linalg/tree.js';
import type { Node } from './assembly.js';
import { chainsOf, illuminate, propagate, type Link, type Waves } from './chain.js';
import { convolutionsIn, curlBlocks } from './operators.js';
import { leafSections, type Section } from './sections.js';
import type { Sector } from './sectors.js';
import type { Settings } from './settings.js';
import { defectsOf, emissionOf, halves, probesOf, sideBySide, type Defects } from './slab-perturbation.js';
import type { Wavevectors } from './wavevectors.js';

// The derivative of a solve without recording any O(n³) work. The stack is solved unrecorded. Then each layer's
// equations are applied, recorded, to the fields that were found. When the model changes, those residuals ("defects")
// change, and act as sources in the stack that is already factored. The defects are taken on all harmonics, so the
// unrecorded solve may use any symmetry of today's values, even one that the derivative breaks.

/** A stack under light. `incident` is [points, 2·harmonics, polarizations, 2]. */
export type Stack = { sections: Section[]; k: Wavevectors; incident: Complex };

/** A leaf, and the columns on which its defects are taken: fields along the layer, and perhaps Ez. */
type Visit = { leaf: number; transverse: Complex[]; normal?: Complex };

/** Follows waves that enter a node down to its leaves. The two copies in a doubled node share a visit. */
function visitsOf(node: Node, fromAbove: Complex, fromBelow: Complex): Visit[] {
  if (node.kind === 'uniform') return [{ leaf: node.leaf, transverse: [fromAbove, fromBelow] }];
  if (node.kind === 'slab') {
    const { s, u, normal } = probesOf(node, fromAbove, fromBelow);
    return [{ leaf: node.leaf, transverse: [s, u], normal }];
  }
  if (node.kind === 'closed') throw new Error('A closed node has no parts.');
  const { above, below, gap } = node;
  const passed = times(below.scattering.s12, fromBelow);
  const down = solveWith(gap, add(times(above.scattering.s21, fromAbove), times(above.scattering.s22, passed)));
  const up = add(passed, times(below.scattering.s11, down));
  if (above === below) return visitsOf(above, sideBySide([fromAbove, down]), sideBySide([up, fromBelow]));
  return [...visitsOf(above, fromAbove, up), ...visitsOf(below, down, fromBelow)];
}

/** The waves that a node emits, taking its leaves' defects in the order of `visitsOf`. */
function emit(node: Node, nextDefects: () => Defects): Waves {
  if (node.kind === 'slab') return emissionOf(node, nextDefects());
  if (node.kind !== 'pair') {
    const [up, down] = nextDefects();
    return { up, down };
  }
  const { above, below, gap } = node;
  const first = emit(above, nextDefects);
  const second = above === below ? undefined : emit(below, nextDefects);
  const [ups, downs] = (['up', 'down'] as const).map((way) =>
    second ? [first[way], second[way]] : halves(first[way]),
  );
  const down = solveWith(gap, add(downs[0], times(above.scattering.s22, ups[1])));
  const up = add(ups[1], times(below.scattering.s11, down));
  return { up: add(ups[0], times(above.scattering.s12, up)), down: add(downs[1], times(below.scattering.s21, down)) };
}

function countLeaves(node: Node): number {
  if (node.kind !== 'pair') return 1;
  return node.above === node.below ? 2 * countLeaves(node.above) : countLeaves(node.above) + countLeaves(node.below);
}

/** The waves that leave the stack at its top and its bottom, side by side. */
export const leaving = ({ up, downs }: ReturnType<typeof propagate>): Complex =>
  sideBySide([up, downs[downs.length - 1]]);

/**
 * Where a derivative is taken. Defects, the incident wave and the result have the coordinates of `frame`. That is all
 * harmonics, which the `lit` and the `idle` sectors make up, or else the one lit sector, if no derivative can leave it.
 */
export interface Setting {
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
 * The waves that leave the stack, with their derivative. Returns nothing
 * if layers are cut into so many slabs that recording the whole solve is cheaper.
 */
export function solveWithAdjoint(stack: Stack, { frame, lit, idle }: Setting, settings: Settings): Complex | undefined {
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
