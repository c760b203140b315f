"""Each forced method, where it applies and where it does not."""

from functools import cache

import pytest

import fixtures
import oracle
from cases import Case
from cases.limits import first_scan, second_scan
from cases.measure import assert_right, is_honest, parts, run, true_error

METHODS = ("pv", "seminumerical", "gram", "gram_cayley", "small_momenta", "small_momenta_masses")

POINTS = {
    "ordinary box": Case([30, 42, 35, 45, 50, 38], [1, 2, 3 - 0.5j, 1.5], 3, 1.0),
    "ordinary triangle": Case([30, -70, 15], [1, 2, 3 - 0.5j], 3, 1.0),
    "flat box": first_scan(0),
    "flat triangle": Case([1, 4, 9], [3, 7, 5 - 1j], 3, 1.0),
    "nearly flat triangle": Case([1, 4, 9 + 1e-6], [3, 7, 5 - 1j], 3, 1.0),
    "doubly flat box": second_scan(1e-7),
    "doubly flat triangle": Case([1, 1 + 1e-6, 1e-6], [2, 5, 2 + 1e-6], 3, 1.0),
    "slow box": Case([1e-5, 0, -2e-5, 3e-5, 4e-5, -1e-5], [1, 2, 3 - 0.5j, 5], 4, 1.0),
    "slow triangle": Case([1e-5, 3e-5, -2e-5], [1, 2, 3 - 0.5j], 3, 1.0),
    "slow degenerate box": Case([1e-5, 0, -2e-5, 3e-5, 4e-5, -1e-5], [2, 2, 2.00001, 1.99998], 4, 1.0),
    "slow degenerate triangle": Case([1e-5, 3e-5, -2e-5], [2, 2.00001, 2], 3, 1.0),
    "box at rest": Case([0] * 6, [2] * 4, 4, 1.0),
    "triangle at rest": Case([0] * 3, [2] * 3, 3, 1.0),
}
APPLIES = {
    "pv": ("ordinary",),
    "seminumerical": ("flat", "nearly flat"),
    "gram": ("flat", "nearly flat"),
    "gram_cayley": ("doubly flat",),
    "small_momenta": ("slow box", "slow triangle"),
    "small_momenta_masses": ("slow degenerate", "box at rest", "triangle at rest"),
}
FAILS = {
    "pv": ("flat", "slow", "box at rest"),
    "seminumerical": ("box at rest", "triangle at rest"),
    "gram": ("ordinary", "box at rest"),
    "gram_cayley": ("ordinary", "box at rest"),
    "small_momenta": ("ordinary", "box at rest"),
    "small_momenta_masses": ("ordinary",),
}


def named(table):
    return [(method, name) for method in METHODS for name in POINTS if name.startswith(table[method])]


@cache
def exact(name):
    return oracle.evaluate(**vars(POINTS[name]))


@pytest.mark.parametrize(("method", "name"), named(APPLIES))
def test_method_where_it_applies(method, name):
    result = assert_right(POINTS[name], exact(name), method=method, precision="double")
    assert result.method == method
    assert result.precision == "double"


@pytest.mark.parametrize(("method", "name"), named(FAILS))
def test_method_where_it_does_not_apply(method, name):
    result = run(POINTS[name], method=method, precision="double")
    assert not result.ok
    assert result.error.max() > 1e-4
    assert result.method == method


@pytest.mark.parametrize("precision", ["double", "double-double"])
@pytest.mark.parametrize("method", METHODS)
def test_forced_method_reports_its_error_everywhere(method, precision):
    records = [(case, exact(name)) for name, case in POINTS.items()]
    for kind in ("ee4f", "top", "figures", "small_gram", "edges", "small_momenta", "integer_coefficients"):
        records += fixtures.load(kind)[: 40 if precision == "double" else 8]
    for case, want in records:
        result = run(case, method=method, precision=precision)
        assert is_honest(true_error(case, parts(result), want), result.error.max()), case


@pytest.mark.parametrize(
    ("method", "scan"),
    [("gram", "first_scan"), ("seminumerical", "first_scan"), ("gram_cayley", "second_scan")],
)
def test_one_method_carries_a_scan_in_double(method, scan):
    for case, want in fixtures.load(scan):
        result = run(case, method=method, precision="double")
        error = true_error(case, parts(result), want)
        assert error < 1e-7, case
        assert is_honest(error, result.error.max()), case


@pytest.mark.parametrize("scan", ["first_scan", "second_scan"])
def test_pv_fails_on_the_scans_and_says_so(scan):
    for case, want in fixtures.load(scan):
        result = run(case, method="pv", precision="double")
        error = true_error(case, parts(result), want)
        assert error > 1e-7, case
        assert not result.ok, case
        assert is_honest(error, result.error.max()), case


@pytest.mark.parametrize("method", ["auto", "checked", "both"])
@pytest.mark.parametrize("tolerance", [1e-8, 1e-13])
@pytest.mark.parametrize("scan", ["first_scan", "second_scan", "second_scan_regulated"])
def test_rescue_systems_on_the_scans(scan, tolerance, method):
    for case, want in fixtures.load(scan):
        assert_right(case, want, tolerance, method=method)


def test_gram_cayley_with_the_up_quark_mass_as_regulator():
    close = [
        (case, want)
        for case, want in fixtures.load("second_scan_regulated")
        if abs(case.invariants[5] - 4e4) < 4
    ]
    assert close
    for case, want in close:
        assert true_error(case, parts(run(case, method="gram_cayley", precision="double")), want) < 1e-7, case


@pytest.mark.parametrize(
    ("invariants", "masses2", "rank"),
    [
        # A predicted loss that is far too low on every rung of the ladder.
        ([0.1036071841351898, 0, 0.10360718413554285], [0.10360718413554285, 0, 0], 4),
        # Triangles that cannot be had as accurately as the box would like.
        ([-0.91, 3.3e-20, 0, -0.87, -2.9, 0], [3.2e-16, 0, 3.3e-20, 0], 4),
        (
            [-3.9e-10, -2.8e-12, 5e-10, -3.3e-10, 0, 5.03e-10],
            [12522.26296, 12474.7, 12522.26293, 12522.2629],
            4,
        ),
        # Determinants inside the scalar box that cancel to nothing in double precision.
        ([6e-23, 0, -2.97, 2.74, 0, 6.56], [6e-23] * 4, 0),
        ([-1.25, 1.86, 1.5e-24, 0, 1.5e-24, -3.42], [1.5e-24] * 4, 0),
        ([1.75e-4, 0, 2.02, 1.4e-12, 3.23, 0.97], [1.4e-12, 4e-9 - 1.3e-12j, 4e-7, 8.5e-19], 0),
        # A null vector of an edge that is a null vector of most of Y.
        ([1, 1, 4, 2, 4, 1], [2, 1, 1, 4], 0),
        # The triangle with one scale, which diverges like a power, with each propagator as the massive one.
        ([2, 0, 2], [2, 0, 0], 5),
        ([2, 2, 0], [0, 2, 0], 5),
        ([0, 2, 2], [0, 0, 2], 5),
        # An expansion whose first correction vanishes by a symmetry.
        ([-10001.54, 0, 0, 0, 0, 0], [0, 0, 8315.17839376 - 227.5313j, 8315.1917 - 227.53166j], 0),
        # Triangles on which an expansion can settle on the wrong solution.
        ([2, 4, -4, 1, 2, -2], [9, 4, 4, 4], 0),
        ([2, 0, -1, 0, 0, -2], [9, 4, 9, 4], 3),
    ],
)
def test_points_that_mislead_the_rescue(invariants, masses2, rank):
    case = Case(invariants, masses2, rank)
    want = oracle.evaluate(invariants, masses2, rank, case.mu2)
    assert_right(case, want, 1e-13)
    for precision in ("double", "double-double"):
        result = run(case, precision=precision)
        assert is_honest(true_error(case, parts(result), want), result.error.max())


def test_an_expansion_that_settles_on_another_solution_is_not_ok():
    """Its equations say C2 = C2, so that coefficient stays zero and has no correction."""
    case = Case([0, -1, 0], [9, 9, 4], 2)
    assert not run(case, method="gram_cayley", precision="double").ok
    assert_right(
        case, oracle.evaluate(case.invariants, case.masses2, case.rank, case.mu2), precision="double"
    )


@pytest.mark.parametrize("options", [{"precision": "wide"}, {"method": "checked"}])
def test_a_scalar_integral_that_is_only_a_double_pole(options):
    case = Case([0, 0, 1], [1, 0, 0], 2, 1.0)
    assert_right(case, oracle.evaluate(**vars(case)), **options)


@pytest.mark.parametrize(
    ("invariants", "masses2"), [([0, 8, 25, 1, 9, 0], [2, 1, 4, 4]), ([0, 5, 3, -4, 3, 4], [2, 4, 4, 1])]
)
def test_the_tiny_numbers_that_stand_for_zeros_on_a_null_edge_count_as_errors(invariants, masses2):
    case = Case(invariants, masses2, 0, 1.0)
    result = run(case, precision="double")
    error = true_error(case, parts(result), parts(run(case, precision="wide", tolerance=1e-13)))
    assert error <= 2 * result.error.max()
