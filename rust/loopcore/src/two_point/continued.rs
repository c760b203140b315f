//! Bubbles at a complex `p²`, continued from `Re p² + i0` along a straight line.
//!
//! Only `ln q` knows the way. With `Y = m₀m₁ cosh θ` and `q = m₀m₁ e^θ`, the first sheet has
//! `|Im θ| ≤ π`, and the line leaves it where it crosses `cosh θ < -1`. A line that starts exactly
//! at the threshold stays on the first sheet.

use super::bubble::{self, Bubble};
use super::moments::{Moments, add_pole_moments};
use crate::error::Ball;
use crate::kinematics::{Edge, Logged, Rounded};
use crate::number::{Cx, Fork, Real};
use crate::table::Step;

/// The edge of a bubble whose invariant gains the imaginary part `im`. Its `p` stays the real part.
pub(crate) fn edge<T: Real>(Bubble { masses: [m0, m1], edge: real }: Bubble<T>, im: T) -> Edge<T> {
    let step = Cx::new(T::ZERO, im.times(-0.5));
    let (y, turn) = (real.y + step, |turns: f64| Cx::new(T::ZERO, T::pi().times(2.0 * turns)));
    let logarithm = |x: Cx<T>| {
        let mut ln = [x];
        T::ln_each(&mut ln);
        ln[0]
    };
    if m0.is_zero() || m1.is_zero() {
        let has_crossed = y.re.is_negative() && y.im.is_positive();
        let ln = logarithm(y.times(2.0)) - turn(f64::from(u8::from(has_crossed)));
        return Edge { p: real.p, y, s: y, q: Logged::new(y.times(2.0), ln, 1.0) };
    }
    let start = Ball::after(real.s, Ball::from(&real.q).error);
    let root = (start * start + Ball::exact(step) * Ball::rounded(real.y + y)).sqrt();
    let s = if (y * root.value.conj()).re.is_negative() { -root } else { root };
    // At a threshold the root is that of a rounding.
    let error = s.error.min((start * start).error.max(y.size().powi(2)).sqrt() / T::EPS.sqrt());
    let (q, masses) = (y + s.value, m0.value.sqrt() * m1.value.sqrt());

    // The line in the plane of cosh θ, up to a positive factor. It starts a little below `from`.
    let [from, to, down] = [real.y, y, -Cx::<T>::ONE.turned()].map(|y| y * masses.conj());
    let side = |x: T, otherwise: f64| if x.is_zero() { otherwise } else { x.lead().signum() };
    let first = side(from.im, side(down.im, 1.0));
    let last = side(to.im, first);
    let crossing = from.re + (to.re - from.re) * (from.im / (from.im - to.im));
    let is_beyond = if from.im.is_zero() && masses.is_real() {
        from.re.is_negative() && real.s.is_real() && !real.s.is_zero()
    } else {
        (crossing + masses.norm_sqr()).is_negative()
    };
    // The middle of the range that Im θ is in, in units of π.
    let middle = if first != last && is_beyond { 1.5 * first } else { 0.5 * last };
    let ln = logarithm(q);
    let angle = (ln - (m0.ln + m1.ln).times(0.5)).im.to_f64() / std::f64::consts::PI;
    let ln = ln + turn((0.5 * (middle - angle)).round());
    Edge { p: real.p, y, s: s.value, q: Logged::new(q, ln, 1.0 + error / q.size()) }
}

/// Like [`add_pole_moments`], on any sheet: each turn of the logarithm adds `2πi x₀ᵃ`.
fn add_continued_moments<T: Real>([alpha, beta]: [&Logged<T>; 2], weight: f64, moments: &mut [Ball<T>]) {
    let turns = ((beta.ln - alpha.ln).im.to_f64() / std::f64::consts::TAU).round();
    let root = Ball::from(alpha) * (Ball::from(alpha) - Ball::from(beta)).recip();
    // A zero that is close to the interval takes the logarithms as they are.
    if alpha.is_zero() || beta.is_zero() || turns == 0.0 || root.value.norm_sqr().to_f64() <= 1.0 {
        return add_pole_moments([alpha, beta], weight, moments, &Fork::default());
    }
    let mut term = Ball::rounded(Cx::new(T::ZERO, T::pi().times(2.0 * turns)));
    add_pole_moments(
        [alpha, &Logged { ln: beta.ln - term.value, ..*beta }],
        weight,
        moments,
        &Fork::default(),
    );
    for moment in moments {
        (*moment, term) = (*moment + term.times(weight), term * root);
    }
}

/// Fills the table of a bubble with such an edge.
pub(crate) fn fill<T: Real>(bubble: Bubble<T>, im: T, step: &mut Step<T>) {
    let rank = step.table.extent().full();
    let [a1, b1, a2, b2, c] = bubble.factors(&Fork::default());
    let end = Ball::ln_of(c) - Ball::ln_of(b1) - Ball::ln_of(b2);
    let mut moments = Moments::from_iter(std::iter::repeat_n(end, rank + 2));
    add_continued_moments([a1, b1], 1.0, &mut moments);
    add_continued_moments([a2, b2], 1.0, &mut moments);
    bubble::store_moments(&moments, rank, step);
    let f = bubble.f();
    let f = Rounded { value: Cx::new(f.value.re, f.value.im + im), error: f.error + im.size() };
    bubble::with_metric(bubble, f, rank, step);
}

/// `∫₀¹ dx xᵃ/F` for `a ≤ top`, by partial fractions.
pub(crate) fn inverse_moments<T: Real>(bubble: Bubble<T>, top: usize) -> Moments<T> {
    let [a1, b1, a2, b2, _] = bubble.factors(&Fork::default());
    let mut moments = Moments::from_iter(std::iter::repeat_n(Ball::ZERO, top + 1));
    add_continued_moments([a1, b1], 1.0, &mut moments);
    add_continued_moments([a2, b2], -1.0, &mut moments);
    let factor = Ball::inverse_root(bubble.edge);
    moments.iter().map(|&moment| moment * factor).collect()
}
