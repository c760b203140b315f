"""The pyCollier interface: its names, its settings, and its values against the oracle and closed forms."""

import inspect
import pickle
import re
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pytest

import loopcore as lc
import oracle
from loopcore.compat import pycollier as pc

POINTS = {
    "a": {"msq": 2 - 0.1j},
    "b": {"psq": 9.0, "m1sq": 1.0, "m2sq": 2 - 0.1j},
    "c": {"p1sq": 1.0, "p2sq": -2.0, "p12": 30.0, "m1sq": 4.0, "m2sq": 5 - 1j, "m3sq": 6.0},
    "d": {"p1sq": 1.0, "p2sq": 2.0, "p3sq": 3.0, "p4sq": 4.0, "p12": 50.0, "p23": -16.0}
    | {"m1sq": 7.0, "m2sq": 8.0, "m3sq": 9 - 1j, "m4sq": 10.0},
}
POINTS["db"] = POINTS["b"]
INTEGRALS = [name for name in pc.__all__ if re.fullmatch(r"[a-d]+\d+", name)]
MU2, DELTA = 3.0, 0.7


@pytest.fixture(autouse=True)
def _default_settings():
    yield
    pc.initialize()


@cache
def known(family):
    """By label, up to rank 4."""
    arguments = list(POINTS[family].values())
    size = "abcd".index(family[-1]) + 1
    finite, uv, _, _ = oracle.evaluate(
        arguments[:-size], arguments[-size:], 4, MU2, derivative=family == "db"
    )
    labels = [
        "00" * pairs + "".join(indices) or "0"
        for rank in range(5)
        for pairs in range(rank // 2, -1, -1)
        for indices in combinations_with_replacement("123"[: size - 1], rank - 2 * pairs)
    ]
    return dict(zip(labels, finite + DELTA * uv, strict=True))


def test_the_names_are_those_of_pycollier():
    named = {"a0", "c0", "c1", "c2", "c00", "c11", "c22"}
    named |= {family + label for family in ("b", "db") for label in ("0", "1", "00", "11")}
    named |= {f"d{label}" for label in known("d")} - {"d1133"}
    settings = {
        f"{verb}_{name}" for verb in ("get", "set") for name in ("renscale", "delta", "muIR2", "deltaIR")
    }
    assert sorted(pc.__all__) == sorted({*named, *settings, "initialize", "bget", "cget", "dget"})


@pytest.mark.parametrize("name", INTEGRALS)
def test_each_function_by_name(name):
    pc.set_renscale(MU2)
    pc.set_delta(DELTA)
    function, (family, label) = getattr(pc, name), re.fullmatch(r"(\D+)(\d+)", name).groups()
    assert list(inspect.signature(function).parameters) == list(POINTS[family])
    value = function(**POINTS[family])
    assert type(value) is complex
    assert value == pytest.approx(known(family)[label], rel=1e-7)
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("family", "bcd")
def test_the_getters_count_pairs_of_zeros(family):
    pc.set_renscale(MU2)
    pc.set_delta(DELTA)
    for label, value in known(family).items():
        counts = [label.count("0") // 2, *(label.count(k) for k in "123"[: "abcd".index(family)])]
        assert getattr(pc, f"{family}get")(*counts, **POINTS[family]) == pytest.approx(value, rel=1e-7)


def test_arrays_broadcast():
    psq, msq = np.array([[-3.0], [0.0], [8.0]]), [1, 2 - 0.1j]
    values = pc.b00(psq, msq, 1.5)
    assert values.tolist() == [[pc.b00(p, m, 1.5) for m in msq] for p in psq[:, 0]]
    assert pc.a0([]).shape == (0,)


def test_settings_are_kept_and_reset():
    def settings():
        return pc.get_renscale(), pc.get_delta(), pc.get_muIR2(), pc.get_deltaIR()

    assert settings() == (1, 0, 1, (0, 0))
    pc.set_renscale(mu2=4)
    pc.set_delta(delta=2)
    pc.set_muIR2(mu2=9)
    pc.set_deltaIR(delta1=3, delta2=5)
    assert settings() == (4, 2, 9, (3, 5))
    assert lc.A0(1.0) == pytest.approx(1)
    pc.initialize()
    assert settings() == (1, 0, 1, (0, 0))


def test_uv_and_ir_poles_have_their_own_scales():
    pc.set_renscale(4)
    pc.set_delta(2)
    pc.set_muIR2(9)
    pc.set_deltaIR(3, 5)
    assert pc.a0(7) == pytest.approx(7 * (2 + np.log(4 / 7) + 1))
    assert pc.b0(0, 0, 0) == pytest.approx(2 + np.log(4) - 3 - np.log(9))
    assert pc.db0(2, 0, 2) == pytest.approx(-(3 + np.log(9 / 2) + 2) / 4)
    log = np.log(9 / 6) + 1j * np.pi
    assert pc.c0(0, 0, 6, 0, 0, 0) == pytest.approx((5 + 3 * log + log**2 / 2 - np.pi**2 / 6) / 6)


def test_zero_momenta_as_in_effective_potentials():
    x, y = 2.0, 5.0
    assert pc.b0(0, x, y) == pytest.approx(1 - (x * np.log(x) - y * np.log(y)) / (x - y))
    assert pc.db0(0, x, x) == pytest.approx(1 / (6 * x))
    assert pc.c0(0, 0, 0, x, x, x) == pytest.approx(-1 / (2 * x))
    assert pc.d0(0, 0, 0, 0, 0, 0, x, x, x, x) == pytest.approx(1 / (6 * x**2))
    assert pc.b0(3 + 0j, x, y) == pc.b0(3, x, y)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: pc.set_renscale(0), ValueError, "mu2"),
        (lambda: pc.set_muIR2(np.nan), ValueError, "mu2"),
        (lambda: pc.set_delta("1"), TypeError, "delta"),
        (lambda: pc.set_deltaIR(1, np.inf), ValueError, "delta2"),
        (lambda: pc.bget(-1, 0, 1, 1, 1), ValueError, "n0"),
        (lambda: pc.bget(0, 10**12, 1, 1, 1), ValueError, "n1"),
        (lambda: pc.cget(0, 1.0, 0, *[1] * 6), TypeError, "n1"),
        (lambda: pc.dget(20, 0, 0, 0, *[1] * 10), ValueError, "rank"),
        (lambda: pc.c0(1 + 1j, 1, 1, 1, 1, 1), ValueError, "p1sq"),
        (lambda: pc.b1(1, 1, 1 + 1j), ValueError, "m2sq"),
        (lambda: pc.a0("1"), TypeError, "msq"),
        (lambda: pc.bget([0], 0, 1, 1, 1), TypeError, "n0"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert (pc.get_renscale(), pc.get_delta(), pc.get_muIR2(), pc.get_deltaIR()) == (1, 0, 1, (0, 0))


def test_shared_work_changes_no_bit():
    """Whatever was called before, a value is that of the direct call of its rank."""
    rng, arguments = np.random.default_rng(0), list(POINTS["d"].values())
    for _ in range(300):
        name = rng.choice([name for name in INTEGRALS if re.fullmatch(r"d\d+", name)])
        if rng.random() < 0.2:
            arguments[rng.integers(10)] += 1
        if rng.random() < 0.1:
            pc.set_renscale(rng.integers(1, 4))
            pc.set_delta(rng.integers(2))
        direct = lc.D(*arguments, rank=len(name) - 1 if name != "d0" else 0, mu2=pc.get_renscale())
        assert getattr(pc, name)(*arguments) == direct.value(pc.get_delta())[direct.labels.index(name[1:])]


def test_an_array_that_changed_is_read_again():
    psq = np.array([1.0, 2.0])
    first = pc.b1(psq, 1, 2)
    psq[1] = 7
    first[0] = 0
    assert pc.b1(psq, 1, 2).tolist() == [pc.b1(1, 1, 2), pc.b1(7, 1, 2)]
    assert type(pc.b1(np.float32(7), np.array(1), 2)) is complex
    assert pc.bget(np.int64(0), np.array(1), 7, 1, 2) == pc.b1(7, 1, 2)


@pytest.mark.parametrize(
    ("call", "category", "message"),
    [
        (
            lambda: pc.db0(4, 1, 1),
            lc.AccuracyWarning,
            "db0(psq=4.0, m1sq=1.0, m2sq=1.0) has no reliable value",
        ),
        (lambda: pc.a0(np.nan), lc.AccuracyWarning, "a0(msq=NaN) has no"),
        (
            lambda: pc.bget(1, 0, [1, np.inf], 2 - 1j, 1),
            lc.AccuracyWarning,
            "bget(1, 0, psq=inf, m1sq=2.0-1.0j",
        ),
        (lambda: pc.b0(np.ma.array([1, 2], mask=[0, 1]), 1, 1), lc.AccuracyWarning, "1 of 2 points"),
        (lambda: pc.c1(1 + 4e-16, -7, 1, 0, 1, 1), lc.NearMissWarning, "m3sq=1.0): p1sq is within rounding"),
    ],
)
def test_a_warning_names_the_call_and_its_line(call, category, message):
    for _ in range(2):
        with pytest.warns(category, match=re.escape(message)) as caught:
            call()
        assert [(w.filename, w.lineno) for w in caught] == [(__file__, call.__code__.co_firstlineno)]


def test_a_pole_mass_lies_on_the_second_sheet():
    assert pc.b0(9 - 0.7j, 1, 1) == pytest.approx(0.6315506044366 + 2.4703928938089j, rel=1e-10)
    psq = np.array([9 - 0.7j, 9, 9 - 0.1j])
    for function, direct, label in [(pc.b00, lc.B, "00"), (pc.db11, lc.dB, "11")]:
        expected = direct(psq, 1, 2, rank=2)[label]
        assert function(psq, 1, 2).tolist() == expected.tolist()
        assert [function(p, 1, 2) for p in psq] == pytest.approx(expected, rel=1e-10)
    with pytest.warns(lc.AccuracyWarning, match=re.escape("b0(psq=2.0-1.0j, m1sq=NaN, m2sq=1.0)")):
        pc.b0([1 - 1j, 2 - 1j], [1, np.nan], 1)
