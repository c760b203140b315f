from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_VALUES",
    "METHODS",
    "PRECISIONS",
    "VERSION",
    "Coefficient",
    "Plan",
    "c0",
    "coefficients",
    "complete",
    "contract",
    "d0",
    "labels",
    "named",
    "scalar",
    "tensor",
]

VERSION: str
MAX_VALUES: int
METHODS: list[str]
PRECISIONS: list[str]

_Values: TypeAlias = NDArray[np.complex128]
_Options: TypeAlias = Mapping[str, object]
# Propagators, tolerance, finite parts, poles, errors, and the codes of method and precision.
_Gaps: TypeAlias = tuple[int, NDArray[np.uint8] | None]
_Raw: TypeAlias = tuple[int, float, _Values, _Values, _Gaps, NDArray[np.float64], NDArray[np.uint8]]

def complete(
    propagators: int, rank: int, poles: _Values, unused: int, notes: NDArray[np.uint8], /
) -> None: ...
def coefficients(invariants: object, masses2: object, rank: int, options: _Options, /) -> _Raw: ...
def tensor(momenta: object, masses2: object, rank: int, invariants: object, options: _Options, /) -> _Raw: ...
def named(
    arguments: tuple[object, ...], rank: int, options: _Options, derivative: bool = False, /
) -> _Raw: ...
def c0(
    p10: object, p21: object, p20: object, m0: object, m1: object, m2: object, options: _Options, /
) -> Any: ...
def d0(
    p10: object,
    p21: object,
    p32: object,
    p30: object,
    p20: object,
    p31: object,
    m0: object,
    m1: object,
    m2: object,
    m3: object,
    options: _Options,
    /,
) -> Any: ...
def scalar(arguments: tuple[object, ...], options: _Options, /) -> Any: ...
def labels(is_tensor: bool, propagators: int, rank: int, /) -> list[str]: ...
def contract(
    parts: Sequence[_Values], error: NDArray[np.float64], numerator: object, /
) -> tuple[_Values, NDArray[np.float64]]: ...

@final
class Coefficient:
    def __new__(cls, name: str, propagators: int, derivative: bool, label: str, /) -> Coefficient: ...
    def value(self, arguments: tuple[object, ...], terms: tuple[float, float, float, float], /) -> Any: ...

@final
class Plan:
    def __new__(cls, leg_masses2: object, /) -> Plan: ...
    def add(
        self, vertices: Sequence[Sequence[int]], masses2: object, rank: int, powers: object, /
    ) -> int: ...
    def integrals(self) -> list[tuple[list[list[int]], list[complex], int, list[int] | None]]: ...
    def __len__(self) -> int: ...
    def check(self, momenta: object, options: _Options, /) -> list[int]: ...
    def contract(
        self, momenta: object, numerators: Sequence[object], options: _Options, /
    ) -> tuple[_Values, NDArray[np.float64], NDArray[np.bool_]]: ...
    def evaluate(self, momenta: object, options: _Options, is_tensor: bool, /) -> list[_Raw]: ...
