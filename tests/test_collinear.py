"""The closed form of collinear triangles. The vector lanes would take `pv`, so the options avoid them."""

from itertools import permutations

import pytest

import oracle
from cases import Case
from cases.common import relabelled
from cases.measure import assert_right, is_honest, parts, run, true_error

TRIANGLES = {
    "massless": ([0, 3, -2], [0, 0, 0]),
    "Sudakov": ([0, 3, 0], [0, 0, 0]),
    "massive": ([0, 3, -2], [0, 0, 1.5]),
    "unstable": ([0, 3, 0], [0, 0, 1.5 - 0.2j]),
    "soft as well": ([0, 3, 1.5], [0, 0, 1.5]),
    "close virtualities": ([0, 3, 3 + 1e-7], [0, 0, 1.5]),
    "close and massless": ([0, -3, -3.2], [0, 0, 0]),
    "heavy": ([0, 3, -2], [0, 0, 1e5]),
}


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
@pytest.mark.parametrize("name", TRIANGLES)
def test_against_the_oracle(name, order):
    case = Case(*relabelled(*TRIANGLES[name], order), 6, 2.0)
    want = oracle.evaluate(**vars(case))
    assert assert_right(case, want, 1e-13, precision="double-double").method == "closed_form"
    assert assert_right(case, want, 1e-9, method="checked", precision="double").method == "closed_form"


@pytest.mark.parametrize("gap", [1e-15, 1e-9, 1e-3, 0.1, 0.5, 0.7, 2, 1e6])
@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (2, 1, 0)], ids=str)
@pytest.mark.parametrize(("rank", "precision"), [(10, "double"), (20, "auto")])
def test_high_ranks_at_any_gram_determinant(rank, precision, order, gap):
    case = Case(*relabelled([0, 3, 3 + 2 * gap], [0, 0, 1], order), rank)
    result, want = run(case, precision=precision), run(case, precision="wide", tolerance=1e-13)
    assert want.ok and result.ok
    assert result.method == "closed_form" or rank == 20
    assert is_honest(true_error(case, parts(result), parts(want)), result.error.max())
