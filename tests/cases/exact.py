"""Tensors whose momenta, invariants and masses are exact doubles, so that they define every digit."""

import numpy as np

from .common import Case, invariants_of, pick

# Components stay below 2^24, so that squares of their sums are exact.
SIZE = 2**9


def _light_like(rng, size, exception):
    """From a spinor of integers."""
    a, b, c, d = rng.integers(-size, size + 1, 4)
    if exception == "planar":
        b, d = rng.integers(-1, 2, 2)
    return np.array(
        [
            a * a + b * b + c * c + d * d,
            2 * (a * c + b * d),
            2 * (a * d - b * c),
            a * a + b * b - c * c - d * d,
        ]
    )


def _legs(rng, count, exception):
    """Incoming and outgoing legs, mostly light-like. The last one, with any mass, conserves momentum."""
    legs = []
    for k in range(count - 1):
        size = SIZE // 32 if exception == "soft" and k == 1 else SIZE
        leg = sum(_light_like(rng, size, exception) for _ in range(pick(rng, 1, 1, 1, 2)))
        legs.append(pick(rng, 1, -1) * leg)
    if exception == "collinear":
        # The same spinor but for its last digits.
        state = rng.bit_generator.state
        legs[0] = _light_like(rng, SIZE, None)
        rng.bit_generator.state = state
        legs[1] = _light_like(rng, SIZE + 2, None)
    return np.array(legs, float) / SIZE**2


def tensor_case(rng, size, ranks, exception=None):
    offsets = _legs(rng, size, exception).cumsum(0)
    invariants = invariants_of(offsets)
    on_shell = [s for s in invariants[:size] if s > 0]
    lines = pick(rng, (0,), (0, 0, 0.75 - 0.03125j, 1.5), (0, *on_shell), (0.25, 2.0))
    masses2 = [pick(rng, *lines) for _ in range(size)]
    return Case(invariants, masses2, pick(rng, *ranks), mu2=0.5, momenta=offsets.tolist())


def exact_tensors(rng):
    size = pick(rng, 2, 3, 4, 4)
    return tensor_case(rng, size, (2, size))


def exact_many_points(rng):
    size = pick(rng, 5, 5, 5, 6, 6, 7)
    return tensor_case(rng, size, (3, 5) if size < 7 else (3,))


def exact_exceptional(rng):
    size = pick(rng, 4, 5, 5, 6)
    return tensor_case(rng, size, (size - 2, min(size, 5)), pick(rng, "planar", "soft", "collinear"))
