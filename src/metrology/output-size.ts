import { platform } from '../backends/selection.js';
import { checkBytes, memoryLimitOf } from '../rcwa/budget.js';

// What results take beside the solve. Each is checked before it is made.

export interface OutputSize {
  /** The light's points times its polarizations or moments. */
  rows: number;
  /** By how many parameters each number is differentiated. */
  derivatives: number;
  /** Whether `outputs` stay `Packed`. */
  packed: boolean;
  memoryLimit?: number;
}

// As measured on Node 20, with room for the collector to work in.
const OBJECT_BYTES = { row: 700, order: 150, number: 70 };

/** Lists and records must also fit in the JavaScript heap, whose end would stop the process. */
function checkObjects(bytes: number, size: OutputSize, key: string, what: string, advice: string): void {
  checkBytes(bytes, memoryLimitOf(size), key, what, advice);
  checkBytes(bytes, platform.heapBytes(), key, what, `${advice}, or raise Node's --max-old-space-size`);
}

const withDerivatives = ({ derivatives }: OutputSize): string => (derivatives ? ' and their derivatives' : '');

/** For rows that list this many `orders`. */
export function checkRows(size: OutputSize, orders: number, key = 'light'): void {
  const bytes = size.rows * (1 + size.derivatives) * (OBJECT_BYTES.row + orders * OBJECT_BYTES.order);
  const what = `${size.rows} rows${orders > 1 ? ` of ${orders} orders` : ''}${withDerivatives(size)}`;
  checkObjects(bytes, size, key, what, 'ask for fewer, or use a sweep');
}

/** A derivative's tape holds each number several times, and each tangent is a tensor and its copy. */
const copiesOf = ({ derivatives }: OutputSize): number => (derivatives ? 6 + 3 * derivatives : 1);

/** For `numbers` in all rows together, with `working` bytes beside them. */
export function checkOutputs(size: OutputSize, key: string, numbers: number, working: number): void {
  const [what, advice] = [`${numbers} numbers${withDerivatives(size)}`, 'ask for fewer positions or points'];
  const [packed, nested] = [8 * numbers * copiesOf(size), OBJECT_BYTES.number * numbers * (1 + size.derivatives)];
  checkBytes(packed + working + (size.packed ? 0 : nested), memoryLimitOf(size), key, what, advice);
  if (!size.packed) checkObjects(nested, size, key, what, advice);
}
