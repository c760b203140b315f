//! Tadpoles and bubbles, which have closed forms and no sub-integrals.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::solution::{Best, Solution};
use crate::kinematics::{Edge, Logged, Loop, NodeId};
use crate::number::{Fork, Real, fast};
use crate::rescue::{Demand, INPUT_ERROR, cost};
use crate::table::{Extent, Table, TableLayout};
use crate::two_point::bubble::{self, Bubble};
use crate::two_point::{continued, derivative, tadpole};

/// Tadpoles, bubbles and their derivatives as results in their own right.
pub(super) fn few_points<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    best: &mut Best,
) {
    let node = cx.graph.node(id);
    let (layout, extent) = (TableLayout::of(node.n - 1), demand.extent);
    let lp = engine.point.view(cx.graph, node);
    let table = if node.n == 1 {
        let table = engine.tables.allocate(layout.len(extent), extent, 0, true);
        tadpole::fill(lp.mass(0), engine.tables.step(layout, table, &[]));
        table
    } else if cx.is_derivative {
        let source = [bubble(engine, cx, id, extent)];
        let lp = engine.point.view(cx.graph, node);
        let (small, complex) = (small_bubble(lp), complex_edge(cx, lp));
        let real = small
            .as_ref()
            .map_or(Bubble::new(lp, 0, 1), |(edge, [m0, m1])| Bubble { masses: [m0, m1], edge });
        let bubble = complex.as_ref().map_or(real, |edge| Bubble { edge, ..Bubble::new(lp, 0, 1) });
        let table = engine.tables.allocate(
            layout.len(extent),
            extent,
            usize::from(derivative::is_soft(bubble)),
            true,
        );
        let moments =
            if complex.is_some() { continued::inverse_moments } else { derivative::inverse_moments };
        derivative::fill(lp, bubble, moments, engine.tables.step(layout, table, &source));
        if derivative::is_at_threshold(bubble) {
            let solution = Solution::measured(&engine.tables, 2, table, demand, Method::ClosedForm);
            best.offer(Solution { is_final: true, ..solution });
            return;
        }
        table.with_metric_poles()
    } else {
        bubble(engine, cx, id, extent)
    };
    // The recursion in n can lose a bit per rank; the derivative anything, near a threshold.
    let loss = if cx.is_derivative || cx.input.imaginary != 0.0 {
        f64::INFINITY
    } else {
        INPUT_ERROR * 2f64.powi(extent.top() as i32)
    };
    best.offer(Solution::trusted(&engine.tables, cx, node.n, table, demand, Method::ClosedForm, loss));
}

/// A bubble in this precision. If that is not enough, its parent finds out and goes wider.
#[inline(always)]
pub(super) fn bubble<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, extent: Extent) -> Table {
    match engine.memo.table_of(id) {
        Some(table) if table.extent() >= extent => table,
        _ if cx.input.imaginary != 0.0 => complex_bubble(engine, cx, id, extent),
        _ => new_bubble(engine, cx, id, extent),
    }
}

fn new_bubble<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, extent: Extent) -> Table {
    fast!(T, {
        let (layout, lp) = (TableLayout::of(1), engine.point.view(cx.graph, cx.graph.node(id)));
        let (hard, small) = (Bubble::new(lp, 0, 1), small_bubble(lp));
        let bubble = small.as_ref().map_or(hard, |(edge, [m0, m1])| Bubble { masses: [m0, m1], edge });
        let table =
            engine.tables.allocate(layout.len(extent), extent, usize::from(bubble.is_scaleless()), true);
        bubble::fill(hard, bubble, &mut engine.tables.step(layout, table, &[]), &Fork::default());
        engine.memo.remember_table(id, table);
        cx.spend::<T>(cost::bubble::<T>(extent));
        table
    })
}

#[inline(never)]
fn complex_bubble<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, extent: Extent) -> Table {
    let (layout, lp) = (TableLayout::of(1), engine.point.view(cx.graph, cx.graph.node(id)));
    let (real, im) = (Bubble::new(lp, 0, 1), cx.input.reduced(cx.input.imaginary));
    let table = engine.tables.allocate(layout.len(extent), extent, 0, true);
    let bubble = Bubble { edge: &continued::edge(real, im), ..real };
    continued::fill(bubble, im, &mut engine.tables.step(layout, table, &[]));
    engine.memo.remember_table(id, table);
    cx.spend::<T>(2.0 * cost::bubble::<T>(extent));
    table
}

/// The edge of a bubble, if its invariant is complex.
fn complex_edge<T: Real>(cx: &Context, lp: Loop<T>) -> Option<Edge<T>> {
    (cx.input.imaginary != 0.0)
        .then(|| continued::edge(Bubble::new(lp, 0, 1), cx.input.reduced(cx.input.imaginary)))
}

/// The edge and masses of a bubble that has only infinitesimal scales.
#[inline(always)]
fn small_bubble<T: Real>(lp: Loop<T>) -> Option<(Edge<T>, [Logged<T>; 2])> {
    if lp.has_small_masses() && lp.is_collinear(0, 1) { lp.small_edge(0, 1) } else { None }
}
