"""Each driver turns `respond(parameters, wavelength)` into the function that is timed.

That function returns NumPy arrays: the outputs [wavelength], and their derivatives [wavelength, ...] or None.
The libraries are imported late, so that a run loads the thread pools of one only.
"""

import numpy as np


def with_numpy(respond, case):
    return lambda: (np.array([respond(case.parameters, wavelength) for wavelength in case.wavelengths]), None)


def with_autograd(respond, case):
    from autograd import make_vjp

    def at(wavelength):
        pull_back, output = make_vjp(respond)(case.parameters, wavelength)
        return output, pull_back(np.ones_like(output))

    return lambda: tuple(map(np.array, zip(*map(at, case.wavelengths))))


def with_jax(respond, case, gradient):
    import jax

    jax.config.update("jax_enable_x64", True)
    at = jax.value_and_grad(respond, holomorphic=case.is_spectrum) if gradient else lambda *args: (respond(*args), None)

    @jax.jit
    def sweep(parameters, wavelengths):
        if len(wavelengths) == 1:
            return jax.tree.map(lambda part: part[None], at(parameters, wavelengths[0]))
        # Not vmap: with it, sweeps timed out on two cores (jaxlib 0.10.2).
        return jax.lax.map(lambda wavelength: at(parameters, wavelength), wavelengths)

    return lambda: jax.device_get(sweep(case.parameters, case.wavelengths))


def with_torch(respond, case, gradient, batch=1):
    """Solves `batch` wavelengths at a time, each with its own copy of the parameters."""
    import torch

    def at(wavelengths):
        copies = torch.tensor(np.stack([case.parameters] * len(wavelengths)), requires_grad=gradient)
        if batch > 1:
            outputs = torch.vmap(respond)(copies, wavelengths)
        else:
            outputs = respond(copies[0], wavelengths[0])[None]
        if gradient:
            outputs.real.sum().backward()
        return outputs.detach(), copies.grad

    def sweep():
        with torch.inference_mode(not gradient):
            outputs, slopes = zip(*map(at, torch.tensor(case.wavelengths).split(batch)))
            # PyTorch's complex gradient is the conjugate of the derivative.
            return torch.cat(outputs).numpy(), torch.cat(slopes).numpy().conj() if gradient else None

    return sweep
