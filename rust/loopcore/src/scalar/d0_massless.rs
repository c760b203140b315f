//! The five divergent boxes with no mass at all, which are most of QCD.
//!
//! They are the collinear box of [`super::d0_singular`] with its sums carried out in real numbers.
//! Below, `P(x) = x^-ε/ε²` and `P(0) = 0`; `a`, `b` are the two channels and `c`, `d`, `h` the
//! legs, each as `-p² - i0`. The formulas omit a factor `1 - π²ε²/6`.

use crate::error::{Ball, Laurent};
use crate::kinematics::Logged;
use crate::number::{Cx, Dilog, DilogSum, Fork, Lanes, Mask, Number, fast};

/// The terms of `(ab - cd) D0`.
struct Bracket<'a, T: Number> {
    fork: &'a Fork,
    series: [Cx<T>; 3],
    /// The sums of the moduli of the terms of the finite part and the single pole.
    sizes: [T::Lanes; 2],
    dilogs: DilogSum<T>,
    /// The multiple of `π²/6`.
    zeta2: f64,
}

impl<T: Number> Bracket<'_, T> {
    /// Adds `weight · P(x)`, given `ln x` and the size of the logarithms that it is made of.
    #[inline(always)]
    fn power(&mut self, weight: f64, ln: Cx<T>, size: T::Lanes) {
        let term = ln.times(weight);
        self.series[0] += (term * ln).times(0.5);
        self.series[1] -= term;
        self.series[2].re = self.series[2].re + T::from_f64(weight);
        self.sizes[0] += term.larger_part() * size;
        self.sizes[1] += size * weight.abs();
        self.zeta2 -= weight;
    }

    /// Adds `weight · Li₂(1 - x/y)`, continued with `ln = ln x - ln y`.
    #[inline(always)]
    fn dilog(&mut self, weight: f64, x: T, y: T, ln: Cx<T>, relative_error: T::Lanes) {
        if self.fork.takes(x.is_zero()) {
            self.zeta2 += weight;
        } else {
            self.dilogs.add(
                Mask::splat(true),
                &Dilog { t: Cx::real(x / y), z: ln, weight: Lanes::of(weight), relative_error },
            );
        }
    }

    #[inline(always)]
    fn ratio(&mut self, weight: f64, x: &Logged<T>, y: &Logged<T>) {
        self.dilog(weight, x.value.re, y.value.re, x.ln - y.ln, x.relative_error + y.relative_error);
    }
}

/// A box without masses straight from its invariants, unless no leg is light-like or it diverges like a power.
#[inline(always)]
pub(crate) fn massless_box<T: Number>(masses: &[Cx<T>], p: &[T], fork: &Fork) -> Option<Laurent<T>> {
    // For each light-like invariant, the places of a, b, c, d and h.
    const ROLES: [[usize; 5]; 6] = [
        [4, 5, 1, 3, 2],
        [5, 4, 2, 0, 3],
        [4, 5, 3, 1, 0],
        [5, 4, 0, 2, 1],
        [0, 2, 1, 3, 5],
        [1, 3, 2, 0, 4],
    ];
    let &[a, b, c, d] = masses else { return None };
    if !fork.takes(a.is_zero() & b.is_zero() & c.is_zero() & d.is_zero()) {
        return None;
    }
    let mut light_like = 0;
    while !fork.takes(p.get(light_like)?.is_zero()) {
        light_like += 1;
    }
    let mut roles = ROLES[light_like];
    if fork.takes(p[roles[0]].is_zero() | p[roles[1]].is_zero()) {
        roles = [roles[2], roles[3], roles[0], roles[1], roles[4]];
    }
    let mut logs = [Cx::ZERO; 5];
    for k in 0..5 {
        logs[k] = Cx::real(-p[roles[k]]);
    }
    if fork.takes(logs[0].re.is_zero() | logs[1].re.is_zero()) {
        return None;
    }
    // Four logarithms of one point fit a narrower vector, which is quicker.
    let count = if logs[4].re.is_zero().all() { 4 } else { 5 };
    T::ln_each(&mut logs[..count]);
    let mut scales = [Logged::ZERO; 5];
    for k in 0..5 {
        scales[k] = Logged::exact(Cx::real(-p[roles[k]]), logs[k]);
    }
    Some(massless(scales.each_ref(), fork))
}

/// The leg opposite to `h` is light-like; with it, `c` makes up the channel `a`, and `d` makes up `b`.
///
/// ```text
/// (ab - cd) D0 = 2 [P(a) + P(b) - P(c) - P(d) - P(h)] + P(ch/b) + P(dh/a) - ln²(a/b)
///              + 2 [Li₂(1 - cd/ab) - Li₂(1 - c/a) - Li₂(1 - d/b)] + rest
/// ```
///
/// The rest is `-2 Li₂(1 - c/b) - 2 Li₂(1 - d/a)` if `h = 0`; otherwise `-2 Li₂(1 - h/b)` if `c = 0`,
/// and `-2 Li₂(1 - h/a)` if `d = 0`.
#[inline(always)]
pub(super) fn massless<T: Number>([a, b, c, d, h]: [&Logged<T>; 5], fork: &Fork) -> Laurent<T> {
    fast!(T, {
        // With one massive leg, let it be one of the opposite pair.
        let (c, h) = if fork.takes(c.is_zero() & d.is_zero()) { (h, c) } else { (c, h) };
        let mut sum = Bracket {
            fork,
            series: [Cx::ZERO; 3],
            sizes: [Lanes::ZEROS; 2],
            dilogs: DilogSum::new(),
            zeta2: 0.0,
        };
        for (weight, x) in [(2.0, a), (2.0, b), (-2.0, c), (-2.0, d), (-2.0, h)] {
            if !fork.takes(x.is_zero()) {
                sum.power(weight, x.ln, x.ln.larger_part() + 1.0);
            }
        }
        let (channels, legs) = (a.value.re * b.value.re, c.value.re * d.value.re);
        let inverse = T::ONE / (channels - legs);
        sum.dilog(
            2.0,
            legs,
            channels,
            c.ln + d.ln - a.ln - b.ln,
            a.relative_error + b.relative_error + c.relative_error + d.relative_error,
        );
        for (leg, own, other) in [(c, a, b), (d, b, a)] {
            sum.ratio(-2.0, leg, own);
            if fork.takes(h.is_zero()) {
                sum.ratio(-2.0, leg, other);
            } else if fork.takes(leg.is_zero()) {
                sum.ratio(-2.0, h, other);
            } else {
                sum.power(
                    1.0,
                    leg.ln + h.ln - other.ln,
                    leg.ln.larger_part() + h.ln.larger_part() + other.ln.larger_part() + 1.0,
                );
            }
        }
        let (dilogs, variance) = sum.dilogs.total();
        let ln = a.ln - b.ln;
        let rest = Ball::zeta2(sum.zeta2).value + dilogs - ln.square();
        let terms = sum.sizes[0] + ln.size() * (a.ln.size() + b.ln.size() + 1.0) * 2.0 + sum.zeta2.abs();

        // The factors are those of `Ball`: a product rounds by 0.3 units, and a term of a long sum by less.
        let relative_error = (channels.size() + legs.size()) * inverse.size() * 0.3;
        let errors = [variance.root() + terms * 0.2, sum.sizes[1] * 0.2, Lanes::ZEROS];
        sum.series[0] += rest;
        let mut series = [Ball::ZERO; 3];
        for k in 0..3 {
            let value = sum.series[k];
            series[k] = Ball::after(
                value.scale(inverse),
                (errors[k] + value.size() * relative_error) * inverse.size(),
            );
        }
        series
    })
}
