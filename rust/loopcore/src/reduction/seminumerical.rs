//! Reduction by the modified Cayley determinant, downwards from one coefficient `T[P; 0]`.
//!
//! That coefficient is integrated numerically. Its error reaches the others times `|Z|/|X|`.

use crate::error::{Divisor, Entry, Sum};
use crate::kinematics::{Cayley, Gram};
use crate::number::{Real, fast};
use crate::table::Step;

/// The `P` for a table that is complete to `rank`. It exceeds the rank, so that every result has
/// the factor `|Z|`, and makes the integrand at least `F³ ln F`, which is smooth enough.
pub(crate) fn pairs(momenta: usize, rank: usize) -> usize {
    (rank + 1).max(momenta + 2)
}

/// Fills `T[n; a]` for `n + |a| ≤ P`. The table needs rank `2P`, and the sub-integrals `2P - 2`.
///
/// ```text
/// |X| T[n; a]       = |Z| R_0 + Σ_k X~_0k R_k
/// |X| T[n; a + e_j] = X~_j0 R_0 + Σ_k X~_jk R_k
/// ```
pub(crate) fn reduce<T: Real, const D: usize>(
    gram: &Gram<T, D>,
    cayley: &Cayley<T, D>,
    top: Entry<T>,
    step: &mut Step<T>,
) {
    fast!(T, {
        let (layout, rank) = (step.layout, step.table.extent().full());
        let (pairs, det) = (pairs(D, rank), Divisor::new(cayley.det));
        for part in 0..=step.table.poles() {
            let (system, t, _) = step.system::<D>(part);
            Entry::clear(t);
            if part == 0 {
                t[layout.block(pairs, 0).start] = top;
            }
            for degree in 0..=rank {
                let highest = if part > 0 { 0 } else { pairs - degree.max(1) };
                for n in (0..=highest).rev() {
                    for target in layout.block(n, degree) {
                        let index = &system.indices[target];
                        let j = index.first as usize;
                        let (i, corner, row) = if n + degree < pairs {
                            (target, gram.det.complex(), &gram.border)
                        } else {
                            (index.down[j] as usize, gram.border[j], &cayley.adjugate[j])
                        };
                        let mut sum = Sum::ZERO;
                        sum.add(&corner, &system.r0(i, t));
                        for k in 0..D {
                            sum.add(&row[k], &system.r(k, i, t));
                        }
                        t[target] = system.quotient(target, sum, &det);
                    }
                }
            }
        }
    });
    step.merge_pole_samples();
}
