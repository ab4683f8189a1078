import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { FONT } from './svg.js';

const PIXELS_PER_UNIT = 2;

const fileOfPackage = (path: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(path));

// The renderer refuses to start twice.
let started: Promise<void> | undefined;

export async function toPng(svg: string): Promise<Uint8Array> {
  await (started ??= initWasm(fileOfPackage('@resvg/resvg-wasm/index_bg.wasm')));
  const font = { fontBuffers: [fileOfPackage('dejavu-fonts-ttf/ttf/DejaVuSans.ttf')], defaultFontFamily: FONT };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: PIXELS_PER_UNIT } }).render().asPng();
}
