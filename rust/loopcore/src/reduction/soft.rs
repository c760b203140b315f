//! The soft triangle in closed form, at any Gram determinant.
//!
//! With propagator `s` soft, `F = (1 - x_s)² G(y)`, where `G` belongs to the bubble of the other
//! two. The integral over `x_s` is a Beta function:
//!
//! ```text
//! C[n; a_s, a_i, a_j] = ½ (-1)^a_s Beta(a_s + 1, a_i + a_j + 2n - 2ε) B[n - 1; a_i, a_j]
//! ```
//!
//! Here `B[-1; a] = -2 (-1)ᵃ ∫ dy yᵃ/G`.

use crate::error::{Entry, Laurent, Sum, salts};
use crate::kinematics::{Loop, Rounded};
use crate::number::{Real, fast};
use crate::table::relabel::shift;
use crate::table::{Extent, Step, TableLayout};
use crate::two_point::bubble::Bubble;
use crate::two_point::derivative::inverse_moments;

/// The soft propagator of a triangle, if the other two are massive and no small mass regulates it.
#[inline(always)]
pub(crate) fn soft_line<T: Real>(lp: Loop<T>) -> Option<usize> {
    (0..3).filter(|&s| lp.mass(s).is_zero()).find(|&s| {
        let (i, j) = ((s + 1) % 3, (s + 2) % 3);
        lp.is_soft(s, i, j) && !lp.mass(i).is_zero() && !lp.mass(j).is_zero() && lp.small_mass(s).is_zero()
    })
}

/// The scratch space that [`fill`] needs.
pub(crate) fn scratch_len(extent: Extent) -> usize {
    3 * TableLayout::of(2).len(extent)
}

/// The only source is the bubble without propagator `soft`, two ranks lower.
pub(crate) fn fill<T: Real>(lp: Loop<T>, soft: usize, scalar: &Laurent<T>, mut step: Step<T>) {
    fast!(T, {
        let (layout, table, line) = (step.layout, step.table, TableLayout::of(1));
        let (extent, len) = (table.extent(), layout.len(table.extent()));
        let [of_moments, of_shift, of_result] = salts(table.start(0));
        let [i, j] = [[1, 2], [0, 2], [0, 1]][soft];
        let moments = inverse_moments(Bubble::new(lp, i, j), extent.full());

        // The bubble with n raised by one, with the powers of both its parameters.
        let scratch = std::mem::take(&mut step.scratch);
        let (raised, rest) = scratch.split_at_mut(len);
        let (finite, uv) = rest.split_at_mut(len);
        for (out, source, is_uv) in
            [(&mut *finite, step.source(0, 0), false), (&mut *uv, step.source_uv(0), true)]
        {
            for (k, index) in line.indices[..line.len(extent)].iter().enumerate() {
                raised[k] = match (index.n, is_uv) {
                    (0, true) => Entry::ZERO,
                    (0, false) => Entry::from_ball(
                        moments[index.degree()].times(if index.rank % 2 == 0 { -2.0 } else { 2.0 }),
                        of_moments + k,
                    ),
                    _ => source[index.metric_down as usize],
                };
            }
            shift(layout, extent, raised, out, true, of_shift);
        }

        let [c0, pole] = [0, 1].map(|part| Entry::from_scalar(scalar, part, table.start(part)));
        for (place, index) in layout.indices[..len].iter().enumerate() {
            let powers = [0, index.a[0] as usize, index.a[1] as usize];
            let (n, own, others) = (index.n as usize, powers[soft], powers[i] + powers[j]);
            let sign = if own % 2 == 0 { 1.0 } else { -1.0 };
            let start = others + 2 * n;
            // Beta(own + 1, start - 2ε) = beta · (1 + 2ε harmonic), without the factor that has a pole.
            let (mut beta, mut harmonic) = (T::from_f64(0.5 * sign), T::ZERO);
            for k in usize::from(start == 0)..=own {
                beta = beta.times(k.max(1) as f64) * T::reciprocal(start + k);
                harmonic = harmonic + T::reciprocal(start + k);
            }
            let from = layout.block(n, others).start + powers[j];
            let mut sum = Sum::ZERO;
            let mut poles = Entry::ZERO;
            if start == 0 {
                sum.add_times(sign, &c0);
                sum.add_real(&Rounded::new(-harmonic * beta), &finite[from]);
                poles = pole.times(sign);
            } else {
                let size = beta.to_f64().abs() * (1 + own) as f64;
                sum.add_real(&Rounded { value: beta, error: size }, &finite[from]);
                sum.add_real(&Rounded::new((harmonic * beta).times(2.0)), &uv[from]);
            }
            step.part(0)[place] = sum.finish(of_result + place);
            step.part(1)[place] = poles;
        }
    })
}
