//! Integrals with raised powers, dependent propagators or a power divergence, by recurrence.

use num_complex::Complex64;

use super::budget::Peak;
use super::context::Context;
use super::delivery::{offsets, try_another_way};
use super::engine::Engine;
use super::output::Request;
use super::solve::solve;
use super::{Method, Precision, Report};
use crate::error::{BlockNorm, Entry, Sum};
use crate::kinematics::{
    Agreement, Graph, Loop, MAX_POINTS, NodeId, Offsets, PerEdge, mismatch, pairs, reconcile,
};
use crate::memory;
use crate::number::{Cx, Fork, Number, Real, fast};
use crate::output::{Form, MARGIN, Output, OutputBlock, Poles, Scale, Scaling, write_block};
use crate::reduction::double_pole;
use crate::reduction::recurrence::{Basis, Coefficients, Recurrence, Stop};
use crate::reduction::series::Series;
use crate::rescue::{Demand, cost};
use crate::table::{Extent, Table, TableLayout};
use crate::tensor::component_count;

/// The memory for such integrals in one precision.
pub(super) struct Special<T: Real> {
    recurrence: Recurrence<T>,
    /// Has the loop alone, with all its sub-loops.
    engine: Engine<T>,
    /// By set of lines: its table and its double poles.
    tables: Vec<(Option<Table>, Vec<Entry<T>>)>,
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
    if is_settled || !cx.may_widen || T::BITS == <T::Next>::BITS || cx.is_spent() {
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
        // The samples of the poles derive from those of finite parts, and could cancel these.
        let blur = per_index * index.degree() as f64 * finite[i].value().size();
        finite[i] =
            finite[i].blurred(blur + 0.5 * (absolute_error(&ir1[i]) + absolute_error(&ir2[i])), 3 * i);
        [ir1[i], ir2[i]] = [ir1[i], ir2[i]].map(|pole| significant(&pole, &finite[i]));
    }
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

/// The absolute error of an entry.
fn absolute_error<T: Real>(entry: &Entry<T>) -> f64 {
    let mut norm = BlockNorm::default();
    norm.add(&Entry::<T>::exact(Cx::ONE).with_samples_of(entry));
    norm.error::<T>()
}

/// The value of a pole, or zero if that is all rounding. Its error is part of that of the finite part.
fn significant<T: Real>(pole: &Entry<T>, finite: &Entry<T>) -> Entry<T> {
    if pole.value().size() < absolute_error(finite) { Entry::ZERO } else { pole.stored(false) }
}

/// Whether a block is zero by a cancellation, as happens by a symmetry or for some powers. No
/// precision would give it a relative error. It has to vanish to 45 digits of its least plausible size.
fn vanishes<T: Real>(parts: [&[Entry<T>]; 4], plausible: f64) -> bool {
    let mut block = BlockNorm::default();
    parts.into_iter().flatten().for_each(|entry| block.add(entry));
    block.error::<T>() > 0.1
        && parts.into_iter().flatten().all(|entry| absolute_error(entry) < 1e-45 * plausible)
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
    let (graph, root) = Graph::single(lp.n());
    let may_widen = cx.may_widen && T::BITS < <T::Next>::BITS;
    let cx = &Context { graph, epoch: engine.epoch() + 1, may_widen, ..*cx };
    engine.restart(graph, cx.epoch);
    engine.point.load_with_small_scales(lp, invariants, factor);
    engine.enter(cx, root);
    tables.resize(tables.len().max(1 << lp.n()), Default::default());
    tables[..1 << lp.n()].iter_mut().for_each(|(table, _)| *table = None);

    // The ordinary tables leave the recurrence a factor to lose. Of the digits that a wider precision
    // adds, it gets two thirds.
    const AMPLIFICATION: f64 = 30.0;
    let gain = if T::BITS > 64 { (T::EPS / f64::EPS).powf(2.0 / 3.0) } else { 1.0 };
    let tolerance = (request.tolerance / AMPLIFICATION * gain).max(Engine::<T>::FLOOR);
    let mut basis = Ordinary { engine, cx, root, tables, peak, precision, tolerance, core: request.rank };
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
    const STEP: f64 = 1.0 / 65536.0;
    let first = (1e-19 / ratio).log(STEP).ceil().max(1.0);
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
                    sums[place] = sum.finish(i + 29 * k);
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
    let mut parts = &coefficients.entries;
    if let Some(momenta) = momenta {
        for (k, (components, part)) in spare.entries.iter_mut().zip(parts).enumerate() {
            components.clear();
            memory::lengthen(components, component_count(request.rank), Entry::ZERO);
            if k == 0 || is_present(&part[..len]) {
                engine.assembler.assemble_into(&momenta[1..n], request.rank, part, components);
                cx.spend::<T>(cost::assembly(n, request.rank));
            }
        }
        parts = &spare.entries;
    }
    let [finite, ir1, uv, ir2] = parts;
    let (rank, is_tensor) = (request.rank, momenta.is_some());
    let form = Form { points: n, rank, is_tensor, is_derivative: false, ir_pairs: None, has_uv: false };
    out.error.fill(0.0);
    fast!(T, {
        let (ln, mut worst) = (scale.logarithm(request.mu2, &cx.input.unit), 0.0);
        for OutputBlock { rank, entries, dimension, .. } in form.blocks() {
            let dimension = dimension - 2 * (powers - n) as i32;
            // The largest scale is about 1 at most.
            let plausible = smallest.sqrt().powi(dimension.max(0));
            if T::BITS > 128 && vanishes(parts.each_ref().map(|part| &part[entries.clone()]), plausible) {
                out.finite[entries].fill(Complex64::ZERO);
                continue;
            }
            let [has_ir1, has_uv, has_ir2] = [ir1, uv, ir2].map(|part| is_present(&part[entries.clone()]));
            let poles = Poles { has_uv, has_ir1: has_ir1 || has_ir2, has_ir2, ir2 };
            let exponent = cx.input.unit.exponent * f64::from(dimension);
            let error = write_block(&[&finite[..], ir1, uv], entries, &poles, &Scaling { ln, exponent }, out);
            (out.error[rank], worst) = (error.max(out.error[rank]), error.max(worst));
        }
        worst
    })
}

/// The ordinary integrals of the sub-loops.
struct Ordinary<'a, T: Real> {
    engine: &'a mut Engine<T>,
    cx: &'a Context<'a>,
    root: NodeId,
    tables: &'a mut [(Option<Table>, Vec<Entry<T>>)],
    peak: &'a mut Peak,
    /// The widest that any of them has used.
    precision: &'a mut Precision,
    tolerance: f64,
    /// Of higher ranks only the coefficients with many pairs are used, which are the accurate ones.
    core: usize,
}

impl<T: Real> Ordinary<'_, T> {
    fn solve(&mut self, lines: &[usize], rank: usize, set: usize) -> Result<Table, Stop> {
        let graph = self.cx.graph;
        let missing = (0..graph.node(self.root).n).rev().filter(|k| !lines.contains(k));
        let id = missing.fold(self.root, |id, k| graph.node(id).children[k]);
        let demand = Demand {
            extent: Extent::rank(rank),
            tolerance: self.tolerance,
            core: self.core.min(rank),
            slack: 100.0,
        };
        let solution = solve(self.engine, self.cx, id, &demand);
        if solution.error == f64::INFINITY && solution.is_final {
            return Err(Stop);
        }
        *self.precision = solution.precision.max(*self.precision);
        let (table, double_poles) = &mut self.tables[set];
        let form = Form {
            points: lines.len(),
            rank,
            is_tensor: false,
            is_derivative: false,
            ir_pairs: solution.table.ir_pairs(),
            has_uv: false,
        };
        let lp = (self.engine.view(self.cx, id), &[][..], &Fork::default());
        if !fast!(T, double_pole::fill::<T, Entry<T>>(lp, &form, |x| x, double_poles)) {
            double_poles.clear();
        }
        *table = Some(solution.table.with_extent(demand.extent));
        Ok(solution.table)
    }
}

impl<T: Real> Basis<T> for Ordinary<'_, T> {
    fn view(&self) -> Loop<'_, T> {
        self.engine.view(self.cx, self.root)
    }

    fn imaginary(&self) -> T {
        self.cx.input.reduced(self.cx.input.imaginary)
    }

    fn coefficient(&mut self, lines: &[usize], place: usize, rank: usize) -> Result<Series<T>, Stop> {
        let set = lines.iter().map(|line| 1 << line).sum::<usize>();
        let table = match self.tables[set].0 {
            Some(table) if table.extent() >= Extent::rank(rank) => table,
            _ => self.solve(lines, rank, set)?,
        };
        let (tables, momenta) = (&self.engine.tables, lines.len() - 1);
        let [_, has_ir, has_uv] = table.parts(momenta, TableLayout::of(momenta).indices[place].n.into());
        let finite = tables.part(table, 0)[place];
        let mut terms =
            [Entry::ZERO, if has_uv { tables.uv(table)[place] } else { Entry::ZERO }, finite, Entry::ZERO];
        let mut lowest = if has_uv || has_ir { 1 } else { 2 };
        if has_ir {
            // The error of the finite part stands for that of the pole.
            terms[1] = (terms[1] + tables.part(table, 1)[place]).with_samples_of(&finite.turned());
            if let Some(&double) = self.tables[set].1.get(place) {
                (terms[0], lowest) = (double, 0);
            }
        }
        // The term in ε of a scalar box reaches only a singular pentagon, and drops out of its tensor.
        let end = if lines.len() == 4 && place == 0 { 4 } else { 3 };
        Ok(Series::new(lowest as isize - 2, &terms[lowest..end]))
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
