//! The storage of coefficient tables: one growing array per event, reused from event to event.

use super::{Extent, TableLayout};
use crate::error::{ALL_ROUNDING, BlockNorm, Entry};
use crate::memory;
use crate::number::{Lanes, Mask, Number, fast};

/// Where the parts of one integral lie: the finite part, the single infrared pole, the ultraviolet pole.
///
/// Infrared poles belong to `n = 0`, and are zero within their errors elsewhere. Ultraviolet ones belong
/// to `n + 1 ≥ D`, and are arbitrary elsewhere. The fields share one word: tables are passed around a great deal, and
/// copying a structure that has just been written field by field stalls the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table(u64);

impl Table {
    const HAS_UV: u64 = 1 << 62;
    const HAS_METRIC_POLES: u64 = 1 << 63;

    #[inline(always)]
    fn new(at: usize, stride: usize, extent: Extent, poles: usize, has_uv: bool) -> Self {
        let uv = if has_uv { Self::HAS_UV } else { 0 };
        Self(at as u64 | (stride as u64) << 32 | u64::from(extent.0) << 48 | (poles as u64) << 60 | uv)
    }

    #[inline(always)]
    fn stride(self) -> usize {
        (self.0 >> 32) as u16 as usize
    }

    #[inline(always)]
    pub fn extent(self) -> Extent {
        Extent((self.0 >> 48) as u16 & 0xfff)
    }

    /// The number of infrared parts: one or none.
    #[inline(always)]
    pub fn poles(self) -> usize {
        (self.0 >> 60) as usize & 3
    }

    #[inline(always)]
    pub fn has_uv(self) -> bool {
        self.0 & Self::HAS_UV != 0
    }

    /// The start of the finite part (0) or of the infrared pole (1). It also serves as the salt of its error.
    #[inline(always)]
    pub fn start(self, part: usize) -> usize {
        self.0 as u32 as usize + part * self.stride()
    }

    #[inline(always)]
    pub fn uv_start(self) -> usize {
        self.start(self.poles() + 1)
    }

    /// The salt of the ultraviolet pole's error, whether or not there is an infrared one before it.
    #[inline(always)]
    pub fn uv_salt(self) -> usize {
        self.start(2)
    }

    /// The same table, of which only so much counts.
    pub fn with_extent(self, extent: Extent) -> Self {
        Self(self.0 & !(0xfff << 48) | u64::from(extent.0) << 48)
    }

    /// For the remains of a scaleless integral, whose infrared pole goes with the ultraviolet one.
    pub fn with_metric_poles(self) -> Self {
        Self(self.0 | Self::HAS_METRIC_POLES)
    }

    /// The most pairs `00` of a coefficient with an infrared pole, if any has one.
    #[inline(always)]
    pub fn ir_pairs(self) -> Option<usize> {
        (self.poles() > 0).then_some(if self.0 & Self::HAS_METRIC_POLES != 0 { usize::MAX } else { 0 })
    }

    /// Which of the finite part, the infrared pole and the ultraviolet pole a block has.
    #[inline(always)]
    pub fn parts(self, momenta: usize, n: usize) -> [bool; 3] {
        let poles = if n == 0 || self.0 & Self::HAS_METRIC_POLES != 0 { self.poles() } else { 0 };
        [true, poles > 0, self.has_uv() && n + 1 >= momenta]
    }
}

#[derive(Debug)]
pub(crate) struct Tables<T: Number> {
    entries: Vec<Entry<T>>,
    used: usize,
    /// Stands in for the poles that a table does not have.
    zeros: Vec<Entry<T>>,
}

impl<T: Number> Tables<T> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), used: 0, zeros: Vec::new() }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// Room for `stride` entries per part, with arbitrary contents.
    #[inline(always)]
    pub fn allocate(&mut self, stride: usize, extent: Extent, poles: usize, has_uv: bool) -> Table {
        let table = Table::new(self.used, stride, extent, poles, has_uv);
        self.used += stride * (1 + poles + usize::from(has_uv));
        if self.used > self.entries.len() || stride > self.zeros.len() {
            self.grow(stride);
        }
        if const { T::Lanes::COUNT == 1 } {
            // The methods that have one lane only skip the poles that vanish.
            Entry::clear(&mut self.entries[table.start(1)..table.uv_start()]);
        }
        table
    }

    /// Room after the latest table, until [`Self::release_after`].
    #[inline(always)]
    pub fn reserve_scratch(&mut self, len: usize) {
        self.used += len;
        if self.used > self.entries.len() {
            self.grow(0);
        }
    }

    #[cold]
    fn grow(&mut self, stride: usize) {
        memory::lengthen(&mut self.entries, self.used, Entry::ZERO);
        memory::lengthen(&mut self.zeros, stride, Entry::ZERO);
    }

    /// The memory of the current tables.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.used * size_of::<Entry<T>>()
    }

    /// The memory that it keeps from event to event.
    pub fn held_bytes(&self) -> usize {
        (self.entries.len() + self.zeros.len()) * size_of::<Entry<T>>()
    }

    /// Gives back every table that was allocated after this one.
    #[inline(always)]
    pub fn release_after(&mut self, table: Table) {
        self.used = table.uv_start() + table.stride() * usize::from(table.has_uv());
    }

    /// Cuts a table down to `len` entries per part, and gives back all that came after it.
    pub fn truncate(&mut self, table: Table, len: usize) -> Table {
        let short = Table::new(table.start(0), len, table.extent(), table.poles(), table.has_uv());
        for part in 1..=table.poles() + usize::from(table.has_uv()) {
            self.entries.copy_within(table.start(part)..table.start(part) + len, short.start(part));
        }
        self.release_after(short);
        short
    }

    #[inline(always)]
    pub fn part(&self, table: Table, part: usize) -> &[Entry<T>] {
        if part > table.poles() { &self.zeros } else { &self.entries[table.start(part)..][..table.stride()] }
    }

    #[inline(always)]
    pub fn uv(&self, table: Table) -> &[Entry<T>] {
        if table.has_uv() { &self.entries[table.uv_start()..][..table.stride()] } else { &self.zeros }
    }

    /// Opens a table for writing, with the earlier ones for reading.
    #[inline(always)]
    pub fn step<'a>(
        &'a mut self,
        layout: &'static TableLayout,
        table: Table,
        sources: &'a [Table],
    ) -> Step<'a, T> {
        let (done, rest) = self.entries.split_at_mut(table.start(0));
        let (out, rest) = rest.split_at_mut(table.stride() * (table.poles() + 1));
        let (uv, scratch) = rest.split_at_mut(table.stride() * usize::from(table.has_uv()));
        Step { layout, table, sources, done, zeros: &self.zeros, out, uv, scratch }
    }

    /// The largest error of any block, with that of each rank multiplied by `weight(rank)`.
    #[inline(always)]
    pub fn error(
        &self,
        layout: &TableLayout,
        table: Table,
        extent: Extent,
        weight: impl Fn(usize) -> f64,
    ) -> T::Lanes {
        let mut worst = T::Lanes::ZEROS;
        for block in layout.blocks(extent) {
            let mut norm = BlockNorm::default();
            let mut present = table.parts(layout.momenta, block.n);
            // Infrared poles have no error, and add little to the size of a block of some length.
            present[1] &= block.entries.len() <= 4;
            for (part, start) in [table.start(0), table.start(1), table.uv_start()].into_iter().enumerate() {
                if present[part] {
                    for entry in &self.entries[start + block.entries.start..start + block.entries.end] {
                        if part == 1 { norm.add_exact(entry.value) } else { norm.add(entry) }
                    }
                }
            }
            let mut error = norm.error::<T>();
            if block.rank == 0 {
                // A scalar integral may be nothing but roundings and its double pole, which is not here and is at
                // least about 1.
                error = error.is_below(ALL_ROUNDING).select(error, norm.absolute_error::<T>().smaller(error));
            }
            worst = (error * weight(block.rank)).larger(worst);
        }
        worst
    }
}

/// A table that is being filled.
pub(crate) struct Step<'a, T: Number> {
    pub layout: &'static TableLayout,
    pub table: Table,
    /// What it is made from. For a reduction: `T⁽⁰⁾` in the momenta of the parent, then the `T⁽ᵏ⁾`.
    pub sources: &'a [Table],
    done: &'a [Entry<T>],
    zeros: &'a [Entry<T>],
    out: &'a mut [Entry<T>],
    pub uv: &'a mut [Entry<T>],
    /// Whatever was allocated after the table.
    pub scratch: &'a mut [Entry<T>],
}

impl<'a, T: Number> Step<'a, T> {
    #[inline(always)]
    pub fn source(&self, k: usize, part: usize) -> &'a [Entry<T>] {
        let table = self.sources[k];
        if part > table.poles() { self.zeros } else { &self.done[table.start(part)..][..table.stride()] }
    }

    #[inline(always)]
    pub fn source_uv(&self, k: usize) -> &'a [Entry<T>] {
        &self.done[self.sources[k].uv_start()..][..self.sources[k].stride()]
    }

    #[inline(always)]
    pub fn part(&mut self, part: usize) -> &mut [Entry<T>] {
        &mut self.out[part * self.table.stride()..][..self.table.stride()]
    }

    /// Calls `pass(step, part, is_finite)` for the finite part and the infrared pole. It is
    /// compiled twice, so that the poles' version is rid of all that they do not need.
    #[inline(always)]
    pub fn for_each_part(&mut self, pass: impl Fn(&mut Self, usize, bool)) {
        fast!(T, pass(self, 0, true));
        if self.table.poles() > 0 {
            fast!(T, pass(self, 1, false));
        }
    }

    /// Hands the errors of the poles to the finite part; see [`Entry::stored`].
    pub fn merge_pole_samples(&mut self) {
        let (finite, poles) = self.out.split_at_mut(self.table.stride());
        for pole in poles.chunks_exact_mut(finite.len()) {
            for i in (0..=self.table.extent().full()).flat_map(|rank| self.layout.without_metric(rank)) {
                (finite[i], pole[i]) = (finite[i].with_samples_of(&pole[i]), pole[i].stored(false));
            }
        }
    }

    /// One part, the ultraviolet pole, and the scratch space.
    #[inline(always)]
    pub fn split(&mut self, part: usize) -> [&mut [Entry<T>]; 3] {
        [&mut self.out[part * self.table.stride()..][..self.table.stride()], self.uv, self.scratch]
    }
}
