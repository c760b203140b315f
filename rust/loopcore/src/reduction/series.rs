//! Laurent series in `ε`, from `1/ε²` to `ε`, whose coefficients carry their errors.

use crate::error::{Ball, Entry, Sum};
use crate::kinematics::Rounded;
use crate::number::{Cx, Mask, Number};

const ORDERS: usize = 4;
/// The place of the finite part.
const FINITE: usize = 2;

/// Gives the term at place `k` an error that is independent of those of the others.
#[inline(always)]
fn salt_of(k: usize, salt: usize) -> usize {
    salt + 61 * k
}

#[derive(Clone, Copy)]
pub(crate) struct Series<T: Number> {
    terms: [Entry<T>; ORDERS],
    /// The terms before this one are zero.
    lowest: usize,
    /// The terms from this one on are not known.
    end: usize,
}

impl<T: Number> Series<T> {
    pub const ZERO: Self = Self { terms: [Entry::ZERO; ORDERS], lowest: ORDERS, end: ORDERS };

    /// From the terms that are known, the first of which multiplies `ε^order`.
    pub fn new(order: isize, known: &[Entry<T>]) -> Self {
        let lowest = FINITE.wrapping_add_signed(order);
        let mut series = Self { lowest, end: lowest + known.len(), ..Self::ZERO };
        series.terms[lowest..series.end].copy_from_slice(known);
        series
    }

    /// The same from terms with independent errors.
    #[inline(always)]
    pub fn from_balls(order: isize, known: &[Ball<T>], salt: usize) -> Self {
        let lowest = FINITE.wrapping_add_signed(order);
        let mut series = Self { lowest, end: lowest + known.len(), ..Self::ZERO };
        for k in lowest..series.end {
            series.terms[k] = Entry::from_ball(known[k - lowest], salt_of(k, salt));
        }
        series
    }

    /// The finite part and the single and double pole, if they are known.
    #[inline(always)]
    pub fn parts(&self) -> Option<[Entry<T>; 3]> {
        (self.end > FINITE).then(|| [self.terms[FINITE], self.terms[FINITE - 1], self.terms[FINITE - 2]])
    }

    /// The product with a power of two.
    #[inline(always)]
    pub fn times(mut self, x: f64) -> Self {
        for term in &mut self.terms[self.lowest..self.end] {
            *term = term.times(x);
        }
        self
    }

    /// With an error added to each term, relative to the term itself.
    #[inline(always)]
    pub fn blurred(mut self, relative_error: T::Lanes, salt: usize) -> Self {
        for k in self.lowest..self.end {
            let term = &mut self.terms[k];
            *term = term.blurred(term.value.size() * relative_error, salt_of(k, salt));
        }
        self
    }

    /// The product with `w - 2ε`.
    #[inline(always)]
    pub fn times_linear(&self, w: i32) -> Self {
        let gained = usize::from(w == 0);
        let mut product = Self {
            lowest: (self.lowest + gained).min(ORDERS),
            end: (self.end + gained).min(ORDERS),
            ..Self::ZERO
        };
        for k in product.lowest..product.end {
            let lower = if k > 0 { self.terms[k - 1].times(-2.0) } else { Entry::ZERO };
            product.terms[k] = if w == 0 { lower } else { self.terms[k].times(w.into()) + lower };
        }
        product
    }

    /// The quotient by `w - 2ε`. No integral has a triple pole, so that term is left out.
    #[inline(always)]
    pub fn over_linear(&self, w: i32, salt: usize) -> Self {
        if w == 0 && self.lowest < ORDERS {
            let mut quotient =
                Self { lowest: self.lowest.saturating_sub(1), end: self.end.saturating_sub(1), ..Self::ZERO };
            for k in quotient.lowest..quotient.end {
                quotient.terms[k] = self.terms[k + 1].times(-0.5);
            }
            return quotient;
        }
        let (mut quotient, mut lower) = (*self, Entry::ZERO);
        for k in self.lowest..self.end {
            let mut sum = Sum::of(&self.terms[k]);
            sum.add_times(2.0, &lower);
            lower = sum
                .scaled(T::reciprocal(w.unsigned_abs() as usize).times(w.signum().into()), salt_of(k, salt));
            quotient.terms[k] = lower;
        }
        quotient
    }
}

/// A linear combination of series in the making.
pub(crate) struct Combination<T: Number> {
    sums: [Sum<T>; ORDERS],
    lowest: usize,
    end: usize,
}

impl<T: Number> Combination<T> {
    pub const ZERO: Self = Self { sums: [Sum::ZERO; ORDERS], lowest: ORDERS, end: ORDERS };

    #[inline(always)]
    pub fn add(&mut self, factor: &Rounded<Cx<T>>, series: &Series<T>) {
        // A recursion has the same rounded factors in step after step, so their errors add up faster than the
        // samples do. With this weight the estimate covers more than 99 in 100 results of the recurrence.
        const COHERENCE: f64 = 2.0;
        let factor = &Rounded { error: factor.error * COHERENCE, ..*factor };
        (self.lowest, self.end) = (self.lowest.min(series.lowest), self.end.min(series.end));
        for k in series.lowest..self.end {
            self.sums[k].add_maybe_real(factor, factor.value.is_real().all(), &series.terms[k]);
        }
    }

    #[inline(always)]
    pub fn finish(&self, salt: usize) -> Series<T> {
        let mut series = Series { lowest: self.lowest.min(self.end), end: self.end, ..Series::ZERO };
        for k in self.lowest..self.end {
            series.terms[k] = self.sums[k].finish(salt_of(k, salt));
        }
        series
    }
}
