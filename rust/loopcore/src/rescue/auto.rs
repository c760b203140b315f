//! The rescue system `auto`: predict, run the cheapest method that should do, verify, move on.

use super::cost::{expansion_cost, ladder_cost, least_expansion_cost};
use super::demand::{Best, Demand};
use super::engine::{Context, Engine};
use super::forecast::{Forecast, Plan, pv_loss};
use super::methods::Task;
use crate::kinematics::{Cayley, Gram, NodeId};
use crate::number::Real;

/// Passarino-Veltman reduction is tried up to this far beyond its predicted reach: predictions
/// scatter by about as much, and a failure costs less than a needless rescue.
const OPTIMISM: f64 = 4.0;

/// How far an expansion can do better than its crude parameter predicts.
const PESSIMISM: f64 = 1e6;

impl<T: Real> Engine<T> {
    #[inline(always)]
    pub(super) fn auto<const D: usize>(
        &mut self,
        cx: &Context,
        id: NodeId,
        demand: &Demand,
        best: &mut Best,
    ) {
        let gram = &Gram::<T, D>::new(self.view(cx, id));
        let loss = pv_loss(gram, demand);
        let is_promising = loss * T::EPS < OPTIMISM * demand.tolerance || cx.is_spent();
        if is_promising
            && self.pv(&Task { cx, id, demand, gram }, loss).is_some_and(|solution| best.offer(solution))
        {
            return;
        }
        // A determinant that is all rounding says nothing about the next precision.
        let is_known = gram.det.modulus() > 100.0 * T::EPS * gram.det.size;
        let widening_wins =
            is_known && cx.may_widen && ladder_cost::<T, D>(loss, demand) < least_expansion_cost::<D>(demand);
        if !widening_wins {
            self.rescue::<D>(cx, id, demand, best);
        }
        if cx.is_spent() && !is_promising && best.error() > demand.tolerance {
            self.pv(&Task { cx, id, demand, gram }, f64::INFINITY).map(|solution| best.offer(solution));
        }
    }

    /// Tries the expansions that should do and cost less than the ladder.
    #[inline(never)]
    fn rescue<const D: usize>(&mut self, cx: &Context, id: NodeId, demand: &Demand, best: &mut Best) {
        let (gram, cayley) = &Cayley::<T, D>::with_gram(self.view(cx, id));
        let task = &Task { cx, id, demand, gram };
        if let Some(solution) = self.power_divergent(task) {
            best.solution = Some(solution);
            return;
        }
        if cx.is_spent() {
            return;
        }
        let (forecast, loss) = (Forecast::new(gram, cayley), pv_loss(gram, demand));
        // On the last resort the parameters are tiny, and an expansion that is not quick is hopeless.
        let budget = match (cx.may_widen, T::NATIVE) {
            (true, _) => ladder_cost::<T, D>(loss * forecast.scalar_loss(), demand),
            (false, true) => f64::INFINITY,
            (false, false) => 10.0 * least_expansion_cost::<D>(demand),
        };
        let should_do = |plan: &Plan| plan.error < 2.0 * demand.tolerance;
        for plan in forecast.plans(demand, |plan| plan.table_rank(demand) as f64).filter(should_do) {
            if expansion_cost::<T, D>(&self.point, cx, id, demand, &plan) < budget
                && !cx.is_spent()
                && best.offer(self.expand(task, cayley, plan, budget))
            {
                return;
            }
        }
        if cx.may_widen {
            return;
        }

        // No method should do and there is no wider precision: try all that may improve the result.
        if self.pv(task, f64::INFINITY).is_some_and(|solution| best.offer(solution)) || !T::NATIVE {
            return;
        }
        for plan in forecast.plans(demand, |plan| plan.error).filter(|plan| !should_do(plan)) {
            if plan.error < PESSIMISM * best.error()
                && !cx.is_spent()
                && best.offer(self.expand(task, cayley, plan, budget))
            {
                return;
            }
        }
        // It takes milliseconds, so it has to promise a clear gain.
        if forecast.seminumerical_error(demand) < 0.03 * best.error() && !cx.is_spent() {
            self.seminumerical(task, cayley).map(|solution| best.offer(solution));
        }
    }
}
