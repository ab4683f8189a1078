// The example scripts, run to their ends. That takes a minute, so they run apart: npm run test:slow
import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, node } from '../helpers.js';

test('a network draws a deflector', () => {
  assert.ok(Number(/efficiency (\S+)/.exec(node(['--import', 'tsx', 'scenarios/network/deflector.ts']))[1]) > 0.9);
});

test('the simulated spectrum is what its script makes', () => {
  assert.is(
    node(['--import', 'tsx', 'scenarios/trapezoid/simulate.ts']),
    readFileSync('scenarios/trapezoid/simulated-spectrum.csv', 'utf8'),
  );
});

test("the paper's retrieval drives the loss below 1e-16", () => {
  const output = node(['--import', 'tsx', 'scenarios/pillars/retrieval.ts']);
  assert.ok(Number([...output.matchAll(/loss (\S+)/g)].at(-1)[1]) < 1e-16);
  close(/y = (.*) nm/.exec(output)[1].split(',').map(Number), [100, 300, 250], 1e-3);
});

test.run();
