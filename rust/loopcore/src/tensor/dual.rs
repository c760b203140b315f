//! The loop momentum in terms of five propagators.
//!
//! With `b` for a base propagator, `N_k - N_b = 2(q + p_b)·(p_k - p_b) + f_k`. Four of these equations
//! give the four components of `q`:
//!
//! ```text
//! (q + p_b)^μ = Σ_k r_k^μ (N_k - N_b) - w^μ,    Σ_k r_k^μ 2(p_k - p_b)^ν = g^μν,    w^μ = Σ_k r_k^μ f_k.
//! ```

use super::components::METRIC;
use crate::number::{Cx, Lanes, Mask, Number};

/// The vectors that are dual to four momenta. They grow like the inverse root of the Gram determinant,
/// and are huge or NaN in a planar event.
#[derive(Clone, Copy)]
pub(crate) struct Dual<L> {
    /// `r_k^μ`, by `k`.
    pub r: [[L; 4]; 4],
    pub w: [Cx<L>; 4],
}

impl<L: Lanes> Dual<L> {
    /// From `p_k - p_b` and `f_k`.
    #[inline(always)]
    pub fn new(momenta: &[[L; 4]; 4], f: &[Cx<L>; 4]) -> Self {
        let (inverse, mut this) = (inverse(*momenta), Self { r: [[L::ZEROS; 4]; 4], w: [Cx::ZERO; 4] });
        for mu in 0..4 {
            for k in 0..4 {
                this.r[k][mu] = inverse[mu][k] * (0.5 * METRIC[mu]);
                this.w[mu] = this.w[mu].accumulate(this.r[k][mu], f[k]);
            }
        }
        this
    }

    /// `-(w + p_b)`.
    #[inline(always)]
    pub fn centre(&self, base: [L; 4]) -> [Cx<L>; 4] {
        let mut centre = self.w;
        for mu in 0..4 {
            centre[mu] = -Cx::new(centre[mu].re + base[mu], centre[mu].im);
        }
        centre
    }

    /// The largest `Σ_k |r_k^μ|`.
    #[inline(always)]
    pub fn size(&self) -> L {
        let mut sums = [L::ZEROS; 4];
        for mu in 0..4 {
            let r = &self.r;
            sums[mu] = (r[0][mu].size() + r[1][mu].size()) + (r[2][mu].size() + r[3][mu].size());
        }
        largest(sums)
    }
}

/// NaN if one is.
#[inline(always)]
pub(super) fn largest<L: Lanes>([a, b, c, d]: [L; 4]) -> L {
    ((a + b) + (c + d)).fma(L::ZEROS, a.larger(b).larger(c.larger(d)))
}

/// Gauss-Jordan elimination in place. Each lane has its own pivots.
#[inline(always)]
fn inverse<L: Lanes>(mut rows: [[L; 4]; 4]) -> [[L; 4]; 4] {
    let mut swaps = [[L::Mask::splat(false); 4]; 4];
    // With constant indices, the matrix stays in registers.
    eliminate::<L, 0>(&mut rows, &mut swaps[0]);
    eliminate::<L, 1>(&mut rows, &mut swaps[1]);
    eliminate::<L, 2>(&mut rows, &mut swaps[2]);
    eliminate::<L, 3>(&mut rows, &mut swaps[3]);
    for row in &mut rows {
        for [k, i] in [[2, 3], [1, 3], [1, 2], [0, 3], [0, 2], [0, 1]] {
            [row[k], row[i]] = swaps[k][i].select([row[i], row[k]], [row[k], row[i]]);
        }
    }
    rows
}

/// Clears column `K`. Row `K` changes places with row `i` first where `swaps[i]` comes to hold.
#[inline(always)]
fn eliminate<L: Lanes, const K: usize>(rows: &mut [[L; 4]; 4], swaps: &mut [L::Mask; 4]) {
    for i in K + 1..4 {
        swaps[i] = rows[K][K].size().below(rows[i][K].size());
        [rows[K], rows[i]] = [swaps[i].select(rows[i], rows[K]), swaps[i].select(rows[K], rows[i])];
    }
    let inverse = L::ONES / std::mem::replace(&mut rows[K][K], L::ONES);
    for j in 0..4 {
        rows[K][j] = rows[K][j] * inverse;
    }
    for i in 0..4 {
        if i != K {
            let factor = -std::mem::replace(&mut rows[i][K], L::ZEROS);
            for j in 0..4 {
                rows[i][j] = factor.fma(rows[K][j], rows[i][j]);
            }
        }
    }
}
