import { short } from '../../report/table.js';
import { element, say } from './dom.js';

/** A slider has at least this many steps, and fewer than ten times as many. */
const STEPS = 100;

/** A slider and a number box for one value. The box may go beyond the slider's ends. */
export class Slider {
  readonly row: HTMLElement;
  private readonly range: HTMLInputElement;
  private readonly box: HTMLInputElement;
  private readonly problem = element('p', { className: 'problem', hidden: true });
  private value = 0;

  constructor(name: string, onInput: (value: number) => void) {
    this.range = element('input', { type: 'range', ariaLabel: name });
    this.box = element('input', { type: 'number', step: 'any', required: true, ariaLabel: `${name}, as a number` });
    this.row = element('div', { className: 'slider' }, element('span', { title: name }, name), this.range, this.box);
    this.row.append(this.problem);
    for (const input of [this.range, this.box])
      input.oninput = () => {
        if (Number.isFinite(input.valueAsNumber)) onInput(Number(short(input.valueAsNumber, 15)));
      };
    // A touch on the slider leaves the focus in the box.
    this.range.onpointerdown = () => this.box.blur();
    this.box.onblur = () => this.show(this.value);
  }

  get ends(): [number, number] {
    return [Number(this.range.min), Number(this.range.max)];
  }

  span(min: number, max: number, isCount = false): void {
    const step = isCount ? 1 : 10 ** Math.floor(Math.log10((max - min) / STEPS));
    // The steps count from the lower end, so it is moved in to a round number.
    const least = Math.ceil(min / step - 1e-9) * step;
    Object.assign(this.range, { min: short(least, 12), max: short(max, 12), step: short(step) });
  }

  complain(message?: string): void {
    say(this.problem, message);
    this.box.setCustomValidity(message ?? '');
  }

  show(value: number): void {
    this.value = value;
    this.range.value = String(value);
    const [min, max] = this.ends;
    this.range.style.setProperty('--filled', `${(100 * (this.range.valueAsNumber - min)) / (max - min)}%`);
    // A number that is being typed, such as "1.", must not be rewritten.
    if (document.activeElement !== this.box) this.box.value = String(value);
  }
}
