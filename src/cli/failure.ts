import { describeUnexpected } from '../batch/unexpected.js';
import { printable } from '../report/table.js';

// This file is loaded before all else, so it imports no package.

export const [FAILED, BAD_INPUT] = [1, 2];

/** Ends the process, since nothing is known of its state. */
export function failUnexpectedly(error: unknown): never {
  process.stderr.write(`littrow: ${describeUnexpected(error).split('\n').map(printable).join('\n')}\n`);
  process.exit(FAILED);
}
