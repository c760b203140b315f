//! The triangles and boxes that need no reduction: scalar ones, and soft and collinear triangles.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::few_points::bubble;
use super::methods::table_with_uv;
use super::solution::{Best, Solution};
use super::solve::scalar;
use crate::error::Entry;
use crate::kinematics::{NodeId, Products};
use crate::number::{Fork, Real};
use crate::reduction::collinear::Collinear;
use crate::reduction::soft;
use crate::rescue::{Demand, cost};
use crate::scalar::pole_order;
use crate::table::{Extent, TableLayout};
use crate::two_point::bubble;

/// Offers those that apply, and says whether one meets the demand.
#[inline(always)]
pub(super) fn closed_forms<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    best: &mut Best,
) -> bool {
    // The error of the bubbles and of the steps of the recursion, in roundings.
    const COLLINEAR_ERROR: f64 = 100.0;
    let (is_scalar, lp) = (demand.extent == Extent::rank(0), engine.view(cx, id));
    if D == 3 {
        return is_scalar && best.offer(scalar_table::<T, D>(engine, cx, id, demand));
    }
    let bearable_loss = demand.tolerance / demand.weight(demand.extent.top()) / (COLLINEAR_ERROR * T::EPS);
    let (soft, collinear) = (soft::soft_line(lp), Collinear::of(lp, demand.extent, bearable_loss));
    (is_scalar && best.offer(scalar_table::<T, D>(engine, cx, id, demand)))
        || (!is_scalar && soft.is_some_and(|line| best.offer(soft_triangle(engine, cx, id, demand, line))))
        || collinear.is_some_and(|roles| best.offer(collinear_triangle(engine, cx, id, demand, roles)))
}

/// The table of rank 0.
#[inline(always)]
pub(super) fn scalar_table<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
) -> Solution {
    let scalar = scalar(engine, cx, id);
    let table = engine.tables.allocate(1, demand.extent, pole_order(&scalar).min(1), false);
    let mut step = engine.tables.step(TableLayout::of(D), table, &[]);
    for part in 0..=table.poles() {
        step.part(part)[0] = Entry::from_scalar(&scalar, part, table.start(part));
    }
    Solution::measured(&engine.tables, D + 1, table, demand, Method::ClosedForm)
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

#[inline(never)]
fn collinear_triangle<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    roles: Collinear,
) -> Solution {
    let (extent, scalar, mut work) = (demand.extent, scalar(engine, cx, id), 0.0);
    let Engine { point, tables, columns, .. } = engine;
    let lp = point.view(cx.graph, cx.graph.node(id));
    let sources = roles.bubbles(lp, extent).map(|(lines, extent)| {
        let table = tables.allocate(TableLayout::of(1).len(extent), extent, 0, true);
        bubble::fill(lines, lines, &mut tables.step(TableLayout::of(1), table, &[]), &Fork::default());
        work += cost::bubble::<T>(extent);
        table
    });
    let table = table_with_uv(tables, &Products::<T, 2>::new(lp, [1, 2]), extent, extent, 1);
    roles.fill(lp, &scalar, tables.step(TableLayout::of(2), table, &sources), columns);
    engine.account(cx, 2.0 * (work + cost::reduction(3, extent, 3)));
    Solution::measured(&engine.tables, 3, table, demand, Method::ClosedForm)
}
