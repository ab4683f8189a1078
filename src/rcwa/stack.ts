import { sumOf } from '../linalg/primitive.js';
import { isRecording } from '../linalg/tape.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import { sliceAxis, type Complex } from '../linalg/complex.js';
import { columnsOf } from '../linalg/dense.js';
import { leaving, solveWithAdjoint, type Stack } from './adjoint.js';
import { chainsOf, illuminate, type Waves } from './chain.js';
import { symmetriesOf } from './convolution.js';
import { leafSections } from './sections.js';
import { sectorsOf, wholeSector, type Sector } from './sectors.js';
import type { Settings } from './settings.js';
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

function solveIn(sectors: Sector[], stack: Stack, settings: Settings): Complex {
  const chains = chainsOf({ ...stack, settings, sectors });
  return sumOf(
    ...sectors.map(({ transverse }, i) =>
      transverse.extend(leaving(illuminate(chains[i], transverse.restrict(stack.incident)))),
    ),
  );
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
  if (!recording) waves = solveIn(lit, stack, attempt);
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
