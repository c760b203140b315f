//! The expansion in small Gram and Cayley determinants: `|Z|` and every `X~_0j` are small.

use super::expansion::{Formulas, matrix_pivot};
use super::system::System;
use crate::error::{Divisor, Entry, Sum};
use crate::kinematics::{Cayley, Gram};
use crate::number::{Real, fast};

pub(super) struct GramCayley<'a, T: Real, const D: usize> {
    gram: &'a Gram<T, D>,
    cayley: &'a Cayley<T, D>,
    /// The largest `X~_ij` and `Z~_kl`.
    ij: (usize, usize),
    kl: (usize, usize),
    cayley_minor: Divisor<T>,
    gram_minor: Divisor<T>,
}

impl<'a, T: Real, const D: usize> GramCayley<'a, T, D> {
    pub fn new(gram: &'a Gram<T, D>, cayley: &'a Cayley<T, D>) -> Self {
        let (i, j) = matrix_pivot(D, |i, j| cayley.adjugate[i][j].value.size());
        let (k, l) = matrix_pivot(D, |k, l| gram.adjugate[k][l].modulus());
        let (cayley_minor, gram_minor) =
            (Divisor::new(cayley.adjugate[i][j]), Divisor::new(gram.adjugate[k][l].complex()));
        Self { gram, cayley, ij: (i, j), kl: (k, l), cayley_minor, gram_minor }
    }
}

impl<T: Real, const D: usize> Formulas<T, D> for GramCayley<'_, T, D> {
    /// `X~_ij T[n; a] = Z~_ij R_0[n; a] - Σ_pq Z~~_ij,pq f_p R_q[n; a] + X~_0j T[n; a + e_i]`.
    #[inline(always)]
    fn plain(&self, system: &System<T, D>, place: usize, t: &[Entry<T>]) -> Entry<T> {
        let (i, j) = self.ij;
        let mut sum = Sum::ZERO;
        sum.add_real(&self.gram.adjugate[i][j], &system.r0(place, t));
        for q in (0..D).filter(|&q| q != j) {
            sum.add(&self.cayley.mixed[i][j][q], &-system.r(q, place, t));
        }
        sum.add(&self.gram.border[j], &t[system.indices[place].up[i] as usize]);
        system.quotient(place, sum, &self.cayley_minor)
    }

    /// `2 a_l Z~_kl T[n + 1; a - e_l] = Z~_kl S_l + Σ_(p≠l) Z~_kp R_p + X~_0k T[n; a] - |Z| T[n; a + e_k]`.
    #[inline(always)]
    fn metric(&self, system: &System<T, D>, n: usize, degree: usize, t: &mut [Entry<T>]) {
        fast!(T, {
            let (gram, (k, l)) = (self.gram, self.kl);
            // The R_p hold coefficients of this block with one more index l.
            for count in (0..=degree).rev() {
                let divisor = self.gram_minor.scale(T::reciprocal(2 * (count + 1)));
                for target in
                    system.layout.block(n, degree).filter(|&i| system.indices[i].a[l] as usize == count)
                {
                    let i = system.indices[system.indices[target].metric_down as usize].up[l] as usize;
                    let mut sum = Sum::ZERO;
                    for p in 0..D {
                        sum.add_real(
                            &gram.adjugate[k][p],
                            &if p == l { system.s(p, i) } else { system.r(p, i, t) },
                        );
                    }
                    sum.add(&gram.border[k], &t[i]);
                    sum.add_real(&gram.det, &-t[system.indices[i].up[k] as usize]);
                    t[target] = system.quotient(target, sum, &divisor);
                }
            }
        })
    }
}
