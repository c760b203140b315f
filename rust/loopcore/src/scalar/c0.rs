//! The triangle without infrared singularities.

use super::Polygon;
use super::face::{ROTATIONS, Rotation, from_tangent};
use super::half_line::{LogSum, Terms};
use crate::error::Ball;
use crate::kinematics::Logged;
use crate::number::{Cx, Lanes, Number, fast};

#[inline(always)]
pub(super) fn regular<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Ball<T> {
    for [a, b, c] in ROTATIONS {
        if lp.takes(lp.edge(v[a], v[b]).p.is_zero()) {
            return with_light_like_leg(lp, [v[a], v[b], v[c]]);
        }
    }
    general(lp, v)
}

/// `p_ij = 0`: `C0 = -∫ dy (ln F_ik - ln F_jk) / ((y + 1)(αy + β))` with `α = m_i² - m_j²` and
/// `β = α + p_jk - p_ik`. At most eight dilogarithms.
#[inline(always)]
fn with_light_like_leg<T: Number>(lp: &Polygon<T>, [i, j, k]: [usize; 3]) -> Ball<T> {
    let (first, second) = (lp.edge(i, k), lp.edge(j, k));
    let alpha = lp.mass(i).value - lp.mass(j).value;
    let exact_gap = second.p.to_exact() - first.p.to_exact();
    let beta = lp.mass(i).value.re.to_exact() - lp.mass(j).value.re.to_exact() + exact_gap;
    let beta = Cx::new(T::from_exact(beta), alpha.im);
    let mut logs = [alpha, beta];
    T::ln_each(&mut logs);
    let mut log_sum = LogSum::new(lp.fork);
    log_sum.quadratic(1.0, lp.mass(i), &first.q, lp.mass(k));
    log_sum.quadratic(-1.0, lp.mass(j), &second.q, lp.mass(k));
    let mut sum = Terms::new();
    sum.against_unit_pole(
        -1.0,
        &log_sum,
        &Logged::new(alpha, logs[0], Lanes::of(0.5)),
        &Logged::new(beta, logs[1], Lanes::of(0.5)),
    );
    sum.total() * Ball::rounded(Cx::real(T::from_exact(exact_gap))).recip()
}

/// Integrates along a light-like combination `u` of the external momenta, real or complex.
#[inline(always)]
fn general<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Ball<T> {
    fast!(T, {
        // The largest invariant lies opposite to the base `o`, which `i` and `j` follow.
        let p = [lp.edge(v[1], v[2]).p, lp.edge(v[2], v[0]).p, lp.edge(v[0], v[1]).p];
        let rotation = Rotation::to_largest([p[0].size(), p[1].size(), p[2].size()]);
        let [opposite, c, a] = rotation.apply(p);
        let [base, mi, mj] = rotation.apply([lp.mass(v[0]).value, lp.mass(v[1]).value, lp.mass(v[2]).value]);

        let exact_h = (a.to_exact() + c.to_exact() - opposite.to_exact()).times(0.5);
        let product = a.to_exact() * c.to_exact();
        let lost = product.size() * (<T::Exact>::EPS / T::EPS);
        let root = Ball::after(Cx::real(T::from_exact(exact_h * exact_h - product)), lost).sqrt();
        let root = root.flipped(exact_h.is_negative());
        // u = (large - a, -large, a), and 2M_k = Σ_l (m_l² - p_kl) u_l.
        let large = Ball::rounded(Cx::real(T::from_exact(exact_h))) + root;
        let exact_a = Ball::exact(Cx::real(a));
        let first = (weight(mj, c, base) * exact_a - weight(mi, a, base) * large).times(0.5);
        let m = rotation.undo([first, first - root * exact_a, first - root * large]);
        -from_tangent(lp, v, [&Logged::ONE; 3], m, -root)
    })
}

/// `mass - p - base`.
#[inline(always)]
fn weight<T: Number>(mass: Cx<T>, p: T, base: Cx<T>) -> Ball<T> {
    let re = T::from_exact(mass.re.to_exact() - p.to_exact() - base.re.to_exact());
    Ball::rounded(Cx::new(re, mass.im - base.im))
}
