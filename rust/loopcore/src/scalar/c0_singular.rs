//! Soft and collinear triangles in dimensional regularisation.

use super::face::ROTATIONS;
use super::half_line::{LogSum, Terms};
use super::{Polygon, added, double_pole, scaled};
use crate::error::{Ball, Laurent};
use crate::kinematics::Logged;
use crate::number::{Cx, Number, fast};

/// `None` if the triangle is finite.
#[inline(always)]
pub(super) fn singular<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Option<Laurent<T>> {
    if let Some(order) = collinear_order(lp, v) {
        return Some(collinear(lp, order));
    }
    Some(soft(lp, soft_order(lp, v)?))
}

/// The propagators with a collinear pair first.
#[inline(always)]
pub(super) fn collinear_order<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Option<[usize; 3]> {
    for [a, b, c] in ROTATIONS {
        if lp.is_collinear(v[a], v[b]) {
            return Some([v[a], v[b], v[c]]);
        }
    }
    None
}

/// The propagators with a soft one first.
#[inline(always)]
pub(super) fn soft_order<T: Number>(lp: &Polygon<T>, v: [usize; 3]) -> Option<[usize; 3]> {
    for [a, b, c] in ROTATIONS {
        if lp.is_soft(v[a], v[b], v[c]) {
            return Some([v[a], v[b], v[c]]);
        }
    }
    None
}

/// `C0 = (J(b) - J(a)) / (ε (b - a))` with `a = 2Y_ik`, `b = 2Y_jk`, `m² = m_k²`,
/// `J(a) = a^-ε (-1/ε + ε Li₂(1 - m²/a))` and `J(0) = -(m²)^-ε / (2ε)`.
fn collinear<T: Number>(lp: &Polygon<T>, [i, j, k]: [usize; 3]) -> Laurent<T> {
    fast!(T, {
        let gap = Ball::rounded(Cx::real(lp.edge(i, k).p - lp.edge(j, k).p));
        scaled(collinear_difference(lp, [i, j, k]), gap.recip())
    })
}

/// `(J(b) - J(a))/ε`.
pub(super) fn collinear_difference<T: Number>(lp: &Polygon<T>, [i, j, k]: [usize; 3]) -> Laurent<T> {
    fast!(T, {
        let mass = lp.mass(k);
        let mut sum = Terms::new();
        let mut series = [Ball::ZERO; 3];
        for (sign, edge) in [(-1.0, lp.edge(i, k)), (1.0, lp.edge(j, k))] {
            if !lp.vanishes(&edge.q) {
                series = added(series, double_pole(-sign, Ball::ln_of(&edge.q)));
                sum.dilog(sign, mass.over(&edge.q));
            } else if !lp.vanishes(mass) {
                series = added(series, double_pole(-0.5 * sign, Ball::ln_of(mass)));
            }
        }
        sum.add(series[0]);
        series[0] = sum.total();
        series
    })
}

/// `C0 = 1/(2ε) ∫ G^(-1-ε)`, where `G` is the polynomial of the two massive propagators.
pub(super) fn soft<T: Number>(lp: &Polygon<T>, [_, i, j]: [usize; 3]) -> Laurent<T> {
    fast!(T, {
        let (edge, first) = (lp.edge(i, j), lp.mass(i));
        if lp.takes(edge.p.is_zero() & edge.s.is_zero()) {
            // No recoil: G is the squared mass.
            return scaled(
                [-Ball::ln_of(first), Ball::ONE, Ball::ZERO],
                Ball::from(first).recip().times(0.5),
            );
        }
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.quadratic(-0.5, first, &edge.q, lp.mass(j));
        log_sum.linear(1.0, &Logged::ONE, &Logged::ONE);
        let [logarithms, plain] = over_edge(lp, i, j, &log_sum);
        [logarithms, plain.times(0.5), Ball::ZERO]
    })
}

/// `∫ dy N(y)/G(y)` and `∫ dy/G(y)` for the polynomial `G` of a massive edge, with `y = x_i/x_j`.
#[inline(always)]
pub(super) fn over_edge<T: Number>(lp: &Polygon<T>, i: usize, j: usize, log_sum: &LogSum<T>) -> [Ball<T>; 2] {
    let edge = lp.edge(i, j);
    let (near, far) = (edge.q.over(lp.mass(j)), lp.mass(i).over(&edge.q));
    let mut sum = Terms::new();
    sum.pole(1.0, log_sum, &near);
    sum.pole(-1.0, log_sum, &far);
    let factor = Ball::inverse_root(lp.edge(i, j));
    [sum.total() * factor, (Ball::ln_of(&near) - Ball::ln_of(&far)) * factor]
}
