import { short } from '../../report/table.js';
import type { Fault } from '../protocol.js';
import { find } from './dom.js';
import type { Editor } from './editor.js';
import { dialsIn, type Dial } from './outline.js';
import { Slider } from './slider.js';

/** The bounds, and where there are none, half of the value to each side. */
function endsOf({ value, min, max, isCount }: Dial): [number, number] {
  const reach = isCount ? Math.max(1, Math.floor(value / 2)) : Math.abs(value) / 2 || 1;
  const [low, high] = [min ?? value - reach, max ?? value + reach];
  return low < high ? [low, high] : [value - reach, value + reach];
}

/** A slider for each parameter. The text is the only store of their values. */
export class Parameters {
  private sliders = new Map<string, Slider>();
  private readonly list = find<HTMLFieldSetElement>('#sliders');

  constructor(private readonly editor: Editor) {}

  /** The ends stay where they are while a slider moves, and follow the text when it is `rewritten`. */
  follow(rewritten: boolean): void {
    const dials = dialsIn(this.editor.text);
    this.list.disabled = !dials;
    if (!dials) return;
    if (dials.map(({ name }) => name).join() !== [...this.sliders.keys()].join()) {
      this.sliders = new Map(dials.map(({ name }) => [name, new Slider(name, (value) => this.set({ [name]: value }))]));
      this.list.replaceChildren(...[...this.sliders.values()].map(({ row }) => row));
      rewritten = true;
    }
    find('#no-sliders').hidden = dials.length > 0;
    for (const dial of dials) {
      const slider = this.sliders.get(dial.name)!;
      const [low, high] = slider.ends;
      if (rewritten || dial.value < low || dial.value > high) slider.span(...endsOf(dial), dial.isCount);
      slider.show(dial.value);
    }
  }

  /** A fault of one parameter is also shown under its slider. */
  mark(fault?: Fault): void {
    const [part, name] = fault?.key?.split('.') ?? [];
    for (const [own, slider] of this.sliders)
      slider.complain(part === 'parameters' && name === own ? fault!.message.slice(fault!.key!.length + 2) : undefined);
  }

  /** Returns the names that the text has no number for. With `digits`, values are rounded, but not past a bound. */
  set(values: Record<string, number>, digits?: number): string[] {
    const dials = (dialsIn(this.editor.text) ?? []).filter(({ name }) => Object.hasOwn(values, name));
    const edits = dials.map(({ name, from, to, min = -Infinity, max = Infinity }) => {
      const rounded = digits ? Number(short(values[name], digits)) : values[name];
      return { from, to, insert: String(rounded < min || rounded > max ? values[name] : rounded) };
    });
    this.editor.edit(edits);
    return Object.keys(values).filter((name) => !dials.some((dial) => dial.name === name));
  }
}
