//! Five-point coefficients from boxes, without an inverse Gram determinant.
//!
//! With `U_j = Σ_q X⁻¹_jq S_q`, and `uv` for the pentagon's ultraviolet pole:
//!
//! ```text
//! Ē_k[n; a] = U_k[n; a] - 2 Σ_j a_j X⁻¹_jk U_0[n + 1; a - e_j]
//!           + X⁻¹_0k (2 Σ_j a_j U_j[n + 1; a - e_j] - T⁽⁰⁾[n; a] - 4 uv[n + 1; a])
//! r E[n; b] = Σ_k b_k Ē_k[n; b - e_k] + 2n U_0[n; b]
//! ```

use super::hexagon::{row, scalar};
use crate::error::{Entry, Sum};
use crate::kinematics::CayleyInverse;
use crate::number::{Number, inlined};
use crate::table::{Extent, Step};

/// The extent that the boxes need.
pub(crate) fn box_extent(rank: usize) -> Extent {
    Extent::with_next_metric(rank.saturating_sub(1))
}

/// The scratch space that [`reduce`] needs for boxes with `len` entries in the pentagon's layout.
pub(crate) fn scratch_len(len: usize) -> usize {
    5 * len
}

pub(crate) fn reduce<T: Number>(inverse: &CayleyInverse<T>, step: Step<T>) {
    if inverse.is_real { fill::<T, true>(inverse, step) } else { fill::<T, false>(inverse, step) }
}

#[inline(always)]
fn fill<T: Number, const IS_REAL: bool>(inverse: &CayleyInverse<T>, mut step: Step<T>) {
    let (layout, rank, x) = (step.layout, step.table.extent().full(), &inverse.entries);
    step.for_each_part(inlined!(|step, part, is_finite| {
        let (system, t, u) = step.system::<4>(part);
        t[0] = scalar(inverse, &system.subs, &system.shifted[0], system.salt).stored(is_finite);
        for r in 1..rank + 1 {
            // u[5i + j] is U_j of entry i.
            for i in layout.with_metric(r) {
                let s = system.all_s(i);
                for j in 0..5 {
                    u[5 * i + j]
                        .set(row::<T, 4, IS_REAL>(&x[j], &s).finish(system.salt_of_row(1, i, j)), is_finite);
                }
                let share = T::reciprocal(r).times(2.0 * system.indices[i].n as f64);
                t[i].set(Sum::of(&u[5 * i]).scaled(share, i), is_finite);
            }
            for entry in &mut t[layout.without_metric(r)] {
                entry.set(Entry::ZERO, is_finite);
            }
            let below = layout.without_metric(r - 1);
            for i in if r > 1 { layout.with_metric(r - 1).start } else { below.start }..below.end {
                let index = &system.indices[i];
                let mut sums = [Sum::ZERO; 4];
                if index.n == 0 {
                    let s = system.all_s(i);
                    for k in 0..4 {
                        sums[k] = row::<T, 4, IS_REAL>(&x[k + 1], &s);
                    }
                } else {
                    for k in 0..4 {
                        sums[k] = Sum::of(&u[5 * i + k + 1]);
                    }
                }
                let mut common = -system.shifted_and_rational(i);
                for j in 0..4 {
                    if index.a[j] > 0 {
                        let (contracted, count) = (5 * index.contracted[j] as usize, 2.0 * index.a[j] as f64);
                        common = common + u[contracted + j + 1].times(count);
                        let corner = u[contracted].times(-count);
                        for k in 0..4 {
                            sums[k].add_maybe_real(&x[j + 1][k + 1], IS_REAL, &corner);
                        }
                    }
                }
                for k in 0..4 {
                    sums[k].add_maybe_real(&x[0][k + 1], IS_REAL, &common);
                    let share = T::reciprocal(r).times(f64::from(index.a[k] + 1));
                    sums[k].add_to(
                        &mut t[index.up[k] as usize],
                        share,
                        is_finite,
                        system.salt_of_row(2, i, k),
                    );
                }
            }
        }
    }));
}
