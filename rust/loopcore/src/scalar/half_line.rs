//! Integrals of logarithms against simple poles over `0 < y < ∞`.
//!
//! For `N(y) = c + Σ w ln(y + r)`, with `W = Σ w` and `𝓛` as in [`Dilog`],
//!
//! ```text
//! ∫ dy N(y) [1/(y + b₁) - 1/(y + b₂)] = Φ(b₁) - Φ(b₂),
//! Φ(b) = -c ln b - ½ W ln² b - Σ w 𝓛(ln r - ln b).
//! ```

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use crate::error::Ball;
use crate::fault::planted;
use crate::kinematics::Logged;
use crate::number::{Cx, Dilog, DilogSum, Fork, Lanes, Mask, MaskOf, Number, fast};

/// `N(y)`: a sum of logarithms of polynomials that stay in the lower half-plane.
pub(super) struct LogSum<'a, T: Number> {
    fork: &'a Fork,
    constant: Ball<T>,
    roots: ArrayVec<(Logged<T>, f64), 8>,
    /// The weight of `ln y`.
    at_zero: f64,
    /// `W`.
    degree: f64,
}

impl<'a, T: Number> LogSum<'a, T> {
    #[inline(always)]
    pub fn new(fork: &'a Fork) -> Self {
        Self { fork, constant: Ball::ZERO, roots: ArrayVec::new(), at_zero: 0.0, degree: 0.0 }
    }

    /// Adds `weight · ln x`.
    #[inline(always)]
    pub fn constant(&mut self, weight: f64, x: &Logged<T>) {
        self.constant.value += x.ln.times(weight);
        self.constant.error += x.relative_error * weight.abs();
    }

    /// Adds `weight · ln(y + b/a)`.
    #[inline(always)]
    fn root(&mut self, weight: f64, a: &Logged<T>, b: &Logged<T>) {
        fast!(T, {
            self.degree += weight;
            if self.fork.takes(b.is_zero()) {
                self.at_zero += weight;
            } else {
                self.roots.push((b.over(a), weight));
            }
        })
    }

    /// Adds `weight · ln(a y + b)`.
    #[inline(always)]
    pub fn linear(&mut self, weight: f64, a: &Logged<T>, b: &Logged<T>) {
        if self.fork.takes(a.is_zero()) {
            self.constant(weight, b);
        } else {
            self.constant(weight, a);
            self.root(weight, a, b);
        }
    }

    /// Adds `weight · ln((a y + q)(q y + c)/q)`: the polynomial of an edge with the masses `a` and `c`.
    #[inline(always)]
    pub fn quadratic(&mut self, weight: f64, a: &Logged<T>, q: &Logged<T>, c: &Logged<T>) {
        if self.fork.takes(a.is_zero()) {
            self.linear(weight, q, c);
        } else {
            self.linear(weight, a, q);
            self.root(weight, q, c);
        }
    }

    /// Puts a pole that lies on the path, as far as rounding can tell, on its side of it, given `1/b`.
    ///
    /// `N` is 0 there, and the side does not matter, or `±2πi`. In that case the `i0` of the four
    /// polynomials gives the denominator an imaginary part of the sign opposite to `N`'s.
    #[inline(always)]
    fn choose_side(&self, inverse: &mut Logged<T>, is_rising: MaskOf<T>) {
        let Cx { re, im } = inverse.value;
        let blur = (inverse.relative_error + 1.0) * (4.0 * T::EPS);
        let is_on_path = re.is_negative() & !(blur * inverse.value.size()).below(im.size());
        if !is_on_path.any() {
            return;
        }
        let (mut phase, mut undecided) = (self.constant.value.im.to_f64(), T::Lanes::ZEROS);
        for (r, weight) in &self.roots {
            // A polynomial whose zero is as close as that counts half: the others decide.
            let beyond = (r.value.re * re - T::ONE).to_f64();
            let is_close = !(blur + r.relative_error * (4.0 * T::EPS)).below(beyond.magnitude());
            let share =
                is_close.select(Lanes::of(0.5), beyond.is_positive().select(T::Lanes::ONES, Lanes::ZEROS));
            phase += r.ln.im.to_f64() * share * *weight;
            undecided += is_close.select(Lanes::ONES, Lanes::ZEROS);
        }
        let angle =
            inverse.ln.im.abs().flipped(phase.is_negative() ^ planted!(PoleSheet, is_rising, !is_rising));
        inverse.ln.im = is_on_path.select(angle, inverse.ln.im);
        inverse.relative_error =
            (is_on_path & undecided.is_above(3.0)).select(Lanes::of(f64::INFINITY), inverse.relative_error);
    }

    /// Whether `N` tends to zero, rather than to infinity or `±2πi`, at the end that is given.
    #[inline(always)]
    fn vanishes(&self, at_infinity: bool) -> MaskOf<T> {
        let mut limit = self.constant.value;
        for (r, weight) in if at_infinity { &[] } else { &self.roots[..] } {
            limit += r.ln.times(*weight);
        }
        let logarithms = if at_infinity { self.degree } else { self.at_zero };
        limit.size().is_below(1.0) & Mask::splat(logarithms == 0.0)
    }

    /// `∫ dy N(y) / (a y² + 2h y + c)`, where `N = ln(P₁P₂) - ln(P₃P₄)` and the denominator is
    /// `P₁P₂ - P₃P₄` up to a positive factor.
    #[inline(always)]
    pub fn over_quadratic(&self, a: Ball<T>, h: Ball<T>, c: Ball<T>) -> Ball<T> {
        fast!(T, {
            if (a.value.is_zero() | c.value.is_zero()).any()
                && self.fork.takes(
                    (a.value.is_zero() & !self.vanishes(true)) | (c.value.is_zero() & !self.vanishes(false)),
                )
            {
                return Ball::unknown();
            }
            let root = Ball::discriminant_root(a, h, c);
            let large = h + root;
            // The denominator is a (y + b₁)(y + b₂) with 1/b₁ = a/large and b₂ = c/large.
            let inverse = large.recip();
            let (far, near) = (a * inverse, c * inverse);
            let mut logs = [far.value, near.value];
            T::ln_each(&mut logs);
            let mut far = far.with_logarithm(logs[0]).or_infinitesimal();
            let mut near = Logged::ONE.over(&near.with_logarithm(logs[1]).or_infinitesimal());
            // The denominator has the slope 2 root at the near pole, and the opposite at the far one.
            self.choose_side(&mut near, !root.value.re.is_negative());
            self.choose_side(&mut far, root.value.re.is_negative());
            let mut sum = Terms::new();
            sum.pole(1.0, self, &near);
            sum.pole(-1.0, self, &far);
            sum.count_end_error(self, c, a, large);
            sum.total() * root.recip().times(0.5)
        })
    }
}

/// A sum of logarithms and dilogarithms.
pub(super) struct Terms<T: Number> {
    dilogs: DilogSum<T>,
    elementary: Cx<T>,
    variance: T::Lanes,
}

impl<T: Number> Terms<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { dilogs: DilogSum::new(), elementary: Cx::ZERO, variance: Lanes::ZEROS }
    }

    #[inline(always)]
    pub fn add(&mut self, x: Ball<T>) {
        self.elementary += x.value;
        self.variance += x.error * x.error;
    }

    #[inline(always)]
    pub fn add_where(&mut self, wanted: MaskOf<T>, x: Ball<T>) {
        self.elementary = wanted.select(self.elementary + x.value, self.elementary);
        self.variance += wanted.select(x.error * x.error, Lanes::ZEROS);
    }

    /// Adds `weight · 𝓛(ln t)`.
    #[inline(always)]
    pub fn dilog(&mut self, weight: f64, t: Logged<T>) {
        // Beyond this the terms `t ln t` are below a rounding.
        let (size, negligible) = (t.value.larger_part(), T::EPS / 1024.0);
        let (is_tiny, is_huge) = (size.is_below(negligible), (size * negligible).is_above(1.0));
        let is_elementary = is_tiny | is_huge | t.ln.is_zero();
        if is_elementary.any() {
            self.limit(weight, &t, is_tiny, is_huge);
        }
        let term =
            Dilog { t: t.value, z: t.ln, weight: Lanes::of(weight), relative_error: t.relative_error + 1.0 };
        self.dilogs.add(!is_elementary, &term);
    }

    /// The same for a `t` that `i0` keeps inside the unit circle, which settles the side of the cuts of `𝓛`.
    #[inline(always)]
    pub fn dilog_from_inside(&mut self, weight: f64, mut t: Logged<T>) {
        // Twice the margin within which the dilogarithm does not know the side.
        let margin = (t.relative_error + 2.0) * 2.0;
        let is_on_cut = t.ln.re.size().below(margin * T::EPS) & t.ln.im.size().is_above(TAU);
        if is_on_cut.any() {
            let step = T::widen(margin * (2.0 * T::EPS));
            let slope = t.ln.size() / (t.value - Cx::ONE).size();
            self.add_where(is_on_cut, Ball { value: Cx::ZERO, error: slope * margin * (2.0 * weight.abs()) });
            let (value, ln) = (t.value - t.value.scale(step), t.ln - Cx::real(step));
            t = is_on_cut.select(Logged { value, ln, ..t }, t);
        }
        self.dilog(weight, t);
    }

    /// The same where `t` is tiny, huge or 1.
    #[inline(always)]
    fn limit(&mut self, weight: f64, t: &Logged<T>, is_tiny: MaskOf<T>, is_huge: MaskOf<T>) {
        fast!(T, {
            let mut value = is_tiny.select(Ball::zeta2(weight), Ball::ln_of(t));
            if is_huge.any() {
                let ln = Ball::ln_of(t);
                value = is_huge.select(Ball::zeta2(-weight) + (ln * ln).times(-0.5 * weight), value);
            }
            self.add_where(is_tiny | is_huge | t.ln.is_zero(), value);
        });
    }

    /// Adds `weight · Φ(b)`, given `1/b`.
    #[inline(always)]
    pub fn pole(&mut self, weight: f64, log_sum: &LogSum<T>, inverse: &Logged<T>) {
        fast!(T, {
            let LogSum { constant, ref roots, at_zero, degree, .. } = *log_sum;
            let half = inverse.ln.times(0.5 * degree);
            let slope = (constant.value - half - half).larger_part() * inverse.relative_error;
            let inherited = slope + (constant.error + half.larger_part() * 0.5) * inverse.ln.larger_part();
            self.add(Ball::after((constant.value - half) * inverse.ln, inherited).times(weight));
            if at_zero != 0.0 {
                self.add(Ball::zeta2(-weight * at_zero));
            }
            for (root, multiplicity) in roots {
                self.dilog(-weight * multiplicity, root.mul(inverse));
            }
        })
    }

    /// A pole at `near/other` or `other/far` is taken to be at an end of the range if `near` or
    /// `far` is zero. If that zero comes from a cancellation, this counts how far off it may be.
    #[inline(always)]
    pub fn count_end_error(&mut self, log_sum: &LogSum<T>, near: Ball<T>, far: Ball<T>, other: Ball<T>) {
        for (end, is_near) in [(near, true), (far, false)] {
            if end.value.is_zero().any() {
                // The terms t ln t, at a t of the order of a rounding.
                let mut roots = T::Lanes::ZEROS;
                for (r, _) in &log_sum.roots {
                    roots += if is_near { T::Lanes::ONES / r.value.size() } else { r.value.size() };
                }
                let error = roots * end.error / other.value.size() * (0.25 * T::BITS as f64);
                self.variance += end.value.is_zero().select(error * error, Lanes::ZEROS);
            }
        }
    }

    /// Adds `weight · (Φ(1) - Φ(b/a))`, which is `weight · (b - a) ∫ dy N / ((y + 1)(a y + b))`.
    #[inline(always)]
    pub fn against_unit_pole(&mut self, weight: f64, log_sum: &LogSum<T>, a: &Logged<T>, b: &Logged<T>) {
        self.pole(weight, log_sum, &Logged::ONE);
        self.pole(-weight, log_sum, &a.or_infinitesimal().over(&b.or_infinitesimal()));
    }

    #[inline(always)]
    pub fn total(&self) -> Ball<T> {
        let (sum, variance) = self.dilogs.total();
        Ball::after(sum + self.elementary, (self.variance + variance).root())
    }
}
