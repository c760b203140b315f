//! Soft and collinear boxes in dimensional regularisation.
//!
//! Of the sixteen that Ellis and Zanderighi list (arXiv:0712.1851), thirteen have a collinear pair
//! and share one formula. The other three are soft only.

use super::c0_singular::over_edge;
use super::d0_massless::massless;
use super::face::{ROTATIONS, without};
use super::half_line::{LogSum, Terms};
use super::{Polygon, added, double_pole, finite, scaled};
use crate::error::{Ball, Laurent};
use crate::fault::planted;
use crate::kinematics::Logged;
use crate::number::{Number, fast};

/// Each edge, followed by the opposite one.
const EDGES: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [1, 2, 3, 0], [2, 3, 0, 1], [3, 0, 1, 2], [0, 2, 1, 3], [1, 3, 0, 2]];

/// `None` if the box is finite.
#[inline(always)]
pub(super) fn singular<T: Number>(lp: &Polygon<T>) -> Option<Laurent<T>> {
    if let Some(order) = collinear_pair(lp) {
        return Some(collinear(lp, order));
    }
    Some(soft(lp, soft_line(lp)?))
}

/// The propagators with a collinear pair first.
#[inline(always)]
pub(super) fn collinear_pair<T: Number>(lp: &Polygon<T>) -> Option<[usize; 4]> {
    for order @ [i, j, ..] in EDGES {
        if lp.is_collinear(i, j) {
            return Some(order);
        }
    }
    None
}

/// A soft propagator, the two that make it so, and the one opposite.
#[inline(always)]
pub(super) fn soft_line<T: Number>(lp: &Polygon<T>) -> Option<[usize; 4]> {
    for s in 0..4 {
        if lp.vanishes(lp.mass(s))
            && let Some([i, j, o]) = on_shell_pair(lp, s)
        {
            return Some([s, i, j, o]);
        }
    }
    None
}

/// The propagators other than `s`, with two that make it soft first.
#[inline(always)]
fn on_shell_pair<T: Number>(lp: &Polygon<T>, s: usize) -> Option<[usize; 3]> {
    let v = without(s);
    for [a, b, c] in ROTATIONS {
        if lp.is_soft(s, v[a], v[b]) {
            return Some([v[a], v[b], v[c]]);
        }
    }
    None
}

/// `F = x_i A + x_j B + H`, where `A`, `B` and `H` depend on `y = x_k/x_l` only:
///
/// `D0 = -∫ dy [(1/ε + ln H - 2 ln B)/(A B) + 2 (ln A - ln B)/(A (A - B))]`.
///
/// Where `A` or `B` vanishes at an end of the range it is kept infinitesimal, and [`soft_end`] puts
/// that right.
fn collinear<T: Number>(lp: &Polygon<T>, [i, j, k, l]: [usize; 4]) -> Laurent<T> {
    fast!(T, {
        let (k, l) =
            if lp.takes(lp.edge(i, k).q.is_zero() | lp.edge(j, l).q.is_zero()) { (l, k) } else { (k, l) };
        let (ak, al, bk, bl) = (&lp.edge(i, k).q, &lp.edge(i, l).q, &lp.edge(j, k).q, &lp.edge(j, l).q);
        if lp.takes(ak.is_zero() | bl.is_zero()) {
            return finite(Ball::unknown());
        }
        if lp.takes(lp.mass(k).is_zero() & lp.mass(l).is_zero()) {
            return massless([bl, ak, al, bk, &lp.edge(k, l).q], lp.fork);
        }
        let det = Ball::from(ak) * Ball::from(bl) - Ball::from(al) * Ball::from(bk);
        let (near, far) = (al.or_infinitesimal(), bk.or_infinitesimal());
        let (first, second) = (ak.over(&near), far.over(bl));
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.linear(-2.0, &far, bl);
        log_sum.quadratic(1.0, lp.mass(k), &lp.edge(k, l).q, lp.mass(l));
        let mut sum = Terms::new();
        sum.pole(-1.0, &log_sum, &first);
        sum.pole(1.0, &log_sum, &second);
        sum.dilog(-2.0, far.over(ak));
        sum.dilog(planted!(CollinearFormula, -2.0, 2.0), bl.over(&near));
        let mut series = [Ball::ZERO, Ball::ln_of(&second) - Ball::ln_of(&first), Ball::ZERO];
        if lp.vanishes(al) {
            series = added(series, soft_end(lp, [l, k], ak, &mut sum));
        }
        if lp.vanishes(bk) {
            series = added(series, soft_end(lp, [k, l], bl, &mut sum));
        }
        sum.add(series[0]);
        series[0] = sum.total();
        scaled(series, det.recip())
    })
}

/// The exact integral over the end where `x_other → 0` and the linear form goes like `slope · y`,
/// minus what [`collinear`] took for it. It depends on the first term of `H` there.
#[inline(always)]
pub(super) fn soft_end<T: Number>(
    lp: &Polygon<T>,
    [end, other]: [usize; 2],
    slope: &Logged<T>,
    sum: &mut Terms<T>,
) -> Laurent<T> {
    let mixed = &lp.edge(end, other).q;
    let (series, constant) = if !lp.vanishes(lp.mass(end)) {
        (double_pole(0.5, -Ball::ln_of(lp.mass(end))), 1.0)
    } else if !lp.vanishes(mixed) {
        let ratio = mixed.over(slope);
        sum.dilog(-2.0, ratio);
        let ln = Ball::ln_of(&ratio);
        ([(ln * ln).times(-0.5), ln, Ball::ONE], -1.0)
    } else {
        let ln = Ball::ln_of(lp.mass(other)).times(0.5) - Ball::ln_of(slope);
        ([-(ln * ln), ln, Ball::ONE.times(1.5)], -4.0)
    };
    sum.add(Ball::zeta2(constant));
    series
}

/// Propagator `s` is soft between the massive `i` and `j`, and `o` lies opposite.
fn soft<T: Number>(lp: &Polygon<T>, [s, i, j, o]: [usize; 4]) -> Laurent<T> {
    fast!(T, {
        let across = &lp.edge(s, o).q;
        let (first, second, opposite) = (&lp.edge(o, i).q, &lp.edge(o, j).q, lp.mass(o));
        let series = if lp.vanishes(opposite) {
            // ∫ dy (-1/(2ε) + ln 2Y_so + ½ ln H - ln(2Y_oi y + 2Y_oj)) / H, or with two soft
            // propagators ∫ dy (-1/ε + ln 2Y_so) / H.
            let mut log_sum = LogSum::new(lp.fork);
            log_sum.constant(1.0, across);
            let twice = lp.is_soft(o, i, j);
            if !twice {
                log_sum.quadratic(0.5, lp.mass(i), &lp.edge(i, j).q, lp.mass(j));
                log_sum.linear(-1.0, first, second);
            }
            let [logarithms, plain] = over_edge(lp, i, j, &log_sum);
            [logarithms, plain.times(if twice { -1.0 } else { -0.5 }), Ball::ZERO]
        } else {
            // Beenakker and Denner's formula. Each edge has x = m m'/q; z is ln x of the edge ij.
            let (mi, mj, q) = (lp.mass(i), lp.mass(j), &lp.edge(i, j).q);
            let (near, far) = (mi.over(q), mj.over(q));
            let (square, cross, turn) =
                (near.mul(&far), first.mul(second).over(opposite), second.over(first));
            let mut sum = Terms::new();
            sum.dilog(-1.0, square);
            // The product of all three x. Below their thresholds it is a phase, which may exceed 2π.
            sum.dilog_from_inside(1.0, square.mul(q).over(&cross));
            sum.dilog(1.0, near.mul(&turn));
            sum.dilog(1.0, far.over(&turn));
            sum.dilog(1.0, cross.over(q));
            let half_opposite = Ball::ln_of(opposite).times(0.5);
            for (mass, edge) in [(mi, first), (mj, second)] {
                let ln = Ball::ln_of(mass).times(0.5) + half_opposite - Ball::ln_of(edge);
                sum.add(ln * ln);
            }
            let twice_z = Ball::ln_of(&square);
            sum.add(twice_z * (Ball::ln_of(across) - half_opposite));
            scaled([-sum.total(), twice_z.times(0.5), Ball::ZERO], Ball::inverse_root(lp.edge(i, j)))
        };
        scaled(series, Ball::from(across).recip())
    })
}
