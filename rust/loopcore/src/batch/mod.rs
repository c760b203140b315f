//! Evaluation at one point, over a batch of points, and of a whole plan of integrals.

mod cache;
mod chunk;
mod contraction;
mod integral;
mod near_miss;
mod plan;
mod point;
mod program;
mod sparse;
mod threads;
mod workspace;

pub use cache::Cache;
pub use contraction::Numerator;
pub use integral::Batch;
pub use plan::{Events, Plan};
pub use point::{Scalar, coefficients, derivative, scalar, tensor};
