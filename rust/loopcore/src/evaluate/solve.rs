//! All integrals of one event in one precision: each is computed once, on demand.

use super::context::Context;
use super::engine::Engine;
use super::few_points::{bubble, few_points};
use super::ladder::widen;
use super::many_points::{alias, many_points};
use super::methods::triangle_or_box;
use super::solution::{Best, Solution};
use super::{Method, Precision};
use crate::error::Laurent;
use crate::kinematics::{Alias, NodeId};
use crate::memory;
use crate::number::Real;
use crate::rescue::{Demand, HEADROOM, cost};
use crate::scalar::{relative_error, scalar_integral, second_scalar_integral};
use crate::table::{Extent, Table, TableLayout, relabel};

/// A table that meets the demand, or else the best that can be had.
pub(super) fn solve<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    if cx.graph.node(id).n <= 2 {
        return compute(engine, cx, id, demand);
    }
    engine.memo.recall(&engine.tables, cx, id, demand).unwrap_or_else(|| {
        let solution = memory::with_stack(Engine::<T>::STACK, || compute(engine, cx, id, demand));
        engine.memo.remember(cx, id, demand, solution);
        solution
    })
}

#[inline(never)]
fn compute<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    let node = cx.graph.node(id);
    let mut best = Best::new(demand);
    // The recurrence may ask for ranks that have no symmetric table. Its loops all have their own sub-integrals.
    let can_turn = |_: &&Alias| demand.extent.top() <= TableLayout::of(node.n).capacity();
    match (node.n, node.alias.as_ref().filter(can_turn)) {
        (..=2, _) => few_points(engine, cx, id, demand, &mut best),
        (_, Some(image)) => alias(engine, cx, id, image, demand, &mut best),
        (3, None) => triangle_or_box::<T, 2>(engine, cx, id, demand, &mut best),
        (4, None) => triangle_or_box::<T, 3>(engine, cx, id, demand, &mut best),
        (_, None) => many_points(engine, cx, id, demand, &mut best),
    }
    let is_settled = best.error() <= demand.tolerance || best.solution.is_some_and(|best| best.is_final);
    // A tensor has the invariants of six points reconciled anew for each wider precision.
    let awaits_reconciling = cx.is_tensor && node.n > 5 && T::BITS > 64;
    if !is_settled && !awaits_reconciling && cx.may_widen && !cx.is_spent() {
        best.offer_wider(memory::with_stack(memory::DEEP, || widen(engine, cx, id, demand)));
    }
    best.solution.unwrap_or_else(|| Solution::unknown(&mut engine.tables, node.n, demand, Method::Pv))
}

/// Runs `reduce` on the tables of the `children`, the first of them in symmetric form if
/// `shift_first`. If the result misses the demand because they were too coarse, asks them for
/// what its own cancellations require and runs it again.
#[inline(always)]
pub(super) fn reduce_from<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    n: usize,
    (children, shift_first): (&[NodeId], bool),
    (demand, mut below): (&Demand, Demand),
    mut reduce: impl FnMut(&mut Engine<T>, &[Table]) -> Solution,
) -> Solution {
    let mut sources = [Table::default(); 6];
    let (mut cx, mut tries_left, mut last, mut has_changed) = (*cx, 4, None, true);
    loop {
        let (mut coarsest, mut precision, mut is_final) = (0.0, Precision::of::<T>(), false);
        for (k, &child) in children.iter().enumerate() {
            let mut table = if cx.graph.node(child).n == 2 {
                bubble(engine, &cx, child, below.extent)
            } else {
                let solution = solve(engine, &cx, child, &below);
                if solution.is_final && solution.error == f64::INFINITY {
                    return last.unwrap_or_else(|| {
                        Solution::unknown(&mut engine.tables, n, demand, solution.method)
                    });
                }
                precision = precision.max(solution.precision);
                coarsest = f64::max(coarsest, solution.error);
                is_final |= cx.has_last_resort && solution.is_final && solution.error > below.tolerance;
                solution.table
            };
            if k == 0 && shift_first {
                table = symmetric(engine, &cx, child, below.extent);
            }
            has_changed |= std::mem::replace(&mut sources[k], table) != table;
        }
        let solution: Solution = match last {
            Some(unchanged) if !has_changed => unchanged,
            _ => {
                let solution = reduce(engine, &sources[..children.len()]);
                engine.account(&cx, cost::reduction(n, demand.extent, children.len()));
                *last.insert(solution)
            }
        };
        let solution = Solution { precision, is_final: is_final || solution.is_final, ..solution };
        (tries_left, has_changed) = (tries_left - 1, false);
        if solution.error <= demand.tolerance || tries_left == 0 || cx.is_spent() {
            return solution;
        }
        let needed = HEADROOM * coarsest * (demand.tolerance / solution.error);
        let tighter = needed.max(Engine::<T>::FLOOR);
        if !(tighter < coarsest.min(below.tolerance) && (needed > Engine::<T>::FLOOR || !cx.may_widen))
            || solution.is_final
        {
            return solution;
        }
        (below.tolerance, cx.has_last_resort) = (tighter, false);
    }
}

#[inline(always)]
pub(super) fn scalar<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId) -> Laurent<T> {
    let lp = engine.point.view(cx.graph, cx.graph.node(id));
    engine.memo.scalar(id, || {
        cx.spend::<T>(cost::scalar::<T>(lp.n(), cx.is_checked));
        let ordinary = (!cx.is_checked).then(|| scalar_integral(lp));
        // A formula that has no digit at 256 bits fails for another reason, which the second route may not have.
        let is_good = |scalar: &Laurent<T>| !Engine::<T>::IS_WIDE || relative_error(scalar) * T::EPS < 1.0;
        ordinary.filter(is_good).unwrap_or_else(|| second_scalar_integral(lp, 0.0))
    })
}

/// The latest table of a node with the powers of all its Feynman parameters.
#[inline(always)]
fn symmetric<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, extent: Extent) -> Table {
    let (source, known) = engine.memo.latest(id);
    if let Some(table) = known.filter(|table| table.extent() >= extent) {
        return table;
    }
    let layout = TableLayout::of(cx.graph.node(id).n);
    let table = *known.insert(engine.tables.allocate(layout.len(extent), extent, source.poles(), false));
    relabel::symmetrise(engine.tables.step(layout, table, &[source]));
    engine.account(cx, cost::relabelling(layout, extent));
    table
}
