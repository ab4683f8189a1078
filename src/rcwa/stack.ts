import { sumOf } from '../linalg/primitive.js';
import { isRecording } from '../linalg/tape.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Complex } from '../linalg/complex.js';
import { leaving, solveWithAdjoint, type Stack } from './adjoint.js';
import { chainsOf, illuminate, type Waves } from './chain.js';
import { symmetriesOf } from './convolution.js';
import { leafSections } from './sections.js';
import { sectorsOf, wholeSector, type Sector } from './sectors.js';
import type { Settings } from './settings.js';
import { halves } from './slab-perturbation.js';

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
    ...sectors.map((sector, i) => leaving(sector, illuminate(chains[i], sector.transverse.restrict(stack.incident)))),
  );
}

function solveWithShortcuts(stack: Stack, settings: Settings): Complex | undefined {
  const { harmonics, used } = settings;
  const recording = isRecording();
  if (!settings.shortcuts || stack.sections.length === 1 || (recording && settings.method !== 'auto')) return undefined;

  const mirrors = mirrorsOf(stack, settings);
  const sectors = sectorsOf(harmonics, mirrors);
  const lit = sectors.filter(({ transverse }) => transverse.holdsPartOf(stack.incident));
  const idle = sectors.filter((sector) => !lit.includes(sector));
  const attempt = { ...settings, used: new Set(used) };
  const waves = recording ? solveWithAdjoint(stack, lit, idle, attempt) : solveIn(lit, stack, attempt);
  if (!waves) return undefined;

  for (const shortcut of attempt.used) used.add(shortcut);
  if (recording) used.add('adjoint');
  (['mirror-x', 'mirror-y'] as const).forEach((name, axis) => {
    if (mirrors[axis]) used.add(harmonics.extent[axis] === 0 ? 'te-tm-split' : name);
  });
  return waves;
}

/** The waves that leave the stack at its top and its bottom. On the general path every operation is recorded. */
export function solveStack(stack: Stack, settings: Settings): Waves {
  return scoped(() => {
    const [up, down] = halves(
      solveWithShortcuts(stack, settings) ?? solveIn([wholeSector(settings.harmonics)], stack, settings),
    );
    return { up, down };
  });
}
