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

/// The epoch of a shifted loop. No event has it: the recurrence uses the same engine, and must not take that
/// loop for its own.
const SHIFTED: u64 = u64::MAX;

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

/// Moves the invariants by a tiny generic amount, which lifts every exact degeneracy, and spends up to 1024
/// bits on the cancellations. A second, different shift measures the effect. Where that does not shrink along
/// with the shift, the integral is singular at this point, however small the effect is.
fn last_resort<T: Real>(engine: &mut Engine<T>, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
    let n = cx.graph.node(id).n;
    let unknown = |engine: &mut Engine<T>, method| Solution::unknown(&mut engine.tables, n, demand, method);
    // Shifted invariants of six points would not be four-dimensional.
    if cx.forced_method(n).is_some() || !cx.has_last_resort || n > 5 {
        return unknown(engine, cx.forced_method(n).unwrap_or(Method::Pv));
    }
    // Two of its plainest runs must fit the budget.
    if 2.0 * cost::with_sub_integrals::<T::Next>(n, demand.extent, cx.is_checked) > cx.work_left::<T::Next>()
    {
        return unknown(engine, Method::Pv);
    }
    // The scalar integrals and each rank may lose as many bits as the shift has, and 144 bits are kept for the
    // result. At a threshold the error is the root of the shift, so more than 160 bits are never needed.
    let bits = if n > 2 { (880 / (demand.extent.top() + 4)).min(160) } else { 160 };
    let shift = |run: i32| 0.5f64.powi(bits as i32 + 8 * (run - 1));
    let [coarse, fine] = [0, 1].map(|run| shifted(engine, cx, (id, demand), run, shift(run)));
    let effect = count_difference(&mut engine.tables, n, demand, fine.table, coarse.table);
    let first = Effect { size: effect, roundings: [coarse.error, fine.error] };
    let is_singular = first.shows_singularity(shift(0), || {
        let finest = shifted(engine, cx, (id, demand), 2, shift(2));
        let size = count_difference(&mut engine.tables, n, demand, finest.table, fine.table);
        Effect { size, roundings: [fine.error, finest.error] }
    });
    if is_singular {
        return unknown(engine, fine.method);
    }
    Solution { error: effect, is_final: effect > demand.tolerance, ..fine }
}

/// The relative difference between two runs of the last resort, and their own errors.
struct Effect {
    size: f64,
    roundings: [f64; 2],
}

impl Effect {
    /// Whether the integral has no limit, given the larger shift. `next` compares the second run with a third.
    fn shows_singularity(&self, shift: f64, next: impl FnOnce() -> Self) -> bool {
        // A divergence that is not a small part of the integral changes it by a few percent at least.
        const SINGULAR: f64 = 1e-3;
        // No ordinary effect is this much larger than the shift, unless it is the root at a threshold.
        const SUSPICIOUS: f64 = 1e6;
        // Each shift is 256 times smaller than the one before. A root gains 16 by that, a logarithm nothing.
        const LEAST_GAIN: f64 = 4.0;
        let [coarse, fine] = self.roundings;
        if self.size > SINGULAR && fine < SINGULAR {
            return true;
        }
        self.size > (SUSPICIOUS * shift).max(LEAST_GAIN * LEAST_GAIN * coarse.max(fine)) && {
            let next = next();
            LEAST_GAIN * next.size > self.size && next.size > LEAST_GAIN * next.roundings[1]
        }
    }
}

/// One run of the last resort, with the invariants moved by the relative amount `shift`.
fn shifted<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    (id, demand): (NodeId, &Demand),
    run: i32,
    shift: f64,
) -> Solution {
    let lp = engine.point.view(cx.graph, cx.graph.node(id));
    let invariants = pairs(lp.n()).enumerate().map(|(k, (i, j))| {
        // In proportion to Y, so that soft and collinear singularities stay as they are.
        let (edge, lighter) = (lp.edge(i, j), lp.mass(i).value.size().min(lp.mass(j).value.size()));
        let scale = if edge.y.is_zero() { lighter } else { edge.y.size() };
        // Irrational directions, whose sign alternates from run to run.
        let direction =
            (1.0 + ((k * k + 2) as f64 + 0.3 * f64::from(run)).sqrt().fract()) * (-1f64).powi(run);
        edge.p.to_next() + <T::Next>::from_f64(scale).times(shift * direction)
    });
    let (wider, (graph, root)) = (engine.next.engine::<T>(), Graph::single(lp.n()));
    wider.point.load_moved(lp, T::to_next, invariants);
    let cx = Context { graph, epoch: SHIFTED, may_widen: false, ..*cx };
    wider.restart(graph, cx.epoch);
    wider.enter(&cx, root);
    let solution = solve(wider, &cx, root, demand);
    let table = rounded(&wider.tables, solution.table, lp.n(), demand, &mut engine.tables);
    Solution { table, error: measure(&engine.tables, lp.n(), table, demand), ..solution }
}

/// Adds to the error of each entry of a table its difference from an earlier one, and measures it.
fn count_difference<T: Real>(
    tables: &mut Tables<T>,
    n: usize,
    demand: &Demand,
    table: Table,
    earlier: Table,
) -> f64 {
    let source = [earlier];
    let mut step = tables.step(TableLayout::of(n - 1), table, &source);
    for part in 0..=table.poles() {
        let other = step.source(0, part);
        for (i, entry) in step.part(part).iter_mut().enumerate() {
            *entry = entry.blurred((*entry - other[i]).value().size(), i);
        }
    }
    step.merge_pole_samples();
    measure(tables, n, table, demand)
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict on an integral `1 + f(shift)`, whose runs have almost no error of their own.
    fn is_singular(f: impl Fn(f64) -> f64) -> bool {
        let shift = |run: i32| 0.5f64.powi(152 + 8 * run);
        let effect = |run| Effect { size: (f(shift(run)) - f(shift(run + 1))).abs(), roundings: [1e-70; 2] };
        effect(0).shows_singularity(shift(0), || effect(1))
    }

    #[test]
    fn the_last_resort_refuses_a_divergence_however_small_its_coefficient() {
        for coefficient in [1.0, 1e-6, 1e-12, 1e-20, 1e-35] {
            assert!(is_singular(|shift| coefficient * shift.ln()), "{coefficient}");
            assert!(is_singular(|shift| coefficient * 1e-23 / shift.sqrt()), "{coefficient}");
            assert!(!is_singular(|shift| coefficient * shift.sqrt()), "{coefficient}");
            assert!(!is_singular(|shift| coefficient * shift * shift.ln()), "{coefficient}");
        }
    }
}
