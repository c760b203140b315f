"""`checked` agrees with `auto`, and by another route. benches/second_opinion.py is the large version."""

import numpy as np
import pytest

import loopcore as lc
from api_support import assert_close
from cases import Case, draw
from cases.limits import first_scan, second_scan
from cases.measure import parts, run
from cases.opinions import compare, verdict


@pytest.mark.parametrize(
    ("kind", "number"),
    [
        ("above_thresholds", 3000),
        ("below_thresholds", 2000),
        ("scalars", 1500),
        ("edges", 200),
        ("mass_regulated", 200),
        ("pentagons", 20),
    ],
)
def test_no_fresh_point_is_disputed(kind, number):
    disputed, refused = compare(draw(kind, number, seed=15))
    assert not disputed
    assert len(refused) < number / 50


def test_the_oracle_gives_its_verdict():
    assert verdict(first_scan(1e-3)) == {"auto": "right", "checked": "right"}
    assert verdict(Case([3, 3, 3], [1, 1, 1], 0)) == {"auto": "gives up", "checked": "gives up"}


@pytest.mark.parametrize("kind", ["above_thresholds", "ee4f", "top", "qcd", "pentagons", "hexagons"])
def test_the_two_systems_round_differently(kind):
    cases = draw(kind, 10 if kind.endswith("gons") else 60, seed=15)
    same = [np.array_equal(parts(run(case)), parts(run(case, method="checked"))) for case in cases]
    assert np.mean(same) < 0.2


@pytest.mark.parametrize("kind", ["pentagons", "hexagons", "heptagons"])
def test_coefficients_that_are_not_unique_are_the_same_in_both_systems(kind):
    for case in draw(kind, 3, seed=15):
        arguments = case.invariants, case.masses2, 3
        assert_close(lc.coefficients(*arguments, method="checked"), lc.coefficients(*arguments))
        powers = [1, 2] + [1] * (len(case.masses2) - 2)
        assert lc.coefficients(*arguments, method="both", powers=powers, tolerance=1e-4).ok


def test_the_order_of_the_methods_is_the_papers():
    cases = first_scan(0.5), Case([1, 4, 9 + 1e-6], [3, 7, 5 - 1j], 3), second_scan(1e-8)
    methods = [run(case, method="checked", tolerance=1e-6).method for case in cases]
    assert methods == ["pv", "seminumerical", "gram_cayley"]


@pytest.mark.parametrize(
    "case",
    [
        # An entry of the linear form and the weights of two faces cancel to zero.
        Case([0, 1, 2, -1, 2, 4], [1, 0, 0, 1], 0),
        Case([0, -101142.475, 0.004356, -12166.692, -102673.171, -69543.686], [1e-20, 0, 1e-20, 1e-20], 0),
        # A soft box whose three phases add up to more than 2π.
        Case([3, 1, 1, 3.9, -4, 2], [1, 1, 0, 1], 0),
        # In the event's own unit, the scalar integral is nothing but its double pole.
        Case([3, -1, 0, 0, 4, -1], [4, 0, 0, 0], 1),
        Case([1, 1, 0, 2, 4, 0], [0, 1, 0, 0], 1),
    ],
)
def test_points_that_were_disputed(case):
    assert verdict(case) == {"auto": "right", "checked": "right"}


def test_the_recurrence_may_ask_for_boxes_whose_rank_is_too_high_to_reverse():
    momenta = [[-1, -2, 2, -1], [-1, -2, -1, -1], [-1, -2, 0, 2], [0, 0, -1, -2], [-2, 1, 2, 2]]
    arguments, powers = (momenta, [1e-3, 0, -1, 4, 1e-3, 0], 10), (2, 3, 2, 2, 5, 2)
    with pytest.warns(lc.AccuracyWarning):  # it ends with its budget, as `auto` does
        assert not lc.tensor(*arguments, powers=powers, method="checked", precision="double").ok


@pytest.mark.parametrize(
    "case",
    [
        Case([0, -1, 0, 1, 0, 1], [0, -1, 1, 2], 0),
        Case([1, 1, 2, 0, 3, 0], [1, 1 - 1j, 1 - 1j, 1], 3),
        Case(
            [0, -1.0672539e-5, -1.8770664e-5, 0, 0, 4.658263e-6],
            [7015622.5656, 7015622.5646, 7058251, 7026281.7],
            4,
        ),
    ],
)
def test_a_long_expansion_does_not_take_the_budget_of_the_last_resort(case):
    assert run(case, method="both").ok
