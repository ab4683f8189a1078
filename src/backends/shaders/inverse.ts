import { withTemporaries, type Device } from '../device/device.js';
import { program } from './programs.js';
import type { Run, Texture } from './runner.js';

// Gauss–Jordan inversion with row pivoting, for shaders, which can write only their own entry. No row moves: step j
// exchanges the unknown j for the right side of its pivot's row, and the end sorts rows and columns. A panel of columns
// is eliminated on its own, and the rest follows by one product. The panel's last column holds, for each row, one more
// than the step whose pivot it had, or 0.

const PANEL = 31;

/** `before` is the width of the last panel, or 0. */
const CUT = program(
  'MW',
  ['n', 'first', 'width', 'before'],
  `int row = i / (width + 1);
   int column = i % (width + 1);
   if (column < width) { return M(row * n + first + column); }
   if (before == 0) { return vec2(0.0); }
   return W(row * (before + 1) + before);`,
);

const PIVOT = program(
  'W',
  ['n', 'width', 'column'],
  `int best = 0;
   float most = -1.0;
   for (int row = 0; row < n; row++) {
     int start = (i * n + row) * (width + 1);
     vec2 z = abs(W(start + column));
     if (W(start + width).x == 0.0 && (most < 0.0 || z.x + z.y > most)) { best = row; most = z.x + z.y; }
   }
   return vec2(float(best), 0.0);`,
);

const ELIMINATE = program(
  'WP',
  ['n', 'first', 'width', 'column'],
  `int row = i / (width + 1);
   int own = i % (width + 1);
   int pivotRow = row / n * n + int(P(row / n).x);
   if (own == width) {
     if (row == pivotRow) { return vec2(float(first + column + 1), 0.0); }
     return W(i);
   }
   vec2 above = vec2(1.0, 0.0);
   vec2 kept = vec2(0.0);
   if (own != column) { above = W(pivotRow * (width + 1) + own); kept = W(i); }
   vec2 ratio = over(above, W(pivotRow * (width + 1) + column));
   if (row == pivotRow) { return ratio; }
   return kept - times(W(row * (width + 1) + column), ratio);`,
);

/** For each member, the rows of `count` steps from `first`. */
const ROWS = program(
  'W',
  ['n', 'first', 'width', 'count'],
  `int found = 0;
   for (int row = 0; row < n; row++) {
     if (int(W((i / count * n + row) * (width + 1) + width).x) == first + i % count + 1) { found = row; }
   }
   return vec2(float(found), 0.0);`,
);

/** Those rows of the matrix, and one of zeros to meet the panel's last column. */
const PIVOT_ROWS = program(
  'MR',
  ['n', 'width'],
  `int member = i / (n * (width + 1));
   int k = i / n % (width + 1);
   if (k == width) { return vec2(0.0); }
   return M((member * n + int(R(member * width + k).x)) * n + i % n);`,
);

const MERGE = program(
  'MWU',
  ['n', 'first', 'width'],
  `int start = i / n * (width + 1);
   int column = i % n - first;
   if (column >= 0 && column < width) { return W(start + column); }
   if (int(W(start + width).x) > first) { return U(i); }
   return M(i) + U(i);`,
);

const SORT = program(
  'MWR',
  ['n', 'width'],
  `int top = i / (n * n) * n;
   int column = max(int(W((top + i % n) * (width + 1) + width).x) - 1, 0);
   return M((top + int(R(i / n).x)) * n + column);`,
);

/** The inverse of each n × n matrix. A zero pivot leaves entries that are not finite. */
export function invert(device: Pick<Device<Texture>, 'matMul' | 'release'>, run: Run, a: Texture, n: number): Texture {
  const members = a.count / (n * n);
  // Each step replaces one of these two, so that memory does not grow with n.
  const state = { matrix: a, panel: a };
  const replace = (part: keyof typeof state, next: Texture): void => {
    if (state[part] !== a) device.release(state[part]);
    state[part] = next;
  };
  const rowsOf = (first: number, count: number, width: number): Texture =>
    run(ROWS, members * count, [state.panel], { n, first, width, count });
  try {
    let width = 0;
    for (let first = 0; first < n; first += width) {
      const before = width;
      width = Math.min(PANEL, n - first);
      const [sizes, entries] = [{ n, first, width }, members * n * (width + 1)];
      replace('panel', run(CUT, entries, [state.matrix, state.panel], { ...sizes, before }));
      for (let column = 0; column < width; column++) {
        const pivots = run(PIVOT, members, [state.panel], { ...sizes, column });
        replace('panel', run(ELIMINATE, entries, [state.panel, pivots], { ...sizes, column }));
        device.release(pivots);
      }
      withTemporaries<Texture, void>(device, (temporary) => {
        const rows = temporary(run(PIVOT_ROWS, entries, [state.matrix, temporary(rowsOf(first, width, width))], sizes));
        const shape = { rows: n, inner: width + 1, columns: n, adjointA: false, adjointB: false };
        const update = temporary(device.matMul(state.panel, rows, shape));
        replace('matrix', run(MERGE, a.count, [state.matrix, state.panel, update], sizes));
      });
    }
    return withTemporaries<Texture, Texture>(device, (temporary) =>
      run(SORT, a.count, [state.matrix, state.panel, temporary(rowsOf(0, n, width))], { n, width }),
    );
  } finally {
    replace('matrix', a);
    replace('panel', a);
  }
}
