"""Input as users bring it: what is refused, what is warned about, and what just works."""

import inspect
import typing
import warnings
from fractions import Fraction

import numpy as np
import pytest

import loopcore as lc
from api_support import assert_identical, events, offsets, run_python, stacked

INVARIANTS, MASSES = [1.0, 2.0, 30.0], [1.0, 2.0, 3.0]


def triangle(invariants=INVARIANTS, masses2=MASSES, rank=2, **options):
    return lc.coefficients(invariants, masses2, rank, **options)


def with_item(row, index, item, batch=(4, 5)):
    array = np.tile(np.array(row, type(item)), (*batch, 1))
    array[index] = item
    return array


@pytest.mark.parametrize(
    ("arguments", "exception", "message"),
    [
        ({"invariants": [1.0, 2.0]}, ValueError, r"invariants: expected shape \(\.\.\., 3\) .* got \(2,\)"),
        ({"invariants": 1.0}, ValueError, r"invariants: expected shape"),
        ({"invariants": [[1, 2, 3], [1, 2]]}, ValueError, "invariants: expected a rectangular array"),
        (
            {"invariants": np.ones((4, 3)), "masses2": np.ones((5, 3))},
            ValueError,
            r"masses2: .*\(4,\), got \(5,\)",
        ),
        ({"invariants": np.ones((4, 3)), "mu2": np.ones(5)}, ValueError, "mu2: .* broadcasts"),
        ({"invariants": ["1", "2", "3"]}, TypeError, "invariants: expected numbers"),
        ({"invariants": [1, None, 3]}, TypeError, "invariants at index 1: expected a number, got NoneType"),
        ({"invariants": [1, 2, 10**400]}, ValueError, "invariants: .* range of a float"),
        (
            {"invariants": with_item(INVARIANTS, (2, 3, 1), 1j)},
            ValueError,
            r"invariants at index \(2, 3, 1\): .* real",
        ),
        ({"masses2": 1.0}, ValueError, r"masses2: expected shape \(\.\.\., N\)"),
        ({"masses2": []}, ValueError, "masses2: expected 1 to 10 propagators, got 0"),
        ({"masses2": [1.0] * 11}, ValueError, "masses2: expected 1 to 10 propagators, got 11"),
        ({"masses2": None}, TypeError, "masses2"),
        ({"masses2": [True] * 3}, TypeError, "masses2"),
        ({"masses2": [1, 2 + 1e-30j, 3]}, ValueError, r"masses2\[1\]: expected an imaginary part <= 0"),
        ({"masses2": with_item(MASSES, (3, 1, 2), 1j)}, ValueError, r"masses2\[2\] at index \(3, 1\)"),
        ({"rank": -1}, ValueError, "rank: .* at least 0"),
        ({"rank": 21}, ValueError, "rank: the limit is 20"),
        ({"rank": 10**30}, ValueError, "rank: .* limit"),
        ({"rank": 2.0}, TypeError, "rank: expected an integer, got float"),
        ({"rank": True}, TypeError, "rank: expected an integer"),
        ({"mu2": 0}, ValueError, "mu2: expected a positive number"),
        ({"mu2": [1, 2, -3]}, ValueError, "mu2 at index 2: expected a positive number, got -3"),
        ({"mu2": 1j}, ValueError, "mu2: expected a real number"),
        ({"tolerance": 1e-14}, ValueError, "tolerance: .* at least 1e-13"),
        ({"tolerance": np.nan}, ValueError, "tolerance"),
        ({"tolerance": [1e-8]}, ValueError, "tolerance: .* one number"),
        ({"tolerance": "1e-8"}, TypeError, "tolerance"),
        ({"small_masses2": [1e-6, -1]}, ValueError, r"small_masses2\[1\]: expected a positive"),
        ({"small_masses2": 1e-6}, ValueError, "small_masses2: .* sequence"),
        ({"small_masses2": np.broadcast_to(1e-6, 10**15)}, ValueError, "small_masses2: .* at most 1024"),
        ({"method": "PV"}, ValueError, 'method: expected one of .*"pv".* got "PV"'),
        ({"method": "closed_form"}, ValueError, "method: expected one of"),
        ({"method": 1}, TypeError, "method: expected a string"),
        ({"precision": "quad"}, ValueError, 'precision: .*"double-double"'),
        ({"threads": 0}, ValueError, "threads: .* at least 1"),
        ({"threads": 1.5}, TypeError, "threads: expected an integer"),
        ({"mu": 1.0}, TypeError, "unknown option 'mu': expected mu2"),
    ],
)
def test_mistakes_are_refused_by_name(arguments, exception, message):
    with pytest.raises(exception, match=message):
        triangle(**arguments)


@pytest.mark.parametrize(
    ("call", "exception", "message"),
    [
        (lambda: lc.B0(1, 2), TypeError, "m1"),
        (lambda: lc.B(1, 2, 3), TypeError, "rank"),
        (lambda: lc.B0(1, 2, 3, rank=0), TypeError, "unknown option 'rank'"),
        (lambda: lc.C0(1 + 1j, 2, 3, 1, 1, 1), ValueError, "p10: expected a real number"),
        (lambda: lc.B0(1, 2, 3 + 1j), ValueError, "m1: expected an imaginary part"),
        (lambda: lc.B0(1, 2, 3, mu2=-1.0), ValueError, "mu2"),
        (lambda: lc.C0(1, 2, "3", 1, 1, 1), TypeError, "p20: expected numbers, got str"),
        (lambda: lc.C0(1, 2, 3, 1, [1, 1, 1j], 1), ValueError, "m1 at index 2"),
        (lambda: lc.dB([1, 2], [1, 2, 3], 1, rank=0), ValueError, "m0: .* broadcasts"),
        (
            lambda: lc.tensor(np.ones((3, 4)), MASSES, 1),
            ValueError,
            r"momenta: expected shape \(\.\.\., 2, 4\)",
        ),
        (
            lambda: lc.tensor(np.ones((2, 4)), MASSES, 1, invariants=[1]),
            ValueError,
            "invariants: expected shape",
        ),
        (lambda: lc.tensor(np.ones((1, 4)), [1, 1], 21), ValueError, "rank: the limit is 20"),
    ],
)
def test_mistakes_in_the_other_calls(call, exception, message):
    with pytest.raises(exception, match=message):
        call()


@pytest.mark.parametrize("points", [10**9, 10**17])
def test_too_much_output_is_refused(points):
    with pytest.raises(ValueError, match="exceed the limit"):
        lc.B(np.broadcast_to(1.0, points), 1, 1, rank=2)


def test_a_batch_whose_size_overflows_is_refused():
    long = np.broadcast_to(1.0, 2**32)
    with pytest.raises(ValueError, match="exceed the limit"):
        lc.B0(long, long[:, None], long[:, None, None])


def unaligned(array):
    packed = np.zeros(array.shape, [("pad", "u1"), ("value", array.dtype)])
    packed["value"] = array
    return packed["value"]


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


FORMS = {
    "list": lambda a: a.tolist(),
    "tuples of arrays": tuple,
    "int64": lambda a: a.astype(np.int64),
    "uint8": lambda a: a.astype(np.uint8),
    "float32": lambda a: a.astype(np.float32),
    "longdouble": lambda a: a.astype(np.longdouble),
    "complex": lambda a: a.astype(complex),
    "complex64": lambda a: a.astype(np.complex64),
    "big-endian": lambda a: a.astype(">f8"),
    "fractions": np.frompyfunc(Fraction, 1, 1),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 3, axis=-1)[..., ::3],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "unaligned": unaligned,
    "read-only": read_only,
    "masked": np.ma.array,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_numbers_gives_the_same_bits(form):
    rng = np.random.default_rng(1)
    shapes = (3, 7, 3), (7, 3), (3, 1), (3, 7, 2, 4)
    invariants, masses2, mu2, momenta = (rng.integers(1, 200, shape).astype(float) for shape in shapes)
    assert_identical(
        triangle(form(invariants), form(masses2), mu2=form(mu2)), triangle(invariants, masses2, mu2=mu2)
    )
    assert_identical(lc.tensor(form(momenta), form(masses2), 1), lc.tensor(momenta, masses2, 1))
    np.testing.assert_array_equal(lc.B0(form(masses2), 2, form(invariants)), lc.B0(masses2, 2, invariants))


@pytest.mark.parametrize(
    "kind", [int, complex, np.float32, np.int32, np.float64, np.complex128, np.array, Fraction]
)
def test_every_kind_of_number_gives_the_same_complex(kind):
    value = lc.B0(kind(3), kind(1), kind(2), mu2=kind(5))
    assert type(value) is complex
    assert value == lc.B0(3.0, 1.0, 2.0, mu2=5.0)


@pytest.mark.parametrize("batch", [(0,), (2, 0), (0, 3)])
def test_empty_batches(batch):
    result = triangle(np.empty((*batch, 3)))
    assert (result.finite.shape, result.ir2.shape, result.error.shape) == (
        (*batch, 7),
        (*batch, 7),
        (*batch, 3),
    )
    assert result.ok.shape == result.method.shape == result["12"].shape == batch
    assert lc.B0(np.empty(batch), 1, 2).shape == batch
    assert lc.tensor(np.empty((*batch, 2, 4)), MASSES, 1).contract([1]).finite.shape == batch


def test_a_tadpole_has_no_invariants_and_no_momenta():
    assert_identical(lc.coefficients([], [2.0], 4), lc.A(2.0, rank=4))
    assert lc.tensor([], [2.0], 2)["11"] == pytest.approx(-lc.A(2.0, rank=2)["00"], rel=1e-14)
    assert lc.tensor(np.empty((5, 0, 4)), [2.0], 0).finite.shape == (5, 1)
    assert lc.coefficients(np.empty((5, 0)), [2.0], 0).finite.shape == (5, 1)


@pytest.mark.parametrize("bad", [np.nan, np.inf, complex(np.nan, np.nan), complex(1, np.inf)])
@pytest.mark.parametrize("argument", ["invariants", "masses2", "mu2"])
def test_a_point_that_is_not_finite_fails_alone(argument, bad):
    arguments = {
        "invariants": np.tile(INVARIANTS, (6, 1)),
        "masses2": np.tile(MASSES, (6, 1)),
        "mu2": np.ones(6),
    }
    clean = triangle(**arguments)
    arguments[argument] = arguments[argument].astype(type(bad))
    arguments[argument][[2, 4]] = bad
    with pytest.warns(lc.AccuracyWarning, match=r"at index 2 .*2 of 6 points") as caught:
        result = triangle(**arguments)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.ok.tolist() == [True, True, False, True, False, True]
    assert np.isnan(result.finite[~result.ok]).all()
    np.testing.assert_array_equal(stacked(result)[:, result.ok], stacked(clean)[:, result.ok])


def test_masked_points_and_momenta_that_are_not_finite_are_nan():
    with pytest.warns(lc.AccuracyWarning, match="at index 1"):
        assert np.isnan(lc.B0(np.ma.array([1.0, 2.0], mask=[0, 1]), 1, 1)).tolist() == [False, True]
    for invariants in (None, [3.0]):
        with pytest.warns(lc.AccuracyWarning):
            assert np.isnan(lc.tensor([[np.inf, 0, 0, 1]], [1, 1], 1, invariants=invariants).finite).all()


def test_an_integral_that_does_not_exist_is_nan():
    # The derivative of a bubble diverges at its threshold.
    with pytest.warns(lc.AccuracyWarning, match="at index 1"):
        result = lc.dB([3.0, 4.0, 5.0], 1, 1, rank=0)
    assert result.ok.tolist() == [True, False, True]
    assert np.isnan(result["0"]).tolist() == [False, True, False]


def test_a_missed_tolerance_keeps_its_value_and_says_so():
    box = 0, 0, 1e4, -6e4 * (1 + 1e-2), -4e4, 2e4, 0, 91.1876**2, 0, 0
    with pytest.warns(lc.AccuracyWarning, match="above the tolerance 1e-8"):
        rough = lc.D(*box, rank=4, method="pv", precision="double")
    assert not rough.ok
    assert rough.error[4] > 1e-8
    assert rough["0"] == pytest.approx(lc.D0(*box), rel=1e-8, abs=0)


def test_a_single_scalar_warns_at_the_callers_line():
    with pytest.warns(lc.AccuracyWarning) as caught:
        assert np.isnan(lc.B0(np.nan, 1, 1))
    assert [warning.filename for warning in caught] == [__file__]


M2 = 0.1 * 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lc.C0(M2, 9, 0.01, 0, M2, M2), "p20 is 0.01, within rounding of 0.010000000000000002"),
        (
            lambda: lc.C0([0, 0, 1e-13, 1e-13], 0, 1e3, 0, 0, 0),
            "p10 at index 2 is 1e-13, within rounding of 0.0",
        ),
        (lambda: lc.coefficients([M2, 9, 0.01], [0, M2, M2], 1), r"invariants\[2\]"),
        (lambda: lc.dB(0.01, 0, M2, rank=0), "p10"),
    ],
)
def test_a_near_miss_warns_once(call, message):
    with pytest.warns(lc.NearMissWarning, match=message) as caught:
        call()
    assert len(caught) == 1


def test_a_near_miss_is_computed_as_given():
    with pytest.warns(lc.NearMissWarning):
        missed = lc.C(M2, 9, 0.01, 0, M2, M2, rank=0)
    assert missed.ir1[0] == 0
    assert lc.C(M2, 9, M2, 0, M2, M2, rank=0).ir1[0] != 0


def test_what_is_meant_is_no_near_miss():
    electron = 0.000511**2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = [
            lc.C(electron, 1e8, electron, 0, electron, electron, rank=0),
            lc.C(0, 9, 0.01, 1, M2, M2, rank=0),
            lc.C(1e-6, 0, 1e3, 0, 0, 0, rank=0),
            lc.B(0.01, 0, M2, rank=0),
        ]
    assert all(result.ok for result in results)


def test_rounded_momenta_are_put_on_shell():
    p = offsets(events(50, 4), [(0,), (2,), (1,), (3,)])
    t, u = (((1, -1, -1, -1) * k * k).sum(-1) for k in (p[:, 1], p[:, 2] - p[:, 0]))
    np.testing.assert_allclose(lc.tensor(p, [0] * 4, 0).ir2[:, 0], 4 / (t * u), rtol=1e-9)


@pytest.mark.parametrize("mass2", [172.5**2, 0.000511**2, 1e-14])
def test_a_mass_is_told_from_zero_even_below_the_rounding(mass2):
    """A vertex with a photon between two legs on shell has a soft pole, but no collinear one."""
    p = np.sqrt(250.0**2 - mass2) * np.array([0.36, 0.48, 0.8])
    momenta, masses2 = [[250.0, *p], [-250.0, *p]], [0, mass2, mass2]
    expected = lc.C(mass2, 500.0**2, mass2, *masses2, rank=0)
    np.testing.assert_allclose(stacked(lc.tensor(momenta, masses2, 0)), stacked(expected), rtol=1e-8)


def test_given_invariants_win():
    with pytest.warns(lc.AccuracyWarning):
        result = lc.tensor([[1, 0, 0, 0]], [1, 2], 0, invariants=[7])
    assert result[""] == pytest.approx(lc.B0(7, 1, 2), rel=1e-14)


def test_masks_inside_lists():
    rows = [np.ma.array(INVARIANTS), np.ma.array(INVARIANTS, mask=[0, 1, 0]), [1.0, np.ma.masked, 30.0]]
    for invariants in (rows, tuple(rows), [rows]):
        with pytest.warns(lc.AccuracyWarning):
            assert triangle(invariants).ok.ravel().tolist() == [True, False, False]


def test_whatever_converts_to_a_number():
    sympy = pytest.importorskip("sympy")

    class Length:
        def __float__(self):
            return 2.0

    assert lc.B0(sympy.sqrt(2), Length(), 3 - sympy.I) == lc.B0(2**0.5, 2, 3 - 1j)
    assert_identical(triangle([1, Length(), sympy.Integer(30)], mu2=sympy.Rational(1)), triangle())
    with pytest.raises(TypeError, match="p10: expected a number, got Symbol"):
        lc.B0(sympy.Symbol("s"), 1, 1)


def test_annotations_can_be_evaluated():
    public = [getattr(lc, name) for name in lc.__all__]
    members = [member for item in public if isinstance(item, type) for _, member in inspect.getmembers(item)]
    functions = [getattr(item, "fget", item) for item in public + members]
    hints = [typing.get_type_hints(item) for item in functions if inspect.isfunction(item)]
    assert len(hints) > 40
    assert "p10" in typing.get_type_hints(lc.B0)
    assert "resolution" in typing.get_type_hints(lc.Options)


def test_scikit_hep_vectors():
    vector = pytest.importorskip("vector")
    p = np.random.default_rng(2).normal(size=(2, 2, 4))
    array = vector.array(dict(zip(("E", "px", "py", "pz"), np.moveaxis(p, -1, 0), strict=True)))
    objects = [[vector.obj(t=t, x=x, y=y, z=z) for t, x, y, z in event] for event in p]
    expected = lc.tensor(p, MASSES, 2)
    for momenta in (array, objects, [array[:, 0], array[:, 1]]):
        assert_identical(lc.tensor(momenta, MASSES, 2), expected)
    np.testing.assert_allclose(lc.tensor(array.to_rhophietat(), MASSES, 2).finite, expected.finite, rtol=1e-7)
    with pytest.raises(TypeError, match="momenta: expected four-dimensional"):
        lc.tensor(array.to_Vector3D(), MASSES, 2)


def test_numpy_is_the_only_import():
    code = """
        import sys, numpy
        before = set(sys.modules)
        import loopcore
        loopcore.tensor([[1, 0, 0, 0]], [1, 1], 1)
        packages = {name.split(".")[0] for name in set(sys.modules) - before}
        print(*packages - sys.stdlib_module_names - {"numpy", "typing_extensions"})
    """
    assert run_python(code).stdout.split() == ["loopcore"]
