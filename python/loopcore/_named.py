"""The integrals with one to six propagators, by their names in the literature."""

from typing import Any

from numpy.typing import ArrayLike

from ._native import c0, d0, named, scalar
from ._options import Options
from ._results import Coefficients
from ._typing import Unpack


def A(m0: ArrayLike, *, rank: int, **options: Unpack[Options]) -> Coefficients:
    """The coefficients of the tadpole, of all ranks up to `rank`.

    ``m0`` is the squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return Coefficients(named((m0,), rank, options))


def A0(m0: ArrayLike, **options: Unpack[Options]) -> Any:
    """The finite part of the scalar tadpole: a complex number, or an array of them.

    ``m0`` is the squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return scalar((m0,), options)


def B(p10: ArrayLike, m0: ArrayLike, m1: ArrayLike, *, rank: int, **options: Unpack[Options]) -> Coefficients:
    """The coefficients of the bubble, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    A complex ``p10`` is reached from ``Re p10 + i0`` along a straight line, as for a pole mass.
    """
    return Coefficients(named((p10, m0, m1), rank, options))


def B0(p10: ArrayLike, m0: ArrayLike, m1: ArrayLike, **options: Unpack[Options]) -> Any:
    """The finite part of the scalar bubble: a complex number, or an array of them.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    A complex ``p10`` is reached from ``Re p10 + i0`` along a straight line, as for a pole mass.
    """
    return scalar((p10, m0, m1), options)


def C(
    p10: ArrayLike,
    p21: ArrayLike,
    p20: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    *,
    rank: int,
    **options: Unpack[Options],
) -> Coefficients:
    """The coefficients of the triangle, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return Coefficients(named((p10, p21, p20, m0, m1, m2), rank, options))


def C0(
    p10: ArrayLike,
    p21: ArrayLike,
    p20: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    **options: Unpack[Options],
) -> Any:
    """The finite part of the scalar triangle: a complex number, or an array of them.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return c0(p10, p21, p20, m0, m1, m2, options)


def D(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p30: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    *,
    rank: int,
    **options: Unpack[Options],
) -> Coefficients:
    """The coefficients of the box, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return Coefficients(named((p10, p21, p32, p30, p20, p31, m0, m1, m2, m3), rank, options))


def D0(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p30: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    **options: Unpack[Options],
) -> Any:
    """The finite part of the scalar box: a complex number, or an array of them.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return d0(p10, p21, p32, p30, p20, p31, m0, m1, m2, m3, options)


def E(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p43: ArrayLike,
    p40: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    p42: ArrayLike,
    p30: ArrayLike,
    p41: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    m4: ArrayLike,
    *,
    rank: int,
    **options: Unpack[Options],
) -> Coefficients:
    """The coefficients of the pentagon, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return Coefficients(
        named((p10, p21, p32, p43, p40, p20, p31, p42, p30, p41, m0, m1, m2, m3, m4), rank, options)
    )


def E0(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p43: ArrayLike,
    p40: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    p42: ArrayLike,
    p30: ArrayLike,
    p41: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    m4: ArrayLike,
    **options: Unpack[Options],
) -> Any:
    """The finite part of the scalar pentagon: a complex number, or an array of them.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return scalar((p10, p21, p32, p43, p40, p20, p31, p42, p30, p41, m0, m1, m2, m3, m4), options)


def F(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p43: ArrayLike,
    p54: ArrayLike,
    p50: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    p42: ArrayLike,
    p53: ArrayLike,
    p40: ArrayLike,
    p51: ArrayLike,
    p30: ArrayLike,
    p41: ArrayLike,
    p52: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    m4: ArrayLike,
    m5: ArrayLike,
    *,
    rank: int,
    **options: Unpack[Options],
) -> Coefficients:
    """The coefficients of the hexagon, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return Coefficients(
        named(
            (
                p10,
                p21,
                p32,
                p43,
                p54,
                p50,
                p20,
                p31,
                p42,
                p53,
                p40,
                p51,
                p30,
                p41,
                p52,
                m0,
                m1,
                m2,
                m3,
                m4,
                m5,
            ),
            rank,
            options,
        )
    )


def F0(
    p10: ArrayLike,
    p21: ArrayLike,
    p32: ArrayLike,
    p43: ArrayLike,
    p54: ArrayLike,
    p50: ArrayLike,
    p20: ArrayLike,
    p31: ArrayLike,
    p42: ArrayLike,
    p53: ArrayLike,
    p40: ArrayLike,
    p51: ArrayLike,
    p30: ArrayLike,
    p41: ArrayLike,
    p52: ArrayLike,
    m0: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    m3: ArrayLike,
    m4: ArrayLike,
    m5: ArrayLike,
    **options: Unpack[Options],
) -> Any:
    """The finite part of the scalar hexagon: a complex number, or an array of them.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    """
    return scalar(
        (p10, p21, p32, p43, p54, p50, p20, p31, p42, p53, p40, p51, p30, p41, p52, m0, m1, m2, m3, m4, m5),
        options,
    )


def dB(
    p10: ArrayLike, m0: ArrayLike, m1: ArrayLike, *, rank: int, **options: Unpack[Options]
) -> Coefficients:
    """The derivatives with respect to ``p10`` of the bubble's coefficients, of all ranks up to `rank`.

    ``pij`` is ``(p_i - p_j)^2`` and ``mk`` a squared mass. Arrays broadcast. See `Options` for the keywords.
    A complex ``p10`` is reached from ``Re p10 + i0`` along a straight line, as for a pole mass.
    """
    return Coefficients(named((p10, m0, m1), rank, options, True))
