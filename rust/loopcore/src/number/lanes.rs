//! Doubles side by side, masks over them, and `f64` as the case of one lane.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

/// Adding this to a number below 2⁵¹ leaves the nearest integer in the low bits of the mantissa.
const INTEGER_SHIFT: f64 = (3u64 << 51) as f64;

/// Defines each listed method, always inlined, from one expression.
macro_rules! methods {
    ($($name:ident($($argument:tt)*) -> $output:ty = $body:expr;)*) => {
        $(#[inline(always)]
        fn $name($($argument)*) -> $output {
            $body
        })*
    };
}
pub(super) use methods;

/// A condition in each lane.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn splat(condition: bool) -> Self;
    /// Lane `i` as bit `i`.
    fn bits(self) -> u32;
    fn any(self) -> bool;
    fn all(self) -> bool;

    /// `yes` where the condition holds, and `no` elsewhere.
    #[inline(always)]
    fn select<V: Choose<Self>>(self, yes: V, no: V) -> V {
        V::choose(self, yes, no)
    }
}

/// A value whose lanes can be taken from either of two others.
pub(crate) trait Choose<M>: Sized {
    fn choose(mask: M, yes: Self, no: Self) -> Self;
}

impl<M: Copy, V: Choose<M> + Copy, const N: usize> Choose<M> for [V; N] {
    #[inline(always)]
    fn choose(mask: M, mut yes: Self, no: Self) -> Self {
        for i in 0..N {
            yes[i] = V::choose(mask, yes[i], no[i]);
        }
        yes
    }
}

/// `COUNT` doubles. Every operation rounds as it does on one `f64`.
pub(crate) trait Lanes:
    Copy
    + Debug
    + Send
    + Sync
    + 'static
    + Choose<Self::Mask>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    const COUNT: usize;
    const ZEROS: Self;
    const ONES: Self;

    type Mask: Mask;

    /// Calls `f` in a function that is compiled for the instructions of this type. Only code that
    /// is inlined into `f` is affected.
    fn enabled<R>(f: impl FnOnce() -> R) -> R;

    fn of(x: f64) -> Self;
    /// Lane `i` is `f(i)`.
    fn each(f: impl Fn(usize) -> f64) -> Self;
    fn lane(self, i: usize) -> f64;

    /// `self · a + b`, rounded once.
    fn fma(self, a: Self, b: Self) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    /// `other` where either is NaN, as in `smaller`.
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// The larger of two moduli, and NaN where either is.
    fn worse(self, other: Self) -> Self;

    fn below(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;

    fn and(self, bits: u64) -> Self;
    fn or(self, bits: u64) -> Self;
    /// The wrapping sum of the bit patterns.
    fn add_bits(self, bits: u64) -> Self;
    /// The wrapping difference of the bit patterns.
    fn minus_bits(self, other: Self) -> Self;
    /// The bits moved down by the width of the mantissa.
    fn shift_down(self) -> Self;
    fn shift_up(self) -> Self;

    #[inline(always)]
    fn is_below(self, limit: f64) -> Self::Mask {
        self.below(Self::of(limit))
    }

    #[inline(always)]
    fn is_above(self, limit: f64) -> Self::Mask {
        Self::of(limit).below(self)
    }

    /// Neither infinite nor NaN.
    #[inline(always)]
    fn is_bounded(self) -> Self::Mask {
        self.magnitude().is_below(f64::INFINITY)
    }

    /// The largest lane, of numbers that are not negative. NaN does not count.
    #[inline(always)]
    fn largest(self) -> f64 {
        let mut most = 0.0;
        for i in 0..Self::COUNT {
            most = self.lane(i).larger(most);
        }
        most
    }

    /// The integer nearest to `self · factor`.
    #[inline(always)]
    fn nearest(self, factor: f64) -> Self {
        self.fma(Self::of(factor), Self::of(INTEGER_SHIFT)) - INTEGER_SHIFT
    }

    /// The exponent field, without its bias, of a positive number.
    #[inline(always)]
    fn exponent(self) -> Self {
        let unit = (1u64 << 52) as f64;
        self.shift_down().or(unit.to_bits()) - (unit + 1023.0)
    }

    /// `(e, m)` with `self = 2ᵉ m` and `√½ ≤ m < √2`, for a positive normal number.
    #[inline(always)]
    fn binade(self) -> (Self, Self) {
        let lowest = std::f64::consts::FRAC_1_SQRT_2.to_bits();
        let moved = self.add_bits(1f64.to_bits() - lowest);
        (moved.exponent(), moved.and((1 << 52) - 1).add_bits(lowest))
    }

    /// A lower bound on `log₂` of a positive number: the chords between the powers of two.
    #[inline(always)]
    fn log2_below(self) -> Self {
        self.exponent() + (self.and((1 << 52) - 1).or(1f64.to_bits()) - 1.0)
    }

    /// The larger modulus, or either number's if one is NaN.
    #[inline(always)]
    fn larger_modulus(self, other: Self) -> Self {
        self.magnitude().larger(other.magnitude())
    }

    /// The double before a modulus, and NaN for zero, which [`Self::smaller`] then passes over.
    #[inline(always)]
    fn just_below(self) -> Self {
        self.add_bits(u64::MAX)
    }

    /// For error estimates: `1/self` of a positive number, to within a twentieth, and about 1e308
    /// for zero. A division takes as long as thirty products.
    #[inline(always)]
    fn rough_inverse(self) -> Self {
        // The bits of a double are nearly its logarithm. This is 2¹⁰²³, less what centres the error.
        Self::of(f64::from_bits(0x7fde_6238_22fc_16e6)).minus_bits(self).magnitude()
    }

    /// `2^self` for an integer between -1022 and 1023.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        (self + (INTEGER_SHIFT + 1023.0)).shift_up()
    }
}

impl Mask for bool {
    methods! {
        splat(condition: bool) -> Self = condition;
        bits(self) -> u32 = u32::from(self);
        any(self) -> bool = self;
        all(self) -> bool = self;
    }
}

impl Choose<bool> for f64 {
    methods! { choose(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no }; }
}

impl Lanes for f64 {
    const COUNT: usize = 1;
    const ZEROS: Self = 0.0;
    const ONES: Self = 1.0;

    type Mask = bool;

    #[inline(always)]
    fn enabled<R>(f: impl FnOnce() -> R) -> R {
        super::dispatch::with_fma(f)
    }

    methods! {
        of(x: f64) -> Self = x;
        each(f: impl Fn(usize) -> f64) -> Self = f(0);
        lane(self, _: usize) -> f64 = self;
        fma(self, a: Self, b: Self) -> Self = f64::mul_add(self, a, b);
        root(self) -> Self = f64::sqrt(self);
        magnitude(self) -> Self = f64::abs(self);
        larger(self, other: Self) -> Self = if self > other { self } else { other };
        smaller(self, other: Self) -> Self = if self < other { self } else { other };
        worse(self, other: Self) -> Self = f64::from_bits(self.to_bits().max(other.to_bits()));
        below(self, other: Self) -> bool = self < other;
        equals(self, other: Self) -> bool = self == other;
        and(self, bits: u64) -> Self = f64::from_bits(self.to_bits() & bits);
        or(self, bits: u64) -> Self = f64::from_bits(self.to_bits() | bits);
        add_bits(self, bits: u64) -> Self = f64::from_bits(self.to_bits().wrapping_add(bits));
        minus_bits(self, other: Self) -> Self = f64::from_bits(self.to_bits().wrapping_sub(other.to_bits()));
        shift_down(self) -> Self = f64::from_bits(self.to_bits() >> 52);
        shift_up(self) -> Self = f64::from_bits(self.to_bits() << 52);
    }
}
