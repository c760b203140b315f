"""Two-point functions at a complex p²."""

import numpy as np
import pytest
from mpmath import mp

import loopcore as lc
from api_support import assert_close, assert_identical, stacked


def continued(p, m0, m1, rank):
    """B[0; a] and dB[0; a]. The logarithms are followed in small steps from Re p + i0."""
    with mp.workdps(60):
        m0, m1 = (mp.mpc(m) - 1e-40j for m in (m0, m1))
        zeros = logs = None
        for t in [0, *np.geomspace(1e-22, 1e-2, 150), *np.linspace(0.011, 1, 400)]:
            s = mp.mpc(p.real, 1e-20 + p.imag * t)
            f = s + m0 - m1
            new = [(f + sign * mp.sqrt(f * f - 4 * s * m0)) / (2 * s) for sign in (1, -1)]
            if zeros and abs(new[0] - zeros[0]) + abs(new[1] - zeros[1]) > abs(new[1] - zeros[0]) + abs(
                new[0] - zeros[1]
            ):
                new.reverse()
            zeros, principal = new, [mp.log(1 - 1 / x) for x in new]
            logs = [
                ln + 2j * mp.pi * mp.nint((old - ln).imag / (2 * mp.pi))
                for ln, old in zip(principal, logs or principal, strict=True)
            ]
        moments = [
            [x**a * ln + sum(x ** (a - k) / k for k in range(1, a + 1)) for a in range(rank + 3)]
            for x, ln in zip(zeros, logs, strict=True)
        ]
        values = [
            (-1) ** a * (moments[0][a + 1] + moments[1][a + 1] - mp.log(m1)) / (a + 1)
            for a in range(rank + 1)
        ]
        inverse = [
            (first - second) / (s * (zeros[0] - zeros[1])) for first, second in zip(*moments, strict=True)
        ]
        return np.array(
            [values, [(-1) ** a * (inverse[a + 1] - inverse[a + 2]) for a in range(rank + 1)]], complex
        )


def check_against_small_steps(seed):
    rng = np.random.default_rng(seed)
    m0, m1 = (
        rng.choice([0, 1, rng.uniform(0.1, 3), rng.uniform(0.1, 3) - 1j * rng.uniform(0, 1)])
        for _ in range(2)
    )
    p = complex(rng.uniform(-3, 15), rng.choice([-1, -1, 1]) * 10 ** rng.uniform(-3, 1.5))
    labels = ["0", "1", "11", "111"]
    for call, want in zip((lc.B, lc.dB), continued(p, m0, m1, 3), strict=True):
        result = call(p, m0, m1, rank=3, tolerance=1e-13)
        np.testing.assert_allclose(
            [result[label] for label in labels], want, rtol=1e-12, err_msg=str((p, m0, m1))
        )


@pytest.mark.parametrize("seed", range(16))
def test_against_small_steps(seed):
    check_against_small_steps(seed)


def test_a_pole_mass():
    assert lc.B0(9 - 0.7j, 1, 1, tolerance=1e-13) == pytest.approx(
        0.6315506044366 + 2.4703928938089j, rel=1e-13
    )


@pytest.mark.parametrize("masses2", [(1, 1), (0, 2), (0, 0), (0.5, 2 - 0.1j)])
@pytest.mark.parametrize("p", [-2, 0.05, 12])
def test_all_coefficients_are_analytic(p, masses2):
    """The mean over a circle is the value at its centre."""
    circle = p + 0.01 * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)
    for call, options in (lc.B, {}), (lc.dB, {}), (lc.B, {"powers": (2, 3)}):
        around, centre = (stacked(call(x, *masses2, rank=6, tolerance=1e-12, **options)) for x in (circle, p))
        np.testing.assert_allclose(around.mean(1), centre, rtol=1e-9, atol=1e-10 * abs(around).max())


def test_a_pole_mass_next_to_a_photon_has_the_soft_pole():
    pole = 6460 - 168j
    assert lc.dB(pole, 0, pole, rank=0).ir1[0] == pytest.approx(-0.5 / pole, rel=1e-14)
    assert lc.B0(pole, 0, pole) == pytest.approx(2 - np.log(pole), rel=1e-14)


def test_real_points_of_a_complex_batch_keep_their_bits():
    p = np.array([3, 9 - 0.7j, 0, 2j, 9])
    mixed, real = lc.B(p, 0, [[0], [1]], rank=2), lc.B(p.real, 0, [[0], [1]], rank=2)
    np.testing.assert_array_equal(stacked(mixed)[:, :, p.imag == 0], stacked(real)[:, :, p.imag == 0])
    assert_identical(lc.B(p, 0, [[0], [1]], rank=2, threads=2), mixed)
    assert_close(lc.B(p, 0, [[0], [1]], rank=2, method="both"), mixed)
    assert (mixed["0"][0, 3], mixed.ir1[0, 3, 0]) == (pytest.approx(2 - np.log(-2j)), 0)
