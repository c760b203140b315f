"""What the calls return."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from math import comb, prod
from operator import index
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _pickling
from ._arguments import as_numbers
from ._cached import cached
from ._table import Table

Values: TypeAlias = NDArray[np.complex128]
# A bit for each pole that is zero whatever its array holds, and notes on the zeros that the others lack.
Gaps: TypeAlias = tuple[int, NDArray[np.uint8] | None]
# Propagators, tolerance, finite parts, poles, their gaps, errors, and the codes of method and precision.
Raw: TypeAlias = tuple[int, float, Values, Values, Gaps, NDArray[np.float64], NDArray[np.uint8]]


@lru_cache(maxsize=64)
def _positions(is_tensor: bool, propagators: int, rank: int) -> dict[str, int]:
    return {label: k for k, label in enumerate(_native.labels(is_tensor, propagators, rank))}


@lru_cache(maxsize=8)
def _symmetric_positions(rank: int) -> NDArray[np.intp]:
    """For every tuple of `rank` Lorentz indices, the position of the sorted one."""
    positions = np.zeros((), np.intp)
    known = _positions(True, 1, rank)
    shorter = [label for label in known if len(label) < rank]
    appended = np.array([[known["".join(sorted(label + mu))] for mu in "0123"] for label in shorter], np.intp)
    for _ in range(rank):
        positions = appended[positions]
    return positions


def _with_poles(
    finite: Values, pole: Callable[[int], Values], deltas: tuple[ArrayLike, ...], entry_axes: int
) -> Values:
    """The finite part plus poles times deltas, which broadcast with the batch. A zero reads no pole."""
    total = finite
    for k, (name, delta) in enumerate(zip(("delta_uv", "delta_ir1", "delta_ir2"), deltas, strict=True)):
        factor = as_numbers(name, delta)
        if factor.ndim or factor != 0:
            try:
                total = total + pole(k) * factor.reshape(factor.shape + (1,) * entry_axes)
            except ValueError:
                batch = total.shape[: total.ndim - entry_axes]
                raise ValueError(
                    f"{name}: expected a shape that broadcasts with {batch}, got {factor.shape}"
                ) from None
    return total.copy() if total is finite else total


class _Result:
    """What coefficients and tensors share."""

    _is_tensor: ClassVar[bool]
    # What the codes in `_origin` stand for. A pickle brings its own tables.
    _methods = _native.METHODS
    _precisions = _native.PRECISIONS

    def __init__(self, raw: Raw) -> None:
        (
            self._propagators,
            self._tolerance,
            self.finite,
            self._stored,
            self._gaps,
            self.error,
            self._origin,
        ) = raw

    @cached
    def _poles(self) -> Any:
        unused, notes = self._gaps
        if notes is not None:
            _native.complete(self._propagators, self.rank, self._stored, unused, notes)
        return [
            np.zeros(pole.shape, pole.dtype) if unused >> k & 1 else pole
            for k, pole in enumerate(self._stored)
        ]

    def _pole(self, k: int) -> Values:
        pole: Values = self._poles[k]
        return pole[...]

    @property
    def uv(self) -> Values:
        """The coefficients of ``Delta_UV``, shaped like `finite`."""
        return self._pole(0)

    @property
    def ir1(self) -> Values:
        """The coefficients of ``Delta_IR1``, shaped like `finite`."""
        return self._pole(1)

    @property
    def ir2(self) -> Values:
        """The coefficients of ``Delta_IR2``, shaped like `finite`."""
        return self._pole(2)

    @property
    def rank(self) -> int:
        """The highest rank."""
        return int(self.error.shape[-1]) - 1

    @property
    def labels(self) -> tuple[str, ...]:
        """The indices of every entry, by rank and then in sorted order."""
        return tuple(self._positions)

    @cached
    def ok(self) -> Any:
        """For every point, whether `error` meets the tolerance at every rank."""
        return (self.error <= self._tolerance).all(axis=-1)

    @cached
    def method(self) -> Any:
        """For every point, the name of the method that produced it."""
        return np.array(self._methods)[self._origin[..., 0]]

    @cached
    def precision(self) -> Any:
        """For every point, the name of the precision that produced it."""
        return np.array(self._precisions)[self._origin[..., 1]]

    def value(self, delta_uv: ArrayLike = 0, delta_ir1: ArrayLike = 0, delta_ir2: ArrayLike = 0) -> Values:
        """``finite + uv * delta_uv + ir1 * delta_ir1 + ir2 * delta_ir2``; arrays broadcast with the batch.

        A photon mass ``lambda`` is ``delta_ir1 = ln(lambda^2/mu2)``.
        """
        return _with_poles(self.finite, self._pole, (delta_uv, delta_ir1, delta_ir2), 1)

    def __getitem__(self, label: str) -> Any:
        """The finite part of one entry at every point. The order of its indices is free."""
        if not isinstance(label, str):
            raise TypeError(f"label: expected a string of indices such as '00', got {type(label).__name__}")
        positions = self._positions
        position = positions.get(label)
        if position is None:
            position = positions.get("".join(sorted(label)))
        if position is None:
            known = [*map(repr, positions)]
            listed = ", ".join(known if len(known) <= 12 else [*known[:10], "..", known[-1]])
            raise KeyError(f"label {label!r}: expected one of {listed} (up to rank {self.rank})")
        return self.finite[position] if self.finite.ndim == 1 else self.finite[..., position]

    # Without this, Python would iterate by calling `__getitem__` with integers.
    __iter__ = None

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        title = f"{type(self).__name__}: N = {self._propagators}, rank {self.rank}"
        if self.error.ndim > 1:
            title += f", batch {self.error.shape[:-1]}, {np.count_nonzero(self.ok)} of {self.ok.size} ok"
        else:
            title += ", ok" if self.ok else ", NOT ok"
        if self.error.size == 0:
            return Table(title)
        first = (0,) * (self.error.ndim - 1)
        method, precision = self._origin[first]
        origin = f"{self._methods[method]}, {self._precisions[precision]}"
        # The scalar is "0" among coefficients, and the only entry of rank 0.
        errors = [self.error[first][len(label) if k else 0] for k, label in enumerate(self.labels)]
        title += f"\nfirst point ({origin}):" if first else f" ({origin})"
        labels = [label or "()" for label in self.labels]
        return Table.of(title, labels, [part[first] for part in self._parts], errors)

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.stamped(
            propagators=self._propagators,
            tolerance=self._tolerance,
            finite=self.finite,
            poles=[_pickling.packed(pole) for pole in self._poles],
            error=self.error,
            origin=self._origin,
            methods=self._methods,
            precisions=self._precisions,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickling.check(state)
        self.finite, self.error = state["finite"], state["error"]
        for name in ("propagators", "tolerance", "origin", "methods", "precisions"):
            setattr(self, f"_{name}", state[name])
        poles = state["poles"]
        self._poles = poles if state["version"] == 1 else _pickling.unpacked(poles, self.finite.shape)

    @property
    def _parts(self) -> tuple[Values, Values, Values, Values]:
        return self.finite, self.uv, self.ir1, self.ir2

    @property
    def _positions(self) -> dict[str, int]:
        return _positions(self._is_tensor, self._propagators, self.error.shape[-1] - 1)


class Coefficients(_Result):
    """The coefficients of an integral at a point or over a batch: ``0, 1, 2, 00, 11, 12, 22, 001, ..``.

    Attributes:
        finite: The finite parts, shape ``(..., entries)``. ``result["0012"]`` picks one.
        error: The estimated relative error of each rank, shape ``(..., rank + 1)``. It is relative to the
            largest entries of the rank; docs/accuracy.md defines it.
    """

    __module__ = "loopcore"
    _is_tensor = False


class Tensor(_Result):
    """The contravariant components of an integral: ``(), 0, 1, 2, 3, 00, 01, ..``, with ``""`` for ``()``.

    Attributes:
        finite: The finite parts, shape ``(..., entries)``. ``result["013"]`` picks one.
        error: The estimated relative error of each rank, shape ``(..., rank + 1)``, as for `Coefficients`.
    """

    __module__ = "loopcore"
    _is_tensor = True

    def full(
        self, rank: int, delta_uv: ArrayLike = 0, delta_ir1: ArrayLike = 0, delta_ir2: ArrayLike = 0
    ) -> Values:
        """One rank of `value`, by default the finite part, as a symmetric array ``(..., 4, .., 4)``."""
        if isinstance(rank, bool) or not hasattr(rank, "__index__"):
            raise TypeError(f"rank: expected an integer, got {type(rank).__name__}")
        rank = index(rank)
        if not 0 <= rank <= self.rank:
            raise ValueError(f"rank: expected 0 to {self.rank}, the rank of this tensor, got {rank}")
        end, deltas = comb(rank + 4, 4), (delta_uv, delta_ir1, delta_ir2)
        values = _with_poles(self.finite[..., :end], lambda k: self._pole(k)[..., :end], deltas, 1)
        if max(prod(values.shape[:-1]), 1) * 4**rank > _native.MAX_VALUES:
            raise ValueError(
                f"rank: 4^{rank} values per point exceed the limit of {_native.MAX_VALUES} in one call"
            )
        return np.take(values, _symmetric_positions(rank), axis=-1)

    def contract(self, numerator: ArrayLike) -> Contraction:
        """The integral with a polynomial in the loop momentum as its numerator, poles included.

        Args:
            numerator: Shape ``(..., entries)``: the coefficient of ``q^mu1 .. q^muP`` for each of `labels`.
                These are contravariant components, and each monomial is listed once; no metric and no
                symmetry factor is applied. So ``q^2`` has ``1, -1, -1, -1`` at ``00, 11, 22, 33``. It may
                end with a lower rank than the tensor. Leading axes broadcast.

        The loop momentum of the numerator is four-dimensional: rational terms from its other
        components (R2) are not included.
        """
        parts, error = _native.contract(self._parts, self.error, numerator)
        return Contraction(parts, error, np.full(error.shape, self.ok))


class Contraction:
    """Tensors summed with numerators: one finite part and three poles for every point."""

    __module__ = "loopcore"

    def __init__(
        self, parts: Values, absolute_error: NDArray[np.float64], ok: NDArray[np.bool_] | None = None
    ) -> None:
        if ok is None:
            # Nothing is known of the integrals, so the sum itself has to meet the default tolerance.
            ok = np.asarray(absolute_error <= 1e-8 * abs(parts).max(axis=-1))
        self._parts, self._absolute_error, self._ok = parts, absolute_error, ok

    @property
    def finite(self) -> Any:
        """The finite part."""
        return self._parts[..., 0][()]

    @property
    def uv(self) -> Any:
        """The coefficient of ``Delta_UV``."""
        return self._parts[..., 1][()]

    @property
    def ir1(self) -> Any:
        """The coefficient of ``Delta_IR1``."""
        return self._parts[..., 2][()]

    @property
    def ir2(self) -> Any:
        """The coefficient of ``Delta_IR2``."""
        return self._parts[..., 3][()]

    @property
    def absolute_error(self) -> Any:
        """An estimate of the absolute error of the finite part and of each pole, from the tensors' errors."""
        return self._absolute_error[()]

    @property
    def ok(self) -> Any:
        """For every point, whether every integral in the sum met the tolerance."""
        return self._ok[()]

    def value(self, delta_uv: ArrayLike = 0, delta_ir1: ArrayLike = 0, delta_ir2: ArrayLike = 0) -> Any:
        """``finite + uv * delta_uv + ir1 * delta_ir1 + ir2 * delta_ir2``; arrays broadcast with the batch."""
        poles = self.uv, self.ir1, self.ir2
        return _with_poles(self.finite, poles.__getitem__, (delta_uv, delta_ir1, delta_ir2), 0)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        shape = self._absolute_error.shape
        title = f"Contraction: batch {shape}" if shape else "Contraction"
        if 0 in shape:
            return Table(title)
        labels = range(prod(shape)) if shape else [""]
        parts = list(self._parts.reshape(-1, 4).T)
        return Table.of(title, labels, parts, self._absolute_error.ravel(), "absolute error")

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.stamped(parts=self._parts, absolute_error=self._absolute_error, ok=self._ok)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickling.check(state)
        Contraction.__init__(self, state["parts"], state["absolute_error"], state.get("ok"))
