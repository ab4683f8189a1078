import { printable } from '../table.js';

/** A piece of SVG that fills a box from the origin. */
export type Block = { width: number; height: number; svg: string };

/** The box that a picture is to fill, on a screen. Without one, it takes the size that suits a file. */
export type Room = { width: number; height: number };

/** Blocks stand side by side under the lines of the caption. */
export type Picture = { caption: string[]; blocks: Block[] };

export const FONT = 'DejaVu Sans';
export const FONT_SIZE = 12;
export const INK = '#222';

const PADDING = 16;
const LINE = 18;
const TITLE_SIZE = 15;

/** XML has no way to write control characters and non-characters, so they become spaces. */
export const escaped = (content: string): string =>
  printable(content)
    .replace(/[\ufffe\uffff]/g, ' ')
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** An estimate, on the wide side. */
export const widthOf = (content: string, size = FONT_SIZE): number => Math.ceil(0.62 * size * content.length);

export const text = (content: string, x: number, y: number, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escaped(content)}</text>`;

/** Blocks side by side, or each under the one before. */
export function joined(blocks: Block[], direction: 'across' | 'down'): Block {
  const size = { width: 0, height: 0 };
  const placed = blocks.map(({ width, height, svg }) => {
    const [x, y] = direction === 'across' ? [size.width, 0] : [0, size.height];
    [size.width, size.height] = [Math.max(size.width, x + width), Math.max(size.height, y + height)];
    return `<g transform="translate(${x},${y})">${svg}</g>`;
  });
  return { ...size, svg: placed.join('\n') };
}

export const svgOf = ({ width, height, svg }: Block): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"` +
  ` font-family="${FONT}, Verdana, sans-serif" font-size="${FONT_SIZE}" color="${INK}" fill="${INK}">\n` +
  `<rect width="100%" height="100%" fill="white"/>\n${svg}\n</svg>\n`;

export function toSvg(title: string, { caption, blocks }: Picture): string {
  const top = PADDING + TITLE_SIZE + LINE * caption.length + 8;
  const row = joined(blocks, 'across');
  const lines = [widthOf(title, TITLE_SIZE), ...caption.map((line) => widthOf(line))];
  const svg = [
    text(title, PADDING, PADDING + TITLE_SIZE - 3, `font-size="${TITLE_SIZE}"`),
    ...caption.map((line, k) => text(line, PADDING, PADDING + TITLE_SIZE + LINE * (k + 1), 'fill="#555"')),
    `<g transform="translate(${PADDING},${top})">${row.svg}</g>`,
  ].join('\n');
  return svgOf({ width: 2 * PADDING + Math.max(row.width, ...lines), height: top + row.height + PADDING / 2, svg });
}
