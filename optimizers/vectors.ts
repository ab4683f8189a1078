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
