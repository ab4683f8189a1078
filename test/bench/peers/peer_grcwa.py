"""grcwa: NumPy for values and Autograd for gradients. It has no batching and no 1D mode."""

import autograd.numpy
import grcwa
import numpy as np

import magnetic
from cases import harmonics
from drivers import with_autograd, with_numpy
from fourier import band_limited_grids, coefficients

FACTORIZATION = "laurent"


def prepare(case, gradient):
    xp = autograd.numpy if gradient else np
    grcwa.set_backend("autograd" if gradient else "numpy")
    # Its own truncations are a circle and a square, and no argument takes a list of orders.
    orders = harmonics(case.orders)
    grcwa.rcwa.Lattice_getG = lambda *_, **__: (orders, len(orders))
    # Its backward passes multiply matrices with einsum, which bypasses BLAS.
    grcwa.primitives._dot = np.matmul
    lattice = np.diag(case.periods).tolist()

    def respond(parameters, wavelength):
        layers = case.layers(xp, parameters)
        grids = band_limited_grids(xp, coefficients(layers))
        solver = grcwa.obj(len(orders), *lattice, 1 / wavelength, case.theta, case.phi, verbose=0)
        solver.Add_LayerUniform(0, case.superstrate_index**2)
        for _ in range(case.layer_count):
            solver.Add_LayerGrid(layers.thickness, *grids.shape[1:])
        solver.Add_LayerUniform(0, case.substrate_index**2)
        solver.Init_Setup()
        solver.GridLayer_geteps(xp.ravel(grids))
        # One S-matrix serves both polarizations, where RT_Solve would build one for each.
        transmission, _, reflection, _ = grcwa.rcwa.GetSMatrix(
            0, solver.Layer_N - 1, solver.q_list, solver.phi_list, solver.kp_list, solver.thickness_list
        )
        return magnetic.output(xp, case, transmission, reflection)

    if gradient:
        return with_autograd(respond, case), "Autograd, backward products patched to use BLAS"
    return with_numpy(respond, case), "NumPy"
