import type { Complex } from '../linalg/complex.js';
import { planTanh, spectrumOf, type Spectrum, type TanhPlan } from '../linalg/functions/tanh.js';
import { isRecording } from '../linalg/tape.js';
import { scoped } from '../linalg/tree.js';
import { symmetriesOf } from './convolution.js';
import { layerOperators, productFor, type Operators, type SectorWavevectors } from './operators.js';
import type { PatternedSection } from './sections.js';
import type { Settings } from './settings.js';
import { squaredPhase } from './slab.js';

/** A layer under the method `auto`, as far as its plan. `parts` has the operators and [Z, Z²] in each sector. */
export type PadeLayer = { plan: TanhPlan; parts: { operators: Operators; powers: Complex[] }[] };

/** The plan holds in the `idle` sectors too. One that is `known` is followed. */
export function planLayer(
  { half, permittivity }: PatternedSection,
  settings: Settings,
  sectors: SectorWavevectors[],
  idle: SectorWavevectors[] = [],
  known?: TanhPlan,
): PadeLayer {
  const real = settings.shortcuts && !isRecording() && symmetriesOf(permittivity).real;
  if (real) settings.used.add('real-arithmetic');
  const partIn = (sector: SectorWavevectors): PadeLayer['parts'][number] =>
    scoped(() => {
      const { operators, pq } = layerOperators(permittivity, settings.harmonics, sector, real);
      const z = squaredPhase(pq, half);
      return { operators, powers: [z, productFor(operators)(z, z)] };
    });
  const parts = sectors.map(partIn);
  const spectra = (): Spectrum[] => [
    ...parts.map(({ powers }) => spectrumOf(powers)),
    ...idle.map((sector) => scoped(() => spectrumOf(partIn(sector).powers))),
  ];
  return { plan: known ?? planTanh(spectra()), parts };
}
