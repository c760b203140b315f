//! Bubbles of any rank, from the moments of `ln F`.

use arrayvec::ArrayVec;

use super::moments::{Moments, add_pole_moments};
use super::tadpole::Tadpole;
use crate::error::{Ball, Entry, Sum, salts};
use crate::kinematics::{Edge, Logged, Loop, Rounded};
use crate::number::{Cx, Fork, Lanes, Mask, MaskOf, Number, Real, fast};
use crate::table::Step;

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
    pub fn f(&self) -> Rounded<Cx<T>> {
        let [m0, m1] = [self.masses[0].value, self.masses[1].value];
        Rounded::of(Cx::new(m0.re.sum3(-m1.re, self.edge.p), m0.im - m1.im))
    }

    /// `[α₁, β₁, α₂, β₂, c]` with `F = (α₁(1 - x) + β₁x)(α₂(1 - x) + β₂x)/c`.
    #[inline(always)]
    pub fn factors(&self, fork: &Fork) -> [&'a Logged<T>; 5] {
        let ([m0, m1], q) = (self.masses, &self.edge.q);
        match (fork.takes(q.is_zero()), fork.takes(q.is_zero() & m0.is_zero())) {
            (false, _) => [m0, q, q, m1, q],
            (true, false) => [m0, q, m0, q, m0],
            (true, true) => [q, m1, q, m1, m1],
        }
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
    let ([of_finite, of_tadpole], [of_uv, of_tadpole_uv]) = (salts(table.start(0)), salts(table.uv_salt()));
    let mut tadpole = Tadpole::new(bubble.masses[1]);
    for n in 0..rank / 2 {
        if n > 0 {
            tadpole.advance();
        }
        let mut tadpole_uv = Entry::from_ball(tadpole.uv, of_tadpole_uv + n);
        let mut tadpole_finite = Entry::from_ball(tadpole.finite(), of_tadpole + n);
        for a in 0..rank - 2 * n - 1 {
            let i = place(n, a);
            let (above, target) = (place(n, a + 1), place(n + 1, a));
            let factor = T::reciprocal(2 * (3 + 2 * n + a));
            let mut sum = Sum::of(&tadpole_uv);
            sum.add_maybe_real(&mass, is_real, &step.uv[i]);
            sum.add_maybe_real(&f, is_real, &step.uv[above]);
            step.uv[target] = sum.scaled(factor, of_uv + target);
            let mut sum = Sum::of(&tadpole_finite);
            sum.add_times(4.0, &step.uv[target]);
            let finite = step.part(0);
            sum.add_maybe_real(&mass, is_real, &finite[i]);
            sum.add_maybe_real(&f, is_real, &finite[above]);
            finite[target] = sum.scaled(factor, of_finite + target);
            (tadpole_uv, tadpole_finite) = (-tadpole_uv, -tadpole_finite);
        }
    }
}
