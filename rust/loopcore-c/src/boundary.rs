//! What every call does at the boundary: checks pointers, catches panics, and reports how it went.

use std::any::Any;
use std::borrow::Cow;
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use loopcore::{Error, NearMiss, Summary};

use crate::float_mode::in_default_mode;

/// How a call went. Below zero it was refused and has no results; above zero it has them, with a
/// warning. `loopcore_message` explains either.
pub type Status = c_int;

/// Every point meets the tolerance.
pub const LOOPCORE_OK: Status = 0;
/// Some point misses the tolerance and has its best value, or has none and is NaN.
pub const LOOPCORE_INACCURATE: Status = 1;
/// An invariant is very close to an infrared singularity, and was taken as given.
pub const LOOPCORE_NEAR_MISS: Status = 2;
/// A null pointer, a size that does not fit, or a value out of range.
pub const LOOPCORE_BAD_ARGUMENT: Status = -1;
/// Memory could not be allocated.
pub const LOOPCORE_OUT_OF_MEMORY: Status = -2;
/// A defect of loopcore. Later calls are not affected.
pub const LOOPCORE_INTERNAL_ERROR: Status = -3;

/// Any outcome other than `LOOPCORE_OK`.
pub(crate) struct Fault {
    pub status: Status,
    pub message: String,
}

impl Fault {
    #[cold]
    pub fn bad(argument: &str, problem: impl std::fmt::Display) -> Self {
        Self { status: LOOPCORE_BAD_ARGUMENT, message: format!("{argument}: {problem}") }
    }

    #[cold]
    pub fn inaccurate(what: impl std::fmt::Display, error: f64) -> Self {
        let message = if error.is_finite() {
            format!("{what} misses the tolerance, with an estimated error of {error:.1e}")
        } else {
            format!("{what} has no reliable value")
        };
        Self { status: LOOPCORE_INACCURATE, message }
    }

    #[cold]
    fn panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown");
        Self { status: LOOPCORE_INTERNAL_ERROR, message: format!("internal error: {text}") }
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        let status = if error == Error::OutOfMemory { LOOPCORE_OUT_OF_MEMORY } else { LOOPCORE_BAD_ARGUMENT };
        Self { status, message: error.to_string() }
    }
}

impl From<NearMiss> for Fault {
    #[cold]
    fn from(NearMiss { point, invariant, value, target, .. }: NearMiss) -> Self {
        let message = format!(
            "invariants[{invariant}] at point {point} is {value:?}, and was taken as given; \
             exactly {target:?} would be an infrared singularity"
        );
        Self { status: LOOPCORE_NEAR_MISS, message }
    }
}

/// The warning that a batch deserves, if any.
pub(crate) fn verdict(summary: Summary, is_plan: bool) -> Result<(), Fault> {
    if let Some(first) = summary.first_failure {
        let mut what = format!("point {}", first.point);
        if is_plan {
            what = format!("integral {} at {what}", first.integral);
        }
        if summary.failures > 1 {
            what = format!("{what}, the first of {},", summary.failures);
        }
        let mut fault = Fault::inaccurate(what, first.error);
        if let Some(miss) = summary.first_near_miss {
            fault.message +=
                &format!("; {} (for rounded momenta, set the resolution)", Fault::from(miss).message);
        }
        return Err(fault);
    }
    summary.first_near_miss.map_or(Ok(()), |miss| Err(miss.into()))
}

/// Runs `work` in the default floating-point mode, and turns a panic into a fault.
#[inline(always)]
pub(crate) fn contained<R>(work: impl FnOnce() -> Result<R, Fault>) -> Result<R, Fault> {
    in_default_mode(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| Err(Fault::panic(panic)))
}

thread_local! {
    /// Empty, or ends with a zero byte.
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// The body of a function of the interface.
#[inline(always)]
pub(crate) fn status_of(work: impl FnOnce() -> Result<(), Fault>) -> Status {
    match contained(work) {
        Ok(()) => LOOPCORE_OK,
        Err(Fault { status, message }) => {
            _ = MESSAGE.try_with(|last| last.replace(message + "\0"));
            status
        }
    }
}

/// Explains the calling thread's last status other than `LOOPCORE_OK`. The text lasts until the
/// next such status, and is empty if there was none.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_message() -> *const c_char {
    let last = MESSAGE
        .try_with(|last| Some(last.borrow()).filter(|text| !text.is_empty()).map(|text| text.as_ptr()));
    last.ok().flatten().map_or(c"".as_ptr(), <*const u8>::cast)
}

/// The version of the library, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[inline(always)]
pub(crate) fn given<T>(name: &str, reference: Option<T>) -> Result<T, Fault> {
    reference.ok_or_else(|| Fault::bad(name, "expected a pointer, got NULL"))
}

#[inline(always)]
fn check_array<T>(name: &str, items: *const T, count: usize) -> Result<(), Fault> {
    given(name, (!items.is_null()).then_some(()))?;
    if !items.is_aligned() {
        return Err(Fault::bad(name, "the pointer is not aligned"));
    }
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Fault::bad(name, format_args!("no array holds {count} items")));
    }
    Ok(())
}

/// The caller's array. One without items may be null.
#[inline(always)]
pub(crate) unsafe fn array<'a, T>(name: &str, items: *const T, count: usize) -> Result<&'a [T], Fault> {
    if count == 0 {
        return Ok(&[]);
    }
    check_array(name, items, count)?;
    // SAFETY: the crate's contract, and the checks above.
    Ok(unsafe { std::slice::from_raw_parts(items, count) })
}

/// The caller's array, to be written.
#[inline(always)]
pub(crate) unsafe fn array_mut<'a, T>(name: &str, items: *mut T, count: usize) -> Result<&'a mut [T], Fault> {
    if count == 0 {
        return Ok(&mut []);
    }
    check_array(name, items, count)?;
    // SAFETY: the crate's contract, and the checks above.
    Ok(unsafe { std::slice::from_raw_parts_mut(items, count) })
}

/// The caller's string.
pub(crate) unsafe fn text<'a>(name: &str, text: *const c_char) -> Result<Cow<'a, str>, Fault> {
    check_array(name, text, 1)?;
    // SAFETY: the crate's contract; a C string ends with a zero byte.
    Ok(unsafe { CStr::from_ptr(text) }.to_string_lossy())
}

/// A copy that fails, where `to_vec` would abort, if there is no memory for it.
pub(crate) fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>, Fault> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(items.len()).map_err(|_| Error::OutOfMemory)?;
    copy.extend_from_slice(items);
    Ok(copy)
}
