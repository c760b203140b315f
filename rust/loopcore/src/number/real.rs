//! The traits that every formula is written over.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::tables::Constants;
use super::{Choose, Cx, Lanes, Mask};

/// A condition in each lane of `T`.
pub(crate) type MaskOf<T> = <<T as Number>::Lanes as Lanes>::Mask;

/// The length of a series, and how many of its first terms need more than double precision.
pub(crate) struct SeriesLength {
    pub precise: usize,
    pub all: usize,
}

impl SeriesLength {
    /// `Σ c_n wⁿ`, not normalised, for terms that fall by half at least.
    #[inline(always)]
    pub(super) fn horner<T: Number>(&self, coefficients: &[T::One], w: T) -> T {
        let (head, tail) = coefficients[..self.all].split_at(self.precise);
        let mut rough = T::Lanes::ZEROS;
        for c in tail.iter().rev() {
            rough = rough.fma(w.lead(), Lanes::of(c.to_f64()));
        }
        let mut sum = T::widen(rough);
        for &c in head.iter().rev() {
            sum = T::splat(c).accumulate_small(sum, w);
        }
        sum
    }
}

/// A binary floating-point number in each lane. NaN propagates, and no operation panics.
pub(crate) trait Number:
    Copy
    + Debug
    + Send
    + Sync
    + 'static
    + Choose<MaskOf<Self>>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// A double for each lane: a size, or an error.
    type Lanes: Lanes;
    /// The number in one lane.
    type One: Real;
    /// The same precision on the vectors `L`, if it has such a form.
    type On<L: Lanes>: Number<One = Self::One>;
    /// The type in which determinants are formed: double-double for doubles, otherwise `Self`.
    type Exact: Number<Lanes = Self::Lanes>;

    /// The relative error of one operation.
    const EPS: f64;
    /// Bits of the mantissa.
    const BITS: u32;
    /// Whether the arithmetic gains from FMA and vector instructions.
    const NATIVE: bool;
    const ZERO: Self;
    const ONE: Self;
    /// Numbers between this and its inverse have all their bits.
    const TINY: f64;
    /// Of `1/3 + w/5 + …` for `|w| ≤ 2⁻¹⁶`. `None` where a longer polynomial beats a table.
    const ARC: Option<SeriesLength>;
    /// Of the dilogarithm's series.
    const BERNOULLI: SeriesLength;

    fn splat(x: Self::One) -> Self;
    fn from_fn(f: impl Fn(usize) -> Self::One) -> Self;
    fn get(self, lane: usize) -> Self::One;
    fn widen(x: Self::Lanes) -> Self;
    fn to_f64(self) -> Self::Lanes;
    fn to_exact(self) -> Self::Exact;
    fn from_exact(x: Self::Exact) -> Self;

    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// `self · x`, cheaper than a full product.
    fn by(self, x: Self::Lanes) -> Self;
    /// `self · x` for a power of two of either sign.
    fn scaled(self, x: Self::Lanes) -> Self;
    /// `self + other`, with an error of `EPS · (|self| + |other|)`.
    fn plus(self, other: Self) -> Self;
    /// `self + a · b`, with an error of `EPS · (|self| + |a b|)`. The result is fit only to
    /// accumulate further until it is [`normalised`](Number::normalised).
    fn accumulate(self, a: Self, b: Self) -> Self;
    fn normalised(self) -> Self;
    /// [`Number::accumulate`] for `|a b| ≤ |self|/2`.
    #[inline(always)]
    fn accumulate_small(self, a: Self, b: Self) -> Self {
        self.accumulate(a, b)
    }
    /// A product that is fit only to accumulate further.
    #[inline(always)]
    fn loose_product(self, other: Self) -> Self {
        self * other
    }
    /// `(e, m)` with `self = 2ᵉ m` and `m` between `√½` and `√2`, for a positive number.
    fn split(self) -> (Self::Lanes, Self);
    /// `self · 2⁻ᵉ`.
    #[inline(always)]
    fn lowered(self, e: Self::Lanes) -> Self {
        self.scaled((-e).power_of_two())
    }

    /// Like [`to_f64`](Number::to_f64), but with the sign even where that underflows.
    #[inline(always)]
    fn lead(self) -> Self::Lanes {
        self.to_f64()
    }

    #[inline(always)]
    fn from_f64(x: f64) -> Self {
        Self::widen(Lanes::of(x))
    }

    #[inline(always)]
    fn pi() -> Self {
        Self::splat(Self::One::PI.unwrap_or_else(|| Self::One::tables().pi))
    }

    #[inline(always)]
    fn ln2() -> Self {
        Self::splat(Self::One::tables().ln2)
    }

    /// `π²/6`.
    #[inline(always)]
    fn zeta2() -> Self {
        Self::splat(Self::One::tables().zeta2)
    }

    /// `1/k` for `k > 0`.
    #[inline(always)]
    fn reciprocal(k: usize) -> Self {
        Self::splat(Self::One::one_over(k))
    }

    #[inline(always)]
    fn is_zero(self) -> MaskOf<Self> {
        self.lead().equals(Lanes::ZEROS)
    }

    /// Strictly below zero.
    #[inline(always)]
    fn is_negative(self) -> MaskOf<Self> {
        self.lead().below(Lanes::ZEROS)
    }

    /// Strictly above zero.
    #[inline(always)]
    fn is_positive(self) -> MaskOf<Self> {
        Self::Lanes::ZEROS.below(self.lead())
    }

    /// The modulus in double precision.
    #[inline(always)]
    fn size(self) -> Self::Lanes {
        self.to_f64().magnitude()
    }

    /// An error over a size, to within a twentieth. A size that has underflowed gives NaN or a huge number.
    #[inline(always)]
    fn rough_ratio(error: Self::Lanes, size: Self::Lanes) -> Self::Lanes {
        if Self::NATIVE { error * size.rough_inverse() } else { error / size }
    }

    /// With the sign changed where the condition holds.
    #[inline(always)]
    fn flipped(self, condition: MaskOf<Self>) -> Self {
        condition.select(-self, self)
    }

    /// `self · x`, cheaper than a full product.
    #[inline(always)]
    fn times(self, x: f64) -> Self {
        // For a constant, the compiler decides this.
        let is_power_of_two = x.to_bits() << 12 == 0;
        if is_power_of_two { self.scaled(Lanes::of(x)) } else { self.by(Lanes::of(x)) }
    }

    /// `self · a + b`.
    #[inline(always)]
    fn mul_add(self, a: Self, b: Self) -> Self {
        b.accumulate(self, a).normalised()
    }

    /// `self + a + b`. For numbers that are doubles, the error is relative to the result.
    #[inline(always)]
    fn sum3(self, a: Self, b: Self) -> Self {
        self + a + b
    }

    /// Replaces each number by its principal logarithm, with an absolute error of about
    /// `EPS · max(1, |ln z|)`. Zero gives zero: callers drop the logarithm of a vanishing scale.
    /// A modulus outside the range of the type (1e±152 for `f64`, 1e±290 for `Dd`) gives NaN.
    #[inline(always)]
    fn ln_each(numbers: &mut [Cx<Self>]) {
        super::ln::ln_each(numbers);
    }
}

/// A number with one lane, so that code can branch on its value. These are the rungs of the ladder.
pub(crate) trait Real: Number<Lanes = f64, One = Self> + PartialOrd {
    /// The next rung of the precision ladder; `Self` on the last one.
    type Next: Real;

    /// `None` if it is in the tables only.
    const PI: Option<Self>;

    fn to_next(self) -> Self::Next;
    fn from_next(x: Self::Next) -> Self;
    /// `1/k` for `k > 0`, from a table where that is faster.
    fn one_over(k: usize) -> Self;
    fn tables() -> &'static Constants<Self>;
}
