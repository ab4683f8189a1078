"""R and T of a disc under each of FMMAX's formulations: `python disc_fmmax.py < job.json`.

The job is {"disc", "orders"}, with one list of orders (m, n) for each truncation. Prints {formulation: [[R, T], …]}.
"""

import json
import sys

import fmmax
import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

# FMMAX takes patterns as samples. With this many, the disc's area is right to 1e-4.
SAMPLES = 1000


def efficiencies(disc, orders, formulation):
    centres = ((np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5) * disc["period"]
    inside = np.hypot(*np.meshgrid(centres, centres)) < disc["radius"]
    expansion = fmmax.Expansion(np.array(sorted(orders, key=lambda order: np.hypot(*order))))
    lattice = fmmax.LatticeVectors(*(disc["period"] * jnp.eye(2)))

    def modes(eps):
        return fmmax.eigensolve_isotropic_media(jnp.ones(()), jnp.zeros(2), lattice, eps, expansion, formulation)

    @jax.jit
    def solve(eps):
        air, zero = modes(jnp.ones((1, 1), complex)), jnp.zeros(())
        matrix = fmmax.stack_s_matrix([air, modes(eps), air], [zero, jnp.array(disc["thickness"]), zero])
        # Only the specular order travels, and at normal incidence in air its power is |Hx|² + |Hy|².
        specular = jnp.array([0, len(orders)])
        return [jnp.sum(jnp.abs(block[specular, 0]) ** 2) for block in (matrix.s21, matrix.s11)]

    return [float(each) for each in solve(jnp.where(inside, complex(*disc["eps"]), 1))]


job = json.load(sys.stdin)
results = {each.name: [efficiencies(job["disc"], orders, each) for orders in job["orders"]] for each in fmmax.Formulation}
print(json.dumps(results))
