//! Six points and more, without an inverse Gram determinant.
//!
//! Five momenta are linearly dependent in four dimensions, which lets the loop momentum be written
//! as `Σ_jk p_j X⁻¹_jk (N_k - N_0)`. Beyond six points, `j` and `k` run over a choice of five:
//!
//! ```text
//! r T[n; b] = Σ_jk b_j X⁻¹_jk S_k[n; b - e_j]
//! ```

use crate::error::{Entry, Sum};
use crate::kinematics::{CayleyInverse, Loop, Products, Rounded};
use crate::number::{Cx, Number, Real, fast, inlined};
use crate::table::Step;

/// The five propagators besides the first whose Cayley determinant is the largest. A loop that is reversed
/// does without its last one if it can: that is the base of the other rescue system, and so always its choice.
pub(crate) fn best_five<T: Real>(lp: Loop<T>) -> [usize; 5] {
    // A determinant that is smaller by this factor costs two digits.
    const HANDICAP: f64 = 1e-2;
    let (mut best, mut largest) = ([1, 2, 3, 4, 5], 0.0);
    if lp.n() > 6 {
        for mask in (0u32..1 << (lp.n() - 1)).filter(|mask| mask.count_ones() == 5) {
            let mut members = (1..lp.n()).filter(|k| mask >> (k - 1) & 1 == 1);
            let five = std::array::from_fn(|_| members.next().unwrap_or(0));
            let weight = if lp.is_reversed() && five[4] == lp.n() - 1 { HANDICAP } else { 1.0 };
            let size = weight * CayleyInverse::determinant_size(&Products::new(lp, five));
            if size > largest {
                (best, largest) = (five, size);
            }
        }
    }
    best
}

/// `Σ_k X⁻¹_jk S_k` for one row `j`.
#[inline(always)]
pub(super) fn row<T: Number, const D: usize, const IS_REAL: bool>(
    row: &[Rounded<Cx<T>>; 6],
    s: &[Entry<T>; D],
) -> Sum<T> {
    let mut sum = Sum::ZERO;
    for k in 0..D {
        sum.add_maybe_real(&row[k + 1], IS_REAL, &s[k]);
    }
    sum
}

/// The scalar integral `Σ_k X⁻¹_0k S_k - X⁻¹_00 T⁽⁰⁾`, for five points and more.
#[inline(always)]
pub(super) fn scalar<T: Number>(
    inverse: &CayleyInverse<T>,
    subs: &[&[Entry<T>]],
    first: &Entry<T>,
    salt: usize,
) -> Entry<T> {
    fast!(T, {
        let mut sum = Sum::ZERO;
        sum.add(&inverse.entries[0][0], &-*first);
        for (k, sub) in subs.iter().enumerate() {
            sum.add(&inverse.entries[0][k + 1], &(sub[0] - *first));
        }
        sum.finish(salt)
    })
}

/// The sources are `T⁽⁰⁾` and the `T⁽ᵏ⁾` of the `chosen` propagators.
pub(crate) fn reduce<T: Number>(inverse: &CayleyInverse<T>, chosen: [usize; 5], step: Step<T>) {
    if inverse.is_real {
        fill::<T, true>(inverse, chosen, step)
    } else {
        fill::<T, false>(inverse, chosen, step)
    }
}

#[inline(always)]
fn fill<T: Number, const IS_REAL: bool>(inverse: &CayleyInverse<T>, chosen: [usize; 5], mut step: Step<T>) {
    let (layout, rank, momenta) = (step.layout, step.table.extent().full(), chosen.map(|k| k - 1));
    step.for_each_part(inlined!(|step, part, is_finite| {
        let (system, t, _) = step.system::<5>(part);
        t[0] = scalar(inverse, &system.subs, &system.shifted[0], system.salt).stored(is_finite);
        for r in 1..rank + 1 {
            Entry::clear(&mut t[layout.without_metric(r)]);
            Entry::clear(&mut t[layout.with_metric(r)]);
            let below = layout.without_metric(r - 1);
            for i in if r > 1 { layout.with_metric(r - 1).start } else { below.start }..below.end {
                let index = &system.indices[i];
                let mut s = [-system.shifted[i]; 5];
                for k in 0..5 {
                    if index.a[momenta[k]] == 0 {
                        s[k] = s[k] + system.subs[k][index.contracted[momenta[k]] as usize];
                    }
                }
                for j in 0..5 {
                    let share = T::reciprocal(r).times(f64::from(index.a[momenta[j]] + 1));
                    let target = &mut t[index.up[momenta[j]] as usize];
                    row::<T, 5, IS_REAL>(&inverse.entries[j + 1], &s).add_to(
                        target,
                        share,
                        is_finite,
                        system.salt_of_row(1, i, j),
                    );
                }
            }
        }
    }));
}

/// The relative error that comes from invariants which no four-dimensional momenta have: `|Z|`
/// against the terms of the scalar integral. Zero if a relative change of the invariants by
/// `allowed` explains it.
pub(crate) fn dimension_defect<T: Real>(inverse: &CayleyInverse<T>, allowed: f64) -> f64 {
    let row = &inverse.entries[0];
    let corner = row[0].value.size();
    if corner <= allowed * inverse.corner_sensitivity {
        return 0.0;
    }
    corner / row.iter().map(|entry| entry.value.size()).sum::<f64>()
}
