//! The derivatives of bubble coefficients with respect to `p²`.

use super::bubble::Bubble;
use super::moments::{Moments, add_pole_moments};
use crate::error::{Ball, Entry, Sum};
use crate::kinematics::Loop;
use crate::number::{Cx, Fork, Lanes, Real, fast};
use crate::table::Step;

/// `∫₀¹ dx xᵃ/F` for `a ≤ top`. The logarithm of a mass that vanishes is dropped.
pub(crate) fn inverse_moments<T: Real>(bubble: Bubble<T>, top: usize) -> Moments<T> {
    fast!(T, {
        let [a1, b1, a2, b2, _] = bubble.factors(&Fork::default());
        let mut moments = Moments::from_iter(std::iter::repeat_n(Ball::ZERO, top + 1));
        let closeness =
            |alpha: Cx<T>, beta: Cx<T>| ((alpha - beta).norm_sqr() / alpha.norm_sqr()).to_f64().sqrt();
        let (first, second) = (closeness(a1.value, b1.value), closeness(a2.value, b2.value));
        // Both zeros of F are more than twice as far away as the end of the interval.
        if first < 0.5 && second < 0.5 {
            // Downwards from nothing: m₀² I_a = 1/(a + 1) + f I_(a+1) - p I_(a+2).
            let terms = ((T::BITS + 8) as f64 / (1.0 / first.max(second)).log2_below()) as usize + 1;
            let (inverse, f) = (a1.value.recip(), bubble.f().value);
            let (mut last, mut before) = (Cx::ZERO, Cx::ZERO);
            for a in (0..=top + terms).rev() {
                let sum = f.mul_add(last, Cx::real(T::reciprocal(a + 1))) - before.scale(bubble.edge.p);
                (last, before) = (sum * inverse, last);
                if a <= top {
                    // A double zero at 2 amplifies each rounding fourfold.
                    moments[a] = Ball::after(last, 4.0 * last.size());
                }
            }
            return moments;
        }
        // Partial fractions: 2s/F = 1/(x - x₁) - 1/(x - x₂).
        add_pole_moments([a1, b1], 1.0, &mut moments, &Fork::default());
        add_pole_moments([a2, b2], -1.0, &mut moments, &Fork::default());
        let factor = Ball::inverse_root(bubble.edge);
        moments.iter_mut().for_each(|moment| *moment = *moment * factor);
        moments
    })
}

/// Whether the derivative has an infrared pole in dimensional regularisation.
pub(crate) fn is_soft<T: Real>(bubble: Bubble<T>) -> bool {
    bubble.edge.q.is_zero()
}

/// Whether `F` has a double zero inside the interval, so that the derivatives without a pair `00` diverge.
pub(crate) fn is_at_threshold<T: Real>(Bubble { masses, edge }: Bubble<T>) -> bool {
    edge.s.is_zero() && (edge.y * masses[0].value.conj()).re.is_negative()
}

/// Fills the derivatives of `bubble`, the edge of `lp` or its infinitesimal version. The only
/// source is the table of the bubble itself.
///
/// `dB[0; a] = (-1)ᵃ ∫ dx xᵃ⁺¹(1 - x)/F` and `2 dB[n + 1; a] = B[n; a + 1] + B[n; a + 2]`.
pub(crate) fn fill<T: Real>(
    lp: Loop<T>,
    bubble: Bubble<T>,
    inverse_moments: fn(Bubble<T>, usize) -> Moments<T>,
    mut step: Step<T>,
) {
    let (layout, table) = (step.layout, step.table);
    let rank = table.extent().full();
    for (i, index) in layout.indices[..layout.len(table.extent())].iter().enumerate() {
        let from = |source: &[Entry<T>], salt: usize| {
            if index.n == 0 {
                return Entry::ZERO;
            }
            let above = layout.indices[index.metric_down as usize].up[0] as usize;
            let mut sum = Sum::of(&source[above]);
            sum.add_times(1.0, &source[layout.indices[above].up[0] as usize]);
            sum.scaled(T::reciprocal(2), salt + i)
        };
        for part in 0..=table.poles() {
            step.part(part)[i] = from(step.source(0, part), table.start(part));
        }
        step.uv[i] = from(step.source_uv(0), table.uv_start());
    }
    if is_soft(bubble) && bubble.masses.iter().all(|mass| mass.is_zero()) {
        return;
    }
    let moments = if is_soft(bubble) { Moments::new() } else { inverse_moments(bubble, rank + 2) };
    for a in 0..=rank {
        let [finite, pole] = if is_soft(bubble) {
            on_shell(lp, bubble, a)
        } else {
            [moments[a + 1] - moments[a + 2], Ball::ZERO]
        };
        let (i, sign) = (layout.without_metric(a).start, if a % 2 == 0 { 1.0 } else { -1.0 });
        for (part, value) in [finite, pole].into_iter().enumerate().take(table.poles() + 1) {
            step.part(part)[i] = Entry::from_ball(value.times(sign), table.start(part) + i);
        }
    }
}

/// The finite part and pole of `∫ dx xᵃ⁺¹(1 - x) F^(-1-ε)` for `F = m²x²` or `m²(1 - x)²`.
fn on_shell<T: Real>(lp: Loop<T>, bubble: Bubble<T>, a: usize) -> [Ball<T>; 2] {
    let soft = usize::from(bubble.masses[1].is_zero());
    let mass = bubble.masses[1 - soft];
    let reciprocal = |k: usize| Ball::rounded(Cx::real(T::reciprocal(k)));
    let inverse = Ball::from(mass).recip();
    if soft == 0 && a > 0 {
        return [inverse * reciprocal(a * (a + 1)), Ball::ZERO];
    }
    let finite = (1..=a + 1).fold(-Ball::ln_of(mass), |sum, k| sum + reciprocal(k).times(2.0));
    let factor = inverse.times(-0.5);
    if lp.small_mass(soft).is_zero() {
        return [finite * factor, factor];
    }
    // A photon mass: 1/ε becomes ln λ².
    [(finite + Ball::ln_exact(lp.small_mass(soft))) * factor, Ball::ZERO]
}
