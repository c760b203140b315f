//! Soft and collinear triangles with infinitesimal masses as regulators.
//!
//! A small mass matters only where the massless integrand is singular. Each formula integrates
//! that region with the masses kept; `h` is the polynomial of the infinitesimal edge.

use super::c0_singular::{collinear_order, soft_order};
use super::half_line::{LogSum, Terms};
use super::{Polygon, added, double_pole, finite, scaled};
use crate::error::{Ball, Laurent};
use crate::kinematics::{Edge, Logged};
use crate::number::{Cx, Number, fast};

/// The triangle with its small masses, given the one without.
pub(super) fn regulated<T: Number>(lp: &Polygon<T>, v: [usize; 3], massless: Laurent<T>) -> Laurent<T> {
    fast!(T, {
        if let Some([i, j, k]) = collinear_order(lp, v) {
            return match (lp.vanishes(&lp.edge(i, k).q), lp.vanishes(&lp.edge(j, k).q)) {
                (false, false) => collinear(lp, [i, j, k], massless),
                (true, true) => finite(Ball::unknown()),
                (true, false) => soft_and_collinear(lp, [i, j, k], massless),
                (false, true) => soft_and_collinear(lp, [j, i, k], massless),
            };
        }
        match soft_order(lp, v) {
            // A photon mass between heavy particles: 1/ε becomes ln λ².
            Some([s, ..]) if !lp.takes(lp.small_mass(s).is_zero()) => {
                finite(massless[0] + massless[1] * Ball::ln_exact(lp.small_mass(s)))
            }
            _ => massless,
        }
    })
}

/// `ln h(y) - 2 ln(1 + y)` for `y = x_j/x_i`.
#[inline(always)]
fn edge_logarithm<'a, T: Number>(
    lp: &Polygon<'a, T>,
    (edge, [first, second]): &(Edge<T>, [Logged<T>; 2]),
) -> LogSum<'a, T> {
    let mut log_sum = LogSum::new(lp.fork);
    log_sum.quadratic(1.0, second, &edge.q, first);
    log_sum.linear(-2.0, &Logged::ONE, &Logged::ONE);
    log_sum
}

/// The pole `(1/ε) ∫ dz/a(z)` becomes `∫ dz ln h(z)/a(z)`, with `a(z)` linear from `2Y_ik` to `2Y_jk`.
#[inline(always)]
fn collinear<T: Number>(lp: &Polygon<T>, [i, j, k]: [usize; 3], massless: Laurent<T>) -> Laurent<T> {
    let Some(small) = lp.small_edge(i, j) else { return massless };
    let (first, second) = (lp.edge(i, k), lp.edge(j, k));
    let mut sum = Terms::new();
    sum.against_unit_pole(1.0, &edge_logarithm(lp, &small), &second.q, &first.q);
    finite(massless[0] + sum.total() * Ball::rounded(Cx::real(second.p - first.p)).recip())
}

/// An infinitesimal edge at the soft propagator.
struct Leg<T: Number> {
    /// `h → c yⁿ` at the soft end: `n` and `ln c`.
    power: usize,
    ln: Ball<T>,
    /// `∫ dy (ln h - 2 ln(1 + y)) / (y (1 + y))` without the logarithms of its lower cut-off.
    integral: Ball<T>,
}

impl<T: Number> Leg<T> {
    fn new(lp: &Polygon<T>, soft: usize, other: usize) -> Option<Self> {
        fast!(T, {
            let small = lp.small_edge(soft, other)?;
            let (edge, [first, second]) = &small;
            let power = if !lp.vanishes(first) { 0 } else { 1 + usize::from(lp.vanishes(&edge.q)) };
            let leading = [first, &edge.q, second][power];
            let mut sum = Terms::new();
            sum.against_unit_pole(-1.0, &edge_logarithm(lp, &small), &Logged::ONE, &Logged::ZERO);
            // A pole at an infinitesimal distance differs from a cut-off by this.
            sum.add(Ball::zeta2(power as f64));
            Some(Self { power, ln: Ball::ln_of(leading), integral: sum.total() })
        })
    }
}

/// Propagator `s` is soft and collinear to `j`; `b = 2Y_jk` is the hard scale.
fn soft_and_collinear<T: Number>(lp: &Polygon<T>, [s, j, k]: [usize; 3], massless: Laurent<T>) -> Laurent<T> {
    fast!(T, {
        let hard = &lp.edge(j, k).q;
        let factor = -Ball::from(hard).recip();
        let hard = Ball::ln_of(hard);
        let first = Leg::new(lp, s, j);
        if !lp.vanishes(lp.mass(k)) {
            let Some(leg) = first else { return massless };
            let corner = heavy_corner(&leg, hard.times(2.0) - Ball::ln_of(lp.mass(k)));
            return added(massless, scaled(added(corner, finite(-leg.integral)), factor));
        }
        let second = Leg::new(lp, s, k);
        let (corner, edges) = match (first, second) {
            (None, None) => return massless,
            (Some(leg), None) | (None, Some(leg)) => (half_regulated_corner(&leg, hard), leg.integral),
            (Some(a), Some(b)) if a.power <= b.power => (light_corner(&a, &b, hard), a.integral + b.integral),
            (Some(a), Some(b)) => (light_corner(&b, &a, hard), a.integral + b.integral),
        };
        scaled(added(corner, finite(Ball::zeta2(-1.0) - edges)), factor)
    })
}

/// `b ∫₀¹ dx ∫₀^∞ dy (b x y + M² y² + c xⁿ)^(-1-ε)` minus the same for `c = 0`, given `ln(b²/M²)`.
#[inline(always)]
fn heavy_corner<T: Number>(leg: &Leg<T>, hard: Ball<T>) -> Laurent<T> {
    if leg.power == 2 {
        return double_pole(-0.5, leg.ln);
    }
    let (ratio, weight) = (hard - leg.ln, 0.25 * (leg.power + 1) as f64);
    added(finite((ratio * ratio).times(weight) + Ball::zeta2(6.0 * weight - 1.0)), double_pole(-0.5, hard))
}

/// `b ∫₀¹ dx ∫₀¹ dy (b x y + c xⁿ)^(-1-ε)`, given `ln b`. The soft propagator is massless.
#[inline(always)]
fn half_regulated_corner<T: Number>(leg: &Leg<T>, hard: Ball<T>) -> Laurent<T> {
    added(double_pole(1.0, hard), double_pole(-1.0 / leg.power as f64, leg.ln))
}

/// `b ∫₀¹ dx ∫₀¹ dy (b x y + c₁ x^n₁ + c₂ y^n₂)^(-1-ε)` with `n₁ ≤ n₂`, given `ln b`.
#[inline(always)]
fn light_corner<T: Number>(first: &Leg<T>, second: &Leg<T>, hard: Ball<T>) -> Laurent<T> {
    let (a, b) = (hard - first.ln, hard - second.ln);
    match (first.power, second.power) {
        // Both constants are the mass of the soft propagator, which counts once.
        (0, _) => finite((a * a).times(0.5) + Ball::zeta2(1.0)),
        (1, 1) => finite(a * b + Ball::zeta2(1.0)),
        (1, _) => finite((a * a).times(0.5) + a * b + Ball::zeta2(2.0)),
        _ => added(double_pole(1.0, hard), added(double_pole(-0.5, first.ln), double_pole(-0.5, second.ln))),
    }
}
