//! The inverse of the modified Cayley matrix `X`, for five and more points.

use super::{Loop, Products, Rounded, divisor_error};
use crate::number::{Cx, Lanes, Mask, MaskOf, Number, Real, fast, inline_up_to};

/// The largest matrix: six propagators span the four-dimensional problem.
const ORDER: usize = 6;
type Matrix<V> = [[V; ORDER]; ORDER];

/// `X⁻¹` of five or six propagators.
pub(crate) struct CayleyInverse<T: Number> {
    pub entries: Matrix<Rounded<Cx<T>>>,
    /// In every lane.
    pub is_real: bool,
    /// How far `X⁻¹_00 = |Z|/|X|` moves per relative change of the entries of `X`.
    pub corner_sensitivity: T::Lanes,
}

impl<T: Real> CayleyInverse<T> {
    /// In the working precision, or in the next one if that loses too much.
    pub fn new<const D: usize>(lp: Loop<T>, others: [usize; D]) -> Self {
        // A loss that the errors of the sub-integrals hide, or that the wider precisions can spare.
        let harmless = if T::BITS <= 64 { 60.0 } else { 1e8 };
        let inverse = Self::of(&Products::new(lp, others), |x| x);
        let is_accurate = inverse.entries[..=D].iter().all(|row| {
            let (value, size) =
                row.iter().fold((0.0, 0.0), |(value, size), x| (value + x.value.size(), size + x.error));
            size < harmless * value
        });
        if T::BITS == <T::Next>::BITS || is_accurate {
            return inverse;
        }
        Self::of(&fast!(T, Products::converted(lp, others, T::to_next)), T::from_next)
    }

    /// `|det X|`, in the working precision only.
    pub fn determinant_size<const D: usize>(products: &Products<T, D>) -> f64 {
        invert(&mut matrix(products), D + 1)
    }
}

impl<T: Number> CayleyInverse<T> {
    /// Formed in [`Number::Exact`]. Among several lanes, one nearly always needs that.
    #[inline(always)]
    pub fn rounded<const D: usize>(products: &Products<T::Exact, D>) -> Self {
        Self::of(products, T::from_exact)
    }

    /// The inverse in the precision `S`, rounded, with the errors of both steps.
    #[inline(always)]
    fn of<S: Number<Lanes = T::Lanes>, const D: usize>(
        products: &Products<S, D>,
        round: impl Fn(S) -> T,
    ) -> Self {
        // The typical error over the bound, in which all roundings conspire.
        const TYPICAL: f64 = 0.25;
        fast!(T, {
            let mut x = matrix(products);
            let sizes = moduli(&x, D + 1);
            invert(&mut x, D + 1);
            // A change δX moves the inverse by X⁻¹ δX X⁻¹.
            let inverse_sizes = moduli(&x, D + 1);
            let half = product(&inverse_sizes, &sizes, D + 1);
            let bound = product(&half, &inverse_sizes, D + 1);
            // The trace of |X⁻¹||X| is a condition number that does not depend on the scales of the rows.
            let mut condition = half[0][0];
            for k in 1..=D {
                condition += half[k][k];
            }
            let typical = divisor_error::<S>(condition)
                .is_bounded()
                .select(T::Lanes::of(TYPICAL * S::EPS / T::EPS), Lanes::of(f64::INFINITY));
            let (mut entries, mut is_real) = ([[Rounded::of(Cx::ZERO); ORDER]; ORDER], true);
            for j in 0..=D {
                for k in 0..=D {
                    let value = Cx::new(round(x[j][k].re), round(x[j][k].im));
                    entries[j][k] = Rounded { value, error: inverse_sizes[j][k] + typical * bound[j][k] };
                    is_real &= value.is_real().all();
                }
            }
            Self { entries, is_real, corner_sensitivity: bound[0][0] }
        })
    }
}

#[inline(always)]
fn moduli<T: Number>(x: &Matrix<Cx<T>>, n: usize) -> Matrix<T::Lanes> {
    let mut sizes = [[Lanes::ZEROS; ORDER]; ORDER];
    for i in 0..n {
        for j in 0..n {
            sizes[i][j] = x[i][j].size();
        }
    }
    sizes
}

#[inline(always)]
fn matrix<T: Number, const D: usize>(products: &Products<T, D>) -> Matrix<Cx<T>> {
    let mut x = [[Cx::ZERO; ORDER]; ORDER];
    x[0][0] = products.mass.value;
    for k in 0..D {
        (x[0][k + 1], x[k + 1][0]) = (products.f[k].value, products.f[k].value);
        for l in 0..D {
            x[k + 1][l + 1] = Cx::real(products.z[k][l].value);
        }
    }
    x
}

#[inline(always)]
fn product<L: Lanes>(a: &Matrix<L>, b: &Matrix<L>, n: usize) -> Matrix<L> {
    let mut c = [[L::ZEROS; ORDER]; ORDER];
    for i in 0..n {
        for k in 0..n {
            for j in 0..n {
                c[i][j] = a[i][k].fma(b[k][j], c[i][j]);
            }
        }
    }
    c
}

/// Gauss-Jordan elimination with row pivoting, in place. Returns the size of the determinant.
fn invert<T: Number>(x: &mut Matrix<Cx<T>>, n: usize) -> T::Lanes {
    fast!(T, {
        // Each lane has its own pivots: row k changes places with row i where `swaps[k][i]` holds.
        let (mut swaps, mut det) = ([[MaskOf::<T>::splat(false); ORDER]; ORDER], T::Lanes::ONES);
        for k in 0..n {
            for i in k + 1..n {
                let swap = x[k][k].size().below(x[i][k].size());
                swaps[k][i] = swap;
                for j in 0..if swap.any() { n } else { 0 } {
                    [x[k][j], x[i][j]] = swap.select([x[i][j], x[k][j]], [x[k][j], x[i][j]]);
                }
            }
            det = det * x[k][k].size();
            let inverse = std::mem::replace(&mut x[k][k], Cx::ONE).recip();
            let mut pivot_row = [Cx::ZERO; ORDER];
            add_multiple(&mut pivot_row[..n], inverse, &x[k]);
            x[k] = pivot_row;
            for i in (0..n).filter(|&i| i != k) {
                let factor = -std::mem::replace(&mut x[i][k], Cx::ZERO);
                add_multiple(&mut x[i][..n], factor, &pivot_row);
            }
        }
        for k in (0..n).rev() {
            for i in (k + 1..n).rev() {
                let swap = swaps[k][i];
                for row in &mut x[..if swap.any() { n } else { 0 }] {
                    [row[k], row[i]] = swap.select([row[i], row[k]], [row[k], row[i]]);
                }
            }
        }
        det
    })
}

#[inline(always)]
fn add_multiple<T: Number>(row: &mut [Cx<T>], factor: Cx<T>, other: &[Cx<T>; ORDER]) {
    inline_up_to!(64, T, {
        let is_real = T::BITS > 64 && factor.is_real().all();
        for (entry, &term) in row.iter_mut().zip(other) {
            let sum = entry.accumulate(factor.re, term);
            *entry = if is_real { sum } else { sum.accumulate(factor.im, term.turned()) }.normalised();
        }
    });
}
