//! The floating-point mode that the formulas are written for, whatever mode the caller is in.
//!
//! A program linked with `-ffast-math` flushes subnormal numbers to zero, and one built with
//! `-ffpe-trap` dies of the infinities and NaNs by which a formula says that it does not apply. Their
//! flags would make NumPy warn after a vectorised call, and gfortran at the end of a program.

/// Runs `work` with rounding to nearest, gradual underflow and no traps, and leaves no flag of an exception
/// behind, other than that of rounding.
#[inline(always)]
pub fn in_default_mode<R>(work: impl FnOnce() -> R) -> R {
    let callers = register::read();
    if callers & register::MODE != register::DEFAULT {
        register::write(register::DEFAULT);
    }
    let result = apart(work);
    if register::read() & !register::INEXACT != callers & !register::INEXACT {
        register::write(callers | register::INEXACT & register::read());
    }
    result
}

/// Keeps the compiler from moving arithmetic across a change of mode.
#[inline(never)]
fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// cbindgen:ignore
#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    /// MXCSR without the six flags of past exceptions.
    pub const MODE: u32 = 0xffc0;
    pub const DEFAULT: u32 = 0x1f80;
    pub const INEXACT: u32 = 0x20;

    #[inline(always)]
    pub fn read() -> u32 {
        let mut bits = 0u32;
        // SAFETY: stores four bytes into `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    #[inline(always)]
    pub fn write(bits: u32) {
        // SAFETY: loads the default, or what the register held before.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

/// cbindgen:ignore
#[cfg(not(target_arch = "x86_64"))]
mod register {
    //! Elsewhere the mode is left as it is.

    pub const MODE: u32 = 0;
    pub const DEFAULT: u32 = 0;
    pub const INEXACT: u32 = 0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub fn write(_: u32) {}
}
