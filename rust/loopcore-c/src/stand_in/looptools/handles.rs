//! The results behind the handles of `Xget`, which all threads share and read without a lock.
//!
//! A handle is the place before the first of its results, so that Fortran's identifiers, which
//! count from 1, are added to it. Clearing only marks the memory as free.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use loopcore::{Complex64, Error};

use super::enter;
use super::integral::NAN;
use super::report::{self, Kind};
use crate::boundary::Fault;

/// The places of a page, which is 1 MiB.
const PAGE: usize = 1 << 16;
/// 1 GiB, or 280,000 boxes: where a program that never clears its cache is told so.
const PAGES: usize = 1 << 10;
/// The handle of a refused call. The first page is never made, so its places are NaN.
pub(super) const NONE: i64 = 0;

static MEMORY: [OnceLock<Box<[[AtomicU64; 2]]>>; PAGES] = [const { OnceLock::new() }; PAGES];

struct Index {
    /// By the bits of the arguments and settings.
    handles: BTreeMap<Box<[u64]>, i64>,
    /// The first free place, and what it was at `markcache`.
    free: usize,
    mark: usize,
}

static INDEX: Mutex<Index> = Mutex::new(Index { handles: BTreeMap::new(), free: PAGE, mark: PAGE });

fn index() -> MutexGuard<'static, Index> {
    INDEX.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn find(key: &[u64]) -> Option<i64> {
    index().handles.get(key).copied()
}

pub(super) fn keep(key: Box<[u64]>, values: &[Complex64]) -> Result<i64, Fault> {
    let mut index = index();
    let fits = index.free % PAGE + values.len() <= PAGE;
    let start = if fits { index.free } else { index.free.next_multiple_of(PAGE) };
    let page =
        MEMORY.get(start / PAGE).ok_or_else(|| Fault::bad("Xget", "the cache is full; call clearcache"))?;
    if page.get().is_none() {
        let mut places = Vec::new();
        places.try_reserve_exact(PAGE).map_err(|_| Error::OutOfMemory)?;
        places.resize_with(PAGE, || [const { AtomicU64::new(f64::NAN.to_bits()) }; 2]);
        _ = page.set(places.into());
    }
    for ([re, im], value) in page.wait()[start % PAGE..].iter().zip(values) {
        re.store(value.re.to_bits(), Relaxed);
        im.store(value.im.to_bits(), Relaxed);
    }
    index.free = start + values.len();
    index.handles.insert(key, start as i64 - 1);
    Ok(start as i64 - 1)
}

/// `Xval`, from the sum of a handle and an identifier.
#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_value(place: i64) -> Complex64 {
    let Some(page) = MEMORY.get(place as usize / PAGE).and_then(OnceLock::get) else {
        report::write(Kind::Refusal, || "Xval: the handle is not one of a successful Xget".into());
        return NAN;
    };
    let [re, im] = page[place as usize % PAGE].each_ref().map(|bits| f64::from_bits(bits.load(Relaxed)));
    Complex64::new(re, im)
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_mark() {
    let mut index = index();
    index.mark = index.free;
}

/// `restorecache`, or for `all` handles `clearcache`.
#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_release(all: bool) {
    enter(|thread| {
        // Programs do this between their events. The memory of the calls without a handle then
        // stays small enough for the processor's cache.
        thread.evaluator.keep_results_afresh();
        thread.evaluator.next_event(0);
        let mut index = index();
        let mark = if all { PAGE } else { index.mark };
        (index.free, index.mark) = (mark, mark);
        index.handles.retain(|_, handle| *handle + 1 < mark as i64);
        Ok(())
    });
}
