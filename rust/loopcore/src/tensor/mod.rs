//! Tensor components: from coefficients, and from five points on from those of sub-loops.

mod assembly;
mod components;
mod dual;
mod linear;
mod many_points;

pub(crate) use assembly::{Assembler, Assembly, add_powers};
pub(crate) use components::{MAX_RANK, component_count, components};
pub(crate) use dual::Dual;
pub(crate) use linear::{Linear, lengthened};
pub(crate) use many_points::{Magnitudes, Raising, Weights};
