"""The settings, flags, messages and threads of module COLLIER."""

import subprocess

import numpy as np
import pytest
from native_support import assert_agree, rows

import loopcore as lc


@pytest.fixture
def run(build, linkage):
    return build("collier.f90", "fortran", "collier", linkage, ["-fopenmp"])


@pytest.mark.parametrize("name", ["history", "threads"])
def test_results_depend_only_on_the_call_and_its_settings(run, name):
    done = run(name)
    assert (done.stdout, done.stderr, done.files) == ("", "", {})


def test_settings(run):
    done = run("settings")
    assert [line.split()[3] for line in done.stderr.splitlines()] == [
        f"Set{name}_cll:" for name in ("MuUV2", "DeltaUV", "Mode", "Minf2")
    ]
    assert (done.stdout, done.files) == ("", {})


def test_submodules(run):
    done = run("submodules")
    assert done.stderr == ""
    assert "SetMode_cll: expected 1, 2 or 3, got 0" in done.files["chosen"]


def check_values(done):
    found = rows(done.stdout)
    soft = lc.C(2, 50, 2, 0, 2, 2, rank=2, small_masses2=[2])
    assert_agree(found["small"].view(complex), soft.value(delta_ir1=np.log(1e-6)))

    derivative = lc.dB(9 - 0.7j, 1, 1, rank=1)["1"]
    assert_agree(found["complex"].view(complex), [*lc.B0([9, 9 - 0.7j], 1, 1), derivative], tolerance=1e-9)

    point = [0, 0, 1e4, -6.0001e4, -4e4, 2e4], [0, 8315, 0, 0], 4
    truth = lc.coefficients(*point, precision="wide", tolerance=1e-13)
    modes = found["modes"].view(complex).reshape(3, -1), found["errors"].reshape(3, -1)
    for values, errors, tolerance in zip(*modes, [1e-8, 1e-10, 1e-12], strict=True):
        for rank, error in enumerate(errors):
            block = (
                [0]
                if rank == 0
                else [k for k, x in enumerate(truth.labels) if len(x) == rank and "0" not in x]
            )
            assert abs(values - truth.finite)[block].max() <= 10 * error
            assert error <= 2 * tolerance * abs(truth.finite[block]).max()


def test_small_masses_modes_and_absolute_errors(run):
    check_values(run("values"))


def test_a_program_may_trap_exceptions_and_flush_subnormals(build):
    run = build(
        "collier.f90", "fortran", "collier", flags=["-ffpe-trap=invalid,zero,overflow", "-ffast-math"]
    )
    check_values(run("values"))
    assert run("stop", status=1).stdout.split() == ["first", "second"]


def test_flags_come_with_messages(run):
    done = run("flags")
    words = [
        "no value",
        "no value",
        "MomInv: expected no imaginary",
        "MomVec: expected no imaginary",
        "limit is 128",
    ]
    words += [
        "rmax: expected no negative",
        "got 11",
        "array of 3 items",
        "array of 4 items",
        "imaginary part <= 0",
    ]
    for line, expected in zip(done.stderr.splitlines(), words, strict=True):
        assert expected in line
    assert done.files == {}


def test_errors_stop_the_program_as_asked(run):
    done = run("stop", status=1)
    assert done.stdout.split() == ["first", "second"]
    assert "error -10" in done.stderr and "error -7" not in done.stderr
    assert run("stop_early", status=1).stdout.split() == ["first"]


def test_files_that_were_asked_for(run):
    done = run("files")
    lines = {name: text.count("\n") for name, text in done.files.items() if text}
    assert lines == {
        "deep/logs/ErrOut.cll": 7 + 2,
        "deep/logs/CritPointsOut.cll": 3 + 2,
        "deep/logs/CheckOut.cll": 4 + 1,
        "late/ErrOut.cll": 2,
    }
    assert done.stderr.count("\n") == 2
    assert "MomInv = [4.0], masses2 = [(1.0, 0.0), (1.0, 0.0)]" in done.files["deep/logs/CritPointsOut.cll"]


def test_messages_are_limited_and_can_go_to_a_unit(run):
    done = run("units")
    assert (done.stderr.count("\n"), done.stdout.count("loopcore: "), done.files) == (100, 6, {})


def test_no_name_can_meet_one_of_the_program(prefix):
    """OpenLoops, for one, has a module combinatorics."""
    listing = subprocess.check_output(["nm", "-g", "--defined-only", prefix / "lib/libcollier.a"], text=True)
    names = [line.split()[2] for line in listing.splitlines() if len(line.split()) == 3]
    assert names
    assert [
        name
        for name in names
        if not name.lstrip("_").startswith(("loopcore_", "collier", "cache_MOD", "b1_coli"))
    ] == []
