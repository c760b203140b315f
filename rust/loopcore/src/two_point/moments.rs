//! The moments of a simple pole over the unit interval, of which bubbles and their derivatives are made.

use arrayvec::ArrayVec;

use crate::error::Ball;
use crate::kinematics::Logged;
use crate::number::{Cx, Fork, Lanes, Mask, MaskOf, Number, fast, inlined};

/// Values for every power up to two beyond the highest rank.
pub(crate) type Moments<T> = ArrayVec<Ball<T>, 132>;

/// An upward recursion may amplify its first error by this much before a series takes over.
/// The wider precisions have digits to spare, and longer series.
const fn growth<T: Number>() -> f64 {
    if T::BITS <= 64 { 12.0 } else { 3000.0 }
}

/// Adds `weight · h_a` to `moments[a]`, where `h_a = ∫₀¹ dx xᵃ/(x - x₀)` and `x₀` is the zero of
/// `α(1 - x) + βx`. They obey `h_(a+1) = 1/(a + 1) + x₀ h_a`, which is stable upwards for a zero near
/// the interval and downwards for a distant one.
pub(crate) fn add_pole_moments<T: Number>(
    [alpha, beta]: [&Logged<T>; 2],
    weight: f64,
    moments: &mut [Ball<T>],
    fork: &Fork,
) {
    fast!(T, {
        let top = moments.len() - 1;
        let mut add = inlined!(|a: usize, wanted: MaskOf<T>, value: Cx<T>, error: T::Lanes| {
            let Ball { value: old, error: before } = moments[a];
            let sum = Ball { value: old + value.by(Lanes::of(weight)), error: before + error };
            moments[a] = wanted.select(sum, moments[a]);
        });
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
        // The series sums to at most `distance/(distance - 1)` terms, and the distance may be infinite.
        let limit = Lanes::of(1e9);
        let mut error = error
            + value.larger_part()
                * distance.smaller(limit)
                * (distance - 1.0).smaller(limit).rough_inverse()
                * 0.5;
        for a in (0..top + 1).rev() {
            add(a, !is_near, value, error);
            value = inverse * Cx::new(value.re - T::reciprocal(a.max(1)), value.im);
            error = Ball::after(value, error).error;
        }
    })
}
