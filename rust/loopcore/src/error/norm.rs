//! The error of a block of entries, from their samples.

use super::entry::unit;
use super::{Entry, Samples};
use crate::number::{Cx, Lanes, Mask, Number};

/// The reported error over the size of the samples, which are rarely all this much too small.
/// Set so that the true error is below the reported one at about 999 points in 1000.
const SAFETY: f64 = 2.4;

/// A value with this relative error may be zero, since an estimate can be ten times too small.
pub(crate) const ALL_ROUNDING: f64 = 0.1;

/// Finds the largest value and the largest error in a block. Both keep a NaN.
#[derive(Clone, Copy)]
pub(crate) struct BlockNorm<L> {
    samples: Samples<L>,
    size: Cx<L>,
}

impl<L: Lanes> Default for BlockNorm<L> {
    #[inline(always)]
    fn default() -> Self {
        Self { samples: [L::ZEROS; 4], size: Cx::ZERO }
    }
}

impl<L: Lanes> BlockNorm<L> {
    /// From the largest moduli of two values and of the error.
    #[inline(always)]
    pub fn of_largest([re, im, other_re, other_im, a, b, c, d]: [L; 8]) -> Self {
        Self { samples: [a, b, c, d], size: Cx::new(re.worse(other_re), im.worse(other_im)) }
    }

    #[inline(always)]
    pub fn add<T: Number<Lanes = L>>(&mut self, entry: &Entry<T>) {
        for i in 0..4 {
            self.samples[i] = entry.samples[i].magnitude().worse(self.samples[i]);
        }
        self.add_exact(entry.value);
    }

    /// Adds a value that has no error.
    #[inline(always)]
    pub fn add_exact<T: Number<Lanes = L>>(&mut self, value: Cx<T>) {
        let value = value.to_f64();
        self.size =
            Cx::new(value.re.magnitude().worse(self.size.re), value.im.magnitude().worse(self.size.im));
    }

    /// The largest real or imaginary part.
    #[inline(always)]
    pub fn size(&self) -> L {
        self.size.re.worse(self.size.im)
    }

    /// The estimated error of any entry. Never NaN.
    #[inline(always)]
    pub fn absolute_error<T: Number>(&self) -> L {
        Self { size: Cx::ONE, ..*self }.error::<T>()
    }

    /// The estimated error relative to the largest entry. Never NaN.
    #[inline(always)]
    pub fn error<T: Number>(&self) -> L {
        // The four moduli of a pair of phases add up to 8/π on average.
        let samples =
            ((self.samples[0] + self.samples[2]) + (self.samples[1] + self.samples[3])) * (SAFETY / 2.55);
        let error = samples.is_zero().select(samples, samples / self.size() * unit::<T>());
        (self.size() + samples).is_bounded().select(error, L::of(f64::INFINITY))
    }
}

impl<T: Number> Entry<T> {
    /// The estimate of its absolute error.
    #[inline(always)]
    pub fn absolute_error(&self) -> T::Lanes {
        let mut norm = BlockNorm::default();
        norm.add(self);
        norm.absolute_error::<T>()
    }
}
