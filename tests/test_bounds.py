"""No point aborts, hangs or exhausts the process. Each test has an interpreter of its own."""

import sys

import pytest

from api_support import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc, fork and resource limits")

START = """
import itertools, os, re, resource, signal, threading, warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import loopcore as lc
warnings.simplefilter("ignore")

def megabytes(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

def six_photons(energy):
    plan = lc.Plan([0] * 6)
    for order in itertools.permutations(range(1, 6)):
        if order[0] < order[-1]:
            plan.add([(leg,) for leg in (0, *order)], [173.0**2] * 6, 6)
    p = np.random.default_rng(1).normal(size=(4, 3))
    p -= p.mean(0)
    final = np.insert(p, 0, np.linalg.norm(p, axis=1), axis=1)
    final *= energy / final[:, 0].sum()
    return plan, np.concatenate([energy / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]]), -final])

def flat(n, size, thickness):
    return size * np.random.default_rng(n).normal(size=(n - 1, 4)) * [1, 1, thickness, 1]
"""


def run(code):
    return run_python(START + code).stdout.split()


@pytest.mark.parametrize(
    ("call", "reference"),
    [
        ("plan.tensors(event, method='both')", "plan.tensors(event)"),
        ("plan.tensors(event, precision='double')", "plan.tensors(event)"),
        ("plan.tensors(event, method='both', precision='double')", "plan.tensors(event)"),
        ("[lc.tensor(flat(10, 1, 1e-7), [1] * 10, 6)]", "[lc.tensor(flat(10, 1, 1e-7), [1] * 10, 1)]"),
        ("[lc.tensor(flat(6, 0.01, 1e-3), [1] * 6, 10)]", "[lc.tensor(flat(6, 0.01, 1e-3), [1] * 6, 2)]"),
    ],
)
def test_a_hard_point_has_bounded_memory_and_an_honest_error(call, reference):
    peak, left, compared = run(f"""
plan, event = six_photons(91)
before = megabytes("VmRSS")
results = {call}
print(megabytes("VmHWM") - before, megabytes("VmRSS") - before)
compared = 0
for result, expected in zip(results, {reference}):
    assert expected.ok, expected
    ranks = np.array([len(label) for label in expected.labels])
    for rank in np.flatnonzero(np.isfinite(result.error[: expected.rank + 1])):
        got, want = result.finite[: len(ranks)][ranks == rank], expected.finite[ranks == rank]
        assert abs(got - want).max() <= (10 * result.error[rank] + 1e-8) * abs(want).max(), (got, want)
        compared += 1
print(compared)
""")
    assert float(peak) < 200
    assert float(left) < 50
    assert int(compared) > 1


def test_the_budget_gives_the_same_bits_every_time():
    run("""
plan, event = six_photons(500)
alone = plan.tensors(event, precision="double")
together = plan.tensors([event[[1, 0, 3, 2, 5, 4]], event], precision="double", threads=1)
assert not all(result.ok for result in alone)
assert all(np.array_equal(a.finite, b.finite[1], equal_nan=True) for a, b in zip(alone, together))
""")


def test_ctrl_c_is_seen_inside_a_point():
    assert run("""
def interrupt(*_):
    raise KeyboardInterrupt
signal.signal(signal.SIGVTALRM, interrupt)
momenta = flat(10, 1, 0)
warnings.simplefilter("error")  # a call that runs to its end warns
try:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
    lc.tensor(momenta, np.arange(1.0, 11.0), 6, method="both", precision="wide")
except KeyboardInterrupt as error:
    print("interrupted", error.__context__)
""") == ["interrupted", "None"]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_workspace_that_cannot_grow_is_a_memory_error(threads):
    assert run(f"""
plan, event = six_photons(91)
plan.tensors(event)
limit = int((megabytes("VmSize") + 24) * 2**20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    plan.tensors([event] * 2, precision="double", threads={threads})
except MemoryError:
    print("refused", lc.B0(0, 1, 1) == 0)
""") == ["refused", "True"]


def test_a_fork_while_another_thread_makes_the_first_call():
    run("""
momenta = flat(8, 1, 1)

def first_calls():
    assert lc.tensor(momenta, [1] * 8, 3, precision="wide").ok

for delay in np.linspace(0, 0.004, 12):
    if (parent := os.fork()) == 0:
        thread = threading.Thread(target=first_calls)
        thread.start()
        thread.join(delay)
        if (child := os.fork()) == 0:
            signal.alarm(60)
            first_calls()
            os._exit(0)
        os._exit(os.waitpid(child, 0)[1] != 0)
    assert os.waitpid(parent, 0)[1] == 0
""")


@pytest.mark.parametrize("kilobytes", [48, 64, 96, 128, 192])
def test_small_thread_stacks(kilobytes):
    assert run(f"""
def work():
    results = [
        lc.B(3, 1, 2, rank=128),
        lc.dB(3, 1, 2, rank=8, precision="wide"),
        lc.D(1, 2, 3, 4, 50, -6, 1, 2, 3, 4, rank=4),
        lc.D(0, -1.5, 0, -1.5, -1.5, -1.5, 1, 1, 2, 2, rank=2),
        lc.D(0, 0, 1e4, -6.0001e4, -4e4, 2e4, 0, 8315, 0, 0, rank=4, method="both"),
        lc.tensor(flat(10, 1, 1), [1] * 10, 3),
        lc.tensor(flat(7, 1, 1e-9), [1] * 7, 3),
    ]
    print(all(result.ok for result in results), np.isfinite(lc.D0(1, 2, 3, 4, 50, -6, 1, 2, 3, 4)))

threading.stack_size({kilobytes} * 1024)
thread = threading.Thread(target=work)
thread.start()
thread.join()
""") == ["True", "True"]
