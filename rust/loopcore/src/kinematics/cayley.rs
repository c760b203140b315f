//! The minors of the modified Cayley matrix `X` of a triangle or box.

use super::{Gram, Loop, Products, Rounded};
use crate::number::{Cx, Number, Real, fast};

/// `|X|` and the cofactors `X~_ij` with `i, j ≥ 1`.
pub(crate) struct Cayley<T: Number, const D: usize> {
    pub det: Rounded<Cx<T>>,
    pub adjugate: [[Rounded<Cx<T>>; D]; D],
    /// `Σ_p Z~~_ij,pq f_p`, by `i`, `j` and `q`.
    pub mixed: [[[Rounded<Cx<T>>; D]; D]; D],
}

impl<T: Real, const D: usize> Cayley<T, D> {
    /// All determinants of a loop, formed in [`Number::Exact`] and rounded once. In double precision
    /// one may cancel by sixteen digits and still be right to the last bit.
    pub fn with_gram(lp: Loop<T>) -> (Gram<T, D>, Self) {
        fast!(T, {
            let exact = Gram::exact(lp);
            let (gram, Cayley { det, adjugate, mixed }) = (Gram::rounded(lp, &exact), Cayley::of(&exact));
            let matrix = |rows: [[_; D]; D]| rows.map(|row| row.map(Rounded::of_exact));
            (gram, Self { det: Rounded::of_exact(det), adjugate: matrix(adjugate), mixed: mixed.map(matrix) })
        })
    }
}

impl<T: Number, const D: usize> Cayley<T, D> {
    #[inline(always)]
    fn of(gram: &Gram<T, D>) -> Self {
        fast!(T, {
            let Products { f, mass, .. } = &gram.products;
            let zero = Rounded::of(Cx::ZERO);
            let scaled = |x: &Rounded<Cx<T>>, by: Rounded<T>| Rounded {
                value: x.value.scale(by.value),
                error: x.error * by.error,
            };
            let mut this =
                Self { det: scaled(mass, gram.det), adjugate: [[zero; D]; D], mixed: [[[zero; D]; D]; D] };
            for i in 0..D {
                this.det.value += f[i].value * gram.border[i].value;
                this.det.error += f[i].error * gram.border[i].error;
                for j in 0..D {
                    let mut minor = scaled(mass, gram.adjugate[i][j]);
                    for q in (0..D).filter(|&q| q != j) {
                        let mixed = &mut this.mixed[i][j][q];
                        for p in (0..D).filter(|&p| p != i) {
                            let term = scaled(&f[p], gram.double_minor(i, j, p, q));
                            *mixed =
                                Rounded { value: mixed.value + term.value, error: mixed.error + term.error };
                        }
                        minor.value -= mixed.value * f[q].value;
                        minor.error += mixed.error * f[q].error;
                    }
                    this.adjugate[i][j] = minor;
                }
            }
            this
        })
    }
}
