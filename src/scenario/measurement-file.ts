import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { checkList, checkValues, describe } from '../linalg/input.js';
import type { Unit } from '../materials/types.js';
import type { Measurement } from '../metrology/measurement.js';
import { RANGES } from '../rcwa/light.js';
import { readText } from './files.js';
import { parseMeasurementTable } from './tables.js';

/** How to read a file, and which of its rows to keep. */
export interface FileOptions {
  /** Replaces the file's angle. */
  theta?: number;
  wavelengths?: readonly [min: number, max: number];
}

/** The keys of a scenario's measurement that `readMeasurementFile` takes. */
export const FILE_KEYS = ['file', 'theta', 'wavelengths'];

/** `key` says where the file was asked for. Wavelengths come out in `unit`. */
export function readMeasurementFile(
  { file, theta, wavelengths }: FileOptions & { file?: unknown },
  key: string,
  { folder }: { folder: string; unit: Unit },
): Pick<Measurement, 'rows' | 'name' | 'origin'> {
  if (typeof file !== 'string') throw new InputError(`${key}.file`, `expected a path, but got ${describe(file)}`);
  let rows = parseMeasurementTable(readText(resolve(folder, file), `${key}.file`), file);
  if (theta !== undefined) {
    checkValues([theta], `${key}.theta`, RANGES.theta);
    rows = rows.map((row) => ({ ...row, theta }));
  }
  if (wavelengths !== undefined) {
    checkList(wavelengths, `${key}.wavelengths`, 2);
    checkValues(wavelengths, `${key}.wavelengths`);
    rows = rows.filter(
      ({ wavelength }) => wavelength !== undefined && wavelength >= wavelengths[0] && wavelength <= wavelengths[1],
    );
    if (rows.length === 0)
      throw new InputError(`${key}.wavelengths`, `no row of ${file} has a wavelength in [${wavelengths.join(', ')}]`);
  }
  return { rows, name: file };
}
