"""The settings, thresholds, handles and messages of the stand-in for LoopTools."""

import ctypes

import mpmath
import numpy as np
import pytest
from native_support import assert_agree, rows

import loopcore as lc

DEFAULTS = [1, 0, 1, 0, 1, 1e-12, 1e-22, 1e-10, 0, 0, 62, 0, 9, 100]


@pytest.fixture
def run(build, linkage):
    return build("looptools.F90", "fortran", "ooptools", linkage, ["-fopenmp"])


def test_settings(run):
    done = run("settings")
    found = rows(done.stdout)
    assert found["first"].tolist() == DEFAULTS
    assert found["then"].tolist() == [2, 3, 4, 5, 6, 7, 8, 9, 0, 224, 10, 12, 11, 13]
    assert [line.split()[1] for line in done.stderr.splitlines()] == ["setmudim:", "setlambda:", "refused"]


def test_the_environment(run):
    variables = {"LTMUDIM": "4", "LTDELTA": "-2D0", "LTLAMBDA": "-2", "LTMINMASS": "1e-3", "LTUVDIV": " 0 "}
    done = run("settings", **variables, LTVERSION="-1", LTDIFFEPS="small")
    assert rows(done.stdout)["first"].tolist() == [4, -2, 0, 1e-3, 0, *DEFAULTS[5:8], 2, -1, *DEFAULTS[10:]]
    assert 'LTDIFFEPS: expected a number, got "small"' in done.stderr


def test_thresholds_and_regulators(run):
    def value(*arguments, delta_ir1=-np.log(3)):  # noqa: B008
        n = int(np.sqrt(2 * len(arguments)))
        return lc.coefficients(arguments[:-n], arguments[-n:], 0, mu2=3).value(0.75, delta_ir1)[0]

    light = 1e-3
    expected = {
        "scaleless": [0.75, 0, 0, -0.375, 0, 0],
        "derivatives": lc.dB(3, 1, 2, rank=3, mu2=3).value(0.75)[-2:],
        "complex": lc.B0([9, 9 - 0.7j, -0.7j], 0, [2, 2, 0], mu2=3) + 0.75,
        "soft": [value(2, -7, 2, 0, 2, 2)] * 3,
        "light": [value(3, 0, 2), value(5e-4, -7, -3, 0, 1, 2)],
        "collinear": [
            value(light, -7, -3, 0, 0, 2),
            value(light, -7, light, 0, light, light),
            value(*[light] * 4, -7, -3, 0, 0, 0, 0),
        ],
        "dimensional": [value(0, -7, -3, 0, 0, 2, delta_ir1=0)] * 3,
    }
    done = run("thresholds")
    found = rows(done.stdout)
    assert (found.keys(), done.stderr) == (expected.keys(), "")
    for name, values in expected.items():
        assert_agree(found[name].view(complex), values, name)


@pytest.mark.parametrize("name", ["handles", "events", "threads"])
def test_caches(run, name):
    done = run(name)
    assert (done.stdout, done.stderr, done.files) == ("", "", {})


def test_reports_are_bounded_and_counted(run):
    done = run("reports")
    words = [
        "the derivative of B(4.0, 1.0, 1.0) up to rank 0 has no reliable value",
        *["no reliable value"] * 8,
    ]
    words += [
        "the last message",
        "identifier",
        "identifier",
        "imaginary part",
        "imaginary part",
        "Xval",
        "Xval",
    ]
    words += ["only the real parts", "collinear", "setdiffeps", "calls: 6", "value: 50", "arguments: 3"]
    for line, expected in zip(done.stderr.splitlines(), words, strict=True):
        assert expected in line
    assert done.stdout == ""


def test_dilogarithms(run):
    for x, *values in rows(run("dilogarithms").stdout)["rows"].view(complex).reshape(-1, 5):
        points = [x.real, 1 - x.real, x * (0.6 + 0.8j), 1 - x * (0.6 - 0.8j)]
        with mpmath.workdps(40):  # On the cut, mpmath too takes the lower side.
            assert values == pytest.approx([complex(mpmath.polylog(2, z)) for z in points], rel=1e-12, abs=0)


def test_both_stand_ins_in_one_program(build, linkage):
    found = rows(build("both.F90", "fortran", "ooptools collier", linkage)().stdout)
    assert found["values"] == pytest.approx([3, 6, -np.pi * np.log(3), np.pi * np.log(3)], rel=1e-13)


def test_ctypes(prefix):
    library, out = ctypes.CDLL(prefix / "lib/libooptools.so"), np.zeros(33, complex)
    library.bput_(out.ctypes, *(ctypes.byref(ctypes.c_double(x)) for x in (1000, 50, 80)))
    assert_agree(out[:18:3], lc.B(1000, 50, 80, rank=3).finite)
