// Every two features meet in some model. LITTROW_CROSSING_SEED draws other models.
import { test } from 'uvu';
import { checkRefused, checkWorking, nameOf } from '../crossing/checks.js';
import { drawModels } from '../crossing/pairs.js';

const { working, conflicting } = drawModels(Number(process.env.LITTROW_CROSSING_SEED ?? 1));

for (const levels of working) test(nameOf(levels), () => checkWorking(levels));
for (const levels of conflicting) test(`refused: ${nameOf(levels)}`, () => checkRefused(levels));

test.run();
