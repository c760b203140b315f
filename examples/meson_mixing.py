"""The box of neutral-meson mixing, against the Inami-Lim function.

Two W bosons or Goldstone bosons and two up-type quarks run in a loop without external momenta. The
W line appears twice, and so does the quark line if both quarks are the same: `powers` says so, and
nothing has to be expanded or split into partial fractions by hand.
"""

import numpy as np

import loopcore as lc

W, CHARM, TOP = 80.379, 1.27, 163.0


def box(x, y):
    """The sum of the four boxes in Feynman gauge, for quarks with m² = x MW² and y MW², and MW = 1."""
    loop = lc.C(0, 0, 0, 1, x, y, rank=2, powers=(2, 1, 1), tolerance=1e-12)
    # A vacuum integral of q^μ q^ν is g^μν times the coefficient 00. Only the term with one W and one
    # Goldstone boson has the scalar integral, which diverges if both quarks are massless.
    return (-(4 + x * y) * loop["00"] + 2 * x * y * loop["0"]).real


def mixing(x, y):
    """With the massless up quark subtracted, as the unitarity of the CKM matrix has it."""
    return box(x, y) - box(x, 0) - box(0, y) + box(0, 0)


def inami_lim(x):
    return (4 * x - 11 * x**2 + x**3) / (4 * (1 - x) ** 2) - 3 * x**3 * np.log(x) / (2 * (1 - x) ** 3)


def inami_lim_mixed(x, y):
    def half(x, y):
        return (1 / 4 + 3 / (2 * (1 - x)) - 3 / (4 * (1 - x) ** 2)) * np.log(x) / (x - y)

    return x * y * (half(x, y) + half(y, x) - 3 / (4 * (1 - x) * (1 - y)))


def main():
    charm, top = (CHARM / W) ** 2, (TOP / W) ** 2
    print(f"{'':<22}{'loopcore':>16}{'textbook':>16}")
    for name, got, want in [
        ("S0(top)", mixing(top, top), inami_lim(top)),
        ("S0(charm)", mixing(charm, charm), inami_lim(charm)),
        ("S0(charm, top)", mixing(charm, top), inami_lim_mixed(charm, top)),
        # The textbook formula is 0/0 here.
        ("S0 at m = MW", mixing(1.0, 1.0), 3 / 4),
    ]:
        print(f"{name:<22}{got:>16.9e}{want:>16.9e}")


if __name__ == "__main__":
    main()
