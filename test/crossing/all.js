// Every two features meet in some model. LITTROW_CROSSING_SEED draws other models.
import { test } from 'uvu';
import { checkRefused, checkWorking, nameOf } from './checks.js';
import { drawModels } from './pairs.js';

/** Runs the even or the odd models, so that two cores can share them. */
export function runHalf(parity) {
  const { working, conflicting } = drawModels(Number(process.env.LITTROW_CROSSING_SEED ?? 1));
  const isOwn = (_, place) => place % 2 === parity;
  for (const levels of working.filter(isOwn)) test(nameOf(levels), () => checkWorking(levels));
  for (const levels of conflicting.filter(isOwn)) test(`refused: ${nameOf(levels)}`, () => checkRefused(levels));
  test.run();
}
