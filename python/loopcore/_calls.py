"""Integrals with any number of propagators."""

from numpy.typing import ArrayLike

from . import _native
from ._options import Options
from ._results import Coefficients, Tensor
from ._typing import Unpack


def coefficients(
    invariants: ArrayLike, masses2: ArrayLike, rank: int, **options: Unpack[Options]
) -> Coefficients:
    """The tensor coefficients of an N-point integral, of all ranks up to `rank`.

    Args:
        invariants: Shape ``(..., N(N-1)/2)``: the real ``(p_i - p_j)^2`` of the pairs ``(i, i + d mod N)``
            for d = 1, 2, ... A box takes ``p10 p21 p32 p30 p20 p31``.
        masses2: Shape ``(..., N)``: squared masses with ``Im <= 0``. Leading axes broadcast.
        rank: The highest rank.
        **options: See `Options`.
    """
    return Coefficients(_native.coefficients(invariants, masses2, rank, options))


def tensor(
    momenta: ArrayLike,
    masses2: ArrayLike,
    rank: int,
    *,
    invariants: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Tensor:
    """The contravariant components of an N-point tensor integral, of all ranks up to `rank`.

    Args:
        momenta: Shape ``(..., N-1, 4)``: the offsets ``p_1 .. p_{N-1}`` as ``(E, px, py, pz)``, or
            scikit-hep `vector` momenta of shape ``(..., N-1)``.
        masses2: Shape ``(..., N)``: squared masses with ``Im <= 0``. Leading axes broadcast.
        rank: The highest rank.
        invariants: As for `coefficients`; they win over those of the momenta, and a contradiction
            counts in `error`. Without them, an invariant that is zero or a squared mass of the loop
            within the option `resolution` is set to it exactly.
        **options: See `Options`.
    """
    return Tensor(_native.tensor(momenta, masses2, rank, invariants, options))
