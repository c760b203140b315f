//! Tensors of six and more points from the components of their sub-loops.
//!
//! With `b` for a base propagator, `N_k - N_b = 2(q + p_b)·(p_k - p_b) + f_k`. Four of these equations
//! give the four components of `q`, and a fifth then leaves a constant. So with `S_k = T⁽ᵏ⁾ - T⁽ᵇ⁾`,
//!
//! ```text
//! T^{ν..}   = Σ_k v_k S_k^{ν..} / Σ_k v_k f_k         where  Σ_k v_k (p_k - p_b) = 0,
//! T^{μν..}  = Σ_k r_k^μ S_k^{ν..} - w^μ T^{ν..}       where  Σ_k r_k^μ 2(p_k - p_b)^ν = g^μν,
//! w^μ       = Σ_k r_k^μ f_k + p_b^μ.
//! ```

use super::components::neighbours;
use super::{Linear, components};
use crate::kinematics::MAX_POINTS;
use crate::number::{Cx, Real};

/// How the loop momentum depends on five propagators.
pub(crate) struct Dependence<T> {
    /// Those of the given ones that were chosen. Only the first four have an `r`.
    pub chosen: [usize; 5],
    r: [[T; 4]; 4],
    v: [T; 5],
    /// `1/Σ v_k f_k`.
    inverse: Cx<T>,
    w: [Cx<T>; 4],
    /// The factors by which errors of the `S_k` grow: in the scalar integral, and in the others.
    pub growth: [f64; 2],
}

impl<T: Real> Dependence<T> {
    /// From the base's offset, and `p_k - p_b` and `f_k` of at least five other propagators. Where no
    /// five of them will do, as in a planar event, its numbers are huge or NaN.
    #[inline(always)]
    pub fn new(base: [T; 4], momenta: &[[T; 4]], f: &[Cx<T>]) -> Self {
        // Gauss-Jordan elimination in place, with row pivoting. Row `k` ends up with the multiples of
        // the first four rows that make a unit vector, or for `k ≥ 4` that cancel row `k`.
        let (mut rows, mut names) = ([[T::ZERO; 4]; MAX_POINTS], [0; MAX_POINTS]);
        let count = momenta.len();
        for k in 0..count {
            (rows[k], names[k]) = (momenta[k], k);
        }
        for mu in 0..4 {
            let mut best = mu;
            for k in mu + 1..count {
                best = if rows[k][mu].size() > rows[best][mu].size() { k } else { best };
            }
            rows.swap(mu, best);
            names.swap(mu, best);
            let inverse = T::ONE / std::mem::replace(&mut rows[mu][mu], T::ONE);
            let mut pivot = rows[mu];
            for x in &mut pivot {
                *x = *x * inverse;
            }
            for row in &mut rows[..count] {
                let factor = -std::mem::replace(&mut row[mu], T::ZERO);
                for k in 0..4 {
                    row[k] = factor.mul_add(pivot[k], row[k]);
                }
            }
            rows[mu] = pivot;
        }
        let with_f = {
            #[inline(always)]
            |row: &[T; 4], mut sum: Cx<T>| {
                for k in 0..4 {
                    sum = sum.accumulate(row[k], f[names[k]]);
                }
                sum.normalised()
            }
        };
        let length = |row: &[T; 4]| (row[0].size() + row[1].size()) + (row[2].size() + row[3].size());
        // The fifth propagator is the one whose constant cancels least.
        let (mut fifth, mut constant) = (4, with_f(&rows[4], f[names[4]]));
        for k in 5..count {
            let other = with_f(&rows[k], f[names[k]]);
            if other.size() * (1.0 + length(&rows[fifth])) > constant.size() * (1.0 + length(&rows[k])) {
                (fifth, constant) = (k, other);
            }
        }
        let (inverse, [a, b, c, d]) = (constant.recip(), rows[fifth]);
        let scalar_growth = (1.0 + length(&rows[fifth])) * inverse.size();
        let mut this = Self {
            chosen: [names[0], names[1], names[2], names[3], names[fifth]],
            r: [[T::ZERO; 4]; 4],
            v: [a, b, c, d, T::ONE],
            inverse,
            w: [Cx::ZERO; 4],
            growth: [scalar_growth, 0.0],
        };
        for mu in 0..4 {
            for k in 0..4 {
                this.r[mu][k] = rows[mu][k].times(if mu == 0 { 0.5 } else { -0.5 });
            }
            this.w[mu] = with_f(&this.r[mu], Cx::real(base[mu]));
            let growth = length(&this.r[mu]) + this.w[mu].size() * scalar_growth;
            this.growth[1] = if growth <= this.growth[1] { this.growth[1] } else { growth };
        }
        this
    }

    /// Fills the components up to `rank` from those of `T⁽ᵇ⁾` and of the chosen `T⁽ᵏ⁾`, one rank lower.
    /// `turned` multiplies by `i`.
    #[inline(always)]
    pub fn reduce<V: Linear<T>>(
        &self,
        (first, others): (&[V::Stored], [&[V::Stored]; 5]),
        rank: usize,
        turned: impl Fn(V) -> V,
        out: &mut [V::Stored],
    ) {
        let mut next = 1;
        for r in 0..rank.max(1) {
            for (place, string) in components(r).zip(&neighbours(r).strings) {
                let (mut s, mut sum) = ([V::ZERO; 5], V::ZERO);
                for k in 0..5 {
                    s[k] = V::load(&others[k][place]).plus(-T::ONE, V::load(&first[place]));
                    sum = sum.plus(self.v[k], s[k]);
                }
                let lower = sum.times(self.inverse.re).plus(self.inverse.im, turned(sum));
                if r == 0 {
                    lower.store(&mut out[0]);
                }
                let turned = turned(lower);
                for mu in usize::from(string.last)..if rank > 0 { 4 } else { 0 } {
                    let mut sum = lower.times(-self.w[mu].re).plus(-self.w[mu].im, turned);
                    for k in 0..4 {
                        sum = sum.plus(self.r[mu][k], s[k]);
                    }
                    sum.store(&mut out[next]);
                    next += 1;
                }
            }
        }
    }
}
