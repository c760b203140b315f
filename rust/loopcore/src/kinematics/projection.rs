//! Moves an event to the nearest one that conserves momentum and is on shell.
//!
//! The step `δ_i` of leg `i` minimises `Σ |δ_i|²/w_i` with `w_i = |p_i|`, in the Euclidean norm. So
//! soft legs keep their digits, parallel legs stay parallel, and planar events planar. With `u_i`
//! the unit normal of the mass shell and `d_i` the distance to it,
//!
//! ```text
//! δ_i = d_i u_i + w_i (1 - u_i u_iᵀ) ν,      Σ_i w_i (1 - u_i u_iᵀ) ν = -Σ_i (p_i + d_i u_i)
//! ```

use arrayvec::ArrayVec;

use super::{ExactMomentum, Momentum, length, reach};
use crate::number::{Dd, Number, accelerated, inlined};

/// The most legs of an event.
pub(crate) const MAX_LEGS: usize = 64;

/// Newton's method ends with a step below this, relative to the largest component.
const LAST_STEP: f64 = 1e-13;
/// What it leaves of an invariant is the square of that, with some room. Less means nothing.
const LEFTOVER: f64 = 100.0 * LAST_STEP * LAST_STEP;

/// The squared mass that a leg is moved to: zero, if its mass is small and it has not come with it.
#[inline(always)]
pub(crate) fn shell(leg: &ExactMomentum, mass2: f64, small_masses2: &[f64]) -> f64 {
    if small_masses2.contains(&mass2) && leg.square().0 < 0.5 * mass2 { 0.0 } else { mass2 }
}

/// The square of a sum of moved legs, and its low word unless that is below [`LEFTOVER`]. Legs at relative rest
/// thus stay exactly at their threshold.
#[inline(always)]
pub(crate) fn square_of_moved(sum: &ExactMomentum, scale: f64) -> (f64, f64) {
    let (value, low_word) = sum.square();
    (value, if low_word.abs() <= reach(length(&sum.rounded()), LEFTOVER * scale) { 0.0 } else { low_word })
}

/// Moves `legs` onto their `shells`, each a squared mass or `None` for any, and says whether that
/// worked in full. It cannot where all legs are parallel, and then does as much as it can. `scale`
/// is the largest component.
pub(crate) fn project(legs: &mut [ExactMomentum], shells: &[Option<f64>], scale: f64) -> bool {
    // From the digits of a `float32`, Newton's method takes three steps.
    const MOST_STEPS: usize = 8;
    let given = ArrayVec::<_, MAX_LEGS>::from_iter(legs.iter().copied());
    for _ in 0..if scale.is_normal() { MOST_STEPS } else { 0 } {
        let (size, is_complete) = accelerated::<f64, _>(inlined!(|| step(legs, shells, scale)));
        if size <= LAST_STEP {
            return is_complete;
        }
    }
    legs.copy_from_slice(&given);
    false
}

/// One step. Returns its size in units of `scale`, and whether all equations were solved.
#[inline(always)]
fn step(legs: &mut [ExactMomentum], shells: &[Option<f64>], scale: f64) -> (f64, bool) {
    let dot = |a: &Momentum, b: &Momentum| (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
    let per_scale = 1.0 / scale;
    let mut rest = ExactMomentum::sum(legs.iter().copied()).rounded().map(|x| -x * per_scale);
    let mut matrix = [[0.0; 4]; 4];
    let mut normals = ArrayVec::<(Momentum, f64, f64), MAX_LEGS>::new();
    for (leg, &shell) in legs.iter().zip(shells) {
        let p = leg.rounded().map(|x| x * per_scale);
        let weight = dot(&p, &p).sqrt();
        let inverse = if weight > 0.0 && shell.is_some() { 1.0 / weight } else { 0.0 };
        let normal = [p[0] * inverse, -p[1] * inverse, -p[2] * inverse, -p[3] * inverse];
        let distance = (Dd::from_f64(shell.unwrap_or(0.0)) - leg.exact_square()).to_f64()
            * per_scale
            * per_scale
            * 0.5
            * inverse;
        for mu in 0..4 {
            rest[mu] -= distance * normal[mu];
            for nu in 0..4 {
                matrix[mu][nu] += weight * (f64::from(u8::from(mu == nu)) - normal[mu] * normal[nu]);
            }
        }
        normals.push((normal, distance, weight));
    }
    let is_complete = solve(&mut matrix, &mut rest);
    let mut size = 0.0;
    for (leg, (normal, distance, weight)) in legs.iter_mut().zip(&normals) {
        let along = distance - weight * dot(normal, &rest);
        let step: Momentum = std::array::from_fn(|mu| along * normal[mu] + weight * rest[mu]);
        for mu in 0..4 {
            leg.0[mu] = leg.0[mu] + Dd::from_f64(step[mu] * scale);
        }
        size += dot(&step, &step);
    }
    (size.sqrt(), is_complete)
}

/// Solves a positive semidefinite system in place, and says whether it has full rank. An unknown
/// that it leaves open becomes zero.
#[inline(always)]
fn solve(matrix: &mut [[f64; 4]; 4], x: &mut Momentum) -> bool {
    // The square of the angle below which legs count as parallel.
    const PARALLEL: f64 = 1e-10;
    let mut inverses = [0.0; 4];
    for k in 0..4 {
        inverses[k] = if matrix[k][k] > PARALLEL { 1.0 / matrix[k][k] } else { 0.0 };
        for i in k + 1..4 {
            let factor = matrix[i][k] * inverses[k];
            x[i] -= factor * x[k];
            for j in k + 1..4 {
                matrix[i][j] -= factor * matrix[k][j];
            }
        }
    }
    for k in (0..4).rev() {
        x[k] = (x[k] - (k + 1..4).map(|j| matrix[k][j] * x[j]).sum::<f64>()) * inverses[k];
    }
    !inverses.contains(&0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinematics::largest_component;

    #[test]
    fn a_rough_event_becomes_exact() {
        let legs = [
            [5.0, 0.0, 0.0, 5.0],
            [5.0, 0.0, 0.0, -5.0],
            [-5.0, -2.4, 0.0, -3.200001],
            [-5.000002, 2.4, 0.0, 3.2],
        ];
        let (shells, mut moved) = ([0.0, 0.0, 9.0, 9.0], legs.map(ExactMomentum::new));
        assert!(project(&mut moved, &shells.map(Some), 5.0));
        assert!(largest_component(&[ExactMomentum::sum(moved.iter().copied()).rounded()]) < 1e-26);
        for ((leg, given), shell) in moved.iter().zip(legs).zip(shells) {
            assert!((leg.exact_square() - Dd::from_f64(shell)).to_f64().abs() < 1e-24);
            assert!((0..4).all(|mu| (leg.rounded()[mu] - given[mu]).abs() < 3e-6));
            assert_eq!(leg.rounded()[2], 0.0);
        }
    }
}
