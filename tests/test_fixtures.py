"""loopcore against stored oracle values of every kind."""

from dataclasses import replace

import numpy as np
import pytest

import fixtures
import loopcore as lc
from cases import KINDS
from cases.measure import assert_right, is_exact, is_honest, parts, run, true_error

TENSOR_KINDS = ("tensors", "pentagons", "hexagons", "heptagons", "octagons")


@pytest.mark.parametrize("method", ["auto", "checked", "both"])
@pytest.mark.parametrize("tolerance", [1e-8, 1e-13])
@pytest.mark.parametrize("kind", KINDS)
def test_tolerance_is_reached(kind, tolerance, method):
    records = fixtures.load(kind)
    if kind in ("heptagons", "octagons") and method != "auto":
        records = [min(records, key=lambda record: record[0].rank)]  # these take seconds each
    for case, want in records:
        assert_right(case, want, tolerance, method=method)


@pytest.mark.parametrize("precision", ["double", "double-double"])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in (*TENSOR_KINDS, "exceptional")])
def test_pinned_precision_reports_its_error(kind, precision):
    for case, want in fixtures.load(kind):
        result = run(case, precision=precision)
        assert is_honest(true_error(case, parts(result), want), result.error.max()), case


@pytest.mark.parametrize("precision", ["auto", "double"])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.startswith("exact")])
@pytest.mark.filterwarnings("ignore::loopcore.AccuracyWarning")
def test_exact_momenta_alone_give_every_digit(kind, precision):
    for case, want in fixtures.load(kind):
        assert is_exact(case)
        options = {"mu2": case.mu2, "tolerance": 1e-13, "resolution": 0, "precision": precision}
        result = lc.tensor(case.momenta, case.masses2, case.rank, **options)
        error = true_error(case, parts(result), want)
        assert is_honest(error, result.error.max()), case
        assert precision == "double" or (result.ok and error <= 1e-13), case


@pytest.mark.parametrize("kind", TENSOR_KINDS)
def test_tensors_from_momenta_alone(kind):
    """A massive leg is put on shell only if the loop has a line of that mass, and nothing else needs it."""
    for case, want in fixtures.load(kind):
        result = lc.tensor(case.momenta, case.masses2, case.rank, mu2=case.mu2)
        assert true_error(case, parts(result), want) <= 1e-8, case


@pytest.mark.parametrize("kind", ["ee4f", "small_gram", "small_momenta", "light_masses", "hexagons"])
def test_lower_ranks_alone(kind):
    for case, want in fixtures.load(kind):
        for rank in range(case.rank):
            lower = replace(case, rank=rank)
            assert_right(lower, want[:, : np.size(run(lower).finite)])
