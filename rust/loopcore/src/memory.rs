//! Heap and stack for the numerics: running short of either must not end the caller's process.

use std::cell::Cell;
use std::collections::TryReserveError;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::number::prefetch;

/// A workspace could not grow.
#[derive(Debug)]
pub(crate) struct OutOfMemory;

/// Makes room for `len` items in all, or unwinds to [`recover`]. The formulas are thus spared an
/// error path. This is no panic, and prints nothing.
pub(crate) fn reserve<T>(items: &mut Vec<T>, len: usize) {
    // Allocators take a block of this size straight from the system, and return it when it is freed.
    // Smaller ones may stay with the process. Pages that are never touched cost nothing.
    const OWN_MAPPING: usize = 33 << 20;
    if len <= items.capacity() {
        return;
    }
    let mut ample = len.max(items.capacity() + items.capacity() / 4);
    if ample.saturating_mul(size_of::<T>()) > OWN_MAPPING / 8 {
        ample = ample.max(OWN_MAPPING / size_of::<T>());
    }
    if [ample, len].into_iter().all(|wanted| items.try_reserve_exact(wanted - items.len()).is_err()) {
        resume_unwind(Box::new(OutOfMemory));
    }
}

/// Unwinds to [`recover`] if some other collection could not grow.
#[inline(always)]
pub(crate) fn check(outcome: Result<(), TryReserveError>) {
    if outcome.is_err() {
        resume_unwind(Box::new(OutOfMemory));
    }
}

/// Lengthens a buffer to at least `len` items, or unwinds to [`recover`].
#[inline(always)]
pub(crate) fn lengthen<T: Clone>(items: &mut Vec<T>, len: usize, fill: T) {
    if items.len() < len {
        reserve(items, len);
        items.resize(len, fill);
    }
}

/// Runs `work`, which may fail in [`reserve`]. What it has borrowed is then in no state to be used.
#[inline(always)]
pub(crate) fn recover<R>(work: impl FnOnce() -> R) -> Result<R, OutOfMemory> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|cause| if cause.is::<OutOfMemory>() { OutOfMemory } else { resume_unwind(cause) })
}

/// The stack that one step takes in double precision, without the steps that it calls.
pub(crate) const SHALLOW: usize = 72 << 10;
/// The stack for a whole integral in the wider precisions.
pub(crate) const DEEP: usize = 1 << 20;

/// Runs `work` with at least `bytes` of stack: the thread's own if it has that much left, and
/// otherwise a temporary one, which costs some microseconds.
#[inline(always)]
pub(crate) fn with_stack<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    stacker::maybe_grow(bytes, 2 * DEEP, || in_own_frame(work))
}

/// Asks the processor for some memory at once.
#[inline(always)]
pub(crate) fn fetch<T>(items: &[T]) {
    if !items.is_empty() {
        prefetch(items.as_ptr().addr()..items.as_ptr_range().end.addr());
    }
}

/// Memory that will be needed soon. The processor stalls if it is asked for much at once, so the
/// formulas fetch a little between their steps.
pub(crate) struct Lookahead {
    /// The first address of each piece, and its end.
    pieces: [Cell<(usize, usize)>; Self::CAPACITY],
    /// How many pieces have been added, and how many fetched.
    added: Cell<usize>,
    fetched: Cell<usize>,
}

impl Lookahead {
    /// The four parts of a result in each lane. Further pieces replace the oldest.
    const CAPACITY: usize = 32;
    /// About as many cache lines as a core can wait for at a time.
    const STEP: usize = 12 * 64;

    pub const fn new() -> Self {
        Self { pieces: [const { Cell::new((0, 0)) }; _], added: Cell::new(0), fetched: Cell::new(0) }
    }

    #[inline(always)]
    pub fn add<T>(&self, items: &[T]) {
        let range = items.as_ptr_range();
        self.pieces[self.added.get() % Self::CAPACITY].set((range.start.addr(), range.end.addr()));
        self.added.set(self.added.get().wrapping_add(1));
    }

    /// Fetches a little.
    #[inline(always)]
    pub fn step(&self) {
        if self.fetched != self.added {
            self.fetch(Self::STEP);
        }
    }

    /// Fetches the rest.
    #[inline(always)]
    pub fn finish(&self) {
        if self.fetched != self.added {
            self.fetch(usize::MAX);
        }
    }

    #[inline(never)]
    fn fetch(&self, mut bytes: usize) {
        while self.fetched != self.added {
            let piece = &self.pieces[self.fetched.get() % Self::CAPACITY];
            let (start, end) = piece.get();
            if end - start > bytes.saturating_add(Self::STEP / 2) {
                piece.set((start + bytes, end));
                return prefetch(start..start + bytes);
            }
            prefetch(start..end);
            self.fetched.set(self.fetched.get().wrapping_add(1));
            match bytes.checked_sub(end - start + 64) {
                Some(left) => bytes = left,
                None => return,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_allocation_is_reported() {
        let mut items = vec![0u64; 3];
        assert!(recover(|| with_stack(usize::MAX, || lengthen(&mut items, 1 << 59, 0))).is_err());
        assert!(recover(|| lengthen(&mut items, 5, 1)).is_ok());
        assert_eq!(items, [0, 0, 0, 1, 1]);
    }
}
