"""FMMAX, with Laurent's rule: its vector formulations cost more and have no exact counterpart for a grid."""

import fmmax
import jax
import jax.numpy as jnp
import numpy as np

import magnetic
from cases import harmonics, span
from drivers import with_jax
from fourier import band_limited_grids, coefficients

FACTORIZATION = "laurent"

jax.config.update("jax_enable_x64", True)
# The default broadening of eigenvalues, 1e-12, costs the gradient digits, and the solvers have no argument for it.
broadened_eig = fmmax.eig.eig
fmmax.eig.eig = lambda matrix: broadened_eig(matrix, 1e-24)


def sampling_phases(orders):
    """The half-sample shift of FMMAX's FFT. It is rounded to single precision, so it is measured to be undone."""
    m, n = np.meshgrid(span(2 * orders[0]), span(2 * orders[1]), indexing="ij")
    impulse = jnp.zeros(m.shape, complex).at[0, 0].set(m.size)
    expansion = fmmax.Expansion(np.stack([m.ravel(), n.ravel()], 1))
    return np.reshape(jax.jit(lambda grid: fmmax.fft.fft(grid, expansion))(impulse), m.shape)


def prepare(case, gradient):
    expansion = fmmax.Expansion(harmonics(case.orders))
    lattice = fmmax.LatticeVectors(*jnp.diag(jnp.array(case.periods, float)))
    phases = sampling_phases(case.orders)

    def respond(parameters, wavelength):
        wavevector = fmmax.plane_wave_in_plane_wavevector(
            wavelength, case.theta, case.phi, jnp.asarray(case.superstrate_index**2)
        )

        def modes(eps):
            return fmmax.eigensolve_isotropic_media(
                wavelength, wavevector, lattice, eps, expansion, fmmax.Formulation.FFT
            )

        layers = case.layers(jnp, parameters)
        top, bottom = (modes(jnp.full((1, 1), n**2, complex)) for n in (case.superstrate_index, case.substrate_index))
        media = [top, *map(modes, band_limited_grids(jnp, coefficients(layers) / phases)), bottom]
        zero = jnp.zeros_like(layers.thickness)
        thicknesses = [zero, *[layers.thickness] * case.layer_count, zero]
        # Unrolled from the substrate up, XLA can drop unused blocks, which it cannot in the scan of `stack_s_matrix`.
        matrix = fmmax.stack_s_matrix(media[-2:], thicknesses[-2:])
        for medium, thickness in zip(media[-3::-1], thicknesses[-3::-1]):
            matrix = fmmax.prepend_layer(matrix, medium, thickness)
        return magnetic.output(jnp, case, matrix.s11, matrix.s21)

    return with_jax(respond, case, gradient), "JAX, jit"
