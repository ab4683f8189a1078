// The painter's rule on a grid, by a sweep across its strips that notes only where a strip differs from the one before.

/** The cells `from` ≤ cell < `to` of an axis. */
export type Span = { from: number; to: number };

/** From `strip` on, a span shows the medium `after` in place of `before`. */
export type Change = Span & { strip: number; before: number; after: number };

const BACKGROUND = -1;

/** A segment tree over the cells of a strip, which holds the shapes that cover them. Later shapes are on top. */
class Strip {
  /** For each node, in rising order, the shapes that cover all of it and not all of its parent. */
  private readonly covering: number[][];
  /** The last shape that any node below it holds. */
  private readonly lastBelow: Int32Array;

  constructor(private readonly cells: number) {
    this.covering = Array.from({ length: 4 * cells }, () => []);
    this.lastBelow = new Int32Array(4 * cells).fill(BACKGROUND);
  }

  private lastAt(node: number): number {
    return this.covering[node].at(-1) ?? BACKGROUND;
  }

  /** Adds a shape, or takes it away. */
  set(shape: number, span: Span, present: boolean, node = 1, from = 0, to = this.cells): void {
    if (span.to <= from || to <= span.from) return;
    if (span.from <= from && to <= span.to) {
      const shapes = this.covering[node];
      const place = shapes.findLastIndex((each) => each < shape) + 1;
      return void (present ? shapes.splice(place, 0, shape) : shapes.splice(place, 1));
    }
    const [middle, left, right] = [(from + to) >> 1, 2 * node, 2 * node + 1];
    this.set(shape, span, present, left, from, middle);
    this.set(shape, span, present, right, middle, to);
    this.lastBelow[node] = Math.max(this.lastAt(left), this.lastAt(right), this.lastBelow[left], this.lastBelow[right]);
  }

  /** Visits from left to right the parts of `span` that no shape after `shape` hides, with what shows there. */
  forEachExposed(shape: number, span: Span, visit: (part: Span, shows: number) => void): void {
    const descend = (node: number, from: number, to: number, above: number): void => {
      const shows = Math.max(above, this.lastAt(node));
      if (span.to <= from || to <= span.from || shows > shape) return;
      if (this.lastBelow[node] <= shows)
        return visit({ from: Math.max(from, span.from), to: Math.min(to, span.to) }, shows);
      descend(2 * node, from, (from + to) >> 1, shows);
      descend(2 * node + 1, (from + to) >> 1, to, shows);
    };
    descend(1, 0, this.cells, BACKGROUND);
  }
}

/**
 * The changes, in the order of the strips, from a strip of the medium 0. Each shape covers its spans `along` the
 * `cells` of the strips that it has `across`, with its medium in `media`.
 */
export function sweepStrips(cells: number, along: Span[][], across: Span[][], media: number[]): Change[] {
  const events = across.flatMap((spans, shape) =>
    spans.flatMap(({ from, to }) => [
      { strip: from, shape, enters: true },
      { strip: to, shape, enters: false },
    ]),
  );
  const [current, changes] = [new Strip(cells), [] as Change[]];
  for (const { strip, shape, enters } of events.sort((a, b) => a.strip - b.strip)) {
    for (const span of along[shape]) {
      if (!enters) current.set(shape, span, false);
      current.forEachExposed(shape, span, ({ from, to }, shows) => {
        const under = shows === BACKGROUND ? 0 : media[shows];
        const [before, after] = enters ? [under, media[shape]] : [media[shape], under];
        const last = changes.at(-1);
        if (last?.strip === strip && last.to === from && last.before === before && last.after === after) last.to = to;
        else if (before !== after) changes.push({ strip, from, to, before, after });
      });
      if (enters) current.set(shape, span, true);
    }
  }
  return changes;
}
