//! One scalar triangle or box by itself, which needs no workspace.

use num_complex::Complex64;

use super::Goal;
use super::row_vector::RowVector;
use super::small_loop;
use crate::number::{Cx, Fork, fast};
use crate::output::{Frame, Output, Writer};

/// The first pass of [`super::lockstep`] for `N` propagators with `E` edges. If that reaches the goal, it says
/// whether the point is a suspect by [`Loops::closeness`](super::Loops). Otherwise it may have written anything.
#[inline(always)]
pub(crate) fn lone_scalar<const N: usize, const E: usize>(
    (invariants, masses2): (&[f64], &[Complex64]),
    (mu2, closeness): (f64, f64),
    goal: Goal,
    out: &mut Output,
) -> Option<bool> {
    fast!(f64, {
        let mut input = RowVector { masses: [Cx::ZERO; 4], invariants: [0.0; 6] };
        input.invariants[..E].copy_from_slice(&invariants[..E]);
        for i in 0..N {
            input.masses[i] = Cx::new(masses2[i].re, masses2[i].im);
        }
        let (unit, span, is_suspect) = input.reduce::<N, E>(closeness);
        let (numbers, frame) = ((&input.masses[..N], &input.invariants[..E]), Frame { mu2, unit });
        let error = small_loop::scalar(numbers, &frame, &Fork::default(), &mut Writer::new(), out);
        (span.is_native() && mu2.is_finite() && error < goal.error).then_some(is_suspect)
    })
}
