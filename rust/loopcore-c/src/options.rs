//! The options handle. It is opaque, so that options can be added under compiled callers.

use std::ffi::c_char;
use std::num::NonZeroUsize;

use loopcore::{Batch, Buffers, Rows};

use crate::boundary::{Fault, Status, array, copied, given, status_of, text};

/// The options of a call; NULL stands for the defaults. Threads may share a handle while none of
/// them changes it. A setter that refuses its value leaves the handle as it was.
#[derive(Default)]
pub struct Options {
    /// All that borrows nothing.
    plain: loopcore::Options<'static>,
    mu2_each: Option<Vec<f64>>,
    small_masses2: Vec<f64>,
    powers: Vec<usize>,
}

impl Options {
    #[inline(always)]
    pub(crate) fn or_default(handle: Option<&Self>) -> loopcore::Options<'_> {
        let Some(handle) = handle else { return loopcore::Options::new() };
        let options = handle.plain.small_masses2(&handle.small_masses2).powers(&handle.powers);
        handle.mu2_each.as_ref().map_or(options, |scales| options.mu2_rows(Rows::Each(scales)))
    }

    fn set(
        handle: Option<&mut Self>,
        change: impl FnOnce(loopcore::Options<'static>) -> Result<loopcore::Options<'static>, Fault>,
    ) -> Result<&mut Self, Fault> {
        let handle = given("options", handle)?;
        let changed = change(handle.plain)?;
        check(&changed, 1)?;
        handle.plain = changed;
        Ok(handle)
    }
}

/// A batch without points checks its options and does nothing else.
fn check(options: &loopcore::Options, propagators: usize) -> Result<(), Fault> {
    let nothing = Batch::coefficients(0, propagators, Rows::Each(&[]), Rows::Each(&[]), 0)?;
    nothing.evaluate_into(options, Buffers::default())?;
    Ok(())
}

/// The defaults: mu2 = 1, a tolerance of 1e-8, automatic method and precision, and every core.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_new() -> Box<Options> {
    Box::default()
}

/// Frees a handle, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_free(options: Option<Box<Options>>) {
    drop(options);
}

/// The squared scale of dimensional regularisation.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_set_mu2(options: Option<&mut Options>, mu2: f64) -> Status {
    status_of(|| {
        Options::set(options, |plain| Ok(plain.mu2(mu2)))?.mu2_each = None;
        Ok(())
    })
}

/// A squared scale for each of the `points` of a batch. The array is copied, and checked when used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_options_set_mu2_each(
    options: Option<&mut Options>,
    mu2: *const f64,
    points: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        given("options", options)?.mu2_each = Some(copied(unsafe { array("mu2", mu2, points) }?)?);
        Ok(())
    })
}

/// The relative error to reach, at least 1e-13.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_set_tolerance(options: Option<&mut Options>, tolerance: f64) -> Status {
    status_of(|| Options::set(options, |plain| Ok(plain.tolerance(tolerance))).map(drop))
}

/// Mass regularisation: a squared mass or invariant that equals one of these is infinitesimal,
/// and stays only in logarithms. The array is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_options_set_small_masses2(
    options: Option<&mut Options>,
    small_masses2: *const f64,
    count: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        let masses2 = copied(unsafe { array("small_masses2", small_masses2, count) }?)?;
        check(&loopcore::Options::new().small_masses2(&masses2), 1)?;
        given("options", options)?.small_masses2 = masses2;
        Ok(())
    })
}

/// The power of each of the `propagators`, the same for all points; the array is copied. With 0
/// propagators all powers are 1 again. Plans have theirs from `loopcore_plan_add_with_powers`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_options_set_powers(
    options: Option<&mut Options>,
    powers: *const usize,
    propagators: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        let powers = unsafe { array("powers", powers, propagators) }?;
        check(&loopcore::Options::new().powers(powers), propagators.max(1))?;
        given("options", options)?.powers = powers.to_vec();
        Ok(())
    })
}

/// How well momenta are known, relative to the event's largest component: 1e-10 for an event file
/// with eleven digits, and 0 for exact ones. The default is what a generator leaves, 1e-12.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_set_resolution(options: Option<&mut Options>, resolution: f64) -> Status {
    status_of(|| Options::set(options, |plain| Ok(plain.resolution(resolution))).map(drop))
}

/// "auto", "checked", "both", or the name of one method to force on a triangle or box.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_options_set_method(
    options: Option<&mut Options>,
    method: *const c_char,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        let method = unsafe { text("method", method) }?.parse()?;
        Options::set(options, |plain| Ok(plain.method(method))).map(drop)
    })
}

/// "auto" goes wider where needed; "double", "double-double" and "wide" pin the working precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_options_set_precision(
    options: Option<&mut Options>,
    precision: *const c_char,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        let precision = unsafe { text("precision", precision) }?.parse()?;
        Options::set(options, |plain| Ok(plain.precision(precision))).map(drop)
    })
}

/// The most threads for a batch, at least 1. Results have the same bits for any number.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_options_set_threads(options: Option<&mut Options>, threads: usize) -> Status {
    status_of(|| {
        let threads =
            NonZeroUsize::new(threads).ok_or_else(|| Fault::bad("threads", "expected at least 1"))?;
        Options::set(options, |plain| Ok(plain.threads(threads))).map(drop)
    })
}
