//! Tensor components: from coefficients up to five points, and from those of sub-loops beyond.

mod assembly;
mod components;
mod hexagon;
mod linear;

pub(crate) use assembly::{Assembler, add_powers, assemble, shift};
pub(crate) use components::{MAX_RANK, component_count, components};
pub(crate) use hexagon::Dependence;
pub(crate) use linear::{Linear, lengthened};
