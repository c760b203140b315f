//! Tensor components summed with the coefficients of a numerator.

use num_complex::Complex64;

use super::{Error, Layout, Quantity};
use crate::number::Lanes;
use crate::tensor::component_count;

/// `finite + uv Δ_UV + ir1 Δ_IR1 + ir2 Δ_IR2`, of one number or of a slice of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Expansion<T = Complex64> {
    /// The finite part, with the rational terms from UV poles.
    pub finite: T,
    /// The coefficient of `Δ_UV = c/ε`.
    pub uv: T,
    /// The coefficient of `Δ_IR1 = c/ε`.
    pub ir1: T,
    /// The coefficient of `Δ_IR2 = c/ε²`.
    pub ir2: T,
}

impl Expansion {
    /// The sum for given values of the poles. A photon mass `λ` is `delta_ir1 = ln(λ²/μ²)`.
    pub fn value(&self, delta_uv: f64, delta_ir1: f64, delta_ir2: f64) -> Complex64 {
        self.finite + self.uv * delta_uv + self.ir1 * delta_ir1 + self.ir2 * delta_ir2
    }
}

/// The integral of a polynomial in the loop momentum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Contraction {
    /// The finite part and the poles.
    pub value: Expansion,
    /// An estimate of the absolute error of each of them, from the errors of the tensor.
    pub absolute_error: f64,
}

impl Layout {
    /// Integrates the numerator `Σ_k numerator[k] q^{μ₁} .. q^{μ_r}`, where `μ₁ .. μ_r` is label `k`.
    ///
    /// The numerator is a polynomial in the contravariant components of the four-dimensional loop
    /// momentum, each monomial listed once. No metric and no symmetry factor is applied: `q²` has
    /// `1, -1, -1, -1` at `00, 11, 22, 33`. It may end with any rank up to that of the tensor.
    /// `tensor` and `error` are the entries and errors of one point.
    pub fn contract(
        &self,
        tensor: Expansion<&[Complex64]>,
        error: &[f64],
        numerator: &[Complex64],
    ) -> Result<Contraction, Error> {
        if self.quantity() != Quantity::Tensor {
            return Err(Error::NotATensor);
        }
        let parts = [tensor.finite, tensor.uv, tensor.ir1, tensor.ir2];
        parts.iter().try_for_each(|part| Error::check_length("tensor", self.entries(), part.len()))?;
        Error::check_length("error", self.rank() + 1, error.len())?;
        let rank = (0..=self.rank()).find(|&rank| component_count(rank) == numerator.len());
        let wrong_length =
            Error::Length { argument: "numerator", expected: self.entries(), found: numerator.len() };

        let (mut sums, mut absolute_error, mut start) = ([Complex64::ZERO; 4], 0.0, 0);
        for rank in 0..=rank.ok_or(wrong_length)? {
            let block = start..component_count(rank);
            start = block.end;
            let numerator = &numerator[block.clone()];
            let mut sizes = [0.0; 4];
            let parts = parts.map(|part| &part[block.clone()]);
            for (k, factor) in numerator.iter().enumerate() {
                for (part, (sum, size)) in parts.iter().zip(sums.iter_mut().zip(&mut sizes)) {
                    *sum += part[k] * factor;
                    *size = part[k].l1_norm().larger(*size);
                }
            }
            let largest = sizes[0].larger(sizes[1]).larger(sizes[2].larger(sizes[3]));
            // The error of a rank is relative to its largest entry; the sum adds a rounding of its own.
            let weight: f64 = numerator.iter().map(Complex64::l1_norm).sum();
            if weight != 0.0 {
                absolute_error += (error[rank] + f64::EPSILON) * largest * weight;
            }
        }
        if absolute_error.is_nan() || !sums.iter().all(|sum| sum.is_finite()) {
            absolute_error = f64::INFINITY;
        }
        let [finite, uv, ir1, ir2] = sums;
        Ok(Contraction { value: Expansion { finite, uv, ir1, ir2 }, absolute_error })
    }
}
