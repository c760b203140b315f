"""Momenta as generators and event files deliver them."""

import itertools
import warnings

import numpy as np
import pytest
from mpmath import mp

import loopcore as lc
import oracle
from api_support import assert_close, assert_identical, deviation, events, offsets, square, stacked

quietly = pytest.mark.filterwarnings("ignore::loopcore.AccuracyWarning", "ignore::loopcore.NearMissWarning")


def generated(count, legs, seed=0, energy=1e3):
    """Massless events that are boosted into their rest frame, which costs digits as in any generator."""
    rng = np.random.default_rng(seed)
    p = rng.normal(size=(count, legs - 2, 3))
    e = np.linalg.norm(p, axis=-1, keepdims=True)
    total_e, total_p = e.sum(1, keepdims=True), p.sum(1, keepdims=True)
    mass = np.sqrt(total_e**2 - (total_p**2).sum(-1, keepdims=True))
    boosted = (total_e * e - (total_p * p).sum(-1, keepdims=True)) / mass
    final = np.concatenate([boosted, p - total_p * (e + boosted) / (total_e + mass)], -1) * energy / mass
    beams = np.broadcast_to(energy / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]]), (count, 2, 4))
    return np.concatenate([beams, -final], 1)


def flattened(legs, factor):
    """The same events, squeezed towards the plane py = 0."""
    p = -legs[:, 2:, 1:] * [1, factor, 1]
    e = np.linalg.norm(p, axis=-1, keepdims=True)
    beams = e.sum(1, keepdims=True) / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]])
    return np.concatenate([beams, -np.concatenate([e, p], -1)], 1)


def printed(values, digits=11):
    return np.reshape([float(f"{x:.{digits - 1}e}") for x in values.ravel()], values.shape)


def chain(legs):
    return legs.cumsum(-2)[..., :-1, :]


def plan_of(masses2, rank, leg_masses2=None):
    plan = lc.Plan(leg_masses2 or [0] * len(masses2))
    plan.add([(leg,) for leg in range(len(masses2))], masses2, rank)
    return plan


@quietly
@pytest.mark.parametrize(
    ("stored", "options", "least_ok", "accuracy"),
    [
        (np.asarray, {}, 0.999, 1e-8),
        (printed, {"resolution": 1e-10}, 0.999, 1e-8),
        (printed, {}, 0, 1e-8),
        (np.float32, {}, 0.99, 1e-4),
        (lambda legs: legs.astype(">f4"), {}, 0.99, 1e-4),
    ],
)
def test_a_massless_box_keeps_its_poles(stored, options, least_ok, accuracy):
    legs = generated(20000, 4)
    s, t = square(legs[:, 0] + legs[:, 1]), square(legs[:, 1] + legs[:, 2])
    result = lc.tensor(chain(stored(legs)), [0] * 4, 1, **options)
    assert result.ok.mean() >= least_ok
    np.testing.assert_allclose(result.ir2[result.ok, 0], (4 / (s * t))[result.ok], rtol=accuracy)
    np.testing.assert_allclose(
        result[""][result.ok], lc.D0(0, 0, 0, 0, s, t, 0, 0, 0, 0)[result.ok], rtol=accuracy
    )


def vertex(offset, mass2):
    """A pair with one leg off shell by `offset` times the squared energy."""
    p = np.sqrt(1e4 - mass2) * np.array([0.36, 0.48, 0.8])
    return [[100 * (1 + offset / 2), *p], [-100, *p]]


@pytest.mark.parametrize("masses2", [[0, 0, 0], [0, 25, 25], [1e-20, 25, 25]])
def test_a_leg_that_is_nearly_on_shell_is_reported(masses2):
    momenta = vertex(1e-9, masses2[1])
    with pytest.warns(lc.AccuracyWarning), pytest.warns(lc.NearMissWarning, match="leg p10 .* resolution"):
        assert not lc.tensor(momenta, masses2, 1).ok
    meant = lc.tensor(momenta, masses2, 1, resolution=1e-8)
    assert_close(meant, lc.tensor(vertex(0, masses2[1]), masses2, 1))
    literal = lc.tensor(momenta, masses2, 0, resolution=0)
    assert meant.ok and literal.ok
    assert abs(literal[""] / meant[""] - 1) > 0.1


def test_what_is_far_from_a_singularity_is_not_reported():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert lc.tensor(vertex(1e-6, 0), [0, 0, 0], 1).ok
        assert lc.tensor(vertex(1e-9, 0), [9, 9, 9], 1).ok
        assert lc.tensor(vertex(1e-9, 25), [0, 25, 36], 1).ok


@quietly
def test_a_massless_bubble_that_nearly_has_no_scale():
    assert not lc.tensor(vertex(1e-9, 0)[:1], [0, 0], 1).ok
    assert lc.tensor(vertex(1e-9, 0)[:1], [0, 0], 1, resolution=1e-8).ir1[0] == -1


@pytest.mark.parametrize(
    "call",
    [
        lambda m2, single: lc.C0(single, 100.0, single, 0, m2, m2),
        lambda m2, single: lc.C0(m2, 100.0, m2, 0, single, single),
        lambda m2, single: lc.C0(float(single), 100.0, float(single), 0, m2, m2),
        lambda m2, single: lc.coefficients([single, 100.0, single], [0, m2, m2], 1),
        lambda m2, single: lc.coefficients(np.float32([1e-2, 0, 1e6]), [0, 0, 0], 1),
    ],
)
def test_single_precision_next_to_a_singularity_warns(call):
    with pytest.warns(lc.NearMissWarning):
        call(4.18**2, np.float32(4.18**2))


@pytest.mark.parametrize(
    ("masses2", "rank", "factor", "count"),
    [
        ([0] * 6, 4, 1, 300),
        ([173.0**2] * 6, 6, 1, 40),
        ([0] * 6, 6, 1e-3, 30),
        ([0] * 6, 6, 1e-6, 10),
        ([0] * 6, 4, 0, 5),
    ],
)
def test_hexagons_from_eleven_digits(masses2, rank, factor, count):
    legs, plan = flattened(generated(count, 6, seed=1), factor), plan_of(masses2, rank)
    (expected,), rough = plan.tensors(legs), printed(legs)
    assert_close(plan.tensors(rough)[0], expected, 1e-7)
    assert_close(lc.tensor(chain(rough), masses2, rank, resolution=1e-10), expected, 1e-7)

    q = np.insert(chain(legs), 0, 0, axis=1)
    pairs = [(i, (i + d) % 6) for d in (2, 3) for i in range(6)][:9]
    invariants = np.stack([np.zeros(count)] * 6 + [square(q[:, i] - q[:, j]) for i, j in pairs], -1)
    assert_close(
        lc.tensor(chain(rough), masses2, rank, invariants=invariants, tolerance=1e-7), expected, 1e-6
    )


def test_a_moved_planar_hexagon_against_the_oracle():
    legs = flattened(generated(1, 6, seed=2), 1e-4)[0]
    q = np.insert(chain(legs), 0, 0, axis=0)
    invariants = [0] * 6 + [square(q[i] - q[(i + d) % 6]) for d in (2, 3) for i in range(6)][:9]
    want = oracle.evaluate(invariants, [0] * 6, 3, momenta=q[1:].tolist())
    (result,) = plan_of([0] * 6, 3).tensors(printed(legs))
    assert deviation(stacked(result), want, result.labels) < 1e-8


@quietly
def test_double_precision_counts_the_mismatch():
    legs = flattened(generated(40, 6, seed=3), 0.01)
    q = np.insert(chain(legs), 0, 0, axis=1)
    others = [square(q[:, i] - q[:, (i + d) % 6]) for d in (2, 3) for i in range(6)][:9]
    invariants = np.stack([np.zeros(40)] * 6 + others, -1)
    want = lc.tensor(chain(legs), [0] * 6, 4, invariants=invariants)
    got = lc.tensor(chain(printed(legs)), [0] * 6, 4, invariants=invariants, precision="double")
    true = deviation(stacked(got), stacked(want), want.labels)
    assert true.max() > 1e-7
    assert (true <= got.error.max(-1)).all()


@pytest.mark.parametrize(("n", "thickness"), [(6, 1e-7), (7, 1e-5), (8, 1e-7), (10, 1e-7)])
def test_rounded_invariants_of_a_nearly_planar_loop(n, thickness):
    """They miss four dimensions by a rounding, which the reduction divides by the squared thickness."""
    momenta = np.random.default_rng(n).normal(size=(n - 1, 4)) * [1, 1, thickness, 1]
    got, want = (lc.tensor(momenta, [1] * n, 1, precision=precision) for precision in ("auto", "wide"))
    assert deviation(stacked(got), stacked(want), want.labels) <= got.error.max() + 1e-15
    assert abs(want["2"]) < 10 * thickness * abs(want[""])


def test_a_plan_accepts_what_the_resolution_allows():
    legs, plan = generated(50, 5), plan_of([0] * 5, 2)
    with pytest.raises(ValueError, match=r"not conserved|not on shell"):
        plan.tensors(printed(legs, 7))
    assert_close(plan.tensors(printed(legs, 7), resolution=1e-6)[0], plan.tensors(legs)[0], 1e-3)
    assert_close(plan.tensors(np.float32(legs))[0], plan.tensors(legs)[0], 1e-4)
    with pytest.raises(ValueError, match=r"not conserved|not on shell"):
        plan.tensors(printed(legs, 4), resolution=1e-6)


@pytest.mark.parametrize("resolution", [-1e-9, np.nan, 0.5])
def test_a_resolution_out_of_range_is_refused(resolution):
    with pytest.raises(ValueError, match="resolution: expected a number from 0"):
        lc.tensor([[1, 0, 0, 0]], [1, 1], 0, resolution=resolution)


@quietly
@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_invariants_in_the_wrong_order_are_not_ok(n):
    q = np.insert(chain(events(1, 7)[0])[: n - 1], 0, 0, axis=0)
    every = [(i, (i + d) % n) for d in range(1, 4) for i in range(n)][: n * (n - 1) // 2]
    invariants = np.array([square(q[i] - q[j]) for i, j in every])
    assert lc.tensor(q[1:], [900] * n, 2, invariants=invariants).ok
    assert np.isinf(lc.tensor(q[1:], [900] * n, 2, invariants=invariants[::-1]).error).all()
    slightly = lc.tensor(q[1:], [900] * n, 2, invariants=invariants * (1 + 1e-6))
    assert 1e-7 < slightly.error[2] < 1e-3


@quietly
@pytest.mark.parametrize("tolerance", [1e-13, 1e-11, 1e-8])
@pytest.mark.parametrize("precision", ["auto", "double", "double-double"])
def test_the_rounding_of_a_derived_invariant_counts(precision, tolerance):
    energy, pz = 2.118962010042653, 0.7
    with mp.workdps(50):
        beta = mp.sqrt(1 - 4 / (mp.mpf(energy) ** 2 - mp.mpf(pz) ** 2))
        want = complex(2 - beta * (mp.log((1 + beta) / (1 - beta)) - 1j * mp.pi))
    result = lc.tensor([[energy, 0, 0, pz]], [1, 1], 0, tolerance=tolerance, precision=precision)
    assert abs(result[""] / want - 1) <= result.error[0]
    assert result.ok or precision == "double"


def test_a_plan_keeps_the_low_words_of_its_invariants():
    first, second = 1 + 2.0**-30, 1 - 2.0**-30 + 2.0**-45
    beams = np.array([[first, 0, 0, first], [second, 0, 0, -second]])
    plan = lc.Plan([0] * 4)
    plan.add([(0, 1), (2, 3)], [1, 1], 0)
    with mp.workdps(50):
        beta = mp.sqrt(1 - 1 / (mp.mpf(first) * second))
        want = complex(2 - beta * (mp.log((1 + beta) / (1 - beta)) - 1j * mp.pi))
    (result,) = plan.tensors([*beams, *-beams], tolerance=1e-13)
    assert result[""] == pytest.approx(want, rel=1e-13)


def test_rounding_next_to_an_anomalous_threshold():
    """With equal masses, det Y vanishes where three angles add up to 2π, and C0 has a logarithm there."""
    a, b = 2 * np.sin(1.1), 2 * np.sin(1.2)
    energy = (a * a + b * b - 4 * np.sin(2.3) ** 2) / (2 * a) * (1 + 1e-11)
    momenta = [[a, 0, 0, 0], [energy, 0, 0, np.sqrt(abs(energy**2 - b * b))]]
    exact = lc.tensor(momenta, [1, 1, 1], 1, precision="wide", tolerance=1e-13)
    assert_close(lc.tensor(momenta, [1, 1, 1], 1), exact, 1e-8)


MB2 = 4.75**2
HEAVY = [
    (((0,), (1,), (2,), (3,), (4, 5)), [0, 0, 0, MB2, 0], 3),
    (((0, 1), (2,), (3,), (4, 5)), [0, 0, MB2, 0], 3),
    (((0, 1, 4, 5), (2,), (3,)), [MB2, MB2, 0], 2),
    ([(leg,) for leg in range(6)], [0, 0, 0, MB2, 0, 0], 4),
]


def heavy_plan():
    plan = lc.Plan([0, 0, MB2, MB2, 0, 0])
    for integral in HEAVY:
        plan.add(*integral)
    return plan


def invariants_of(legs, vertices):
    n = len(vertices)
    every = [(i, (i + d) % n) for d in range(1, 4) for i in range(n)][: n * (n - 1) // 2]
    inside = [{*itertools.chain(*vertices[min(pair) : max(pair)])} for pair in every]
    sets = [sorted(min(legs_, {*range(6)} - legs_, key=len)) for legs_ in inside]
    return [square(legs[s].sum(0)) if len(s) > 1 else MB2 * (s[0] in (2, 3)) for s in sets]


def test_a_leg_with_a_small_mass_may_be_light_like():
    legs = generated(1, 6)[0]
    with pytest.raises(ValueError, match="leg 2 is not on shell"):
        heavy_plan().tensors(legs)
    for result, (vertices, masses2, rank) in zip(
        heavy_plan().tensors(legs, small_masses2=[MB2]), HEAVY, strict=True
    ):
        invariants = invariants_of(legs, vertices)
        assert_close(
            result,
            lc.tensor(offsets(legs, vertices), masses2, rank, invariants=invariants, small_masses2=[MB2]),
        )
    assert result.ir2[0] != 0


def test_a_leg_with_a_small_mass_may_have_it():
    light = generated(1, 6, energy=1e4)[0]
    legs = light.copy()
    legs[2:4, 0] = -np.sqrt(legs[2:4, 0] ** 2 + MB2)
    legs[:2] *= legs[2:, 0].sum() / light[2:, 0].sum()
    results = heavy_plan().tensors(legs, small_masses2=[MB2])
    for result, massless in zip(results, heavy_plan().tensors(light, small_masses2=[MB2]), strict=True):
        assert_close(result, massless, 1e-2)
    vertices, masses2, rank = HEAVY[1]
    invariants = invariants_of(legs, vertices)
    assert_close(
        results[1],
        lc.tensor(offsets(legs, vertices), masses2, rank, invariants=invariants, small_masses2=[MB2]),
    )


def test_an_exact_event_is_not_moved():
    legs = np.array([[15, 0, 0, 15], [15, 0, 0, -15], [-15, -2, -10, -11], [-15, 2, 10, 11]], float)
    assert_identical(plan_of([0, 1, 0, 4], 0).tensors(legs)[0], lc.tensor(chain(legs), [0, 1, 0, 4], 0))


@quietly
def test_a_contraction_says_whether_its_integrals_were_ok():
    legs = generated(3, 4)
    legs[1, 0, 0] = np.nan
    plan = plan_of([1.0] * 4, 1)
    assert plan.contract(legs, [[1]]).ok.tolist() == [True, False, True]
    assert plan.tensors(legs)[0].contract(np.ones((2, 1, 5))).ok.tolist() == [[True, False, True]] * 2
    assert plan.contract(legs[0], [[1]]).ok
