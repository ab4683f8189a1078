import { Matrix, QrDecomposition } from 'ml-matrix';
import { dot, norm, type Vector } from './vectors.js';

/** The points z with normal · z >= offset. The normal has length 1. */
export interface HalfSpace {
  normal: Vector;
  offset: number;
}

export interface NearestPoint {
  point: Vector;
  /** Whether the point is on the boundary of each half-space. */
  touches: boolean[];
  /** point - target = Σ multipliers[k] normal[k] */
  multipliers: number[];
}

/** A normal closer than this to the span of the active ones counts as their combination. */
const DEPENDENT = 1e-12;

/**
 * The point nearest to `target` in an intersection of half-spaces, by Goldfarb and Idnani's dual active-set method.
 * Half-spaces may repeat. One that contradicts the active set is left violated, so the caller must check the result.
 */
export function leastDistance(target: Vector, spaces: readonly HalfSpace[]): NearestPoint {
  let point = target;
  const active: { space: HalfSpace; multiplier: number }[] = [];
  const contradictory = new Set<HalfSpace>();
  const slack = (space: HalfSpace): number => dot(space.normal, point) - space.offset;
  const rounding = (): number => 16 * Number.EPSILON * (norm(target) + norm(point));

  function mostViolated(): HalfSpace | undefined {
    const settled = new Set([...contradictory, ...active.map(({ space }) => space)]);
    let worst: HalfSpace | undefined;
    let least = -rounding();
    for (const space of spaces) {
      if (!settled.has(space) && slack(space) < least) [worst, least] = [space, slack(space)];
    }
    return worst;
  }

  /** Moves onto `space` along the active boundaries, releasing each one whose multiplier falls to 0 on the way. */
  function activate(space: HalfSpace): void {
    for (let multiplier = 0; ;) {
      const normals = active.map((entry) => entry.space.normal);
      const { along, across } = decompose(space.normal, normals);
      const independent = active.length < point.length && norm(across) > DEPENDENT;
      let length = independent ? -slack(space) / dot(across, across) : Infinity;
      let released = -1;
      active.forEach((entry, k) => {
        const limit = entry.multiplier / along[k];
        if (along[k] > DEPENDENT && limit < length) [length, released] = [limit, k];
      });
      if (length === Infinity) {
        contradictory.add(space);
        return;
      }
      if (independent) point = point.map((value, j) => value + length * across[j]);
      active.forEach((entry, k) => (entry.multiplier -= length * along[k]));
      multiplier += length;
      if (released < 0) {
        active.push({ space, multiplier });
        return;
      }
      active.splice(released, 1);
    }
  }

  // The method is finite in exact arithmetic; the limit ends cycles caused by rounding.
  for (let pass = 0; pass < 10 * spaces.length; pass++) {
    const space = mostViolated();
    if (!space) break;
    activate(space);
  }
  const multipliers = new Map(active.map(({ space, multiplier }) => [space, multiplier]));
  const margin = rounding();
  return {
    point,
    touches: spaces.map((space) => multipliers.has(space) || slack(space) <= margin),
    multipliers: spaces.map((space) => multipliers.get(space) ?? 0),
  };
}

/** vector = Σ along[k] basis[k] + across, where `across` is orthogonal to the basis. */
function decompose(vector: Vector, basis: Vector[]): { along: Vector; across: Vector } {
  if (basis.length === 0) return { along: [], across: vector };
  const columns = new Matrix(basis).transpose();
  const qr = new QrDecomposition(columns);
  const along = Matrix.zeros(basis.length, 1);
  const across = Matrix.columnVector(vector);
  // The second pass restores the orthogonality that cancellation loses when `across` is short.
  for (let pass = 0; pass < 2; pass++) {
    const coefficients = qr.solve(across);
    along.add(coefficients);
    across.sub(columns.mmul(coefficients));
  }
  return { along: along.to1DArray(), across: across.to1DArray() };
}
