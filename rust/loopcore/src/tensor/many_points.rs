//! Tensors of five and more points from the components of their sub-loops.
//!
//! With the vectors of [`Dual`] and `S_k = T⁽ᵏ⁾ - T⁽ᵇ⁾`, each rank follows from the one below:
//!
//! ```text
//! T^{μν..} = Σ_{k ≤ 4} r_k^μ S_k^{ν..} - (w + p_b)^μ T^{ν..},        T^{ν..} = Σ_{k ≤ 5} v_k S_k^{ν..}.
//! ```
//!
//! The second equation is free of inverse Gram determinants, so their root enters once at any rank.
//!
//! From six points on, a fifth propagator is linear in the others: `Σ v_k (p_k - p_b) = 0` and `Σ v_k f_k = 1`.
//!
//! A pentagon has `v_k = -2 v_5 r_k·w` and `v_5 = 1/(2m_b² - 2w²)`, which is row 0 of `X⁻¹`. For its `T⁽⁵⁾`
//! stands the following, where a prime takes one pair `00` off each coefficient and `uv` is the pentagon's
//! ultraviolet pole. This is the reduction of [`crate::reduction::pentagon`], summed with the momenta.
//!
//! ```text
//! T⁽⁵⁾^{ν1..νP} = 2 Σ_i Σ_k r_k^νi S'_k^{ν1..νP without νi} - 4 uv'^{ν1..νP}
//! ```

use super::components::{METRIC, strings};
use super::dual::{Dual, largest};
use super::{Linear, components};
use crate::number::{Cx, Lanes, Number};

/// The `v_k` of a loop.
#[derive(Clone, Copy)]
pub(crate) struct Weights<L> {
    v: [Cx<L>; 5],
    /// The sum of their moduli, and that of the terms that they are made of.
    pub size: L,
    terms: L,
}

impl<L: Lanes> Weights<L> {
    /// Of a pentagon.
    #[inline(always)]
    pub fn of_pentagon(Dual { r, w }: &Dual<L>, mass2: Cx<L>) -> Self {
        let (mut v, mut gap) = ([Cx::ZERO; 5], mass2);
        let (mut sizes, mut terms) = (L::ONES, L::of(0.5));
        for mu in 0..4 {
            gap = w[mu].times(-METRIC[mu]).mul_add(w[mu], gap);
            for k in 0..4 {
                v[k] = v[k].accumulate(r[k][mu] * (-2.0 * METRIC[mu]), w[mu]);
                terms = r[k][mu].size().fma(w[mu].size(), terms);
            }
        }
        v[4] = gap.times(2.0).recip();
        for k in 0..4 {
            (sizes, v[k]) = (sizes + v[k].size(), v[k] * v[4]);
        }
        Self { v, size: sizes * v[4].size(), terms: terms * v[4].size() * 2.0 }
    }

    /// Of a larger loop, given `p_k - p_b` and `f_k` of the four propagators of `r` and of a fifth.
    #[inline(always)]
    pub fn with_fifth(r: &[[L; 4]; 4], momenta: &[[L; 4]; 5], f: &[Cx<L>; 5]) -> Self {
        let (mut v, mut rest) = ([L::ZEROS; 4], momenta[4]);
        // The second turn takes away what the errors of `r` have left of the fifth momentum.
        for _ in 0..2 {
            let before = rest;
            rest = momenta[4];
            for k in 0..4 {
                for mu in 0..4 {
                    v[k] = r[k][mu].fma(before[mu] * (-2.0 * METRIC[mu]), v[k]);
                }
                for mu in 0..4 {
                    rest[mu] = v[k].fma(momenta[k][mu], rest[mu]);
                }
            }
        }
        let (mut constant, mut sizes) = (f[4], L::ONES);
        for k in 0..4 {
            (constant, sizes) = (constant.accumulate(v[k], f[k]), sizes + v[k].size());
        }
        let mut weights = [constant.recip(); 5];
        for k in 0..4 {
            weights[k] = weights[4].scale(v[k]);
        }
        let size = sizes * weights[4].size();
        Self { v: weights, size, terms: size }
    }
}

/// What bounds the error of one loop's equations.
#[derive(Clone, Copy)]
pub(crate) struct Magnitudes<L> {
    /// The largest component of an offset, and the largest `f_k`.
    pub energy: f64,
    pub f: L,
    /// The relative error of the offsets, in roundings.
    pub mismatch: f64,
}

/// The equations of one loop.
#[derive(Clone, Copy)]
pub(crate) struct Raising<L> {
    pub r: [[L; 4]; 4],
    /// `-(w + p_b)`.
    pub centre: [Cx<L>; 4],
    pub v: [Cx<L>; 5],
    /// The errors that the equations add, in roundings: to the scalar integral per its size, and to
    /// another rank per its own size and per that of the rank below.
    pub errors: [L; 3],
}

impl<L: Lanes> Raising<L> {
    #[inline(always)]
    pub fn new(
        r: &[[L; 4]; 4],
        centre: &[Cx<L>; 4],
        weights: &Weights<L>,
        magnitudes: Magnitudes<L>,
    ) -> Self {
        /// The typical error over the sum of the moduli of its terms.
        const TYPICAL: f64 = 0.125;
        let (Magnitudes { energy, f, mismatch }, v) = (magnitudes, weights.v);
        // A momentum that is off changes `S_k` by `δp_k·T`, and the two terms of the raising formula
        // cancel for that as they do for `S_k` itself. Their roundings do not cancel.
        let (mut net, mut gross) = ([L::ZEROS; 4], [L::ZEROS; 4]);
        for mu in 0..4 {
            (net[mu], gross[mu]) = (centre[mu].size() * v[4].size(), centre[mu].size() * weights.terms);
            for k in 0..4 {
                net[mu] += centre[mu].mul_add(v[k], Cx::real(r[k][mu])).size();
                gross[mu] += r[k][mu].size();
            }
        }
        let (net, gross) = (largest(net) * (TYPICAL * mismatch), largest(gross) * TYPICAL);
        let (square, scalar) = (energy * energy, weights.size * (TYPICAL * mismatch));
        let errors = [
            scalar * square + weights.terms * (f + square) * TYPICAL,
            (net + gross) * energy,
            net * square + gross * f,
        ];
        Self { r: *r, centre: *centre, v, errors }
    }
}

impl Raising<f64> {
    /// Adds the first term of a pentagon's `T⁽⁵⁾` up to `rank` to `out`, from the primed `T⁽ᵇ⁾` and `T⁽ᵏ⁾`.
    #[inline(always)]
    pub fn add_transverse<V: Linear<f64>>(
        &self,
        (base, others): (&[V::Stored], [&[V::Stored]; 4]),
        rank: usize,
        out: &mut [V::Stored],
    ) {
        for r in 0..rank {
            let (places, out) = (components(r), &mut out[components(r + 1)]);
            for (place, string) in places.zip(strings(r)) {
                let mut terms = [V::ZERO; 4];
                for k in 0..4 {
                    let s = V::load(&others[k][place]).plus(-1.0, V::load(&base[place]));
                    for mu in 0..4 {
                        terms[mu] = terms[mu].plus(self.r[k][mu], s);
                    }
                }
                for mu in 0..4 {
                    let target = &mut out[usize::from(string.one_more[mu])];
                    V::load(target).plus(string.twice_count[mu], terms[mu]).store(target);
                }
            }
        }
    }

    /// Fills the components up to `rank` from those of `T⁽ᵇ⁾` and of the `T⁽ᵏ⁾`, one rank lower.
    /// `turned` multiplies by `i`.
    #[inline(always)]
    pub fn reduce<V: Linear<f64>>(
        &self,
        sources: (&[V::Stored], [&[V::Stored]; 5]),
        rank: usize,
        turned: impl Fn(V) -> V,
        out: &mut [V::Stored],
    ) {
        if self.v.iter().chain(&self.centre).all(|x| x.is_real()) {
            self.fill::<V, true>(sources, rank, turned, out)
        } else {
            self.fill::<V, false>(sources, rank, turned, out)
        }
    }

    #[inline(always)]
    fn fill<V: Linear<f64>, const IS_REAL: bool>(
        &self,
        (base, others): (&[V::Stored], [&[V::Stored]; 5]),
        rank: usize,
        turned: impl Fn(V) -> V,
        out: &mut [V::Stored],
    ) {
        let mut next = 1;
        for r in 0..rank.max(1) {
            for (place, string) in components(r).zip(strings(r)) {
                let (mut s, mut re, mut im) = ([V::ZERO; 5], V::ZERO, V::ZERO);
                for k in 0..5 {
                    s[k] = V::load(&others[k][place]).plus(-1.0, V::load(&base[place]));
                    (re, im) = (re.plus(self.v[k].re, s[k]), im.plus(self.v[k].im, s[k]));
                }
                let lower = if IS_REAL { re } else { re.plus(1.0, turned(im)) };
                if r == 0 {
                    lower.store(&mut out[0]);
                }
                let turned = turned(lower);
                for mu in usize::from(string.last)..if rank > 0 { 4 } else { 0 } {
                    let mut sum = s[0].times(self.r[0][mu]);
                    for k in 1..4 {
                        sum = sum.plus(self.r[k][mu], s[k]);
                    }
                    sum = sum.plus(self.centre[mu].re, lower);
                    (if IS_REAL { sum } else { sum.plus(self.centre[mu].im, turned) }).store(&mut out[next]);
                    next += 1;
                }
            }
        }
    }
}
