import { isMap, isNode, isScalar, isSeq, parseDocument, visit, type Document, type Pair } from 'yaml';
import type { Fault } from '../protocol.js';

// Where things stand in a scenario's text. Edits replace a few characters, so comments and layout stay as they are.

export type Place = { from: number; to: number };
export type Edit = Place & { insert: string };

/** The place is that of its value. */
export type Dial = Place & { name: string; value: number; min?: number; max?: number; isCount: boolean };

const COUNT_KEYS = 'slices|repeat|count|charge|rings|points';

const parsed = (text: string): Document => parseDocument(text, { uniqueKeys: false, logLevel: 'silent' });

const nameOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : '');

/** The format's own keys may be in any case. */
function pairIn(node: unknown, name: string): Pair | undefined {
  if (!isMap(node)) return undefined;
  return (
    node.items.find((pair) => nameOf(pair) === name) ??
    node.items.find((pair) => nameOf(pair).toLowerCase() === name.toLowerCase())
  );
}

const placeOf = (node: unknown): Place | undefined =>
  isNode(node) && node.range ? { from: node.range[0], to: node.range[1] } : undefined;

const numberIn = (node: unknown): number | undefined =>
  isScalar(node) && Number.isFinite(node.value) ? (node.value as number) : undefined;

/** The parameters whose values are written as numbers; nothing if the text is not YAML. */
export function dialsIn(text: string): Dial[] | undefined {
  const { contents, errors } = parsed(text);
  if (errors.length > 0) return undefined;
  const parameters = pairIn(contents, 'parameters')?.value;
  return (isMap(parameters) ? parameters.items : []).flatMap((pair) => {
    const [name, node] = [nameOf(pair), pairIn(pair.value, 'value')?.value ?? pair.value];
    const [value, min, max] = [node, ...['min', 'max'].map((key) => pairIn(pair.value, key)?.value)].map(numberIn);
    if (value === undefined) return [];
    const isCount = /^\w+$/.test(name) && new RegExp(`\\b(${COUNT_KEYS})"?: [^,}#\\n]*\\b${name}\\b`).test(text);
    return [{ name, value, min, max, isCount, ...placeOf(node)! }];
  });
}

/** As far along a key such as `layers[0].thickness` as the text goes. */
function placeOfKey({ contents }: Document, key: string): Place | undefined {
  let [node, place]: [unknown, Place | undefined] = [contents, undefined];
  for (const step of key.match(/[^.[\]]+/g) ?? []) {
    const pair = pairIn(node, step);
    const next = isSeq(node) ? node.items[Number(step)] : pair?.value;
    if (!pair && !next) break;
    const [ofKey, ofValue] = [placeOf(pair?.key), placeOf(next)];
    place = ofKey && isScalar(next) && next.source ? { from: ofKey.from, to: ofValue!.to } : (ofKey ?? ofValue);
    node = next;
  }
  return place;
}

/** A fault in a file has a key such as `data.csv, line 3`. */
function placeOfFile(document: Document, key: string): Place | undefined {
  let place: Place | undefined;
  visit(document, {
    Pair(_, pair) {
      if (nameOf(pair).toLowerCase() !== 'file' || !isScalar(pair.value)) return;
      const path = String(pair.value.value);
      if ([path, path.split(/[\\/]/).at(-1)].some((name) => `${key},`.startsWith(`${name},`)))
        place ??= placeOf(pair.value);
    },
  });
  return place;
}

export function placeOfFault(text: string, { key, message }: Fault): Place | undefined {
  if (key === undefined) return undefined;
  const [, line, column] = (key === '' && /\(line (\d+), column (\d+)\)$/.exec(message)) || [];
  if (line) {
    const lines = text.split('\n').slice(0, Number(line));
    const to = lines.join('\n').length;
    return { from: Math.min(to, to - lines.at(-1)!.length + Number(column) - 1), to };
  }
  const document = parsed(text);
  return placeOfFile(document, key) ?? placeOfKey(document, key);
}

/** Whether the scenario asks for a file of this name, in any folder. */
export const namesFile = (text: string, name: string): boolean => placeOfFile(parsed(text), name) !== undefined;

export const isScenario = (text: string): boolean => /(^|[\n{,])\s*"?(superstrate|layers)"?\s*:/i.test(text);

/** Makes the file that of the first measurement; nothing if the text is too damaged for that. */
export function measuring(text: string, file: string): Edit | undefined {
  const document = parsed(text);
  const { contents, errors } = document;
  if (errors.length > 0 || !isMap(contents)) return undefined;
  const pair = pairIn(contents, 'measurements');
  const first = isSeq(pair?.value) ? pair.value.items[0] : undefined;
  const [stated, insert] = [
    pairIn(first, 'file')?.value,
    /^[a-z][\w-]*\.\w+$/i.test(file) ? file : JSON.stringify(file),
  ];
  if (isScalar(stated) && stated.source)
    return { ...placeOf(stated)!, insert: stated.type === 'PLAIN' ? insert : JSON.stringify(file) };
  if (!pair && !contents.flow) {
    const end = text.trimEnd().length;
    return { from: end, to: text.length, insert: `\nmeasurements:\n  - { file: ${insert} }\n` };
  }
  // Any other layout is written anew, with its comments.
  if (isMap(first)) first.set('file', file);
  else contents.set(pair?.key ?? 'measurements', document.createNode([{ file }]));
  return { from: 0, to: text.length, insert: document.toString({ lineWidth: 0 }) };
}
