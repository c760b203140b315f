//! What has been written of the poles of one point, if their zeros are left for later.

use std::ops::Range;

use num_complex::Complex64;

use crate::api::{Layout, Quantity};
use crate::table::{Extent, TableLayout};

/// Which zeros a point's poles still lack, after [`Batch::evaluate_lazily`](crate::Batch::evaluate_lazily).
///
/// It is one byte, and any byte is valid. Its meaning may change from release to release.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct PoleNote(u8);

impl PoleNote {
    pub(crate) const COMPLETE: Self = Self(0b111);

    /// Of the ultraviolet pole, a point that `is_ordinary` has only the [`divergent_entries`].
    #[inline(always)]
    pub(crate) fn new([uv, ir1, ir2]: [bool; 3], is_ordinary: bool) -> Self {
        Self(u8::from(uv) | u8::from(ir1) << 1 | u8::from(ir2) << 2 | u8::from(is_ordinary) << 3)
    }

    /// Adds the missing zeros to `uv`, `ir1` and `ir2` of some points, given a note for each. An empty slice
    /// is skipped, and so are the points that a slice or the notes do not have.
    pub fn complete(notes: &[Self], layout: &Layout, poles: [&mut [Complex64]; 3]) {
        let Range { start, end } = divergent_entries(layout);
        for (k, pole) in poles.into_iter().enumerate() {
            for (row, &Self(note)) in pole.chunks_exact_mut(layout.entries()).zip(notes) {
                if note >> k & 1 == 0 {
                    row.fill(Complex64::ZERO);
                } else if k == 0 && note >> 3 & 1 == 1 {
                    row[..start].fill(Complex64::ZERO);
                    row[end..].fill(Complex64::ZERO);
                }
            }
        }
    }
}

/// From the first entry to the last that has an ultraviolet pole if all powers are 1. For other than coefficients
/// of up to four points, all entries.
pub(crate) fn divergent_entries(layout: &Layout) -> Range<usize> {
    let n = layout.propagators();
    if layout.quantity() != Quantity::Coefficients || !(2..=4).contains(&n) {
        return 0..layout.entries();
    }
    let blocks = TableLayout::of(n - 1).blocks(Extent::rank(layout.rank()));
    let divergent = blocks.iter().filter(|block| block.n + 2 >= n).map(|block| block.entries.clone());
    divergent.reduce(|first, last| first.start..last.end).unwrap_or(0..0)
}
