const ALIGNMENT = 64;

const padded = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/**
 * Hands out pieces of one shared buffer, lowest address first, so that the system backs no more of it than was ever
 * in use at once. Separate shared buffers would not do: the garbage collector does not count their size.
 */
export class Arena {
  /** Free ranges in bytes, in order, none touching another. */
  private readonly holes: { start: number; end: number }[];

  constructor(readonly buffer: SharedArrayBuffer) {
    this.holes = [{ start: 0, end: buffer.byteLength }];
  }

  /** An array with arbitrary contents, or nothing if there is no room. */
  take(length: number): Float64Array | undefined {
    const bytes = padded(8 * length);
    const index = this.holes.findIndex(({ start, end }) => end - start >= bytes);
    if (index < 0) return undefined;
    const hole = this.holes[index];
    const array = new Float64Array(this.buffer, hole.start, length);
    hole.start += bytes;
    if (hole.start === hole.end) this.holes.splice(index, 1);
    return array;
  }

  give(array: Float64Array): void {
    const freed = { start: array.byteOffset, end: array.byteOffset + padded(array.byteLength) };
    let [first, merged] = [0, 0];
    for (let beyond = this.holes.length; first < beyond;) {
      const middle = (first + beyond) >> 1;
      if (this.holes[middle].start < freed.end) first = middle + 1;
      else beyond = middle;
    }
    if (this.holes[first]?.start === freed.end) [freed.end, merged] = [this.holes[first].end, 1];
    if (this.holes[first - 1]?.end === freed.start) [freed.start, merged] = [this.holes[--first].start, merged + 1];
    this.holes.splice(first, merged, freed);
  }
}
