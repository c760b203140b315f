//! Triple-double numbers: unevaluated sums of three doubles.
//!
//! They are the widest that run in vector lanes. The error of a sum is relative to its terms, but sums
//! of up to three doubles are exact. Below about 1e-276 the precision falls gradually.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::double_double::remainder;
use super::lanes::methods;
use super::real::SeriesLength;
use super::tables::{Constants, Tabulated, bernoulli_terms};
use super::{Choose, Lanes, Mask, Number, Real, TwoWords, Wide, fast, inlined};

/// A triple-double number in each lane.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct ThreeWords<L> {
    hi: L,
    mid: L,
    lo: L,
}

/// One triple-double number.
pub(super) type Td = ThreeWords<f64>;

/// `a · b` exactly.
#[inline(always)]
fn product<L: Lanes>(a: L, b: L) -> TwoWords<L> {
    let hi = a * b;
    TwoWords { hi, lo: a.fma(b, -hi) }
}

impl<L: Lanes> ThreeWords<L> {
    /// `self + other`, not normalised.
    #[inline(always)]
    fn loose_sum(self, other: Self) -> Self {
        let (high, middle) = (TwoWords::sum(self.hi, other.hi), TwoWords::sum(self.mid, other.mid));
        let carried = TwoWords::sum(middle.hi, high.lo);
        Self { hi: high.hi, mid: carried.hi, lo: (self.lo + other.lo) + (middle.lo + carried.lo) }
    }

    /// `self · x`, not normalised.
    #[inline(always)]
    fn word_product(self, x: L) -> Self {
        let (high, middle) = (product(self.hi, x), product(self.mid, x));
        let carried = TwoWords::sum(middle.hi, high.lo);
        Self { hi: high.hi, mid: carried.hi, lo: self.lo.fma(x, middle.lo) + carried.lo }
    }

    /// `self · other`, not normalised.
    #[inline(always)]
    fn product(self, other: Self) -> Self {
        let (first, cross) = (self.word_product(other.hi), product(self.hi, other.mid));
        let middle = TwoWords::sum(first.mid, cross.hi);
        let lo = self.hi.fma(other.lo, self.mid.fma(other.mid, cross.lo));
        Self { hi: first.hi, mid: middle.hi, lo: (first.lo + lo) + middle.lo }
    }

    /// Normalises words of which the first is much the largest.
    #[inline(always)]
    fn ordered(self) -> Self {
        let high = TwoWords::ordered_sum(self.hi, self.mid);
        let low = TwoWords::sum(high.lo, self.lo);
        Self { hi: high.hi, mid: low.hi, lo: low.lo }
    }
}

impl<L: Lanes> Add for ThreeWords<L> {
    type Output = Self;
    methods! { add(self, other: Self) -> Self = self.plus(other); }
}

impl<L: Lanes> Sub for ThreeWords<L> {
    type Output = Self;
    methods! { sub(self, other: Self) -> Self = self.plus(-other); }
}

impl<L: Lanes> Mul for ThreeWords<L> {
    type Output = Self;
    methods! { mul(self, other: Self) -> Self = self.product(other).ordered(); }
}

impl<L: Lanes> Div for ThreeWords<L> {
    type Output = Self;
    /// Long division, a word at a time.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        fast!(Self, {
            let (mut rest, mut words) = (self, [self.hi / other.hi; 3]);
            for k in 1..3 {
                rest = rest.plus(other.word_product(-words[k - 1]));
                words[k] = rest.hi / other.hi;
            }
            Self { hi: words[0], mid: words[1], lo: words[2] }.ordered()
        })
    }
}

impl<L: Lanes> Neg for ThreeWords<L> {
    type Output = Self;
    methods! { neg(self) -> Self = Self { hi: -self.hi, mid: -self.mid, lo: -self.lo }; }
}

impl<L: Lanes> Choose<L::Mask> for ThreeWords<L> {
    #[inline(always)]
    fn choose(mask: L::Mask, yes: Self, no: Self) -> Self {
        let [hi, mid, lo] = mask.select([yes.hi, yes.mid, yes.lo], [no.hi, no.mid, no.lo]);
        Self { hi, mid, lo }
    }
}

static RECIPROCALS: [Td; 256] = {
    let mut table = [Td { hi: f64::NAN, mid: f64::NAN, lo: f64::NAN }; 256];
    let mut k = 1;
    while k < table.len() {
        let x = k as f64;
        let rest = remainder(1.0, x);
        table[k] = Td { hi: 1.0 / x, mid: rest / x, lo: remainder(rest, x) / x };
        k += 1;
    }
    table
};

impl<V: Lanes> Number for ThreeWords<V> {
    type Lanes = V;
    type One = Td;
    type On<L: Lanes> = ThreeWords<L>;
    type Exact = Self;

    const EPS: f64 = f64::EPSILON * f64::EPSILON * f64::EPSILON;
    const BITS: u32 = 159;
    const NATIVE: bool = true;
    const ZERO: Self = Self { hi: V::ZEROS, mid: V::ZEROS, lo: V::ZEROS };
    const ONE: Self = Self { hi: V::ONES, ..Self::ZERO };
    const TINY: f64 = 1e-270;
    const ARC: Option<SeriesLength> = Some(SeriesLength { precise: 6, all: 9 });
    const BERNOULLI: SeriesLength = SeriesLength { precise: bernoulli_terms(106), all: bernoulli_terms(159) };

    methods! {
        splat(x: Td) -> Self = Self { hi: V::of(x.hi), mid: V::of(x.mid), lo: V::of(x.lo) };
        from_fn(f: impl Fn(usize) -> Td) -> Self = Self {
            hi: V::each(inlined!(|i| f(i).hi)),
            mid: V::each(inlined!(|i| f(i).mid)),
            lo: V::each(inlined!(|i| f(i).lo)),
        };
        get(self, lane: usize) -> Td = Td { hi: self.hi.get(lane), mid: self.mid.get(lane), lo: self.lo.get(lane) };
        widen(x: V) -> Self = Self { hi: x, ..Self::ZERO };
        to_f64(self) -> V = self.hi;
        to_exact(self) -> Self = self;
        from_exact(x: Self) -> Self = x;
        abs(self) -> Self = self.flipped(self.is_negative());
        by(self, x: V) -> Self = self.word_product(x).ordered();
        scaled(self, x: V) -> Self = Self { hi: self.hi * x, mid: self.mid * x, lo: self.lo * x };
        plus(self, other: Self) -> Self = self.loose_sum(other).normalised();
        loose_product(self, other: Self) -> Self = self.product(other);
        accumulate(self, a: Self, b: Self) -> Self = self.loose_sum(a.product(b));
    }

    /// The first word is then zero only if the number is, whatever has cancelled.
    #[inline(always)]
    fn normalised(self) -> Self {
        let high = TwoWords::sum(self.hi, self.mid);
        let low = TwoWords::sum(high.lo, self.lo);
        let top = TwoWords::sum(high.hi, low.hi);
        let rest = TwoWords::ordered_sum(top.lo, low.lo);
        Self { hi: top.hi, mid: rest.hi, lo: rest.lo }
    }

    /// One step of Newton's method from the root in double-double.
    #[inline(always)]
    fn sqrt(self) -> Self {
        fast!(Self, {
            let TwoWords { hi, lo: mid } = TwoWords { hi: self.hi, lo: self.mid }.sqrt();
            let root = Self { hi, mid, lo: V::ZEROS };
            let rest = self.plus(-root.product(root));
            self.is_zero().select(self, Self { lo: rest.hi / (hi + hi), ..root }.ordered())
        })
    }

    #[inline(always)]
    fn split(self) -> (V, Self) {
        let (e, hi) = self.hi.binade();
        (e, Self { hi, mid: self.mid.lowered(e), lo: self.lo.lowered(e) })
    }
}

impl Real for Td {
    type Next = Wide<4>;

    const PI: Option<Self> = None;

    methods! {
        to_next(self) -> Wide<4> = Wide::from_f64(self.hi) + Wide::from_f64(self.mid) + Wide::from_f64(self.lo);
        tables() -> &'static Constants<Self> = Self::table();
    }

    fn from_next(mut x: Wide<4>) -> Self {
        let [hi, mid, lo] = [(); 3].map(|()| {
            let word = x.to_f64();
            x = x - Wide::from_f64(word);
            word
        });
        Self { hi, mid, lo }
    }

    #[inline(always)]
    fn one_over(k: usize) -> Self {
        #[cold]
        fn beyond_the_table(k: usize) -> Td {
            Td::ONE / Td::from_f64(k as f64)
        }
        RECIPROCALS.get(k).copied().unwrap_or_else(|| beyond_the_table(k))
    }
}
