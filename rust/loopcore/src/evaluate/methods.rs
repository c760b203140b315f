//! Runs one method on a triangle or box, with the sub-integrals that it needs.

use super::Method;
use super::closed_forms::{closed_forms, scalar_table};
use super::context::Context;
use super::engine::Engine;
use super::expand::expand;
use super::integrate::seminumerical;
use super::solution::{Best, Solution};
use super::solve::{reduce_from, scalar};
use crate::kinematics::{Cayley, Gram, Loop, NodeId, Products};
use crate::number::{Real, fast};
use crate::reduction::expansion::ExpansionKind;
use crate::reduction::{pv, uv};
use crate::rescue::{self, Attempts, Demand, Forecast, Truncation};
use crate::scalar::{pole_order, relative_error};
use crate::table::{Extent, Table, TableLayout, Tables};

/// A triangle or box that is being solved.
pub(super) struct Problem<'a, T: Real, const D: usize> {
    pub cx: &'a Context<'a>,
    pub id: NodeId,
    pub demand: &'a Demand,
    pub gram: &'a Gram<T, D>,
}

impl<'a, T: Real, const D: usize> Problem<'a, T, D> {
    pub fn children(&self) -> (&'a [NodeId], bool) {
        (&self.cx.graph.node(self.id).children[..=D], true)
    }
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
    if forced.is_none() && closed_forms::<T, D>(engine, cx, id, demand, best) {
        return;
    }
    let trial = &mut Trial { engine, cx, id, demand, best };
    match forced {
        // The last resort has no use for the seminumerical method, and cannot afford to try in vain.
        None if cx.is_checked && !Engine::<T>::IS_LAST => rescue::checked::<T, D>(trial, demand),
        None => rescue::auto::<T, D>(trial, demand),
        Some(method) => {
            let (gram, cayley) = &Cayley::<T, D>::with_gram(engine.view(cx, id));
            best.offer(forced_method(engine, &Problem { cx, id, demand, gram }, cayley, method));
        }
    }
}

/// The triangles of a box; none for a triangle.
pub(super) fn triangles<'a, T: Real>(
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
        None if demand.extent == Extent::rank(0) => Some(scalar_table::<T, D>(engine, cx, id, demand)),
        None => pv(engine, problem, f64::INFINITY),
    };
    Solution {
        method,
        ..attempt.unwrap_or_else(|| Solution::unknown(&mut engine.tables, D + 1, demand, method))
    }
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
    // The error of the scalar integral at which the forecast is too low by half.
    const ASSUMED_ERROR: f64 = 30.0;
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
                pv::audit(&gram.products, &inverse, &mut step);
            }
            // A box also inherits the errors of its triangles, which the prediction does not know.
            let loss = if D == 2 {
                predicted_loss * (1.0 + relative_error(&scalar) / ASSUMED_ERROR)
            } else {
                f64::INFINITY
            };
            Solution::trusted(&engine.tables, cx, D + 1, table, demand, Method::Pv, loss)
        },
    ))
}
