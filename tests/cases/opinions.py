"""Cases on which the two rescue systems disagree, and the oracle's verdict on them."""

import warnings
from collections import defaultdict

import numpy as np

import loopcore
import oracle

from .measure import is_honest, parts, run, true_error


def _ok(cases, **options):
    """Of cases with one shape."""
    invariants, masses2, mu2 = (
        np.array([getattr(c, name) for c in cases]) for name in ("invariants", "masses2", "mu2")
    )
    options |= {"mu2": mu2, "small_masses2": cases[0].small_masses2, "threads": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if cases[0].momenta is None:
            return loopcore.coefficients(invariants, masses2, cases[0].rank, **options).ok
        momenta = np.array([c.momenta for c in cases])
        return loopcore.tensor(momenta, masses2, cases[0].rank, invariants=invariants, **options).ok


def compare(cases, **options):
    """Of the cases that `both` does not accept: those that one of its systems does, and the others."""
    shapes, disputed, refused = defaultdict(list), [], []
    for case in cases:
        shapes[len(case.masses2), case.rank, case.small_masses2, case.momenta is None].append(case)
    for group in shapes.values():
        doubted = [
            case for case, ok in zip(group, _ok(group, method="both", **options), strict=True) if not ok
        ]
        if doubted:
            accepted = _ok(doubted, **options) | _ok(doubted, method="checked", **options)
            for case, ok in zip(doubted, accepted, strict=True):
                (disputed if ok else refused).append(case)
    return disputed, refused


def verdict(case, **options):
    """For each system "right", "wrong" if it also claims to be right, or "gives up"."""
    try:
        want = oracle.evaluate(**vars(case))
    except oracle.Singular:
        want = None
    found = {}
    for method in "auto", "checked":
        result = run(case, method=method, **options)
        is_right = want is not None and is_honest(true_error(case, parts(result), want), result.error.max())
        found[method] = "gives up" if not result.ok else "right" if is_right else "wrong"
    return found
