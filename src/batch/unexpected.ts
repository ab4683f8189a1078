import { inspect } from 'node:util';
import { withoutCredentials } from './queue/credentials.js';

const MOST_LETTERS = 300;

/** An error that Littrow has no message for: one line, or with LITTROW_DEBUG its whole stack. */
export function describeUnexpected(error: unknown): string {
  if (process.env.LITTROW_DEBUG) return `unexpected failure: ${withoutCredentials(inspect(error))}`;
  const [first] = (error instanceof Error ? String(error) : inspect(error, { breakLength: Infinity })).split('\n');
  const summary = withoutCredentials(first).slice(0, MOST_LETTERS).replace(/\.$/, '');
  return `unexpected failure: ${summary}; set LITTROW_DEBUG=1 to see the details`;
}
