//! Complex numbers over any [`Number`].
//!
//! `num_complex` is used at the public boundary only: its products do not fuse, and its square
//! root loses the small imaginary parts that decide on which side of a cut a root lies.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_complex::Complex64;

use super::{Choose, Lanes, Mask, MaskOf, Number, Real, inline_up_to, inlined};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub(crate) struct Cx<T> {
    pub re: T,
    pub im: T,
}

impl<T: Number> Cx<T> {
    pub const ZERO: Self = Self::new(T::ZERO, T::ZERO);
    pub const ONE: Self = Self::new(T::ONE, T::ZERO);

    #[inline(always)]
    pub const fn new(re: T, im: T) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub const fn real(re: T) -> Self {
        Self::new(re, T::ZERO)
    }

    #[inline(always)]
    pub fn from_c64(z: Complex64) -> Self {
        Self::new(T::from_f64(z.re), T::from_f64(z.im))
    }

    #[inline(always)]
    pub fn splat(z: Cx<T::One>) -> Self {
        Self::new(T::splat(z.re), T::splat(z.im))
    }

    #[inline(always)]
    pub fn from_fn(f: impl Fn(usize) -> Cx<T::One>) -> Self {
        Self::new(T::from_fn(inlined!(|i| f(i).re)), T::from_fn(inlined!(|i| f(i).im)))
    }

    #[inline(always)]
    pub fn get(self, lane: usize) -> Cx<T::One> {
        Cx::new(self.re.get(lane), self.im.get(lane))
    }

    #[inline(always)]
    pub fn to_f64(self) -> Cx<T::Lanes> {
        Cx { re: self.re.to_f64(), im: self.im.to_f64() }
    }

    #[inline(always)]
    pub fn to_exact(self) -> Cx<T::Exact> {
        Cx::new(self.re.to_exact(), self.im.to_exact())
    }

    #[inline(always)]
    pub fn from_exact(z: Cx<T::Exact>) -> Self {
        Self::new(T::from_exact(z.re), T::from_exact(z.im))
    }

    #[inline(always)]
    pub fn is_zero(self) -> MaskOf<T> {
        self.re.is_zero() & self.im.is_zero()
    }

    #[inline(always)]
    pub fn is_real(self) -> MaskOf<T> {
        self.im.is_zero()
    }

    /// `|re| + |im|`: the modulus within a factor √2, for pivots and error estimates.
    #[inline(always)]
    pub fn size(self) -> T::Lanes {
        inline_up_to!(160, T, self.re.size() + self.im.size())
    }

    /// `max(|re|, |im|)`: the size that its rounding errors scale with. It may hide a NaN.
    #[inline(always)]
    pub fn larger_part(self) -> T::Lanes {
        match T::NATIVE {
            true => self.re.to_f64().larger_modulus(self.im.to_f64()),
            false => inline_up_to!(128, T, self.re.size().larger(self.im.size())),
        }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> T {
        self.re.mul_add(self.re, self.im.loose_product(self.im))
    }

    #[inline(always)]
    pub fn scale(self, x: T) -> Self {
        inline_up_to!(128, T, Self::new(self.re * x, self.im * x))
    }

    #[inline(always)]
    pub fn times(self, x: f64) -> Self {
        inline_up_to!(128, T, Self::new(self.re.times(x), self.im.times(x)))
    }

    /// The product with a double in each lane.
    #[inline(always)]
    pub fn by(self, x: T::Lanes) -> Self {
        inline_up_to!(128, T, Self::new(self.re.by(x), self.im.by(x)))
    }

    /// With the sign changed where the condition holds.
    #[inline(always)]
    pub fn flipped(self, condition: MaskOf<T>) -> Self {
        Self::new(self.re.flipped(condition), self.im.flipped(condition))
    }

    /// The product with `i`.
    #[inline(always)]
    pub fn turned(self) -> Self {
        Self::new(-self.im, self.re)
    }

    /// The sum, with an error relative to its terms.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        inline_up_to!(128, T, Self::new(self.re.plus(other.re), self.im.plus(other.im)))
    }

    /// `self + x · other`, to be finished by [`Self::normalised`].
    #[inline(always)]
    pub fn accumulate(self, x: T, other: Self) -> Self {
        inline_up_to!(160, T, Self::new(self.re.accumulate(x, other.re), self.im.accumulate(x, other.im)))
    }

    #[inline(always)]
    pub fn normalised(self) -> Self {
        Self::new(self.re.normalised(), self.im.normalised())
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        self * self
    }

    /// `self · a + b`.
    #[inline(always)]
    pub fn mul_add(self, a: Self, b: Self) -> Self {
        Self::new(
            self.re.mul_add(a.re, b.re.accumulate(-self.im, a.im)),
            self.re.mul_add(a.im, b.im.accumulate(self.im, a.re)),
        )
    }

    /// `|self|²`, or NaN where a double or its low word would overflow or underflow. That sends
    /// the point to a precision with a wider exponent.
    #[inline(always)]
    fn checked_norm_sqr(self) -> T {
        let norm = self.norm_sqr();
        if !T::NATIVE {
            return norm;
        }
        // The low words of a double-double, 32 digits further down, would soon leave the range of a double.
        (norm.to_f64().is_above(1e-280) & norm.to_f64().is_below(1e280)).select(norm, T::from_f64(f64::NAN))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.conj().scale(T::ONE / self.checked_norm_sqr())
    }

    /// The principal root, with each part accurate by itself.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let (is_real, is_left) = (self.is_real(), self.re.is_negative());
        let (mut square, mut small) = (self.re.abs(), T::ZERO);
        if !is_real.all() {
            square = is_real.select(square, (self.checked_norm_sqr().sqrt() + square).times(0.5));
        }
        let large = square.sqrt();
        if !is_real.all() {
            small = is_real.select(small, self.im.times(0.5) / large);
        }
        is_left.select(Self::new(small, large).flipped(!self.im.is_positive()), Self::new(large, small))
    }
}

impl<T: Real> Cx<T> {
    #[inline(always)]
    pub fn to_c64(self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

impl<M: Copy, T: Choose<M>> Choose<M> for Cx<T> {
    #[inline(always)]
    fn choose(mask: M, yes: Self, no: Self) -> Self {
        Self { re: T::choose(mask, yes.re, no.re), im: T::choose(mask, yes.im, no.im) }
    }
}

impl<T: Number> Add for Cx<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        inline_up_to!(128, T, Self::new(self.re + other.re, self.im + other.im))
    }
}

impl<T: Number> Sub for Cx<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        inline_up_to!(128, T, Self::new(self.re - other.re, self.im - other.im))
    }
}

impl<T: Number> Mul for Cx<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        inline_up_to!(128, T, {
            Self::new(
                self.re.mul_add(other.re, -self.im.loose_product(other.im)),
                self.re.mul_add(other.im, self.im.loose_product(other.re)),
            )
        })
    }
}

impl<T: Number> Div for Cx<T> {
    type Output = Self;
    #[inline(always)]
    #[allow(clippy::suspicious_arithmetic_impl)]
    fn div(self, other: Self) -> Self {
        self * other.recip()
    }
}

impl<T: Number> Neg for Cx<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl<T: Number> AddAssign for Cx<T> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Number> SubAssign for Cx<T> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
