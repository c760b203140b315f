"""Raised powers, by two routes that use no integration by parts.

Massive lines are differentiated by their mass. Where the Feynman integral factorises, it is
evaluated on a circle around eps = 0, and Cauchy's formula gives the poles.
"""

from itertools import product
from math import comb, factorial, prod

import numpy as np
from mpmath import mp

from . import _entries, _run
from .kinematics import cayley
from .laurent import combine


def by_mass_derivatives(invariants, masses2, rank, powers, mu2=1.0, momenta=None):
    """The array [finite, uv, ir1, ir2][entry]. Raised lines are massive, and next to no soft one."""
    extra, decades = sum(powers) - len(powers), 24
    digits = decades * (extra + 1) + 3
    with mp.workdps(4 * digits):
        invariants, masses2 = [mp.mpf(s) for s in invariants], [mp.mpc(m) for m in masses2]
        momenta = momenta and [[mp.mpf(x) for x in p] for p in momenta]
        steps = [abs(m) * mp.mpf(10) ** -decades for m in masses2]
        terms = []
        for shifts in product(*map(range, powers)):
            weight = prod(
                (-1) ** (power - 1 - k) * comb(power - 1, k) / (factorial(power - 1) * step ** (power - 1))
                for power, k, step in zip(powers, shifts, steps, strict=True)
            )
            moved = [m + k * step for m, k, step in zip(masses2, shifts, steps, strict=True)]
            terms.append((weight, _run(invariants, moved, rank, mp.mpf(mu2), momenta, False, digits)))
        entries = range(len(terms[0][1]))
        return np.array([combine((w, values[i]) for w, values in terms) for i in entries], complex).T


def _over_edge(y, a, power):
    """The integral of x^a[0] (1-x)^a[1] F^power for two lines, analytic in the power. F is not negative."""
    if not y[1][1]:
        y, a = [[y[1][1], y[0][1]], [y[0][1], y[0][0]]], a[::-1]
    if not y[0][0]:
        if not y[0][1]:
            return y[1][1] ** power * mp.beta(a[0] + 1, a[1] + 1 + 2 * power)
        if not y[1][1]:
            return (2 * y[0][1]) ** power * mp.beta(a[0] + 1 + power, a[1] + 1 + power)
        hypergeometric = mp.hyp2f1(-power, a[1] + 1 + power, sum(a) + 2 + power, 1 - y[1][1] / (2 * y[0][1]))
        return (2 * y[0][1]) ** power * mp.beta(a[0] + 1, a[1] + 1 + power) * hypergeometric
    if y[0][1] < 0 and y[0][1] ** 2 == y[0][0] * y[1][1]:
        # At the threshold F = c (x - zero)^2; expand the rest around the zero.
        c = y[0][0] - 2 * y[0][1] + y[1][1]
        zero = (y[1][1] - y[0][1]) / c
        total = 0
        for i, j in product(range(a[0] + 1), range(a[1] + 1)):
            factor = comb(a[0], i) * comb(a[1], j) * (-1) ** j * zero ** (a[0] - i) * (1 - zero) ** (a[1] - j)
            end = i + j + 1 + 2 * power
            total += factor * ((1 - zero) ** end + (-1) ** (i + j) * zero**end) / end
        return c**power * total
    return _gauss(
        lambda x: (
            x ** a[0]
            * (1 - x) ** a[1]
            * (y[0][0] * x * x + 2 * y[0][1] * x * (1 - x) + y[1][1] * (1 - x) ** 2) ** power
        )
    )


_NODES = np.polynomial.legendre.leggauss(32)


def _gauss(function):
    """Over the unit interval, for functions that are smooth around it."""
    return sum(weight * function((1 + mp.mpf(x)) / 2) for x, weight in zip(*_NODES, strict=True)) / 2


def _feynman(y, a, power):
    """The integral of x^a F^power over the simplex: two lines, a soft one more, or a collinear triangle."""
    size = len(y)
    if size == 2:
        return _over_edge(y, a, power)
    for s in range(size):
        if not any(y[s]):
            rest = [k for k in range(size) if k != s]
            inner = _feynman([[y[i][j] for j in rest] for i in rest], [a[k] for k in rest], power)
            return mp.beta(a[s] + 1, sum(a) - a[s] + size - 1 + 2 * power) * inner
    i, j, k = next(
        (i, j, 3 - i - j) for i, j in ((0, 1), (0, 2), (1, 2)) if not (y[i][i] or y[i][j] or y[j][j])
    )

    def line(z):
        mixed = z * y[i][k] + (1 - z) * y[j][k]
        return (
            z ** a[i]
            * (1 - z) ** a[j]
            * _over_edge([[0, mixed], [mixed, y[k][k]]], [a[i] + a[j] + 1, a[k]], power)
        )

    return _gauss(line)


def by_analytic_continuation(invariants, masses2, rank, powers):
    """The array [finite, uv + ir1, ir2][entry] of coefficients at mu = 1."""
    values = []
    with mp.workdps(25):
        y, total = cayley([mp.mpf(s) for s in invariants], [mp.mpf(m) for m in masses2]), sum(powers)
        # The nearest other pole is at 1/2. The lower half of the circle is the conjugate of the upper.
        circle = [mp.expjpi(mp.mpf(2 * k + 1) / 14) / 20 for k in range(7)]
        for _, n, indices in _entries(len(powers), rank, False):
            a, m = [power - 1 + indices.count(k) for k, power in enumerate(powers)], n + 2 - total
            factor = mp.mpf(-1) ** (total + len(indices) + n) / (
                2**n * prod(factorial(power - 1) for power in powers)
            )
            samples = [
                (eps, factor * mp.gamma(eps - m) / mp.gamma(1 + eps) * _feynman(y, a, m - eps))
                for eps in circle
            ]
            values.append(
                [float(sum((value * eps**order).real for eps, value in samples) / 7) for order in range(3)]
            )
    return np.array(values).T
