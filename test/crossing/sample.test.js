// A quick sample of the models that cross features. slow/crossing has them all.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkRefused, checkWorking, nameOf } from './checks.js';
import { ALL_PAIRS, drawModels, pairsMetIn } from './pairs.js';

const { working, conflicting } = drawModels(1);

test('every two features meet in some model', () => {
  assert.is(pairsMetIn([...working, ...conflicting]).size, ALL_PAIRS.length);
});

// The first models meet the most pairs.
for (const levels of working.slice(0, 12)) test(nameOf(levels), () => checkWorking(levels));
for (const levels of conflicting.slice(0, 12)) test(`refused: ${nameOf(levels)}`, () => checkRefused(levels));

test.run();
