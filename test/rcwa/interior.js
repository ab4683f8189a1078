import { add, squaredModulus } from '#src/linalg/complex.js';
import { solveWith } from '#src/linalg/dense.js';
import { times } from '#src/linalg/sparse.js';
import { assembler } from '#src/rcwa/assembly.js';
import { readProblem } from '#src/rcwa/problem.js';
import { stackOf } from '#src/rcwa/response.js';
import { roundTrip, star } from '#src/rcwa/scattering.js';
import { wholeSector } from '#src/rcwa/sectors.js';
import { chooseTruncation } from '#src/rcwa/truncation.js';
import { tf } from 'littrow';

/** The moduli of the harmonics of Ex and Ey, [2, harmonics], at a fraction of the way through a structure's one layer. */
export function fieldInside(structure, light, options, fraction) {
  const [layer] = structure.layers;
  const layers = [fraction, 1 - fraction].map((share) => ({ ...layer, thickness: share * layer.thickness }));
  const problem = readProblem({ ...structure, layers }, light);
  const { settings } = chooseTruncation(problem, { ...options, shortcuts: false }, {});
  const stack = stackOf(problem, settings);
  const sector = wholeSector(settings.harmonics);
  const nodesOf = assembler({ ...stack, settings, sectors: [sector] });
  const [top, upper, lower, bottom] = stack.sections.map((section) => nodesOf(section)[0].scattering);
  const [above, below] = [star(top, upper), star(lower, bottom)];
  const down = solveWith(roundTrip(above.s22, below.s11), times(above.s21, stack.incident));
  return tf.reshape(tf.sqrt(squaredModulus(add(down, times(below.s11, down)))), [2, -1]).arraySync();
}
