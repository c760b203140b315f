//! The expansion in a small Gram determinant.

use super::expansion::{Formulas, matrix_pivot, pivot};
use super::system::System;
use crate::error::{Divisor, Entry, Sum};
use crate::kinematics::{Cayley, Gram};
use crate::number::Real;

pub(super) struct GramExpansion<'a, T: Real, const D: usize> {
    gram: &'a Gram<T, D>,
    cayley: &'a Cayley<T, D>,
    /// The largest `X~_0j` and `Z~_kl`.
    j: usize,
    k: usize,
    l: usize,
    border: Divisor<T>,
    minor: Divisor<T>,
}

impl<'a, T: Real, const D: usize> GramExpansion<'a, T, D> {
    pub fn new(gram: &'a Gram<T, D>, cayley: &'a Cayley<T, D>) -> Self {
        let j = pivot(D, |j| gram.border[j].value.size());
        let (k, l) = matrix_pivot(D, |k, l| gram.adjugate[k][l].modulus());
        let (border, minor) = (Divisor::new(gram.border[j]), Divisor::new(gram.adjugate[k][l].complex()));
        Self { gram, cayley, j, k, l, border, minor }
    }
}

impl<T: Real, const D: usize> Formulas<T, D> for GramExpansion<'_, T, D> {
    /// `X~_0j T[n; a] = |Z| T[n; a + e_j] - Σ_k Z~_jk R_k[n; a]`.
    #[inline(always)]
    fn plain(&self, system: &System<T, D>, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let mut sum = Sum::ZERO;
        sum.add_real(&self.gram.det, &t[system.indices[i].up[self.j] as usize]);
        for k in 0..D {
            sum.add_real(&self.gram.adjugate[self.j][k], &-system.r(k, i, t));
        }
        system.quotient(i, sum, &self.border)
    }

    /// With `W_q = R_q - f_q T`:
    ///
    /// ```text
    /// 2 (5 - 2ε + r + |a| - D) Z~_kl T[n + 1; a] = -|Z| T[n; a + e_k + e_l] + Z~_kl T⁽⁰⁾ + X~_kl T
    ///     + Σ_p Z~_pl S_p[n; a + e_k] + Σ_pq Z~~_kl,pq (f_p R_q[n; a] + 2 a_p W_q[n + 1; a - e_p])
    /// ```
    #[inline(always)]
    fn metric(&self, system: &System<T, D>, n: usize, degree: usize, t: &mut [Entry<T>]) {
        let Self { gram, cayley, k, l, .. } = *self;
        let factor = T::reciprocal(2 * (3 + 2 * n + 2 * degree - D));
        for target in system.layout.block(n, degree) {
            let i = system.indices[target].metric_down as usize;
            let index = &system.indices[i];
            let above = index.up[k] as usize;
            let mut sum = Sum::ZERO;
            sum.add_real(&gram.det, &-t[system.indices[above].up[l] as usize]);
            sum.add_real(&gram.adjugate[k][l], &system.shifted_and_rational(i));
            sum.add(&cayley.adjugate[k][l], &t[i]);
            for p in 0..D {
                sum.add_real(&gram.adjugate[p][l], &system.s(p, above));
            }
            for q in (0..D).filter(|&q| q != l) {
                sum.add(&cayley.mixed[k][l][q], &system.r(q, i, t));
                for p in (0..D).filter(|&p| p != k && index.a[p] > 0) {
                    let contracted = index.contracted[p] as usize;
                    let minor = gram.double_minor(k, l, p, q).times(2.0 * index.a[p] as f64);
                    sum.add_real(&minor, &system.r(q, contracted, t));
                    sum.add(&gram.products.f[q].stretch(-minor.value), &t[contracted]);
                }
            }
            t[target] = system.quotient(target, sum, &self.minor.scale(factor));
        }
    }
}
