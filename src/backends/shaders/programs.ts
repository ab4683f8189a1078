/**
 * A shader that gives the complex number at place `i` of its result. The body is in the part of GLSL that becomes WGSL
 * by respelling its declarations and casts: braces always, and no `?:`. It reads input A at a place as A(place).
 */
export interface Program<Integer extends string = string> {
  inputs: string[];
  integers: readonly Integer[];
  /** The names of complex uniforms. */
  weights?: string[];
  body: string;
}

/** For all programs. */
export const FUNCTIONS: Record<string, string> = {
  times: 'return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);',
  over: 'vec2 c = b / (abs(b.x) + abs(b.y)); return times(a, vec2(c.x, -c.y)) / dot(b, c);',
};

export const program = <const Integer extends string>(
  inputs: string,
  integers: Integer[],
  body: string,
  weights?: string[],
): Program<Integer> => ({ inputs: [...inputs], integers, body, weights });

export const ZEROS = program('', [], 'return vec2(0.0);');

export const GATHER = program(
  'XP',
  ['span', 'count', 'inner'],
  `int line = i / inner;
   int place = int(P(line % count).x);
   if (place < 0) { return vec2(0.0); }
   return X((line / count * span + place) * inner + i % inner);`,
);

export const SUM = program(
  'X',
  ['span', 'inner'],
  `int first = i / inner * span * inner + i % inner;
   vec2 total = vec2(0.0);
   for (int k = 0; k < span; k++) { total += X(first + k * inner); }
   return total;`,
);

export const CONCAT = program(
  'AB',
  ['widthA', 'widthB'],
  `int row = i / (widthA + widthB);
   int column = i % (widthA + widthB);
   if (column < widthA) { return A(row * widthA + column); }
   return B(row * widthB + column - widthA);`,
);

/** `flip` is −1 to conjugate. */
export const TRANSPOSE = program(
  'X',
  ['rows', 'columns', 'inner', 'flip'],
  `int line = i / inner;
   int matrix = line / (rows * columns);
   vec2 z = X(((matrix * rows + line % rows) * columns + line / rows % columns) * inner + i % inner);
   return vec2(z.x, float(flip) * z.y);`,
);

export const COMBINE = program(
  'AB',
  ['countA', 'countB', 'order'],
  `vec2 total = times(weightA, A(i % countA)) + times(weightB, B(i % countB));
   if (i % (order * order) % (order + 1) == 0) { total += identity; }
   return total;`,
  ['weightA', 'weightB', 'identity'],
);

/** `n` are the lengths of the result's last three axes; `a` and `b` are the operands' strides. */
export const MULTIPLY = program(
  'AB',
  ['n1', 'n2', 'n3', 'a0', 'a1', 'a2', 'a3', 'b0', 'b1', 'b2', 'b3', 'flip'],
  `int k3 = i % n3;
   int k2 = i / n3 % n2;
   int k1 = i / (n3 * n2) % n1;
   int k0 = i / (n3 * n2 * n1);
   vec2 z = A(k0 * a0 + k1 * a1 + k2 * a2 + k3 * a3);
   return times(vec2(z.x, float(flip) * z.y), B(k0 * b0 + k1 * b1 + k2 * b2 + k3 * b3));`,
);

/** For small and thin products. An operand has the strides of its members, its own axis and the inner one. */
export const PRODUCT = program(
  'AB',
  ['rows', 'inner', 'columns', 'memberA', 'outerA', 'innerA', 'flipA', 'memberB', 'outerB', 'innerB', 'flipB'],
  `int member = i / (rows * columns);
   int a = member * memberA + i / columns % rows * outerA;
   int b = member * memberB + i % columns * outerB;
   vec2 signsA = vec2(1.0, float(flipA));
   vec2 signsB = vec2(1.0, float(flipB));
   vec2 total = vec2(0.0);
   for (int k = 0; k < inner; k++) { total += times(signsA * A(a + k * innerA), signsB * B(b + k * innerB)); }
   return total;`,
);

/** Each row z becomes the rows z and i·z: the real matrix whose product with pairs (re, im) is the complex one. */
export const REAL_FORM = program(
  'X',
  ['columns'],
  `int row = i / columns;
   vec2 z = X(row / 2 * columns + i % columns);
   if (row % 2 == 0) { return z; }
   return vec2(-z.y, z.x);`,
);

export const ROW_SIZES = program(
  'X',
  ['columns'],
  `vec2 total = vec2(0.0);
   for (int k = 0; k < columns; k++) { total += abs(X(i * columns + k)); }
   return vec2(total.x + total.y, 0.0);`,
);

/** The second part is the sum, which unlike a maximum is sure to keep a NaN. */
export const LARGEST = program(
  'X',
  ['rows'],
  `vec2 found = vec2(0.0);
   for (int k = 0; k < rows; k++) { float part = X(i * rows + k).x; found = vec2(max(found.x, part), found.y + part); }
   return found;`,
);
