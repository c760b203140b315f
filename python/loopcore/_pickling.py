"""The version of what pickles store. Later releases keep reading every earlier version."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Version 1 has all poles of a result in one array, and no `ok` in a contraction.
VERSION = 2

Packed = tuple[NDArray[np.intp], NDArray[np.complex128]]


def stamped(**fields: Any) -> dict[str, Any]:
    """The state to store."""
    return {"version": VERSION, **fields}


def check(state: dict[str, Any]) -> None:
    """Refuses the state of a later release."""
    if state["version"] > VERSION:
        raise ValueError(f"this pickle has version {state['version']}, and needs a newer loopcore")


def packed(pole: NDArray[np.complex128]) -> Packed:
    """The entries that are not zero at every point, and their values."""
    entries = np.flatnonzero(pole.any(axis=tuple(range(pole.ndim - 1))))
    return entries, pole if len(entries) == pole.shape[-1] else pole[..., entries]


def unpacked(poles: list[Packed], shape: tuple[int, ...]) -> NDArray[np.complex128]:
    """The poles along a first axis."""
    whole = np.zeros((len(poles), *shape), np.complex128)
    for pole, (entries, values) in zip(whole, poles, strict=True):
        pole[..., entries] = values
    return whole
