"""The functions of pyCollier 0.3.3. A program written for it needs only another import:

>>> from loopcore.compat import pycollier as pyCollier
>>> pyCollier.a0(1.0)
(1+0j)

Every momentum and mass is squared. Numbers give a `complex`; arrays broadcast and give an array.
As in pyCollier, the scales and the values of the poles are settings of the process. They belong to
this module alone, and no other call of loopcore sees them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from math import isfinite, log
from operator import index
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from loopcore._native import Coefficient

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import ArrayLike

__all__ = [  # noqa: RUF022 (by rank)
    "initialize", "set_renscale", "get_renscale", "set_delta", "get_delta", "set_muIR2", "get_muIR2",
    "set_deltaIR", "get_deltaIR", "a0", "bget", "b0", "b1", "b00", "b11", "db0", "db1", "db00", "db11",
    "cget", "c0", "c1", "c2", "c00", "c11", "c22", "dget", "d0", "d1", "d2", "d3", "d00", "d11", "d12",
    "d13", "d22", "d23", "d33", "d001", "d002", "d003", "d111", "d112", "d113", "d122", "d123", "d133",
    "d222", "d223", "d233", "d333", "d0000", "d0011", "d0012", "d0013", "d0022", "d0023", "d0033", "d1111",
    "d1112", "d1113", "d1122", "d1123", "d1222", "d1223", "d1233", "d1333", "d2222", "d2223", "d2233",
    "d2333", "d3333",
]  # fmt: skip

# The highest rank of any integral.
_MOST_INDICES = 128


@dataclass(frozen=True)
class _Settings:
    mu2: float = 1.0
    delta: float = 0.0
    mu2_ir: float = 1.0
    delta_ir: tuple[float, float] = (0.0, 0.0)


_settings = _Settings()
# The squared UV scale, and the factors of the three poles of a result at that scale.
_terms = (1.0, 0.0, 0.0, 0.0)


def _use(settings: _Settings) -> None:
    global _settings, _terms
    # loopcore has one scale. The IR poles take theirs from the factor (muIR2/mu2)^eps.
    shift, (single, double) = log(settings.mu2_ir) - log(settings.mu2), settings.delta_ir
    _terms = settings.mu2, settings.delta, single + shift, double + shift * (single + shift / 2)
    _settings = settings


def initialize() -> None:
    """Resets both squared scales to 1, and all poles to 0."""
    _use(_Settings())


def set_renscale(mu2: float) -> None:
    """Sets the squared scale that goes with the UV pole."""
    _use(replace(_settings, mu2=_scale(mu2)))


def get_renscale() -> float:
    """The squared scale that goes with the UV pole."""
    return _settings.mu2


def set_delta(delta: float) -> None:
    """Sets the value of the UV pole ``Delta_UV``."""
    _use(replace(_settings, delta=_finite("delta", delta)))


def get_delta() -> float:
    """The value of the UV pole."""
    return _settings.delta


def set_muIR2(mu2: float) -> None:
    """Sets the squared scale that goes with the IR poles."""
    _use(replace(_settings, mu2_ir=_scale(mu2)))


def get_muIR2() -> float:
    """The squared scale that goes with the IR poles."""
    return _settings.mu2_ir


def set_deltaIR(delta1: float, delta2: float) -> None:
    """Sets the values of the single and the double IR pole, ``Delta_IR1`` and ``Delta_IR2``."""
    _use(replace(_settings, delta_ir=(_finite("delta1", delta1), _finite("delta2", delta2))))


def get_deltaIR() -> tuple[float, float]:
    """The values of the single and the double IR pole."""
    return _settings.delta_ir


def _finite(name: str, value: float) -> float:
    try:
        if isfinite(value):
            return float(value)
    except TypeError:
        raise TypeError(f"{name}: expected a real number, got {type(value).__name__}") from None
    raise ValueError(f"{name}: expected a finite number, got {value}")


def _scale(mu2: float) -> float:
    if _finite("mu2", mu2) <= 0:
        raise ValueError(f"mu2: expected a positive number, got {mu2}")
    return float(mu2)


@lru_cache(maxsize=1024, typed=True)
def _known(*counts: int) -> Coefficient:
    """The coefficient with `n0` pairs 00, `n1` indices 1, and so on."""
    label = ""
    for k, count in enumerate(counts):
        if not 0 <= index(count) <= _MOST_INDICES:
            raise ValueError(f"n{k}: expected 0 to {_MOST_INDICES}, got {count}")
        label += (str(k) if k else "00") * index(count)
    name = "abcd"[len(counts) - 1] + "get(" + "".join(f"{index(count)}, " for count in counts)
    return Coefficient(name, len(counts), False, label or "0")


def _counted(*counts: int) -> Coefficient:
    try:
        return _known(*counts)
    except TypeError:
        for k, count in enumerate(counts):
            if not hasattr(count, "__index__"):
                raise TypeError(f"n{k}: expected an integer, got {type(count).__name__}") from None
    return _known(*map(index, counts))


_tadpole = Coefficient("a0(", 1, False, "0").value


def a0(msq: ArrayLike) -> Any:
    """The scalar one-point integral."""
    return _tadpole((msq,), _terms)


def bget(n0: int, n1: int, psq: ArrayLike, m1sq: ArrayLike, m2sq: ArrayLike) -> Any:
    """The two-point coefficient with `n0` pairs 00 and `n1` indices 1: ``bget(1, 0, ..)`` is `b00`."""
    return _counted(n0, n1).value((psq, m1sq, m2sq), _terms)


def cget(
    n0: int,
    n1: int,
    n2: int,
    p1sq: ArrayLike,
    p2sq: ArrayLike,
    p12: ArrayLike,
    m1sq: ArrayLike,
    m2sq: ArrayLike,
    m3sq: ArrayLike,
) -> Any:
    """The three-point coefficient with `n0` pairs 00, `n1` indices 1 and `n2` indices 2."""
    return _counted(n0, n1, n2).value((p1sq, p2sq, p12, m1sq, m2sq, m3sq), _terms)


def dget(
    n0: int,
    n1: int,
    n2: int,
    n3: int,
    p1sq: ArrayLike,
    p2sq: ArrayLike,
    p3sq: ArrayLike,
    p4sq: ArrayLike,
    p12: ArrayLike,
    p23: ArrayLike,
    m1sq: ArrayLike,
    m2sq: ArrayLike,
    m3sq: ArrayLike,
    m4sq: ArrayLike,
) -> Any:
    """The four-point coefficient with `n0` pairs 00, and `n1`, `n2` and `n3` indices 1, 2 and 3."""
    return _counted(n0, n1, n2, n3).value((p1sq, p2sq, p3sq, p4sq, p12, p23, m1sq, m2sq, m3sq, m4sq), _terms)


class _TwoPoint(Protocol):
    def __call__(self, psq: ArrayLike, m1sq: ArrayLike, m2sq: ArrayLike) -> Any: ...


class _ThreePoint(Protocol):
    def __call__(
        self,
        p1sq: ArrayLike,
        p2sq: ArrayLike,
        p12: ArrayLike,
        m1sq: ArrayLike,
        m2sq: ArrayLike,
        m3sq: ArrayLike,
    ) -> Any: ...


class _FourPoint(Protocol):
    def __call__(
        self,
        p1sq: ArrayLike,
        p2sq: ArrayLike,
        p3sq: ArrayLike,
        p4sq: ArrayLike,
        p12: ArrayLike,
        p23: ArrayLike,
        m1sq: ArrayLike,
        m2sq: ArrayLike,
        m3sq: ArrayLike,
        m4sq: ArrayLike,
    ) -> Any: ...


_Function = TypeVar("_Function", bound="Callable[..., Any]")


def _named(function: _Function, integral: str, label: str) -> _Function:
    """Under its name in this module, a function shows in help and tracebacks, and pickles."""
    function.__name__ = function.__qualname__ = integral.lower() + label
    function.__doc__ = f"The coefficient {label} of `loopcore.{integral}`, with the poles put in."
    return function


def _b(label: str, integral: str = "B") -> _TwoPoint:
    value = Coefficient(f"{integral.lower()}{label}(", 2, integral == "dB", label).value

    def function(psq: ArrayLike, m1sq: ArrayLike, m2sq: ArrayLike) -> Any:
        return value((psq, m1sq, m2sq), _terms)

    return _named(function, integral, label)


def _c(label: str) -> _ThreePoint:
    value = Coefficient(f"c{label}(", 3, False, label).value

    def function(
        p1sq: ArrayLike, p2sq: ArrayLike, p12: ArrayLike, m1sq: ArrayLike, m2sq: ArrayLike, m3sq: ArrayLike
    ) -> Any:
        return value((p1sq, p2sq, p12, m1sq, m2sq, m3sq), _terms)

    return _named(function, "C", label)


def _d(label: str) -> _FourPoint:
    value = Coefficient(f"d{label}(", 4, False, label).value

    def function(
        p1sq: ArrayLike,
        p2sq: ArrayLike,
        p3sq: ArrayLike,
        p4sq: ArrayLike,
        p12: ArrayLike,
        p23: ArrayLike,
        m1sq: ArrayLike,
        m2sq: ArrayLike,
        m3sq: ArrayLike,
        m4sq: ArrayLike,
    ) -> Any:
        return value((p1sq, p2sq, p3sq, p4sq, p12, p23, m1sq, m2sq, m3sq, m4sq), _terms)

    return _named(function, "D", label)


b0 = _b("0")
b1 = _b("1")
b00 = _b("00")
b11 = _b("11")

db0 = _b("0", "dB")
db1 = _b("1", "dB")
db00 = _b("00", "dB")
db11 = _b("11", "dB")

c0 = _c("0")
c1 = _c("1")
c2 = _c("2")
c00 = _c("00")
c11 = _c("11")
c22 = _c("22")

d0 = _d("0")
d1 = _d("1")
d2 = _d("2")
d3 = _d("3")
d00 = _d("00")
d11 = _d("11")
d12 = _d("12")
d13 = _d("13")
d22 = _d("22")
d23 = _d("23")
d33 = _d("33")
d001 = _d("001")
d002 = _d("002")
d003 = _d("003")
d111 = _d("111")
d112 = _d("112")
d113 = _d("113")
d122 = _d("122")
d123 = _d("123")
d133 = _d("133")
d222 = _d("222")
d223 = _d("223")
d233 = _d("233")
d333 = _d("333")
d0000 = _d("0000")
d0011 = _d("0011")
d0012 = _d("0012")
d0013 = _d("0013")
d0022 = _d("0022")
d0023 = _d("0023")
d0033 = _d("0033")
d1111 = _d("1111")
d1112 = _d("1112")
d1113 = _d("1113")
d1122 = _d("1122")
d1123 = _d("1123")
d1222 = _d("1222")
d1223 = _d("1223")
d1233 = _d("1233")
d1333 = _d("1333")
d2222 = _d("2222")
d2223 = _d("2223")
d2233 = _d("2233")
d2333 = _d("2333")
d3333 = _d("3333")
