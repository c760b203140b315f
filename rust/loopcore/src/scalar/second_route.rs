//! `C0` and `D0` for the rescue system `checked`: by other formulas than the ordinary ones, or else
//! with the propagators in both orders. `docs/scalars.md` derives them.

use std::array::from_fn;
use std::f64::consts::PI;

use super::c0_singular::{collinear_order, soft_order};
use super::d0_singular::{collinear_pair, soft_end, soft_line};
use super::half_line::{LogSum, Terms};
use super::{
    Polygon, SmallScales, added, box_integral, c0_small_masses, d0, double_pole, face, finite, regulated_box,
    relative_error, scaled, triangle,
};
use crate::error::{Ball, Laurent};
use crate::kinematics::{Logged, Loop, pairs};
use crate::number::{Cx, Fork, Real, fast};

/// A formula that has lost no more than this factor is taken as it is. The ordinary ones lose 10 to 100.
const BEARABLE_LOSS: f64 = 1e3;
/// With this relative error a formula still shows a wrong term or sheet in another.
const TELLING: f64 = 1e-4;

/// The second formula, checked against the ordinary one with the propagators in the opposite order. The two
/// change roles where the second loses digits and has a relative error above `enough`.
pub(crate) fn second_scalar_integral<T: Real>(lp: Loop<T>, enough: f64) -> Laurent<T> {
    if !has_sound_sheets(lp) {
        return finite(Ball::unknown());
    }
    let (n, small, fork) = (lp.n(), SmallScales::of(lp), Fork::default());
    let polygon = Polygon::new(n, |i| lp.mass(i), |i, j| lp.edge(i, j), small.as_ref(), &fork);
    let second = if n == 3 { second_triangle(&polygon) } else { second_box(&polygon) };
    let ordinary = |is_reversed: bool| {
        let turns = is_reversed != lp.is_reversed();
        let line = |i: usize| if turns { n - 1 - i } else { i };
        let turned = small.as_ref().filter(|_| turns).map(|small| small.reversed(n));
        let (mass, edge) = (|i| lp.mass(line(i)), |i, j| lp.edge(line(i), line(j)));
        let polygon = Polygon::new(n, mass, edge, turned.as_ref().or(small.as_ref()), &fork);
        if n == 3 { triangle(&polygon, [0, 1, 2]) } else { box_integral(&polygon) }
    };
    let witness = second.filter(|second| relative_error(second) * T::EPS < TELLING);
    let (first, second) = (ordinary(true), witness.unwrap_or_else(|| ordinary(false)));
    let (loss, least_loss) = (relative_error(&second), relative_error(&first));
    let is_good = witness.is_some() && loss < BEARABLE_LOSS.max(enough / T::EPS);
    if is_good || loss < least_loss || least_loss.is_nan() {
        confirmed(second, &first)
    } else {
        confirmed(first, &second)
    }
}

/// Both routes start from the logarithms of the edges, so these get a test of their own. Each factor of `F` runs
/// on a straight line from a mass to `q`, and so turns by less than `π`; a real `q` stands for `q - i0`.
fn has_sound_sheets<T: Real>(lp: Loop<T>) -> bool {
    // A sheet is wrong by 2π or not at all.
    const ROUNDING: f64 = 1e-9;
    pairs(lp.n()).all(|(i, j)| {
        let (q, masses) = (&lp.edge(i, j).q, [lp.mass(i), lp.mass(j)]);
        let angle = q.ln.im.to_f64();
        let turns_too_far =
            |mass: &Logged<T>| !mass.is_zero() && (angle - mass.ln.im.to_f64()).abs() > PI + ROUNDING;
        q.is_zero() || !(masses.into_iter().any(turns_too_far) || (q.value.is_real() && angle > ROUNDING))
    })
}

/// If the witness contradicts a result, their difference is its error.
fn confirmed<T: Real>(mut result: Laurent<T>, witness: &Laurent<T>) -> Laurent<T> {
    // Errors are estimates, and hardly ever too small by this factor.
    const SAFETY: f64 = 10.0;
    let errors: f64 = result.iter().chain(witness).map(|part| part.error).sum();
    for (part, other) in result.iter_mut().zip(witness) {
        let difference = (part.value - other.value).size() / T::EPS;
        if difference > SAFETY * errors {
            part.error = difference;
        }
    }
    result
}

fn second_triangle<T: Real>(lp: &Polygon<T>) -> Option<Laurent<T>> {
    let lines = [0, 1, 2];
    let massless = match (collinear_order(lp, lines), soft_order(lp, lines)) {
        (Some(order), _) => collinear_triangle(lp, order)?,
        (None, Some([_, i, j])) => soft_triangle(lp, i, j),
        // The integrals over the faces of a box, with `L = Σx`.
        (None, None) => return Some(finite(-face::integral(lp, lines, [&Logged::ONE; 3]))),
    };
    Some(if lp.has_small_masses() { c0_small_masses::regulated(lp, lines, massless) } else { massless })
}

/// `(b - a) C0 = K(a) - K(b)` with `K(x) = ½ (x²/m²)^-ε/ε² + Li₂(1 - x/m²)` and `K(0) = 0`. Without the
/// mass there is one formula only.
fn collinear_triangle<T: Real>(lp: &Polygon<T>, [i, j, k]: [usize; 3]) -> Option<Laurent<T>> {
    let mass = Some(lp.mass(k)).filter(|mass| !mass.is_zero())?;
    Some(fast!(T, {
        let (mut sum, mut series) = (Terms::new(), [Ball::ZERO; 3]);
        for (sign, x) in [(1.0, &lp.edge(i, k).q), (-1.0, &lp.edge(j, k).q)] {
            if !x.is_zero() {
                series =
                    added(series, double_pole(0.5 * sign, Ball::ln_of(x).times(2.0) - Ball::ln_of(mass)));
                sum.dilog(sign, x.over(mass));
            }
        }
        let gap = Ball::rounded(Cx::real(lp.edge(i, k).p - lp.edge(j, k).p));
        scaled(added(series, finite(sum.total())), gap.recip())
    }))
}

/// With `u = m_i²/q`, `v = m_j²/q` and `z = ½ ln uv`:
///
/// `2s C0 = z (ln m_i m_j - z/2 - 1/ε) + ⅛ ln²(u/v) + Li₂(1 - u) + Li₂(1 - v) - Li₂(1 - uv)`.
fn soft_triangle<T: Real>(lp: &Polygon<T>, i: usize, j: usize) -> Laurent<T> {
    fast!(T, {
        let (edge, first, second) = (lp.edge(i, j), Ball::ln_of(lp.mass(i)), Ball::ln_of(lp.mass(j)));
        let (u, v) = (lp.mass(i).over(&edge.q), lp.mass(j).over(&edge.q));
        let (z, ratio) = (Ball::ln_of(&u.mul(&v)).times(0.5), first - second);
        let mut sum = Terms::new();
        sum.add((z * (first + second - z)).times(0.5) + (ratio * ratio).times(0.125));
        sum.dilog(1.0, u);
        sum.dilog(1.0, v);
        sum.dilog(-1.0, u.mul(&v));
        scaled([sum.total(), -z, Ball::ZERO], Ball::inverse_root(edge))
    })
}

fn second_box<T: Real>(lp: &Polygon<T>) -> Option<Laurent<T>> {
    let massless = if let Some(order) = collinear_pair(lp) {
        collinear_box(lp, order)?
    } else if let Some(order) = soft_line(lp) {
        soft_box(lp, order)
    } else {
        // Four faces, for a null vector that no ordinary formula takes, or else for that of the general one.
        let first = finite(d0::general::<T, 2>(lp, by_tangent));
        let is_telling = relative_error(&first) * T::EPS < TELLING;
        return Some(if is_telling { first } else { finite(d0::general::<T, 1>(lp, by_tangent)) });
    };
    Some(if lp.has_small_masses() { regulated_box(lp, massless) } else { massless })
}

/// The integral over a face without use of its massless lines and null edges, unless that fails.
fn by_tangent<T: Real>(lp: &Polygon<T>, v: [usize; 3], l: [&Logged<T>; 3]) -> Ball<T> {
    let general = face::general(lp, v, l);
    // The faces may cancel by as much again.
    if general.error * T::EPS < TELLING * TELLING * general.value.size() {
        return general;
    }
    let special = face::integral(lp, v, l);
    if general.error < special.error || special.error.is_nan() { general } else { special }
}

/// In the notation of [`super::d0_singular`], with `t = A/B` and the constant `det = A'B - AB'`:
///
/// `D0 = -∫ dy (1/ε + ln H - ln A - ln B)/(A B) + [Li₂(1 - t) - Li₂(1 - 1/t)]/det`, from `y = 0` to `∞`.
fn collinear_box<T: Real>(lp: &Polygon<T>, [i, j, k, l]: [usize; 4]) -> Option<Laurent<T>> {
    let (k, l) = if lp.edge(i, k).q.is_zero() || lp.edge(j, l).q.is_zero() { (l, k) } else { (k, l) };
    let [ak, al, bk, bl] = [(i, k), (i, l), (j, k), (j, l)].map(|(a, b)| &lp.edge(a, b).q);
    if ak.is_zero() || bl.is_zero() {
        return None;
    }
    Some(fast!(T, {
        let det = Ball::from(ak) * Ball::from(bl) - Ball::from(al) * Ball::from(bk);
        if lp.is_collinear(k, l) {
            return scaled(with_two_collinear_pairs([ak, bl, al, bk], det), det.recip());
        }
        let (near, far) = (al.or_infinitesimal(), bk.or_infinitesimal());
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.quadratic(1.0, lp.mass(k), &lp.edge(k, l).q, lp.mass(l));
        log_sum.linear(-1.0, ak, &near);
        log_sum.linear(-1.0, &far, bl);
        let (mut sum, mut series) = (Terms::new(), [Ball::ZERO; 3]);
        for (sign, inverse, t) in [(1.0, far.over(bl), ak.over(&far)), (-1.0, ak.over(&near), near.over(bl))]
        {
            sum.pole(sign, &log_sum, &inverse);
            sum.dilog(sign, t);
            sum.dilog(-sign, Logged::ONE.over(&t));
            series[1] = series[1] + Ball::ln_of(&inverse).times(sign);
        }
        for (end, lines, slope) in [(al, [l, k], ak), (bk, [k, l], bl)] {
            if end.is_zero() {
                series = added(series, soft_end(lp, lines, slope, &mut sum));
            }
        }
        scaled(added(series, finite(sum.total())), det.recip())
    }))
}

/// `det · D0` for `H = 0`, with the channels `a`, `b` and the legs `c`, `d`. It is twice the sum of
/// `±(x^-ε/ε² - π²/6 + Li₂(1 - f x))`, where `f = (a + b - c - d)/det`; a light-like leg leaves only `Li₂(1)`.
#[inline(always)]
fn with_two_collinear_pairs<T: Real>(scales: [&Logged<T>; 4], det: Ball<T>) -> Laurent<T> {
    let [a, b, c, d] = from_fn(|k| Ball::from(scales[k]));
    let inverse = det * (a + b - c - d).recip();
    let mut ln = [inverse.value];
    T::ln_each(&mut ln);
    let (inverse, mut sum, mut series) = (inverse.with_logarithm(ln[0]), Terms::new(), [Ball::ZERO; 3]);
    for (weight, x) in [2.0, 2.0, -2.0, -2.0].into_iter().zip(scales) {
        if x.is_zero() {
            sum.add(Ball::zeta2(weight));
        } else {
            series = added(series, double_pole(weight, Ball::ln_of(x)));
            sum.add(Ball::zeta2(-weight));
            sum.dilog(weight, x.over(&inverse));
        }
    }
    added(series, finite(sum.total()))
}

/// `2Y_so D0 + C0` is the same under every regulator, where `C0` is the soft triangle. An infinitesimal
/// `2Y_si = 2Y_sj` is one, and makes the box the integral over one face.
fn soft_box<T: Real>(lp: &Polygon<T>, [s, i, j, o]: [usize; 4]) -> Laurent<T> {
    fast!(T, {
        let ([rest, pole, _], across) = (soft_triangle(lp, i, j), &lp.edge(s, o).q);
        let inverse = Ball::from(across).recip();
        if lp.is_soft(o, i, j) {
            return scaled([pole * Ball::ln_of(across), -pole, Ball::ZERO], inverse.times(2.0));
        }
        let regulated = face::general(lp, [i, j, o], [&Logged::ZERO, &Logged::ZERO, across]);
        [regulated + rest * inverse, -pole * inverse, Ball::ZERO]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::tests::draw;
    use crate::kinematics::{Graph, Input, Point};
    use crate::number::Number;
    use crate::scalar::scalar_integral;

    const PATTERNS: &str = "mmm ***, wmw ***, zzz ***, 0mm ***, 000 ***, mmw 0**, 0wm *0*, 00m 0**, 00m 0*s, 0mm s*s, \
        mmmm ******, wwmw ******, zzzz ******, 0mwm ******, 0m0w ******, mmmm 0000**, mmmm 0*0***, 0m0m ******, 0000 ******, \
        00mw 0*****, 00mm 0s*s**, 000m 00****, 0000 0*****, 0000 0*0***, 0000 0000**, 0mwm s**s**, 0m0m ssss**";

    #[test]
    fn each_kind_has_a_second_formula_that_agrees_with_the_first() {
        for pattern in PATTERNS.split(", ") {
            let (mut state, mut telling) = (1, 0);
            for _ in 0..200 {
                let (invariants, masses2) = draw(pattern, &mut state);
                let (graph, root) = Graph::single(masses2.len());
                let (mut input, mut point, fork) = (Input::default(), Point::<f64>::new(), Fork::default());
                input.load(&invariants, &masses2, &[]);
                point.load(graph, &input);
                point.prepare(graph.node(root));
                let lp = point.view(graph, graph.node(root));
                let polygon = Polygon::new(lp.n(), |i| lp.mass(i), |i, j| lp.edge(i, j), None, &fork);
                let second =
                    if lp.n() == 3 { second_triangle(&polygon) } else { second_box(&polygon) }.unwrap();
                if relative_error(&second) * f64::EPS < TELLING {
                    telling += 1;
                    for (first, second) in scalar_integral(lp).iter().zip(second) {
                        let allowed = 10.0 * (first.error + second.error) * f64::EPS;
                        assert!((first.value - second.value).size() <= allowed, "{invariants:?} {masses2:?}");
                    }
                }
            }
            assert!(telling >= 195, "{pattern}: {telling}");
        }
    }
}
