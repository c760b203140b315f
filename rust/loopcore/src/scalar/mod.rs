//! The scalar integrals `C0` and `D0`, for `μ = 1`.
//!
//! They are projective integrals of `1/F` and `1/F²`. Along a null vector of `Y` the polynomial `F`
//! is linear; two such integrations leave logarithms over a quadratic on a half-line.

mod c0;
mod c0_singular;
mod c0_small_masses;
mod corners;
mod d0;
mod d0_massless;
mod d0_singular;
mod face;
mod half_line;
mod pattern;
mod polygon;
mod second_route;
mod soft_edge;

pub(crate) use corners::Corners;
pub(crate) use d0_massless::massless_box;
pub(crate) use pattern::{EdgeKind, Pattern};
pub(crate) use polygon::{ENDS, edge_between};
use polygon::{Polygon, SmallScales};
pub(crate) use second_route::second_scalar_integral;
pub(crate) use soft_edge::soft_triangle;

use crate::error::{Ball, Laurent};
use crate::kinematics::{Loop, Scales, pair};
use crate::number::{Cx, Fork, Number, Real, fast};

#[inline(always)]
fn finite<T: Number>(value: Ball<T>) -> Laurent<T> {
    [value, Ball::ZERO, Ball::ZERO]
}

#[inline(always)]
fn scaled<T: Number>(series: Laurent<T>, factor: Ball<T>) -> Laurent<T> {
    [series[0] * factor, series[1] * factor, series[2] * factor]
}

#[inline(always)]
fn added<T: Number>(a: Laurent<T>, b: Laurent<T>) -> Laurent<T> {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// `weight · x^-ε / ε²` from `ln x`.
#[inline(always)]
fn double_pole<T: Number>(weight: f64, ln: Ball<T>) -> Laurent<T> {
    [(ln * ln).times(0.5 * weight), ln.times(-weight), Ball::ONE.times(weight)]
}

/// `C0` or `D0` of a loop whose edges are known. Where a formula degenerates, the error is infinite
/// or the value NaN.
#[inline(always)]
pub(crate) fn scalar_integral<T: Real>(lp: Loop<T>) -> Laurent<T> {
    let (small, fork) = (SmallScales::of(lp), Fork::default());
    let polygon = Polygon::new(lp.n(), |i| lp.mass(i), |i, j| lp.edge(i, j), small.as_ref(), &fork);
    if lp.n() == 3 { triangle(&polygon, [0, 1, 2]) } else { box_integral(&polygon) }
}

/// The same from the masses and invariants of `N` propagators with `E` edges.
#[inline(always)]
pub(crate) fn from_scales<T: Number, const N: usize, const E: usize>(
    lp: impl Scales<T>,
    fork: &Fork,
) -> Laurent<T> {
    let (mut masses, mut invariants) = ([Cx::ZERO; N], [T::ZERO; E]);
    for i in 0..N {
        masses[i] = lp.mass2(i);
    }
    for k in 0..E {
        invariants[k] = lp.invariant(pair(N, k).0, pair(N, k).1);
    }
    if !lp.has_small_masses()
        && let Some(series) = massless_box(&masses, &invariants, fork)
    {
        return series;
    }
    Corners::new().fill(&masses, &invariants).scalar(&[0, 1, 2, 3][..N], SmallScales::of(lp).as_ref(), fork)
}

fn triangle<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Laurent<T> {
    fast!(
        T,
        match c0_singular::singular(lp, v) {
            None => finite(c0::regular(lp, v)),
            Some(massless) if lp.has_small_masses() => c0_small_masses::regulated(lp, v, massless),
            Some(series) => series,
        }
    )
}

fn box_integral<T: Number>(lp: &Polygon<T>) -> Laurent<T> {
    fast!(
        T,
        match d0_singular::singular(lp) {
            None => finite(d0::regular(lp)),
            Some(massless) if lp.has_small_masses() => regulated_box(lp, massless),
            Some(series) => series,
        }
    )
}

/// `D0 - Σ w_i C0⁽ⁱ⁾` with `w = -½ Y⁻¹ (1, 1, 1, 1)` is the same under every regulator.
fn regulated_box<T: Number>(lp: &Polygon<T>, massless: Laurent<T>) -> Laurent<T> {
    fast!(T, {
        let cofactors = d0::Cofactors::of::<1>(lp);
        let (mut sum, factor) = (massless, cofactors.det.recip().times(-0.5));
        for i in 0..4 {
            let vertices = face::without(i);
            if let Some(before) = c0_singular::singular(lp, vertices) {
                let after = c0_small_masses::regulated(lp, vertices, before);
                let change = added(after, [-before[0], -before[1], -before[2]]);
                sum = added(sum, scaled(change, cofactors.rows[i] * factor));
            }
        }
        sum
    })
}

/// That of a whole scalar integral, in units of [`Number::EPS`].
#[inline(always)]
pub(crate) fn relative_error<T: Real>([a, b, c]: &Laurent<T>) -> f64 {
    (a.error + b.error + c.error) / (a.value.size() + b.value.size() + c.value.size())
}

/// The order of the pole of a scalar integral.
#[inline(always)]
pub(crate) fn pole_order<T: Real>(scalar: &Laurent<T>) -> usize {
    if scalar[2].value.is_zero() { usize::from(!scalar[1].value.is_zero()) } else { 2 }
}
