//! The box without infrared singularities.
//!
//! For a null vector `w` of `Y` and `L = Yw`, `D0 = ½ Σ w_i K_i`, where `K_i` is the integral of
//! `1/(L F)` over the face `x_i = 0`.

use super::Polygon;
use super::face::{self, null_ratio, without};
use super::half_line::LogSum;
use crate::error::Ball;
use crate::fault::planted;
use crate::kinematics::Logged;
use crate::number::{Cx, Lanes, Mask, Number, fast};

/// The integral `K` over a face, given its propagators and the coefficients of `L`.
type Face<T> = fn(&Polygon<T>, [usize; 3], [&Logged<T>; 3]) -> Ball<T>;

/// The three ways to split a box into two opposite edges.
const PAIRINGS: [[usize; 4]; 3] = [[0, 1, 2, 3], [1, 2, 3, 0], [0, 2, 1, 3]];

pub(super) fn regular<T: Number>(lp: &Polygon<T>) -> Ball<T> {
    fast!(T, {
        for o in 0..4 {
            if lp.vanishes(lp.mass(o)) {
                // w = e_o. Eight dilogarithms with a second massless line, at most twelve with a null edge.
                let v = without(o);
                return face::integral(
                    lp,
                    v,
                    [&lp.edge(o, v[0]).q, &lp.edge(o, v[1]).q, &lp.edge(o, v[2]).q],
                );
            }
        }
        let mut single: Option<(usize, usize, Logged<T>)> = None;
        for [i, j, k, l] in PAIRINGS {
            let candidate = match (null_ratio(lp, i, j), null_ratio(lp, k, l)) {
                (Some(first), Some(second)) => return with_two_null_edges(lp, [i, j, k, l], &first, &second),
                (Some(ratio), None) => (i, j, ratio),
                (None, Some(ratio)) => (k, l, ratio),
                (None, None) => continue,
            };
            // The two faces cancel least for a ratio near 1.
            single = match single {
                Some((.., ratio)) if !lp.takes(candidate.2.ln.size().below(ratio.ln.size())) => single,
                _ => Some(candidate),
            };
        }
        match single {
            Some((i, j, ratio)) => with_null_edge(lp, i, j, &ratio),
            None => general::<T, 1>(lp, face::integral),
        }
    })
}

/// `F` is bilinear between `A = y e_i`, `B = ρ y e_j` and `A' = e_k`, `B' = τ e_l`. With `F_AA'` for
/// `F(A + A')`, `D0 = ρτ ∫ y dy ln(F_AA' F_BB' / F_AB' F_BA') / (F_AA' F_BB' - F_AB' F_BA')`:
/// the sixteen dilogarithms of Denner, Nierste and Scharf.
fn with_two_null_edges<T: Number>(
    lp: &Polygon<T>,
    [i, j, k, l]: [usize; 4],
    rho: &Logged<T>,
    tau: &Logged<T>,
) -> Ball<T> {
    fast!(T, {
        let both = rho.mul(tau);
        let (ma, mb) = (lp.mass(i), &lp.mass(j).mul(rho).mul(rho));
        let (na, nb) = (lp.mass(k), &lp.mass(l).mul(tau).mul(tau));
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.quadratic(1.0, ma, &lp.edge(i, k).q, na);
        log_sum.quadratic(1.0, mb, &lp.edge(j, l).q.mul(&both), nb);
        log_sum.quadratic(-1.0, ma, &lp.edge(i, l).q.mul(tau), nb);
        log_sum.quadratic(-1.0, mb, &lp.edge(j, k).q.mul(rho), na);
        let (ma, mb, na, nb) = (Ball::from(ma), Ball::from(mb), Ball::from(na), Ball::from(nb));
        let (aa, bb) = (Ball::rounded(lp.edge(i, k).y), Ball::rounded(lp.edge(j, l).y) * Ball::from(&both));
        let ab = Ball::rounded(lp.edge(i, l).y) * Ball::from(tau);
        let ba = Ball::rounded(lp.edge(j, k).y) * Ball::from(rho);
        let integral = log_sum.over_quadratic(
            ma * (bb - ba) + mb * (aa - ab),
            ((ma - mb) * (nb - na)).times(0.25) + aa * bb - ab * ba,
            nb * (aa - ba) + na * (bb - ab),
        );
        integral * Ball::from(&both).times(planted!(BoxFormula, 0.501, 0.5))
    })
}

/// `w = e_i - ρ e_j`: two faces.
fn with_null_edge<T: Number>(lp: &Polygon<T>, i: usize, j: usize, ratio: &Logged<T>) -> Ball<T> {
    fast!(T, {
        let rho = Ball::from(ratio);
        let (mut form, mut is_zero) = ([Ball::ZERO; 4], [false; 4]);
        let is_light_like = lp.takes(lp.edge(i, j).p.is_zero());
        for k in 0..4 {
            form[k] = if is_light_like {
                let (first, second) = (lp.mass(i).value, lp.mass(j).value);
                let legs = lp.invariant(k, j).to_exact() - lp.invariant(k, i).to_exact();
                let re = T::from_exact(first.re.to_exact() - second.re.to_exact() + legs);
                Ball::rounded(Cx::new(re, first.im - second.im).times(0.5))
            } else {
                Ball::rounded(lp.y(k, i)) - rho * Ball::rounded(lp.y(k, j))
            };
            is_zero[k] = lp.takes(form[k].value.is_zero());
        }
        if !is_light_like && is_zero.contains(&true) {
            // Such a zero may be a rounding.
            return Ball::unknown();
        }
        let mut weights = [Ball::ZERO; 4];
        (weights[i], weights[j]) = (Ball::ONE, -rho);
        if (0..4).any(|k| k != i && k != j && is_zero[k]) {
            // With two zeros on one face, roots of the denominator shrink along with them, and their
            // logarithms are not dropped. So none is: the zeros become numbers far below a rounding.
            let mut lightest = T::Lanes::ONES;
            for k in 0..4 {
                lightest = lp.mass(k).value.size().smaller(lightest);
            }
            // They enter with up to two large logarithms, for which this leaves a factor of 10⁴.
            let tiny = T::from_f64(T::EPS * 1e-4).by(lightest).by(lightest);
            return with_tiny_entries(lp, &weights, &form, tiny, face::integral);
        }
        sum_of_faces(lp, &weights, &mut form, face::integral)
    })
}

/// With a hundredth of `tiny` for the zeros of the form. A run with all of it shows what that does.
fn with_tiny_entries<T: Number>(
    lp: &Polygon<T>,
    weights: &[Ball<T>; 4],
    form: &[Ball<T>; 4],
    tiny: T,
    face: Face<T>,
) -> Ball<T> {
    fast!(T, {
        let mut results = [Ball::ZERO; 2];
        for (result, share) in results.iter_mut().zip([0.01, 1.0]) {
            let mut form = *form;
            for entry in &mut form {
                *entry = entry.value.is_zero().select(Ball::exact(Cx::real(tiny.times(share))), *entry);
            }
            *result = sum_of_faces(lp, weights, &mut form, face);
        }
        let [Ball { value, error }, other] = results;
        Ball { value, error: (value - other.value).size().fma(Lanes::of(1.0 / T::EPS), error) }
    })
}

/// `L = Σx + z Σ'x`, where `Σ'` has the `LAST` parameters, with the `z` that makes `w = Y⁻¹L` a null vector:
/// four faces.
pub(super) fn general<T: Number, const LAST: usize>(lp: &Polygon<T>, face: Face<T>) -> Ball<T> {
    fast!(T, {
        let Cofactors { rows, last, det } = Cofactors::of::<LAST>(lp);
        let (total, mut mixed, mut corner) = (rows[0] + rows[1] + rows[2] + rows[3], rows[3], last[3]);
        for i in 4 - LAST..3 {
            (mixed, corner) = (mixed + rows[i], corner + last[i]);
        }
        let z = -total * (mixed + Ball::discriminant_root(corner, mixed, total)).recip();
        let (inverse, mut weights, mut form) = (det.recip(), rows, [Ball::ONE; 4]);
        for i in 0..4 {
            weights[i] = (rows[i] + z * last[i]) * inverse;
        }
        // A real w inside the simplex, scaled to be positive, has L(w) - i0.
        let side = Cx::ONE.flipped(weights[3].value.re.is_negative());
        form[4 - LAST..].fill((Ball::ONE + z).lowered(side));
        if lp.takes(form[3].value.is_zero()) {
            // It is zero only within its error, and next to a light mass that matters.
            return with_tiny_entries(lp, &weights, &form, T::widen(form[3].error).times(T::EPS), face);
        }
        sum_of_faces(lp, &weights, &mut form, face)
    })
}

/// `½ Σ w_i K_i`, for a `form` in the lower or the upper half-plane.
fn sum_of_faces<T: Number>(
    lp: &Polygon<T>,
    weights: &[Ball<T>; 4],
    form: &mut [Ball<T>; 4],
    face: Face<T>,
) -> Ball<T> {
    fast!(T, {
        let mut is_upper = Mask::splat(false);
        for l in &*form {
            is_upper = l.value.im.is_positive() | is_upper;
        }
        let mut logs = [Cx::ZERO; 4];
        for k in 0..4 {
            form[k] = form[k].flipped(is_upper);
            logs[k] = form[k].value;
        }
        T::ln_each(&mut logs);
        let mut l = [Logged::ZERO; 4];
        for k in 0..4 {
            // A zero entry becomes the same infinitesimal on every face, so that its logarithms cancel.
            l[k] = form[k].with_logarithm(logs[k]).or_infinitesimal();
        }
        let mut sum = Ball::ZERO;
        for i in 0..4 {
            if !lp.takes(weights[i].value.is_zero() & weights[i].error.is_zero()) {
                let v = without(i);
                sum = sum + weights[i] * face(lp, v, [&l[v[0]], &l[v[1]], &l[v[2]]]);
            }
        }
        sum.times(0.5).flipped(is_upper)
    })
}

/// Of the matrix `Y`.
pub(super) struct Cofactors<T: Number> {
    /// The sum of each row of cofactors.
    pub rows: [Ball<T>; 4],
    /// The same over the last columns only.
    last: [Ball<T>; 4],
    pub det: Ball<T>,
}

impl<T: Number> Cofactors<T> {
    pub fn of<const LAST: usize>(lp: &Polygon<T>) -> Self {
        fast!(T, {
            let mut this = Self { rows: [Ball::ZERO; 4], last: [Ball::ZERO; 4], det: Ball::ZERO };
            for i in 0..4 {
                for j in 0..=i {
                    let minor = face::determinant(lp, without(i), without(j));
                    let cofactor = if (i + j) % 2 == 0 { minor } else { -minor };
                    this.rows[i] = this.rows[i] + cofactor;
                    if j < i {
                        this.rows[j] = this.rows[j] + cofactor;
                    }
                    if i >= 4 - LAST {
                        this.last[j] = if i == 4 - LAST { cofactor } else { this.last[j] + cofactor };
                    }
                    if j >= 4 - LAST && j < i {
                        this.last[i] = this.last[i] + cofactor;
                    }
                    if i == 3 {
                        this.det = this.det + Ball::rounded(lp.y(3, j)) * cofactor;
                    }
                }
            }
            this
        })
    }
}
