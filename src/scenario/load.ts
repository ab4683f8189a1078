import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { InputError } from '../errors.js';
import type { Structure } from '../geometry/structure.js';
import { exact } from '../linalg/exact.js';
import { checkChoice, checkKeys, checkList, checkValues, describe, NumberReader } from '../linalg/input.js';
import { scoped } from '../linalg/tree.js';
import { readMaterial } from '../materials/material.js';
import { UNITS, type Material, type Unit } from '../materials/types.js';
import type { Measurement } from '../metrology/measurement.js';
import { readParameters, type Model } from '../metrology/model.js';
import { RANGES, type Light } from '../rcwa/light.js';
import { readDensityFile } from './density-file.js';
import { isName, type Scope } from './expression.js';
import { readText } from './files.js';
import { readMaterialFile } from './material-file.js';
import { parseMeasurementTable } from './tables.js';
import { isRecord, materialTemplate, templateOf, type Context } from './template.js';

/** The version of the scenario format. A file that states none is version 1. */
const VERSION = 1;

const STRUCTURE_KEYS = ['unit', 'lattice', 'superstrate', 'layers', 'substrate'];
const KEYS = [
  'version',
  'parameters',
  'materials',
  ...STRUCTURE_KEYS,
  'light',
  'source',
  'outputs',
  'solver',
  'measurements',
];

function parseDocument(text: string): Record<string, unknown> {
  let document: unknown;
  try {
    document = parse(text, { merge: true, maxAliasCount: 10_000, logLevel: 'error' });
  } catch (error) {
    throw new InputError(
      '',
      `it is not valid YAML or JSON: ${(error as Error).message.split('\n')[0].replace(/:$/, '')}`,
    );
  }
  if (!isRecord(document))
    throw new InputError(
      '',
      `expected a scenario with keys such as superstrate and layers, but got ${describe(document).slice(0, 60)}`,
    );
  if ((document.version ?? VERSION) !== VERSION) {
    throw new InputError(
      'version',
      `this Littrow reads version ${VERSION}, but the file is version ${describe(document.version)}`,
    );
  }
  checkKeys(document, '', KEYS);
  checkChoice(document.unit ?? 'nm', 'unit', Object.keys(UNITS));
  for (const key of ['superstrate', 'substrate']) if (!document[key]) throw new InputError(key, 'is missing');
  // A heading with nothing under it is the same as none.
  return Object.fromEntries(Object.entries(document).filter(([, value]) => value !== null));
}

function defineMaterials(materials: unknown, context: Context, unit: Unit): void {
  if (!isRecord(materials))
    throw new InputError('materials', `expected names with materials, but got ${describe(materials)}`);
  for (const name of Object.keys(materials)) context.materials.set(name, undefined);
  for (const [name, material] of Object.entries(materials)) {
    // In its own definition, a name is still the built-in one.
    context.materials.delete(name);
    const key = `materials.${name}`;
    const template = materialTemplate(material, key, context);
    // Checked now, so that a message names the material, and not a layer that uses it.
    scoped(() => {
      const scope = Object.fromEntries(context.variables.map((variable) => [variable.name, exact(variable.value)]));
      readMaterial(template(scope, new Map()) as Material, key, { numbers: new NumberReader(), unit });
    });
    context.materials.set(name, template);
  }
}

function loadMeasurement(entry: unknown, key: string, folder: string): Measurement {
  checkKeys(entry, key, ['file', 'theta', 'wavelengths', 'compare']);
  const { file, theta, wavelengths, compare } = entry as Pick<Measurement, 'compare'> & {
    file: unknown;
    theta?: number;
    wavelengths?: number[];
  };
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
  return { rows, compare, name: file };
}

/** Reads a YAML or JSON scenario as a model. With `measurements: false`, its measurement files are not opened. */
export async function loadScenario(path: string, { measurements = true } = {}): Promise<Model> {
  const document = parseDocument(readText(path, ''));
  const folder = dirname(path);
  const parameters = document.parameters as Model['parameters'];
  const variables = readParameters(parameters);
  const misnamed = variables.find(({ name }) => !isName(name));
  if (misnamed)
    throw new InputError(
      `parameters.${misnamed.name}`,
      'a name has letters, digits and "_" only, and starts with a letter',
    );

  const unit = (document.unit ?? 'nm') as Unit;
  const densities = new Map<string, number[][]>();
  const context: Context = {
    variables,
    materials: new Map(),
    readDensity: (file, key) =>
      densities.get(file) ?? densities.set(file, readDensityFile(resolve(folder, file), key, file)).get(file)!,
    readMaterial: (file, key) => readMaterialFile(resolve(folder, file), key, unit),
  };
  defineMaterials(document.materials ?? {}, context, unit);
  const structure = templateOf(
    Object.fromEntries(Object.entries(document).filter(([key]) => STRUCTURE_KEYS.includes(key))),
    '',
    context,
  );
  const light = templateOf(document.light ?? {}, 'light', context);
  const optional = ['source', 'outputs']
    .filter((key) => key in document)
    .map((key) => {
      const template = templateOf(document[key], key, context);
      return [key, (scope: Scope) => template(scope, new Map())];
    });
  const entries = (document.measurements ?? []) as unknown[];
  checkList(entries, 'measurements');
  return {
    parameters,
    structure: (scope) => structure(scope, new Map()) as Structure,
    light: (scope) => light(scope, new Map()) as Partial<Light>,
    ...Object.fromEntries(optional),
    solver: document.solver as Model['solver'],
    measurements: measurements ? entries.map((entry, i) => loadMeasurement(entry, `measurements[${i}]`, folder)) : [],
  };
}
