//! Tables of coefficients: their order, their storage, and their form in other momenta.
//!
//! `T[n; a]` is the coefficient with `n` pairs `00` and `a_k` indices `k`; its rank is `2n + |a|`.

mod layout;
pub(crate) mod relabel;
mod storage;

pub(crate) use layout::{Extent, Index, TableLayout, entry_count, max_rank};
pub(crate) use storage::{Step, Table, Tables};
