"""The scalar integrals inside compiled code, which needs no import beyond loopcore and numba."""

import warnings

import numpy as np
import pytest

import loopcore as lc
from api_support import run_python

numba = pytest.importorskip("numba")
pytestmark = pytest.mark.filterwarnings("error")


def every_integral(s, m2):
    return (
        lc.A0(m2),
        lc.B0(s, m2, 2),
        lc.C0(0, np.float32(0.5), s, m2, 1, 2 - 0.5j),
        lc.D0(1, 2, 3 + 0j, 4, s, -7.0, m2, 6, 7, 8),
        lc.E0(1, 1, 0, 4, 4, -3.25, 4.5, 18, -7, s, m2, 1, 3, 6, 4),
        lc.F0(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, m2, 1, 2, 3, 4, 5),
        lc.B0(s - 0.75j, m2, 2),
        lc.B0(s + 0j, m2, 2),
        lc.B0(m1=m2, m0=1, p10=s),
    )


def every_option(mu2, method):
    return (
        lc.B0(3.0, 1, 2, mu2=mu2),
        lc.C0(2, 50, 2, 0, 2, 2, small_masses2=(2.0,), mu2=mu2, tolerance=1e-12),
        lc.C0(2, 50, 2, 0, 2, 2, small_masses2=np.array([1, 2])),
        lc.C0(2, 50, 2, 0, 2, 2, small_masses2=()),
        lc.B0(-7, 0, 0, powers=(4, 3)),
        lc.C0(1, 2, 30, 4, 5, 6, method=method, precision="double-double"),
    )


@pytest.fixture(scope="module")
def compiled():
    return {function: numba.njit(function) for function in (every_integral, every_option)}


def test_the_bits_are_those_of_python(compiled):
    for function, arguments in [(every_integral, (28.5, 3 - 0.25j)), (every_option, (7, "checked"))]:
        assert compiled[function](*arguments) == function(*arguments)


def test_a_parallel_loop():
    @numba.njit(parallel=True, nogil=True)
    def scan(s):
        values = np.empty(len(s), np.complex128)
        for k in numba.prange(len(s)):
            values[k] = lc.C0(0, 0, s[k], 1, 1, 1, mu2=2.0)
        return values

    s = np.linspace(-9, 9, 1000)
    np.testing.assert_array_equal(scan(s), lc.C0(0, 0, s, 1, 1, 1, mu2=2.0))
    s[::100] = np.nan
    with pytest.warns(lc.AccuracyWarning):
        np.testing.assert_array_equal(np.isnan(scan(s)), np.isnan(s))


def test_bad_input_raises(compiled):
    with pytest.raises(ValueError, match=r"masses2\[0\]: expected an imaginary part <= 0"):
        compiled[every_integral](1.0, 1 + 1j)
    with pytest.raises(ValueError, match="mu2: expected a positive number"):
        compiled[every_option](0, "auto")
    with pytest.raises(ValueError, match="method: expected one of"):
        compiled[every_option](1, "gruß")
    with pytest.raises(ValueError, match="imaginary part"):
        numba.njit(lambda s: lc.C0(s, 1, 1, 1, 1, 1))(1j)
    with pytest.raises(numba.TypingError, match="m0: compiled code passes numbers"):
        numba.njit(lambda m2: lc.A0(m2))(np.ones(3))


def test_warnings_point_at_the_caller():
    triangle = numba.njit(lambda p10: lc.C0(p10, -7, 1, 0, 1, 1))
    for p10, category in [(np.nan, lc.AccuracyWarning), (1 + 4e-16, lc.NearMissWarning)]:
        with pytest.warns(category) as caught:
            assert np.isnan(triangle(p10)) == np.isnan(p10)
        assert [warning.filename for warning in caught] == [__file__]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            with pytest.raises(category):
                triangle(p10)


def test_the_cache_on_disk(tmp_path):
    source = (
        "import loopcore, numba\n@numba.njit(cache=True)\ndef f(s): return loopcore.B0(s, 1, 1, mu2=2.0)\n"
    )
    (tmp_path / "cached.py").write_text(source)
    code = f"""
        import sys
        sys.path.insert(0, {str(tmp_path)!r})
        from cached import f
        print(f(9.0), f(float('nan')), len(f.stats.cache_hits))
    """
    assert [run_python(code).stdout for _ in range(2)] == [
        f"{lc.B0(9, 1, 1, mu2=2)} (nan+nanj) {hits}\n" for hits in (0, 1)
    ]


def test_loopcore_alone_does_not_import_numba():
    assert run_python("import sys, loopcore; print('numba' in sys.modules)").stdout == "False\n"
