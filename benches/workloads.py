"""Batches to time, drawn from the seeded generators of the tests."""

import sys
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import loopcore as lc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from cases import stream
from cases.common import pairs
from cases.events import event

__all__ = ["DISTINCT", "TABLE", "Workload", "event", "pairs", "workload"]

# The kind of case, the number of propagators, the rank, and the number of points.
TABLE = {
    "B rank 2": ("bubbles", 2, 2, 20000),
    "C0 ee4f": ("ee4f", 3, 0, 20000),
    "C0 top": ("top", 3, 0, 20000),
    "D0 ee4f": ("ee4f", 4, 0, 10000),
    "D0 top": ("top", 4, 0, 10000),
    "D0 qcd": ("qcd", 4, 0, 20000),
    "C rank 3 ee4f": ("ee4f", 3, 3, 5000),
    "D rank 2 ee4f": ("ee4f", 4, 2, 2000),
    "D rank 4 ee4f": ("ee4f", 4, 4, 2000),
    "D rank 4 top": ("top", 4, 4, 2000),
    "D rank 4 qcd": ("qcd", 4, 4, 2000),
    "D rank 4 small Gram": ("small_gram", 4, 4, 1000),
    "E tensor rank 3": ("pentagons", 5, 3, 1000),
    "E tensor rank 5": ("pentagons", 5, 5, 500),
    "F tensor rank 4": ("hexagons", 6, 4, 300),
    "F tensor rank 6": ("hexagons", 6, 6, 150),
}
# Drawing a case takes longer than evaluating it, so larger batches repeat these many.
DISTINCT = 2000


@dataclass
class Workload:
    invariants: NDArray[np.float64]
    masses2: NDArray[np.complex128]
    momenta: NDArray[np.float64] | None
    rank: int

    def __len__(self) -> int:
        return len(self.masses2)

    def rows(self, index: NDArray[np.intp]) -> "Workload":
        momenta = None if self.momenta is None else self.momenta[index]
        return Workload(self.invariants[index], self.masses2[index], momenta, self.rank)

    def evaluate(self, **options: Any) -> lc.Coefficients | lc.Tensor:
        options.setdefault("threads", 1)
        if self.momenta is None:
            return lc.coefficients(self.invariants, self.masses2, self.rank, **options)
        return lc.tensor(self.momenta, self.masses2, self.rank, invariants=self.invariants, **options)


def workload(name: str) -> Workload:
    kind, size, rank, points = TABLE[name]
    cases = list(islice((c for c in stream(kind, 0) if len(c.masses2) == size), min(points, DISTINCT)))
    invariants, masses2 = (
        np.array([c.invariants for c in cases], float),
        np.array([c.masses2 for c in cases], complex),
    )
    momenta = None if cases[0].momenta is None else np.array([c.momenta for c in cases])
    return Workload(invariants, masses2, momenta, rank).rows(np.arange(points) % len(cases))
