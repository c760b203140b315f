//! `K = ∫ 1/(L F)` over a triangle of Feynman parameters, for a linear form `L` whose coefficients
//! lie in the lower half-plane. `C0` is `-K` with `L = Σx`, and `D0` is a sum of such integrals.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Polygon;
use super::half_line::{LogSum, Terms};
use crate::error::Ball;
use crate::kinematics::{Logged, divisor_error};
use crate::number::{Choose, Cx, Lanes, Mask, Number, fast, inlined};

/// The three cyclic orders of a triangle.
pub(super) const ROTATIONS: [[usize; 3]; 3] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];

/// The propagators of a box other than `i`.
#[inline(always)]
pub(super) fn without(i: usize) -> [usize; 3] {
    [(i + 1) % 4, (i + 2) % 4, (i + 3) % 4]
}

/// A cyclic order of three things that each lane chooses for itself.
pub(super) struct Rotation<M> {
    by_one: M,
    by_two: M,
}

impl<M: Mask> Rotation<M> {
    /// The order that starts with the largest.
    #[inline(always)]
    pub fn to_largest<L: Lanes<Mask = M>>([a, b, c]: [L; 3]) -> Self {
        let by_two = a.larger(b).below(c);
        Self { by_one: a.below(b) & !by_two, by_two }
    }

    #[inline(always)]
    pub fn apply<V: Choose<M> + Copy>(&self, [a, b, c]: [V; 3]) -> [V; 3] {
        self.by_one.select([b, c, a], self.by_two.select([c, a, b], [a, b, c]))
    }

    #[inline(always)]
    pub fn undo<V: Choose<M> + Copy>(&self, items: [V; 3]) -> [V; 3] {
        Self { by_one: self.by_two, by_two: self.by_one }.apply(items)
    }
}

/// The determinant of three rows and columns of `Y`.
pub(super) fn determinant<T: Number>(lp: &Polygon<T>, [a, b, c]: [usize; 3], columns: [usize; 3]) -> Ball<T> {
    fast!(T, {
        let y = inlined!(|i: usize, k: usize| Ball::rounded(lp.y(i, columns[k])));
        let mut det = Ball::ZERO;
        for [p, q, r] in ROTATIONS {
            det = det + y(a, p) * (y(b, q) * y(c, r) - y(b, r) * y(c, q));
        }
        det
    })
}

/// The `ρ > 0` for which `e_i - ρ e_j` is a null vector of `Y`, if there is one. Needs both masses.
#[inline(always)]
pub(super) fn null_ratio<T: Number>(lp: &Polygon<T>, i: usize, j: usize) -> Option<Logged<T>> {
    let (edge, first, second) = (lp.edge(i, j), lp.mass(i), lp.mass(j));
    let (is_light_like, sign) = (edge.p.is_zero(), edge.q.value.re.is_negative());
    let is_real = first.value.is_real() & second.value.is_real() & edge.s.is_real();
    let (first_differs, second_differs) =
        (sign ^ first.value.re.is_negative(), sign ^ second.value.re.is_negative());
    if !lp.takes(is_light_like | (is_real & !(first_differs & second_differs))) {
        return None;
    }
    if is_light_like.all() {
        return Some(Logged::ONE);
    }
    let [above, below] = second_differs.select([*first, edge.q], [edge.q, *second]);
    Some(is_light_like.select(Logged::ONE, above.over(&below)))
}

/// `K` on the face `v`, where `l[k]` multiplies the parameter of propagator `v[k]`.
pub(super) fn integral<T: Number>(lp: &Polygon<T>, v: [usize; 3], l: [&Logged<T>; 3]) -> Ball<T> {
    fast!(T, {
        for [a, b, c] in ROTATIONS {
            if lp.vanishes(lp.mass(v[a])) {
                return with_massless_line(lp, [v[a], v[b], v[c]], [l[a], l[b], l[c]]);
            }
        }
        for [a, b, c] in ROTATIONS {
            if let Some(ratio) = null_ratio(lp, v[a], v[b]) {
                return with_null_edge(lp, [v[a], v[b], v[c]], [l[a], l[b], l[c]], &ratio);
            }
        }
        general(lp, v, l)
    })
}

/// Propagator `o` is massless: `F = x_o M + H` and `L = l_o x_o + L'`, so that
/// `K = ∫ dy (ln l_o + ln H - ln L' - ln M) / (l_o H - L' M)`.
fn with_massless_line<T: Number>(lp: &Polygon<T>, [o, i, j]: [usize; 3], l: [&Logged<T>; 3]) -> Ball<T> {
    fast!(T, {
        let (first, second) = (&lp.edge(o, i).q, &lp.edge(o, j).q);
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.constant(1.0, l[0]);
        log_sum.quadratic(1.0, lp.mass(i), &lp.edge(i, j).q, lp.mass(j));
        log_sum.linear(-1.0, l[1], l[2]);
        log_sum.linear(-1.0, first, second);
        let (lo, li, lj) = (Ball::from(l[0]), Ball::from(l[1]), Ball::from(l[2]));
        let (mi, mj) = (Ball::from(first), Ball::from(second));
        log_sum.over_quadratic(
            lo * Ball::exact(lp.mass(i).value) - li * mi,
            lo * Ball::rounded(lp.edge(i, j).y) - (li * mj + lj * mi).times(0.5),
            lo * Ball::exact(lp.mass(j).value) - lj * mj,
        )
    })
}

/// `F` and `L` are linear on the lines from `A = y e_i + e_k` to `B = ρ y e_j + e_k`:
/// `K = ρ ∫ y dy (ln L_B + ln F_A - ln L_A - ln F_B) / (L_B F_A - L_A F_B)`.
fn with_null_edge<T: Number>(
    lp: &Polygon<T>,
    [i, j, k]: [usize; 3],
    l: [&Logged<T>; 3],
    ratio: &Logged<T>,
) -> Ball<T> {
    fast!(T, {
        let (stretched_mass, stretched_l) = (lp.mass(j).mul(ratio).mul(ratio), l[1].mul(ratio));
        let mut log_sum = LogSum::new(lp.fork);
        log_sum.linear(1.0, &stretched_l, l[2]);
        log_sum.quadratic(1.0, lp.mass(i), &lp.edge(i, k).q, lp.mass(k));
        log_sum.linear(-1.0, l[0], l[2]);
        log_sum.quadratic(-1.0, &stretched_mass, &lp.edge(j, k).q.mul(ratio), lp.mass(k));
        let rho = Ball::from(ratio);
        let (la, lb, lk) = (Ball::from(l[0]), Ball::from(&stretched_l), Ball::from(l[2]));
        let (ma, mb, mk) =
            (Ball::exact(lp.mass(i).value), Ball::from(&stretched_mass), Ball::exact(lp.mass(k).value));
        let (ya, yb) = (Ball::rounded(lp.edge(i, k).y), Ball::rounded(lp.edge(j, k).y) * rho);
        rho * log_sum.over_quadratic(
            lb * ma - la * mb,
            lb * ya - la * yb + (lk * (ma - mb)).times(0.5),
            mk * (lb - la) + (lk * (ya - yb)).times(2.0),
        )
    })
}

/// Finds a point `u` with `L(u) = F(u) = 0`, wherever it lies.
pub(super) fn general<T: Number>(lp: &Polygon<T>, v: [usize; 3], l: [&Logged<T>; 3]) -> Ball<T> {
    fast!(T, {
        // The corners o, i and j start with the largest coefficient of L.
        let rotation = Rotation::to_largest([l[0].value.size(), l[1].value.size(), l[2].value.size()]);
        let y = inlined!(|a: usize, b: usize| Ball::rounded(lp.y(v[a], v[b])));
        let [yoo, yii, yjj] = rotation.apply([y(0, 0), y(1, 1), y(2, 2)]);
        let [yij, yoj, yoi] = rotation.apply([y(1, 2), y(2, 0), y(0, 1)]);
        let [lo, li, lj] = rotation.apply([Ball::from(l[0]), Ball::from(l[1]), Ball::from(l[2])]);
        let inverse = lo.recip();
        // L vanishes on e_i - ri e_o and e_j - rj e_o; Y takes them to these rows.
        let (ri, rj) = (li * inverse, lj * inverse);
        let first = [yoi - ri * yoo, yii - ri * yoi, yij - ri * yoj];
        let second = [yoj - rj * yoo, yij - rj * yoi, yjj - rj * yoj];
        let (a, h, c) = (first[1] - ri * first[0], first[2] - rj * first[0], second[2] - rj * second[0]);
        let root = Ball::discriminant_root(a, h, c);
        let large = h + root;
        // A real u inside the triangle, scaled to be positive, has M(u) - i0. Here u_i = -large.
        let mut m = [Ball::ZERO; 3];
        for k in 0..3 {
            m[k] = (a * second[k] - large * first[k]).lowered(-large.value);
        }
        from_tangent(lp, v, l, rotation.undo(m), -(lo * root))
    })
}

/// `K`, given the tangent `M = Yu` of the conic `F = 0` at a point with `L(u) = 0`, `L × M = κu`:
/// `K = -Σ u_k ∫_{x_k = 0} (ln F - 2 ln L - c) / (2 L M)`.
///
/// `c` drops out unless `M` winds round zero along the border. Then it is `ln F - 2 ln L` at the
/// real point where `M` vanishes. A real `M` is read as `M - i0`, which does not wind.
#[inline(always)]
pub(super) fn from_tangent<T: Number>(
    lp: &Polygon<T>,
    v: [usize; 3],
    l: [&Logged<T>; 3],
    m: [Ball<T>; 3],
    kappa: Ball<T>,
) -> Ball<T> {
    fast!(T, {
        let mut logs = [m[0].value, m[1].value, m[2].value];
        T::ln_each(&mut logs);
        let mut tangent = [Logged::ZERO; 3];
        for k in 0..3 {
            if lp.takes(m[k].value.is_zero() & lp.mass(v[k]).is_zero()) {
                return Ball::unknown();
            }
            tangent[k] = m[k].with_logarithm(logs[k]).or_infinitesimal();
        }
        let mut sum = Terms::new();
        let (mut zero, mut winding) = ([Ball::ZERO; 3], T::Lanes::ZEROS);
        for [k, i, j] in ROTATIONS {
            let (li, lj) = (l[i].or_infinitesimal(), l[j].or_infinitesimal());
            let mut log_sum = LogSum::new(lp.fork);
            log_sum.quadratic(1.0, lp.mass(v[i]), &lp.edge(v[i], v[j]).q, lp.mass(v[j]));
            log_sum.linear(-2.0, &li, &lj);
            let mut inverse = tangent[i].over(&tangent[j]);
            // The exact cross product says which way round zero M goes from corner i to corner j.
            let (from, to) = (tangent[i].value, tangent[j].value);
            let cross =
                T::from_exact(from.re.to_exact() * to.im.to_exact() - from.im.to_exact() * to.re.to_exact());
            let (from_above, to_above) = (from.im.is_positive(), to.im.is_positive());
            let turn = (from_above & !to_above & cross.is_positive()).select(T::Lanes::ONES, Lanes::ZEROS)
                - (to_above & !from_above & cross.is_negative()).select(T::Lanes::ONES, Lanes::ZEROS);
            inverse.ln.im = inverse.ln.im - T::pi().scaled(turn * 2.0);
            let lost = from.re.size() * to.im.size() * (<T::Exact>::EPS / T::EPS);
            (zero[k], winding) = (Ball::after(Cx::real(cross.abs()), lost), winding + turn);
            sum.pole(1.0, &log_sum, &li.over(&lj));
            sum.pole(-1.0, &log_sum, &inverse);
            sum.count_end_error(&log_sum, m[j], m[i], m[i] + m[j]);
        }
        if !winding.is_zero().all() {
            let c = logarithm_at(lp, v, l, &zero, &kappa);
            sum.add_where(
                !winding.is_zero(),
                c * Ball::rounded(Cx::new(T::ZERO, T::pi().by(winding * -2.0))),
            );
        }
        sum.total() * kappa.recip().times(-0.5)
    })
}

/// `ln F - 2 ln L` at the real zero `x` of `M`. There `F/L² = -|Y|/κ²`, and `x` only picks the sheet.
fn logarithm_at<T: Number>(
    lp: &Polygon<T>,
    v: [usize; 3],
    l: [&Logged<T>; 3],
    x: &[Ball<T>; 3],
    &kappa: &Ball<T>,
) -> Ball<T> {
    fast!(T, {
        let form = Ball::from(l[0]) * x[0] + Ball::from(l[1]) * x[1] + Ball::from(l[2]) * x[2];
        let ratio = -determinant(lp, v, v) * (kappa * kappa).recip();
        let is_known = !(ratio.value.is_zero() | form.value.is_zero())
            & divisor_error::<T>(form.relative_error() + ratio.relative_error()).is_bounded();
        let mut logs = [ratio.value, form.value];
        T::ln_each(&mut logs);
        // The argument of F lies between -π and 0.
        let turns = (logs[0].im.to_f64() + logs[1].im.to_f64() * 2.0 + FRAC_PI_2).nearest(1.0 / TAU);
        let ln =
            Ball::after(Cx::new(logs[0].re, logs[0].im - T::pi().by(turns * 2.0)), ratio.relative_error());
        is_known.select(ln, Ball::unknown())
    })
}
