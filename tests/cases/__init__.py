"""Seeded random inputs of every kind that loopcore has to get right.

A few of the integer points lie exactly on a singularity, where the integral does not exist.
"""

from itertools import count, islice

import numpy as np

from . import exact, limits, processes, resonant, scalars
from .common import Case

__all__ = ["KINDS", "Case", "draw", "stream"]

_GENERATORS = (
    limits.bubbles,
    scalars.scalars,
    scalars.integers,
    scalars.integer_coefficients,
    scalars.unphysical_coefficients,
    processes.ee4f,
    processes.qcd,
    processes.top,
    limits.figures,
    processes.small_gram,
    limits.edges,
    limits.small_momenta,
    processes.light_masses,
    processes.mass_regulated,
    processes.tensors,
    processes.pentagons,
    processes.hexagons,
    processes.heptagons,
    processes.octagons,
    processes.exceptional,
    exact.exact_tensors,
    exact.exact_many_points,
    exact.exact_exceptional,
    resonant.above_thresholds,
    resonant.below_thresholds,
)
KINDS = {generator.__name__: generator for generator in _GENERATORS}


def stream(kind, seed):
    rng = np.random.default_rng([seed, *kind.encode()])
    return (KINDS[kind](rng) for _ in count())


def draw(kind, number, seed):
    return list(islice(stream(kind, seed), number))
