//! Runs an expansion of a triangle or box to the order that it needs.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::methods::{Problem, highest_pole, table_with_uv, triangles};
use super::solution::Solution;
use super::solve::{reduce_from, scalar};
use crate::kinematics::Cayley;
use crate::number::Real;
use crate::reduction::expansion::{self, Convergence, Iteration};
use crate::reduction::residual;
use crate::rescue::Truncation;
use crate::rescue::cost::{self, expansion_cost};
use crate::table::{Extent, TableLayout};

/// A truncation error below this part of the whole error is not worth another order.
const MINOR_SHARE: f64 = 0.1;

/// Follows the plan, and goes on to higher orders while they converge and cost less than `budget`. At 256 bits
/// that is for all runs together, since a few dozen would use up the point's own.
pub(super) fn expand<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
    mut plan: Truncation,
    mut budget: f64,
) -> Solution {
    let &Problem { cx, id, demand, .. } = problem;
    let own_cost = |plan: &Truncation| {
        cost::own_cost::<D>(demand.extent.full(), plan.kind.ranks_per_order(), plan.order)
    };
    while plan.order > 0 && own_cost(&plan) > cx.work_left::<T>() {
        plan.order -= 1;
    }
    loop {
        let (solution, convergence) = iterate(engine, problem, cayley, &plan, own_cost(&plan));
        let is_rounding =
            convergence.truncation.is_finite() && convergence.truncation <= MINOR_SHARE * solution.error;
        if solution.error <= demand.tolerance || is_rounding {
            return Solution { is_final: false, ..solution };
        }
        if Engine::<T>::IS_WIDE {
            budget -= own_cost(&plan);
        }
        match plan
            .extended::<D>(convergence, demand)
            .filter(|longer| own_cost(longer) < cx.work_left::<T>())
            .filter(|longer| expansion_cost::<T, D>(triangles(engine, cx, id), demand, longer) < budget)
        {
            Some(longer) => plan = longer,
            None => {
                // Corrections that have stopped shrinking with a quarter of the digits right may be roundings.
                let is_final = cx.forced.is_some() && solution.error > T::EPS.sqrt().sqrt();
                return Solution { is_final, ..solution };
            }
        }
    }
}

/// One run, with its sub-integrals. A result that the other equations refute is unknown.
fn iterate<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
    plan: &Truncation,
    cost: f64,
) -> (Solution, Convergence) {
    let &Problem { cx, id, demand, gram } = problem;
    let (cx, layout, method) =
        (&Context { has_last_resort: false, ..*cx }, TableLayout::of(D), Method::of(plan.kind));
    let (capacity, len) = (Extent::rank(plan.table_rank(demand)), layout.len(demand.extent));
    let weight = &|rank| demand.weight(rank);
    let iteration =
        Iteration { max_order: plan.order, parameter: plan.parameter, tolerance: demand.tolerance, weight };
    // Without a small term nothing is iterated, and nothing can feed back.
    let scalar = (plan.parameter > 0.0).then(|| scalar(engine, cx, id));
    let mut convergence = Convergence { truncation: 0.0, ratio: 0.0 };
    let below = plan.demand_below(demand);
    let solution = reduce_from(engine, cx, D + 1, problem.children(), (demand, below), |engine, sources| {
        let table =
            table_with_uv(&mut engine.tables, &gram.products, demand.extent, capacity, highest_pole(sources));
        engine.tables.reserve_scratch(expansion::scratch_len(len));
        let mut step = engine.tables.step(layout, table, sources);
        convergence = expansion::iterate(plan.kind, (gram, cayley), iteration, &mut step);
        let is_refuted = scalar.is_some_and(|scalar| residual::refutes(&gram.products, &scalar, &mut step));
        engine.account(cx, cost);
        let table = engine.tables.truncate(table, len);
        if is_refuted {
            convergence = Convergence { truncation: f64::INFINITY, ratio: f64::INFINITY };
            return Solution::unknown(&mut engine.tables, D + 1, demand, method);
        }
        Solution::measured(&engine.tables, D + 1, table, demand, method)
    });
    (solution, convergence)
}
