//! The two rescue systems: which method to try on a triangle or box, and in which order.

mod auto;
mod checked;
pub(crate) mod cost;
mod demand;
mod forecast;

pub(crate) use auto::auto;
pub(crate) use checked::checked;
pub(crate) use demand::{Demand, HEADROOM, MEANINGFUL};
pub(crate) use forecast::{Forecast, INPUT_ERROR, Truncation};

use crate::kinematics::{Cayley, Gram, Loop};
use crate::number::Real;

/// What a rescue system can do with a loop of `D` momenta. Each method keeps its result if that is
/// the best so far, and says whether the demand is met.
pub(crate) trait Attempts<T: Real, const D: usize> {
    fn view(&self) -> Loop<'_, T>;
    /// The sub-integrals of a box.
    fn triangles(&self) -> impl Iterator<Item = Loop<'_, T>>;
    /// Whether a wider precision takes over if all attempts fail.
    fn may_widen(&self) -> bool;
    /// Whether the budget of the point is used up.
    fn is_spent(&self) -> bool;
    /// Whether what is left of it should be saved for the cheapest way to the tolerance.
    fn is_short(&self) -> bool;
    fn best_error(&self) -> f64;

    fn pv(&mut self, gram: &Gram<T, D>, predicted_loss: f64) -> bool;
    /// Goes beyond the order of the plan while that costs less than `most_cost`.
    fn expand(&mut self, gram: &Gram<T, D>, cayley: &Cayley<T, D>, plan: Truncation, most_cost: f64) -> bool;
    fn seminumerical(&mut self, gram: &Gram<T, D>, cayley: &Cayley<T, D>) -> bool;
}
