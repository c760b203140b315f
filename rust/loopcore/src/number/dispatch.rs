//! The choice, at run time, of the widest vectors that the processor has.
//!
//! Every path fuses its multiply-adds and gives the same bits. Two variables of the environment,
//! read once, narrow the choice: `LOOPCORE_LANES` is the most lanes to use, and `LOOPCORE_PORTABLE=1`
//! declines all instructions beyond the target's baseline.

// Code that is compiled for other instructions than its caller's has no safe call.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::vector;
use super::{Lanes, Number, Register};

/// The lanes to use; zero without the instructions of the narrowest vectors.
#[inline(always)]
fn width() -> u8 {
    const UNKNOWN: u8 = u8::MAX;
    // Every thread finds the same, so a race is harmless.
    static WIDTH: AtomicU8 = AtomicU8::new(UNKNOWN);
    #[cold]
    fn remembered() -> u8 {
        let width = detect();
        WIDTH.store(width, Relaxed);
        width
    }
    match WIDTH.load(Relaxed) {
        UNKNOWN => remembered(),
        width => width,
    }
}

fn detect() -> u8 {
    let setting = |name: &str| std::env::var(name).ok().and_then(|text| text.parse::<usize>().ok());
    #[cfg(target_arch = "x86_64")]
    let present = [vector::avx2::is_present(), vector::avx512::is_present()];
    #[cfg(target_arch = "aarch64")]
    let present = [vector::neon::is_present(), false];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let present = [false; 2];
    match setting("LOOPCORE_LANES").unwrap_or(usize::MAX) {
        _ if !present[0] || setting("LOOPCORE_PORTABLE") == Some(1) => 0,
        8.. if present[1] => 8,
        4.. => 4,
        _ => 1,
    }
}

/// Calls `f`, compiled for AVX2 and FMA if the processor has them. Other targets need no such help.
#[inline(always)]
pub(super) fn with_fma<R>(f: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[inline]
        #[cold]
        fn portable<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: the width is zero unless the processor has AVX2 and all that goes with it.
        if width() > 0 { unsafe { vector::avx2::call(f) } } else { portable(f) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    f()
}

/// Calls `f`, compiled for the instructions that `T` gains from.
///
/// Only code inlined into `f` is affected, so the closure must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn accelerated<T: Number, R>(f: impl FnOnce() -> R) -> R {
    if const { T::NATIVE } { T::Lanes::enabled(f) } else { f() }
}

/// `fast!(T, expression)` evaluates the expression through [`accelerated`], as a function of its
/// own: it is compiled once per type of number, however often the code around it is inlined.
macro_rules! fast {
    ($number:ty, $body:expr) => {{
        // Defined here, it is compiled with the calling module, in parallel with the others.
        #[inline(never)]
        fn fast<N: $crate::number::Number, R>(f: impl FnOnce() -> R) -> R {
            $crate::number::accelerated::<N, R>(f)
        }
        fast::<$number, _>(
            #[inline(always)]
            || $body,
        )
    }};
}

/// Like [`fast`], but inlined up to a precision of `bits`, where an operation costs less than a call.
macro_rules! inline_up_to {
    ($bits:literal, $number:ty, $body:expr) => {
        if const { <$number>::BITS <= $bits } { $body } else { $crate::number::fast!($number, $body) }
    };
}

/// A closure that is always inlined, as all code within a [`fast`] has to be.
macro_rules! inlined {
    ($($closure:tt)*) => {{
        #[inline(always)]
        $($closure)*
    }};
}
pub(crate) use {fast, inline_up_to, inlined};

/// A computation that can run on vectors of any width.
pub(crate) trait Kernel {
    type Output;
    fn run<L: Register>(self) -> Self::Output;
}

/// Runs a kernel on the widest vectors that the processor has.
#[inline(always)]
pub(crate) fn vectorised<K: Kernel>(kernel: K) -> K::Output {
    vectorised_for(usize::MAX, kernel)
}

/// The same for a kernel that fills only `count` lanes. If narrower vectors hold these, it gets those:
/// the processor does more operations at a time on them.
#[inline(always)]
pub(crate) fn vectorised_for<K: Kernel>(count: usize, kernel: K) -> K::Output {
    match (width(), count) {
        // SAFETY: the width is 8 only if the processor has these instructions.
        #[cfg(target_arch = "x86_64")]
        (8, 5..) => unsafe { vector::avx512::run(kernel) },
        // SAFETY: likewise, and AVX-512 comes with AVX2.
        #[cfg(target_arch = "x86_64")]
        (4 | 8, _) => unsafe { vector::avx2::run(kernel) },
        // SAFETY: likewise.
        #[cfg(target_arch = "aarch64")]
        (4, _) => unsafe { vector::neon::run(kernel) },
        _ => kernel.run::<f64>(),
    }
}

/// Asks the processor to bring some cache lines into its second-level cache.
#[inline(always)]
pub(crate) fn prefetch(address: usize, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it is a hint that reads nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address + 64 * line)) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (address, lines);
}
