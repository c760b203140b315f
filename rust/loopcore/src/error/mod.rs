//! Numbers that carry an estimate of their own error.

mod ball;
mod entry;
mod norm;

pub(crate) use ball::{Ball, Laurent};
pub(crate) use entry::{Divisor, Entry, PHASES, Samples, Sum, salts};
pub(crate) use norm::{ALL_ROUNDING, BlockNorm};
