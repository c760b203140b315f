"""Triangles and boxes at which only `i0` or a tiny width picks the sheet."""

from math import sqrt

from .common import Case, pairs, pick, power, relabelled


def _scattering(rng):
    """The squared masses of the legs of 2 -> 2, then t and u, for s = 1."""
    while True:
        legs = [pick(rng, 0, rng.uniform(0, 0.4), rng.uniform(0, 0.4), power(rng, -4, -1)) for _ in range(4)]
        if max(sqrt(legs[0]) + sqrt(legs[1]), sqrt(legs[2]) + sqrt(legs[3])) < 1:
            break
    a, b, c, d = legs
    roots = sqrt(((1 - a - b) ** 2 - 4 * a * b) * ((1 - c - d) ** 2 - 4 * c * d))
    cosine = pick(rng, rng.uniform(-1, 1), rng.uniform(-1, 1), 1 - power(rng, -8, -1))
    t = a + d - ((1 + a - b) * (1 + d - c) - roots * cosine) / 2
    return legs, t, sum(legs) - 1 - t


def above_thresholds(rng):
    """Physical points."""
    (a, b, c, d), t, u = _scattering(rng)
    invariants = pick(rng, [a, b, c, d, 1, t], [a, b, d, c, 1, u], [a, c, b, d, u, t])
    # Any two lines can be produced in any channel that is time-like.
    heaviest = min(p for p in [*invariants, 1] if p > 0) / 4
    widths = pick(rng, (0,), (0,), (0, 1e-16, 1e-14), (0, power(rng, -16, -6)), (power(rng, -16, -2),))
    pool = [heaviest * pick(rng, rng.random(), power(rng, -4, 0), 1 - power(rng, -8, -1)) for _ in range(4)]
    pool = [m * (1 - 1j * pick(rng, *widths)) for m in pool[: pick(rng, 1, 2, 4, 4)]] + [0] * pick(
        rng, 0, 0, 1, 3
    )
    order = rng.permutation(4)[: pick(rng, 3, 4, 4, 4)]
    return Case(
        *relabelled(invariants, [pick(rng, *pool) for _ in range(4)], order), pick(rng, 0, 0, 0, 2), 1.0
    )


def below_thresholds(rng):
    """Legs too light to decay, where the roots of the edges are pure phases and anomalous thresholds lie."""
    size = pick(rng, 3, 4, 4, 4)
    masses2 = [pick(rng, 1, 1, rng.uniform(0.5, 2), rng.uniform(0.5, 2), 0) for _ in range(size)]

    def invariant(a, b):
        if a * b == 0:
            return pick(rng, a + b, a + b, rng.uniform(-3, 3)) or pick(rng, 0, rng.uniform(-3, 3))
        return a + b + 2 * sqrt(a * b) * pick(rng, rng.uniform(-1, 1), rng.uniform(0, 1), rng.uniform(-3, 3))

    return Case(
        [invariant(masses2[i], masses2[j]) for i, j in pairs(size)], masses2, pick(rng, 0, 0, 0, 2), 1.0
    )
