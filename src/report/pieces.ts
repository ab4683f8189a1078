// Long tables and texts are made as they are written, and are never whole in memory.

export type Text = string | Iterable<string>;

/** As `flatMap`, but made afresh for each loop over it. */
export const lazyFlatMap = <From, To>(items: Iterable<From>, f: (item: From) => Iterable<To>): Iterable<To> => ({
  *[Symbol.iterator]() {
    for (const item of items) yield* f(item);
  },
});

export const chained = (...texts: Text[]): Iterable<string> =>
  lazyFlatMap(texts, (text) => (typeof text === 'string' ? [text] : text));

export const wholeText = (text: Text): string => [...chained(text)].join('');

const CHUNK_LENGTH = 2 ** 16;

/** The pieces joined to a length that is worth a call to the system. */
export function* chunksOf(text: Text): Generator<string> {
  let chunk = '';
  for (const piece of chained(text)) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}
