"""Propagators that repeat or depend on each other, and power divergences."""

import warnings

import numpy as np
import pytest

import loopcore as lc
import oracle
from api_support import assert_close, deviation, events, offsets, square, stacked
from cases import Case
from cases.common import invariants_of
from cases.measure import assert_right
from oracle.powers import by_analytic_continuation

PRECISE = {"tolerance": 1e-13}


def laurent(result, entry=0):
    return result.finite[entry], result.uv[entry] + result.ir1[entry], result.ir2[entry]


def near(*values):
    return pytest.approx(values, rel=1e-13, abs=1e-16)


def test_massless_lines_written_out():
    assert laurent(lc.D(0, 0, -5, -5, 0, -5, 0, 0, 0, 0, rank=2, **PRECISE)) == near(-0.04, 0, 0)


def test_vacuum_integrals():
    assert laurent(lc.D(0, 0, 0, 0, 0, 0, 3, 0, 0, 0, rank=4, **PRECISE)) == near(lc.A0(3) / 27, 1 / 9, 0)
    assert laurent(lc.coefficients([0] * 21, [2] * 7, 8, **PRECISE)) == near(-1 / 960, 0, 0)


def test_a_vacuum_hexagon_at_rank_nine():
    masses2 = np.arange(1.0, 7.0)
    result = lc.coefficients([0] * 15, masses2, 9, **PRECISE)
    weights = [1 / np.prod(np.delete(m - masses2, k)) for k, m in enumerate(masses2)]
    tadpoles = lc.A(masses2, rank=8)
    for label in tadpoles.labels:
        assert result[label] == pytest.approx(tadpoles[label] @ weights, rel=1e-10)
    # An index 1 is minus the derivative by m1² with one more pair.
    assert result["000000001"] == pytest.approx(
        -2 * lc.coefficients([0] * 15, masses2, 10, powers=(1, 2, 1, 1, 1, 1))["0" * 10], rel=1e-8
    )


@pytest.mark.parametrize(("mass2", "mu2"), [(1.0, 1.0), (4.75**2, 100.0)])
def test_the_coulomb_point(mass2, mu2):
    c = lc.C(mass2, mass2, 4 * mass2, mass2, 0, mass2, rank=3, mu2=mu2, **PRECISE)
    assert (c["0"], c.ir1[0]) == near((1 + np.log(mass2 / mu2) / 2) / mass2, -1 / (2 * mass2))
    assert lc.C0(mass2, mass2, 4 * mass2, mass2, 0, mass2, mu2=mu2) == pytest.approx(c["0"], rel=1e-8)


def test_next_to_the_coulomb_point_the_integral_is_large():
    beta = np.sqrt(1 - 4 / (4 + 2.0**-40))
    assert lc.C(1, 1, 4 + 2.0**-40, 1, 0, 1, rank=0).ir1[0].imag == pytest.approx(
        np.pi / (4 * beta), rel=1e-5
    )


def quarkonium(n, masses, seed):
    """Line 0 is a gluon between lines 1 and 2, a quark and an antiquark at relative rest."""
    rng = np.random.default_rng(seed)
    velocity = rng.normal(size=3)
    u = np.array([np.sqrt(1 + velocity @ velocity), *velocity])
    momenta = np.array([masses[0] * u, -masses[1] * u, *rng.normal(scale=2, size=(n - 3, 4))])
    return momenta, np.array([0, masses[0] ** 2, masses[1] ** 2, *rng.choice([0, 1.7, 3 - 0.2j], n - 3)])


@pytest.mark.parametrize("masses", [(1.5, 1.5), (1.3, 4.7)])
@pytest.mark.parametrize("n", [3, 4, 5, 6, 7])
def test_loops_that_contain_the_coulomb_point(n, masses):
    """With m2 N_1 + m1 N_2 = (m1 + m2) N_0, the loop is two that have the gluon twice and one quark."""
    momenta, masses2 = quarkonium(n, masses, n)
    result = lc.tensor(momenta, masses2, 2)
    powers = [2] + [1] * (n - 2)
    first, second = (
        lc.tensor(np.delete(momenta, k - 1, 0), np.delete(masses2, k), 2, powers=powers) for k in (1, 2)
    )
    want = (masses[1] * stacked(first) + masses[0] * stacked(second)) / sum(masses)
    if n == 3 and masses[0] == masses[1]:
        assert result.ok and not stacked(result)[:, 1:5].any()  # by symmetry
        np.testing.assert_allclose(stacked(result), want, atol=1e-12)
    else:
        assert deviation(stacked(result), want, result.labels) < 2e-8
    if masses[0] == masses[1]:
        invariants = np.array(invariants_of(momenta))
        for special in (masses2[1].real, 4 * masses2[1].real):
            invariants[np.isclose(invariants, special, rtol=1e-12, atol=0)] = special
        assert laurent(lc.coefficients(invariants, masses2, 2)) == pytest.approx(laurent(result), rel=2e-8)


@pytest.mark.parametrize("masses", [(1.5, 1.5), (1.3, 4.7)])
def test_the_coulomb_point_in_a_plan(masses):
    momenta, masses2 = quarkonium(3, masses, 1)
    half = (momenta[1] - momenta[0]) / 2
    plan = lc.Plan([masses2[1], 0, 0, masses2[2]])
    plan.add([(0,), (1, 2), (3,)], masses2, 1)
    direction = np.array([1.0, 0.6, 0, 0.8])
    photon = direction * 2 * square(half) / (half @ (direction * [1, -1, -1, -1])) / 2
    (result,) = plan.tensors([momenta[0], photon, 2 * half - photon, -momenta[1]])
    assert_close(result, lc.tensor(momenta, masses2, 1))


@pytest.mark.parametrize(
    ("invariants", "masses2"),
    [
        ([0, -1.5, 0, -1.5, -1.5, -1.5], [1, 1, 2, 2]),
        ([0, -1.5, 0, -1.5, -1.5, -1.5], [1, 3, 2, 5]),
        ([1e4, 1e4, 0, 0, 0, 1e4], [6460, 1e4, 6460, 0]),
        ([0, 0, 7, 7, 0, 7], [1, 2, 3 - 1j, 0.5]),
    ],
)
def test_degenerate_boxes(invariants, masses2):
    case = Case(invariants, masses2, 2)
    want = oracle.evaluate(**vars(case))
    assert_right(case, want, 1e-13)
    result = assert_right(case, want)
    assert result.precision == "double"
    assert not result.ir1.any()


def test_minors_that_are_tiny_are_not_taken_for_zero():
    case = Case([0, 0, 0, 15625, -6.54573271941742e-14, -2.3379332495122897e-05], [29929] * 4, 4)
    assert_right(case, oracle.evaluate(**vars(case)))


def assembled(coefficients, momenta):
    """Ranks 0 to 2 of a tensor."""
    labels, p = coefficients.labels, momenta
    values = dict(zip(labels, stacked(coefficients).T, strict=True))
    first = sum(np.outer(values[str(k + 1)], p[k]) for k in range(len(p)))
    second = np.multiply.outer(values["00"], np.diag([1, -1, -1, -1]))
    for k, j in np.ndindex(len(p), len(p)):
        second = second + np.multiply.outer(values["".join(sorted(f"{k + 1}{j + 1}"))], np.outer(p[k], p[j]))
    return np.column_stack([values["0"], first, second[(slice(None), *np.triu_indices(4))]])


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.parametrize("n", [6, 7, 8])
def test_planar_loops(n, is_exact):
    rng = np.random.default_rng(n)
    momenta = (rng.integers(-40, 40, (n - 1, 4)) / 16 if is_exact else rng.normal(size=(n - 1, 4))) * [
        1,
        1,
        0,
        1,
    ]
    masses2 = rng.choice([0, 1, 2.5 - 0.25j], n)
    tensor = lc.tensor(momenta, masses2, 2)
    # The tensor is smooth, and even in the distance from the plane.
    lift = 3e-5 * rng.normal(size=(n - 1, 1)) * [0, 0, 1, 0]
    thick = lc.tensor([momenta + lift, momenta - lift], masses2, 2)
    assert (tensor.method, *thick.method) == ("recurrence", "cayley", "cayley")
    assert deviation(stacked(tensor), stacked(thick).mean(1), tensor.labels) < 1e-5
    coefficients = lc.coefficients(invariants_of(momenta), masses2, 2)
    assert deviation(assembled(coefficients, momenta), stacked(tensor), tensor.labels) < 2e-8
    if n == 6:
        assert lc.F0(*invariants_of(momenta), *masses2) == pytest.approx(tensor[""], rel=2e-8)


@pytest.mark.parametrize(
    "lines", [[0, 1, 1, 2, 3], [0, 0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 4, 5], [0, 1, 2, 1, 3, 0]]
)
def test_tensors_with_a_repeated_line(lines):
    """The loop with a line twice is the limit of partial fractions."""
    p = np.insert(offsets(events(1, 6)[0], [(k,) for k in range(6)]), 0, 0, axis=0)
    masses2 = np.array([900, 6460 - 168j, 0, 400, 900, 0])
    distinct = sorted(set(lines))
    powers = [lines.count(k) for k in distinct]
    result = lc.tensor(p[lines[1:]], masses2[lines], 3)
    want = 0
    raised = np.flatnonzero(np.array(powers) > 1)
    for signs in np.ndindex(*[2] * len(raised)):
        moved = masses2[distinct].copy()
        moved[raised] += 0.5 * (2 * np.array(signs) - 1)
        term = lc.tensor(p[distinct[1:]], moved, 3, tolerance=1e-13)
        want = want + stacked(term) * np.prod(2 * np.array(signs) - 1)
    assert deviation(stacked(result), want, result.labels) < 2e-5


def test_forward_scattering_in_a_plan():
    legs = np.array([[5, 0, 0, 5], [5, 0, 0, -5], [-5, 0, 0, 5], [-5, 0, 0, -5]], float)
    plan = lc.Plan([0] * 4)
    plan.add([(0,), (1,), (2,), (3,)], [1] * 4, 4)
    (result,) = plan.tensors(legs)
    assert_close(result, lc.tensor([legs[0], legs[0] + legs[1]], [1] * 3, 4, powers=(1, 2, 1)))


@pytest.mark.parametrize(
    ("invariants", "masses2"),
    [([0, 2, 2], [0, 0, 2]), ([1, -3, 0, 0, 0, -2], [0, 1, 0, 0]), ([0, 0, -3, 0, 0, 0], [0, 0, 0, 0])],
)
def test_power_divergences(invariants, masses2):
    result = lc.coefficients(invariants, masses2, 1, **PRECISE)
    want = by_analytic_continuation(invariants, masses2, 1, [1] * len(masses2))
    np.testing.assert_allclose(laurent(result, slice(None)), want, rtol=0, atol=1e-11 * abs(want).max())


@pytest.mark.parametrize(
    "triangle",
    [(1, 0, 1, 0, 1, 1), (0, 0, 0, 1, 1, 1), (1, 0, 1, 1, 0, 0), (1, 4, 1, 0, 1, 1), (0, 0, 0, 1, 2, 0)],
)
def test_triangles_with_only_small_scales(triangle):
    """They keep their 1/m² and their logarithms, and lose what has the dimension of a mass."""
    arguments = 1e-6 * np.array(triangle)
    small, exact = lc.C(*arguments, rank=4, small_masses2=arguments[arguments > 0]), lc.C(*arguments, rank=4)
    is_kept = np.array([label != "0000" for label in exact.labels])
    np.testing.assert_allclose(stacked(small), stacked(exact) * is_kept, rtol=1e-7, atol=1e-12)


def test_the_derivative_at_threshold_keeps_what_is_finite():
    with pytest.warns(lc.AccuracyWarning):
        db = lc.dB(4, 1, 1, rank=2)
    assert not db.ok
    assert np.isnan(db.finite).tolist() == [True, True, False, True]
    assert (db["00"], db.uv[2]) == near(-2 / 9, -1 / 12)


def test_a_tensor_at_a_landau_singularity_is_not_moved_off_it():
    """That would give a number of the order 1/rounding. Small integers often hit one."""
    rng = np.random.default_rng(1)
    momenta, masses2 = rng.integers(-1, 2, (1500, 4, 4)).astype(float), rng.choice([0, 0, 1], (1500, 5))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lc.AccuracyWarning)
        result = lc.tensor(momenta, masses2, 1)
    assert result.ok.mean() > 0.95
    assert abs(stacked(result)[:, result.ok]).max() < 1e4


def test_what_vanishes_exactly_is_ok():
    threshold = lc.B(4, 1, 1, rank=1, powers=(1, 2))
    assert (threshold["0"], threshold["1"], threshold.ok) == (pytest.approx(0.5), 0, True)
