export type MaybePromise<T> = T | Promise<T>;

/** Where a minimiser starts and where it may go. It evaluates nothing outside the bounds or the constraints. */
export interface Domain {
  start: readonly number[];
  /** Entries may be -Infinity. */
  lower?: readonly number[];
  /** Entries may be Infinity. Equal bounds hold a variable fixed. */
  upper?: readonly number[];
  /**
   * `x` is feasible when every value is >= 0; `jacobian` is indexed [constraint][variable].
   * Called often, at infeasible points too, but always within the bounds.
   */
  constraints?: (x: number[]) => { values: number[]; jacobian: number[][] };
}

/** The start (iteration 0), or the state after an accepted step. */
export interface Iteration {
  iteration: number;
  x: number[];
  loss: number;
}

export interface Minimum {
  x: number[];
  /** The loss that was evaluated at `x`. */
  loss: number;
  /** The number of accepted steps. */
  iterations: number;
  converged: boolean;
  /** Why the minimiser stopped, as a short phrase for people. The wording may change. */
  reason: string;
}
