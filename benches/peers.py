"""Calls the libraries that loopcore is timed against. The user supplies them, already built."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from math import comb
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workloads import Workload

Run = Callable[[], NDArray[np.complex128]]


def _link(adapter: str, modules: Path, *libraries: str) -> ctypes.CDLL:
    """Compiles one of the Fortran loops next to this file against a library and its `.mod` files."""
    source = Path(__file__).with_name(adapter)
    with tempfile.TemporaryDirectory() as scratch:
        options = ["-O2", "-shared", "-fPIC", f"-I{modules.resolve()}"]
        subprocess.run(
            ["gfortran", *options, source, *libraries, "-o", "adapter.so"], cwd=scratch, check=True
        )
        return ctypes.CDLL(f"{scratch}/adapter.so")


def _shared(folder: Path, library: str) -> list[str]:
    return [f"-L{folder.resolve()}", f"-Wl,-rpath,{folder.resolve()}", f"-l{library}"]


def _address(array: NDArray[np.generic] | None) -> ctypes.c_void_p | None:
    return None if array is None else array.ctypes.data_as(ctypes.c_void_p)


class Collier:
    """The COLI branch, at its default accuracy of 1e-8."""

    def __init__(self, modules: Path, *libraries: str) -> None:
        self._library = _link("collier.f90", modules, *(libraries or _shared(modules, "collier")))
        self._library.start()

    @classmethod
    def stand_in(cls, prefix: Path) -> "Collier":
        """Linked statically, since the shared library has the name of the real one."""
        return cls(prefix / "include", str(prefix.resolve() / "lib/libcollier.a"))

    def replayer(self, calls: Sequence[Workload]) -> Run:
        """Makes the calls event by event, with a new cache."""
        events, columns = len(calls[0]), []
        for call in calls:
            columns += [np.reshape(np.asarray(call.momenta), (events, -1)), call.invariants, call.masses2]
        numbers = np.ascontiguousarray(np.concatenate(columns, axis=1), complex)
        values = np.zeros((events, sum(comb(call.rank + 4, 4) for call in calls)), complex)
        sizes = np.array([[call.masses2.shape[1] for call in calls], [call.rank for call in calls]], np.intc)
        self._library.start_cache()

        def run() -> NDArray[np.complex128]:
            widths = numbers.shape[1], values.shape[1]
            self._library.replay(
                events, len(calls), *map(_address, sizes), *widths, _address(numbers), _address(values)
            )
            return values

        return run

    def runner(self, work: Workload, width: int) -> Run:
        values = np.zeros((len(work), width), complex)
        momenta = None if work.momenta is None else work.momenta.astype(complex)
        arrays = [work.invariants.astype(complex), work.masses2, momenta, values]

        def run() -> NDArray[np.complex128]:
            self._library.evaluate(*work.masses2.shape, work.rank, width, *map(_address, arrays))
            return values

        return run


class OneLoop:
    def __init__(self, folder: Path) -> None:
        self._library = _link("oneloop.f90", folder, *_shared(folder, "avh_olo"))

    def runner(self, work: Workload) -> Run:
        values = np.zeros((len(work), 3), complex)

        def run() -> NDArray[np.complex128]:
            self._library.evaluate(
                *work.masses2.shape, *map(_address, (work.invariants, work.masses2, values))
            )
            return values

        return run
