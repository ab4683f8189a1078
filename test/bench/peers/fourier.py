"""Exact Fourier coefficients of the permittivity, in the forms that the peers take."""

import numpy as np

from cases import span


def coefficients(layers):
    """[layer, order -2M…2M, order -2N…2N]"""
    return layers.along_x @ layers.eps @ layers.along_y.T


def band_limited_grids(xp, spectra):
    """The smallest grids [layer, x, y] whose discrete Fourier transforms are `spectra`."""

    def synthesis(size):
        return xp.asarray(np.exp(2j * np.pi * np.outer(np.arange(size), span(size // 2)) / size))

    return synthesis(spectra.shape[1]) @ spectra @ synthesis(spectra.shape[2]).T


def li_matrices(xp, layers, invert):
    """εxx, εyy and εzz by Li's 1997 rule, each [layer, harmonic, harmonic] with m running fastest."""

    def toeplitz(spectra):
        extent = spectra.shape[-1] // 4
        return spectra[..., xp.asarray(span(extent)[:, None] - span(extent) + 2 * extent)]

    def sum_over_strips(in_y, in_x):
        blocks = xp.einsum("snq,lsmp->lnmqp", in_y, in_x)
        size = blocks.shape[1] * blocks.shape[2]
        return blocks.reshape((-1, size, size))

    eps, along_x, along_y = layers.eps, layers.along_x.mT, layers.along_y.T
    zz = sum_over_strips(toeplitz(along_y), toeplitz(eps.T @ along_x))
    xx = sum_over_strips(toeplitz(along_y), invert(toeplitz((1 / eps).T @ along_x)))
    if along_y.shape[-1] == 1:
        return xx, zz, zz
    yy = sum_over_strips(invert(toeplitz((1 / eps) @ along_y)), toeplitz(along_x))
    return xx, yy, zz
