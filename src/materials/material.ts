import type tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { complex, multiply, squaredModulus, type Complex } from '../linalg/complex.js';
import { valuesOf } from '../linalg/exact.js';
import { checkKeys, checkList, NOT_NEGATIVE, type NumberReader, type Scalar } from '../linalg/input.js';

/** An isotropic medium, by its index n + ik or its permittivity. Loss is k > 0, or Im ε > 0. */
export type OpticalConstants = { n: Scalar; k?: Scalar } | { eps: Scalar | readonly [re: Scalar, im: Scalar] };

/** Constants, or a function that computes them entry by entry from a tensor of wavelengths. */
export type Material = OpticalConstants | ((wavelength: tf.Tensor) => OpticalConstants);

export type Medium = {
  /** [points, 2] */
  permittivity: Complex;
  /** k or Im ε, whichever was stated: negative means gain. */
  loss: tf.Tensor;
};

export function readMaterial(material: Material, key: string, numbers: NumberReader): Medium {
  if (typeof material === 'function') {
    return numbers.once(material, () => readConstants(material(numbers.wavelength!), key, numbers.byWavelength()));
  }
  return readConstants(material, key, numbers);
}

export function checkMaterialKeys(material: unknown, key: string): void {
  checkKeys(material, key, ['n', 'k', 'eps'], ['epsDiagonal', 'cauchy', 'file']);
}

function readConstants(material: OpticalConstants, key: string, numbers: NumberReader): Medium {
  checkMaterialKeys(material, key);
  const { n, k, eps } = material as { n?: Scalar; k?: Scalar; eps?: Scalar | Scalar[] };
  const byIndex = n !== undefined;
  if (byIndex === (eps !== undefined) || (!byIndex && k !== undefined)) {
    throw new InputError(key, 'give either n (and k) or eps');
  }
  if (Array.isArray(eps)) checkList(eps, `${key}.eps`, 2);
  const [re, im] = byIndex
    ? [numbers.read(n, `${key}.n`, NOT_NEGATIVE), numbers.read(k ?? 0, `${key}.k`)]
    : (Array.isArray(eps) ? eps : [eps!, 0]).map((part) => numbers.read(part, `${key}.eps`));

  return numbers.once(`medium ${byIndex} ${re.id} ${im.id}`, () => {
    const stated = complex(re, im);
    if (valuesOf(squaredModulus(stated)).includes(0)) throw new InputError(key, 'the permittivity must not be zero');
    return { permittivity: byIndex ? multiply(stated, stated) : stated, loss: im };
  });
}
