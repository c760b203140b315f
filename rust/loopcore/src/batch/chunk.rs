//! Consecutive points of a batch or a plan: first in vector lanes, then what is left in the adaptive engine.

use std::ops::Range;

use num_complex::Complex64;

use super::threads::{Watch, rough_cost};
use super::workspace::Worker;
use crate::api::{Error, Failure, Layout, Quantity, Summary};
use crate::evaluate::{Method, Precision, Settings};
use crate::kinematics::rounding::{EXACTING_TOLERANCE, ROUNDING_SHARE, threshold_effect};
use crate::kinematics::{Agreement, Graph, MAX_POINTS, Momentum, NodeId, Span, largest_component};
use crate::output::Target;
use crate::schedule::{Evaluator, Event, Goal, Loops, Numbers, Schedule};

/// The points of a chunk, each with the same integrals.
pub(super) trait Points {
    fn graph(&self) -> &Graph;
    /// Those of the ordinary integrals.
    fn schedules(&self) -> &[Schedule];
    /// The indices of the integrals that no schedule has.
    fn unscheduled(&self) -> &[usize];
    /// The place of an integral in the order in which the adaptive engine best takes them.
    fn turn(&self, integral: usize) -> usize;
    /// The powers of an integral's propagators; none if all are 1.
    fn powers(&self, integral: usize) -> &[usize];

    /// The imaginary parts of the invariant of a bubble, point by point, if it is complex.
    fn imaginary_parts(&self) -> &[f64] {
        &[]
    }

    /// The points as small loops, if they are that.
    fn loops(&self) -> Option<Loops<'_>> {
        None
    }

    /// Points that agree in this are best evaluated together: they take the same formulas, and have the same poles.
    fn pattern(&self, _: usize) -> u32 {
        0
    }

    /// Prepares point `k` of the chunk for the questions below, and returns its `μ²`.
    fn load(&mut self, k: usize) -> f64;
    fn numbers(&self) -> Numbers<'_>;
    /// The worst of any integral.
    fn agreement(&self) -> Agreement;
    /// Fills in the offsets of an integral, if it is a tensor.
    fn integral(&self, integral: usize, offsets: &mut [Momentum]) -> (NodeId, Agreement);
}

/// An integral that the adaptive engine has to see.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Leftover {
    row: usize,
    turn: usize,
    /// Whether it has a good result from the lanes, and only needs a second opinion.
    is_solved: bool,
    integral: usize,
}

impl Leftover {
    fn new(source: &dyn Points, row: usize, integral: usize, is_solved: bool) -> Self {
        Self { row, turn: source.turn(integral), is_solved, integral }
    }
}

/// What the lanes are asked for, if the settings leave the choice of method and precision to them.
#[inline(always)]
pub(super) fn goal(settings: &Settings) -> Option<Goal> {
    let is_free = matches!(settings.method, Method::Auto | Method::Both)
        && matches!(settings.precision, Precision::Auto | Precision::Double);
    is_free.then(|| Goal::new(settings.tolerance, settings.precision == Precision::Auto))
}

/// The same, if no second opinion is wanted either.
#[inline(always)]
pub(super) fn sole_goal(settings: &Settings) -> Option<Goal> {
    goal(settings).filter(|_| settings.method == Method::Auto)
}

pub(super) struct Chunk<'a> {
    pub points: Range<usize>,
    pub layouts: &'a [Layout],
    pub settings: &'a Settings<'a>,
}

impl Chunk<'_> {
    #[inline(always)]
    pub fn evaluate(
        &self,
        source: &mut impl Points,
        engine: &mut Worker,
        watch: &mut Watch,
        out: &mut [Target],
    ) -> Result<Summary, Error> {
        let mut leftovers = std::mem::take(&mut engine.leftovers);
        leftovers.clear();
        match (goal(self.settings), source.loops()) {
            (Some(goal), Some(loops)) => {
                let remarks = &mut engine.remarks;
                engine.evaluator.get_or_insert_with(Evaluator::new).lockstep(
                    &loops,
                    goal,
                    &mut out[0],
                    remarks,
                );
                remarks.suspects.iter().for_each(|job| _ = source.load(job.event()));
                remarks.left().for_each(|row| self.leave_all(source, row, false, &mut leftovers));
                if self.settings.method == Method::Both {
                    (0..self.points.len()).for_each(|row| self.leave_all(source, row, true, &mut leftovers));
                }
                watch.after(0, true)?;
            }
            (Some(goal), None) if !source.schedules().is_empty() => {
                let (order, at_once) = (&mut engine.order, Schedule::events_at_once(source.schedules()));
                order.clear();
                order.extend((0..self.points.len()).map(|row| (source.pattern(row), row as u32)));
                order.sort_unstable();
                let evaluator = engine.evaluator.get_or_insert_with(Evaluator::new);
                for events in order.chunks(at_once.unwrap_or(1)) {
                    let rows = events.iter().map(|&(_, row)| row as usize);
                    self.load(source, rows, goal, evaluator, &mut leftovers);
                    for schedule in source.schedules() {
                        evaluator.evaluate(schedule, goal, out, &mut |row, integral| {
                            leftovers.push(Leftover::new(source, row, integral, false));
                        });
                        watch.after(0, true)?;
                    }
                }
            }
            _ => (0..self.points.len()).for_each(|row| self.leave_all(source, row, false, &mut leftovers)),
        }
        for (row, _) in source.imaginary_parts().iter().enumerate().filter(|&(_, &im)| im != 0.0) {
            self.leave_all(source, row, false, &mut leftovers);
        }
        leftovers.sort_unstable();
        leftovers.dedup_by_key(|leftover| (leftover.row, leftover.integral));
        let summary = self.finish(source, &leftovers, engine, watch, out);
        engine.leftovers = leftovers;
        summary
    }

    /// Leaves all integrals of a point to the adaptive engine.
    fn leave_all(&self, source: &dyn Points, row: usize, is_solved: bool, leftovers: &mut Vec<Leftover>) {
        crate::memory::reserve(leftovers, leftovers.len() + self.layouts.len());
        leftovers.extend((0..self.layouts.len()).map(|k| Leftover::new(source, row, k, is_solved)));
    }

    /// Fills the evaluator with some points, and lists what it will not settle of them.
    #[inline(always)]
    fn load(
        &self,
        source: &mut impl Points,
        rows: impl ExactSizeIterator<Item = usize>,
        goal: Goal,
        evaluator: &mut Evaluator,
        leftovers: &mut Vec<Leftover>,
    ) {
        let count = rows.len();
        for (k, row) in rows.enumerate() {
            let mu2 = source.load(row);
            if k == 0 {
                evaluator.clear(count, &source.numbers(), !self.settings.small_masses2.is_empty());
            }
            let is_ordinary = self.push(source, (row, mu2), goal, evaluator);
            if !is_ordinary || self.settings.method == Method::Both {
                self.leave_all(source, row, is_ordinary, leftovers);
            }
            for &integral in source.unscheduled() {
                leftovers.push(Leftover::new(source, row, integral, false));
            }
        }
    }

    /// Hands the loaded point to the evaluator, if it is an ordinary one.
    #[inline(always)]
    fn push(
        &self,
        source: &impl Points,
        (row, mu2): (usize, f64),
        goal: Goal,
        evaluator: &mut Evaluator,
    ) -> bool {
        let Settings { tolerance, small_masses2, .. } = *self.settings;
        let (numbers, agreement) = (source.numbers(), source.agreement());
        let span = Span::of(numbers.invariants, numbers.masses2);
        if !(span.is_native()
            && (mu2 + largest_component(numbers.momenta)).is_finite()
            && agreement.error(0) == 0.0)
        {
            return false;
        }
        let has_momenta = self.layouts[0].quantity() == Quantity::Tensor;
        let mismatch = if has_momenta { agreement.error_per_index() } else { 0.0 };
        let mut event = Event { row, mu2, mismatch, rounding: 0.0, needs_low_words: false };
        if numbers.low_words.iter().any(|&word| word != 0.0) {
            let rounding = threshold_effect(
                source.graph(),
                numbers.invariants,
                numbers.low_words,
                numbers.masses2,
                small_masses2,
            );
            event.needs_low_words = tolerance < EXACTING_TOLERANCE || rounding > ROUNDING_SHARE * tolerance;
            event.rounding = if event.needs_low_words { 0.0 } else { rounding };
            if event.needs_low_words && !goal.may_widen {
                return false;
            }
        }
        evaluator.push(&numbers, small_masses2, span.unit(), event);
        true
    }

    #[inline(never)]
    fn finish(
        &self,
        source: &mut dyn Points,
        leftovers: &[Leftover],
        engine: &mut Worker,
        watch: &mut Watch,
        out: &mut [Target],
    ) -> Result<Summary, Error> {
        let (tolerance, mut summary) = (self.settings.tolerance, Summary::default());
        let mut offsets = [[0.0; 4]; MAX_POINTS - 1];
        for of_point in leftovers.chunk_by(|a, b| a.row == b.row) {
            let (row, mut failure) = (of_point[0].row, None::<Failure>);
            let mu2 = source.load(row);
            let Numbers { invariants, low_words, masses2, .. } = source.numbers();
            engine.solver.load_derived(source.graph(), (invariants, low_words), masses2, self.settings);
            if let Some(&im) = source.imaginary_parts().get(row).filter(|&&im| im != 0.0) {
                engine.solver.make_complex(Complex64::new(invariants[0], im), masses2);
            }
            for &Leftover { integral, is_solved, .. } in of_point {
                let layout = &self.layouts[integral];
                let offsets = &mut offsets[..layout.propagators() - 1];
                let (node, agreement) = source.integral(integral, offsets);
                let out = out[integral].row(layout, row, is_solved);
                let outcome = engine.evaluate(
                    (source.graph(), node),
                    layout,
                    mu2,
                    (offsets, agreement),
                    source.powers(integral),
                    is_solved,
                    watch,
                    out,
                );
                if outcome.error > tolerance && failure.is_none_or(|first| integral < first.integral) {
                    failure =
                        Some(Failure { point: self.points.start + row, integral, error: outcome.error });
                }
                watch.after(rough_cost(layout), outcome.was_slow(tolerance))?;
            }
            summary.failures += usize::from(failure.is_some());
            summary.first_failure = summary.first_failure.or(failure);
        }
        Ok(summary)
    }
}
