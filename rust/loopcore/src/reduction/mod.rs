//! Tensor coefficients from scalar integrals and from the coefficients of sub-integrals.
//!
//! `T[n; a]` is the coefficient with `n` pairs `00` and `a_k` indices `k`; its rank is
//! `r = 2n + |a|`. `T⁽ᵏ⁾` lacks propagator `k`. `D` counts the momenta, one less than the
//! propagators; the dimension of space-time, `4 - 2ε`, is written out. The methods are those of
//! Denner and Dittmaier, hep-ph/0509141.

pub(crate) mod collinear;
pub(crate) mod double_pole;
pub(crate) mod expansion;
mod gram;
mod gram_cayley;
pub(crate) mod hexagon;
pub(crate) mod ordinary;
pub(crate) mod pentagon;
pub(crate) mod pv;
pub(crate) mod quadrature;
pub(crate) mod recurrence;
pub(crate) mod residual;
pub(crate) mod seminumerical;
pub(crate) mod series;
mod small_momenta;
mod small_momenta_masses;
pub(crate) mod soft;
mod system;
pub(crate) mod uv;
