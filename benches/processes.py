"""All tensor integrals of a process, as a plan and as the single calls of a generator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

import loopcore as lc
from workloads import Workload, event, pairs

TOP = 173.0**2
Vertices = tuple[tuple[int, ...], ...]


@dataclass
class Process:
    leg_masses2: list[float]
    # The arguments of `Plan.add`.
    integrals: list[tuple[Vertices, list[float], int]]

    def plan(self) -> lc.Plan:
        plan = lc.Plan(self.leg_masses2)
        for integral in self.integrals:
            plan.add(*integral)
        return plan

    def events(self, count: int) -> NDArray[np.longdouble]:
        rng = np.random.default_rng(0)
        return np.array([event(rng, 1000, self.leg_masses2) for _ in range(count)])

    def calls(self, legs: NDArray[np.longdouble]) -> list[Workload]:
        """Each integral over all events. As in a generator, equal sets of legs have the same invariant."""

        def invariant(vertices: Vertices) -> NDArray[np.float64]:
            inside = sorted(leg for vertex in vertices for leg in vertex)
            outside = [leg for leg in range(legs.shape[1]) if leg not in inside]
            fewest = min(inside, outside, key=lambda chosen: (len(chosen), chosen))
            if len(fewest) == 1:
                return np.full(len(legs), float(self.leg_masses2[fewest[0]]))
            return np.asarray(legs[:, fewest].sum(axis=1) ** 2 @ np.array([1, -1, -1, -1]), float)

        calls = []
        for vertices, masses2, rank in self.integrals:
            invariants = [invariant(vertices[min(pair) : max(pair)]) for pair in pairs(len(vertices))]
            offsets = np.cumsum([legs[:, vertex].sum(axis=1) for vertex in vertices[:-1]], axis=0)
            masses = np.tile(np.array(masses2, complex), (len(legs), 1))
            calls.append(
                Workload(np.stack(invariants, -1), masses, offsets.swapaxes(0, 1).astype(float), rank)
            )
        return calls


def _loops(legs: int) -> Iterator[Vertices]:
    """Every way to attach the legs to a loop, up to rotations and reflections."""
    for size in range(2, legs + 1):
        for places in product(range(size), repeat=legs - 1):
            vertices = tuple(
                tuple(leg for leg, at in enumerate((0, *places)) if at == k) for k in range(size)
            )
            if all(vertices) and vertices[1] <= vertices[-1]:
                yield vertices


def _coloured(vertices: Vertices, tops: Sequence[int]) -> Iterator[tuple[list[float], int]]:
    """The masses and the rank of each QCD loop with these vertices."""
    size = len(vertices)
    first, second = sorted(k for top in tops for k, vertex in enumerate(vertices) if top in vertex)
    if first == second:
        yield from (([mass2] * size, size) for mass2 in (0.0, TOP))
        return
    # The top line runs along either side of the loop.
    for side in (True, False):
        yield [TOP if (first < k <= second) == side else 0.0 for k in range(size)], size - 1


def top_pair(gluons: int) -> Process:
    """gg → tt̄ with more gluons, in QCD. Corrections to external legs are left out."""
    leg_masses2 = [0.0, 0.0, TOP, TOP] + [0.0] * gluons
    loops = [loop for loop in _loops(len(leg_masses2)) if len(loop) > 2 or min(map(len, loop)) > 1]
    return Process(leg_masses2, [(loop, *lines) for loop in loops for lines in _coloured(loop, (2, 3))])


def six_photons(mass2: float, rank: int) -> Process:
    """The 60 hexagons of a fermion loop."""
    orders = [(0, *rest) for rest in permutations(range(1, 6)) if rest[0] < rest[-1]]
    return Process([0.0] * 6, [(tuple((leg,) for leg in order), [mass2] * 6, rank) for order in orders])
