"""The reported error against the true one on seeded cases; benches/accuracy.py is the large version."""

from functools import cache

import pytest

import oracle
from cases import KINDS
from cases.measure import is_honest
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
