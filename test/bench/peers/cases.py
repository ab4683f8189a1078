"""The benchmark's cases, written once for NumPy, Autograd, JAX and PyTorch (the argument `xp`).

Lengths are in nm and time goes as exp(-iωt).
"""

from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

import numpy as np


class Layers(NamedTuple):
    """Equally thick layers, each cut into blocks by strips along x and along y."""

    eps: Any  # [x strip, y strip]
    along_x: Any  # [layer, order -2M…2M, x strip]: the Fourier coefficients of each strip
    along_y: Any  # [order -2N…2N, y strip]
    thickness: Any


@dataclass
class Case:
    periods: list
    orders: list
    wavelengths: np.ndarray
    parameters: np.ndarray
    layers: Callable[[Any, Any], Layers]  # of xp and the parameters
    # "reflectance" or "transmittance" of `order` in p light, or "ratio" for r_pp / r_ss.
    output: str
    order: tuple = (0, 0)
    layer_count: int = 1
    theta: float = 0.0  # radians
    phi: float = 0.0
    superstrate_index: float = 1.0
    substrate_index: complex = 1.0

    @property
    def is_spectrum(self):
        return self.output == "ratio"


def span(extent):
    return np.arange(-extent, extent + 1)


def harmonics(orders):
    """The rectangle of orders (m, n) as rows, with (0, 0) first."""
    pairs = [(m, n) for m in span(orders[0]) for n in span(orders[1])]
    return np.array(sorted(pairs, key=lambda pair: pair != (0, 0)))


def centred_strips(xp, fill, extent):
    """The coefficients [..., order, strip] of a background and of a centred strip that covers `fill` of the period."""
    orders = span(2 * extent)
    is_mean = xp.asarray((orders == 0) * 1.0)
    angles = xp.asarray(np.pi * orders)
    strip = xp.sin(angles * fill) / (angles + is_mean) + is_mean * fill
    return xp.stack([is_mean - strip, strip], -1) + 0j


def pixel_strips(count, extent):
    orders = span(2 * extent)[:, None]
    centres = (np.arange(count) + 0.5) / count - 0.5
    return np.sinc(orders / count) / count * np.exp(-2j * np.pi * orders * centres)


def pillars(job):
    periods, orders = job["periods"], job["orders"]
    in_pillar = np.array([[0.0, 0.0], [0.0, 1.0]])

    def layers(xp, parameters):
        real, imaginary, height, width_x, width_y = (parameters[i] for i in range(5))
        return Layers(
            eps=1 + (real + 1j * imaginary - 1) * xp.asarray(in_pillar),
            along_x=centred_strips(xp, width_x / periods[0], orders[0])[None],
            along_y=centred_strips(xp, width_y / periods[1], orders[1]),
            thickness=height,
        )

    return Case(
        periods,
        orders,
        np.array([job["wavelength"]], float),
        np.array(job["parameters"], float),
        layers,
        "reflectance",
        theta=np.radians(job["theta"]),
        phi=np.radians(job["phi"]),
        substrate_index=job["substrateEps"] ** 0.5,
    )


def trapezoid(job):
    period, extent, slices = job["period"], job["orders"], job["slices"]
    index = complex(*job["index"])
    depths = (np.arange(slices)[:, None] + 0.5) / slices
    eps = np.array([[1], [index**2]])
    uniform = np.ones((1, 1), complex)

    def layers(xp, parameters):
        bottom, top, height = (parameters[i] for i in range(3))
        widths = top + (bottom - top) * xp.asarray(depths)
        along_x = centred_strips(xp, widths / period, extent)
        return Layers(xp.asarray(eps), along_x, xp.asarray(uniform), height / slices)

    return Case(
        [period, period],
        [extent, 0],
        np.array(job["wavelengths"], float),
        np.array(job["parameters"], complex),  # complex for the sake of `ellipsometry`
        layers,
        "ratio",
        layer_count=slices,
        theta=np.radians(job["theta"]),
        substrate_index=index,
    )


def pixels(job):
    density = np.array(job["density"], float)
    low, high = job["eps"]
    along_x, along_y = map(pixel_strips, density.shape, job["orders"])
    thickness = np.array(job["thickness"], float)

    def layers(xp, parameters):
        eps = low + (high - low) * parameters + 0j
        return Layers(eps, xp.asarray(along_x[None]), xp.asarray(along_y), xp.asarray(thickness))

    return Case(
        job["periods"],
        job["orders"],
        np.array([job["wavelength"]], float),
        density,
        layers,
        "transmittance",
        order=(1, 0),
        superstrate_index=float(job["superstrateIndex"]),
        substrate_index=float(job["substrateIndex"]),
    )


KINDS = {"pillars": pillars, "trapezoid": trapezoid, "pixels": pixels}


def ellipsometry(ratios, slopes=None):
    """Ψ and Δ in degrees [wavelength, 2] from r_pp / r_ss, and their Jacobian from its derivatives.

    The ratio is holomorphic in the parameters. With complex parameters, one backward pass from its real part
    therefore gives the derivatives of both angles.
    """
    size = np.abs(ratios)
    angles = np.stack([np.degrees(np.arctan(size)), np.degrees(-np.angle(ratios)) % 360], 1)
    if slopes is None:
        return angles, None
    logarithmic = slopes / ratios[:, None]
    psi = (size / (1 + size**2))[:, None] * logarithmic.real
    return angles, np.degrees(np.stack([psi, -logarithmic.imag], 1))
