//! The entry to the numerics: load an event, then ask for its integrals.

use num_complex::Complex64;

use super::budget::Budget;
use super::context::Context;
use super::delivery::{deliver, deliver_scaleless};
use super::engine::Engine;
use super::kept::Kept;
use super::output::Request;
use super::{Method, Precision, Report, Settings};
use crate::kinematics::rounding::{EXACTING_TOLERANCE, LandauEffects, ROUNDING_SHARE, threshold_effect};
use crate::kinematics::{Agreement, Graph, Input, Momentum, NodeId};
use crate::memory;
use crate::output::{Form, Output, OutputBlock};
use crate::rescue::cost;

/// From this estimate on, not even the first digit is safe: it may be ten times too small.
pub(super) const NO_DIGITS: f64 = 0.03;

/// The system `checked` aims at this part of the tolerance. Its results come to lie right below their aim more
/// often than those of `auto`, and in a million of them the true error reaches six times the estimate.
const CAUTION: f64 = 0.2;

/// The most memory that is kept for the next point.
const KEPT_BYTES: usize = 16 << 20;

/// One integral of the loaded event.
#[derive(Clone, Copy)]
pub(crate) struct Integral<'a> {
    pub graph: &'a Graph,
    pub node: NodeId,
    /// For a tensor at most [`crate::tensor::MAX_RANK`].
    pub rank: usize,
    pub mu2: f64,
    /// The offsets, if tensor components are wanted.
    pub momenta: Option<&'a [Momentum]>,
    /// Empty if all are 1.
    pub powers: &'a [usize],
    pub agreement: Agreement,
    /// Whether the derivatives of a bubble's coefficients are wanted.
    pub is_derivative: bool,
    /// Whether the output has the result of [`Method::Auto`] already.
    pub is_solved: bool,
}

/// One rescue system with its tables, and what it may still spend on the point.
struct RescueSystem {
    engine: Engine<f64>,
    budget: Budget,
}

impl RescueSystem {
    #[cold]
    fn drop_tables(&mut self) {
        self.engine = Engine::new();
        self.budget.forget_tables();
    }
}

/// A workspace for one thread. It allocates only while it grows.
pub(crate) struct Solver {
    input: Input,
    epoch: u64,
    tolerance: f64,
    method: Method,
    precision: Precision,
    /// The relative effect of the low words at thresholds, while they are not used.
    rounding: f64,
    landau: LandauEffects,
    auto: RescueSystem,
    checked: RescueSystem,
    /// The second result of [`Method::Both`].
    spare: Kept,
    /// Whether the tables may have grown beyond [`KEPT_BYTES`].
    has_grown: bool,
}

impl Solver {
    pub fn new() -> Self {
        let system = || RescueSystem { engine: Engine::new(), budget: Budget::default() };
        Self {
            input: Input::default(),
            epoch: 0,
            tolerance: 0.0,
            method: Method::Auto,
            precision: Precision::Auto,
            rounding: 0.0,
            landau: LandauEffects::default(),
            auto: system(),
            checked: system(),
            spare: Kept::default(),
            has_grown: false,
        }
    }

    /// Starts an event with the given values of a graph's slots.
    #[inline]
    pub fn load(&mut self, invariants: &[f64], masses2: &[Complex64], settings: &Settings) {
        self.shrink();
        self.input.load(invariants, masses2, settings.small_masses2);
        self.epoch += 1;
        (self.tolerance, self.method, self.precision, self.rounding) =
            (settings.tolerance, settings.method, settings.precision, 0.0);
        // Two systems share the time. Each gets a little more than half, since both rarely need all of theirs.
        let share = if self.method == Method::Both { 0.6 } else { 1.0 };
        self.auto.budget.renew(share);
        self.checked.budget.renew(share);
    }

    /// Starts an event whose invariants come from momenta. Their low words are used if they matter,
    /// and otherwise count in the error.
    pub fn load_derived(
        &mut self,
        graph: &Graph,
        (invariants, low_words): (&[f64], &[f64]),
        masses2: &[Complex64],
        settings: &Settings,
    ) {
        self.load(invariants, masses2, settings);
        if low_words.iter().any(|&word| word != 0.0) {
            self.input.low_words.extend_from_slice(low_words);
            self.rounding =
                threshold_effect(graph, &self.input.invariants, low_words, &self.input.masses, &[]);
            let matter =
                self.tolerance < EXACTING_TOLERANCE || self.rounding > ROUNDING_SHARE * self.tolerance;
            self.input.uses_low_words = match self.precision {
                Precision::Auto => matter,
                Precision::Double => false,
                _ => true,
            };
        }
    }

    /// Gives the invariant of the loaded bubble an imaginary part.
    pub fn make_complex(&mut self, p10: Complex64, masses2: &[Complex64]) {
        self.input.make_complex(p10, masses2);
    }

    /// Gives back the memory that a hard point has taken.
    #[inline(always)]
    pub fn shrink(&mut self) {
        if std::mem::take(&mut self.has_grown)
            && self.auto.engine.held_bytes() + self.checked.engine.held_bytes() > KEPT_BYTES
        {
            self.auto.drop_tables();
            self.checked.drop_tables();
        }
    }

    /// `must_stop` is asked about a hundred times a second. Once it says so, the result is of no use.
    #[inline]
    pub fn evaluate(&mut self, integral: &Integral, must_stop: &dyn Fn() -> bool, mut out: Output) -> Report {
        for system in [&mut self.auto, &mut self.checked] {
            if system.budget.is_crowded() {
                system.drop_tables();
            }
        }
        let mut report = self.run_systems(integral, must_stop, &mut out);
        self.has_grown |= self.auto.budget.bytes() + self.checked.budget.bytes() > KEPT_BYTES / 16;
        // At a threshold, the derivatives with a pair `00` outlive the others.
        let is_partial =
            integral.is_derivative && report.method == Method::ClosedForm && out.finite[0].is_nan();
        if out.error[0] == f64::INFINITY && !is_partial {
            out.fill_nan();
        }
        let mut rounding = 0.0;
        if !self.input.low_words.is_empty() && !self.input.uses_low_words && !integral.is_solved {
            rounding = self.rounding;
            if report.precision > Precision::Double {
                rounding += self.landau.of(integral.graph, integral.node, &self.input, self.epoch);
            }
            if rounding > ROUNDING_SHARE * self.tolerance && self.precision == Precision::Auto {
                (self.input.uses_low_words, self.epoch, rounding) = (true, self.epoch + 1, 0.0);
                out.clear_poles();
                report = self.run_systems(integral, must_stop, &mut out);
                if out.error[0] == f64::INFINITY {
                    out.fill_nan();
                }
            }
        }
        for (rank, error) in out.error.iter_mut().enumerate() {
            *error += rounding + integral.agreement.error(rank);
            // An error is relative to the computed value. Once it is most of that, the true value
            // may be smaller by any factor.
            *error = if *error <= NO_DIGITS { *error } else { f64::INFINITY };
        }
        report
    }

    fn run_systems(&mut self, integral: &Integral, must_stop: &dyn Fn() -> bool, out: &mut Output) -> Report {
        let &Integral { graph, node: id, rank, mu2, momenta, powers, agreement, is_derivative, is_solved } =
            integral;
        let request = Request { id, rank, mu2, momenta, powers, agreement, tolerance: self.tolerance };
        let n = graph.node(id).n;
        let cx = Context {
            graph,
            input: &self.input,
            budget: &self.auto.budget,
            must_stop,
            epoch: self.epoch,
            may_widen: matches!(self.precision, Precision::Auto | Precision::Wide),
            has_last_resort: true,
            is_checked: false,
            forced: (self.method.is_single() && (n == 3 || n == 4)).then_some((n, self.method)),
            is_derivative,
            is_tensor: momenta.is_some(),
            has_alternative: false,
        };
        let report = Report { method: Method::ClosedForm, precision: self.precision.max(Precision::Double) };
        let in_range = self.input.span.is_native();
        let momenta_are_finite =
            momenta.is_none_or(|momenta| momenta.as_flattened().iter().all(|x| x.is_finite()));
        if !(self.input.span.is_finite()
            && mu2.is_finite()
            && momenta_are_finite
            && (in_range || cx.may_widen))
        {
            out.fill_nan();
            return report;
        }
        if n > 2 && powers.is_empty() && self.input.is_scaleless(graph.node(id)) {
            deliver_scaleless(&mut self.auto.engine, &cx, &request, out);
            return report;
        }
        if self.input.imaginary != 0.0 && !is_solved {
            out.clear_poles();
        }
        // In double precision, momenta and invariants cannot be made to agree that well.
        let needs_reconciling = momenta.is_some()
            && n > 4
            && self.precision == Precision::Auto
            && self.tolerance <= EXACTING_TOLERANCE;
        let start = match (in_range, self.input.uses_low_words || needs_reconciling) {
            (false, _) => Precision::Wide,
            (true, true) => self.precision.max(Precision::DoubleDouble),
            (true, false) => self.precision,
        };
        let checked = Context { is_checked: true, budget: &self.checked.budget, ..cx };
        let mut run_checked = |out: &mut Output| {
            let (graph, id) = checked.route((graph, id), request.is_unique());
            run(
                &mut self.checked.engine,
                start,
                &Context { graph, ..checked },
                &Request { id, tolerance: CAUTION * request.tolerance, ..request },
                out,
            )
        };
        if self.method == Method::Checked {
            return run_checked(out);
        }
        let mut report =
            if is_solved { report } else { run(&mut self.auto.engine, start, &cx, &request, out) };
        if self.method == Method::Both {
            let mut second = self.spare.output_like(out);
            let other = run_checked(&mut second);
            report.precision = report.precision.max(other.precision);
            fold_difference(n, &request, &second, out);
        }
        report
    }
}

#[inline(always)]
fn run(
    engine: &mut Engine<f64>,
    start: Precision,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) -> Report {
    cx.budget.grant(cost::allowance(cx.graph.node(request.id).n, out.finite.len()));
    match start {
        Precision::Auto | Precision::Double => deliver(engine, cx, request, out),
        Precision::DoubleDouble => {
            memory::with_stack(memory::DEEP, || deliver(engine.wider(), cx, request, out))
        }
        Precision::Wide => {
            memory::with_stack(memory::DEEP, || deliver(engine.wider().wider(), cx, request, out))
        }
    }
}

/// Raises the error of each rank to the difference between two results, and to the error of the second: that one
/// may have found a contradiction and still have the same values.
fn fold_difference(n: usize, request: &Request, second: &Output, out: &mut Output) {
    let is_tensor = request.momenta.is_some();
    let form = Form {
        points: n,
        rank: request.rank,
        is_tensor,
        is_derivative: false,
        ir_pairs: None,
        has_uv: false,
    };
    form.blocks().for_each(|OutputBlock { rank, entries, .. }| {
        let (mut gap, mut size) = (0.0, 0.0);
        let parts = [
            (&*out.finite, &*second.finite),
            (out.uv, second.uv),
            (out.ir1, second.ir1),
            (out.ir2, second.ir2),
        ];
        for (mine, other) in parts {
            for i in entries.clone() {
                let value = mine.get(i).unwrap_or(&other[i]);
                let distance = (value - other[i]).norm();
                gap = if distance.is_nan() { f64::INFINITY } else { distance.max(gap) };
                size = value.norm().max(size);
            }
        }
        out.error[rank] = out.error[rank].max(second.error[rank]);
        if gap > 0.0 {
            out.error[rank] = out.error[rank].max(gap / size);
        }
    });
}
