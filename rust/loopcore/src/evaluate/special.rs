//! Integrals with raised powers, dependent propagators or a power divergence, by recurrence.

use std::ops::Range;

use num_complex::Complex64;

use super::budget::Peak;
use super::context::Context;
use super::delivery::{offsets, try_another_way};
use super::engine::Engine;
use super::output::Request;
use super::solve::solve;
use super::{Method, Precision, Report};
use crate::error::{ALL_ROUNDING, BlockNorm, Entry, Sum, salts};
use crate::kinematics::{
    Agreement, Edge, Graph, Logged, Loop, MAX_POINTS, NodeId, Offsets, PerEdge, Row, Structure, mismatch,
    pairs, reconcile, set_of, structure,
};
use crate::memory;
use crate::number::{Fork, Number, Real};
use crate::output::{Form, Frame, MARGIN, Output, Scale, write_series};
use crate::reduction::ordinary::Ordinary;
use crate::reduction::recurrence::{Basis, Coefficients, Recurrence, Stop};
use crate::reduction::series::Series;
use crate::rescue::{Demand, cost};
use crate::table::{Extent, TableLayout};
use crate::tensor::component_count;

/// The memory for such integrals in one precision.
pub(super) struct Special<T: Real> {
    recurrence: Recurrence<T>,
    /// Has the loop alone, with all its sub-loops.
    engine: Engine<T>,
    /// By set of lines.
    tables: Vec<Ordinary<T>>,
    peak: Peak,
    coefficients: Coefficients<T>,
    spare: Coefficients<T>,
    scale: Scale<T>,
}

impl<T: Real> Special<T> {
    fn new() -> Self {
        let (tables, peak, coefficients, spare) = Default::default();
        Self {
            recurrence: Recurrence::new(),
            engine: Engine::new(),
            tables,
            peak,
            coefficients,
            spare,
            scale: Scale::new(),
        }
    }

    pub fn held_bytes(&self) -> usize {
        self.recurrence.held_bytes() + self.engine.held_bytes()
    }
}

/// Takes a request through the precisions until the written result meets its tolerance.
pub(super) fn deliver_special<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) -> Report {
    engine.enter(cx, request.id);
    let special = engine.special.get_or_insert_with(|| Box::new(Special::new()));
    let lp = engine.point.view(cx.graph, cx.graph.node(request.id));
    let mut report = Report { method: Method::Recurrence, precision: Precision::of::<T>() };
    let mut is_settled = match attempt(special, cx, lp, request, &mut report.precision, out) {
        Ok(Some(error)) => error <= MARGIN * request.tolerance,
        failure => {
            out.fill_nan();
            failure.is_ok()
        }
    };
    // The last rung would leave nothing of the budget to the other way.
    is_settled |= cx.has_alternative && (Engine::<T>::IS_WIDE || cx.budget.is_short());
    if is_settled || !cx.may_widen || Engine::<T>::IS_LAST || cx.is_spent() {
        return report;
    }
    try_another_way(engine, report, out, |engine, out| deliver_special(engine.wider(), cx, request, out))
}

/// Writes the result and returns its error, or `None` if no precision can give one.
fn attempt<T: Real>(
    special: &mut Special<T>,
    cx: &Context,
    lp: Loop<T>,
    request: &Request,
    precision: &mut Precision,
    out: &mut Output,
) -> Result<Option<f64>, Stop> {
    let n = lp.n();
    let mut invariants = PerEdge::from_iter(pairs(n).map(|(i, j)| lp.edge(i, j).p));
    let mut momenta = request.momenta.map(|momenta| offsets::<T>(cx, momenta));
    // As in an ordinary tensor, the coefficients of five and more points may cancel.
    let (mut per_index, mut change) = (0.0, 0.0);
    if let Some(given) = momenta.as_mut().filter(|_| n > 4 && !request.agreement.is_hopeless()) {
        per_index = request.agreement.error_per_index();
        if T::BITS > 64 {
            let mut moved = *given;
            cx.spend::<T>(cost::reconciliation(n));
            per_index = Agreement::PER_INDEX * mismatch(lp, given);
            if let Some(reconciled) = reconcile(lp, &mut moved) {
                (*given, invariants, per_index) = (moved, reconciled.invariants, 0.0);
                change = if request.agreement.contradiction > 0.0 { reconciled.change } else { 0.0 };
            }
        }
    }
    let mut run = |special: &mut Special<T>, factor: T| {
        coefficients(special, cx, (lp, &invariants, factor), request, precision)
    };
    let len = TableLayout::of(n - 1).len(Extent::rank(request.rank));
    let (hard, small) = lp.scales();
    let hard = if hard == 0.0 { cx.input.reduced::<T>(cx.input.imaginary).size() } else { hard };
    let is_known = match (hard > 0.0, small > 0.0) {
        (true, true) => in_the_limit(special, len, small / hard, run)?,
        _ => run(special, T::ONE)?,
    };
    if !is_known {
        return Ok(None);
    }
    let powers = if request.powers.is_empty() { n } else { request.powers.iter().sum() };
    let [finite, ir1, uv, ir2] = &mut special.coefficients.entries;
    for (i, index) in TableLayout::of(n - 1).indices[..len].iter().enumerate() {
        if hard == 0.0 && usize::from(index.n) + 2 > powers {
            // Infinitesimal scales leave nothing of what has their dimension.
            [finite[i], ir1[i], uv[i], ir2[i]] = [Entry::ZERO; 4];
        }
        finite[i] = finite[i].with_mismatch(per_index, index.degree(), i);
    }
    special.coefficients.settle_poles(len);
    let error = write(
        special,
        cx,
        (n, powers, if hard > 0.0 { hard } else { small }),
        request,
        momenta.as_ref(),
        out,
    );
    out.error.iter_mut().for_each(|error| *error += change);
    Ok(Some(error))
}

/// Whether a block is zero by a cancellation, as happens by a symmetry or for some powers. No
/// precision would give it a relative error. It has to vanish to 45 digits of its least plausible size.
fn vanishes<T: Real>(parts: [&[Entry<T>]; 4], plausible: f64) -> bool {
    // 256 bits have 77 digits, which leaves the recurrence 32 to lose.
    const NOTHING: f64 = 1e-45;
    let mut block = BlockNorm::default();
    parts.into_iter().flatten().for_each(|entry| block.add(entry));
    block.error::<T>() > ALL_ROUNDING
        && parts.into_iter().flatten().all(|entry| entry.absolute_error() < NOTHING * plausible)
}

/// Fills in the coefficients of a loop with these invariants, whose infinitesimal scales are taken
/// as they are, times a factor.
fn coefficients<T: Real>(
    special: &mut Special<T>,
    cx: &Context,
    (lp, invariants, factor): (Loop<T>, &[T], T),
    request: &Request,
    precision: &mut Precision,
) -> Result<bool, Stop> {
    let Special { recurrence, engine, tables, peak, coefficients, .. } = special;
    let (graph, root) = cx.route(Graph::single(lp.n()), false);
    let may_widen = cx.may_widen && !Engine::<T>::IS_LAST;
    let cx = &Context { graph, epoch: engine.epoch() + 1, may_widen, ..*cx };
    engine.restart(graph, cx.epoch);
    engine.point.load_with_small_scales(lp, invariants, factor);
    engine.enter(cx, root);
    tables.resize(tables.len().max(1 << lp.n()), Ordinary::NONE);
    tables[..1 << lp.n()].iter_mut().for_each(Ordinary::forget);

    // The ordinary tables leave the recurrence a factor to lose. Of the digits that a wider precision
    // adds, it gets two thirds.
    const AMPLIFICATION: f64 = 30.0;
    let gain = if T::BITS > 64 { (T::EPS / f64::EPS).powf(2.0 / 3.0) } else { 1.0 };
    let tolerance = (request.tolerance / AMPLIFICATION * gain).max(Engine::<T>::FLOOR);
    let (core, fork) = (request.rank, Fork::default());
    let mut basis = ByEngine { engine, cx, root, tables, peak, precision, tolerance, core, fork };
    let powers = if request.powers.is_empty() { &[1; MAX_POINTS][..lp.n()] } else { request.powers };
    recurrence.fill(&mut basis, powers, request.rank, coefficients)
}

/// With the infinitesimal scales multiplied by `η`, the result tends to a quadratic in `ln η`. Three
/// tiny values of `η` give that at `η = 1`, and a fourth shows the error. An integral that grows like
/// a power has no such limit, and the error says so.
fn in_the_limit<T: Real>(
    special: &mut Special<T>,
    len: usize,
    ratio: f64,
    mut run: impl FnMut(&mut Special<T>, T) -> Result<bool, Stop>,
) -> Result<bool, Stop> {
    // A power of two, so that the scales stay exact and legs on shell.
    const STEP: f64 = 1.0 / 65536.0;
    // The first ratio of the scales. Terms in proportion to it stay below 1e-13, even times their logarithms.
    const TINY: f64 = 1e-19;
    let first = (TINY / ratio).log(STEP).ceil().max(1.0);
    // Lagrange's weights for the three values, and those of the next term, which is the error.
    let quadratic =
        [(first + 1.0) * (first + 2.0) / 2.0, -first * (first + 2.0), first * (first + 1.0) / 2.0, 0.0];
    let cubic = [1.0, -3.0, 3.0, -1.0].map(|weight| weight * first * (first + 1.0) * (first + 2.0) / 6.0);
    for part in &mut special.spare.entries {
        part.clear();
        memory::lengthen(part, 2 * len, Entry::ZERO);
    }
    for k in 0..4 {
        if !run(special, T::from_f64(STEP.powi(first as i32 + k as i32)))? {
            return Ok(false);
        }
        for (sums, part) in special.spare.entries.iter_mut().zip(&special.coefficients.entries) {
            for (i, entry) in part[..len].iter().enumerate() {
                for (place, weight) in [(i, quadratic[k]), (len + i, cubic[k])] {
                    let mut sum = Sum::of(&sums[place]);
                    // The runs have the same samples of their errors, which must not cancel.
                    sum.add_times(
                        weight,
                        &if k % 2 == 0 {
                            *entry
                        } else {
                            Entry::exact(entry.value()).with_samples_of(&entry.turned())
                        },
                    );
                    sums[place] = sum.finish(salts::<4>(i)[k]);
                }
            }
        }
    }
    for (sums, part) in special.spare.entries.iter().zip(&mut special.coefficients.entries) {
        (0..len).for_each(|i| part[i] = sums[i].blurred(sums[len + i].value().size(), i));
    }
    Ok(true)
}

/// Writes the coefficients or the tensor of a loop with `n` lines whose powers add up to `powers`, and
/// which has no scale below `smallest`.
fn write<T: Real>(
    Special { engine, coefficients, spare, scale, .. }: &mut Special<T>,
    cx: &Context,
    (n, powers, smallest): (usize, usize, f64),
    request: &Request,
    momenta: Option<&Offsets<T>>,
    out: &mut Output,
) -> f64 {
    let len = TableLayout::of(n - 1).len(Extent::rank(request.rank));
    let is_present = |entries: &[Entry<T>]| entries.iter().any(|entry| !entry.value().is_zero());
    let mut parts = &*coefficients;
    if let Some(momenta) = momenta {
        for (k, (components, part)) in spare.entries.iter_mut().zip(&parts.entries).enumerate() {
            components.clear();
            memory::lengthen(components, component_count(request.rank), Entry::ZERO);
            if k == 0 || is_present(&part[..len]) {
                engine.assembler.assemble_into(&momenta[1..n], request.rank, part, components);
                cx.spend::<T>(cost::assembly(n, request.rank));
            }
        }
        parts = spare;
    }
    let (rank, is_tensor) = (request.rank, momenta.is_some());
    let form = Form { points: n, rank, is_tensor, is_derivative: false, ir_pairs: None, has_uv: false };
    let is_zero = |entries: Range<usize>, dimension: i32| {
        // The largest scale is about 1 at most.
        let plausible = smallest.sqrt().powi(dimension.max(0));
        T::BITS > 128 && vanishes(parts.entries.each_ref().map(|part| &part[entries.clone()]), plausible)
    };
    out.finite.fill(Complex64::ZERO);
    let frame = Frame { mu2: request.mu2, unit: cx.input.unit };
    write_series(parts, (&form, powers), (&frame, scale, &Fork::default()), is_zero, out)
}

/// Supplies the recurrence with ordinary integrals that have been rescued where they need it.
struct ByEngine<'a, T: Real> {
    engine: &'a mut Engine<T>,
    cx: &'a Context<'a>,
    root: NodeId,
    tables: &'a mut [Ordinary<T>],
    peak: &'a mut Peak,
    /// The widest that any of them has used.
    precision: &'a mut Precision,
    tolerance: f64,
    /// Of higher ranks only the coefficients with many pairs are used, which are the accurate ones.
    core: usize,
    fork: Fork,
}

impl<T: Real> ByEngine<'_, T> {
    fn view(&self) -> Loop<'_, T> {
        self.engine.view(self.cx, self.root)
    }

    fn solve(&mut self, lines: &[usize], rank: usize, set: usize) -> Result<(), Stop> {
        let graph = self.cx.graph;
        let missing = (0..graph.node(self.root).n).rev().filter(|k| !lines.contains(k));
        let id = missing.fold(self.root, |id, k| graph.node(id).children[k]);
        let demand = Demand::of_many_pairs(rank, self.core.min(rank), self.tolerance);
        let solution = solve(self.engine, self.cx, id, &demand);
        if solution.error == f64::INFINITY && solution.is_final {
            return Err(Stop);
        }
        *self.precision = solution.precision.max(*self.precision);
        self.tables[set].set(self.engine.view(self.cx, id), solution.table, rank, &self.fork);
        Ok(())
    }
}

impl<T: Real> Basis<T> for ByEngine<'_, T> {
    fn mass(&self, i: usize) -> &Logged<T> {
        self.view().mass(i)
    }

    fn edge(&self, i: usize, j: usize) -> &Edge<T> {
        self.view().edge(i, j)
    }

    fn fork(&self) -> &Fork {
        &self.fork
    }

    fn imaginary(&self) -> Option<T> {
        (self.cx.input.imaginary != 0.0).then(|| self.cx.input.reduced(self.cx.input.imaginary))
    }

    fn is_reversed(&self) -> bool {
        self.cx.is_checked
    }

    fn structure(&mut self, lines: &[usize], inverse: &mut Vec<Row<T>>) -> Result<Structure<T>, Stop> {
        Ok(structure(self.view(), lines, self.imaginary().unwrap_or(T::ZERO), inverse))
    }

    fn coefficient(&mut self, lines: &[usize], place: usize, rank: usize) -> Result<Series<T>, Stop> {
        let set = set_of(lines);
        if !self.tables[set].reaches(rank) {
            self.solve(lines, rank, set)?;
        }
        Ok(self.tables[set].coefficient(&self.engine.tables, lines.len() - 1, place))
    }

    fn account(&mut self, cost: f64, bytes: usize) -> Result<(), Stop> {
        self.cx.spend::<T>(cost);
        self.cx.budget.occupy(bytes, self.peak);
        if self.cx.is_spent() || (self.cx.has_alternative && self.cx.budget.is_short()) {
            Err(Stop)
        } else {
            Ok(())
        }
    }
}
