"""A metagrating as imageruler and FMMAX see it: `python metagrating.py < job.json`.

The job is {"pixels", "periods", "terms"}. Prints the least width and gap, and then a line for each number of terms.
"""

import json
import sys

import fmmax
import jax
import jax.numpy as jnp
import numpy as np
from imageruler import imageruler

jax.config.update("jax_enable_x64", True)

job = json.load(sys.stdin)
pixels = np.array(job["pixels"]) > 0.5
print(json.dumps([int(size) for size in imageruler.minimum_length_scale(pixels, periodic=(True, True))]), flush=True)

# FMMAX takes patterns as samples, so each pixel becomes 4 x 4 of them. Lengths are in wavelengths.
eps = jnp.where(np.kron(pixels, np.ones((4, 4))) > 0, 3.45**2, 1.0).astype(complex)
lattice = fmmax.LatticeVectors(*jnp.diag(jnp.array(job["periods"]) / 1050))

for terms in job["terms"]:
    expansion = fmmax.generate_expansion(lattice, terms, fmmax.Truncation.CIRCULAR)
    grids = [jnp.full((1, 1), 1.45**2, complex), eps, jnp.ones((1, 1), complex)]
    modes = [fmmax.eigensolve_isotropic_media(jnp.ones(()), jnp.zeros(2), lattice, grid, expansion) for grid in grids]
    matrix = fmmax.stack_s_matrix(modes, [jnp.zeros(()), jnp.array(325 / 1050), jnp.zeros(())])
    count = expansion.num_terms
    # The second half of the amplitudes is Hy, which at normal incidence goes with E along x.
    incident = jnp.zeros((2 * count, 1), complex).at[count].set(1)
    none = jnp.zeros_like(incident)
    entering = fmmax.amplitude_poynting_flux(incident, none, modes[0])[0].sum()
    leaving = fmmax.amplitude_poynting_flux(matrix.s11 @ incident, none, modes[2])[0][:, 0]
    order = np.flatnonzero((expansion.basis_coefficients == [1, 0]).all(axis=1))[0]
    print(json.dumps([int(count), float((leaving[order] + leaving[count + order]) / entering)]), flush=True)
