//! Picks a method and a precision for each integral and sub-integral, and writes the results.

mod auto;
mod budget;
mod checked;
mod cost;
mod delivery;
mod demand;
mod engine;
mod few_points;
mod forecast;
mod kept;
mod ladder;
mod many_points;
mod methods;
mod output;
mod settings;
mod solver;

pub use settings::{Method, Precision};
pub(crate) use settings::{Report, Settings};
pub(crate) use solver::{Integral, Solver};
