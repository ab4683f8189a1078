export type Vector = readonly number[];

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}

export function subtract(a: Vector, b: Vector): number[] {
  return a.map((value, i) => value - b[i]);
}

export function columnNorms(rows: readonly Vector[]): number[] {
  return rows[0].map((_, j) => norm(rows.map((row) => row[j])));
}

/** sum += factor · vector, in place. */
export function addMultiple(sum: number[], factor: number, vector: Vector): void {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * vector[i];
}

/** origin + factor · direction */
export function along(origin: Vector, factor: number, direction: Vector): number[] {
  return origin.map((value, i) => value + factor * direction[i]);
}

export function maxNorm(a: Vector): number {
  return a.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

export function sum(a: Vector): number {
  return a.reduce((total, value) => total + value, 0);
}

export function mean(a: Vector): number {
  return sum(a) / a.length;
}

export function indexOfLargest(a: Vector): number {
  return a.reduce((top, value, i) => (value > a[top] ? i : top), 0);
}
