"""The reported error against the true one on seeded cases; benches/accuracy.py is the large version."""

from functools import cache

import numpy as np
import pytest

import oracle
from cases import KINDS, Case
from cases.common import invariants_of
from cases.exact import tensor_case
from cases.measure import is_honest, parts, run, true_error
from cases.survey import median_overestimate, survey

FEW = {"pentagons": 8, "exceptional": 6, "hexagons": 3, "heptagons": 1, "octagons": 1}
FEW |= {"exact_many_points": 8, "exact_exceptional": 8}


@cache
def surveyed(kind):
    return survey(kind, FEW.get(kind, 40), seed=9)


@pytest.mark.parametrize("kind", KINDS)
def test_default_reaches_the_tolerance_wherever_the_integral_exists(kind):
    outcomes, unresolved = surveyed(kind)
    assert outcomes["auto"]
    assert not [o for o in outcomes["auto"] if not (o.true <= 1e-8 and o.reported <= 1e-8)]
    for case in unresolved:
        with pytest.raises(oracle.Singular):
            oracle.evaluate(**vars(case))


@pytest.mark.parametrize("precision", ["auto", "double"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_error_exceeds_ten_times_the_reported_one(kind, precision):
    assert not [o for o in surveyed(kind)[0][precision] if not is_honest(o.true, o.reported)]


@pytest.mark.parametrize("precision", ["auto", "double"])
def test_the_estimate_is_not_far_too_large(precision):
    assert median_overestimate([o for kind in KINDS for o in surveyed(kind)[0][precision]]) < 100


@pytest.mark.parametrize("limit", ["collinear", "soft"])
def test_errors_that_add_up_in_a_tensor_are_counted(limit):
    """Next to these limits the large errors of the coefficients cancel, and lay the systematic ones bare."""
    rng, ratios = np.random.default_rng(5), []
    for case in (tensor_case(rng, 4, (4,), limit) for _ in range(300)):
        result = run(case, precision="double", tolerance=1e-2)
        if result.ok:
            truth = run(case, precision="double-double", tolerance=1e-13)
            error = true_error(case, parts(result), parts(truth))
            if truth.ok and error > 1e-13:
                ratios.append(error / result.error.max())
    assert len(ratios) > 30
    assert np.quantile(ratios, 0.95) < 1


def test_so_are_those_that_an_expansion_leaves_out():
    momenta = (
        np.array(
            [
                [-610503, 117960, -464338, -313757],
                [-609259, 118654, -464448, -314093],
                [-93609, 439606, -745618, -159157],
            ]
        )
        / 2**18
    )
    case = Case(invariants_of(momenta), [0, 0, 0, 1.5 - 0.03j], 5, mu2=0.5, momenta=momenta.tolist())
    result = run(case, precision="double", tolerance=1e-2, method="gram_cayley")
    error = true_error(case, parts(result), parts(run(case, precision="wide", tolerance=1e-13)))
    assert error < 2 * result.error[5] < 1e-2
