//! The rescue system `checked`: run the methods in a fixed order and go by what is measured.

use super::{Attempts, Demand, Forecast};
use crate::kinematics::Cayley;
use crate::number::Real;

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
    if let Some(plan) = Forecast::new(gram, cayley).plans(demand, |plan| plan.error).next()
        && !attempts.is_spent()
        && (!attempts.may_widen() || plan.error < 1e3 * demand.tolerance)
    {
        attempts.expand(gram, cayley, plan, f64::INFINITY);
    }
}
