//! Tadpoles and bubbles of any rank.

use arrayvec::ArrayVec;

use crate::error::{Ball, Entry, Sum};
use crate::kinematics::{Edge, Logged, Loop, Rounded};
use crate::number::{Cx, Fork, Lanes, Mask, MaskOf, Number, Real, fast};
use crate::table::Step;

/// Values for every power up to two beyond the highest rank.
pub(crate) type Moments<T> = ArrayVec<Ball<T>, 132>;

/// An upward recursion may amplify its first error by this much before a series takes over.
/// The wider precisions have digits to spare, and longer series.
const fn growth<T: Number>() -> f64 {
    if T::BITS <= 64 { 12.0 } else { 3000.0 }
}

/// The two propagators of a bubble.
#[derive(Clone, Copy)]
pub(crate) struct Bubble<'a, T: Number> {
    pub masses: [&'a Logged<T>; 2],
    pub edge: &'a Edge<T>,
}

impl<'a, T: Real> Bubble<'a, T> {
    #[inline(always)]
    pub fn new(lp: Loop<'a, T>, i: usize, j: usize) -> Self {
        Self { masses: [lp.mass(i), lp.mass(j)], edge: lp.edge(i, j) }
    }
}

impl<'a, T: Number> Bubble<'a, T> {
    #[inline(always)]
    pub fn is_scaleless(&self) -> MaskOf<T> {
        self.masses[0].is_zero() & self.masses[1].is_zero() & self.edge.p.is_zero()
    }

    /// `f = p + m₀² - m₁²`.
    #[inline(always)]
    pub(super) fn f(&self) -> Rounded<Cx<T>> {
        let [m0, m1] = [self.masses[0].value, self.masses[1].value];
        Rounded::of(Cx::new(m0.re.sum3(-m1.re, self.edge.p), m0.im - m1.im))
    }

    /// `[α₁, β₁, α₂, β₂, c]` with `F = (α₁(1 - x) + β₁x)(α₂(1 - x) + β₂x)/c`.
    #[inline(always)]
    pub(super) fn factors(&self, fork: &Fork) -> [&'a Logged<T>; 5] {
        let ([m0, m1], q) = (self.masses, &self.edge.q);
        match (fork.takes(q.is_zero()), fork.takes(q.is_zero() & m0.is_zero())) {
            (false, _) => [m0, q, q, m1, q],
            (true, false) => [m0, q, m0, q, m0],
            (true, true) => [q, m1, q, m1, m1],
        }
    }
}

/// Adds `weight · h_a` to `moments[a]`, where `h_a = ∫₀¹ dx xᵃ/(x - x₀)` and `x₀` is the zero of
/// `α(1 - x) + βx`. They obey `h_(a+1) = 1/(a + 1) + x₀ h_a`, which is stable upwards for a zero near
/// the interval and downwards for a distant one.
pub(super) fn add_pole_moments<T: Number>(
    [alpha, beta]: [&Logged<T>; 2],
    weight: f64,
    moments: &mut [Ball<T>],
    fork: &Fork,
) {
    fast!(T, {
        let top = moments.len() - 1;
        let mut add = {
            #[inline(always)]
            |a: usize, wanted: MaskOf<T>, value: Cx<T>, error: T::Lanes| {
                let Ball { value: old, error: before } = moments[a];
                let sum = Ball { value: old + value.by(Lanes::of(weight)), error: before + error };
                moments[a] = wanted.select(sum, moments[a]);
            }
        };
        if fork.takes(alpha.is_zero() | beta.is_zero()) {
            // A massless propagator puts the zero at an end of the interval.
            let mut value = beta.ln - alpha.ln;
            for a in 0..top + 1 {
                add(
                    a,
                    Mask::splat(true),
                    value,
                    alpha.relative_error + beta.relative_error + value.larger_part() * 0.5,
                );
                value = Cx::real(T::reciprocal(a + 1)) + alpha.is_zero().select(Cx::ZERO, value);
            }
            return;
        }
        let gap = alpha.value - beta.value;
        let (near, far) = (gap.norm_sqr(), alpha.value.norm_sqr());
        let square = if const { T::NATIVE } { far.to_f64() / near.to_f64() } else { (far / near).to_f64() };
        let (distance, mut amplification) = (square.root(), T::Lanes::ONES);
        for _ in 0..top {
            amplification = amplification * square;
        }
        let is_near = amplification.is_below(growth::<T>().powi(2));
        if is_near.any() {
            let root = alpha.value / gap;
            let (mut value, mut error) = (beta.ln - alpha.ln, alpha.relative_error + beta.relative_error);
            for a in 0..top + 1 {
                add(a, is_near, value, error);
                let step = T::reciprocal(a + 1);
                value = root.mul_add(value, Cx::real(step));
                error = error.fma(distance, (step.to_f64() + value.larger_part()) * 0.5);
            }
        }
        if is_near.all() {
            return;
        }
        let inverse = (gap * alpha.value.conj()).scale(T::ONE / far);
        let error = Ball::from(alpha).relative_error() + Ball::from(beta).relative_error() + 0.5;
        // -x₀ h_top = Σ_k x₀⁻ᵏ/(top + k + 1). Its even and odd terms are two real polynomials at a complex
        // point, each summed by Knuth's scheme.
        let converges = !is_near & square.is_above(1.0) & distance.is_bounded();
        let pairs = converges.select(T::Lanes::of(T::BITS as f64) / square.log2_below(), Lanes::ZEROS);
        let point = inverse.square();
        let (twice_re, norm, mut sums) = (point.re.times(2.0), -point.norm_sqr(), [[T::ZERO; 2]; 2]);
        for k in (1..pairs.largest() as usize + 1).rev() {
            // Each lane starts with its own last terms.
            let waits = pairs.is_below(k as f64);
            for (odd, [high, low]) in sums.iter_mut().enumerate() {
                let coefficient = waits.select(T::ZERO, T::reciprocal(top + 2 * k + odd + 1));
                (*high, *low) = (twice_re.mul_add(*high, coefficient.accumulate(norm, *low)), *high);
            }
        }
        let mut series = [Cx::ZERO; 2];
        for (odd, [high, low]) in sums.into_iter().enumerate() {
            let constant = norm.mul_add(low, T::reciprocal(top + odd + 1));
            series[odd] = Cx::new(point.re.mul_add(high, constant), point.im * high);
        }
        let mut value = -(inverse * inverse.mul_add(series[1], series[0]));
        let limit = Lanes::of(1e9);
        let mut error = error
            + value.larger_part()
                * distance.smaller(limit)
                * (distance - 1.0).smaller(limit).rough_inverse()
                * 0.5;
        for a in (0..top + 1).rev() {
            add(a, !is_near, value, error);
            value = inverse * Cx::new(value.re - T::reciprocal(a.max(1)), value.im);
            error += value.larger_part() * 0.3;
        }
    })
}

/// `A[n] = (m²)ⁿ⁺¹/(2ⁿ (n + 1)!) · (Δ_UV - ln m² + H_(n+1))`, one `n` after the other.
struct Tadpole<T: Number> {
    mass: Ball<T>,
    n: usize,
    uv: Ball<T>,
    logarithm: Ball<T>,
}

impl<T: Number> Tadpole<T> {
    #[inline(always)]
    fn new(mass: &Logged<T>) -> Self {
        let value = Ball::exact(mass.value);
        Self { mass: value, n: 0, uv: value, logarithm: Ball::ONE - Ball::ln_of(mass) }
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.n += 1;
        let step = Ball::rounded(Cx::real(T::reciprocal(self.n + 1)));
        self.uv = (self.uv * self.mass * step).times(0.5);
        self.logarithm = self.logarithm + step;
    }
}

pub(crate) fn tadpole<T: Number>(mass: &Logged<T>, mut step: Step<T>) {
    let mut tadpole = Tadpole::new(mass);
    for n in 0..=step.table.extent().top() / 2 {
        step.part(0)[n] = Entry::from_ball(tadpole.uv * tadpole.logarithm, n);
        step.uv[n] = Entry::from_ball(tadpole.uv, n + 128);
        tadpole.advance();
    }
}

/// `(-1)ᵃ/(a + 1)`: the pole of `B[0; a]`.
#[inline(always)]
fn alternating<T: Number>(a: usize) -> T {
    if a.is_multiple_of(2) { T::reciprocal(a + 1) } else { -T::reciprocal(a + 1) }
}

/// The place of `B[n; a]`, as the layout has it.
#[inline(always)]
fn place(n: usize, a: usize) -> usize {
    (2 * n + a + 1).pow(2) / 4 + a / 2
}

/// Fills a table. `regulated` is the bubble with its infinitesimal scales, if it has no others:
/// they stay in the logarithms, and in nothing that has a dimension.
#[inline(always)]
pub(crate) fn fill<T: Number>(bubble: Bubble<T>, regulated: Bubble<T>, step: &mut Step<T>, fork: &Fork) {
    fast!(T, {
        let rank = step.table.extent().full();
        logarithmic(regulated, rank, step, fork);
        with_metric(bubble, bubble.f(), rank, step);
    });
}

/// The ranks that [`fill`] takes in several lanes. The moments of higher ones would crowd the stack.
pub(crate) const MAX_RANK_IN_LANES: usize = 10;

/// Fills the coefficients with `n = 0`: `B[0; a] = (-1)ᵃ (Δ_UV/(a + 1) - ∫ dx xᵃ ln F)`.
#[inline(always)]
fn logarithmic<T: Number>(bubble: Bubble<T>, rank: usize, step: &mut Step<T>, fork: &Fork) {
    if const { T::Lanes::COUNT > 1 } {
        from_moments(bubble, rank, &mut ArrayVec::<_, { MAX_RANK_IN_LANES + 2 }>::new(), step, fork);
    } else {
        from_moments(bubble, rank, &mut Moments::new(), step, fork);
    }
}

#[inline(always)]
fn from_moments<T: Number, const CAPACITY: usize>(
    bubble: Bubble<T>,
    rank: usize,
    moments: &mut ArrayVec<Ball<T>, CAPACITY>,
    step: &mut Step<T>,
    fork: &Fork,
) {
    let is_scaleless = fork.takes(bubble.is_scaleless());
    let [a1, b1, a2, b2, c] = bubble.factors(fork);
    let end = match (is_scaleless, fork.takes(bubble.edge.q.is_zero())) {
        // It has no finite part, but the error there stands for that of its pole.
        (true, _) => Ball { value: Cx::ZERO, error: Lanes::ONES },
        (false, true) => Ball::ln_of(c) - Ball::ln_of(b1) - Ball::ln_of(b2),
        (false, false) => -Ball::ln_of(b2),
    };
    for _ in 0..rank + 2 {
        moments.push(end);
    }
    if !is_scaleless {
        add_pole_moments([a1, b1], 1.0, moments, fork);
        add_pole_moments([a2, b2], 1.0, moments, fork);
    }
    store_moments(moments, rank, step);
}

/// Fills the coefficients with `n = 0`, given `-a ∫ dx xᵃ⁻¹ ln F` for each `a`.
#[inline(always)]
pub(super) fn store_moments<T: Number>(moments: &[Ball<T>], rank: usize, step: &mut Step<T>) {
    let table = step.table;
    for a in 0..rank + 1 {
        let (i, sum) = (place(0, a), &moments[a + 1]);
        let pole = Ball::rounded(Cx::real(alternating::<T>(a)));
        let finite = Ball::after(sum.value.scale(pole.value.re), sum.error * pole.value.re.size());
        step.part(0)[i] = Entry::from_ball(finite, table.start(0) + i);
        step.uv[i] = Entry::from_ball(pole, table.uv_salt() + i);
        if table.poles() > 0 {
            Entry::clear(&mut step.part(1)[i - a / 2..i]);
            step.part(1)[i] = -step.uv[i];
        }
    }
}

/// Fills the rest: `2 (3 - 2ε + r) B[n + 1; a] = (-1)ᵃ A[n](m₁²) + 2m₀² B[n; a] + f B[n; a + 1]`.
#[inline(always)]
pub(super) fn with_metric<T: Number>(bubble: Bubble<T>, f: Rounded<Cx<T>>, rank: usize, step: &mut Step<T>) {
    let table = step.table;
    if rank < 2 {
        return;
    }
    let mass = Rounded::of(bubble.masses[0].value.times(2.0));
    let is_real = (mass.value.is_real() & f.value.is_real()).all();
    let mut tadpole = Tadpole::new(bubble.masses[1]);
    for n in 0..rank / 2 {
        if n > 0 {
            tadpole.advance();
        }
        let mut tadpole_uv = Entry::from_ball(tadpole.uv, table.uv_salt() + 61 + n);
        let mut tadpole_finite = Entry::from_ball(tadpole.uv * tadpole.logarithm, table.start(0) + 61 + n);
        for a in 0..rank - 2 * n - 1 {
            let i = place(n, a);
            let (above, target) = (place(n, a + 1), place(n + 1, a));
            let factor = T::reciprocal(2 * (3 + 2 * n + a));
            let mut sum = Sum::of(&tadpole_uv);
            sum.add_maybe_real(&mass, is_real, &step.uv[i]);
            sum.add_maybe_real(&f, is_real, &step.uv[above]);
            step.uv[target] = sum.scaled(factor, table.uv_salt() + target);
            let mut sum = Sum::of(&tadpole_finite);
            sum.add_times(4.0, &step.uv[target]);
            let finite = step.part(0);
            sum.add_maybe_real(&mass, is_real, &finite[i]);
            sum.add_maybe_real(&f, is_real, &finite[above]);
            finite[target] = sum.scaled(factor, table.start(0) + target);
            (tadpole_uv, tadpole_finite) = (-tadpole_uv, -tadpole_finite);
        }
    }
}
