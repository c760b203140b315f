"""Events and comparisons for the tests of the public interface."""

import subprocess
import sys
import textwrap

import numpy as np

PARTS = ("finite", "uv", "ir1", "ir2")
METRIC = np.array([1.0, -1.0, -1.0, -1.0])


def square(p):
    return (METRIC * p * p).sum(-1)


def events(count, legs, seed=0):
    """Massless 2 -> legs - 2 scattering, all incoming, with shape (count, legs, 4)."""
    rng = np.random.default_rng(seed)
    p = rng.normal(scale=50, size=(count, legs - 2, 3))
    p -= p.mean(axis=1, keepdims=True)
    final = np.concatenate([np.linalg.norm(p, axis=-1, keepdims=True), p], axis=-1)
    beams = final[..., :1].sum(axis=1, keepdims=True) / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]])
    return np.concatenate([beams, -final], axis=1)


def offsets(legs, vertices):
    """p_1 .. p_{N-1} of a loop with these vertices."""
    entering = np.stack([legs[..., list(vertex), :].sum(-2) for vertex in vertices], axis=-2)
    return entering.cumsum(-2)[..., :-1, :]


def stacked(result):
    return np.stack([getattr(result, part) for part in PARTS])


def assert_identical(result, expected):
    np.testing.assert_array_equal(stacked(result), stacked(expected), strict=True)
    np.testing.assert_array_equal(result.error, expected.error, strict=True)


def assert_close(result, expected, tolerance=2e-8):
    """At each point, entries with labels of one length agree relative to the largest of them."""
    got, want = stacked(result), stacked(expected)
    assert got.shape == want.shape
    lengths = np.array([len(label) for label in expected.labels])
    for length in set(lengths):
        gap, size = (abs(x[..., lengths == length]).max(axis=(0, -1)) for x in (got - want, want))
        assert (gap <= tolerance * size).all(), f"labels of length {length}: {np.max(gap / size):.1e}"


def deviation(got, want, labels):
    """At each point, the largest deviation of a rank of a tensor over its largest component."""
    lengths = np.array([len(label) for label in labels])
    ranks = [
        [abs(x[..., lengths == rank]).max(axis=(0, -1)) for x in (got - want, want)] for rank in set(lengths)
    ]
    return np.max([gap / size for gap, size in ranks], axis=0)


def run_python(code):
    """Runs code in a new interpreter. The time limit only turns a hang into a failure."""
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    return done
