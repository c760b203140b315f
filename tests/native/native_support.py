"""Reading what the native programs print."""

import numpy as np


def rows(text):
    """From lines of a name and numbers to an array for each name."""
    found = {}
    for name, *numbers in map(str.split, text.splitlines()):
        found.setdefault(name, []).extend(map(float, numbers))
    return {name: np.array(numbers) for name, numbers in found.items()}


def assert_agree(got, expected, name="", tolerance=1e-11):
    """Relative to the largest entry, which the tests keep near the others."""
    expected = np.ravel(expected)
    assert got.shape == expected.shape, name
    assert np.abs(got - expected).max() <= tolerance * np.abs(expected).max(), name
