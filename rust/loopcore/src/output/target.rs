//! The buffers of some consecutive points, whose poles may still have to be zeroed.

use num_complex::Complex64;

use super::PoleNote;
use crate::api::{Buffers, Layout};

/// Poles that have not come zeroed stay untouched until a point needs them. From then on each row is
/// zeroed just before it is written, so that its memory is fetched once.
pub(crate) struct Target<'a> {
    pub buffers: Buffers<'a>,
    /// One for each point if zeros are left for later, and otherwise none.
    pub notes: &'a mut [PoleNote],
    are_zeroed: bool,
    is_used: [bool; 3],
    /// No entry from here on has been written.
    end: usize,
}

impl<'a> Target<'a> {
    #[inline(always)]
    pub fn new(buffers: Buffers<'a>, are_poles_zeroed: bool) -> Self {
        Self { buffers, notes: &mut [], are_zeroed: are_poles_zeroed, is_used: [false; 3], end: 0 }
    }

    /// With any notes, no pole is zeroed for a point that lacks it. Only small loops take notes.
    #[inline(always)]
    pub fn with_notes(self, notes: &'a mut [PoleNote]) -> Self {
        Self { are_zeroed: self.are_zeroed || !notes.is_empty(), notes, ..self }
    }

    #[inline(always)]
    fn pole(&mut self, pole: usize) -> &mut [Complex64] {
        let Buffers { uv, ir1, ir2, .. } = &mut self.buffers;
        [uv, ir1, ir2][pole]
    }

    /// Must come before a pole is written.
    #[inline(always)]
    pub fn claim(&mut self, poles: [bool; 3]) {
        for pole in 0..3 {
            if poles[pole] && !std::mem::replace(&mut self.is_used[pole], true) && !self.are_zeroed {
                let end = self.end;
                let entries = self.pole(pole);
                let end = end.min(entries.len());
                entries[..end].fill(Complex64::ZERO);
            }
        }
    }

    /// Like [`Self::claim`] where the points are few, and leaves no row to fill. The processor clears a
    /// block faster than it fetches its lines one by one.
    #[inline(always)]
    pub fn claim_whole(&mut self, poles: [bool; 3]) {
        self.end = usize::MAX;
        self.claim(poles);
    }

    /// Must come after [`Self::claim`], and before rows that end no later than `end` are written. It says of
    /// which poles the writer has to fill these rows in any case. Every row is written in the end.
    #[inline(always)]
    pub fn take_up_to(&mut self, end: usize) -> [bool; 3] {
        self.end = self.end.max(end);
        let Buffers { uv, ir1, ir2, .. } = &self.buffers;
        let is_stale =
            |pole: usize, buffer: &[Complex64]| self.is_used[pole] & !self.are_zeroed & !buffer.is_empty();
        [is_stale(0, uv), is_stale(1, ir1), is_stale(2, ir2)]
    }

    /// The buffers that a row will probably be written to, given the poles that it seems to have. The others
    /// are empty.
    #[inline(always)]
    pub fn likely_parts(&self, expected: [bool; 3]) -> [&[Complex64]; 4] {
        let (Buffers { finite, uv, ir1, ir2, .. }, [has_uv, has_ir1, has_ir2]) =
            (&self.buffers, if self.are_zeroed { expected } else { self.is_used });
        [
            finite,
            if has_uv { uv } else { &[] },
            if has_ir1 { ir1 } else { &[] },
            if has_ir2 { ir2 } else { &[] },
        ]
    }

    /// The buffers of one point, with all its poles. Unless it `is_written`, they are zero.
    #[inline(always)]
    pub fn row(&mut self, layout: &Layout, point: usize, is_written: bool) -> Buffers<'_> {
        self.claim([true; 3]);
        let entries = point * layout.entries()..(point + 1) * layout.entries();
        for (pole, is_stale) in self.take_up_to(entries.end).into_iter().enumerate() {
            if is_stale && !is_written {
                self.pole(pole)[entries.clone()].fill(Complex64::ZERO);
            }
        }
        let row = self.buffers.row(layout, point);
        if let Some(note) = self.notes.get_mut(point) {
            let known = if is_written { *note } else { PoleNote::default() };
            PoleNote::complete(&[known], layout, [row.uv, row.ir1, row.ir2]);
            *note = PoleNote::COMPLETE;
        }
        row
    }

    /// Of each pole that no point has needed, what lacks its zeros and has no note of that.
    pub fn unused(self) -> [Option<&'a mut [Complex64]>; 3] {
        let (Buffers { uv, ir1, ir2, .. }, is_unused) = (self.buffers, self.is_used.map(|is_used| !is_used));
        let [uv, ir1, ir2] = if self.notes.is_empty() { [uv, ir1, ir2] } else { Default::default() };
        [is_unused[0].then_some(uv), is_unused[1].then_some(ir1), is_unused[2].then_some(ir2)]
    }
}
