//! A result of the recurrence, which has all its poles as entries of their own.

use std::ops::Range;

use super::{Form, Frame, OutputBlock, Poles, Scale, Scaling, Sink, write_block};
use crate::error::Entry;
use crate::number::{Fork, Lanes, Mask, MaskOf, Number, fast};
use crate::reduction::recurrence::Coefficients;

/// Writes the coefficients or components of a loop whose powers add up to `powers`, and returns the
/// largest error. A block is left out if `is_zero` says so, given its entries and its dimension.
pub(crate) fn write_series<T: Number>(
    Coefficients { entries: [finite, ir1, uv, ir2] }: &Coefficients<T>,
    (form, powers): (&Form, usize),
    (frame, scale, fork): (&Frame<T::Lanes>, &mut Scale<T>, &Fork),
    is_zero: impl Fn(Range<usize>, i32) -> bool,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    fast!(T, {
        let ln = scale.logarithm(frame.mu2, &frame.unit);
        let (mut worst, mut last_rank, mut of_rank) = (T::Lanes::ZEROS, 0, T::Lanes::ZEROS);
        for OutputBlock { rank, entries, dimension, .. } in form.blocks() {
            let dimension = dimension - 2 * (powers - form.points) as i32;
            let mut error = T::Lanes::ZEROS;
            if !is_zero(entries.clone(), dimension) {
                let (has_uv, has_ir2) = (is_present(&uv[entries.clone()]), is_present(&ir2[entries.clone()]));
                let has_ir1 = is_present(&ir1[entries.clone()]) | has_ir2;
                let poles = Poles { has_uv: fork.takes(has_uv), has_ir1, has_ir2, ir2 };
                let scaling = Scaling { ln, exponent: frame.unit.exponent * f64::from(dimension) };
                error = write_block(&[&finite[..], ir1, uv], entries, &poles, &scaling, out);
            }
            (of_rank, last_rank) = (if rank == last_rank { error.larger(of_rank) } else { error }, rank);
            out.put_error(rank, of_rank);
            worst = error.larger(worst);
        }
        worst
    })
}

#[inline(always)]
fn is_present<T: Number>(entries: &[Entry<T>]) -> MaskOf<T> {
    let mut is_present = MaskOf::<T>::splat(false);
    for entry in entries {
        is_present = is_present | !entry.value.is_zero();
    }
    is_present
}
