/** The caller's input is wrong. `key` is the path to it, such as `layers[0].thickness`. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly key: string,
    readonly reason: string,
  ) {
    super(key ? `${key}: ${reason}` : reason);
  }
}

/** The input is valid, but the computation has no finite result or did not converge. */
export class ComputationError extends Error {
  override readonly name = 'ComputationError';
}
