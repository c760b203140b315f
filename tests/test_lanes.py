"""Vector lanes must not show in a result: its bits depend on neither its neighbours nor the processor."""

import os
import subprocess
import sys
import warnings
from collections import defaultdict
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

import loopcore as lc
from cases import draw
from cases.measure import assert_right, is_honest, parts, run, true_error

KINDS = ("bubbles", "scalars", "integer_coefficients", "ee4f", "qcd", "top", "small_gram", "light_masses")
KINDS += ("tensors", "pentagons", "hexagons", "exceptional")


def batches(kind, number=60):
    """Cases of one shape, with all their patterns of masses and legs mixed."""
    groups = defaultdict(list)
    for case in draw(kind, number, seed=4):
        groups[len(case.masses2), case.rank].append(case)
    return groups.values()


def together(cases, **options):
    invariants, masses2 = np.array([c.invariants for c in cases]), np.array([c.masses2 for c in cases])
    options |= {"mu2": np.array([c.mu2 for c in cases])}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if cases[0].momenta is None:
            return lc.coefficients(invariants, masses2, cases[0].rank, **options)
        momenta = np.array([c.momenta for c in cases])
        return lc.tensor(momenta, masses2, cases[0].rank, invariants=invariants, **options)


def bits(result, point=...):
    """NaNs may differ in their signs."""
    numbers = np.concatenate([parts(result)[:, point].ravel(), result.error[point].ravel()])
    return np.where(np.isnan(numbers), 0, numbers).tobytes()


@pytest.mark.parametrize("options", [{}, {"tolerance": 1e-12}, {"small_masses2": [1e-30]}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_point_has_the_same_bits_in_any_company(kind, options):
    for cases in batches(kind):
        forwards, backwards = together(cases, **options), together(cases[::-1] * 2, **options)
        for k, case in enumerate(cases):
            alone = together([case], **options)
            assert bits(alone) == bits(forwards, k) == bits(backwards, -1 - k), case
            assert (alone.method[0], alone.precision[0]) == (forwards.method[k], forwards.precision[k])


@pytest.mark.parametrize("rank", [0, 2])
def test_a_batch_that_starts_with_one_pattern_may_go_on_with_others(rank):
    cases = [replace(case, rank=rank) for case in draw("top", 200, seed=4) if len(case.masses2) == 4]
    order = [0] * 203 + [k * (k % 3 == 0) for k in range(len(cases))]
    mixed, result = together(cases), together([cases[k] for k in order])
    assert len(cases) > 30
    assert [bits(result, row) for row in range(len(order))] == [bits(mixed, k) for k in order]


def digest():
    results = [together(cases) for kind in KINDS for cases in batches(kind, 30)]
    results += [together(cases, method="seminumerical") for cases in batches("small_gram", 4)]
    for cases in batches("integer_coefficients", 30):
        results.append(together(cases, powers=[2] + [1] * (len(cases[0].masses2) - 1)))
    return sha256(b"".join(map(bits, results))).hexdigest()


@pytest.mark.parametrize("setting", ["LOOPCORE_LANES=4", "LOOPCORE_LANES=1", "LOOPCORE_PORTABLE=1"])
def test_every_width_of_vector_gives_the_same_bits(setting):
    command = [sys.executable, "-c", "import test_lanes; print(test_lanes.digest())"]
    environment = os.environ | dict([setting.split("=")])
    child = subprocess.run(
        command, cwd=Path(__file__).parent, env=environment, capture_output=True, check=True
    )
    assert child.stdout.decode().strip() == digest()


def test_the_error_of_an_infrared_pole_cancels_in_a_tensor_like_that_of_the_finite_part():
    """Collinear legs next to a heavy line: the coefficients lose twenty digits, the components few."""
    cases = [c for c in draw("exact_exceptional", 600, seed=77) if len(c.masses2) == c.rank == 4]
    cases = [c for c in cases if np.count_nonzero(c.masses2) == 1]
    assert len(cases) > 5
    for case in cases:
        wide, result = run(case, precision="wide", tolerance=1e-13), run(case, method="pv")
        assert is_honest(true_error(case, parts(result), parts(wide)), result.error.max()), case


@pytest.mark.parametrize("powers", [None, (2, 1, 1, 1), (1, 1, 3, 2)], ids=str)
def test_the_recurrence_has_the_same_bits_in_any_company(powers):
    cases = [case for case in draw("integer_coefficients", 300, seed=4) if len(case.masses2) == 4]
    result = together(cases, powers=powers)
    assert np.count_nonzero(result.method == "recurrence") > 10
    for k, case in enumerate(cases):
        assert bits(together([case], powers=powers)) == bits(result, k), case


def test_triple_double_is_right_and_honest():
    cases = [case for case in draw("small_gram", 300, seed=4) if len(case.masses2) == case.rank == 4]
    result, wide = together(cases), together(cases, precision="wide", tolerance=1e-13)
    chosen = np.flatnonzero((result.method == "pv") & (result.precision == "wide"))
    assert len(chosen) > 10
    for k in chosen:
        error = true_error(cases[k], parts(result)[:, k], parts(wide)[:, k])
        assert error < 1e-8
        assert is_honest(error, result.error[k].max()), cases[k]


@pytest.mark.parametrize("rank", range(8))
def test_a_pentagon_from_components_equals_that_from_coefficients(rank):
    """A pinned precision takes the way through the coefficients. Rank 5 brings the rational term."""
    cases = [case for case in draw("exact_many_points", 30, seed=4) if len(case.masses2) == 5]
    assert len(cases) > 5
    for case in (replace(case, rank=rank) for case in cases):
        assert_right(case, parts(run(case, precision="double-double", tolerance=1e-11)))


@pytest.mark.parametrize(
    "kind", ["bubbles", "scalars", "integer_coefficients", "ee4f", "small_gram", "tensors", "pentagons"]
)
def test_poles_are_zero_where_a_point_has_none_whatever_the_memory_held(kind):
    for cases in batches(kind):
        expected = np.stack([parts(run(case)) for case in cases], axis=1)
        for chosen in (np.arange(len(cases)), np.flatnonzero(~expected[2].any(axis=-1))):
            if len(chosen) > 1:
                np.full(3 * expected[0, chosen].size, np.nan, complex)
                assert np.array_equal(parts(together([cases[k] for k in chosen])), expected[:, chosen])


def test_the_first_near_miss_is_named_in_whatever_order_the_patterns_are_taken():
    legs = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [-0.5, 0.3, 0.4, 0], [-0.7, 0.1, 0.2, 0.3]])
    legs[0, 0] += 1e-10
    masses2 = [[1, 1, 1, 1, 1], [0, 0, 0, 0, 0], [0, 0, 1, 1, 1]]
    with pytest.warns() as caught:
        assert lc.tensor(legs.cumsum(0), masses2, 1).ok.tolist() == [True, False, False]
    (message,) = (str(warning.message) for warning in caught if warning.category is lc.NearMissWarning)
    assert message.startswith("momenta at index 1")
