//! The rescue system `checked`: run the methods in a fixed order and go by what is measured.

use super::cost::{expansion_cost, ladder_cost};
use super::forecast::pv_loss;
use super::{Attempts, Demand, Forecast};
use crate::kinematics::Cayley;
use crate::number::Real;

/// The most that an expansion may cost while a wider precision stands by, unless that would cost more. In double
/// precision it is as much as the plainest quadrature of a box, or ten boxes in double-double.
const PATIENCE: f64 = 1e5;
/// The same at 256 bits: half of what the last resort takes for a box, which the budget must still allow.
const WIDE_PATIENCE: f64 = 1e6;
/// How far an expansion often does better than its forecast.
const LUCK: f64 = 1e3;

#[inline(never)]
pub(crate) fn checked<T: Real, const D: usize>(attempts: &mut impl Attempts<T, D>, demand: &Demand) {
    let (gram, cayley) = &Cayley::<T, D>::with_gram(attempts.view());
    if attempts.pv(gram, f64::INFINITY) {
        return;
    }
    if attempts.is_spent() || (attempts.may_widen() && attempts.is_short()) {
        return;
    }
    // The quadrature gains nothing from the wide precisions, and its recursion is slow in them.
    if T::NATIVE && attempts.seminumerical(gram, cayley) {
        return;
    }
    let Some(plan) = Forecast::new(gram, cayley).plans(demand, |plan| plan.error).next() else { return };
    let most_cost = match (attempts.may_widen(), T::NATIVE) {
        (true, true) => PATIENCE.max(ladder_cost::<T, D>(pv_loss(gram, demand), demand)),
        (true, false) => WIDE_PATIENCE,
        (false, _) => f64::INFINITY,
    };
    let is_promising = !attempts.may_widen()
        || (plan.error < LUCK * demand.tolerance
            && expansion_cost::<T, D>(attempts.triangles(), demand, &plan) < most_cost);
    if is_promising && !attempts.is_spent() {
        attempts.expand(gram, cayley, plan, most_cost);
    }
}
