//! Heap and stack for the numerics: running short of either must not end the caller's process.

use std::collections::TryReserveError;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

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
