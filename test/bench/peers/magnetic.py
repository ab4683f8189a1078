"""Results from amplitudes of (Hx, Hy), the basis that FMMAX and grcwa use in uniform media.

Their own flux functions multiply dense matrices to treat every order, where one order is needed.
"""

import numpy as np

from cases import harmonics


def incident(case):
    """p light of unit |H| in the order (0, 0)."""
    count = len(harmonics(case.orders))
    amplitudes = np.zeros(2 * count, complex)
    amplitudes[[0, count]] = -np.sin(case.phi), np.cos(case.phi)
    return amplitudes


def output(xp, case, transmission, reflection):
    """The case's output from two blocks of the S-matrix."""
    orders = harmonics(case.orders).tolist()
    count = len(orders)
    if case.is_spectrum:
        # In s light, Hx / Ey changes sign on reflection.
        return -reflection[count, count] / reflection[0, 0]

    reflected = case.output == "reflectance"
    index = case.superstrate_index if reflected else case.substrate_index
    place = orders.index(list(case.order))
    hx, hy = ((reflection if reflected else transmission)[row] @ incident(case) for row in (place, place + count))
    direction = np.array([np.cos(case.phi), np.sin(case.phi)])
    shift = case.wavelengths[0] * np.array(case.order) / case.periods
    kx, ky = case.superstrate_index * np.sin(case.theta) * direction + shift
    kz = np.sqrt(index**2 - kx**2 - ky**2)
    intensity = sum(xp.real(h * xp.conj(h)) for h in (hx, hy, (kx * hx + ky * hy) / kz))
    return intensity * kz / index**2 * case.superstrate_index / np.cos(case.theta)
