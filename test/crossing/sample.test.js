// A quick sample of the models that cross features. The slow tests have them all.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkRefused, checkWorking, nameOf } from './checks.js';
import { ALL_PAIRS, drawModels, pairsMetIn } from './pairs.js';

const { working, conflicting } = drawModels(1);

test('every two features meet in some model', () => {
  assert.is(pairsMetIn([...working, ...conflicting]).size, ALL_PAIRS.length);
});

// The first models meet the most pairs. Other sources and these studies take seconds each.
const isQuick = ({ source, study }) => source === 'plane wave' && !['converge', 'resonances', 'plot'].includes(study);

for (const levels of working.filter(isQuick).slice(0, 10)) test(nameOf(levels), () => checkWorking(levels));
for (const levels of conflicting.slice(0, 6)) test(`refused: ${nameOf(levels)}`, () => checkRefused(levels));

test.run();
