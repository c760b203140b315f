//! What `libooptools` computes with. `looptools/native.h` declares the functions.
//!
//! LoopTools lists the coefficients of an integral in our order, those of a bubble followed by
//! their derivatives. Each takes three places: its factors of ε⁰, 1/ε and 1/ε².

mod arguments;
mod handles;
mod integral;
mod parameters;
mod report;

use std::cell::Cell;

use self::parameters::Parameters;
use super::evaluator::Evaluator;
use super::with_state;
use crate::boundary::{Fault, contained};

struct Thread {
    parameters: Parameters,
    evaluator: Evaluator,
}

impl Default for Thread {
    fn default() -> Self {
        let mut evaluator = Evaluator::default();
        evaluator.keep_results_afresh();
        Self { parameters: Parameters::default(), evaluator }
    }
}

thread_local! {
    static THREAD: Cell<Option<Box<Thread>>> = const { Cell::new(None) };
}

/// The body of a function: `work` sees the current settings, and a fault is reported.
#[inline(always)]
fn enter<R>(work: impl FnOnce(&mut Thread) -> Result<R, Fault>) -> Option<R> {
    let result = contained(|| {
        with_state(&THREAD, |thread| {
            thread.parameters.refresh(&mut thread.evaluator);
            work(thread)
        })
    });
    result.map_err(|fault| report::write(report::Kind::Refusal, || fault.message)).ok()
}
