//! The scale of an event, and how far its numbers spread.

use num_complex::Complex64;

use crate::number::{Lanes, Mask, Number};

/// Beyond this ratio of scales, about 1e45, products in the scalar integrals leave the range of a double.
const NATIVE_RATIO: f64 = f64::from_bits((1023 + 150) << 52);

/// The moduli of the invariants and squared masses of an event in each lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<L = f64> {
    /// Just below the smallest that is not zero.
    least: L,
    /// Not finite once a number was not.
    pub most: L,
}

impl<L: Lanes> Default for Span<L> {
    #[inline(always)]
    fn default() -> Self {
        Self { least: L::of(f64::MAX), most: L::ZEROS }
    }
}

impl Span {
    #[inline(always)]
    pub fn of(invariants: &[f64], masses2: &[Complex64]) -> Self {
        let (mut span, mut widths) = (Self::default(), Self::default());
        invariants.iter().for_each(|&p| span.add(p));
        for mass in masses2 {
            span.add(mass.re);
            widths.add(mass.im);
        }
        span.joined(widths)
    }
}

impl<L: Lanes> Span<L> {
    #[inline(always)]
    pub fn add(&mut self, x: L) {
        self.least = x.magnitude().just_below().smaller(self.least);
        self.most = x.magnitude().worse(self.most);
    }

    /// That of the numbers of both. Several short chains of [`Self::add`] are quicker than a long one.
    #[inline(always)]
    pub fn joined(self, other: Self) -> Self {
        Self { least: self.least.smaller(other.least), most: self.most.worse(other.most) }
    }

    #[inline(always)]
    pub fn is_finite(&self) -> L::Mask {
        self.most.is_bounded()
    }

    /// Whether the formulas can take the numbers in double and double-double precision.
    #[inline(always)]
    pub fn is_native(&self) -> L::Mask {
        self.is_finite()
            & !self.least.is_below(f64::MIN_POSITIVE)
            & !(self.least * NATIVE_RATIO).below(self.most)
    }

    /// The same for triple-double, where what stands in for zero has to be negligible to sixteen more digits.
    #[inline(always)]
    pub fn suits_three_words(&self) -> L::Mask {
        self.is_native() & !(self.least * (NATIVE_RATIO * 1e-10)).below(self.most)
    }

    /// The unit that brings the largest number to about 1.
    #[inline(always)]
    pub fn unit(&self) -> Unit<L> {
        Unit::near(self.is_finite().select(self.most, L::ZEROS))
    }

    /// The inverse square of that unit, straight from the bits: all formulas wait for it. It is arbitrary
    /// unless the span is native.
    #[inline(always)]
    pub fn inverse_square_unit(&self) -> L {
        let normal = L::of(f64::from_bits(2045 << 52)).minus_bits(self.most.and(0x7fe << 52));
        normal.larger(L::of(f64::MIN_POSITIVE / 4.0))
    }
}

/// Momenta are counted in units of `2^exponent`. The same unit serves as `μ` until the result is written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unit<L = f64> {
    /// An integer.
    pub exponent: L,
    /// `2^-exponent`.
    pub inverse: L,
}

impl<L: Lanes> Unit<L> {
    /// The one whose square is near a number that is not negative; 1 for zero.
    #[inline(always)]
    pub fn near(square: L) -> Self {
        let exponent = square.is_zero().select(L::ZEROS, (square.exponent() + 0.5).nearest(0.5));
        Self { exponent, inverse: (-exponent).power_of_two() }
    }

    /// A squared quantity in these units. The factor itself could overflow, its root cannot.
    #[inline(always)]
    pub fn reduced(&self, x: L) -> L {
        x * self.inverse * self.inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_square_is_that_of_the_unit_in_every_binade() {
        for exponent in 1..2047 {
            for mantissa in [0, (1 << 52) - 1] {
                let span = Span::of(&[f64::from_bits(exponent << 52 | mantissa)], &[]);
                assert_eq!(span.inverse_square_unit(), span.unit().reduced(1.0), "{exponent}");
            }
        }
    }
}
