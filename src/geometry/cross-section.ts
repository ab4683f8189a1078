import tf from '../backends/tfjs.cjs';
import { minus, plus } from '../linalg/arithmetic.js';
import { complex, entry, multiply, stackPoints, transposed, type Complex } from '../linalg/complex.js';
import { matMul } from '../linalg/dense.js';
import { exact } from '../linalg/exact.js';
import { boxGrid } from './grid.js';
import type { CheckedLattice } from './lattice.js';
import { fourierMeasure, pixelMeasure } from './measures.js';
import { analyse, pixelTransform, pointTransform } from './pixels.js';
import { measureRegions } from './regions.js';
import { isBox } from './shapes.js';
import { figuresAt, type Leaf } from './structure.js';

/** A cut through a layer, as cells that each have one value of any quantity. */
export interface CrossSection {
  /** The cells [points, columns, rows, 2], from a value [points, 2] for each of the layer's media. */
  paint(values: Complex[]): Complex;
  /** The Fourier coefficients of cells, for the orders up to `highest`: [points, along x, along y, 2]. */
  transform(cells: Complex): Complex;
  /** If the cells are a grid, the transforms of its columns and of its rows: [points, cells, orders, 2]. */
  strips?: Complex[];
}

/** Where a layer is cut. `height` runs from 0 at its bottom to 1 at its top. */
export type Cut = { layer: Leaf; lattice: CheckedLattice; height: number; highest: number[] };

const onGrid = (paint: CrossSection['paint'], strips: Complex[]): CrossSection => ({
  paint,
  strips,
  transform: (cells) => analyse(cells, strips),
});

const perCell = (value: Complex): Complex => tf.reshape(value, [-1, 1, 1, 2]);

/** The background, changed to each of the other values over its share. */
const blend = (background: Complex, others: Complex[], shares: Complex[]): Complex =>
  plus(perCell(background), ...shares.map((share, k) => multiply(share, perCell(minus(others[k], background)))));

/** Shapes of one medium make one region. Returns the first shape's place in `media` for each, and each shape's region. */
function regionsOf({ media }: Leaf): { firsts: number[]; regionOf: number[] } {
  const firsts = [...new Set(media.map((medium) => media.indexOf(medium)))].slice(1);
  return { firsts, regionOf: media.slice(1).map((medium) => firsts.indexOf(media.indexOf(medium))) };
}

/** For each medium but the background, values that paint it 1 and the others 0. */
export function indicatorsOf(layer: Leaf): Complex[][] {
  if (layer.kind === 'pixels') return [[exact([[0, 0]]), exact([[1, 0]])]];
  const { firsts, regionOf } = regionsOf(layer);
  return firsts.map((_, region) => [-1, ...regionOf].map((each) => exact([[+(each === region), 0]])));
}

function ofOutlines({ layer, lattice, height, highest }: Cut & { layer: { kind: 'shapes' } }): CrossSection {
  const { firsts, regionOf } = regionsOf(layer);
  const measure = fourierMeasure(highest);
  const tables = measureRegions(figuresAt(layer, height, lattice), regionOf, height, lattice, measure);
  const [points, size] = [tables.shape[0], measure.shape[0] * measure.shape[1]];
  const whole = exact(
    new Float64Array(2 * size).map((_, k) => +(k === size - 1)),
    [1, ...measure.shape, 2],
  );
  return {
    paint: (values) => tf.expandDims(stackPoints([0, ...firsts].map((place) => values[place])), 2),
    transform(cells) {
      const background = entry(cells, 1, 0);
      const uniform = multiply(perCell(background), whole);
      if (firsts.length === 0) return uniform;
      const steps = minus(tf.slice(cells, [0, 1]), perCell(background));
      const patterned = matMul(transposed(steps), tf.reshape(tables, [points, firsts.length, size, 2]));
      return plus(uniform, tf.reshape(patterned, [-1, ...measure.shape, 2]));
    },
  };
}

/** The layer as it is stated. */
export function exactSection(cut: Cut): CrossSection {
  const { layer, lattice, height, highest } = cut;
  if (layer.kind === 'pixels') {
    const strips = highest.map((order, axis) => pixelTransform(layer.density.shape[axis + 1], order));
    return onGrid(([atZero, atOne]) => blend(atZero, [atOne], [complex(layer.density)]), strips);
  }
  if (layer.kind === 'shapes' && !layer.figures.every(isBox)) return ofOutlines({ ...cut, layer });
  const figures = layer.kind === 'shapes' ? figuresAt(layer, height, lattice) : [];
  const { paint, strips } = boxGrid(figures.filter(isBox), lattice.periods, height, highest);
  return onGrid(paint, strips);
}

const PIXELS_PER_HARMONIC = 8;

/**
 * Shapes as pixels that hold the exact share of each medium. The pixels count as rectangles, or else as samples at
 * their centres, which is what an FFT makes of them.
 */
export function sampledSection(cut: Cut, as: 'rectangles' | 'samples'): CrossSection {
  const { layer, lattice, height, highest } = cut;
  if (layer.kind !== 'shapes') return exactSection(cut);
  const counts = highest.map((order, axis) => (lattice.periods[axis] ? PIXELS_PER_HARMONIC * (order + 1) : 1));
  const { firsts, regionOf } = regionsOf(layer);
  const shares = tf.unstack(
    measureRegions(figuresAt(layer, height, lattice), regionOf, height, lattice, pixelMeasure(counts)),
    1,
  );
  return onGrid(
    (values) =>
      blend(
        values[0],
        shares.map((_, region) => values[firsts[region] ?? 0]),
        shares,
      ),
    highest.map((order, axis) => (as === 'samples' ? pointTransform : pixelTransform)(counts[axis], order)),
  );
}
