//! The rescue system `auto`: predict, run the cheapest method that should do, verify, move on.

use super::cost::{expansion_cost, ladder_cost, least_expansion_cost};
use super::forecast::{Forecast, Truncation, pv_loss};
use super::{Attempts, Demand};
use crate::kinematics::{Cayley, Gram};
use crate::number::Real;

/// Passarino-Veltman reduction is tried up to this far beyond its predicted reach: predictions
/// scatter by about as much, and a failure costs less than a needless rescue.
const OPTIMISM: f64 = 4.0;

/// A determinant of this many roundings has two digits, which is enough for a forecast.
const KNOWN: f64 = 100.0;

/// On the last resort the parameters are tiny. An expansion that costs this much more than one order is hopeless.
const QUICK: f64 = 10.0;

/// The quadrature may take milliseconds, so it has to promise an error that is smaller by this factor.
const CLEAR_GAIN: f64 = 0.03;

/// How far an expansion can do better than its crude parameter predicts.
const PESSIMISM: f64 = 1e6;

#[inline(always)]
pub(crate) fn auto<T: Real, const D: usize>(attempts: &mut impl Attempts<T, D>, demand: &Demand) {
    let gram = &Gram::<T, D>::new(attempts.view());
    let loss = pv_loss(gram, demand);
    let is_promising = loss * T::EPS < OPTIMISM * demand.tolerance || attempts.is_spent();
    if is_promising && attempts.pv(gram, loss) {
        return;
    }
    // A determinant that is all rounding says nothing about the next precision.
    let is_known = gram.det.modulus() > KNOWN * T::EPS * gram.det.error;
    let widening_wins = is_known
        && attempts.may_widen()
        && ladder_cost::<T, D>(loss, demand) < least_expansion_cost::<D>(demand);
    if !widening_wins {
        rescue(attempts, demand);
    }
    if attempts.is_spent() && !is_promising && attempts.best_error() > demand.tolerance {
        attempts.pv(gram, f64::INFINITY);
    }
}

/// Tries the expansions that should do and cost less than the ladder.
#[inline(never)]
fn rescue<T: Real, const D: usize>(attempts: &mut impl Attempts<T, D>, demand: &Demand) {
    let (gram, cayley) = &Cayley::<T, D>::with_gram(attempts.view());
    if attempts.is_spent() {
        return;
    }
    let (forecast, loss) = (Forecast::new(gram, cayley), pv_loss(gram, demand));
    let most_cost = match (attempts.may_widen(), T::NATIVE) {
        (true, _) => ladder_cost::<T, D>(loss * forecast.scalar_loss(), demand),
        (false, true) => f64::INFINITY,
        (false, false) => QUICK * least_expansion_cost::<D>(demand),
    };
    // Forecasts of expansions are on the safe side.
    let should_do = |plan: &Truncation| plan.error < 2.0 * demand.tolerance;
    for plan in forecast.plans(demand, |plan| plan.table_rank(demand) as f64).filter(should_do) {
        if expansion_cost::<T, D>(attempts.triangles(), demand, &plan) < most_cost
            && !attempts.is_spent()
            && attempts.expand(gram, cayley, plan, most_cost)
        {
            return;
        }
    }
    if attempts.may_widen() {
        return;
    }

    // No method should do and there is no wider precision: try all that may improve the result.
    if attempts.pv(gram, f64::INFINITY) || !T::NATIVE {
        return;
    }
    for plan in forecast.plans(demand, |plan| plan.error).filter(|plan| !should_do(plan)) {
        if plan.error < PESSIMISM * attempts.best_error()
            && !attempts.is_spent()
            && attempts.expand(gram, cayley, plan, most_cost)
        {
            return;
        }
    }
    if forecast.seminumerical_error(demand) < CLEAR_GAIN * attempts.best_error() && !attempts.is_spent() {
        attempts.seminumerical(gram, cayley);
    }
}
