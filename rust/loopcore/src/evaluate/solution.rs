//! A table of coefficients with its error, and the best of several.

use super::context::Context;
use super::{Method, Precision};
use crate::error::Entry;
use crate::number::{Real, fast};
use crate::rescue::{Demand, MEANINGFUL};
use crate::table::{Table, TableLayout, Tables};

/// The weighted error of a table.
pub(super) fn measure<T: Real>(tables: &Tables<T>, n: usize, table: Table, demand: &Demand) -> f64 {
    fast!(T, tables.error(TableLayout::of(n - 1), table, demand.extent, |rank| demand.weight(rank)))
}

/// A table and how it came about.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Solution {
    pub table: Table,
    /// The weighted error; infinite if the table is of no use.
    pub error: f64,
    pub method: Method,
    pub precision: Precision,
    /// Whether more digits would not help.
    pub is_final: bool,
}

impl Solution {
    #[inline(always)]
    pub fn measured<T: Real>(
        tables: &Tables<T>,
        n: usize,
        table: Table,
        demand: &Demand,
        method: Method,
    ) -> Solution {
        Solution {
            table,
            error: measure(tables, n, table, demand),
            method,
            precision: Precision::of::<T>(),
            is_final: false,
        }
    }

    /// Skips the measurement where a predicted `loss` of digits is far from mattering. The error
    /// goes on to the parent or the output all the same; if that fails, it asks again for more.
    #[inline(always)]
    pub fn trusted<T: Real>(
        tables: &Tables<T>,
        cx: &Context,
        n: usize,
        table: Table,
        demand: &Demand,
        method: Method,
        loss: f64,
    ) -> Solution {
        // How far measured errors scatter above the predicted ones.
        const SCATTER: f64 = 100.0;
        let error = SCATTER * T::EPS * (loss + 1.0);
        if T::BITS <= 64 && cx.may_widen && error < demand.tolerance {
            Solution { table, error, method, precision: Precision::of::<T>(), is_final: false }
        } else {
            Self::measured(tables, n, table, demand, method)
        }
    }

    /// The table of an integral that does not exist, or of a method that does not apply.
    pub fn unknown<T: Real>(tables: &mut Tables<T>, n: usize, demand: &Demand, method: Method) -> Solution {
        let layout = TableLayout::of(n - 1);
        let table = tables.allocate(layout.len(demand.extent), demand.extent, 0, false);
        tables.step(layout, table, &[]).part(0).fill(Entry::UNKNOWN);
        Solution { table, error: f64::INFINITY, method, precision: Precision::of::<T>(), is_final: true }
    }
}

/// The best solution of several attempts.
pub(super) struct Best {
    pub solution: Option<Solution>,
    tolerance: f64,
}

impl Best {
    #[inline(always)]
    pub fn new(demand: &Demand) -> Self {
        Self { solution: None, tolerance: demand.tolerance }
    }

    #[inline(always)]
    pub fn error(&self) -> f64 {
        self.solution.map_or(f64::INFINITY, |best| best.error)
    }

    /// Notes an attempt, and says whether the demand is met.
    #[inline(always)]
    pub fn offer(&mut self, attempt: Solution) -> bool {
        if self.solution.is_none() || attempt.error < self.error() {
            self.solution = Some(attempt);
        }
        attempt.error <= self.tolerance
    }

    /// Notes the result of a wider precision. It replaces all that are meaningless, also when it
    /// says that the integral does not exist.
    pub fn offer_wider(&mut self, attempt: Solution) {
        if attempt.error < self.error() || self.error() > MEANINGFUL {
            self.solution = Some(attempt);
        }
    }
}
