//! The ordinary way of an integral: sub-integrals side by side in vector lanes, on a fixed schedule.
//!
//! A [`Schedule`] lists the distinct sub-integrals of some integrals, and knows no numbers. An
//! [`Evaluator`] takes a few events through it, one number of points after the other. A lane is one
//! sub-integral of one event, so the lanes fill in a batch, in a plan of one event, and in one hexagon.
//! Whatever misses its tolerance is done again in double-double lanes. The few integrals that fail
//! there too are left to the adaptive engine.

mod builder;
mod columns;
mod degenerate;
mod evaluator;
mod events;
mod kernels;
mod lockstep;
mod lone_scalar;
mod lookahead;
mod machine;
mod many_points;
mod passes;
mod queue;
mod records;
mod results;
mod row_vector;
mod small_loop;
mod staged;
mod store;
mod sub_tables;
mod tasks;
mod tensors;

pub(crate) use builder::{Builder, SlotIntegral};
pub(crate) use evaluator::{Evaluator, Goal};
pub(crate) use events::{Event, Numbers};
pub(crate) use lockstep::Loops;
pub(crate) use lone_scalar::lone_scalar;
pub(crate) use passes::Remarks;
pub(crate) use tasks::{Schedule, Wave};

/// The stack that the formulas take in the widest vectors.
const STACK_BYTES: usize = 256 << 10;
