"""Raised powers of the propagators."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import loopcore as lc
from api_support import METRIC, assert_close, assert_identical, events, offsets, square, stacked
from cases import draw
from cases.common import relabelled
from cases.measure import is_honest, parts, run, true_error
from oracle.powers import by_analytic_continuation, by_mass_derivatives


def test_the_massless_bubble():
    b = lc.B(-7, 0, 0, rank=0, powers=(4, 3), tolerance=1e-13)
    assert b.method == "recurrence"
    assert (b["0"], b.uv[0] + b.ir1[0]) == pytest.approx(
        (9.311047903455e-4, 7.139882191944e-4), rel=1e-12, abs=0
    )
    assert lc.B0(-7, 0, 0, powers=(4, 3), tolerance=1e-13) == b["0"]


def test_tadpoles():
    assert lc.A0(2, powers=[7]) == pytest.approx(-1 / 960, rel=1e-14)
    assert_close(lc.A(2 - 1j, rank=0, powers=[2]), lc.B(0, 2 - 1j, 2 - 1j, rank=0), 1e-14)
    scaleless = lc.A(0, rank=2, powers=[2])
    assert stacked(scaleless).tolist() == [[0, 0], [1, 0], [-1, 0], [0, 0]]


def with_powers(kind, seed, most):
    """A case, with up to so many more powers on lines whose mass can be moved."""
    rng = np.random.default_rng(seed)
    for case in draw(kind, 50, seed):
        movable = [k for k, m in enumerate(case.masses2) if m and m not in case.invariants]
        if movable:
            case.rank = min(case.rank, 2)
            return case, 1 + np.bincount(
                rng.choice(movable, rng.integers(1, most + 1)), minlength=len(case.masses2)
            )
    raise LookupError(kind)


def check_by_mass_derivatives(kind, seed, most):
    case, powers = with_powers(kind, seed, most)
    want = by_mass_derivatives(
        case.invariants, case.masses2, case.rank, powers.tolist(), case.mu2, case.momenta
    )
    for options in {}, {"tolerance": 1e-13}, {"method": "both"}, {"precision": "double"}:
        result = run(case, powers=powers, **options)
        error = true_error(case, parts(result), want)
        assert is_honest(error, result.error.max()), (case, powers, options, error)
        assert "precision" in options or (result.ok and error <= options.get("tolerance", 1e-8)), (
            case,
            powers,
            error,
        )


@pytest.mark.parametrize(
    ("kind", "seeds", "most"),
    [
        ("bubbles", 8, 4),
        ("ee4f", 2, 2),
        ("top", 1, 1),
        ("small_gram", 2, 1),
        ("small_momenta", 2, 1),
        ("figures", 1, 1),
    ],
)
def test_massive_lines_against_the_oracle(kind, seeds, most):
    for seed in range(seeds):
        check_by_mass_derivatives(kind, seed, most)


SINGULAR = {
    "massless bubble": ([-3], [0, 0]),
    "one mass": ([-3], [0, 2]),
    "at rest": ([0], [2, 0]),
    "on shell": ([2], [0, 2]),
    "threshold": ([9], [1, 4]),
    "Sudakov": ([0, -3, 0], [0, 0, 0]),
    "collinear": ([0, -3, -2], [0, 0, 0]),
    "collinear with a mass": ([0, -3, -2], [0, 0, 1.5]),
    "equal virtualities": ([0, -2, -2], [0, 0, 1.5]),
    "soft and collinear": ([0, -3, 1.5], [0, 0, 1.5]),
    "soft": ([1, -3, 2], [0, 1, 2]),
    "no recoil": ([2, 0, 2], [0, 2, 2]),
    "one scale": ([0, 2, 2], [0, 0, 2]),
    "Coulomb": ([1, 9, 4], [0, 1, 4]),
    "three legs on shell": ([1, -3, 0, 0, 0, -2], [0, 1, 0, 0]),
}


def check_by_analytic_continuation(name, seed):
    rng = np.random.default_rng(seed)
    size = len(SINGULAR[name][1])
    invariants, masses2 = relabelled(*SINGULAR[name], rng.permutation(size))
    powers, rank = rng.integers(1, 4, size).tolist(), 2 if size == 2 or "collinear" not in name else 1
    if name in ("collinear with a mass", "equal virtualities", "three legs on shell"):
        rank = seed % 2
    want = by_analytic_continuation(invariants, masses2, rank, powers)
    result = lc.coefficients(invariants, masses2, rank, powers=powers, tolerance=1e-13)
    got = np.array([result.finite, result.uv + result.ir1, result.ir2])
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-11 * abs(want).max(), err_msg=str(powers))


@pytest.mark.parametrize("name", SINGULAR)
def test_massless_lines_and_power_divergences_against_the_oracle(name):
    check_by_analytic_continuation(name, 1)


def lowered(momenta, masses2, rank, powers, k):
    """The tensor with one power of propagator k less, in the same loop momentum. k is not 0."""
    powers = np.array(powers) - (np.arange(len(powers)) == k)
    kept = np.flatnonzero(powers)
    return lc.tensor(momenta[kept[1:] - 1], np.array(masses2)[kept], rank, powers=powers[kept])


@pytest.mark.parametrize("masses2", [[0] * 7, [0, 0, 900, 0, 6460 - 168j, 0, 0]])
@pytest.mark.parametrize("n", [3, 4, 5, 6, 7])
def test_a_numerator_cancels_a_power(n, masses2):
    """2 q·p_k + p_k² - m_k² + m_0² = N_k - N_0, with all poles."""
    rng, masses2 = np.random.default_rng(n), masses2[:n]
    momenta = offsets(events(1, 7, seed=n)[0], [(k,) for k in range(7)])[: n - 1]
    powers = 1 + np.bincount([0, rng.integers(n)], minlength=n)
    tensor = lc.tensor(momenta, masses2, 2, powers=powers)
    full = [
        stacked(tensor)[:, 1:5],
        np.array(
            [
                [stacked(tensor)[:, tensor.labels.index("".join(sorted(mu + nu)))] for mu in "0123"]
                for nu in "0123"
            ]
        ).T,
    ]
    first = stacked(lowered(momenta, masses2, 1, powers, 0))
    for k in range(1, n):
        p = momenta[k - 1]
        f = square(p) - masses2[k] + masses2[0]
        got = np.column_stack([rank @ (2 * METRIC * p) for rank in full]) + f * stacked(tensor)[:, :5]
        other = stacked(lowered(momenta, masses2, 1, powers, k))
        for columns in slice(1), slice(1, 5):
            size = max(abs(x[:, columns]).max() for x in (first, other, f * stacked(tensor)))
            assert abs(got - other + first)[:, columns].max() < 1e-7 * size


@pytest.mark.parametrize("masses2", [[0, 0, 0], [900, 0, 6460 - 168j]])
def test_a_power_is_the_line_written_again(masses2):
    p = offsets(events(3, 5), [(0,), (1, 2), (3, 4)])
    written = lc.tensor(p[:, [0, 0, 1, 1, 1]], np.array(masses2)[[0, 1, 1, 2, 2, 2]], 4)
    assert_close(lc.tensor(p, masses2, 4, powers=(1, 2, 3)), written)


def test_the_ultraviolet_pole_is_told_from_the_infrared_one():
    c = lc.B(-3, 0, 0, rank=2, powers=(2, 1))
    assert dict(zip(c.labels, c.uv, strict=True)) == {"0": 0, "1": 0, "00": 0.25, "11": 0}
    assert (c.ir1[0], c.ir1[2]) == pytest.approx((1 / 3, 0), abs=1e-15)


def test_small_masses_next_to_a_raised_line():
    electron = 1e-3
    box = [electron, 0, 0, 5.0, -3.0, -7.0], [0, electron, 2.0, 3.0]
    got = lc.coefficients(*box, 2, powers=(1, 1, 1, 2), small_masses2=[electron])
    step = 1e-4
    up, down = (
        lc.coefficients(box[0], [*box[1][:3], 3 + h], 2, small_masses2=[electron], tolerance=1e-13)
        for h in (step, -step)
    )
    assert got.ok
    np.testing.assert_allclose(stacked(got), (stacked(up) - stacked(down)) / (2 * step), rtol=1e-6, atol=1e-9)


def test_a_raised_line_with_a_small_mass_has_no_limit():
    with pytest.warns(lc.AccuracyWarning):
        assert not lc.B(-3, 1e-6, 2, rank=0, powers=(3, 1), small_masses2=[1e-6]).ok


def test_powers_of_one_change_no_bit():
    assert_identical(
        lc.C(1, 2, 30, 1, 2, 3, rank=2, powers=np.ones(3, int)), lc.C(1, 2, 30, 1, 2, 3, rank=2, powers=None)
    )


def test_plans():
    legs, vertices, masses2 = events(4, 5), [(0,), (1, 2), (3,), (4,)], [0, 900, 0, 400]
    plan = lc.Plan([0] * 5)
    every = [(1, 2, 1, 1), None, (2, 1, 1, 3)]
    for powers in every:
        plan.add(vertices, masses2, 2, powers=powers)
    for result, powers in zip(pickle.loads(pickle.dumps(plan)).tensors(legs), every, strict=True):
        assert_close(result, lc.tensor(offsets(legs, vertices), masses2, 2, powers=powers))
    assert plan.contract(legs, [[1]] * 3).ok.all()
    with pytest.raises(ValueError, match="powers: expected none for a whole plan"):
        plan.tensors(legs, powers=(1, 2, 1, 1))
    with pytest.raises(ValueError, match="powers: expected 4 items, got 2"):
        plan.add(vertices, masses2, 2, powers=(1, 2))


@pytest.mark.parametrize(
    ("powers", "exception", "message"),
    [
        ((1, 2, 1), ValueError, "expected 2 items, got 3"),
        ((), ValueError, "one for each propagator"),
        ((0, 1), ValueError, "at least 1"),
        ((9, 8), ValueError, "add up to at most 16"),
        ((1.0, 2), TypeError, "an integer"),
        (2, TypeError, "a sequence of integers"),
    ],
)
def test_mistakes(powers, exception, message):
    with pytest.raises(exception, match=f"powers: .*{message}"):
        lc.B0(1, 2, 3, powers=powers)


def test_a_derivative_takes_no_powers():
    with pytest.raises(ValueError, match="powers: expected none for a derivative"):
        lc.dB(1, 2, 3, rank=0, powers=(2, 1))


def test_tiny_momenta_and_nearly_equal_masses():
    masses2, powers = [4.6e6, 6e6 - 2e5j, 6e6 - 2e5j, 4.6e6 - 3], (1, 2, 2, 2)
    tiny = lc.D(0, 0, -6.7e-9, 0, 6.5e-10, -3.6e-9, *masses2, rank=1, powers=powers, tolerance=1e-13)
    assert_close(tiny, lc.D(0, 0, 0, 0, 0, 0, *masses2, rank=1, powers=powers, tolerance=1e-13), 1e-12)


@pytest.mark.parametrize("options", [{"tolerance": 1e-13}, {"precision": "double"}])
@pytest.mark.parametrize("powers", [(2, 1, 1, 1), (1, 1, 2, 1)])
def test_the_error_of_an_inverse_with_zeros_and_small_entries(powers, options):
    box = 0, 614.7869649709312, -144268.6690523534, 0, -144319.26338713546, -0.4647330464707409
    got, want = (
        lc.D(*box, 6460.783641 - 167.590215j, 0, 0, 0, rank=0, powers=powers, **given)
        for given in (options, {"precision": "wide"})
    )
    assert abs(stacked(got) - stacked(want)).max() <= got.error[0] * abs(stacked(want)).max()


@pytest.mark.parametrize("kind", ["small_gram", "edges", "qcd", "top"])
def test_the_error_estimate_with_any_powers(kind):
    rng = np.random.default_rng(0)
    for case in draw(kind, 150, 77):
        size, case.rank = len(case.masses2), min(case.rank, 2)
        powers = 1 + np.bincount(rng.integers(0, size, rng.integers(1, 4)), minlength=size)
        got, want = (run(case, powers=powers, precision=precision) for precision in ("double", "wide"))
        assert want.ok
        assert is_honest(true_error(case, parts(got), parts(want)), got.error.max()), (case, powers)


def test_a_matrix_without_an_inverse_whose_null_vector_is_lost_in_roundings():
    masses2, powers = [92565.14348027491, 0.011163908781751091, 0.011163692313299], [1, 1, 2]
    want = by_mass_derivatives([0] * 3, masses2, 1, powers)
    np.testing.assert_allclose(stacked(lc.coefficients([0] * 3, masses2, 1, powers=powers)), want, rtol=1e-8)


def test_the_recurrence_does_not_take_over_the_loop_of_the_last_resort():
    """Both use the widest engine, which counts its events. A new thread starts that count."""

    def one_after_the_other():
        with pytest.warns(lc.AccuracyWarning):
            lc.C(3, 3, 3, 1, 1, 1, rank=0)
        return lc.D(*[0] * 6, 1, 1 + 2**-50, 1 + 2**-49, 1 + 2**-48, rank=2, powers=(3, 3, 3, 3))["0"]

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(one_after_the_other).result() == pytest.approx(1 / 110, rel=1e-8)
