"""Times loopcore, beside COLLIER and OneLOop if their folders are given.

Each folder holds the shared library and its .mod files, and gfortran has to be installed. The
contestants take turns within one run, and each figure is the median of the turns.
"""

import argparse
import os
import timeit
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import loopcore as lc
from peers import Collier, OneLoop
from processes import TOP, six_photons, top_pair
from workloads import DISTINCT, TABLE, Workload, workload

TURNS = 7


def race(runs: Sequence[Callable[[], object]]) -> NDArray[np.float64]:
    """Microseconds for each run, after one turn to warm up."""
    turns = [[timeit.timeit(run, number=1) for run in runs] for _ in range(TURNS + 1)]
    return np.asarray(1e6 * np.median(turns[1:], axis=0))


def row(*cells: object) -> None:
    print(
        "|",
        " | ".join(
            f"{c:.3g}" if isinstance(c, float) and c < 999 else f"{c:.0f}" if isinstance(c, float) else str(c)
            for c in cells
        ),
        "|",
        flush=True,
    )


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def integrals(works: dict[str, Workload], collier: Collier | None, oneloop: OneLoop | None) -> None:
    table("Microseconds per integral", "Workload", "loopcore", "COLLIER", "Ratio", "OneLOop", "Ratio")
    ratios = []
    for name, work in works.items():
        ours = work.evaluate().finite
        runs: dict[str, Callable[[], object]] = {"loopcore": work.evaluate}
        if collier:
            runs["COLLIER"] = run = collier.runner(work, ours.shape[-1])
            # Guards against timing something else; COLLIER itself misses some points.
            assert np.median(abs(run()[:, 0] - ours[:, 0]) <= 1e-6 * abs(ours[:, 0])) == 1, name
        if oneloop and work.rank == 0:
            runs["OneLOop"] = oneloop.runner(work)
        times = dict(zip(runs, race(list(runs.values())) / len(work), strict=True))
        peers = [
            (times[peer], times[peer] / times["loopcore"]) if peer in times else ("", "")
            for peer in ("COLLIER", "OneLOop")
        ]
        row(name, times["loopcore"], *peers[0], *peers[1])
        ratios += [peers[0][1]] if collier else []
    if ratios:
        print(
            f"\nOver COLLIER: geometric mean {np.exp(np.mean(np.log(ratios))):.1f}, least {min(ratios):.1f}"
        )


def tails(works: dict[str, Workload]) -> None:
    """Batches of one point, less the time of an empty one. Each is repeated, so branches are predicted."""
    table("Microseconds for a point alone", "Workload", "Median", "99%", "Beyond double", "Cost of 1e-13")
    for name, work in works.items():
        points = [work.rows(np.array([k])) for k in range(min(len(work), DISTINCT))]
        overhead = min(timeit.repeat(work.rows(np.arange(0)).evaluate, number=1, repeat=50))
        times = [
            (min(timeit.repeat(point.evaluate, number=1, repeat=3)) - overhead) * 1e6 for point in points
        ]
        plain, precise = race([work.evaluate, partial(work.evaluate, tolerance=1e-13)])
        wider = np.mean(work.evaluate().precision != "double")
        row(name, *np.percentile(times, [50, 99]), f"{wider:.1%}", f"{precise / plain:.1f}x")


def processes(collier: Collier | None, stand_in: Collier | None) -> None:
    table("Milliseconds per event", "Process", "Integrals", "COLLIER", "Plan", "Ratio", "Stand-in", "Ratio")
    for name, process, events in (
        ("gg → tt̄", top_pair(0), 512),
        ("gg → tt̄g", top_pair(1), 128),
        ("gg → tt̄gg", top_pair(2), 16),
        ("six photons, massless, rank 4", six_photons(0.0, 4), 32),
        ("six photons, top, rank 6", six_photons(TOP, 6), 16),
    ):
        legs = process.events(events)
        plan = partial(process.plan().tensors, legs.astype(float), threads=1)
        ours = np.concatenate([tensor.finite for tensor in plan()], axis=1)
        runs: dict[str, Callable[[], object]] = {"plan": plan}
        for label, library in ("COLLIER", collier), ("stand-in", stand_in):
            if library:
                runs[label] = run = library.replayer(process.calls(legs))
                assert np.median(abs(run() - ours) <= 1e-6 * abs(ours)) == 1, (name, label)
        times = dict(zip(runs, race(list(runs.values())) / events / 1000, strict=True))
        cells: list[object] = [times.get("COLLIER", "")]
        for label in "plan", "stand-in":
            cells += [
                times.get(label, ""),
                times["COLLIER"] / times[label] if collier and label in times else "",
            ]
        row(name, len(process.integrals), *cells)


def overheads() -> None:
    table("Overheads", "Quantity", "Value")
    names = {"lc": lc, "np": np}
    calls = [
        partial(timeit.Timer(call, globals=names).timeit, 20000)
        for call in ("lc.B0(3.0, 1.0, 2.0)", "np.add(3.0, 1.0)")
    ]
    row("One `B0` from Python, in scalar `numpy.add` calls", float(np.divide(*race(calls))))
    boxes = workload("D rank 4 ee4f")
    boxes = boxes.rows(np.arange(20000) % len(boxes))
    row(
        "Speed-up on two threads",
        float(np.divide(*race([boxes.evaluate, partial(boxes.evaluate, threads=2)]))),
    )
    scalars = workload("D0 ee4f")
    few, many = (scalars.rows(np.arange(points) % len(scalars)) for points in (100_000, 1_000_000))
    row(
        "Time per point at a million points over that at 100,000",
        float(np.divide(*race([many.evaluate, few.evaluate])) / 10),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sections = ["integrals", "tails", "overheads", "processes"]
    parser.add_argument("--only", choices=sections, nargs="+", default=sections)
    parser.add_argument("--collier", type=Path, metavar="FOLDER", help="holds libcollier.so")
    parser.add_argument("--oneloop", type=Path, metavar="FOLDER", help="holds libavh_olo.so")
    parser.add_argument("--stand-in", type=Path, metavar="PREFIX", help="as given to scripts/install-native")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lc.NearMissWarning)
    # The peers print a banner; this keeps it out of the tables.
    os.environ["GFORTRAN_UNBUFFERED_PRECONNECTED"] = "y"
    collier = Collier(arguments.collier) if arguments.collier else None
    oneloop = OneLoop(arguments.oneloop) if arguments.oneloop else None
    works = {name: workload(name) for name in TABLE if {"integrals", "tails"} & set(arguments.only)}
    if oneloop:
        oneloop.runner(workload("D0 qcd"))()
    if "integrals" in arguments.only:
        integrals(works, collier, oneloop)
    if "tails" in arguments.only:
        tails(works)
    if "overheads" in arguments.only:
        overheads()
    # Last, because COLLIER's cache stays on.
    if "processes" in arguments.only:
        processes(collier, Collier.stand_in(arguments.stand_in) if arguments.stand_in else None)


if __name__ == "__main__":
    main()
