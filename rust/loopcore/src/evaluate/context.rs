//! What holds for a whole request.

use super::Method;
use super::budget::{Budget, slowness};
use crate::kinematics::{Graph, Input, NodeId};
use crate::number::Real;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub graph: &'a Graph,
    pub input: &'a Input,
    pub budget: &'a Budget,
    /// Says whether the caller has lost interest.
    pub must_stop: &'a dyn Fn() -> bool,
    /// Counts events, so that nothing has to be cleared between them.
    pub epoch: u64,
    pub may_widen: bool,
    /// Not for the sub-integrals of a rescue or a second try: the parent has cheaper ways.
    pub has_last_resort: bool,
    /// Whether the rescue system is `checked` rather than `auto`.
    pub is_checked: bool,
    /// A method for all loops with this many points.
    pub forced: Option<(usize, Method)>,
    /// Whether the derivative of a bubble is wanted in its place.
    pub is_derivative: bool,
    pub is_tensor: bool,
    /// Whether another way is waiting, for which most of the budget has to be saved.
    pub has_alternative: bool,
}

impl Context<'_> {
    /// Counts work in `T` that would take so many nanoseconds in double precision.
    #[inline(always)]
    pub fn spend<T: Real>(&self, cost: f64) {
        self.budget.spend(cost * slowness::<T>(), self.must_stop);
    }

    /// The work in `T` that the budget still allows, in the same units.
    #[inline(always)]
    pub fn work_left<T: Real>(&self) -> f64 {
        self.budget.left() / slowness::<T>()
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.budget.left() == 0.0
    }

    /// The graph on which this rescue system solves a loop. The result `is_unique` if it does not depend on
    /// the way in which five and more points are reduced.
    pub fn route<'g>(&self, (graph, id): (&'g Graph, NodeId), is_unique: bool) -> (&'g Graph, NodeId) {
        if self.is_checked { graph.mirrored(id, is_unique) } else { (graph, id) }
    }

    #[inline(always)]
    pub fn forced_method(&self, n: usize) -> Option<Method> {
        self.forced.filter(|&(points, _)| points == n).map(|(_, method)| method)
    }
}
