//! The ordinary coefficients from which the recurrence starts, as series in `ε`.

use super::double_pole;
use super::series::Series;
use crate::error::Entry;
use crate::kinematics::Scales;
use crate::number::{Fork, Number, fast};
use crate::output::Form;
use crate::table::{Extent, Table, TableLayout, Tables};

/// The table of a bubble, triangle or box, with the double poles that tables leave out.
#[derive(Clone)]
pub(crate) struct Ordinary<T: Number> {
    table: Option<Table>,
    double_poles: Vec<Entry<T>>,
}

impl<T: Number> Ordinary<T> {
    pub const NONE: Self = Self { table: None, double_poles: Vec::new() };

    pub fn forget(&mut self) {
        self.table = None;
    }

    pub fn reaches(&self, rank: usize) -> bool {
        self.table.is_some_and(|table| table.extent() >= Extent::rank(rank))
    }

    /// Takes the table of `lp`, which counts up to `rank`.
    pub fn set(&mut self, lp: impl Scales<T>, table: Table, rank: usize, fork: &Fork) {
        let (points, ir_pairs) = (lp.points(), table.ir_pairs());
        let form = Form { points, rank, is_tensor: false, is_derivative: false, ir_pairs, has_uv: false };
        if !fast!(T, double_pole::fill::<T, Entry<T>>((lp, &[], fork), &form, |x| x, &mut self.double_poles))
        {
            self.double_poles.clear();
        }
        self.table = Some(table.with_extent(Extent::rank(rank)));
    }

    /// The coefficient at a `place` that the table [reaches](Self::reaches).
    pub fn coefficient(&self, tables: &Tables<T>, momenta: usize, place: usize) -> Series<T> {
        fast!(T, {
            let table = self.table.unwrap_or_default();
            let [_, has_ir, has_uv] = table.parts(momenta, TableLayout::of(momenta).indices[place].n.into());
            let finite = tables.part(table, 0)[place];
            let uv = if has_uv { tables.uv(table)[place] } else { Entry::ZERO };
            let mut terms = [Entry::ZERO, uv, finite, Entry::ZERO];
            let mut lowest = if has_uv || has_ir { 1 } else { 2 };
            if has_ir {
                // The error of the finite part stands for that of the pole.
                let ir = Entry::exact(tables.part(table, 1)[place].value);
                terms[1] = (uv + ir).with_samples_of(&finite.turned());
                if let Some(&double) = self.double_poles.get(place) {
                    (terms[0], lowest) = (double, 0);
                }
            }
            // The term in ε of a scalar box reaches only a singular pentagon, and drops out of its tensor.
            let end = if momenta == 3 && place == 0 { 4 } else { 3 };
            Series::new(lowest as isize - 2, &terms[lowest..end])
        })
    }
}
