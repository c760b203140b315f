"""The C interface from C and C++, against the Python results."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from native_support import rows

import loopcore as lc

EXAMPLES = Path(__file__).parents[2] / "examples/native"
# The numbers of interface.c.
INVARIANTS = np.array([[0, 1, -7], [2, 3, 30]])
MASSES2 = np.array([[0, 0, 1], [2 - 0.5j, 3, 4]])
MOMENTA = np.array([[[2, 0, 0, 1], [3, 1, 0, -1]], [[1, 2, 0, 0], [5, 0, 1, 1]]])
OF_MOMENTA = np.array([[3, -4, 7], [-3, 10, 23]])
BEAMS = [[5, 0, 0, 5], [5, 0, 0, -5]]
EVENTS = [[*BEAMS, [-5, -3, 0, -4], [-5, 3, 0, 4]], [*BEAMS, [-5, 0, -4, 3], [-5, 0, 4, -3]]]


def expected():
    options = {"mu2": 3, "tolerance": 1e-12}
    others = {"mu2": [2, 5], "small_masses2": [1], "method": "checked", "precision": "double-double"}
    plan = lc.Plan([0, 0, 0, 0])
    plan.add([(0,), (1,), (3,), (2,)], MASSES2.flat[2:], 3)
    plan.add([(0,), (1,), (2, 3)], MASSES2[0], 2)
    raised = lc.Plan([0, 0, 0, 0])
    raised.add([(0,), (1,), (2, 3)], MASSES2[1], 1, powers=(2, 1, 3))
    return {
        "powers": lc.coefficients(INVARIANTS[1], MASSES2[1], 2, powers=(2, 1, 3), tolerance=1e-10),
        "plan_powers": raised.tensors(EVENTS, tolerance=1e-10)[0],
        "complex_bubble": lc.B(MASSES2[1, :2], 0, 1, rank=2, **options),
        "complex_derivative": lc.dB(MASSES2[1, 0], 0, 1, rank=1, **options),
        "scalar": lc.coefficients(INVARIANTS[0], MASSES2[0], 0, **options),
        "tadpole": lc.A(MASSES2[1, 0], rank=0, **options),
        "coefficients": lc.coefficients(INVARIANTS[0], MASSES2[0], 3, **options),
        "tensor": lc.tensor(MOMENTA[0], MASSES2[1], 2, **options),
        "tensor_with_invariants": lc.tensor(MOMENTA[0], MASSES2[1], 2, invariants=OF_MOMENTA[0], **options),
        "derivative": lc.dB(1, 0, 1, rank=2, **options),
        "coefficients_batch": lc.coefficients(INVARIANTS, MASSES2, 2, **options),
        "scalar_batch": lc.coefficients(INVARIANTS[1], MASSES2, 0, **options),
        "tensor_batch": lc.tensor(MOMENTA, MASSES2[1], 3, invariants=OF_MOMENTA, **options),
        "derivative_batch": lc.dB(INVARIANTS.ravel(), *MASSES2[1, :2], rank=1, **options),
        "plan_box": plan.tensors(EVENTS, **options)[0],
        "plan_triangle": plan.coefficients(EVENTS, **options)[1],
        "resolution": lc.tensor([[5.0000000001, 0, 3, 4], [3, 1, 0, -1]], MASSES2[0], 1, resolution=1e-10),
        "options": lc.coefficients(INVARIANTS[0], MASSES2[0], 2, **others),
    }


@pytest.mark.parametrize("language", ["c", "c++"])
def test_every_function_gives_the_bits_of_python(build, language, linkage):
    done = build("interface.c", language, "loopcore", linkage)()
    found = rows(done.stdout)
    assert done.stderr == lc.__version__
    assert found.pop("index") == 1
    labels = lc.D(*[0] * 6, *[1] * 4, rank=4).labels, lc.tensor(MOMENTA[0], MASSES2[1], 2).labels
    assert found.pop("positions").tolist() == [labels[0].index("0012"), labels[1].index("03")]
    with pytest.warns(lc.AccuracyWarning):
        np.testing.assert_array_equal(found.pop("spoilt").view(complex), lc.B0([3, np.nan, 4], 2 - 0.5j, 3))
    for name, r in expected().items():
        parts = np.ravel([r.finite, r.uv, r.ir1, r.ir2]).view(float)
        np.testing.assert_array_equal(found.pop(name), np.append(parts, r.error), name)
    assert not found


def test_no_function_is_left_out_or_exported_beside_them(prefix):
    def names(text):
        return set(re.findall(r"\b(loopcore_\w+)\(", text))

    declared = names((prefix / "include/loopcore.h").read_text())
    assert declared == names(Path(__file__).with_name("interface.c").read_text())
    listing = subprocess.check_output(
        ["nm", "-D", "--defined-only", prefix / "lib/libloopcore.so"], text=True
    )
    assert {line.split()[-1] for line in listing.splitlines()} == declared


def test_threads(build, linkage):
    done = build("threads.cpp", "c++", "loopcore", linkage, ["-pthread"])()
    assert done.stdout.splitlines() == [f"{300 * 48} 1"] * 6


def assert_prints_the_box(program, **keywords):
    real, imaginary = map(float, subprocess.check_output(program, text=True, **keywords).split()[2:4])
    box = lc.D(0, 0, 1e4, -6.0001e4, -4e4, 2e4, 0, 91.1876**2, 0, 0, rank=4, tolerance=1e-12)
    assert complex(real, imaginary) == pytest.approx(box["0012"], rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("compiler", "source", "name"), [("cc", "box.c", "loopcore"), ("gfortran", "box.f90", "collier")]
)
def test_the_examples_with_pkg_config(prefix, tmp_path, linkage, compiler, source, name):
    environment = os.environ | {
        "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig",
        "LD_LIBRARY_PATH": f"{prefix}/lib",
    }
    static = ["--static"] * (linkage == "static")
    flags = subprocess.check_output(
        ["pkg-config", *static, "--cflags", "--libs", name], env=environment, text=True
    )
    command = [compiler, *static, "-Wall", "-Wextra", "-Werror", EXAMPLES / source, *flags.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert_prints_the_box(tmp_path / "a.out", env=environment)


def test_the_examples_with_cmake(prefix, tmp_path):
    subprocess.run(["cmake", "-S", EXAMPLES, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}"], check=True)
    subprocess.run(["cmake", "--build", tmp_path], check=True)
    assert_prints_the_box(tmp_path / "box_c")
    assert_prints_the_box(tmp_path / "box_fortran")
