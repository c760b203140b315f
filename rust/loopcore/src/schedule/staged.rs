//! A result in every lane, before it is known which of them are good, and its way to the caller's rows.

use std::ops::Range;

use num_complex::Complex64;

use super::SlotIntegral;
use super::row_vector::LaneRows;
use crate::api::{Buffers, Layout, Origin};
use crate::memory;
use crate::number::{Cx, MAX_LANES, Register, inlined};
use crate::output::{Part, PoleNote, Sink, Target, Zeros, divergent_entries};

pub(super) struct Staged<L> {
    /// A pole has the same entries in all regular results of one layout, if it is there. The others stay zero.
    parts: [Vec<Cx<L>>; 4],
    layout: Option<Layout>,
    is_present: [bool; 4],
    /// Those of that layout.
    divergent: Range<usize>,
    errors: [L; SlotIntegral::MAX_RANK + 1],
}

impl<L: Register> Sink<L> for Staged<L> {
    #[inline(always)]
    fn put(&mut self, part: Part, i: usize, value: Cx<L>) {
        (self.parts[part as usize][i], self.is_present[part as usize]) = (value, true);
    }

    #[inline(always)]
    fn put_error(&mut self, rank: usize, error: L) {
        self.errors[rank] = error;
    }
}

impl<L: Register> Staged<L> {
    pub fn new() -> Self {
        Self {
            parts: Default::default(),
            layout: None,
            is_present: [false; 4],
            divergent: 0..0,
            errors: [L::ZEROS; _],
        }
    }

    /// The poles of the latest result.
    #[inline(always)]
    pub fn poles(&self) -> [bool; 3] {
        let [_, poles @ ..] = self.is_present;
        poles
    }

    /// The entries of the ultraviolet pole that are written.
    #[inline(always)]
    pub fn uv_entries(&self, layout: &Layout, out: &Target) -> Range<usize> {
        if self.layout.is_some() && matches!(out.zeros, Zeros::Deferred(_)) {
            self.divergent.clone()
        } else {
            0..layout.entries()
        }
    }

    /// Makes room for the next result. Unless it `is_regular`, any block of a pole may be missing.
    #[inline(always)]
    pub fn clear(&mut self, layout: &Layout, is_regular: bool) {
        self.is_present = [false; 4];
        if !is_regular || self.layout != Some(*layout) {
            for part in &mut self.parts {
                part.clear();
                memory::lengthen(part, layout.entries(), Cx::ZERO);
            }
            (self.layout, self.divergent) = (is_regular.then_some(*layout), divergent_entries(layout));
        }
    }

    /// Copies the `lanes` to their rows. Without an `origin`, they have it already.
    #[inline(always)]
    pub fn deliver(
        &self,
        layout: &Layout,
        rows: LaneRows,
        lanes: u32,
        origin: Option<Origin>,
        out: &mut Target,
    ) {
        if lanes == 0 {
            return;
        }
        // Other lanes write to a good one's row, before it does.
        let (last, mut spare) = (lanes.ilog2() as usize, None);
        let rows = rows.only::<L>(lanes, &mut spare);
        let (rows, entries, ranks) = (Destinations { rows, last }, layout.entries(), layout.rank() + 1);
        let uv_entries = self.uv_entries(layout, out);
        out.claim(self.poles());
        if let Zeros::Deferred(notes) = &mut out.zeros {
            let note = PoleNote::new(self.poles(), self.layout.is_some());
            rows.each::<L>(|_, row| notes[row] = note);
        }
        let is_stale = out.take_up_to((rows.rows.last() + 1) * entries);
        if let Some(origin) = origin.filter(|_| !out.buffers.origin.is_empty()) {
            rows.each::<L>(|_, row| out.buffers.origin[row] = origin);
        }
        if entries == 1 && L::COUNT > 1 {
            return self.deliver_scalars(&rows, is_stale, &mut out.buffers);
        }
        let Buffers { finite, uv, ir1, ir2, error, .. } = &mut out.buffers;
        for (k, target) in [finite, uv, ir1, ir2].into_iter().enumerate() {
            if self.is_present[k] && !target.is_empty() {
                let some = if k == Part::Uv as usize { uv_entries.clone() } else { 0..entries };
                rows.copy(&self.parts[k][some.clone()], &mut target[some.start..], entries);
            } else if k > 0 && is_stale[k - 1] {
                rows.each::<L>(|_, row| match &mut target[row * entries..][..entries] {
                    [entry] => *entry = Complex64::ZERO,
                    row => row.fill(Complex64::ZERO),
                });
            }
        }
        for rank in 0..if error.is_empty() { 0 } else { ranks } {
            let errors = L::flattened(&self.errors[rank..=rank]);
            rows.each::<L>(|lane, row| error[row * ranks + rank] = errors[lane]);
        }
    }

    /// The same for one entry, in one pass over the lanes.
    #[inline(always)]
    fn deliver_scalars(&self, rows: &Destinations, is_stale: [bool; 3], out: &mut Buffers) {
        let Buffers { finite, uv, ir1, ir2, error, .. } = out;
        let (mut values, mut targets) = ([[L::ZEROS; 2]; 4], [&mut **finite, uv, ir1, ir2]);
        for k in 0..4 {
            if self.is_present[k] {
                values[k] = self.parts[k][0].re.interleave(self.parts[k][0].im);
            } else if k > 0 && !is_stale[k - 1] {
                targets[k] = &mut [];
            }
        }
        rows.each::<L>(inlined!(|lane, row| {
            for k in 0..4 {
                if let Some(slot) = targets[k].get_mut(row) {
                    let numbers = L::flattened(&values[k]);
                    *slot = Complex64::new(numbers[2 * lane], numbers[2 * lane + 1]);
                }
            }
            error.get_mut(row).into_iter().for_each(|slot| *slot = L::flattened(&self.errors)[lane]);
        }));
    }
}

/// Where each lane goes.
struct Destinations<'a> {
    rows: LaneRows<'a>,
    /// No lane after it counts.
    last: usize,
}

impl Destinations<'_> {
    /// Calls `visit(lane, row)`, usually without a branch.
    #[inline(always)]
    fn each<L: Register>(&self, mut visit: impl FnMut(usize, usize)) {
        for lane in 0..L::COUNT {
            if lane <= self.last {
                visit(lane, self.rows.get(lane));
            }
        }
    }

    /// Rows lie `stride` entries apart.
    #[inline(always)]
    fn copy<L: Register>(&self, part: &[Cx<L>], target: &mut [Complex64], stride: usize) {
        // So many entries of one lane fill a vector.
        let (entries, group) = (part.len(), L::COUNT / 2);
        if group == 0 || entries < group {
            for (i, entry) in part.iter().enumerate() {
                let numbers = entry.re.interleave(entry.im);
                let numbers = L::flattened(&numbers);
                self.each::<L>(|lane, row| {
                    target[row * stride + i] = Complex64::new(numbers[2 * lane], numbers[2 * lane + 1]);
                });
            }
            return;
        }
        for first in (0..entries).step_by(group) {
            // The last group overlaps the one before.
            let (first, mut columns) = (first.min(entries - group), [L::ZEROS; MAX_LANES]);
            for (k, entry) in part[first..first + group].iter().enumerate() {
                [columns[2 * k], columns[2 * k + 1]] = [entry.re, entry.im];
            }
            let vectors = L::transposed(columns);
            self.each::<L>(inlined!(
                |lane, row| vectors[lane].store_complex(&mut target[row * stride + first..])
            ));
        }
    }
}
