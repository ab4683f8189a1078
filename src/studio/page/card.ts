import type { Table } from '../../report/fit-text.js';
import type { LegendEntry } from '../../report/plot/legends.js';
import type { Room } from '../../report/plot/svg.js';
import type { Figure } from '../protocol.js';
import { element, find, say } from './dom.js';

const BADGES = { empty: '', current: '', working: 'Working', stale: 'Out of date', stopped: 'Stopped' };
const SVG = 'http://www.w3.org/2000/svg';
const LEAST_WIDTH = 260;

function tableOf({ header, rows }: Table): HTMLElement {
  const head = element('tr', {}, ...header.map((name) => element('th', { scope: 'col' }, name)));
  const body = rows.map(([name, ...cells]) =>
    element('tr', {}, element('th', { scope: 'row' }, name), ...cells.map((cell) => element('td', {}, cell))),
  );
  const table = element('table', {}, element('thead', {}, head), element('tbody', {}, ...body));
  return element('div', { className: 'wide' }, table);
}

function keyOf({ label, color, to = color, dashes }: LegendEntry): HTMLElement {
  const sign = element('i', { className: dashes ? 'line' : 'patch' });
  const [first, second] = [color, to].map((each) => `rgb(${each.map(Math.round)})`);
  if (dashes) sign.style.borderTop = `2px ${dashes === 'none' ? 'solid' : 'dashed'} ${first}`;
  else sign.style.background = `linear-gradient(90deg, ${first}, ${second})`;
  return element('span', { className: 'key' }, sign, label);
}

function pictureOf(markup: string, ariaLabel: string): Element {
  const { documentElement } = new DOMParser().parseFromString(markup, 'image/svg+xml');
  return Object.assign(document.adoptNode(documentElement), { role: 'img', ariaLabel });
}

/** One figure, with a badge that says whether it belongs to the scenario as it stands. */
export class Card {
  readonly body = element('div', { className: 'body' });
  private readonly badge = element('span', { className: 'badge', hidden: true });
  private readonly problem = element('p', { className: 'problem', role: 'alert', hidden: true });
  private readonly foot = element('footer');
  private ruler: Figure['ruler'];

  constructor(private readonly root: HTMLElement) {
    find('h2', root).after(this.badge);
    root.append(this.problem, this.body, this.foot);
    this.clear();
  }

  get room(): Room {
    const width = Math.floor(this.body.getBoundingClientRect().width);
    return { width: Math.max(width, LEAST_WIDTH), height: parseInt(getComputedStyle(this.body).minHeight) };
  }

  get state(): keyof typeof BADGES {
    return this.root.dataset.state as keyof typeof BADGES;
  }

  set state(state: keyof typeof BADGES) {
    this.root.dataset.state = state;
    this.root.ariaBusy = String(state === 'working');
    say(this.badge, BADGES[state]);
  }

  clear(): void {
    this.show({ note: this.root.dataset.empty });
    this.state = 'empty';
  }

  show({ svgs = [], tables = [], legend = [], warnings = [], printed, note, caption = '', ruler }: Figure): void {
    this.ruler = ruler;
    say(this.problem);
    this.body.replaceChildren(
      ...svgs.map((svg) => pictureOf(svg, `${find('h2', this.root).textContent}. ${caption}`)),
      ...tables.map(tableOf),
      ...(printed ? [element('pre', { className: 'wide' }, printed)] : []),
      ...(note ? [element('p', { className: 'note' }, note)] : []),
    );
    this.foot.replaceChildren(
      ...legend.map(keyOf),
      element('span', { className: 'caption' }, caption),
      ...[...new Set(warnings)].map((warning) => element('p', { className: 'warning' }, `Warning: ${warning}`)),
    );
  }

  /** The last good figure stays. */
  fail(message: string): void {
    say(this.problem, message);
    this.state = 'stale';
  }

  /** Draws a line at that wavelength, if the figure has such an axis. */
  point(wavelength = NaN): void {
    this.body.querySelector('.pointer')?.remove();
    if (!this.ruler || !(wavelength >= this.ruler.from && wavelength <= this.ruler.to)) return;
    const { from, to, left, right, top, bottom } = this.ruler;
    const line = document.createElementNS(SVG, 'path');
    line.setAttribute('d', `M${left + ((right - left) * (wavelength - from)) / (to - from)},${top}V${bottom}`);
    line.classList.add('pointer');
    find('svg', this.body).append(line);
  }

  /** The wavelength under a click, if there is one. */
  wavelengthAt({ clientX, clientY }: MouseEvent): number | undefined {
    if (!this.ruler) return undefined;
    const { from, to, left, right } = this.ruler;
    const toPicture = find<SVGSVGElement>('svg', this.body).getScreenCTM()!.inverse();
    const { x } = new DOMPoint(clientX, clientY).matrixTransform(toPicture);
    return x >= left && x <= right ? from + ((to - from) * (x - left)) / (right - left) : undefined;
  }
}

/** The cards of a pane, by name. */
export const cardsIn = (pane: HTMLElement): Record<string, Card> =>
  Object.fromEntries(
    Array.from(pane.querySelectorAll<HTMLElement>('[data-card]'), (each) => [each.dataset.card, new Card(each)]),
  );
