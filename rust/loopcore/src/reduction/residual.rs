//! The check that an expansion has found the integral, and not another solution of its own equations.
//!
//! An expansion iterates two combinations of the rows of the [`System`](super::system::System). Where one of
//! its coefficients feeds back on itself, it can come to rest on values that break the other rows. Values
//! that obey them all follow from the scalar integral, so that is compared as well.

use crate::error::{BlockNorm, Entry, Laurent, Sum, salts};
use crate::kinematics::Products;
use crate::number::{Real, fast, inlined};
use crate::table::Step;

/// Errors are estimates, and hardly ever too small by this factor.
const SAFETY: f64 = 10.0;

/// Whether the finite parts miss an equation by more than their errors allow.
pub(crate) fn refutes<T: Real, const D: usize>(
    products: &Products<T, D>,
    scalar: &Laurent<T>,
    step: &mut Step<T>,
) -> bool {
    fast!(T, {
        let (layout, extent) = (step.layout, step.table.extent());
        let (system, t, _) = step.system::<D>(0);
        let error_of = inlined!(|n: usize, degree: usize| {
            let mut norm = BlockNorm::default();
            t[layout.block(n, degree)].iter().for_each(|entry| norm.add(entry));
            norm.absolute_error::<T>()
        });
        let is_large = inlined!(|residual: Entry<T>, error: f64| {
            residual.value.size() > SAFETY * (residual.absolute_error() + error)
        });
        let [_, of_scalar] = salts(system.salt);
        let mut is_refuted = is_large(t[0] - Entry::from_scalar(scalar, 0, of_scalar), error_of(0, 0));
        for block in layout.blocks(extent).iter().filter(|block| block.rank < extent.full()) {
            let (n, degree) = (block.n, block.rank - 2 * block.n);
            let (own, above) = (error_of(n, degree), error_of(n, degree + 1));
            let contracted = if degree > 0 { error_of(n + 1, degree - 1) } else { 0.0 };
            let metric = (block.rank + 2 <= extent.top()).then(|| error_of(n + 1, degree));
            for i in block.entries.clone() {
                let index = &system.indices[i];
                // f_k T[n; a] + Σ_l Z_kl T[n; a + e_l] = R_k[n; a]
                for k in 0..D {
                    let mut sum = Sum::of(&-system.r(k, i, t));
                    let mut error = products.f[k].value.size() * own + f64::from(2 * index.a[k]) * contracted;
                    sum.add(&products.f[k], &t[i]);
                    for l in 0..D {
                        sum.add_real(&products.z[k][l], &t[index.up[l] as usize]);
                        error += products.z[k][l].modulus() * above;
                    }
                    is_refuted |= is_large(sum.finish(i), error);
                }
                // 2m₀² T[n; a] + Σ_l f_l T[n; a + e_l] = R_0[n; a]
                let Some(metric) = metric else { continue };
                let mut sum = Sum::of(&-system.r0(i, t));
                let mut error = products.mass.value.size() * own + (2 * (4 + block.rank - D)) as f64 * metric;
                sum.add(&products.mass, &t[i]);
                for l in 0..D {
                    sum.add(&products.f[l], &t[index.up[l] as usize]);
                    error += products.f[l].value.size() * above;
                }
                is_refuted |= is_large(sum.finish(i), error);
            }
        }
        is_refuted
    })
}
