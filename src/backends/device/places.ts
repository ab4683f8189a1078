import type { SparsePattern } from '../primitives.js';
import type { Device, DeviceArray, DeviceInfo } from './device.js';

// Slices, scatters and sparse products are all gathers on a device. Their lists of places are made once, and stay there.

const MOST_KEPT = { lists: 2000, places: 2 ** 25 };

/** A list that its owner keeps, or a name and the way to make it. */
export type Places = Int32Array | { name: string; make(): Int32Array };

class KeptLists {
  private readonly lists = new Map<Int32Array | string, DeviceArray>();
  private places = 0;

  on(device: Device, places: Places): DeviceArray {
    const key = places instanceof Int32Array ? places : places.name;
    const known = this.lists.get(key);
    this.lists.delete(key);
    // The longest unused go first.
    for (const [oldest, list] of this.lists) {
      if (this.lists.size < MOST_KEPT.lists && this.places < MOST_KEPT.places) break;
      this.lists.delete(oldest);
      this.places -= list.count;
      device.release(list);
    }
    const list = known ?? device.indices(places instanceof Int32Array ? places : places.make());
    if (!known) this.places += list.count;
    this.lists.set(key, list);
    return list;
  }
}

const kept = new WeakMap<DeviceInfo, KeptLists>();

/** The list on the device. It is valid until the next call. */
export const placesOn = (device: Device, places: Places): DeviceArray =>
  (kept.get(device.info) ?? kept.set(device.info, new KeptLists()).get(device.info)!).on(device, places);

/** `count` places from `first` in steps of `step`. Those outside 0 ≤ place < `length` give zeros. */
export const run = (first: number, count: number, step: number, length: number): Places => ({
  name: `${first} ${count} ${step} ${length}`,
  make: () => new Int32Array(count).map((_, k) => first + k * step).map((at) => (at < 0 || at >= length ? -1 : at)),
});

/** For each of `length` targets, the `width` entries that go to it, filled up with −1: [length, width]. */
export type Sources = { length: number; width: number; entries: Int32Array };

const sources = new WeakMap<Int32Array, Sources>();

/** Turns a scatter into a gather and a sum, which needs no atomic addition and always adds in one order. */
export function sourcesOf(targets: Int32Array, length: number): Sources {
  if (sources.get(targets)?.length === length) return sources.get(targets)!;
  const counts = new Int32Array(length);
  const slots = targets.map((target) => (target < 0 ? 0 : counts[target]++));
  const width = counts.reduce((a, b) => Math.max(a, b), 1);
  const entries = new Int32Array(length * width).fill(-1);
  targets.forEach((target, k) => target >= 0 && (entries[target * width + slots[k]] = k));
  return sources.set(targets, { length, width, entries }).get(targets)!;
}

const partners = new WeakMap<Int32Array, Int32Array>();

/** The entries of each row, or of each column, and for each entry its other coordinate. */
export function linesOf(pattern: SparsePattern, byRow: boolean): Sources & { others: Int32Array } {
  const lines = byRow ? sourcesOf(pattern.row, pattern.rows) : sourcesOf(pattern.column, pattern.columns);
  const other = byRow ? pattern.column : pattern.row;
  if (!partners.has(lines.entries))
    partners.set(
      lines.entries,
      lines.entries.map((entry) => other[entry] ?? 0),
    );
  return { ...lines, others: partners.get(lines.entries)! };
}
