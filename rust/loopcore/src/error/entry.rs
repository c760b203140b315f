//! Coefficients that carry their own error estimate.
//!
//! Every reduction is linear in its input. So each value travels with two samples of the error it
//! could have: complex numbers of the size of each rounding and of pseudo-random phase, which go
//! through the same arithmetic. They grow where the true error grows, and cancel where it cancels.

use std::ops::{Add, Neg, Sub};

use super::{Ball, Laurent};
use crate::kinematics::{Rounded, divisor_error};
use crate::number::{Cx, Lanes, Mask, Number, Real, fast, inline_up_to};

/// Two complex samples of the error, in multiples of [`unit`].
pub(crate) type Samples<L> = [L; 4];

/// One rounding, except in the widest precision, whose errors span more than the range of a double
/// on either side of that.
#[inline(always)]
pub(super) fn unit<T: Number>() -> f64 {
    T::EPS.max(1e-150)
}

/// The error of a sum over the sum of the moduli of its terms, roundings of the factors included.
const ROUNDING: f64 = 0.5;

/// Pairs of unit complex numbers `±(1 - t², 2t)/(1 + t²)`, with `t` from Knuth's MMIX generator.
pub(crate) static PHASES: [Samples<f64>; 256] = {
    let (mut phases, mut state, mut i) = ([[0.0; 4]; 256], 1u64, 0);
    while i < 512 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let t = (state >> 32) as i32 as f64 / i32::MAX as f64;
        let norm = if state >> 31 & 1 == 0 { 1.0 } else { -1.0 } / (1.0 + t * t);
        phases[i / 2][i % 2 * 2] = (1.0 - t * t) * norm;
        phases[i / 2][i % 2 * 2 + 1] = 2.0 * t * norm;
        i += 1;
    }
    phases
};

/// Errors with different `salt` are independent. The second sample has another period than the first: two
/// tables may lie a multiple of 256 entries apart, and their errors must not cancel in a difference.
#[inline(always)]
fn phases<L: Lanes>(salt: usize) -> Samples<L> {
    let ([a, b, ..], [.., c, d]) = (PHASES[salt % 256], PHASES[(salt + salt / 256) % 256]);
    [L::of(a), L::of(b), L::of(c), L::of(d)]
}

/// Salts for the stages of a formula, each of which counts on from its own.
#[inline(always)]
pub(crate) fn salts<const STAGES: usize>(first: usize) -> [usize; STAGES] {
    // A prime, so that no stride of a table brings two stages together.
    std::array::from_fn(|stage| first + 43 * stage)
}

/// `samples + factor · other`.
#[inline(always)]
fn mix<L: Lanes>([a, b, c, d]: Samples<L>, factor: L, other: Samples<L>) -> Samples<L> {
    [factor.fma(other[0], a), factor.fma(other[1], b), factor.fma(other[2], c), factor.fma(other[3], d)]
}

#[inline(always)]
fn stretch<L: Lanes>([a, b, c, d]: Samples<L>, factor: L) -> Samples<L> {
    [a * factor, b * factor, c * factor, d * factor]
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Entry<T: Number> {
    pub samples: Samples<T::Lanes>,
    pub value: Cx<T>,
}

impl<T: Real> Entry<T> {
    pub const UNKNOWN: Self = Self { samples: [f64::NAN; 4], value: Cx::ZERO };

    /// Rounds an entry of the next precision.
    #[inline(always)]
    pub fn from_next(wide: &Entry<T::Next>, salt: usize) -> Self {
        Self::rounding(wide, Cx::new(T::from_next(wide.value.re), T::from_next(wide.value.im)), salt)
    }
}

impl<T: Number> Entry<T> {
    pub const ZERO: Self = Self::exact(Cx::ZERO);

    #[inline(always)]
    pub const fn exact(value: Cx<T>) -> Self {
        Self { samples: [Lanes::ZEROS; 4], value }
    }

    /// Entries with different `salt` get independent errors.
    #[inline(always)]
    pub fn from_ball(ball: Ball<T>, salt: usize) -> Self {
        Self { samples: stretch(phases(salt), ball.error * (T::EPS / unit::<T>())), value: ball.value }
    }

    /// The entry whose `value` is that of a wider one, rounded.
    #[inline(always)]
    pub fn rounding<S: Number<Lanes = T::Lanes>>(wide: &Entry<S>, value: Cx<T>, salt: usize) -> Self {
        let samples = stretch(wide.samples, Lanes::of(unit::<S>() / unit::<T>()));
        Self { samples, value }.with_rounding(value.size(), salt)
    }

    /// Unlike `fill`, this compiles to plain stores.
    #[inline(always)]
    pub fn clear(entries: &mut [Self]) {
        for entry in entries {
            (entry.samples, entry.value) = ([Lanes::ZEROS; 4], Cx::ZERO);
        }
    }

    #[inline(always)]
    pub fn value(&self) -> Cx<T> {
        self.value
    }

    /// What is stored of a result. A pole drops its error, which saves computing it: the poles go
    /// through the same equations as the finite part, whose error has taken in theirs at the start.
    #[inline(always)]
    pub fn stored(self, is_finite: bool) -> Self {
        if is_finite { self } else { Self::exact(self.value) }
    }

    /// Stores a result. In several lanes, the error of a pole is left as it is, and never read.
    #[inline(always)]
    pub fn set(&mut self, result: Self, is_finite: bool) {
        match is_finite || T::Lanes::COUNT == 1 {
            true => *self = result.stored(is_finite),
            false => self.value = result.value,
        }
    }

    /// With the error of a pole added.
    #[inline(always)]
    pub fn with_samples_of(self, pole: &Self) -> Self {
        Self { value: self.value, ..self + *pole }
    }

    /// The finite part or a pole of a scalar integral.
    #[inline(always)]
    pub fn from_scalar(scalar: &Laurent<T>, part: usize, salt: usize) -> Self {
        let error = scalar[0].error + scalar[1].error + scalar[2].error;
        Self::from_ball(Ball { value: scalar[part].value, error }, salt).stored(part == 0)
    }

    /// With an independent absolute error added.
    #[inline(always)]
    pub fn blurred(self, error: T::Lanes, salt: usize) -> Self {
        Self { samples: mix(self.samples, error * (1.0 / unit::<T>()), phases(salt)), ..self }
    }

    /// With the error that comes from momenta which miss the invariants by a relative amount, once for each of
    /// its indices. It is the entry at `place` of its table.
    #[inline(always)]
    pub fn with_mismatch(self, mismatch: T::Lanes, indices: usize, place: usize) -> Self {
        self.blurred(mismatch * indices as f64 * self.value.size(), 3 * place)
    }

    /// A finite part at `place`, which takes over the sum of the absolute errors of its poles.
    #[inline(always)]
    pub fn with_pole_errors(self, errors: T::Lanes, place: usize) -> Self {
        self.blurred(errors * 0.5, 3 * place + 1)
    }

    /// With the rounding of terms whose moduli add up to `terms`.
    #[inline(always)]
    fn with_rounding(self, terms: T::Lanes, salt: usize) -> Self {
        Self { samples: mix(self.samples, terms * (ROUNDING * T::EPS / unit::<T>()), phases(salt)), ..self }
    }

    /// The product with a small integer. Like `+` and `-` it adds no error: the result goes into a
    /// [`Sum`], which counts its rounding.
    #[inline(always)]
    pub fn times(self, x: f64) -> Self {
        Self { samples: stretch(self.samples, Lanes::of(x)), value: self.value.by(Lanes::of(x)) }
    }

    /// `self` plus such a product.
    #[inline(always)]
    pub fn plus_times(self, x: f64, other: &Self) -> Self {
        let Self { samples, value } = self.plus_multiple(T::from_f64(x), other);
        Self { samples, value: value.normalised() }
    }

    #[inline(always)]
    pub fn scale(self, x: T) -> Self {
        Self { samples: stretch(self.samples, x.to_f64()), value: self.value.scale(x) }
    }

    /// `self + factor · other`, not normalised. Its rounding is not counted.
    #[inline(always)]
    pub fn plus_multiple(self, factor: T, other: &Self) -> Self {
        inline_up_to!(128, T, {
            Self {
                samples: mix(self.samples, factor.to_f64(), other.samples),
                value: self.value.accumulate(factor, other.value),
            }
        })
    }

    /// With each sample multiplied by a complex number: the same error, with another phase.
    #[inline(always)]
    pub fn rephased(self, [a, b, c, d]: Samples<T::Lanes>) -> Self {
        let n = self.samples;
        let samples = [
            n[0].fma(a, -(n[1] * b)),
            n[0].fma(b, n[1] * a),
            n[2].fma(c, -(n[3] * d)),
            n[2].fma(d, n[3] * c),
        ];
        Self { samples, ..self }
    }

    /// The product with `i`.
    #[inline(always)]
    pub fn turned(&self) -> Self {
        let n = self.samples;
        Self { samples: [-n[1], n[0], -n[3], n[2]], value: self.value.turned() }
    }
}

impl<T: Number> Add for Entry<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (a, b) = (self.samples, other.samples);
        Self {
            samples: [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]],
            value: self.value.plus(other.value),
        }
    }
}

impl<T: Number> Sub for Entry<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Number> Neg for Entry<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        let n = self.samples;
        Self { samples: [-n[0], -n[1], -n[2], -n[3]], value: -self.value }
    }
}

/// A linear combination of entries in the making.
#[derive(Clone, Copy)]
pub(crate) struct Sum<T: Number> {
    samples: Samples<T::Lanes>,
    value: Cx<T>,
    /// The sum of the moduli of the terms.
    terms: T::Lanes,
}

impl<T: Number> Sum<T> {
    pub const ZERO: Self = Self { samples: [Lanes::ZEROS; 4], value: Cx::ZERO, terms: Lanes::ZEROS };

    #[inline(always)]
    pub fn of(entry: &Entry<T>) -> Self {
        Self { samples: entry.samples, value: entry.value, terms: entry.value.larger_part() }
    }

    /// Adds a term without counting its rounding, for sums whose terms have larger errors anyway.
    #[inline(always)]
    pub fn add_plain(&mut self, factor: T, entry: &Entry<T>) {
        Entry { samples: self.samples, value: self.value } =
            Entry { samples: self.samples, value: self.value }.plus_multiple(factor, entry);
    }

    #[inline(always)]
    pub fn add_real(&mut self, factor: &Rounded<T>, entry: &Entry<T>) {
        self.add_plain(factor.value, entry);
        self.terms = entry.value.larger_part().fma(factor.error, self.terms);
    }

    /// Adds the sum, times a factor, to an entry.
    #[inline(always)]
    pub fn add_to(self, entry: &mut Entry<T>, factor: T, is_finite: bool, salt: usize) {
        let mut total = Self::of(entry);
        total.add_plain(factor, &self.finish(salt));
        entry.set(total.plain(), is_finite);
    }

    #[inline(always)]
    pub fn add_entry(&mut self, entry: &Entry<T>) {
        let Entry { samples, value } = Entry { samples: self.samples, value: self.value } + *entry;
        *self = Self { samples, value, terms: self.terms + entry.value.larger_part() };
    }

    /// Adds a multiple by a small integer.
    #[inline(always)]
    pub fn add_times(&mut self, factor: f64, entry: &Entry<T>) {
        self.add_real(&Rounded { value: T::from_f64(factor), error: Lanes::of(factor.abs()) }, entry);
    }

    #[inline(always)]
    pub fn add(&mut self, factor: &Rounded<Cx<T>>, entry: &Entry<T>) {
        // In double precision the products cost less than the branch.
        self.add_maybe_real(factor, T::BITS > 64 && factor.value.is_real().all(), entry);
    }

    /// For loops whose factors are known to be all real, or not.
    #[inline(always)]
    pub fn add_maybe_real(&mut self, factor: &Rounded<Cx<T>>, is_real: bool, entry: &Entry<T>) {
        self.add_real(&Rounded { value: factor.value.re, error: factor.error }, entry);
        if !is_real {
            self.add_plain(factor.value.im, &entry.turned());
        }
    }

    /// The sum of [`Self::add_plain`] terms.
    #[inline(always)]
    pub fn plain(self) -> Entry<T> {
        Entry { samples: self.samples, value: self.value.normalised() }
    }

    #[inline(always)]
    pub fn finish(self, salt: usize) -> Entry<T> {
        self.plain().with_rounding(self.terms, salt)
    }

    /// The sum times a number that is known to full precision.
    #[inline(always)]
    pub fn scaled(self, factor: T, salt: usize) -> Entry<T> {
        self.finish(salt).scale(factor)
    }
}

impl<T: Real> Sum<T> {
    /// The sum over a determinant.
    #[inline(always)]
    pub fn divided(mut self, divisor: &Divisor<T>, salt: usize) -> Entry<T> {
        inline_up_to!(128, T, {
            self.terms += self.value.normalised().size() * divisor.relative_error;
            let (sum, mut quotient) = (self.finish(salt), Self::ZERO);
            quotient.add(&Rounded { value: divisor.inverse, error: 0.0 }, &sum);
            quotient.plain()
        })
    }
}

/// The reciprocal of a determinant, with the determinant's relative error.
#[derive(Clone, Copy)]
pub(crate) struct Divisor<T> {
    inverse: Cx<T>,
    relative_error: f64,
}

impl<T: Real> Divisor<T> {
    pub fn new(det: Rounded<Cx<T>>) -> Self {
        fast!(
            T,
            Self {
                inverse: det.value.recip(),
                relative_error: 1.0 + divisor_error::<T>(det.error / det.value.size())
            }
        )
    }

    /// The reciprocal times a factor.
    #[inline(always)]
    pub fn scale(&self, factor: T) -> Self {
        Self { inverse: self.inverse.scale(factor), ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_errors_in_tables_that_are_256_entries_apart_do_not_cancel() {
        let entry = |salt| Entry::<f64>::from_ball(Ball { value: Cx::ONE, error: 1.0 }, salt);
        for apart in (256..=4096).step_by(256) {
            let left: f64 = (0..256).map(|i| (entry(i) - entry(i + apart)).absolute_error()).sum();
            assert!(left > 256.0 * f64::EPS, "{apart}");
        }
    }
}
