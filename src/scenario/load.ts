import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import type { Structure } from '../geometry/structure.js';
import { exact } from '../linalg/exact.js';
import { checkKeys, checkList, describe, NumberReader } from '../linalg/input.js';
import { scoped } from '../linalg/tree.js';
import { readMaterial } from '../materials/material.js';
import { type Material, type Unit } from '../materials/types.js';
import type { Measurement } from '../metrology/measurement.js';
import { readParameters, type Model } from '../metrology/model.js';
import { type Light } from '../rcwa/light.js';
import { readDensityFile } from './density-file.js';
import { parseDocument, STRUCTURE_KEYS } from './document.js';
import { isName, type Scope } from './expression.js';
import { readText } from './files.js';
import { readMaterialFile } from './material-file.js';
import { FILE_KEYS, readMeasurementFile, type FileOptions } from './measurement-file.js';
import { isRecord, materialTemplate, templateOf, type Context } from './template.js';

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

function loadMeasurement(entry: Measurement, key: string, folder: string, unit: Unit): Measurement {
  checkKeys(entry, key, [...FILE_KEYS, 'compare']);
  return { ...readMeasurementFile(entry as FileOptions, key, { folder, unit }), compare: entry.compare };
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
  const entries = (document.measurements ?? []) as Measurement[];
  checkList(entries, 'measurements');
  return {
    parameters,
    structure: (scope) => structure(scope, new Map()) as Structure,
    light: (scope) => light(scope, new Map()) as Partial<Light>,
    ...Object.fromEntries(optional),
    solver: document.solver as Model['solver'],
    measurements: measurements
      ? entries.map((entry, i) => loadMeasurement(entry, `measurements[${i}]`, folder, unit))
      : [],
  };
}
