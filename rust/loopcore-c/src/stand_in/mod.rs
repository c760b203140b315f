//! What the stand-ins for other libraries compute with. Their Fortran and C sources only pass
//! arguments on to the functions here, which are not part of `loopcore.h`.

mod collier;
mod dilogarithm;
mod evaluator;
mod looptools;
mod recent;
mod settings;

use std::cell::Cell;
use std::thread::LocalKey;

/// Lends out a thread's state. While the thread is shutting down, it is made anew for each call.
#[inline(always)]
fn with_state<T: Default, R>(
    key: &'static LocalKey<Cell<Option<Box<T>>>>,
    work: impl FnOnce(&mut T) -> R,
) -> R {
    let mut state = key.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut state);
    _ = key.try_with(|slot| slot.set(Some(state)));
    result
}
