import tf from '../backends/tfjs.cjs';
import { complex, exp, multiply, stackPoints, type Complex } from '../linalg/complex.js';
import { matMul } from '../linalg/dense.js';
import { exact, scaled, valuesOf } from '../linalg/exact.js';
import { sizeAt, type Box } from './shapes.js';

// Boxes cut the cell into columns along x times rows along y, with one medium in each cell.

const ordersUpTo = (highest: number): number[] => Array.from({ length: 2 * highest + 1 }, (_, k) => k - highest);

/** An axis cut at every edge. `covers` says whether a shape covers a cell, at one point of the batch. */
interface Cuts {
  cells: number;
  transform: Complex;
  covers(point: number, shape: number, cell: number): boolean;
}

/** Where one point's edges fall. Edge 2k starts interval k and edge 2k + 1 ends it; positions are in periods. */
function arrange(edges: Float64Array): {
  sorted: number[];
  turns: number[];
  covers(interval: number, cell: number): boolean;
} {
  const places: number[] = [];
  const turns: number[] = [];
  // Coinciding edges are ordered so that an empty interval can grow and a full one can shrink.
  const precedence: number[] = [];
  for (let start = 0; start < edges.length; start += 2) {
    const turn = Math.floor(edges[start] + 0.5);
    const wraps = edges[start + 1] - turn >= 0.5;
    const place = edges[start] - turn;
    turns.push(turn, turn + +wraps);
    places.push(place, wraps ? edges[start + 1] - turn - 1 : edges[start + 1] - turn);
    precedence.push(0, wraps ? -1 : 1);
    if (wraps && edges[start + 1] - edges[start] <= 1) places[start + 1] = Math.min(places[start + 1], place);
    else if (wraps) {
      // Wider than the period: it covers everything, wherever its end falls.
      turns[start + 1] = Math.floor(edges[start + 1] + 0.5);
      places[start + 1] = edges[start + 1] - turns[start + 1];
    }
  }
  const sorted = places.map((_, edge) => edge).sort((a, b) => places[a] - places[b] || precedence[a] - precedence[b]);
  const rank: number[] = [];
  sorted.forEach((edge, position) => (rank[edge] = position));
  const covers = (interval: number, cell: number): boolean => {
    const [start, end] = [rank[2 * interval], rank[2 * interval + 1]];
    if (edges[2 * interval + 1] - edges[2 * interval] > 1) return true;
    return start < end ? start <= cell && cell < end : cell >= start || cell < end;
  };
  return { sorted, turns, covers };
}

/**
 * Which edge bounds which cell is read from today's values; the cells' transforms are then closed forms of the edges,
 * ∫ exp(−2πi·m·x) dx, so overlaps are counted once and every visible edge has its derivative.
 */
function cutAxis(boxes: Box[], axis: number, period: tf.Tensor, height: number, highest: number): Cuts {
  const orders = ordersUpTo(highest);
  const cutting = boxes.filter((box) => box[axis]);
  if (cutting.length === 0) {
    const transform = complex(exact([[orders.map((m) => +(m === 0))]]));
    return { cells: 1, transform, covers: () => true };
  }

  const positions = cutting.flatMap((box) => {
    const half = scaled(sizeAt(box[axis], height), 0.5);
    return [tf.sub(box[axis].center, half), tf.add(box[axis].center, half)].map((edge) => tf.div(edge, period));
  });
  const edges = stackPoints(positions);
  const [points, cells] = edges.shape;
  const values = valuesOf(edges);
  const layouts = Array.from({ length: points }, (_, point) =>
    arrange(values.subarray(point * cells, (point + 1) * cells)),
  );

  // Cell j runs from the j-th edge to the next, and the last one on to the first edge of the next period.
  const differences = new Float64Array(points * cells * cells * 2);
  const wholePeriods = new Float64Array(points * cells * orders.length * 2);
  layouts.forEach(({ sorted, turns }, point) =>
    sorted.forEach((left, cell) => {
      const [right, row] = [sorted[(cell + 1) % cells], point * cells + cell];
      differences[2 * (row * cells + left)] = -1;
      differences[2 * (row * cells + right)] = 1;
      wholePeriods[2 * (row * orders.length + highest)] = turns[left] - turns[right] + +(cell === cells - 1);
    }),
  );

  const x = complex(tf.expandDims(edges, 2));
  const waves = exp(multiply(x, exact(orders.map((m) => [0, -2 * Math.PI * m]))));
  const antiderivative = tf.add(
    multiply(waves, exact(orders.map((m) => [0, m && 1 / (2 * Math.PI * m)]))),
    multiply(x, exact(orders.map((m) => [+(m === 0), 0]))),
  );
  const transform = tf.add(
    matMul(exact(differences, [points, cells, cells, 2]), antiderivative),
    exact(wholePeriods, [points, cells, orders.length, 2]),
  );
  const intervals = boxes.map((box) => cutting.indexOf(box));
  const covers: Cuts['covers'] = (point, shape, cell) =>
    intervals[shape] < 0 || layouts[points > 1 ? point : 0].covers(intervals[shape], cell);
  return { cells, transform, covers };
}

/**
 * The grid at `height` (0 to 1) of boxes painted in order on a background. `paint` takes the background's value and
 * then each box's. `strips` has the Fourier coefficients, up to `highest`, of each column and of each row.
 */
export function boxGrid(
  boxes: Box[],
  periods: tf.Tensor[],
  height: number,
  highest: number[],
): { paint(values: Complex[]): Complex; strips: Complex[] } {
  const [x, y] = [0, 1].map((axis) => cutAxis(boxes, axis, periods[axis], height, highest[axis]));
  const [points, media] = [Math.max(x.transform.shape[0], y.transform.shape[0]), boxes.length + 1];
  const owned = new Float64Array(points * x.cells * y.cells * media * 2);
  for (let point = 0, cell = 0; point < points; point++) {
    for (let column = 0; column < x.cells; column++) {
      for (let row = 0; row < y.cells; row++, cell++) {
        const shape = boxes.findLastIndex((_, each) => x.covers(point, each, column) && y.covers(point, each, row));
        owned[2 * (cell * media + shape + 1)] = 1;
      }
    }
  }
  const owners = exact(owned, [points, x.cells * y.cells, media, 2]);
  return {
    paint: (values) => tf.reshape(matMul(owners, tf.expandDims(stackPoints(values), 2)), [-1, x.cells, y.cells, 2]),
    strips: [x.transform, y.transform],
  };
}
