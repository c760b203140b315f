"""`A0` to `F0` inside `numba.njit`, through the C interface that the extension module contains.

numba finds `init` among its entry points, so nothing imports this module unless numba compiles.
"""

from __future__ import annotations

import ctypes
import inspect
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import binding, ir
from numba import objmode, types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, register_jitable

from . import _native
from ._named import A0, B0, C0, D0, E0, F0
from ._warnings import AccuracyWarning, NearMissWarning

if TYPE_CHECKING:
    from collections.abc import Callable

_library = ctypes.CDLL(_native.__file__)
_library.loopcore_message.restype = ctypes.c_char_p
# By the statuses of loopcore.h.
_EXCEPTIONS = {-1: ValueError, -2: MemoryError}
_CATEGORIES = {1: AccuracyWarning, 2: NearMissWarning}
_OPTIONS = ("mu2", "tolerance", "small_masses2", "powers", "method", "precision")


def _external(name: str, signature: Any) -> Any:
    """Compiled code calls it by a name, and not by its address, so that it can be cached on disk."""
    function = getattr(_library, f"loopcore_{name}")
    binding.add_symbol(f"loopcore_numba_{name}", ctypes.cast(function, ctypes.c_void_p).value)
    return types.ExternalFunction(f"loopcore_numba_{name}", signature)


_status, _pointer = types.intc, types.uintp
_new = _external("options_new", _pointer())
_free = _external("options_free", types.void(_pointer))
_set_mu2 = _external("options_set_mu2", _status(_pointer, types.float64))
_set_tolerance = _external("options_set_tolerance", _status(_pointer, types.float64))
_set_small_masses2 = _external("options_set_small_masses2", _status(_pointer, types.voidptr, types.uintp))
_set_powers = _external("options_set_powers", _status(_pointer, types.voidptr, types.uintp))
_set_method = _external("options_set_method", _status(_pointer, types.voidptr))
_set_precision = _external("options_set_precision", _status(_pointer, types.voidptr))
_ROWS = types.voidptr, types.uintp
_complex_bubble = _external(
    "complex_bubble_batch",
    _status(types.uintp, *_ROWS, *_ROWS, types.uintp, types.intc, _pointer, types.voidptr),
)
_SCALAR = _external("scalar", _status(types.uintp, *[types.voidptr] * 4)).symbol


def _report_in_python(status: int) -> None:
    message = _library.loopcore_message().decode()
    if status < 0:
        raise _EXCEPTIONS.get(status, RuntimeError)(message)
    # Compiled code has no frames, so the next level is its caller.
    warnings.warn(message, _CATEGORIES[status], stacklevel=2)


@register_jitable
def _report(status: int) -> None:
    with objmode():
        _report_in_python(status)


@intrinsic
def _scalar(_: Any, invariants: Any, masses2: Any, options: Any) -> Any:
    """`loopcore_scalar` on tuples. Returns its status and the finite part."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Room for a loopcore_value, which starts with the finite part.
        value = cgutils.alloca_once(builder, context.get_value_type(types.complex128), size=5)
        arrays = [cgutils.alloca_once_value(builder, items) for items in arguments[:2]]
        pointers = [builder.bitcast(pointer, cgutils.voidptr_t) for pointer in (*arrays, value)]
        pointers.insert(2, builder.inttoptr(arguments[2], cgutils.voidptr_t))
        kind = ir.FunctionType(context.get_value_type(_status), [cgutils.intp_t, *[cgutils.voidptr_t] * 4])
        function = cgutils.get_or_insert_function(builder.module, kind, _SCALAR)
        status = builder.call(function, [cgutils.intp_t(len(masses2)), *pointers])
        return context.make_tuple(builder, signature.return_type, [status, builder.load(value)])

    arrays = types.UniTuple(types.float64, len(invariants)), types.UniTuple(types.complex128, len(masses2))
    return types.Tuple([_status, types.complex128])(*arrays, _pointer), generate


@register_jitable
def _complex_b0(p10: complex, masses2: tuple[complex, complex], options: int) -> tuple[int, complex]:
    numbers = np.array([p10, masses2[0], masses2[1], 0], np.complex128)
    # A loopcore_output with room for one finite part.
    output = np.zeros(7, np.uintp)
    output[0], output[1] = 1, numbers[3:].ctypes.data
    status = _complex_bubble(1, numbers.ctypes, 1, numbers[1:].ctypes, 1, 0, 0, options, output.ctypes)
    return status, numbers[3]


@register_jitable
def _real(invariant: complex) -> float:
    if abs(invariant.imag) > 0:
        raise ValueError("invariants: expected a real number, got an imaginary part")
    # The imaginary part is zero, or a NaN that has to spoil the result.
    return np.float64(invariant.real) + np.float64(invariant.imag)


@register_jitable
def _text(text: str) -> Any:
    """As a C string. No name of an option's value has a letter that becomes a question mark."""
    letters = np.zeros(len(text) + 1, np.uint8)
    for k in range(len(text)):
        letters[k] = ord(text[k]) if 0 < ord(text[k]) < 128 else ord("?")
    return letters


# The statements that pass each option on to the handle.
_SETTERS = {
    "mu2": "status = status or _set_mu2(handle, float(mu2))",
    "tolerance": "status = status or _set_tolerance(handle, float(tolerance))",
    "small_masses2": "small = np.array([float(mass2) for mass2 in small_masses2], np.float64)\n"
    "    status = status or _set_small_masses2(handle, small.ctypes, small.size)",
    "powers": "raised = np.array([max(power | 0, 0) for power in powers], np.uintp)\n"
    "    status = status or _set_powers(handle, raised.ctypes, raised.size)",
    "method": "status = status or _set_method(handle, _text(method).ctypes)",
    "precision": "status = status or _set_precision(handle, _text(precision).ctypes)",
}


def _define(header: str, lines: list[str], **names: Any) -> Any:
    """numba matches keywords against real parameters, so each integral needs a function of its own."""
    scope = globals() | names
    exec("\n    ".join([header, *lines]), scope)
    return scope["function"]


def _register(integral: Callable[..., Any]) -> None:
    names = [name for name in inspect.signature(integral).parameters if name != "options"]
    header = f"def function({', '.join([*names, *(f'{option}=None' for option in _OPTIONS)])}):"

    def implement(arguments: dict[str, Any]) -> Any:
        for name in names:
            if not isinstance(arguments[name], types.Number):
                raise TypingError(f"{name}: compiled code passes numbers, got {arguments[name]}")
        absent = (type(None), types.NoneType, types.Omitted)
        # An empty tuple has no type of item to compile a loop for.
        options = [name for name in _OPTIONS if not isinstance(arguments[name], absent)]
        options = [name for name in options if (name, arguments[name]) != ("small_masses2", types.Tuple([]))]
        invariants = "".join(f"_real({name}), " for name in names if name[0] == "p")
        call = "_scalar(invariants, masses2, handle)"
        if integral is B0 and isinstance(arguments["p10"], types.Complex):
            invariants, call = (
                "_real(p10.real), ",
                f"_complex_b0(p10, masses2, handle) if p10.imag != 0 else {call}",
            )
        lines = [
            f"invariants = ({invariants}0.0,)",
            f"masses2 = ({''.join(f'np.complex128({name}), ' for name in names if name[0] == 'm')})",
            f"handle, status, value = {'_new()' if options else 'np.uintp(0)'}, 0, 0j",
            *(_SETTERS[option] for option in options),
            f"if not status: status, value = {call}",
            *["_free(handle)"] * bool(options),
            "if status: _report(status)",
            "return value",
        ]
        return _define(header, lines)

    overload(integral)(_define(header, ["return implement(locals())"], implement=implement))


def init() -> None:
    """Teaches numba the scalar integrals."""
    for integral in (A0, B0, C0, D0, E0, F0):
        _register(integral)
