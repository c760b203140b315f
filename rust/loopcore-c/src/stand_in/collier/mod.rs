//! The side of `module COLLIER` that is not Fortran. `collier/native.f90` declares its functions.

mod arguments;
mod flags;
mod indexed;
mod integral;
mod log;
mod parameters;

use std::cell::Cell;

use self::arguments::Reals;
use self::indexed::Places;
use self::parameters::Parameters;
use super::evaluator::Evaluator;
use super::with_state;
use crate::boundary::{Fault, contained};

#[derive(Default)]
struct Thread {
    parameters: Parameters,
    evaluator: Evaluator,
    reals: Reals,
    places: Places,
}

thread_local! {
    static THREAD: Cell<Option<Box<Thread>>> = const { Cell::new(None) };
}

/// Lends the thread's state, with the current settings.
#[inline(always)]
fn with_thread<R>(work: impl FnOnce(&mut Thread) -> R) -> R {
    with_state(&THREAD, |thread| {
        thread.parameters.refresh(&mut thread.evaluator);
        work(thread)
    })
}

/// The body of a function. A fault raises the error flag.
#[inline(always)]
fn enter<R: Default>(work: impl FnOnce(&mut Thread) -> Result<R, Fault>) -> R {
    contained(|| with_thread(work)).unwrap_or_else(|fault| {
        flags::raise(flags::MISUSE, &fault.message, with_thread(|thread| thread.parameters.stop_level()));
        R::default()
    })
}

/// `InitEvent_cll`.
#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_event(cache: i32) {
    flags::clear();
    enter(|thread| {
        thread.evaluator.next_event(cache.max(0) as usize);
        Ok(())
    });
}
