//! The Gram matrix `Z_kl = 2 p_k·p_l`, the vector `f`, and their minors.

use super::Scales;
use crate::number::{Cx, Lanes, Mask, Number, fast};

/// The relative error of a reciprocal, given that of the number, both in units of [`Number::EPS`].
/// A number that is mostly rounding may be far smaller than it looks.
#[inline(always)]
pub(crate) fn divisor_error<T: Number>(relative_error: T::Lanes) -> T::Lanes {
    relative_error.is_below(0.1 / T::EPS).select(relative_error, Lanes::of(f64::INFINITY))
}

/// A real or complex number in each lane.
pub(crate) trait Value {
    type Size: Lanes;
}

impl<T: Number> Value for T {
    type Size = T::Lanes;
}

impl<T: Number> Value for Cx<T> {
    type Size = T::Lanes;
}

/// A number of type `V` whose rounding error is `EPS · error`. For a sum, `error` adds up the
/// moduli of the terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounded<V: Value> {
    pub value: V,
    pub error: V::Size,
}

impl<T: Number> Rounded<T> {
    #[inline(always)]
    pub fn new(value: T) -> Self {
        Self { value, error: value.size() }
    }

    #[inline(always)]
    pub(super) fn from_exact(exact: Rounded<T::Exact>) -> Self {
        let value = T::from_exact(exact.value);
        Self { value, error: value.size() + exact.error * (<T::Exact>::EPS / T::EPS) }
    }

    #[inline(always)]
    pub fn scale(self, x: T) -> Self {
        Self { value: self.value * x, error: self.error * x.size() }
    }

    #[inline(always)]
    pub fn times(self, x: f64) -> Self {
        Self { value: self.value.times(x), error: self.error * x.abs() }
    }

    #[inline(always)]
    pub fn modulus(self) -> T::Lanes {
        self.value.size()
    }

    #[inline(always)]
    pub fn complex(self) -> Rounded<Cx<T>> {
        Rounded { value: Cx::real(self.value), error: self.error }
    }
}

impl<T: Number> Rounded<Cx<T>> {
    #[inline(always)]
    pub fn of(value: Cx<T>) -> Self {
        Self { value, error: value.size() }
    }

    #[inline(always)]
    pub(super) fn of_exact(exact: Rounded<Cx<T::Exact>>) -> Self {
        let value = Cx::from_exact(exact.value);
        Self { value, error: value.size() + exact.error * (<T::Exact>::EPS / T::EPS) }
    }

    #[inline(always)]
    pub fn stretch(self, x: T) -> Self {
        Self { value: self.value.scale(x), error: self.error * x.size() }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

/// The entries of `X = [[2m₀², f], [f, Z]]` for propagator 0 and `D` others, each rounded once.
pub(crate) struct Products<T: Number, const D: usize> {
    pub z: [[Rounded<T>; D]; D],
    pub f: [Rounded<Cx<T>>; D],
    /// `2m₀²`.
    pub mass: Rounded<Cx<T>>,
}

impl<T: Number, const D: usize> Products<T, D> {
    #[inline(always)]
    pub fn new(lp: impl Scales<T>, others: [usize; D]) -> Self {
        fast!(T, Self::converted(lp, others, |x| x))
    }

    /// The products of a loop of another precision.
    #[inline(always)]
    pub(super) fn converted<S: Number>(
        lp: impl Scales<S>,
        others: [usize; D],
        convert: impl Fn(S) -> T,
    ) -> Self {
        let base = Cx::new(convert(lp.mass2(0).re), convert(lp.mass2(0).im));
        let mut p = [T::ZERO; D];
        let mut this = Self {
            z: [[Rounded::new(T::ZERO); D]; D],
            f: [Rounded::of(Cx::ZERO); D],
            mass: Rounded::of(base + base),
        };
        for k in 0..D {
            let mass = lp.mass2(others[k]);
            p[k] = convert(lp.invariant(0, others[k]));
            this.f[k] =
                Rounded::of(Cx::new(base.re.sum3(-convert(mass.re), p[k]), base.im - convert(mass.im)));
            this.z[k][k] = Rounded::new(p[k].times(2.0));
            for l in 0..k {
                let entry = Rounded::new(p[k].sum3(p[l], -convert(lp.invariant(others[k], others[l]))));
                (this.z[k][l], this.z[l][k]) = (entry, entry);
            }
        }
        this
    }
}

/// `|Z|`, its cofactors `Z~`, and `X~_0j = -Σ Z~_jk f_k`, for a triangle or box.
pub(crate) struct Gram<T: Number, const D: usize> {
    pub products: Products<T, D>,
    pub det: Rounded<T>,
    pub adjugate: [[Rounded<T>; D]; D],
    pub border: [Rounded<Cx<T>>; D],
}

impl<T: Number, const D: usize> Gram<T, D> {
    /// In the working precision. That loses little more than Passarino-Veltman reduction does anyway;
    /// the other methods take theirs from [`super::Cayley::with_gram`].
    #[inline(always)]
    pub fn new(lp: impl Scales<T>) -> Self {
        fast!(T, Self::of(Products::converted(lp, std::array::from_fn(|k| k + 1), |x| x)))
    }

    /// For Passarino-Veltman reduction up to `rank`. From rank 3 of a box on, minors that are formed in
    /// [`Number::Exact`] spare more points a wider precision than they cost.
    #[inline(always)]
    pub fn for_rank(lp: impl Scales<T>, rank: usize) -> Self {
        if const { D < 3 || T::BITS == <T::Exact>::BITS } || rank < 3 {
            return Self::new(lp);
        }
        fast!(T, Self::rounded(lp, &Self::exact(lp)))
    }

    #[inline(always)]
    pub(super) fn exact(lp: impl Scales<T>) -> Gram<T::Exact, D> {
        Gram::of(Products::converted(lp, std::array::from_fn(|k| k + 1), T::to_exact))
    }

    /// With the minors of [`Self::exact`], each rounded once.
    #[inline(always)]
    pub(super) fn rounded(lp: impl Scales<T>, exact: &Gram<T::Exact, D>) -> Self {
        let products = Products::converted(lp, std::array::from_fn(|k| k + 1), |x| x);
        let (mut adjugate, mut border) = (products.z, products.f);
        for k in 0..D {
            border[k] = Rounded::of_exact(exact.border[k]);
            for l in 0..D {
                adjugate[k][l] = Rounded::from_exact(exact.adjugate[k][l]);
            }
        }
        Self { products, det: Rounded::from_exact(exact.det), adjugate, border }
    }

    #[inline(always)]
    fn of(products: Products<T, D>) -> Self {
        const { assert!(D == 2 || D == 3) };
        let Products { z, f, .. } = &products;
        let mut adjugate = *z;
        for k in 0..D {
            for l in 0..=k {
                let (a, b, c, d) = ((k + 1) % D, (k + 2) % D, (l + 1) % D, (l + 2) % D);
                adjugate[k][l] = match D {
                    2 => Rounded { value: if k == l { z[a][c].value } else { -z[a][c].value }, ..z[a][c] },
                    _ => Rounded {
                        value: (z[a][c].value * z[b][d].value)
                            .accumulate(-z[a][d].value, z[b][c].value)
                            .normalised(),
                        error: z[a][c].error * z[b][d].error + z[a][d].error * z[b][c].error,
                    },
                };
                adjugate[l][k] = adjugate[k][l];
            }
        }
        let mut det = Rounded::new(T::ZERO);
        let mut border = *f;
        for j in 0..D {
            det.value = det.value.accumulate(z[0][j].value, adjugate[0][j].value);
            det.error += z[0][j].error * adjugate[0][j].error;
            let (mut re, mut im, mut size) = (T::ZERO, T::ZERO, T::Lanes::ZEROS);
            for k in 0..D {
                re = re.accumulate(adjugate[j][k].value, f[k].value.re);
                im = im.accumulate(adjugate[j][k].value, f[k].value.im);
                size += adjugate[j][k].error * f[k].error;
            }
            border[j] = Rounded { value: -Cx::new(re.normalised(), im.normalised()), error: size };
        }
        det.value = det.value.normalised();
        Self { products, det, adjugate, border }
    }

    /// The size of the Feynman polynomial.
    #[inline(always)]
    pub fn scale(&self) -> T::Lanes {
        let mut most = self.products.mass.value.size();
        for k in 0..D {
            most = self.products.f[k].value.size().larger(most);
            for l in 0..=k {
                most = self.products.z[k][l].modulus().larger(most);
            }
        }
        most
    }

    /// The factors by which Passarino-Veltman reduction multiplies errors: for the first rank, and for each
    /// further one. A rank brings `Z⁻¹f`, and two ranks bring `Z⁻¹` times the scale.
    #[inline(always)]
    pub fn growth(&self) -> [T::Lanes; 2] {
        let (inverse, mut minor, mut border) =
            (T::Lanes::ONES / self.det.modulus(), Lanes::ZEROS, Lanes::ZEROS);
        for k in 0..D {
            border = self.border[k].value.size().larger(border);
            for l in 0..=k {
                minor = self.adjugate[k][l].modulus().larger(minor);
            }
        }
        let matrix = minor * self.scale() * inverse;
        let growth = (border * inverse).larger(matrix.root().larger(Lanes::ONES));
        [growth.larger(matrix), growth]
    }

    /// The double minor `Z~~_kl,pq = ∂²|Z|/∂Z_kl ∂Z_pq`, for `p ≠ k` and `q ≠ l`.
    #[inline(always)]
    pub fn double_minor(&self, k: usize, l: usize, p: usize, q: usize) -> Rounded<T> {
        let (rest, is_even) = match D {
            2 => (Rounded::new(T::ONE), k == l),
            _ => (self.products.z[3 - k - p][3 - l - q], (p == (k + 1) % 3) == (q == (l + 1) % 3)),
        };
        Rounded { value: if is_even { rest.value } else { -rest.value }, ..rest }
    }
}
