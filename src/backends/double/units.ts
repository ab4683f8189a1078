/** Calls `visit` for each unit with its batch member, and its share first ≤ i < end of the member's `length` lines. */
export function forEachUnit(
  from: number,
  to: number,
  parts: number,
  length: number,
  visit: (member: number, first: number, end: number) => void,
): void {
  for (let unit = from; unit < to; unit++) {
    const part = unit % parts;
    const [first, end] = [Math.floor((part * length) / parts), Math.floor(((part + 1) * length) / parts)];
    if (end > first) visit((unit - part) / parts, first, end);
  }
}
