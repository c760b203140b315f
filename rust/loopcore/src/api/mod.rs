//! What a caller says and gets back: options, layouts, results and errors.

mod contraction;
mod error;
mod layout;
mod options;
mod results;
mod rows;

pub use contraction::{Contraction, Expansion};
pub use error::Error;
pub(crate) use layout::raised;
pub use layout::{Layout, Quantity};
pub use options::Options;
pub use results::{Buffers, Failure, NearMiss, Origin, Results, Summary};
pub use rows::Rows;
pub(crate) use rows::{BLOCK, RowBlock};
