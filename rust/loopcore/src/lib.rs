//! One-loop scalar and tensor integrals, with an error estimate at every point.
//!
//! ```
//! use loopcore::{Complex64, Options};
//!
//! // A box with a Z boson between massless fermions, up to rank 2.
//! let z = Complex64::new(91.1876 * 91.1876, -91.1876 * 2.4952);
//! let invariants = [0.0, 0.0, 1e4, -6.0001e4, -4e4, 2e4];
//! let masses2 = [Complex64::ZERO, z, Complex64::ZERO, Complex64::ZERO];
//! let d = loopcore::coefficients(&invariants, &masses2, 2, &Options::new())?;
//! assert!(d.all_ok());
//! println!("D12 = {}", d.get(0, "12")?.finite);
//! # Ok::<(), loopcore::Error>(())
//! ```
//!
//! | To evaluate | Use |
//! |---|---|
//! | one point | [`scalar()`], [`coefficients`], [`tensor()`], [`derivative`] |
//! | many points, on all cores | [`Batch`] |
//! | all integrals of a process, sharing their sub-integrals | [`Plan`] |
//! | the same, for a program that asks for one at a time | [`Cache`] |
//!
//! # Conventions
//!
//! ```text
//! T^{μ1..μP} = (2πμ)^(4-D)/(iπ²) ∫ d^Dq  q^μ1 .. q^μP / (N_0 .. N_{N-1})
//! N_k = (q + p_k)² - m_k² + i0,   p_0 = 0,   D = 4 - 2ε,   metric (+,-,-,-)
//!
//! T = finite + uv Δ_UV + ir1 Δ_IR1 + ir2 Δ_IR2
//! Δ_UV = Δ_IR1 = c/ε,   Δ_IR2 = c/ε²,   c = Γ(1+ε) (4π)^ε
//! ```
//!
//! The invariants `p_ij = (p_i - p_j)²` are ordered as the pairs `(i, i + d mod N)` for
//! `d = 1, 2, ..`: a box takes `p10 p21 p32 p30 p20 p31`. Masses are always squared, and have an
//! imaginary part that is zero or negative. Infrared singularities are recognised from exact
//! equalities in the input.
//!
//! # Errors
//!
//! A mistake in the arguments is an [`Error`], returned before anything is computed. A point whose
//! input is not finite, or whose integral does not exist, is NaN with an infinite error. A point
//! that misses the tolerance keeps its best value. [`Results::ok`] is false for both, and the
//! other points of the batch are not affected.

mod api;
mod batch;
mod error;
mod evaluate;
mod fault;
mod kinematics;
mod lazy;
mod memory;
mod number;
mod output;
mod reduction;
mod rescue;
mod scalar;
mod schedule;
mod table;
mod tensor;
mod two_point;

pub use api::{
    Buffers, Contraction, Error, Expansion, Failure, Layout, NearMiss, Options, Origin, Quantity, Results,
    Rows, Summary,
};
pub use batch::{Batch, Cache, Events, Numerator, Plan, Scalar, coefficients, derivative, scalar, tensor};
pub use evaluate::{Method, Precision};
pub use num_complex::Complex64;
pub use output::PoleNote;

/// Runs the Rust code of the manual with the doc tests of a checkout.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/api.md")]
struct Manual;
