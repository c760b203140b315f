//! The result of a recurrence.

use crate::error::Entry;
use crate::number::{Cx, Lanes, Mask, Number, fast};

/// The finite parts and the poles of all coefficients.
pub(crate) struct Coefficients<T: Number> {
    /// The finite part, `Δ_IR1`, `Δ_UV` and `Δ_IR2`.
    pub entries: [Vec<Entry<T>>; 4],
}

impl<T: Number> Default for Coefficients<T> {
    fn default() -> Self {
        Self { entries: Default::default() }
    }
}

impl<T: Number> Coefficients<T> {
    /// Hands the errors of the first `len` infrared poles to their finite parts, and clears the poles that
    /// are all rounding.
    pub fn settle_poles(&mut self, len: usize) {
        fast!(T, {
            let [finite, ir1, _, ir2] = &mut self.entries;
            for i in 0..len {
                // The samples of the poles derive from those of finite parts, and could cancel these.
                finite[i] = finite[i].with_pole_errors(ir1[i].absolute_error() + ir2[i].absolute_error(), i);
                let error = finite[i].absolute_error();
                for pole in [&mut ir1[i], &mut ir2[i]] {
                    *pole = Entry::exact(pole.value.size().below(error).select(Cx::ZERO, pole.value));
                }
            }
        })
    }
}
