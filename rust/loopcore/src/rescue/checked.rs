//! The rescue system `checked`: run the methods in a fixed order and go by what is measured.

use super::demand::Best;
use super::engine::Engine;
use super::forecast::Forecast;
use super::methods::Task;
use crate::kinematics::Cayley;
use crate::number::Real;

impl<T: Real> Engine<T> {
    #[inline(never)]
    pub(super) fn checked<const D: usize>(
        &mut self,
        task: &Task<T, D>,
        cayley: &Cayley<T, D>,
        best: &mut Best,
    ) {
        let &Task { cx, demand, gram, .. } = task;
        if self.pv(task, f64::INFINITY).is_some_and(|solution| best.offer(solution)) {
            return;
        }
        if let Some(solution) = self.power_divergent(task) {
            best.solution = Some(solution);
            return;
        }
        if cx.is_spent() || (cx.may_widen && cx.budget.is_short()) {
            return;
        }
        // The quadrature gains nothing from the wide precisions, and its recursion is slow in them.
        if T::NATIVE && self.seminumerical(task, cayley).is_some_and(|solution| best.offer(solution)) {
            return;
        }
        if let Some(plan) = Forecast::new(gram, cayley)
            .plans(demand, |plan| plan.error)
            .next()
            .filter(|plan| !cx.is_spent() && (!cx.may_widen || plan.error < 1e3 * demand.tolerance))
        {
            best.offer(self.expand(task, cayley, plan, f64::INFINITY));
        }
    }
}
