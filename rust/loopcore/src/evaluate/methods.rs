//! Runs one method on a triangle or box, with the sub-integrals that it needs.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::few_points::bubble;
use super::solution::{Best, Solution};
use super::solve::{reduce_from, scalar};
use crate::error::{Ball, Entry, Laurent};
use crate::kinematics::{Cayley, Gram, Loop, NodeId, Products};
use crate::number::{Cx, Real, fast};
use crate::reduction::expansion::{self, Convergence, ExpansionKind, Iteration};
use crate::reduction::quadrature::Quadrature;
use crate::reduction::{pv, seminumerical, soft, uv};
use crate::rescue::cost::{self, expansion_cost};
use crate::rescue::{self, Attempts, Demand, Forecast, Truncation};
use crate::scalar::pole_order;
use crate::table::{Extent, Table, TableLayout, Tables};

/// A triangle or box that is being solved.
struct Problem<'a, T: Real, const D: usize> {
    pub cx: &'a Context<'a>,
    pub id: NodeId,
    pub demand: &'a Demand,
    pub gram: &'a Gram<T, D>,
}

impl<'a, T: Real, const D: usize> Problem<'a, T, D> {
    fn children(&self) -> (&'a [NodeId], bool) {
        (&self.cx.graph.node(self.id).children[..=D], true)
    }
}

/// The relative error of a scalar integral, in units of [`Real::EPS`].
#[inline(always)]
fn relative_error<T: Real>([a, b, c]: &Laurent<T>) -> f64 {
    (a.error + b.error + c.error) / (a.value.size() + b.value.size() + c.value.size())
}

#[inline(always)]
pub(super) fn highest_pole(sources: &[Table]) -> usize {
    sources.iter().map(|table| table.poles()).max().unwrap_or(0)
}

pub(super) fn triangle_or_box<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    best: &mut Best,
) {
    let forced = cx.forced_method(D + 1);
    if engine.view(cx, id).is_power_divergent() {
        best.offer(Solution::unknown(&mut engine.tables, D + 1, demand, forced.unwrap_or(Method::Pv)));
        return;
    }
    if forced.is_none()
        && closed_form::<T, D>(engine, cx, id, demand).is_some_and(|solution| best.offer(solution))
    {
        return;
    }
    let trial = &mut Trial { engine, cx, id, demand, best };
    match forced {
        None if cx.is_checked => rescue::checked::<T, D>(trial, demand),
        None => rescue::auto::<T, D>(trial, demand),
        Some(method) => {
            let (gram, cayley) = &Cayley::<T, D>::with_gram(engine.view(cx, id));
            best.offer(forced_method(engine, &Problem { cx, id, demand, gram }, cayley, method));
        }
    }
}

/// The triangles of a box; none for a triangle.
fn triangles<'a, T: Real>(
    engine: &'a Engine<T>,
    cx: &Context<'a>,
    id: NodeId,
) -> impl Iterator<Item = Loop<'a, T>> {
    let (graph, node) = (cx.graph, cx.graph.node(id));
    node.children[..if node.n == 4 { 4 } else { 0 }]
        .iter()
        .map(move |&child| engine.point.view(graph, graph.node(child)))
}

/// A triangle or box in the hands of a rescue system.
struct Trial<'a, T: Real> {
    engine: &'a mut Engine<T>,
    cx: &'a Context<'a>,
    id: NodeId,
    demand: &'a Demand,
    best: &'a mut Best,
}

impl<T: Real, const D: usize> Attempts<T, D> for Trial<'_, T> {
    #[inline(always)]
    fn view(&self) -> Loop<'_, T> {
        self.engine.view(self.cx, self.id)
    }

    fn triangles(&self) -> impl Iterator<Item = Loop<'_, T>> {
        triangles(self.engine, self.cx, self.id)
    }

    #[inline(always)]
    fn may_widen(&self) -> bool {
        self.cx.may_widen
    }

    #[inline(always)]
    fn is_spent(&self) -> bool {
        self.cx.is_spent()
    }

    fn is_short(&self) -> bool {
        self.cx.budget.is_short()
    }

    fn best_error(&self) -> f64 {
        self.best.error()
    }

    fn pv(&mut self, gram: &Gram<T, D>, predicted_loss: f64) -> bool {
        let problem = Problem { cx: self.cx, id: self.id, demand: self.demand, gram };
        pv(self.engine, &problem, predicted_loss).is_some_and(|solution| self.best.offer(solution))
    }

    fn expand(&mut self, gram: &Gram<T, D>, cayley: &Cayley<T, D>, plan: Truncation, most_cost: f64) -> bool {
        let problem = Problem { cx: self.cx, id: self.id, demand: self.demand, gram };
        self.best.offer(expand(self.engine, &problem, cayley, plan, most_cost))
    }

    fn seminumerical(&mut self, gram: &Gram<T, D>, cayley: &Cayley<T, D>) -> bool {
        let problem = Problem { cx: self.cx, id: self.id, demand: self.demand, gram };
        seminumerical(self.engine, &problem, cayley).is_some_and(|solution| self.best.offer(solution))
    }
}

#[inline(never)]
fn forced_method<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
    method: Method,
) -> Solution {
    let &Problem { cx, id, demand, gram } = problem;
    let attempt = match ExpansionKind::ALL.into_iter().find(|&kind| Method::of(kind) == method) {
        Some(kind) => Forecast::new(gram, cayley)
            .plan(kind, demand)
            .map(|plan| expand(engine, problem, cayley, plan, f64::INFINITY)),
        None if method == Method::Seminumerical => seminumerical(engine, problem, cayley),
        None if demand.extent == Extent::rank(0) => closed_form::<T, D>(engine, cx, id, demand),
        None => pv(engine, problem, f64::INFINITY),
    };
    Solution {
        method,
        ..attempt.unwrap_or_else(|| Solution::unknown(&mut engine.tables, D + 1, demand, method))
    }
}

/// Scalar integrals and soft triangles.
#[inline(always)]
fn closed_form<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
) -> Option<Solution> {
    let (layout, extent) = (TableLayout::of(D), demand.extent);
    if extent == Extent::rank(0) {
        let scalar = scalar(engine, cx, id);
        let table = engine.tables.allocate(1, extent, pole_order(&scalar).min(1), false);
        let mut step = engine.tables.step(layout, table, &[]);
        for part in 0..=table.poles() {
            step.part(part)[0] = Entry::from_scalar(&scalar, part, table.start(part));
        }
        return Some(Solution::measured(&engine.tables, D + 1, table, demand, Method::ClosedForm));
    }
    let line = if D == 2 { soft::soft_line(engine.view(cx, id))? } else { return None };
    Some(soft_triangle(engine, cx, id, demand, line))
}

#[inline(never)]
fn soft_triangle<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    line: usize,
) -> Solution {
    let (layout, extent) = (TableLayout::of(2), demand.extent);
    let (node, scalar) = (cx.graph.node(id), scalar(engine, cx, id));
    let source = [bubble(engine, cx, node.children[line], Extent::rank(extent.top().saturating_sub(2)))];
    let table = table_with_uv(
        &mut engine.tables,
        &Products::<T, 2>::new(engine.point.view(cx.graph, node), [1, 2]),
        extent,
        extent,
        1,
    );
    engine.tables.reserve_scratch(soft::scratch_len(extent));
    soft::fill(engine.point.view(cx.graph, node), line, &scalar, engine.tables.step(layout, table, &source));
    engine.tables.release_after(table);
    Solution::measured(&engine.tables, 3, table, demand, Method::ClosedForm)
}

/// A new table of `extent` with room for `capacity`, whose ultraviolet pole is filled that far.
pub(super) fn table_with_uv<T: Real, const D: usize>(
    tables: &mut Tables<T>,
    products: &Products<T, D>,
    extent: Extent,
    capacity: Extent,
    poles: usize,
) -> Table {
    let layout = TableLayout::of(D);
    let table = tables.allocate(layout.len(capacity), extent, poles, uv::is_present(D, capacity));
    if table.has_uv() {
        fast!(T, uv::fill(products, capacity, tables.step(layout, table, &[]).uv, table.uv_start()));
    }
    table
}

/// `None` where it does not apply. The `checked` system has the result audited.
#[inline(always)]
fn pv<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    predicted_loss: f64,
) -> Option<Solution> {
    let &Problem { cx, id, demand, gram } = problem;
    if gram.det.value.is_zero() || demand.extent == Extent::rank(0) {
        return None;
    }
    let scalar = scalar(engine, cx, id);
    Some(reduce_from(
        engine,
        cx,
        D + 1,
        problem.children(),
        (demand, demand.one_rank_lower()),
        |engine, sources| {
            let poles = highest_pole(sources).max(pole_order(&scalar).min(1));
            let table =
                table_with_uv(&mut engine.tables, &gram.products, demand.extent, demand.extent, poles);
            let (inverse, mut step) =
                (pv::Inverse::new(gram), engine.tables.step(TableLayout::of(D), table, sources));
            pv::reduce(&gram.products, &inverse, &scalar, &mut step);
            if cx.is_checked {
                fast!(T, pv::audit(&gram.products, &inverse, &mut step));
            }
            // A box also inherits the errors of its triangles, which the prediction does not know.
            let loss = if D == 2 {
                predicted_loss + predicted_loss * relative_error(&scalar) / 30.0
            } else {
                f64::INFINITY
            };
            Solution::trusted(&engine.tables, cx, D + 1, table, demand, Method::Pv, loss)
        },
    ))
}

/// Follows the plan, and goes on to higher orders while they converge and cost less than `budget`.
fn expand<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
    mut plan: Truncation,
    budget: f64,
) -> Solution {
    let &Problem { cx, id, demand, gram } = problem;
    let cx = &Context { has_last_resort: false, ..*cx };
    let (layout, kind) = (TableLayout::of(D), plan.kind);
    let own_cost =
        |plan: &Truncation| cost::own_cost::<D>(demand.extent.full(), kind.ranks_per_order(), plan.order);
    while plan.order > 0 && own_cost(&plan) > cx.work_left::<T>() {
        plan.order -= 1;
    }
    loop {
        let (rank, below) = (plan.table_rank(demand), plan.demand_below(demand));
        let mut convergence = Convergence { truncation: 0.0, ratio: 0.0 };
        let solution =
            reduce_from(engine, cx, D + 1, problem.children(), (demand, below), |engine, sources| {
                let table = table_with_uv(
                    &mut engine.tables,
                    &gram.products,
                    demand.extent,
                    Extent::rank(rank),
                    highest_pole(sources),
                );
                engine.tables.reserve_scratch(expansion::scratch_len(layout.len(demand.extent)));
                let weight = &|rank| demand.weight(rank);
                let goal = Iteration {
                    max_order: plan.order,
                    parameter: plan.parameter,
                    tolerance: demand.tolerance,
                    weight,
                };
                convergence = expansion::iterate(
                    kind,
                    (gram, cayley),
                    goal,
                    &mut engine.tables.step(layout, table, sources),
                );
                engine.account(cx, own_cost(&plan));
                let table = engine.tables.truncate(table, layout.len(demand.extent));
                Solution::measured(&engine.tables, D + 1, table, demand, Method::of(kind))
            });
        if solution.error <= demand.tolerance || convergence.truncation <= 0.1 * solution.error {
            return Solution { is_final: false, ..solution };
        }
        match plan
            .extended::<D>(convergence, demand)
            .filter(|longer| own_cost(longer) < cx.work_left::<T>())
            .filter(|longer| expansion_cost::<T, D>(triangles(engine, cx, id), demand, longer) < budget)
        {
            Some(longer) => plan = longer,
            // Corrections that have stopped shrinking below this may be roundings.
            None => {
                return Solution {
                    is_final: cx.forced.is_some() && solution.error > T::EPS.sqrt().sqrt(),
                    ..solution
                };
            }
        }
    }
}

/// `None` where it does not apply.
fn seminumerical<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
) -> Option<Solution> {
    // What adaptive quadrature of these integrands reaches in double precision.
    const FINEST: f64 = 1e-14;
    let &Problem { cx, id, demand, gram } = problem;
    let (layout, pairs) = (TableLayout::of(D), seminumerical::pairs(D, demand.extent.top()));
    if cayley.det.value.is_zero() || 2 * pairs > layout.capacity() {
        return None;
    }
    let cx = &Context { has_last_resort: false, ..*cx };
    let mut quadrature = Quadrature::new(engine.view(cx, id), pairs);
    // Of the high ranks only the coefficients with many pairs are used, which are the accurate ones.
    let below = Demand {
        extent: Extent::rank(2 * pairs - 2),
        tolerance: 0.25 * demand.tolerance,
        core: demand.core,
        slack: 100.0,
    };
    let extent = Extent::rank(demand.extent.top());
    let run = |engine: &mut Engine<T>, (value, error): (Cx<f64>, f64)| {
        reduce_from(engine, cx, D + 1, problem.children(), (demand, below), |engine, sources| {
            let table = table_with_uv(
                &mut engine.tables,
                &gram.products,
                extent,
                Extent::rank(2 * pairs),
                highest_pole(sources),
            );
            let top = Ball { value: Cx::from_c64(value.to_c64()), error: error / T::EPS };
            seminumerical::reduce(
                gram,
                cayley,
                Entry::from_ball(top, 0),
                &mut engine.tables.step(layout, table, sources),
            );
            engine.account(cx, cost::reduction(D + 1, Extent::rank(2 * pairs), 1));
            let table = engine.tables.truncate(table, layout.len(extent));
            Solution::measured(&engine.tables, D + 1, table, demand, Method::Seminumerical)
        })
    };
    // It may take a part of what is left, so that other sub-integrals get theirs.
    let mut integrate = |tolerance: f64| {
        let top = quadrature.integrate(tolerance, 0.5 * cx.work_left::<f64>() / cost::integrand(pairs));
        cx.spend::<f64>(std::mem::take(&mut quadrature.bubbles) as f64 * cost::integrand(pairs));
        top
    };
    let mut top = integrate(f64::INFINITY);
    // The roundings alone say whether a finer quadrature can help.
    let rounding = run(engine, (top.0, 0.0)).error;
    let mut solution = run(engine, top);
    let goal = demand.tolerance.max(3.0 * rounding);
    if solution.error > goal && rounding < 1e-2 && !cx.is_spent() {
        top = integrate((0.25 * top.1 * goal / solution.error).max(FINEST * top.0.size()));
        solution = run(engine, top);
    }
    Some(Solution { is_final: cx.forced.is_some() && solution.error > 10.0 * rounding, ..solution })
}
