//! Integrals that are combinations of others: five points and more, and aliases.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::methods::{highest_pole, table_with_uv};
use super::solution::{Best, Solution};
use super::solve::reduce_from;
use crate::kinematics::{Alias, CayleyInverse, Loop, MAX_POINTS, NodeId, Products, ROUNDED_INPUT};
use crate::number::Real;
use crate::reduction::expansion::{self, ExpansionKind};
use crate::reduction::{hexagon, pentagon, uv};
use crate::rescue::{Demand, cost};
use crate::table::{Extent, Table, TableLayout, relabel};

/// The first guess at how much such a reduction amplifies the errors of its sub-integrals.
const CANCELLATION: f64 = 3.0;

pub(super) fn many_points<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
    best: &mut Best,
) {
    let lp = engine.view(cx, id);
    let is_at_rest = (1..lp.n()).all(|i| (0..i).all(|j| lp.edge(i, j).p.is_zero()));
    let solution = match lp.n() {
        5 if is_at_rest => at_rest::<T, 4>(engine, cx, id, demand),
        6 if is_at_rest && demand.extent.top() + 2 <= TableLayout::of(5).capacity() => {
            at_rest::<T, 5>(engine, cx, id, demand)
        }
        5 => pentagon(engine, cx, id, demand),
        _ => hexagon(engine, cx, id, demand),
    };
    let is_hopeless = solution.error == f64::INFINITY && engine.view(cx, id).is_power_divergent();
    best.offer(Solution { is_final: solution.is_final || is_hopeless, ..solution });
}

fn products<T: Real, const D: usize>(lp: Loop<T>) -> Products<T, D> {
    Products::new(lp, std::array::from_fn(|k| k + 1))
}

/// Without momenta `X` has no inverse, and the expansions in small momenta end at once.
#[inline(never)]
fn at_rest<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    demand: &Demand,
) -> Solution {
    let (layout, products) =
        (TableLayout::of(D), products::<T, D>(engine.point.view(cx.graph, cx.graph.node(id))));
    let has_equal_masses = products.f.iter().all(|f| f.value.is_zero());
    let kind = if has_equal_masses { ExpansionKind::SmallMomentaMasses } else { ExpansionKind::SmallMomenta };
    let rank = kind.table_rank(demand.extent.full(), 0);
    let below = Demand::new(Extent::rank(rank - 1), demand.tolerance / CANCELLATION);
    reduce_from(
        engine,
        cx,
        D + 1,
        (&cx.graph.node(id).children[..=D], true),
        (demand, below),
        |engine, sources| {
            let table = table_with_uv(
                &mut engine.tables,
                &products,
                demand.extent,
                Extent::rank(rank),
                highest_pole(sources),
            );
            engine.tables.reserve_scratch(expansion::scratch_len(layout.len(demand.extent)));
            expansion::at_rest(kind, &products, &mut engine.tables.step(layout, table, sources));
            engine.tables.release_after(table);
            Solution::measured(&engine.tables, D + 1, table, demand, Method::of(kind))
        },
    )
}

fn pentagon<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    let (layout, rank) = (TableLayout::of(4), demand.extent.full());
    let products = products::<T, 4>(engine.point.view(cx.graph, cx.graph.node(id)));
    let inverse = CayleyInverse::new(engine.view(cx, id), [1, 2, 3, 4]);
    cx.spend::<T>(cost::cayley_inverse(5));
    let below = Demand::new(pentagon::box_extent(rank), demand.tolerance / CANCELLATION);
    reduce_from(
        engine,
        cx,
        5,
        (&cx.graph.node(id).children[..5], true),
        (demand, below),
        |engine, sources| {
            // The rational terms need the pole one rank further.
            let capacity = Some(Extent::with_next_metric(rank)).filter(|&more| uv::is_present(4, more));
            let table = table_with_uv(
                &mut engine.tables,
                &products,
                demand.extent,
                capacity.unwrap_or(demand.extent),
                highest_pole(sources),
            );
            engine.tables.reserve_scratch(pentagon::scratch_len(layout.len(below.extent)));
            pentagon::reduce(&inverse, engine.tables.step(layout, table, sources));
            engine.tables.release_after(table);
            Solution::measured(&engine.tables, 5, table, demand, Method::Cayley)
        },
    )
}

fn hexagon<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    let node = cx.graph.node(id);
    let (layout, chosen) = (TableLayout::of(node.n - 1), hexagon::best_five(engine.view(cx, id)));
    let mut inverse = CayleyInverse::new(engine.view(cx, id), chosen);
    cx.spend::<T>(cost::cayley_inverse(node.n));
    let defect = hexagon::dimension_defect(&inverse, allowed_defect(cx, engine.view(cx, id)));
    if defect > 0.0 {
        inverse.entries.as_flattened_mut().iter_mut().for_each(|entry| entry.error *= 1.0 + defect / T::EPS);
    }
    let children: [NodeId; 6] =
        std::array::from_fn(|k| node.children[if k == 0 { 0 } else { chosen[k - 1] }]);
    // No work on the sub-integrals makes up for invariants that are not four-dimensional.
    let is_hopeless = defect > demand.tolerance;
    let goal = Demand { tolerance: if is_hopeless { f64::MAX } else { demand.tolerance }, ..*demand };
    let below = Demand { tolerance: demand.tolerance.max(defect) / CANCELLATION, ..demand.one_rank_lower() };
    let solution = reduce_from(engine, cx, node.n, (&children, true), (&goal, below), |engine, sources| {
        let (extent, poles) = (demand.extent, highest_pole(sources));
        // Beyond six points the ranks with an ultraviolet pole are past the limit.
        let table = match node.n {
            6 => table_with_uv(
                &mut engine.tables,
                &products::<T, 5>(engine.point.view(cx.graph, cx.graph.node(id))),
                extent,
                extent,
                poles,
            ),
            _ => engine.tables.allocate(layout.len(extent), extent, poles, false),
        };
        hexagon::reduce(&inverse, chosen, engine.tables.step(layout, table, sources));
        Solution::measured(&engine.tables, node.n, table, demand, Method::Cayley)
    });
    // A defect far above the roundings of a wide precision is the input's, and the next one would see it too.
    let stays = T::BITS > 64 && defect / T::EPS > ROUNDED_INPUT / f64::EPSILON;
    Solution { is_final: solution.is_final || is_hopeless || stays, ..solution }
}

/// How far the invariants of six points may be from four dimensions without counting as an error.
fn allowed_defect<T: Real>(cx: &Context, lp: Loop<T>) -> f64 {
    // This much is covered by the roundings that are counted anyway.
    let covered = 8.0 * T::EPS;
    if cx.is_tensor {
        return covered;
    }
    // Coefficients belong to momenta that round to the invariants. But a larger loop amplifies
    // the defects of its hexagons like any other error of theirs.
    let rounded = if cx.graph.most_points() > 6 { covered } else { ROUNDED_INPUT };
    // Setting small masses to zero moves the invariants too; the event's unit is near its energy. The factor
    // is generous: each of the 15 invariants may have several such legs.
    rounded + 100.0 * lp.largest_small_invariant()
}

/// A rotated or reflected copy of another loop.
pub(super) fn alias<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    id: NodeId,
    alias: &Alias,
    demand: &Demand,
    best: &mut Best,
) {
    let (n, extent) = (cx.graph.node(id).n, demand.extent);
    // With another propagator in front, the copy comes from the symmetric table.
    let is_shifted = alias.order[0] != 0;
    let target: [u8; MAX_POINTS - 1] =
        std::array::from_fn(|k| alias.order[k + 1].saturating_sub(u8::from(!is_shifted)));
    let (layout, from) = (TableLayout::of(n - 1), TableLayout::of(n - 1 + usize::from(is_shifted)));
    let solution = reduce_from(
        engine,
        cx,
        n,
        (&[alias.source], is_shifted),
        (demand, *demand),
        |engine, sources: &[Table]| {
            let poles = sources[0].poles();
            let table = match n {
                _ if !uv::is_present(n - 1, extent) => {
                    engine.tables.allocate(layout.len(extent), extent, poles, false)
                }
                3 => table_with_uv(
                    &mut engine.tables,
                    &products::<T, 2>(engine.point.view(cx.graph, cx.graph.node(id))),
                    extent,
                    extent,
                    poles,
                ),
                4 => table_with_uv(
                    &mut engine.tables,
                    &products::<T, 3>(engine.point.view(cx.graph, cx.graph.node(id))),
                    extent,
                    extent,
                    poles,
                ),
                5 => table_with_uv(
                    &mut engine.tables,
                    &products::<T, 4>(engine.point.view(cx.graph, cx.graph.node(id))),
                    extent,
                    extent,
                    poles,
                ),
                _ => table_with_uv(
                    &mut engine.tables,
                    &products::<T, 5>(engine.point.view(cx.graph, cx.graph.node(id))),
                    extent,
                    extent,
                    poles,
                ),
            };
            relabel::permute(engine.tables.step(layout, table, sources), from, &target, &mut engine.places);
            Solution::measured(&engine.tables, n, table, demand, engine.memo.method_of(alias.source))
        },
    );
    best.offer(solution);
}
