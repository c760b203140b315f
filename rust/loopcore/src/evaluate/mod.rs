//! The adaptive engine: solves one integral with its sub-integrals, by the methods and in the
//! precisions that they need, and writes the result.

mod budget;
mod closed_forms;
mod context;
mod delivery;
mod engine;
mod expand;
mod few_points;
mod integrate;
mod kept;
mod ladder;
mod many_points;
mod memo;
mod methods;
mod output;
mod settings;
mod solution;
mod solve;
mod solver;
mod special;

pub use settings::{Method, Precision};
pub(crate) use settings::{Report, Settings};
pub(crate) use solver::{Integral, Solver};
