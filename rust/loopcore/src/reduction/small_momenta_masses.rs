//! The expansion in small momenta and mass differences: `Z` and `f` are small against `m₀²`.

use super::expansion::Formulas;
use super::system::System;
use crate::error::{Divisor, Entry, Sum};
use crate::kinematics::Products;
use crate::number::{Real, fast};

pub(super) struct SmallMomentaMasses<'a, T: Real, const D: usize> {
    products: &'a Products<T, D>,
    mass: Divisor<T>,
}

impl<'a, T: Real, const D: usize> SmallMomentaMasses<'a, T, D> {
    pub fn new(products: &'a Products<T, D>) -> Self {
        Self { products, mass: Divisor::new(products.mass.negated()) }
    }
}

impl<T: Real, const D: usize> Formulas<T, D> for SmallMomentaMasses<'_, T, D> {
    /// The trace, solved for its mass term.
    #[inline(always)]
    fn plain(&self, system: &System<T, D>, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let (factor, mut sum) = system.trace(self.products, i, t);
        sum.add_times(-(factor as f64), &t[system.indices[i].metric_up as usize]);
        system.quotient(i, sum, &self.mass)
    }

    /// Row `k`: `2 a_k T[n + 1; a - e_k] = S_k[n; a] - f_k T[n; a] - Σ_l Z_kl T[n; a + e_l]`.
    #[inline(always)]
    fn metric(&self, system: &System<T, D>, n: usize, degree: usize, t: &mut [Entry<T>]) {
        fast!(T, {
            for target in system.layout.block(n, degree) {
                let index = &system.indices[target];
                let k = index.first as usize;
                let i = system.indices[index.metric_down as usize].up[k] as usize;
                let mut sum = Sum::of(&system.s(k, i));
                sum.add(&self.products.f[k], &-t[i]);
                for l in 0..D {
                    sum.add_real(&self.products.z[k][l], &-t[system.indices[i].up[l] as usize]);
                }
                t[target] = system.fraction(target, sum, 2 * (index.a[k] as usize + 1));
            }
        })
    }
}
