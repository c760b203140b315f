//! Numbers that carry an estimate of their own error.

mod ball;
mod entry;
mod gauge;

pub(crate) use ball::{Ball, Laurent};
pub(crate) use entry::{Divisor, Entry, Noise, PHASES, Sum};
pub(crate) use gauge::Gauge;
