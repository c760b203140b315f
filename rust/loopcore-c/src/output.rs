//! The caller's memory for results.

use loopcore::{Buffers, Complex64, Layout};

use crate::boundary::{Fault, array_mut};

/// A scalar integral: finite + uv Delta_UV + ir1 Delta_IR1 + ir2 Delta_IR2.
#[repr(C)]
pub struct Value {
    /// The finite part.
    pub finite: Complex64,
    /// The coefficient of Delta_UV = c/eps, with c = Gamma(1+eps) (4 pi)^eps.
    pub uv: Complex64,
    /// The coefficient of Delta_IR1 = c/eps.
    pub ir1: Complex64,
    /// The coefficient of Delta_IR2 = c/eps^2.
    pub ir2: Complex64,
    /// The estimated error, relative to the largest of the four.
    pub error: f64,
}

/// The caller's arrays for one integral, which are filled point after point. They must not overlap.
/// All but `finite` may be NULL, and are then skipped.
#[repr(C)]
pub struct Output {
    /// The room in each of the next four arrays: at least points times entries.
    pub values: usize,
    /// The finite parts.
    pub finite: *mut Complex64,
    /// The coefficients of Delta_UV.
    pub uv: *mut Complex64,
    /// The coefficients of Delta_IR1.
    pub ir1: *mut Complex64,
    /// The coefficients of Delta_IR2.
    pub ir2: *mut Complex64,
    /// The room in `error`: at least points times (rank + 1).
    pub errors: usize,
    /// The estimated relative error of each rank. A point is good if all of them meet the tolerance.
    pub error: *mut f64,
}

impl Output {
    /// The arrays, cut to the size of the results. [`zero_poles`] makes them ready.
    #[inline]
    pub(crate) unsafe fn buffers<'a>(&self, layout: &Layout, points: usize) -> Result<Buffers<'a>, Fault> {
        let values = points.saturating_mul(layout.entries());
        let errors = if self.error.is_null() { 0 } else { points.saturating_mul(layout.rank() + 1) };
        for (name, room, needed) in
            [("output.values", self.values, values), ("output.errors", self.errors, errors)]
        {
            if room < needed {
                return Err(Fault::bad(name, format_args!("expected room for {needed} items, got {room}")));
            }
        }
        // SAFETY: the crate's contract, and the room was checked.
        unsafe {
            let pole = |name, items: *mut Complex64| {
                array_mut(name, items, if items.is_null() { 0 } else { values })
            };
            Ok(Buffers {
                finite: array_mut("output.finite", self.finite, values)?,
                uv: pole("output.uv", self.uv)?,
                ir1: pole("output.ir1", self.ir1)?,
                ir2: pole("output.ir2", self.ir2)?,
                error: array_mut("output.error", self.error, errors)?,
                origin: &mut [],
            })
        }
    }
}

/// The library writes only the poles that are not zero.
#[inline]
pub(crate) fn zero_poles(buffers: &mut Buffers) {
    for pole in [&mut *buffers.uv, &mut *buffers.ir1, &mut *buffers.ir2] {
        pole.fill(Complex64::ZERO);
    }
}
