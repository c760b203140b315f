//! The accuracy flag and the error flag, which belong to the thread.

use std::cell::Cell;

use super::log;

/// The error flag for a call that is wrong at any point, which stops the program by default.
pub(super) const MISUSE: i32 = -10;
/// The error flag for an integral that has no value at this point, which does not.
pub(super) const NO_VALUE: i32 = -7;

/// The order of `collier/native.f90`.
const ACCURACY: usize = 0;
const ERROR: usize = 1;

thread_local! {
    static FLAGS: [Cell<i32>; 2] = const { [Cell::new(0), Cell::new(0)] };
}

fn lower(which: usize, flag: i32) {
    FLAGS.with(|flags| flags[which].set(flag.min(flags[which].get())));
}

pub(super) fn clear() {
    FLAGS.with(|flags| flags.iter().for_each(|flag| flag.set(0)));
}

pub(super) fn lower_accuracy(flag: i32) {
    lower(ACCURACY, flag);
}

/// Reports an error, and ends the program if `SetErrStop_cll` asks for that.
#[cold]
pub(super) fn raise(flag: i32, message: &str, stop_level: i32) {
    lower(ERROR, flag);
    if flag > stop_level {
        return log::error(|| format!("error {flag}: {message}"));
    }
    log::last_words(&format!("error {flag}: {message}; stopping, which SwitchOffErrStop_cll prevents"));
    std::process::exit(1);
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_flag(which: i32) -> i32 {
    FLAGS.with(|flags| flags.get(which as usize).map_or(0, Cell::get))
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_clear_flag(which: i32) {
    FLAGS.with(|flags| flags.get(which as usize).map(Cell::take));
}
