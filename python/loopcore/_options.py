"""The keywords that every call takes."""

from collections.abc import Sequence
from typing import TypedDict

from numpy.typing import ArrayLike


class Options(TypedDict, total=False):
    """The keyword options of every call.

    Attributes:
        mu2: The squared scale, a number or an array that broadcasts with the batch. Default 1.
        tolerance: The relative error to reach, at least 1e-13. Default 1e-8.
        small_masses2: Mass regularisation. A squared mass or an invariant that equals one of these
            is infinitesimal and stays only in logarithms. Default none.
        powers: A positive integer for each propagator, the same for the whole batch. They add up to at
            most 16. Default: all 1. `dB` takes none, and a plan takes them in `Plan.add`.
        resolution: How well momenta are known, relative to the event's largest component: 1e-10 for
            an event file with eleven digits, 0 for exact ones. The default, None, suits their dtype:
            1e-12 for float64, which is what a phase-space generator leaves.
        method: ``"auto"`` (the default) and ``"checked"`` are the two rescue systems, and ``"both"``
            compares them. ``"pv"``, ``"seminumerical"``, ``"gram"``, ``"gram_cayley"``,
            ``"small_momenta"`` and ``"small_momenta_masses"`` force one method on a C or D.
        precision: ``"auto"`` (the default) goes wider where needed. ``"double"``,
            ``"double-double"`` and ``"wide"`` pin it.
        threads: The most threads for a batch. The default, None, is every core the process may
            use. Results have the same bits for any number.
    """

    mu2: ArrayLike
    tolerance: float
    small_masses2: ArrayLike
    powers: Sequence[int] | None
    resolution: float | None
    method: str
    precision: str
    threads: int | None
