//! The precision ladder: double, double-double, 256 bits, and a last resort.
//!
//! Only the integral that fails goes up, with its sub-integrals; its table is rounded on the way back.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::solution::{Solution, measure};
use super::solve::solve;
use crate::error::Entry;
use crate::kinematics::{Graph, NodeId, pairs};
use crate::number::{Number, Real};
use crate::rescue::{Demand, cost};
use crate::table::{Table, TableLayout, Tables};

#[inline(never)]
pub(super) fn widen<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    if Engine::<T>::IS_WIDE {
        return last_resort(engine, cx, id, demand);
    }
    let n = cx.graph.node(id).n;
    let wider = engine.next.engine::<T>();
    if wider.epoch() != cx.epoch {
        wider.restart(cx.graph, cx.epoch);
        wider.point.load_wider(cx.graph, &engine.point);
    }
    wider.enter(cx, id);
    let solution = solve(wider, cx, id, demand);
    let table = rounded(&wider.tables, solution.table, n, demand, &mut engine.tables);
    engine.account(cx, cost::relabelling(TableLayout::of(n - 1), demand.extent));
    let is_final = solution.is_final || solution.error > demand.tolerance;
    Solution { table, error: measure(&engine.tables, n, table, demand), is_final, ..solution }
}

/// Moves the invariants by a tiny generic amount, which lifts every exact degeneracy, and spends
/// up to 1024 bits on the cancellations. A second, different shift measures the effect; where
/// that is not small, the integral is singular at this point.
fn last_resort<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    // A logarithmic divergence changes by a few percent between the two shifts.
    const SINGULAR: f64 = 1e-3;
    let node = cx.graph.node(id);
    let (n, layout) = (node.n, TableLayout::of(node.n - 1));
    // Shifted invariants of six points would not be four-dimensional.
    if cx.forced_method(n).is_some() || !cx.has_last_resort || n > 5 {
        return Solution::unknown(&mut engine.tables, n, demand, cx.forced_method(n).unwrap_or(Method::Pv));
    }
    // Its plainest run must fit the budget.
    if 2.0 * cost::with_sub_integrals::<T::Next>(n, demand.extent) > cx.work_left::<T::Next>() {
        return Solution::unknown(&mut engine.tables, n, demand, Method::Pv);
    }
    // The scalar integrals and each rank may lose as many bits as the shift has. At a
    // threshold the error is the root of the shift, so more than 160 bits are never needed.
    let bits = if n > 2 { (880 / (demand.extent.top() + 4)).min(160) } else { 160 };
    let (graph, root) = Graph::single(n);
    let [coarse, fine] = [0, 1].map(|run| {
        let size = 0.5f64.powi(bits as i32 - 8 + 8 * run);
        let lp = engine.point.view(cx.graph, node);
        let invariants = pairs(n).enumerate().map(|(k, (i, j))| {
            // In proportion to Y, so that soft and collinear singularities stay as they are.
            let (edge, lighter) = (lp.edge(i, j), lp.mass(i).value.size().min(lp.mass(j).value.size()));
            let scale = if edge.y.is_zero() { lighter } else { edge.y.size() };
            // Irrational directions, opposite in the two runs.
            let direction =
                (1.0 + ((k * k + 2) as f64 + 0.3 * run as f64).sqrt().fract()) * (1 - 2 * run) as f64;
            edge.p.to_next() + <T::Next>::from_f64(scale).times(size * direction)
        });
        let wider = engine.next.engine::<T>();
        wider.point.load_moved(lp, T::to_next, invariants);
        let cx = Context { graph, epoch: wider.epoch() + 1, may_widen: false, is_checked: false, ..*cx };
        wider.restart(graph, cx.epoch);
        wider.enter(&cx, root);
        let solution = solve(wider, &cx, root, demand);
        Solution { table: rounded(&wider.tables, solution.table, n, demand, &mut engine.tables), ..solution }
    });
    let before = measure(&engine.tables, n, fine.table, demand);
    let source = [coarse.table];
    let mut step = engine.tables.step(layout, fine.table, &source);
    for part in 0..=fine.table.poles() {
        let other = step.source(0, part);
        for (i, entry) in step.part(part).iter_mut().enumerate() {
            *entry = entry.blurred((*entry - other[i]).value().size(), i);
        }
    }
    step.merge_pole_samples();
    let error = measure(&engine.tables, n, fine.table, demand);
    if error > SINGULAR && before < SINGULAR {
        Solution::unknown(&mut engine.tables, n, demand, fine.method)
    } else {
        Solution { error, is_final: error > demand.tolerance, ..fine }
    }
}

/// A copy of a table in the precision below.
fn rounded<T: Real>(
    wide: &Tables<T::Next>,
    source: Table,
    n: usize,
    demand: &Demand,
    tables: &mut Tables<T>,
) -> Table {
    let layout = TableLayout::of(n - 1);
    let table = tables.allocate(layout.len(demand.extent), demand.extent, source.poles(), source.has_uv());
    let mut step = tables.step(layout, table, &[]);
    let copy = |from: &[Entry<T::Next>], to: &mut [Entry<T>], salt: usize| {
        to.iter_mut()
            .zip(from)
            .enumerate()
            .for_each(|(i, (to, from))| *to = Entry::from_next(from, salt + i));
    };
    (0..=table.poles()).for_each(|part| copy(wide.part(source, part), step.part(part), table.start(part)));
    step.merge_pole_samples();
    copy(wide.uv(source), step.uv, table.uv_start());
    table
}
