import 'littrow';
import { loadMeasurement } from '#src/scenario/load.js';
import { refuses, writeFiles } from '../helpers.js';

export const load = (content, options) => loadMeasurement(writeFiles({ 'data.txt': content }), options);

/** Without their line numbers. */
export async function rowsOf(content, options) {
  const { rows } = await load(content, options);
  return rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => name !== 'line')));
}

/** Each case is a file, what its message must match, and options if any. */
export async function refusesAll(cases) {
  for (const [content, pattern, options] of cases) await refuses(() => load(content, options), 'InputError', pattern);
}

/** A tab-separated file as editors and spreadsheets save it again. */
export function resaved(text) {
  const commas = text.replace(/(?<=\d)\.(?=\d)/g, ',');
  const quote = (table) => table.replace(/[^\t\n]+/g, '"$&"').replaceAll('\t', ',');
  return {
    'a byte-order mark': `\ufeff${text}`,
    'UTF-16': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'a stray byte': Buffer.concat([Buffer.from('\ufeffCaf'), Buffer.from([0xe9, 10]), Buffer.from(text)]),
    commas: text.replaceAll('\t', ','),
    semicolons: text.replaceAll('\t', ';'),
    blanks: text.replaceAll('\t', '  '),
    'decimal commas': commas,
    'decimal commas and semicolons': commas.replaceAll('\t', ';'),
    'decimal commas and blanks': commas.replaceAll('\t', ' '),
    'decimal commas in quotes': quote(commas),
    quotes: quote(text),
    capitals: text.replace(/[a-z]/g, (letter) => letter.toUpperCase()),
    'small letters': text.toLowerCase(),
    'empty rows': text.replaceAll('\n', '\n\t\t\n \n'),
    'a last empty column': text.replaceAll('\n', '\t\n'),
    'a title': `Reflectance\nWafer 7, 2" chuck\nAngle,65\n\n${text}`,
    'a Markdown fence': `\`\`\`text\n${text}\n\`\`\`\n`,
  };
}
