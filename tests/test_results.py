"""The members of results, their text and their pickles."""

import copy
import itertools
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import loopcore as lc
from api_support import METRIC, assert_close, assert_identical, events, square, stacked

MOMENTA = np.random.default_rng(3).normal(size=(5, 3, 4))
MASSES = np.array([1.0, 2.0 - 0.1j, 0.5, 3.0])


@pytest.fixture(scope="module")
def soft():
    """Triangles with ultraviolet and infrared poles."""
    return lc.C(0, [[-1.0, -2.0, 3.0]] * 2, 0, 0, 0, 0, rank=2)


@pytest.fixture(scope="module")
def box():
    return lc.tensor(MOMENTA, MASSES, 4, tolerance=1e-12)


def test_labels():
    assert lc.A(1, rank=5).labels == ("0", "00", "0000")
    assert " ".join(lc.B(1, 1, 1, rank=4).labels) == "0 1 00 11 001 111 0000 0011 1111"
    assert " ".join(lc.C(1, 2, 3, 1, 1, 1, rank=3).labels) == "0 1 2 00 11 12 22 001 002 111 112 122 222"
    assert lc.tensor([[1, 0, 0, 0]], [1, 1], 2).labels[:10] == (
        "",
        "0",
        "1",
        "2",
        "3",
        "00",
        "01",
        "02",
        "03",
        "11",
    )


@pytest.mark.parametrize("n", range(1, 7))
def test_named_calls_are_the_general_one(n):
    p = np.vstack([np.zeros(4), np.random.default_rng(n).normal(size=(n - 1, 4))])
    pairs = [(i, (i + d) % n) for d in range(1, n // 2 + 1) for i in range(d if 2 * d == n else n)]
    invariants = {f"p{max(i, j)}{min(i, j)}": square(p[i] - p[j]) for i, j in pairs}
    masses2 = {f"m{k}": k + 1 - 0.1j for k in range(n)}
    general = lc.coefficients([*invariants.values()], [*masses2.values()], 2, mu2=3)
    name = "ABCDEF"[n - 1]
    assert_identical(getattr(lc, name)(*invariants.values(), *masses2.values(), rank=2, mu2=3), general)
    assert_identical(getattr(lc, name)(**invariants, **masses2, rank=2, mu2=3), general)
    assert getattr(lc, name + "0")(**invariants, **masses2, mu2=3) == pytest.approx(
        general["0"], rel=2e-8, abs=0
    )


def test_members(soft):
    assert all(part.shape == (2, 3, 7) and part.dtype == np.complex128 for part in stacked(soft))
    assert (soft.error.shape, soft.error.dtype, soft.rank) == ((2, 3, 3), np.float64, 2)
    assert (soft.ok.shape, soft.ok.dtype) == ((2, 3), np.bool_)
    assert soft.method.shape == (2, 3)
    assert (soft.precision == "double").all()
    np.testing.assert_allclose(soft.uv[..., 3], 0.25)
    np.testing.assert_allclose(soft.ir2[0, :, 0], [-1, -1 / 2, 1 / 3])


def test_members_of_one_point_are_scalars():
    result = lc.C(1, 2, 30, 1, 2, 3, rank=2, method="pv", precision="double-double")
    assert isinstance(result["12"], complex)
    assert isinstance(result.method, str)
    assert (result.ok, result.method, result.precision) == (True, "pv", "double-double")


def test_indexing(soft):
    np.testing.assert_array_equal(soft["21"], soft.finite[..., 5])
    for label in ("3", "01", "001", "", "x"):
        with pytest.raises(KeyError, match="expected one of '0', '1', '2', '00'"):
            soft[label]
    with pytest.raises(TypeError, match="label"):
        soft[0]


def test_value(soft):
    np.testing.assert_allclose(soft.value(2, 3, 5), np.tensordot([1, 2, 3, 5], stacked(soft), 1), rtol=1e-14)
    deltas = np.array([1.0, 2.0, 3.0])
    np.testing.assert_array_equal(soft.value(delta_ir1=deltas), soft.finite + deltas[:, None] * soft.ir1)
    np.testing.assert_array_equal(soft.value(), soft.finite)
    assert not np.shares_memory(soft.value(), soft.finite)
    with pytest.raises(ValueError, match="delta_uv"):
        soft.value(np.ones(7))


@pytest.mark.parametrize("rank", range(5))
def test_full(box, rank):
    full = box.full(rank)
    assert full.shape == (5,) + (4,) * rank
    for indices in itertools.product(range(4), repeat=rank):
        np.testing.assert_array_equal(full[(..., *indices)], box["".join(map(str, indices))])


def test_full_with_poles_and_limits(box):
    pole = box.full(4, delta_uv=1) - box.full(4)
    np.testing.assert_allclose(pole[:, 0, 0, 1, 1], -1 / 24)
    with pytest.raises(ValueError, match="rank: expected 0 to 4"):
        box.full(5)
    with pytest.raises(ValueError, match="limit"):
        lc.tensor([], [1], 16).full(16)


def test_a_numerator_that_cancels_a_propagator_leaves_a_triangle(box):
    p = MOMENTA[:, 2]
    numerator = np.zeros((5, 15), complex)
    numerator[:, 0] = square(p) - MASSES[3]
    numerator[:, 1:5] = 2 * METRIC * p
    numerator[:, [box.labels.index(2 * mu) for mu in "0123"]] = METRIC
    result = box.contract(numerator)
    triangle = lc.tensor(MOMENTA[:, :2], MASSES[:3], 0, tolerance=1e-13)[""]
    assert (abs(result.finite - triangle) <= result.absolute_error + 1e-13 * abs(triangle)).all()
    assert (result.absolute_error < 1e-9 * abs(triangle)).all()


def test_contract_broadcasts_and_keeps_the_poles():
    tensor = lc.tensor(events(3, 4)[:, 1:3].cumsum(1), [0, 0, 0], 2)
    numerator = np.random.default_rng(4).normal(size=(2, 1, 15, 2)) @ [1, 1j]
    result = tensor.contract(numerator)
    assert stacked(result).all()
    np.testing.assert_allclose(stacked(result), (stacked(tensor)[:, None] * numerator).sum(-1), rtol=1e-11)
    np.testing.assert_allclose(result.value(1, 2, 3), (tensor.value(1, 2, 3) * numerator).sum(-1), rtol=1e-11)
    with pytest.raises(ValueError, match=r"numerator: .* \[1, 5, 15\], got \(4,\)"):
        tensor.contract(np.ones(4))


def test_repr_is_a_table(soft):
    title, header, *rows = repr(lc.B(0, 1, 1, rank=2)).splitlines()
    assert title == "Coefficients: N = 2, rank 2, ok (closed_form, double)"
    assert header.split() == ["finite", "uv", "error"]
    assert [row.split()[0] for row in rows] == ["0", "1", "00", "11"]
    assert "5.000000000e-01" in rows[2]
    assert "batch (2, 3), 6 of 6 ok" in repr(soft)
    assert "batch (0,)" in repr(lc.B([], 1, 1, rank=0))


def wide_results():
    """With all three poles, exponents of three digits, long labels and many axes."""
    box = lc.D(0, 0, 0, 0, 3e70, -2e70, 0, 0, 0, 0, rank=6)
    tensor = lc.tensor([[1, 0, 0, 1], [2, 0, 0, 0], [1, 1, 0, 0]], [0] * 4, 4)
    yield from (box, tensor, tensor.contract(np.full((60, 70), 1e-120 + 1e130j)))
    yield from (lc.B(np.full((1,) * 29, 3.0), 1, 2, rank=128), lc.B([], 1, 1, rank=0))


def test_repr_fits_100_columns_and_keeps_every_pole():
    for result in [*wide_results(), lc.Plan(np.arange(20) / 7)]:
        assert max(map(len, repr(result).splitlines())) <= 100
    box = next(wide_results())
    assert {"finite", "uv", "ir1", "ir2", "error"} <= set(repr(box).split())
    assert f"{box.ir2[0].real:.4e}" in repr(box)


def test_a_notebook_gets_a_table():
    for result in wide_results():
        cells = [cell.text or "" for row in ElementTree.fromstring(as_xml(result)).iter("tr") for cell in row]
        assert all(cell in repr(result) for cell in cells)
    rows = ElementTree.fromstring(as_xml(lc.B(0, 1, 1, rank=2))).findall("tr")
    assert [row[0].text for row in rows] == [None, "0", "1", "00", "11"]


def test_html_is_escaped():
    """A pickle brings its own names of methods."""
    state = lc.B(0, 1, 1, rank=0).__getstate__()
    result = lc.Coefficients.__new__(lc.Coefficients)
    result.__setstate__(state | {"methods": ["<b>&"] * len(state["methods"])})
    assert "&lt;b&gt;&amp;" in result._repr_html_() and "<b>" not in result._repr_html_()


def as_xml(result):
    return result._repr_html_().replace("<br>", "<br/>")


def test_repr_of_much_is_short(box):
    assert "22 more" in repr(box)
    assert len(repr(box.contract(np.ones((1000, 1, 5)))).splitlines()) < 60


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles(soft, box, protocol):
    for result in (soft, box):
        again = pickle.loads(pickle.dumps(result, protocol))
        assert_identical(again, result)
        assert (type(again), repr(again)) == (type(result), repr(result))
    total = box.contract([1, 2, 3, 4, 5])
    np.testing.assert_array_equal(stacked(pickle.loads(pickle.dumps(total, protocol))), stacked(total))


def stored_objects():
    """What the pickles in data/ were made from. They stay as they are; a new version adds its own."""
    plan = lc.Plan([0, 0, 0, 0])
    plan.add([(0,), (1,), (2, 3)], [0, 0, 1 - 0.5j], 2)
    tensor = lc.tensor([[3, 0, 1, 2]], [1, 2], 2)
    return lc.C(0, [-1, 3], 0, 0, 0, 0, rank=2), tensor, tensor.contract([1, 2, 3, 4, 5]), plan


@pytest.mark.parametrize("version", [1, 2])
def test_pickles_of_every_version_open(version):
    stored = pickle.loads((Path(__file__).parent / f"data/version_{version}.pickle").read_bytes())
    fresh = stored_objects()
    for old, new in zip(stored[:2], fresh[:2], strict=True):
        assert_close(old, new)
        assert old.labels == new.labels
        assert np.all(old.ok & (old.precision == "double"))
    np.testing.assert_allclose(stacked(stored[2]), stacked(fresh[2]), rtol=1e-8)
    assert stored[2].ok
    assert_identical(stored[3].tensors(events(2, 4))[0], fresh[3].tensors(events(2, 4))[0])


def test_a_pickle_leaves_out_poles_that_are_zero():
    result = lc.D(1, 2, 3, 4, np.linspace(50, 60, 200), -6, 1, 2, 3, 4, rank=4)
    assert len(pickle.dumps(result)) < 1.15 * result.finite.nbytes
    assert_identical(pickle.loads(pickle.dumps(result)), result)


def test_a_pickle_from_the_future_is_refused():
    for stored in stored_objects():
        with pytest.raises(ValueError, match="newer loopcore"):
            copy.copy(stored).__setstate__(stored.__getstate__() | {"version": 99})
