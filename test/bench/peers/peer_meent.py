"""meent, given exact convolution matrices through `solve_for_conv`.

Its own exact Fourier series cannot be compiled, and merges equal pixels, which loses their separate derivatives. In
2D it also applies Li's two rules to εxx in the other order, which changes the result at a finite truncation.
"""

import meent
import numpy as np

from drivers import with_jax, with_torch
from fourier import li_matrices

FACTORIZATION = "li"
JAX, TORCH = 1, 2


def invert_in_turn(matrices):
    """Avoids batched LAPACK calls, for the reason that `with_jax` avoids vmap."""
    import jax

    return jax.lax.map(jax.numpy.linalg.inv, matrices.reshape((-1, *matrices.shape[-2:]))).reshape(matrices.shape)


def prepare(case, gradient):
    # JAX is the fastest backend in 2D. It and NumPy take the wrong root for kz in an absorbing substrate.
    if case.is_spectrum:
        import torch as xp

        backend, driver, setup = TORCH, with_torch, "PyTorch, 1D TE and TM"
        invert = xp.linalg.inv
    else:
        import jax.numpy as xp

        backend, driver, setup = JAX, with_jax, "JAX, jit"
        invert = invert_in_turn
    extent_x, extent_y = case.orders

    def respond(parameters, wavelength):
        layers = case.layers(xp, parameters)
        # Time goes as exp(+iωt) inside meent, so its input is conjugated. PyTorch's amplitudes come out as ours.
        xx, yy, zz = map(xp.conj, li_matrices(xp, layers, invert))
        matrices = xx, yy, invert(zz)

        def solve(polarization):
            solver = meent.call_mee(
                backend,
                pol="sp".index(polarization),
                n_top=case.superstrate_index,
                n_bot=case.substrate_index.conjugate(),
                theta=case.theta,
                phi=None if case.is_spectrum else case.phi,
                fto=case.orders,
                period=case.periods,
                # Only the shape is read: one row selects the 1D solver, which keeps TE and TM apart.
                ucell=np.ones((case.layer_count, 1 if case.is_spectrum else 2, 2)),
                # This broadens eigenvalues in the gradient, and stands in for θ = 0.
                perturbation=1e-20,
            )
            # The setter would drop the imaginary part, which carries half of a spectrum's Jacobian.
            solver._thickness = [xp.conj(layers.thickness)] * case.layer_count
            return solver.solve_for_conv(wavelength, *matrices).res

        place = extent_y + case.order[1], extent_x + case.order[0]
        if case.is_spectrum:
            return solve("p").R_p[place] / solve("s").R_s[place]
        result = solve("p")
        return (result.de_ri if case.output == "reflectance" else result.de_ti)[place]

    return driver(respond, case, gradient), setup
