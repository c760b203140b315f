//! Evaluation at one point, over a batch of points, and of a whole plan of integrals.

mod chunk;
mod integral;
mod near_miss;
mod plan;
mod point;
mod program;
mod threads;
mod workspace;

pub use integral::Batch;
pub use plan::{Events, Plan};
pub use point::{Scalar, coefficients, derivative, scalar, tensor};
