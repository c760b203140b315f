//! Memory that will be needed soon.

use std::cell::Cell;

use crate::number::{MAX_LANES, prefetch};

/// The cache lines that some items can touch. A count that depends on their address would be mispredicted.
#[inline(always)]
fn lines<T>(items: &[T]) -> usize {
    (size_of_val(items) + 64 - align_of::<T>()).div_ceil(64) * usize::from(!items.is_empty())
}

/// Asks the processor for some memory at once.
#[inline(always)]
pub(super) fn fetch<T>(items: &[T]) {
    prefetch(items.as_ptr().addr(), lines(items));
}

/// Pieces of one length. The processor stalls if it is asked for much at once, so the formulas fetch a
/// little between their steps.
pub(super) struct Lookahead {
    /// The four parts of a result in each lane.
    addresses: [Cell<usize>; 4 * MAX_LANES],
    lines: Cell<usize>,
    /// The pieces that are left, and how many make a step.
    left: Cell<usize>,
    step: Cell<usize>,
    next_row: Cell<usize>,
}

impl Lookahead {
    /// About as many cache lines as a core can wait for at a time.
    const LINES: usize = 14;

    pub const fn new() -> Self {
        Self {
            addresses: [const { Cell::new(0) }; _],
            lines: Cell::new(0),
            left: Cell::new(0),
            step: Cell::new(0),
            next_row: Cell::new(0),
        }
    }

    /// Short rows share their cache lines, and are fetched in their order. This gives the first of the next
    /// `count`, which stay a little ahead of the `latest` row that is being evaluated.
    #[inline(always)]
    pub fn next_rows(&self, latest: usize, count: usize) -> usize {
        const MOST_AHEAD: usize = 1024;
        let next = self.next_row.get();
        let first = if (latest..latest + MOST_AHEAD).contains(&next) { next } else { latest };
        self.next_row.set(first + count);
        first
    }

    /// Forgets what is left, and expects pieces like this one.
    #[inline(always)]
    pub fn start<T>(&self, like: &[T]) {
        self.left.set(0);
        if self.lines.replace(lines(like)) != lines(like) {
            self.step.set((Self::LINES / lines(like).max(1)).max(1));
        }
    }

    #[inline(always)]
    pub fn add<T>(&self, first: &T) {
        self.addresses[self.left.get()].set(std::ptr::from_ref(first).addr());
        self.left.set(self.left.get() + 1);
    }

    /// Fetches a little.
    #[inline(always)]
    pub fn step(&self) {
        if self.left.get() > 0 {
            self.fetch(self.step.get());
        }
    }

    /// Fetches the rest.
    #[inline(always)]
    pub fn finish(&self) {
        if self.left.get() > 0 {
            self.fetch(usize::MAX);
        }
    }

    #[inline(never)]
    fn fetch(&self, pieces: usize) {
        let (left, lines) = (self.left.get(), self.lines.get());
        self.left.set(left.saturating_sub(pieces));
        for address in &self.addresses[left.saturating_sub(pieces)..left] {
            prefetch(address.get(), lines);
        }
    }
}
