"""All integrals of a process, evaluated together."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _pickling
from ._arguments import as_momenta, as_numbers, as_reals, first_place
from ._options import Options
from ._results import Coefficients, Contraction, Tensor
from ._table import wrapped
from ._typing import Unpack
from ._warnings import AccuracyWarning

# The coefficients of numerators that `Plan.contract` asks a function for at a time: 8 MiB.
_COMPONENTS_PER_CHUNK = 1 << 19
# Fewer events could not be shared well between threads.
_LEAST_EVENTS_PER_CHUNK = 32


class Plan:
    """The integrals of a process. Sub-integrals that they share are computed once per event.

    Sharing is recognised under shifts, rotations and reflections of the loop. Results depend neither on
    the order of `add` nor on earlier calls. A plan pickles, and several threads may use it at once.

    Args:
        leg_masses2: The real squared masses of the external legs.
    """

    __module__ = "loopcore"

    def __init__(self, leg_masses2: ArrayLike) -> None:
        self._native = _native.Plan(leg_masses2)
        self._leg_masses2: list[float] = as_reals("leg_masses2", leg_masses2).tolist()

    def add(
        self,
        vertices: Iterable[Iterable[int]],
        masses2: ArrayLike,
        rank: int,
        *,
        powers: Iterable[int] | None = None,
    ) -> int:
        """Adds an integral, and returns its index in the results.

        Args:
            vertices: ``vertices[k]`` lists the legs that enter between propagators k and k+1, so that
                ``p_{k+1}`` is ``p_k`` plus their momenta: ``((0,), (1, 2), (3,), (4, 5))``, say. Every leg
                appears once. The invariant of a single leg is its squared mass exactly.
            masses2: The squared mass of each propagator.
            rank: The highest rank.
            powers: A positive integer for each propagator. By default all are 1.
        """
        try:
            legs = [list(vertex) for vertex in vertices]
        except TypeError:
            raise TypeError(
                f"vertices: expected a sequence of legs per vertex, like ((0,), (1, 2)), got {vertices!r}"
            ) from None
        return self._native.add(legs, masses2, rank, powers)

    def tensors(self, momenta: ArrayLike, **options: Unpack[Options]) -> list[Tensor]:
        """The components of every integral.

        Args:
            momenta: Shape ``(..., legs, 4)``, all incoming, as ``(E, px, py, pz)``; or scikit-hep `vector`
                momenta of shape ``(..., legs)``. They must be conserved and on shell to 1e-9 of their size,
                or to the option `resolution` if that is coarser. A leg whose mass is in `small_masses2` may
                also be light-like. Results belong to the nearest event that is exactly so.
            **options: See `Options`.
        """
        return [Tensor(raw) for raw in self._native.evaluate(momenta, options, True)]

    def coefficients(self, momenta: ArrayLike, **options: Unpack[Options]) -> list[Coefficients]:
        """The coefficients of every integral. The arguments are those of `tensors`."""
        return [Coefficients(raw) for raw in self._native.evaluate(momenta, options, False)]

    def contract(
        self,
        momenta: ArrayLike,
        numerators: Sequence[ArrayLike] | Callable[[NDArray[Any]], Iterable[ArrayLike]],
        **options: Unpack[Options],
    ) -> Contraction:
        """The sum of all integrals with their numerators, holding the tensors of only a few events at a time.

        Args:
            momenta: As for `tensors`.
            numerators: One for each integral, in the order of `add` and the form that `Tensor.contract`
                takes; their leading axes broadcast to those of the events. Or a function that gets
                consecutive events, shape ``(events, legs, 4)``, and returns or yields their numerators.
            **options: See `Options`.
        """
        events = as_momenta("momenta", momenta)
        shape = tuple(self._native.check(events, options))
        events = _batched("momenta", events, shape, 2)
        scales = _batched("mu2", as_reals("mu2", options.get("mu2", 1.0)), shape, 0)
        given = [] if callable(numerators) else self._checked(numerators, shape)

        points = prod(shape)
        parts, error, failed = (
            np.zeros((points, 4), np.complex128),
            np.zeros(points),
            np.zeros(points, np.bool_),
        )
        components = sum(comb(rank + 4, 4) for _, _, rank, _ in self._native.integrals())
        step = max(_COMPONENTS_PER_CHUNK // max(components, 1), _LEAST_EVENTS_PER_CHUNK)
        for start in range(0, points, step):
            flat = slice(start, start + step)
            chunk = np.unravel_index(np.arange(*flat.indices(points)), shape or (1,))
            legs = events[chunk]
            if callable(numerators):
                # A generator may fill the same array for each integral.
                terms = self._checked(numerators(legs), (len(legs),), copy=True)
            else:
                terms = [numerator[flat] if len(shape) == 1 else numerator[chunk] for numerator in given]
            parts[flat], error[flat], ok = self._native.contract(
                legs, terms, {**options, "mu2": scales[chunk]}
            )
            failed[flat] = ~ok
        if failed.any():
            _, place = first_place(failed.reshape(shape))
            message = (
                f"an integral{place} missed the tolerance ({failed.sum()} of {points} points are not ok)"
            )
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        return Contraction(parts.reshape(*shape, 4), error.reshape(shape), ~failed.reshape(shape))

    def _checked(
        self, numerators: Iterable[ArrayLike], shape: tuple[int, ...], copy: bool = False
    ) -> list[NDArray[Any]]:
        arrays = []
        for k, item in enumerate(self._counted(numerators)):
            array = as_numbers(f"numerators[{k}]", item)
            arrays.append(_batched(f"numerators[{k}]", array.copy() if copy else array, shape, 1))
        return arrays

    def _counted(self, numerators: Iterable[ArrayLike]) -> Iterable[ArrayLike]:
        """The numerators as they come, if there is one for each integral."""
        if not isinstance(numerators, Iterable):
            raise TypeError(
                f"numerators: expected one array for each integral, got {type(numerators).__name__}"
            )
        count = 0
        for count, numerator in enumerate(numerators, 1):
            if count > len(self):
                raise ValueError(f"numerators: expected {len(self)}, one for each integral, got more")
            yield numerator
        if count < len(self):
            raise ValueError(f"numerators: expected {len(self)}, one for each integral, got {count}")

    def __len__(self) -> int:
        return len(self._native)

    def __repr__(self) -> str:
        return wrapped(f"Plan: {len(self)} integrals, leg_masses2 = {self._leg_masses2}")

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.stamped(leg_masses2=self._leg_masses2, integrals=self._native.integrals())

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickling.check(state)
        Plan.__init__(self, state["leg_masses2"])
        for vertices, masses2, rank, *powers in state["integrals"]:
            self.add(vertices, masses2, rank, powers=powers[0] if powers else None)


def _batched(name: str, value: ArrayLike, shape: tuple[int, ...], inner_axes: int) -> NDArray[Any]:
    """A view with the batch axes `shape`, or with one axis of length 1 if there are none."""
    array = as_numbers(name, value)
    if array.ndim < inner_axes:
        raise ValueError(f"{name}: expected an array of coefficients, got one number")
    try:
        return np.broadcast_to(array, (shape or (1,)) + array.shape[array.ndim - inner_axes :])
    except ValueError:
        raise ValueError(
            f"{name}: expected leading axes that broadcast to {shape}, got {array.shape}"
        ) from None
