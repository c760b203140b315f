"""Running loopcore on a case, and the error measure of its results."""

import warnings
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

import loopcore

from .common import pairs, square

PARTS = ("finite", "uv", "ir1", "ir2")

# Where momenta and invariants are rounded separately, they do not define a tensor any better.
TENSOR_FLOOR = 1e-9

# Below this, an error is the rounding of the two results that are compared.
MEASURABLE = 1e-14


def run(case, **options):
    """The result, without the warning about accuracy: callers look at `ok` and `error`."""
    options |= {"mu2": case.mu2, "small_masses2": case.small_masses2}
    invariants, masses2 = np.array(case.invariants), np.array(case.masses2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", loopcore.AccuracyWarning)
        if case.momenta is None:
            return loopcore.coefficients(invariants, masses2, case.rank, **options)
        return loopcore.tensor(np.array(case.momenta), masses2, case.rank, invariants=invariants, **options)


def parts(result):
    return np.array([getattr(result, part) for part in PARTS])


def _block_sizes(case):
    is_tensor = case.momenta is not None
    slots = range(4 if is_tensor else len(case.masses2) - 1)
    for rank in range(case.rank + 1):
        for n in range(0 if is_tensor else rank // 2, -1, -1):
            if count := len(list(combinations_with_replacement(slots, rank - 2 * n))):
                yield count


def true_error(case, got, want):
    """The worst block's largest deviation over its largest entry; infinite if a value is NaN."""
    sizes = list(_block_sizes(case))
    assert got.shape == want.shape == (4, sum(sizes))
    if not np.isfinite([got, want]).all():
        return np.inf
    starts = np.cumsum([0, *sizes[:-1]])
    gap, size = (np.maximum.reduceat(abs(x).max(0), starts) for x in (got - want, want))
    return float(max(gap / np.where(size > 0, size, 1)))


def is_exact(case):
    """Whether the invariants are those of the momenta, if there are any, without rounding."""
    if case.momenta is None:
        return True
    offsets = np.array([[Fraction(x) for x in p] for p in [[0] * 4, *case.momenta]])
    return case.invariants == [square(offsets[i] - offsets[j]) for i, j in pairs(len(offsets))]


def assert_right(case, want, tolerance=1e-8, **options):
    """The result is within the tolerance of `want`, and says so."""
    result = run(case, tolerance=tolerance, **options)
    error = true_error(case, parts(result), want)
    limit = tolerance if is_exact(case) else max(tolerance, TENSOR_FLOOR)
    assert error <= limit, f"off by {error:.1e}, reported {result.error.max():.1e}: {case}"
    assert result.ok, f"off by {error:.1e} but reported {result.error.max():.1e}: {case}"
    return result


def is_honest(true, reported):
    return true <= max(10 * reported, MEASURABLE)
