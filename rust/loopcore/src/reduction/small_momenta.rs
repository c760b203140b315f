//! The expansion in small momenta: `Z` is small against some `f_k`.

use super::expansion::{Formulas, pivot};
use super::system::System;
use crate::error::{Divisor, Entry, Sum};
use crate::kinematics::Products;
use crate::number::Real;

pub(super) struct SmallMomenta<'a, T: Real, const D: usize> {
    products: &'a Products<T, D>,
    /// The largest `f_k`.
    k: usize,
    f: Divisor<T>,
}

impl<'a, T: Real, const D: usize> SmallMomenta<'a, T, D> {
    pub fn new(products: &'a Products<T, D>) -> Self {
        let k = pivot(D, |k| products.f[k].value.size());
        Self { products, k, f: Divisor::new(products.f[k]) }
    }
}

impl<T: Real, const D: usize> Formulas<T, D> for SmallMomenta<'_, T, D> {
    /// Row `k`: `f_k T[n; a] = R_k[n; a] - Σ_l Z_kl T[n; a + e_l]`.
    #[inline(always)]
    fn plain(&self, system: &System<T, D>, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let mut sum = Sum::of(&system.r(self.k, i, t));
        for l in 0..D {
            sum.add_real(&self.products.z[self.k][l], &-t[system.indices[i].up[l] as usize]);
        }
        system.quotient(i, sum, &self.f)
    }

    /// The trace.
    #[inline(always)]
    fn metric(&self, system: &System<T, D>, n: usize, degree: usize, t: &mut [Entry<T>]) {
        for target in system.layout.block(n, degree) {
            t[target] =
                system.metric_from_trace(self.products, system.indices[target].metric_down as usize, t);
        }
    }
}
