import { css, type Color, type Ramp } from './colors.js';
import { image, MARGIN, tickText } from './panel.js';
import { INK, text, widthOf, type Block } from './svg.js';

/** A patch, a patch that fades `to` another colour, or with `dashes` a line. */
export type LegendEntry = { label: string; color: Color; to?: Color; dashes?: string };

const [ROW, SIGN, MOST_ROWS, MOST_LETTERS] = [20, 26, 30, 70];

function sign({ color, to, dashes }: LegendEntry, y: number): string {
  if (dashes)
    return `<path d="M0,${y + 7}h${SIGN}" stroke="${css(color)}" stroke-width="2" stroke-dasharray="${dashes}"/>`;
  const box = `x="0" y="${y}" width="${SIGN}" height="14"`;
  if (!to) return `<rect ${box} fill="${css(color)}" stroke="${INK}" stroke-width="0.5"/>`;
  const id = `fade-${y}`;
  const stops = `<stop stop-color="${css(color)}"/><stop offset="1" stop-color="${css(to)}"/>`;
  return `<linearGradient id="${id}">${stops}</linearGradient><rect ${box} fill="url(#${id})" stroke="${INK}" stroke-width="0.5"/>`;
}

/** It keeps its `entries`, for a page that sets them in its own way. */
export function legend(entries: LegendEntry[]): Block & { entries: LegendEntry[] } {
  const shown = entries.slice(0, MOST_ROWS);
  const labels = shown.map(({ label }) => (label.length > MOST_LETTERS ? `${label.slice(0, MOST_LETTERS)}…` : label));
  if (entries.length > MOST_ROWS) labels.push(`and ${entries.length - MOST_ROWS} more`);
  const rows = labels.map((label, k) => {
    const y = MARGIN.top + ROW * k;
    return (shown[k] ? sign(shown[k], y) : '') + text(label, SIGN + 8, y + 11);
  });
  const width = SIGN + 8 + Math.max(...labels.map((label) => widthOf(label)));
  return { width, height: MARGIN.top + ROW * labels.length, svg: rows.join('\n'), entries };
}

/** With `decades`, the domain holds logarithms. */
export type ColorScale = { label: string; ramp: Ramp; domain: [number, number]; decades?: boolean };

export const colorOf = ({ ramp, domain: [low, high] }: ColorScale, value: number): Color =>
  ramp((value - low) / (high - low));

/** The multiples of a round step that lie in the domain. */
function ticksIn({ domain: [low, high], decades }: ColorScale): number[] {
  const rough = (high - low) / 7;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = decades ? 1 : power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

/** Enough for a bar with labels of five signs. */
export const BAR_WIDTH = 80;

export function colorBar(scale: ColorScale, height: number): Block {
  const [[low, high], bar] = [scale.domain, 16];
  const ticks = ticksIn(scale).map((value) => ({
    label: tickText(scale.decades ? 10 ** value : value),
    y: MARGIN.top + (height * (high - value)) / (high - low),
  }));
  const width = bar + 26 + Math.max(...ticks.map(({ label }) => widthOf(label)));
  const svg = [
    image({ columns: 1, rows: 256, colorAt: (_, row) => scale.ramp(1 - row / 255) }, 0, MARGIN.top, bar, height),
    `<rect y="${MARGIN.top}" width="${bar}" height="${height}" fill="none" stroke="${INK}"/>`,
    ...ticks.map(({ label, y }) => `<path d="M${bar},${y}h4" stroke="${INK}"/>${text(label, bar + 7, y + 4)}`),
    text(
      scale.label,
      0,
      0,
      `text-anchor="middle" transform="translate(${width},${MARGIN.top + height / 2}) rotate(-90)"`,
    ),
  ];
  return { width: width + 6, height: MARGIN.top + height, svg: svg.join('\n') };
}
