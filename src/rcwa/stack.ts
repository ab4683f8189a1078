import { sumOf } from '../linalg/primitive.js';
import { isRecording } from '../linalg/tape.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import { times } from '../linalg/sparse.js';
import { add, sliceAxis, type Complex } from '../linalg/complex.js';
import { columnsOf } from '../linalg/dense.js';
import { leaving, solveWithAdjoint, type Stack } from './adjoint.js';
import { chainsOf, illuminate, type Waves } from './chain.js';
import { symmetriesOf } from './convolution.js';
import { leavingLoneSlab } from './lone-slab.js';
import { wavevectorsIn } from './operators.js';
import { planLayer, type PadeLayer } from './pade-layer.js';
import { leafSections, type Section, type UniformSection } from './sections.js';
import { sectorsOf, wholeSector, type Sector } from './sectors.js';
import type { Settings } from './settings.js';
import { padeFraction } from './slab.js';
import { halves, sideBySide } from './slab-perturbation.js';

/** Whether the light and every layer are unchanged by x → −x and by y → −y. */
function mirrorsOf({ sections, k }: Stack, { harmonics }: Settings): boolean[] {
  const wavevectors = valuesOf(k.column);
  let mirrors = [0, 1].map((axis) => {
    for (let at = 4 * harmonics.placeOf(0, 0) + 2 * axis; at < wavevectors.length; at += 4 * harmonics.count) {
      if (wavevectors[at] !== 0) return false;
    }
    return true;
  });
  for (const section of new Set(leafSections(sections))) {
    if (section.kind !== 'patterned' || !mirrors.includes(true)) continue;
    mirrors = symmetriesOf(section.permittivity).mirrors.map((holds, axis) => holds && mirrors[axis]);
  }
  return mirrors;
}

function solveIn(sectors: Sector[], stack: Stack, settings: Settings, planned?: PadeLayer): Complex {
  const chains = chainsOf({ ...stack, settings, sectors, planned });
  return sumOf(
    ...sectors.map(({ transverse }, i) =>
      transverse.extend(leaving(illuminate(chains[i], transverse.restrict(stack.incident)))),
    ),
  );
}

/** Without a derivative, one slab between films needs no S-matrix of its own. */
function solveForValues(sectors: Sector[], stack: Stack, settings: Settings): Complex {
  const [top, layer, bottom] = stack.sections as [UniformSection, Section, UniformSection];
  if (stack.sections.length > 3 || layer.kind !== 'patterned' || settings.method !== 'auto')
    return solveIn(sectors, stack, settings);
  const planned = scoped(() =>
    planLayer(
      layer,
      settings,
      sectors.map((sector) => wavevectorsIn(sector, stack.k)),
    ),
  );
  if (planned.plan.halvings > 0) return solveIn(sectors, stack, settings, planned);

  const inSector = (sector: Sector, { operators, powers }: PadeLayer['parts'][number]): Complex => {
    const [above, below] = [top, bottom].map(({ blocks }) => sector.scattering(blocks));
    const incident = sector.transverse.restrict(stack.incident);
    const fraction = padeFraction(powers, layer.half, planned.plan, operators);
    settings.onFraction?.((sectors.indexOf(sector) + 0.6) / sectors.length);
    const { up, down } = leavingLoneSlab(fraction, operators, above.s22, below.s11, times(above.s21, incident));
    const leavingTop = add(times(above.s11, incident), times(above.s12, up));
    return sector.transverse.extend(sideBySide([leavingTop, times(below.s21, down)]));
  };
  const waves = sumOf(...sectors.map((sector, i) => scoped(() => inSector(sector, planned.parts[i]))));
  settings.onFraction?.(1);
  return waves;
}

/** Lines in a mount that stays planar: each polarization keeps to its own sector, and so does its derivative. */
function solveApart(stack: Stack, sectors: Sector[], settings: Settings): Complex | undefined {
  const columns: Complex[][] = [];
  for (let column = 0; column < columnsOf(stack.incident); column++) {
    const light = sliceAxis(stack.incident, 2, column, 1);
    const sector = sectors.find(({ transverse }) => transverse.holdsPartOf(light))!;
    const own = { ...stack, incident: sector.transverse.restrict(light) };
    const onFraction = (fraction: number): void =>
      settings.onFraction?.((column + fraction) / columnsOf(stack.incident));
    const waves = solveWithAdjoint(own, { frame: sector, lit: [sector], idle: [] }, { ...settings, onFraction });
    if (!waves) return undefined;
    columns.push(halves(sector.transverse.extend(waves)));
  }
  return sideBySide([0, 1].flatMap((way) => columns.map((each) => each[way])));
}

function solveWithShortcuts(stack: Stack, staysPlanar: boolean, settings: Settings): Complex | undefined {
  const { harmonics, used } = settings;
  const recording = isRecording();
  if (!settings.shortcuts || stack.sections.length === 1 || (recording && settings.method !== 'auto')) return undefined;

  const mirrors = mirrorsOf(stack, settings);
  const sectors = sectorsOf(harmonics, mirrors);
  const lit = sectors.filter(({ transverse }) => transverse.holdsPartOf(stack.incident));
  const idle = sectors.filter((sector) => !lit.includes(sector));
  const attempt = { ...settings, used: new Set(used) };
  let waves: Complex | undefined;
  if (!recording) waves = solveForValues(lit, stack, attempt);
  else if (staysPlanar && harmonics.extent[1] === 0 && !mirrors[0]) waves = solveApart(stack, sectors, attempt);
  else waves = solveWithAdjoint(stack, { frame: wholeSector(harmonics), lit, idle }, attempt);
  if (!waves) return undefined;

  for (const shortcut of attempt.used) used.add(shortcut);
  if (recording) used.add('adjoint');
  (['mirror-x', 'mirror-y'] as const).forEach((name, axis) => {
    if (mirrors[axis]) used.add(harmonics.extent[axis] === 0 ? 'te-tm-split' : name);
  });
  return waves;
}

/**
 * The waves that leave the stack at its top and its bottom. On the general path every operation is recorded.
 * `staysPlanar` says that the plane of incidence is xz, and that no derivative turns it.
 */
export function solveStack(stack: Stack, staysPlanar: boolean, settings: Settings): Waves {
  return scoped(() => {
    const [up, down] = halves(
      solveWithShortcuts(stack, staysPlanar, settings) ?? solveIn([wholeSector(settings.harmonics)], stack, settings),
    );
    return { up, down };
  });
}
