"""Batches of degenerate boxes and raised powers: microseconds per point, and the ratio to an ordinary box."""

import time

import numpy as np

import loopcore as lc

POINTS, RANKS = 4000, (0, 2, 4)


def workloads() -> dict:
    """The arguments of `D` and the powers. The first is the yardstick."""
    a, b, c, d, s, t, u, v, x, y = 1 + np.random.default_rng(0).random((10, POINTS))
    general = -u, -v, -x, -y, -4 * s, -7 * t, a, 2 * b, c, d
    photons = 0, 0, 0, 0, 9 * s, -2 * t, a, a, a, a
    return {
        "ordinary, four light-like legs": (photons, None),
        "ordinary, general": (general, None),
        "two lines, each written twice": ((0, -s, 0, -s, -s, -s, a, a, 2 * b, 2 * b), None),
        "the same with four masses": ((0, -s, 0, -s, -s, -s, a, 3 * c, 2 * b, 5 * d), None),
        "one line written twice": ((0, -s, -2 * t, -u, -s, -u, a, a, 2 * b, c), None),
        "one momentum with two masses": ((0, -s, -2 * t, -u, -s, -u, a, 3 * d, 2 * b, c), None),
        "forward, with a massless line": ((a, a, 0, 0, 0, a, b / 2, a, b / 2, 0), None),
        "no momenta": ((0, 0, 0, 0, 0, 0, a, a, 2 * b, 5 * c), None),
        "powers (1, 2, 1, 1), light-like": (photons, (1, 2, 1, 1)),
        "powers (1, 2, 1, 1), massless": ((*photons[:6], 0, 0, 0, 0), (1, 2, 1, 1)),
        "powers (2, 1, 1, 1), general": (general, (2, 1, 1, 1)),
    }


def main() -> None:
    times = {(name, rank): np.inf for name in workloads() for rank in RANKS}
    for _ in range(7):
        for name, (arguments, powers) in workloads().items():
            for rank in RANKS:
                start = time.process_time()
                result = lc.D(*arguments, rank=rank, powers=powers, threads=1)
                times[name, rank] = min(times[name, rank], (time.process_time() - start) / POINTS * 1e6)
                assert result.ok.all()
    print(f"{'rank':<34}" + "".join(f"{rank:>16}" for rank in RANKS))
    yardstick = next(iter(workloads()))
    for name in workloads():
        cells = (f"{times[name, r]:>9.2f}{times[name, r] / times[yardstick, r]:>6.1f}x" for r in RANKS)
        print(f"{name:<34}" + "".join(cells))


if __name__ == "__main__":
    main()
