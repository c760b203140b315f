//! Tadpoles of any rank.

use crate::error::{Ball, Entry, salts};
use crate::kinematics::Logged;
use crate::number::{Cx, Number};
use crate::table::Step;

/// `A[n] = (m²)ⁿ⁺¹/(2ⁿ (n + 1)!) · (Δ_UV - ln m² + H_(n+1))`, one `n` after the other.
pub(super) struct Tadpole<T: Number> {
    mass: Ball<T>,
    n: usize,
    pub uv: Ball<T>,
    logarithm: Ball<T>,
}

impl<T: Number> Tadpole<T> {
    #[inline(always)]
    pub fn new(mass: &Logged<T>) -> Self {
        let value = Ball::exact(mass.value);
        Self { mass: value, n: 0, uv: value, logarithm: Ball::ONE - Ball::ln_of(mass) }
    }

    #[inline(always)]
    pub fn finite(&self) -> Ball<T> {
        self.uv * self.logarithm
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.n += 1;
        let step = Ball::rounded(Cx::real(T::reciprocal(self.n + 1)));
        self.uv = (self.uv * self.mass * step).times(0.5);
        self.logarithm = self.logarithm + step;
    }
}

pub(crate) fn fill<T: Number>(mass: &Logged<T>, mut step: Step<T>) {
    let (mut tadpole, [of_finite, of_uv]) = (Tadpole::new(mass), salts(0));
    for n in 0..=step.table.extent().top() / 2 {
        step.part(0)[n] = Entry::from_ball(tadpole.finite(), of_finite + n);
        step.uv[n] = Entry::from_ball(tadpole.uv, of_uv + n);
        tadpole.advance();
    }
}
