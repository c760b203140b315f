"""Turns whatever holds numbers into arrays that the extension reads in place.

The extension calls these functions for every argument that is not already a plain number or such an array.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

_IN_PLACE = tuple(map(np.dtype, (np.float64, np.complex128, np.float32, np.int64)))
_MAX_AXES = 64


def _distinct(array: NDArray[Any]) -> NDArray[Any]:
    """The array without the repetitions that broadcasting has made."""
    return array[(*(slice(None) if stride else slice(1) for stride in array.strides), ...)]


def _place(index: tuple[int, ...]) -> str:
    return f" at index {index[0] if len(index) == 1 else index}" if index else ""


def first_place(flags: NDArray[np.bool_]) -> tuple[tuple[int, ...], str]:
    """The index of the first true flag, and the words for it in a message."""
    index = tuple(map(int, np.unravel_index(np.argmax(flags), flags.shape)))
    return index, _place(index)


def _from_objects(name: str, array: NDArray[Any]) -> NDArray[np.complex128]:
    numbers = np.empty(array.shape, np.complex128)
    for index, item in np.ndenumerate(array):
        try:
            if isinstance(item, str):
                raise TypeError
            numbers[index] = complex(item)
        except TypeError:
            raise TypeError(f"{name}{_place(index)}: expected a number, got {type(item).__name__}") from None
        except OverflowError:
            raise ValueError(f"{name}: expected numbers within the range of a float") from None
    return numbers


def _unmasked(name: str, value: Any, depth: int = 0) -> Any:
    """With NaN for the masked items of an array, also inside lists, where NumPy would drop the mask."""
    if isinstance(value, np.ma.MaskedArray):
        mask = np.ma.getmaskarray(value)
        data = np.where(mask, 0, value.data) if value.dtype.kind == "O" else value.data
        return np.where(mask, np.float32("nan"), as_numbers(name, data))
    nested = (list, tuple, np.ma.MaskedArray)
    if isinstance(value, list | tuple) and any(issubclass(kind, nested) for kind in set(map(type, value))):
        if depth > _MAX_AXES:
            raise ValueError("too many axes")
        return [_unmasked(name, item, depth + 1) for item in value]
    return value


def as_numbers(name: str, value: Any) -> NDArray[Any]:
    """An array of real or complex numbers. Masked items become NaN."""
    try:
        # Without this module there is no mask, and it is slow to import.
        array = np.asarray(_unmasked(name, value) if "numpy.ma" in sys.modules else value)
    except ValueError as error:
        raise ValueError(f"{name}: expected a rectangular array of numbers ({error})") from None
    if array.dtype.kind == "O":
        array = _from_objects(name, array)
    elif array.dtype.kind not in "iufc":
        found = f"an array of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name}: expected numbers, got {found}")
    elif array.dtype not in _IN_PLACE:
        # Single precision stays what it is, since the default resolution depends on that.
        real = np.float32 if array.dtype.kind == "f" and array.itemsize <= 4 else np.float64
        dtype = np.complex128 if array.dtype.kind == "c" else real
        array = np.broadcast_to(_distinct(array).astype(dtype), array.shape)
    return array


def as_reals(name: str, value: object) -> NDArray[Any]:
    """An array of real numbers. An imaginary part that is not finite makes its item NaN."""
    array = as_numbers(name, value)
    if array.dtype.kind != "c":
        return array
    distinct = _distinct(array)
    if not distinct.imag.any():
        return array.real
    wrong = (distinct.imag != 0) & np.isfinite(distinct.imag)
    if wrong.any():
        index, place = first_place(wrong)
        raise ValueError(f"{name}{place}: expected a real number, got the imaginary part {array[index].imag}")
    return np.broadcast_to(np.where(distinct.imag == 0, distinct.real, np.nan), array.shape)


def _is_vector(value: object) -> bool:
    return any(base.__module__.startswith("vector.") for base in type(value).__mro__)


def _holds_vectors(value: object) -> bool:
    return _is_vector(value) or (isinstance(value, list | tuple) and any(map(_holds_vectors, value[:1])))


def as_momenta(name: str, value: Any) -> NDArray[Any]:
    """An array with ``(E, px, py, pz)`` along its last axis, also from scikit-hep `vector` objects.

    The items of a list of vectors are the legs, whether each is one vector or an array over events.
    """
    if _is_vector(value):
        if not hasattr(value, "t"):
            raise TypeError(f"{name}: expected four-dimensional vectors, got {type(value).__name__}")
        return np.stack([as_reals(name, part) for part in (value.t, value.x, value.y, value.z)], axis=-1)
    if not _holds_vectors(value):
        return as_reals(name, value)
    items = [as_momenta(name, item) for item in value]
    try:
        return np.stack(np.broadcast_arrays(*items), axis=-2 if _is_vector(value[0]) else 0)
    except ValueError:
        shapes = [item.shape[:-1] for item in items]
        raise ValueError(f"{name}: expected vectors whose shapes broadcast, got {shapes}") from None
