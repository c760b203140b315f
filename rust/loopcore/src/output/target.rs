//! The buffers of some consecutive points, whose poles may still have to be zeroed.

use num_complex::Complex64;

use super::PoleNote;
use crate::api::{Buffers, Layout};

/// Where the zeros of the poles come from.
pub(crate) enum Zeros<'a> {
    /// The buffers have come zeroed.
    Present,
    /// A pole stays untouched until a point needs it. From then on each row is zeroed just before it is
    /// written, so that its memory is fetched once.
    OnDemand,
    /// They are left for later, with a note for each point. Only small loops take notes.
    Deferred(&'a mut [PoleNote]),
}

pub(crate) struct Target<'a> {
    pub buffers: Buffers<'a>,
    pub zeros: Zeros<'a>,
    is_used: [bool; 3],
    /// No entry from here on has been written.
    end: usize,
}

impl<'a> Target<'a> {
    #[inline(always)]
    pub fn new(buffers: Buffers<'a>, zeros: Zeros<'a>) -> Self {
        Self { buffers, zeros, is_used: [false; 3], end: 0 }
    }

    #[inline(always)]
    pub fn zeroed(buffers: Buffers<'a>) -> Self {
        Self::new(buffers, Zeros::Present)
    }

    #[inline(always)]
    fn writes_zeros(&self) -> bool {
        matches!(self.zeros, Zeros::OnDemand)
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
            if poles[pole] && !std::mem::replace(&mut self.is_used[pole], true) && self.writes_zeros() {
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
            |pole: usize, buffer: &[Complex64]| self.is_used[pole] & self.writes_zeros() & !buffer.is_empty();
        [is_stale(0, uv), is_stale(1, ir1), is_stale(2, ir2)]
    }

    /// The buffers that a row will probably be written to, given the poles that it seems to have. The others
    /// are empty.
    #[inline(always)]
    pub fn likely_parts(&self, expected: [bool; 3]) -> [&[Complex64]; 4] {
        let (Buffers { finite, uv, ir1, ir2, .. }, [has_uv, has_ir1, has_ir2]) =
            (&self.buffers, if self.writes_zeros() { self.is_used } else { expected });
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
        if let Zeros::Deferred(notes) = &mut self.zeros {
            let known = if is_written { notes[point] } else { PoleNote::default() };
            PoleNote::complete(&[known], layout, [row.uv, row.ir1, row.ir2]);
            notes[point] = PoleNote::COMPLETE;
        }
        row
    }

    /// Of each pole that no point has needed, what lacks its zeros and has no note of that.
    pub fn unused(self) -> [Option<&'a mut [Complex64]>; 3] {
        let (writes_zeros, is_unused) = (self.writes_zeros(), self.is_used.map(|is_used| !is_used));
        let Buffers { uv, ir1, ir2, .. } = self.buffers;
        let [uv, ir1, ir2] = if writes_zeros { [uv, ir1, ir2] } else { Default::default() };
        [is_unused[0].then_some(uv), is_unused[1].then_some(ir1), is_unused[2].then_some(ir2)]
    }
}
