#!/usr/bin/env node
import { FAILED, failUnexpectedly } from './failure.js';

// The rest is loaded only now, so that an error in loading it is reported like any other.
process.on('uncaughtException', failUnexpectedly);
process.on('unhandledRejection', failUnexpectedly);

// A reader such as `head` may close either pipe early.
process.stderr.on('error', () => {});
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`littrow: cannot write the output: ${error.message}\n`);
  process.exitCode = FAILED;
});

await import('./program.js').catch(failUnexpectedly);
