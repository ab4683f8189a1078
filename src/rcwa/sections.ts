import tf from '../backends/tfjs.cjs';
import { paintedGrid, pixelGrid, type Grid } from '../geometry/grid.js';
import type { Stratum } from '../geometry/structure.js';
import { complex, scale, type Complex } from '../linalg/complex.js';
import { scaled } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import { factorize, type Permittivity } from './convolution.js';
import type { Problem } from './problem.js';
import { byDoubling, star, type Scattering } from './scattering.js';
import type { Settings } from './settings.js';
import { film } from './uniform.js';
import type { Wavevectors } from './wavevectors.js';

/** Films and half-spaces, already joined, as blocks over the harmonics. */
export type UniformSection = { kind: 'uniform'; blocks: Scattering<Complex> };

/** A layer or a slice. `half` is half its thickness times 2π/λ, [points, 2]. */
export type PatternedSection = { kind: 'patterned'; half: Complex; permittivity: Permittivity };

export type Section = UniformSection | PatternedSection | { kind: 'repeat'; count: number; sections: Section[] };

export const uniform = (blocks: Scattering<Complex>): UniformSection => ({ kind: 'uniform', blocks });

export function joinNeighbouringFilms(sections: Section[]): Section[] {
  const joined: Section[] = [];
  for (const section of sections) {
    const above = joined.at(-1);
    if (above?.kind === 'uniform' && section.kind === 'uniform')
      joined[joined.length - 1] = uniform(star(above.blocks, section.blocks));
    else joined.push(section);
  }
  return joined;
}

/** The sections that are not repeats, each as often as it is written. */
export const leafSections = (sections: Section[]): (UniformSection | PatternedSection)[] =>
  sections.flatMap((section) => (section.kind === 'repeat' ? leafSections(section.sections) : [section]));

/** The layers as sections, from the top. Layers that are the same object give the same sections. */
export function sectionsOf({ strata, periods, points }: Problem, k: Wavevectors, settings: Settings): Section[] {
  const { harmonics, factorization, shortcuts, used } = settings;
  const highest = harmonics.extent.map((order) => 2 * order);
  const made = new Map<Stratum, Section[]>();

  function convert(stratum: Stratum): Section[] {
    if (stratum.kind === 'repeat') {
      if (!shortcuts) return Array.from({ length: stratum.count }, () => convertAll(stratum.strata)).flat();
      const sections = joinNeighbouringFilms(convertAll(stratum.strata));
      if (stratum.count === 1) return sections;
      used.add('doubling');
      const [first] = sections;
      if (sections.length === 1 && first.kind === 'uniform')
        return [uniform(byDoubling(first.blocks, stratum.count, star))];
      return [{ kind: 'repeat', count: stratum.count, sections }];
    }

    const depth = complex(scaled(tf.div(stratum.thickness, points.wavelength), 2 * Math.PI));
    const media = stratum.media.map(({ permittivity }) => permittivity);
    if (stratum.kind === 'film' && shortcuts) {
      used.add('diagonal-films');
      return [uniform(film(media[0], depth, k))];
    }
    const slices = stratum.kind === 'shapes' ? (stratum.slices ?? settings.slices) : 1;
    const gridAt = (height: number): Grid =>
      stratum.kind === 'pixels'
        ? pixelGrid(stratum.density, media, highest)
        : paintedGrid(stratum.kind === 'shapes' ? stratum.boxes : [], media, periods, height, highest);
    const half = scale(0.5 / slices, depth);
    return Array.from({ length: slices }, (_, slice) => ({
      kind: 'patterned',
      half,
      permittivity: scoped(() => factorize(gridAt(1 - (slice + 0.5) / slices), factorization)),
    }));
  }

  function convertAll(list: Stratum[]): Section[] {
    return list.flatMap((stratum) => {
      if (shortcuts && made.has(stratum)) used.add('layer-reuse');
      else made.set(stratum, convert(stratum));
      return made.get(stratum)!;
    });
  }

  return convertAll(strata);
}
