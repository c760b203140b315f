//! What tensors are made of: anything that can be added up with real factors.

use crate::error::Entry;
use crate::memory;
use crate::number::Number;

/// A value with its error. The sums of a tensor add no error of their own: that of their terms is larger.
pub(crate) trait Linear<T>: Copy {
    /// The form in memory.
    type Stored: Copy;
    /// Whether its arithmetic takes a few instructions, so that loops over it are worth unrolling.
    const IS_CHEAP: bool;
    const ZERO: Self;
    const STORED_ZERO: Self::Stored;

    fn load(stored: &Self::Stored) -> Self;
    fn store(self, to: &mut Self::Stored);
    fn times(self, factor: T) -> Self;
    /// `self + factor · other`.
    fn plus(self, factor: T, other: Self) -> Self;
}

impl<T: Number> Linear<T> for Entry<T> {
    type Stored = Self;
    const IS_CHEAP: bool = false;
    const ZERO: Self = Self::ZERO;
    const STORED_ZERO: Self = Self::ZERO;

    #[inline(always)]
    fn load(stored: &Self) -> Self {
        *stored
    }

    #[inline(always)]
    fn store(self, to: &mut Self) {
        *to = Self { value: self.value.normalised(), ..self };
    }

    #[inline(always)]
    fn times(self, factor: T) -> Self {
        self.scale(factor)
    }

    #[inline(always)]
    fn plus(self, factor: T, other: Self) -> Self {
        self.plus_multiple(factor, &other)
    }
}

/// The start of a buffer, which grows if it has to.
#[inline(always)]
pub(crate) fn lengthened<S: Copy>(buffer: &mut Vec<S>, len: usize, fill: S) -> &mut [S] {
    memory::lengthen(buffer, len, fill);
    &mut buffer[..len]
}
