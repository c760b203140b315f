//! A complex number with a running estimate of its rounding error.

use std::ops::{Add, Mul, Neg, Sub};

use crate::kinematics::{Edge, Logged, divisor_error};
use crate::number::{Choose, Cx, Lanes, Mask, MaskOf, Number, inline_up_to};

/// The typical error of one rounding, in units of [`Number::EPS`]. Errors add linearly below, which
/// makes up for taking less than the worst case.
const ROUNDING: f64 = 0.3;

/// The finite part and the coefficients of `Δ_IR1` and `Δ_IR2`.
pub(crate) type Laurent<T> = [Ball<T>; 3];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball<T: Number> {
    pub value: Cx<T>,
    /// The absolute error in units of [`Number::EPS`].
    pub error: T::Lanes,
}

impl<T: Number> Ball<T> {
    pub const ZERO: Self = Self::exact(Cx::ZERO);
    pub const ONE: Self = Self::exact(Cx::ONE);

    #[inline(always)]
    pub fn unknown() -> Self {
        Self { value: Cx::ZERO, error: Lanes::of(f64::INFINITY) }
    }

    #[inline(always)]
    pub const fn exact(value: Cx<T>) -> Self {
        Self { value, error: Lanes::ZEROS }
    }

    #[inline(always)]
    pub fn rounded(value: Cx<T>) -> Self {
        Self { value, error: value.larger_part() * ROUNDING }
    }

    /// The result of an operation whose operands contribute `inherited`.
    #[inline(always)]
    pub fn after(value: Cx<T>, inherited: T::Lanes) -> Self {
        Self { value, error: value.larger_part().fma(Lanes::of(ROUNDING), inherited) }
    }

    #[inline(always)]
    pub fn ln_of(x: &Logged<T>) -> Self {
        Self { value: x.ln, error: x.relative_error }
    }

    /// The logarithm of a positive number that carries no error.
    #[inline(always)]
    pub fn ln_exact(x: T) -> Self {
        let mut ln = [Cx::real(x)];
        T::ln_each(&mut ln);
        Self::rounded(ln[0])
    }

    /// `1/(2s)` of an edge.
    #[inline(always)]
    pub fn inverse_root(edge: &Edge<T>) -> Self {
        Self::after(edge.s, Self::from(&edge.q).error).recip().times(0.5)
    }

    /// `weight · π²/6`.
    #[inline(always)]
    pub fn zeta2(weight: f64) -> Self {
        Self::rounded(Cx::real(T::zeta2().times(weight)))
    }

    /// The relative error; zero for zero, which callers treat apart.
    #[inline(always)]
    pub fn relative_error(self) -> T::Lanes {
        self.value.is_zero().select(Lanes::ZEROS, T::rough_ratio(self.error, self.value.larger_part()))
    }

    #[inline(always)]
    pub fn with_logarithm(self, ln: Cx<T>) -> Logged<T> {
        Logged::new(self.value, ln, self.relative_error())
    }

    /// The product with a small integer or a power of two.
    #[inline(always)]
    pub fn times(self, x: f64) -> Self {
        Self { value: self.value.times(x), error: self.error * x.abs() }
    }

    /// With the sign changed where the condition holds.
    #[inline(always)]
    pub fn flipped(self, condition: MaskOf<T>) -> Self {
        Self { value: self.value.flipped(condition), ..self }
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        inline_up_to!(64, T, {
            let value = self.value.recip();
            let relative_error = divisor_error::<T>(T::rough_ratio(self.error, self.value.larger_part()));
            Self { value, error: value.larger_part() * (relative_error + 2.0 * ROUNDING) }
        })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        inline_up_to!(64, T, {
            let value = self.value.sqrt();
            Self::after(value, value.larger_part() * (self.error / self.value.larger_part()) * 0.5)
        })
    }

    /// `√(h² - ac)` with the sign that adds to `h`.
    #[inline(always)]
    pub fn discriminant_root(a: Self, h: Self, c: Self) -> Self {
        let root = (h * h - a * c).sqrt();
        root.flipped((h.value * root.value.conj()).re.is_negative())
    }

    /// The number moved by its own error in the direction `-i · direction`, unless it is zero. That
    /// settles the side of a cut where rounding has hidden it, and is harmless elsewhere.
    #[inline(always)]
    pub fn lowered(self, direction: Cx<T>) -> Self {
        let step = direction.by(T::rough_ratio(self.error, direction.size())).times(2.0 * T::EPS);
        self.value.is_zero().select(self, Self { value: self.value - step.turned(), error: self.error * 2.0 })
    }
}

impl<T: Number> Choose<MaskOf<T>> for Ball<T> {
    #[inline(always)]
    fn choose(mask: MaskOf<T>, yes: Self, no: Self) -> Self {
        Self { value: mask.select(yes.value, no.value), error: mask.select(yes.error, no.error) }
    }
}

impl<T: Number> From<&Logged<T>> for Ball<T> {
    #[inline(always)]
    fn from(x: &Logged<T>) -> Self {
        // The part of `relative_error` that is not the logarithm's.
        Self {
            value: x.value,
            error: x.value.larger_part()
                * (x.relative_error - x.ln.larger_part() * 0.25).larger(Lanes::ZEROS),
        }
    }
}

/// What the sum loses where its terms cancel is below their errors, or they are doubles and it is exact.
impl<T: Number> Add for Ball<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        inline_up_to!(64, T, Self::after(self.value.plus(other.value), self.error + other.error))
    }
}

impl<T: Number> Sub for Ball<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Number> Neg for Ball<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl<T: Number> Mul for Ball<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        inline_up_to!(64, T, {
            let (a, b) = (self.value.larger_part(), other.value.larger_part());
            let error = a.fma(other.error, b * a.fma(Lanes::of(ROUNDING), self.error));
            Self { value: self.value * other.value, error }
        })
    }
}
