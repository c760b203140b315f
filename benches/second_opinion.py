"""Runs method="both" on fresh hard points, and takes every disagreement to the mpmath oracle.

disputed  `both` is not ok, but `auto` or `checked` is
refused   neither is ok, mostly since the integral does not exist

The exit status is 1 if the oracle finds a result that is wrong and claims to be right.
"""

import argparse
import sys
from collections import Counter
from itertools import islice
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cases import stream
from cases.opinions import compare, verdict

# Points of each kind in a million.
SHARES = {
    "above_thresholds": 400_000,
    "below_thresholds": 100_000,
    "scalars": 230_000,
    "unphysical_coefficients": 50_000,
    "integer_coefficients": 10_000,
    "edges": 50_000,
    "small_momenta": 30_000,
    "figures": 10_000,
    "light_masses": 30_000,
    "mass_regulated": 20_000,
    "ee4f": 20_000,
    "qcd": 20_000,
    "top": 20_000,
    "small_gram": 3_000,
    "pentagons": 4_000,
    "hexagons": 1_500,
    "heptagons": 200,
    "exceptional": 1_300,
}
AT_ONCE = 20_000


def main() -> bool:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"default: all of {', '.join(SHARES)}")
    parser.add_argument("--points", type=int, default=1_000_000, help="of all kinds (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--tolerance", type=float, default=1e-8)
    args = parser.parse_args()
    if unknown := set(args.kinds) - set(SHARES):
        parser.error(f"unknown kinds: {', '.join(sorted(unknown))}")

    totals, verdicts = Counter(), Counter()
    print(f"{'kind':<24}{'points':>9}{'disputed':>9}{'refused':>9}")
    for kind in args.kinds or SHARES:
        points = max(1, SHARES[kind] * args.points // sum(SHARES.values()))
        cases, counts = islice(stream(kind, args.seed), points), Counter(points=points)
        while some := list(islice(cases, AT_ONCE)):
            disputed, refused = compare(some, tolerance=args.tolerance)
            counts.update(disputed=len(disputed), refused=len(refused))
            for case in disputed:
                found = ", ".join(f"{k} {v}" for k, v in verdict(case, tolerance=args.tolerance).items())
                verdicts[found] += 1
                print(f"    {found}: {case}", flush=True)
        totals.update(counts)
        print(f"{kind:<24}{points:>9}{counts['disputed']:>9}{counts['refused']:>9}", flush=True)
    print(f"{'all':<24}{totals['points']:>9}{totals['disputed']:>9}{totals['refused']:>9}")
    for found, count in verdicts.most_common():
        print(f"{count}: {found}")
    return any("wrong" in found for found in verdicts)


if __name__ == "__main__":
    sys.exit(main())
