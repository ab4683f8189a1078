import type { LegendEntry } from '../../report/plot/legends.js';
import { joined, svgOf, type Block, type Picture } from '../../report/plot/svg.js';
import type { Figure } from '../protocol.js';

const isLegend = (block: Block): block is Block & { entries: LegendEntry[] } => 'entries' in block;

/** The page lets the blocks flow, and sets their legend itself. */
export const figureOf = ({ caption, blocks }: Picture): Figure => ({
  svgs: blocks.filter((block) => !isLegend(block)).map(svgOf),
  legend: blocks.filter(isLegend).flatMap(({ entries }) => entries),
  caption: caption.join(' '),
});

/** For a map, whose colour bar must stay beside it. */
export const inOnePiece = ({ caption, blocks }: Picture): Figure =>
  figureOf({ caption, blocks: [joined(blocks, 'across')] });

/** Drawing may take this share of a fit or a design. */
const SHARE = 0.25;
const LEAST_PAUSE = 80;

/** Runs the work that it is given, unless the last was too recent. */
export function pacer(): (work: () => void) => void {
  let next = 0;
  return (work) => {
    const start = performance.now();
    if (start < next) return;
    work();
    next = start + Math.max(LEAST_PAUSE, (performance.now() - start) / SHARE);
  };
}
