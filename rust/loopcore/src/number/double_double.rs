//! Double-double numbers: unevaluated sums of two doubles.
//!
//! The exponent range is that of `f64`. Overflow gives NaN. Below about 1e-292 the low word is
//! subnormal, and the precision falls gradually to that of a double.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::lanes::methods;
use super::real::SeriesLength;
use super::tables::{Constants, Tabulated, bernoulli_terms};
use super::{Choose, Lanes, Mask, Number, Real, Wide, inlined};

/// A double-double number in each lane. Sums and products of two doubles are exact.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct TwoWords<L> {
    pub hi: L,
    pub lo: L,
}

/// One double-double number.
pub(crate) type Dd = TwoWords<f64>;

impl<L: Lanes> TwoWords<L> {
    /// `a + b` exactly.
    #[inline(always)]
    pub fn sum(a: L, b: L) -> Self {
        let hi = a + b;
        let from_b = hi - a;
        Self { hi, lo: (a - (hi - from_b)) + (b - from_b) }
    }

    /// `a + b`, exactly if `|a| ≥ |b|`.
    #[inline(always)]
    pub(super) fn ordered_sum(a: L, b: L) -> Self {
        let hi = a + b;
        Self { hi, lo: b - (hi - a) }
    }

    /// `self · x`, not normalised.
    #[inline(always)]
    fn word_product(self, x: L) -> Self {
        let hi = self.hi * x;
        Self { hi, lo: self.lo.fma(x, self.hi.fma(x, -hi)) }
    }

    /// `self · other`, not normalised.
    #[inline(always)]
    fn product(self, other: Self) -> Self {
        let Self { hi, lo } = self.word_product(other.hi);
        Self { hi, lo: self.hi.fma(other.lo, lo) }
    }

    /// `self + other`, not normalised.
    #[inline(always)]
    fn loose_sum(self, other: Self) -> Self {
        let Self { hi, lo } = Self::sum(self.hi, other.hi);
        Self { hi, lo: self.lo + (other.lo + lo) }
    }
}

impl<L: Lanes> Add for TwoWords<L> {
    type Output = Self;
    /// The error is relative to the sum, whatever cancels.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (high, low) = (Self::sum(self.hi, other.hi), Self::sum(self.lo, other.lo));
        let most = Self::ordered_sum(high.hi, high.lo + low.hi);
        Self::ordered_sum(most.hi, most.lo + low.lo)
    }
}

impl<L: Lanes> Sub for TwoWords<L> {
    type Output = Self;
    methods! { sub(self, other: Self) -> Self = self.add(-other); }
}

impl<L: Lanes> Mul for TwoWords<L> {
    type Output = Self;
    methods! { mul(self, other: Self) -> Self = self.product(other).normalised(); }
}

impl<L: Lanes> Div for TwoWords<L> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let rest = (-first).fma(other.lo, (-first).fma(other.hi, self.hi) + self.lo);
        Self::ordered_sum(first, rest / other.hi)
    }
}

impl<L: Lanes> Neg for TwoWords<L> {
    type Output = Self;
    methods! { neg(self) -> Self = Self { hi: -self.hi, lo: -self.lo }; }
}

impl<L: Lanes> Choose<L::Mask> for TwoWords<L> {
    methods! {
        choose(mask: L::Mask, yes: Self, no: Self) -> Self =
            Self { hi: mask.select(yes.hi, no.hi), lo: mask.select(yes.lo, no.lo) };
    }
}

/// What is left of `a` after the rounded `a/k` times `k`, for a small integer `k`.
pub(super) const fn remainder(a: f64, k: f64) -> f64 {
    // Either part of the quotient times `k` is exact, and so is the remainder.
    let quotient = a / k;
    let upper = f64::from_bits(quotient.to_bits() & !0xffff);
    (a - upper * k) - (quotient - upper) * k
}

static RECIPROCALS: [Dd; 256] = {
    let mut table = [Dd { hi: f64::NAN, lo: f64::NAN }; 256];
    let mut k = 1;
    while k < table.len() {
        let x = k as f64;
        table[k] = Dd { hi: 1.0 / x, lo: remainder(1.0, x) / x };
        k += 1;
    }
    table
};

impl<V: Lanes> Number for TwoWords<V> {
    type Lanes = V;
    type One = Dd;
    type On<L: Lanes> = TwoWords<L>;
    type Exact = Self;

    const EPS: f64 = f64::EPSILON * f64::EPSILON;
    const BITS: u32 = 106;
    const NATIVE: bool = true;
    const ZERO: Self = Self { hi: V::ZEROS, lo: V::ZEROS };
    const ONE: Self = Self { hi: V::ONES, lo: V::ZEROS };
    const TINY: f64 = 1e-290;
    const ARC: Option<SeriesLength> = Some(SeriesLength { precise: 2, all: 6 });
    const BERNOULLI: SeriesLength = SeriesLength { precise: bernoulli_terms(53), all: bernoulli_terms(106) };

    methods! {
        splat(x: Dd) -> Self = Self { hi: V::of(x.hi), lo: V::of(x.lo) };
        from_fn(f: impl Fn(usize) -> Dd) -> Self = Self {
            hi: V::each(inlined!(|i| f(i).hi)),
            lo: V::each(inlined!(|i| f(i).lo)),
        };
        get(self, lane: usize) -> Dd = Dd { hi: self.hi.get(lane), lo: self.lo.get(lane) };
        widen(x: V) -> Self = Self { hi: x, lo: V::ZEROS };
        to_f64(self) -> V = self.hi;
        to_exact(self) -> Self = self;
        from_exact(x: Self) -> Self = x;
        abs(self) -> Self = self.flipped(self.is_negative());
        by(self, x: V) -> Self = self.word_product(x).normalised();
        scaled(self, x: V) -> Self = Self { hi: self.hi * x, lo: self.lo * x };
        plus(self, other: Self) -> Self = self.loose_sum(other).normalised();
        accumulate(self, a: Self, b: Self) -> Self = self.loose_sum(a.product(b));
        loose_product(self, other: Self) -> Self = self.product(other);
        // Where cancellation has left `|lo| > |hi|` this rounds, but by no more than an ulp of `lo`.
        normalised(self) -> Self = Self::ordered_sum(self.hi, self.lo);
    }

    #[inline(always)]
    fn accumulate_small(self, a: Self, b: Self) -> Self {
        // The difference of the high words is exact.
        let hi = a.hi.fma(b.hi, self.hi);
        Self { hi, lo: a.lo.fma(b.hi, a.hi.fma(b.lo, self.lo + a.hi.fma(b.hi, self.hi - hi))) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.hi.root();
        let rest = (-root).fma(root, self.hi) + self.lo;
        self.is_zero().select(self, Self::ordered_sum(root, rest / (root + root)))
    }

    #[inline(always)]
    fn split(self) -> (V, Self) {
        let (e, hi) = self.hi.binade();
        (e, Self { hi, lo: self.lo.lowered(e) })
    }
}

impl Real for Dd {
    type Next = Wide<4>;

    const PI: Option<Self> = Some(Self { hi: std::f64::consts::PI, lo: 1.224_646_799_147_353_2e-16 });

    methods! {
        to_next(self) -> Wide<4> = Wide::from_f64(self.hi) + Wide::from_f64(self.lo);
        tables() -> &'static Constants<Self> = Self::table();
    }

    fn from_next(x: Wide<4>) -> Self {
        let hi = x.to_f64();
        Self { hi, lo: (x - Wide::from_f64(hi)).to_f64() }.normalised()
    }

    #[inline(always)]
    fn one_over(k: usize) -> Self {
        #[cold]
        fn beyond_the_table(k: usize) -> Dd {
            Dd::ONE / Dd::from_f64(k as f64)
        }
        RECIPROCALS.get(k).copied().unwrap_or_else(|| beyond_the_table(k))
    }
}
