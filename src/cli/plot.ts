import { accessSync, constants, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { parse } from 'yaml';
import { InputError } from '../errors.js';
import type { Model } from '../metrology/model.js';
import type { Listeners } from '../rcwa/settings.js';
import type { Written } from '../report/plot/material-key.js';
import type { Request } from '../report/plot/request.js';
import { toSvg, type Picture } from '../report/plot/svg.js';
import { readText } from '../scenario/files.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'there is no such folder',
  EACCES: 'permission is denied',
};

const formatOf = (out: string): string => extname(out).toLowerCase();

const cannotWrite = (out: string, { code = '', message }: NodeJS.ErrnoException): InputError =>
  new InputError('--out', `cannot write ${out}: ${CAUSES[code] ?? message}`);

export function checkDestination(out: string): void {
  if (!['.svg', '.png'].includes(formatOf(out)))
    throw new InputError('--out', `must end in .svg or .png, but is ${out}`);
  try {
    accessSync(`${dirname(out)}/`, constants.W_OK);
    if (out.endsWith('/') || statSync(out, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
  } catch (error) {
    throw cannotWrite(out, error as Error);
  }
}

/** A model has lost the names of its materials, so they are read from the file, which has passed its checks by now. */
const asWritten = (file: string): Written =>
  parse(readText(file, ''), { merge: true, maxAliasCount: 10_000, logLevel: 'error' }) as Written;

export async function draw(file: string, model: Model, request: Request, listeners: Listeners): Promise<Picture> {
  switch (request.show) {
    case 'structure':
      return (await import('../report/plot/structure.js')).drawStructure(model, request, asWritten(file));
    case 'spectrum':
      return (await import('../report/plot/spectrum.js')).drawSpectrum(model, request, listeners);
    case 'orders':
      return (await import('../report/plot/orders.js')).drawOrders(model, request, listeners);
    case 'field':
      return (await import('../report/plot/field.js')).drawField(model, request, listeners);
  }
}

/** Renames a finished file into place, so that no reader sees half a picture. */
export async function save(picture: Picture, file: string, out: string): Promise<void> {
  const svg = toSvg(basename(file), picture);
  const content = formatOf(out) === '.png' ? await (await import('../report/plot/png.js')).toPng(svg) : svg;
  const draft = join(dirname(out), `.littrow-${crypto.randomUUID()}.tmp`);
  try {
    writeFileSync(draft, content, { flag: 'wx' });
    renameSync(draft, out);
  } catch (error) {
    rmSync(draft, { force: true });
    throw cannotWrite(out, error as Error);
  }
}
