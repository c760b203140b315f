//! Takes a request through the precisions until the written result meets its tolerance.

use super::context::Context;
use super::engine::Engine;
use super::output::{Request, write, write_scalar};
use super::solution::Solution;
use super::solve::solve;
use super::solver::NO_DIGITS;
use super::special::deliver_special;
use super::{Method, Precision, Report};
use crate::error::Entry;
use crate::kinematics::{
    Agreement, Graph, MAX_POINTS, Offsets, Relation, has_landau_point, lift, mismatch, pairs, reconcile,
    relation,
};
use crate::memory;
use crate::number::{Cx, Real, fast};
use crate::output::{MARGIN, Output};
use crate::reduction::uv;
use crate::rescue::{Demand, HEADROOM, cost};
use crate::table::{Extent, Table, TableLayout};

/// The momenta in the event's units.
pub(super) fn offsets<T: Real>(cx: &Context, momenta: &[[f64; 4]]) -> Offsets<T> {
    let mut offsets = [[T::ZERO; 4]; MAX_POINTS];
    for (offset, momentum) in offsets[1..].iter_mut().zip(momenta) {
        *offset = momentum.map(|x| T::from_f64(x).times(cx.input.per_unit()));
    }
    offsets
}

/// Writes an integral by the ordinary methods or by recurrence, whichever suits it, or else both.
pub(super) fn deliver<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) -> Report {
    let special = |engine: &mut Engine<T>, out: &mut Output| deliver_special(engine, cx, request, out);
    let ordinary = |engine: &mut Engine<T>, out: &mut Output| deliver_ordinary(engine, cx, request, out);
    let n = cx.graph.node(request.id).n;
    if !request.powers.is_empty() {
        return special(engine, out);
    }
    if n <= 2 || cx.forced.is_some() {
        return ordinary(engine, out);
    }
    engine.enter(cx, request.id);
    let lp = engine.view(cx, request.id);
    let (is_power_divergent, has_small_scales) = (lp.is_power_divergent(), lp.scales().1 > 0.0);
    // The expansions in small momenta end at once on massive triangles and boxes at rest.
    let is_at_rest = n <= 4 && pairs(n).all(|(i, j)| lp.edge(i, j).p.is_zero() && !lp.mass(i).is_zero());
    let worst = |out: &Output| out.error.iter().fold(0.0, |worst, &error| error.max(worst));
    // An ordinary tensor may be computed for invariants that have been moved.
    if request.momenta.is_some() && n > 4 && !has_small_scales && has_landau_point(lp) {
        return special(engine, out);
    }
    let relation =
        if is_power_divergent || has_small_scales || is_at_rest { Relation::None } else { relation(lp) };
    if is_power_divergent || relation != Relation::None {
        let has_alternative = !is_power_divergent && (n <= 4 || relation == Relation::Rounded);
        let report = deliver_special(engine, &Context { has_alternative, ..*cx }, request, out);
        let is_settled = worst(out) <= request.tolerance || !has_alternative || cx.is_spent();
        return if is_settled { report } else { try_another_way(engine, report, out, ordinary) };
    }
    let report = ordinary(engine, out);
    // A relation may show only among some of many lines, or be hidden by small masses.
    let is_settled = worst(out) < NO_DIGITS || (n <= 4 && !has_small_scales) || cx.is_spent();
    if is_settled { report } else { try_another_way(engine, report, out, special) }
}

/// Keeps the better of the written result and of what `other` writes.
pub(super) fn try_another_way<T: Real>(
    engine: &mut Engine<T>,
    report: Report,
    out: &mut Output,
    other: impl FnOnce(&mut Engine<T>, &mut Output) -> Report,
) -> Report {
    let mut kept = std::mem::take(&mut engine.kept);
    kept.take_from(out);
    let second = memory::with_stack(memory::DEEP, || other(engine, out));
    let report = if kept.restore_if_better(out) { report } else { second };
    engine.kept = kept;
    report
}

fn deliver_ordinary<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) -> Report {
    let n = cx.graph.node(request.id).n;
    if request.rank == 0 && (n == 3 || n == 4) && cx.forced.is_none() {
        if write_scalar(engine, cx, request, out) <= MARGIN * request.tolerance {
            return Report { method: Method::ClosedForm, precision: Precision::of::<T>() };
        }
        out.clear_poles();
    }
    engine.enter(cx, request.id);
    let (report, needs_digits) = match request.momenta {
        None => attempt(engine, cx, request, None, out),
        Some(momenta) => attempt_tensor(engine, cx, request, offsets(cx, momenta), out),
    };
    if !needs_digits || !cx.may_widen || Engine::<T>::IS_WIDE || cx.is_spent() {
        return report;
    }
    try_another_way(engine, report, out, |engine, out| deliver_ordinary(engine.wider(), cx, request, out))
}

/// Beyond double precision, five points and more are computed for reconciled input.
fn attempt_tensor<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    given: Offsets<T>,
    out: &mut Output,
) -> (Report, bool) {
    let lp = engine.point.view(cx.graph, cx.graph.node(request.id));
    if lp.n() <= 4 || request.agreement.is_hopeless() {
        return attempt(engine, cx, request, Some((&given, 0.0)), out);
    }
    if T::BITS <= 64 {
        return attempt(engine, cx, request, Some((&given, request.agreement.error_per_index())), out);
    }
    let mut moved = given;
    lift(&mut moved[1..lp.n()]);
    cx.spend::<T>(cost::reconciliation(lp.n()));
    let Some(reconciled) = reconcile(lp, &mut moved) else {
        let mismatch = Agreement::PER_INDEX * mismatch(lp, &given);
        return attempt(engine, cx, request, Some((&given, mismatch)), out);
    };
    let (graph, id) = cx.route(Graph::single(lp.n()), true);
    let second = engine.for_moved_input.get_or_insert_with(|| Box::new(Engine::new()));
    let cx = Context { graph, epoch: second.epoch() + 1, ..*cx };
    second.restart(graph, cx.epoch);
    second.point.load_moved(lp, |x| x, reconciled.invariants);
    second.enter(&cx, id);
    let outcome = attempt(second, &cx, &Request { id, ..*request }, Some((&moved, 0.0)), out);
    if request.agreement.contradiction > 0.0 {
        out.error.iter_mut().for_each(|error| *error += reconciled.change);
    }
    outcome
}

/// Solves and writes an integral. The scale `μ` and the sum over momenta can cancel digits of
/// good coefficients; then it asks for better ones. Says whether that takes a wider precision.
///
/// The offsets of a tensor come with the relative error that each of them counts for.
#[inline(always)]
fn attempt<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    momenta: Option<(&Offsets<T>, f64)>,
    out: &mut Output,
) -> (Report, bool) {
    // What the best of tables reports, in roundings: a scalar integral and a step or two.
    const LEAST_ERROR: f64 = 30.0;
    let (offsets, mismatch) =
        (momenta.map(|(offsets, _)| offsets), momenta.map_or(0.0, |(_, mismatch)| mismatch));
    let goal = MARGIN * request.tolerance;
    let mut demand = Demand::new(Extent::rank(request.rank), goal);
    let mut tries_left = 3;
    loop {
        let Solution { table, error: achieved, method, precision, is_final } =
            solve(engine, cx, request.id, &demand);
        if mismatch > 0.0 {
            count_mismatch(engine, cx, request, table, mismatch);
        }
        if offsets.is_some() {
            cx.spend::<T>(cost::assembly(cx.graph.node(request.id).n, request.rank));
        }
        let error = write(engine, cx, request, offsets, table, out);
        let report = Report { method, precision };
        if error <= goal || cx.is_spent() {
            return (report, false);
        }
        if achieved > demand.tolerance && (is_final || !cx.may_widen || Engine::<T>::IS_WIDE) {
            // The ladder has been climbed already; only input that is reconciled to more digits
            // can change that.
            let lp = engine.view(cx, request.id);
            return (report, offsets.is_some() && lp.n() > 4 && !lp.is_power_divergent());
        }
        demand.tolerance = HEADROOM * achieved.min(demand.tolerance) * goal / error;
        tries_left -= 1;
        if tries_left == 0 || demand.tolerance < LEAST_ERROR * T::EPS {
            return (report, true);
        }
    }
}

/// Momenta that have not been reconciled miss the invariants, once for each index. That matters
/// where the coefficients of five and more points cancel in the tensor.
fn count_mismatch<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    table: Table,
    mismatch: f64,
) {
    let layout = TableLayout::of(cx.graph.node(request.id).n - 1);
    fast!(T, {
        let mut step = engine.tables.step(layout, table, &[]);
        for (i, (entry, index)) in step.part(0).iter_mut().zip(&layout.indices).enumerate() {
            *entry = entry.with_mismatch(mismatch, index.degree(), i);
        }
    });
}

/// A loop without any scale: its logarithmic coefficients have the poles `UV - IR`.
pub(super) fn deliver_scaleless<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) {
    let (layout, extent) = (TableLayout::of(cx.graph.node(request.id).n - 1), Extent::rank(request.rank));
    engine.enter(cx, request.id);
    let table = engine.tables.allocate(layout.len(extent), extent, 1, true);
    let mut step = engine.tables.step(layout, table, &[]);
    for (i, index) in layout.indices[..layout.len(extent)].iter().enumerate() {
        let is_logarithmic = index.n as usize + 1 == layout.momenta;
        step.uv[i] = Entry::exact(Cx::real(if is_logarithmic {
            uv::logarithmic(layout, i, step.uv)
        } else {
            T::ZERO
        }));
        step.part(0)[i] = Entry::ZERO;
        step.part(1)[i] = -step.uv[i];
    }
    let offsets = request.momenta.map(|momenta| offsets(cx, momenta));
    write(engine, cx, request, offsets.as_ref(), table.with_metric_poles(), out);
}
