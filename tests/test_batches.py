"""Broadcasting, threads, forks, Ctrl-C and memory."""

import multiprocessing
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import loopcore as lc
from api_support import assert_identical, events, offsets, run_python
from loopcore.compat import pycollier

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork or signals")


def boxes(threads=None):
    """A scan towards a vanishing Gram determinant, so that points differ in method and in cost."""
    x = np.random.default_rng(5).permutation(np.geomspace(1e-10, 0.3, 600))
    return lc.D(0, 0, 1e4, -6e4 * (1 + x), -4e4, 2e4, 0, 91.1876**2, 0, 0, rank=3, threads=threads)


@pytest.mark.parametrize(
    "shapes",
    [
        [(700,), (), (1,), (700,)],
        [(3, 1, 1), (1, 130, 1), (2,), (3, 1, 2)],
        [(300, 1), (300, 1), (), (2,)],
        [(), (), (), (2, 2)],
        [(1, 1), (), (1,), ()],
    ],
)
def test_broadcasting_gives_the_single_points(shapes):
    rng = np.random.default_rng(6)
    arguments = [rng.uniform(1, 9, shape) for shape in shapes]
    single = np.vectorize(lambda p, m0, m1, mu2: lc.B0(p, m0, m1, mu2=mu2))
    np.testing.assert_array_equal(lc.B0(*arguments[:3], mu2=arguments[3]), single(*arguments), strict=True)


def test_momenta_broadcast_against_masses():
    p, masses2 = offsets(events(4, 5), [(k,) for k in range(5)]), np.arange(1.0, 16.0).reshape(3, 1, 5)
    batch = lc.tensor(p, masses2, 2)
    for i, k in np.ndindex(3, 4):
        np.testing.assert_array_equal(batch.finite[i, k], lc.tensor(p[k], masses2[i, 0], 2).finite)


@pytest.mark.parametrize("threads", [None, 2, 5, 10**6])
def test_any_number_of_threads_gives_the_same_bits(threads):
    result, expected = boxes(threads), boxes(1)
    assert_identical(result, expected)
    assert (result.method == expected.method).all()
    assert (result.precision == expected.precision).all()


def test_the_first_failure_is_named_whichever_thread_meets_it():
    p = np.ones((100, 500))
    p[40:, 7] = np.nan
    with pytest.warns(lc.AccuracyWarning, match=r"at index \(40, 7\) .*60 of 50000"):
        lc.B0(p, 1, 2, threads=4)


def test_python_threads():
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(boxes, [1, 2, 1, 2])
    for other in others:
        assert_identical(other, first)


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker_after_threads_have_run():
    expected = boxes(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_identical(pool.apply_async(boxes, (2,)).get(timeout=120), expected)


@posix_only
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_batch_of_hours(threads):
    code = f"""
        import os, signal, threading
        import numpy as np
        import loopcore as lc
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # The timer's thread can only run if the batch has released the GIL.
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            s = np.broadcast_to(50.0, 10**7)
            lc.D0(1, 2, 3, 4, s, -6, 1, 2, 3, 4, precision="wide", threads={threads})
        except KeyboardInterrupt:
            print("interrupted", lc.B0(0, 1, 1) == 0)
    """
    assert run_python(code).stdout == "interrupted True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_a_million_points_take_no_memory_beyond_input_and_output():
    code = """
        import re
        import numpy as np
        import loopcore as lc
        def peak():
            return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
        s, t = np.linspace(1, 2, 1000), np.linspace(-2, -1, 1000)[:, None]
        before = peak()
        values = lc.D0(0, 0, 0, 0, s, t, 0, 0, 0, 0, threads=2)
        print(peak() - before - values.nbytes)
    """
    assert int(run_python(code).stdout) < 20e6


def test_the_example_runs():
    path = Path(__file__).parents[1] / "examples/hexagons.py"
    done = run_python(
        f"""
        import runpy, sys
        sys.argv[1:] = ["--events", "50"]
        runpy.run_path({str(path)!r}, run_name="__main__")
        """
    )
    assert "50 of them ok" in done.stdout


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only there are the processor's flags restored")
@pytest.mark.parametrize(
    "call",
    [
        lambda s: lc.B0(s, 0, 2),
        lambda s: lc.D0(0, 0, 0, 0, s, -1, 0, 0, 0, 0, mu2=3),
        lambda s: lc.C(0, 0, s, 1, 1, 1, rank=2)["00"],
        lambda s: lc.tensor([[s, 0, 0, 1]], [0, 0], 1).contract([1, 0, 0, 0, 1]).finite,
        lambda s: pycollier.c0(0, 0, s, 1, 1, 1),
        lambda s: pycollier.c00(0, 0, s, 1, 1, 1),
    ],
)
def test_numpy_sees_no_floating_point_exception(call):
    with np.errstate(all="raise"):
        assert np.vectorize(call)([3.0, 5.0]).tolist() == [call(3.0), call(5.0)]
