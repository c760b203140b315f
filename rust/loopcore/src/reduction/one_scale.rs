//! The triangle with a collinear pair and both other legs on shell, as in a chromomagnetic moment.
//!
//! With `v` the massive propagator, `F = m² x_v²`. The integral diverges like a power, and has a
//! value in dimensional regularisation only. With `s = a_v + 2n - 1 - 2ε`,
//!
//! ```text
//! C[n; a] = -(-1)^(|a| + n) 2⁻ⁿ Γ(1 - n + ε) (m²)^(n - 1 - ε) a_i! a_j! / (s (s + 1) .. (s + a_i + a_j + 1))
//! ```

use super::{Entry, Step};
use crate::kinematics::{Logged, Loop};
use crate::number::{Cx, Real};
use crate::scalar::Ball;

/// The massive propagator, if the triangle is of this kind and no small mass regulates it.
pub(crate) fn massive_line<T: Real>(lp: Loop<T>) -> Option<usize> {
    (0..3).find(|&v| {
        let (i, j) = ((v + 1) % 3, (v + 2) % 3);
        !lp.mass(v).is_zero() && lp.is_soft(i, j, v) && lp.is_soft(j, i, v) && lp.small_edge(i, j).is_none()
    })
}

/// Fills a table that has a single infrared pole and its ultraviolet one.
pub(crate) fn fill<T: Real>(mass: &Logged<T>, v: usize, mut step: Step<T>) {
    let (layout, table) = (step.layout, step.table);
    let reciprocal = |k: usize| Ball::rounded(Cx::real(T::reciprocal(k)));
    for (place, index) in layout.indices[..layout.len(table.extent())].iter().enumerate() {
        let powers = [0, index.a[0] as usize, index.a[1] as usize];
        let (n, own, others) = (index.n as usize, powers[v], [powers[(v + 1) % 3], powers[(v + 2) % 3]]);
        // The coefficient is pole · (1/ε + slope), or else just the first factor.
        let sign = if index.degree() % 2 == 0 { 1.0 } else { -1.0 };
        let mut factor = if n == 0 { -Ball::from(mass).recip() } else { Ball::ONE.times(0.5) }.times(sign);
        let mut slope = -Ball::ln_of(mass);
        for k in 1..n {
            factor = factor * Ball::from(mass) * reciprocal(2 * k);
            slope = slope + reciprocal(k);
        }
        for k in others.into_iter().flat_map(|count| 1..=count) {
            factor = factor * Ball::ONE.times(k as f64);
        }
        // Each factor of the denominator is above - 1 - 2ε.
        for above in own + 2 * n..own + 2 * n + others[0] + others[1] + 2 {
            let inverse = match above {
                0 => -Ball::ONE,
                1 => Ball::ONE.times(-0.5),
                _ => reciprocal(above - 1),
            };
            factor = factor * inverse;
            slope = if above == 1 { slope } else { slope + inverse.times(2.0) };
        }
        let (has_ir, has_uv) = (n == 0 && own < 2, n > 0);
        let finite = if has_ir || has_uv { factor * slope } else { factor };
        step.part(0)[place] = Entry::from_ball(finite, table.start(0) + place);
        step.part(1)[place] =
            if has_ir { Entry::from_ball(factor, table.start(1) + place) } else { Entry::ZERO };
    }
    step.merge_pole_noise();
}
