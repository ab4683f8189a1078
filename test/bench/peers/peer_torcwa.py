"""TORCWA. Its fork solwa has the same solver. Neither has a 1D mode."""

import torch
import torcwa

from drivers import with_torch
from fourier import band_limited_grids, coefficients

FACTORIZATION = "laurent"


def prepare(case, gradient):
    def respond(parameters, wavelength):
        # The plain derivative of eig is exact, where the "stable" one broadens the eigenvalues.
        solver = torcwa.rcwa(
            1 / wavelength, case.orders, case.periods, dtype=torch.complex128, device="cpu", stable_eig_grad=False
        )
        # Its own π is wrong in the ninth decimal.
        solver.omega = 2 * torch.pi / wavelength
        # Air is the default on both sides, and stating it would cost a star product.
        if case.superstrate_index != 1:
            solver.add_input_layer(case.superstrate_index**2)
        if case.substrate_index != 1:
            solver.add_output_layer(case.substrate_index**2)
        solver.set_incident_angle(case.theta, case.phi)
        layers = case.layers(torch, parameters)
        for grid in band_limited_grids(torch, coefficients(layers)):
            solver.add_layer(layers.thickness, grid)
        solver.solve_global_smatrix()

        def amplitude(polarization):
            port = "transmission" if case.output == "transmittance" else "reflection"
            return solver.S_parameters(list(case.order), port=port, polarization=polarization)[0]

        if case.is_spectrum:
            # S_parameters branches on values in the s and p basis, which vmap forbids. Ex changes sign on reflection.
            return -amplitude("xx") / amplitude("yy")
        return amplitude("pp").abs() ** 2 + amplitude("sp").abs() ** 2

    # vmap works, but the dense products leave it little overhead to save, and large batches are slower.
    batch = 5 if case.is_spectrum else 1
    return with_torch(respond, case, gradient, batch), "PyTorch, vmap" if batch > 1 else "PyTorch"
