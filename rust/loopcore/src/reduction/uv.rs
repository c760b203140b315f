//! Ultraviolet poles. They are integrals of the polynomial `F^(n + 1 - D)` and need no division.

use crate::error::{Ball, Entry, Sum};
use crate::kinematics::Products;
use crate::number::{Cx, Number};
use crate::table::{Extent, TableLayout};

/// Whether a table with `momenta` momenta has an ultraviolet pole.
#[inline(always)]
pub(crate) fn is_present(momenta: usize, extent: Extent) -> bool {
    extent.top() + 2 >= 2 * momenta
}

/// Fills the pole of every coefficient that has one, for three points and more:
///
/// ```text
/// U[D - 1; a] = (-1)^|a| 2^(1 - D) a! / (|a| + D)!
/// 4 (n + 2 - D) U[n + 1; a] = 2m₀² U[n; a] + 2 Σ f_k U[n; a + e_k] + Σ Z_kl U[n; a + e_k + e_l]
/// ```
#[inline(always)]
pub(crate) fn fill<T: Number, const D: usize>(
    products: &Products<T, D>,
    extent: Extent,
    uv: &mut [Entry<T>],
    salt: usize,
) {
    let layout = TableLayout::of(D);
    for rank in 2 * D - 2..extent.top() + 1 {
        for n in D - 1..rank / 2 + 1 {
            for i in layout.block(n, rank - 2 * n) {
                let index = &layout.indices[i];
                uv[i] = if n + 1 == D {
                    Entry::from_ball(Ball::rounded(Cx::real(logarithmic(layout, i, uv))), salt + i)
                } else {
                    let (mut sum, below) = (Sum::ZERO, &layout.indices[index.metric_down as usize]);
                    sum.add(&products.mass, &uv[index.metric_down as usize]);
                    for k in 0..D {
                        let above = below.up[k] as usize;
                        sum.add(&products.f[k], &uv[above].times(2.0));
                        for l in 0..=k {
                            let z = products.z[k][l].times(if k == l { 1.0 } else { 2.0 });
                            sum.add_real(&z, &uv[layout.indices[above].up[l] as usize]);
                        }
                    }
                    sum.scaled(T::reciprocal(4 * (n + 1 - D)), salt + i)
                };
            }
        }
    }
}

/// `U[D - 1; a]`, from the one with an index less.
#[inline(always)]
pub(crate) fn logarithmic<T: Number>(layout: &TableLayout, i: usize, uv: &[Entry<T>]) -> T {
    let (index, d) = (&layout.indices[i], layout.momenta);
    let k = index.first as usize;
    match index.degree() {
        0 => T::reciprocal((1..=d).product::<usize>() << (d - 1)),
        degree => {
            uv[index.down[k] as usize].value().re.times(-(index.a[k] as f64)) * T::reciprocal(degree + d)
        }
    }
}
