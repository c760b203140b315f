//! The calls that the events of one kind make, and how far the present event has come.

use std::ops::Range;

use num_complex::Complex64;

use super::Call;
use super::survey::{Partition, Survey};
use crate::api::{Layout, Options, Quantity};
use crate::kinematics::{Agreement, LoopMomenta, MAX_POINTS, Span, Unit, largest_component};
use crate::output::Target;
use crate::schedule::{Builder, Evaluator, Event, Goal, Numbers, Schedule, SlotIntegral, Wave};

/// A call that is expected.
struct ExpectedCall {
    layout: Layout,
    /// Its first places in the sequence.
    invariants: u32,
    masses2: u32,
    /// Whether it is the first to have some number that changes from event to event.
    has_news: bool,
    /// Its schedule and its root there, unless it has more slots before it than a schedule can name.
    root: Option<(u32, u32)>,
    /// What is to be solved when it comes: all that is needed until the next call with news.
    wave: Option<Box<Wave>>,
}

/// The slots of one type of number.
struct Roster<T> {
    /// For each place of the sequence: its slot, and whether it sets the slot's value.
    places: Vec<(u32, bool)>,
    /// Those of the present event, as far as it has come.
    values: Vec<T>,
    /// Those that never change, and zero for the others.
    constants: Vec<T>,
}

impl<T: Copy + PartialEq + Default> Roster<T> {
    fn new(partition: &Partition, first: &[T]) -> Self {
        let mut values = Vec::new();
        let places = partition.slots.iter().zip(first).map(|(&slot, &value)| {
            let is_first = slot as usize == values.len();
            values.extend(is_first.then_some(value));
            (slot, is_first && !partition.is_constant[slot as usize])
        });
        let places = places.collect();
        let constants = values.iter().zip(&partition.is_constant);
        let constants =
            constants.map(|(&value, &is_constant)| if is_constant { value } else { T::default() });
        Self { places, constants: constants.collect(), values }
    }

    fn slots(&self, places: Range<usize>) -> (Vec<usize>, bool) {
        let places = &self.places[places];
        (places.iter().map(|&(slot, _)| slot as usize).collect(), places.iter().any(|&(_, is_new)| is_new))
    }

    /// Takes the new ones of some numbers, and says whether the others are as expected.
    #[inline(always)]
    fn take(&mut self, first: u32, numbers: &[T], has_news: bool) -> bool {
        let places = self.places[first as usize..].iter().zip(numbers);
        if has_news {
            for (&(slot, _), &number) in places.clone().filter(|((_, is_new), _)| *is_new) {
                self.values[slot as usize] = number;
            }
        }
        places.fold(true, |is_same, (&(slot, _), &number)| is_same & (self.values[slot as usize] == number))
    }
}

pub(super) struct Routine {
    steps: Vec<ExpectedCall>,
    schedules: Vec<Schedule>,
    invariants: Roster<f64>,
    masses2: Roster<Complex64>,
    pub weight: usize,
    /// The step that comes next. It is beyond the last once the event has left the routine.
    next: usize,
    /// The largest number of the event before, whose unit the present one uses.
    scale: f64,
    /// What the tables at hand have been made with.
    small_masses2: Vec<f64>,
    /// The [`Event::mismatch`] that they allow for, and the largest that the event has had so far.
    allowed: f64,
    mismatch: f64,
}

impl Routine {
    pub fn new(survey: &Survey) -> Self {
        let sequence = survey.first();
        let invariants = Roster::new(&survey.invariants, &sequence.invariants);
        let masses2 = Roster::new(&survey.masses2, &sequence.masses2);
        let (mut builder, mut steps, mut places) = (Builder::default(), Vec::new(), (0, 0));
        let offsets = Vec::from_iter((0..MAX_POINTS - 1).map(|k| (k, 1.0)));
        for &layout in &sequence.layouts {
            let (n, first) = (layout.propagators(), places);
            places = (first.0 + layout.invariants(), first.1 + n);
            let (invariants, has_new_invariant) = invariants.slots(first.0..places.0);
            let (masses, has_new_mass) = masses2.slots(first.1..places.1);
            let offsets = (layout.quantity() == Quantity::Tensor).then(|| &offsets[..n - 1]);
            let request = SlotIntegral {
                index: 0,
                invariants: &invariants,
                masses: &masses,
                rank: layout.rank(),
                offsets,
            };
            steps.push(ExpectedCall {
                layout,
                invariants: first.0 as u32,
                masses2: first.1 as u32,
                has_news: has_new_invariant || has_new_mass,
                root: builder.add(&request),
                wave: None,
            });
        }
        let schedules = builder.finish().0;
        let mut is_solved = Vec::new();
        let schedule_of = |step: &ExpectedCall| step.root.map(|(schedule, _)| schedule);
        for run in steps.chunk_by_mut(|step, next| !next.has_news && schedule_of(step) == schedule_of(next)) {
            let Some((schedule, root)) = run[0].root else { continue };
            if root == 0 {
                is_solved.clear();
            }
            let wave = schedules[schedule as usize].wave(root..root + run.len() as u32, &mut is_solved);
            run[0].wave = Some(Box::new(wave));
        }
        let allowed = Agreement::default().error_per_index();
        Self {
            steps,
            schedules,
            invariants,
            masses2,
            weight: sequence.weight(),
            next: usize::MAX,
            scale: 1.0,
            small_masses2: Vec::new(),
            allowed,
            mismatch: allowed,
        }
    }

    /// Expects the first call again.
    pub fn rewind(&mut self) {
        // An event without calls says nothing of the next.
        if self.next == 0 {
            return;
        }
        // A running mean that one wild event cannot move far.
        self.allowed *= (self.mismatch / self.allowed).clamp(0.1, 10.0).sqrt().sqrt();
        (self.next, self.mismatch) = (0, Agreement::default().error_per_index());
        let largest = Span::of(&self.invariants.values, &self.masses2.values).most;
        self.scale = if largest.is_normal() { largest } else { self.scale };
        self.invariants.values.clone_from(&self.invariants.constants);
        self.masses2.values.clone_from(&self.masses2.constants);
    }

    /// `None` if the call is not the expected one, and otherwise whether its result has been written.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        call: &Call,
        (options, goal): (&Options, Goal),
        evaluator: &mut Evaluator,
        out: &mut [Target],
    ) -> Option<bool> {
        let (index, small_masses2) =
            (std::mem::replace(&mut self.next, usize::MAX), options.settings.small_masses2);
        if index == 0 {
            small_masses2.clone_into(&mut self.small_masses2);
        }
        let step = self.steps.get(index).filter(|step| step.layout == *call.layout)?;
        if !self.small_masses2.iter().eq(small_masses2) {
            return Some(false);
        }
        let is_expected = self.invariants.take(step.invariants, call.invariants, step.has_news)
            & self.masses2.take(step.masses2, call.masses2, step.has_news);
        let root = step.root;
        if step.wave.is_some() && !self.solve(index, evaluator) {
            return None;
        }
        self.next = index + 1;
        let Some((schedule, root)) = is_expected.then_some(root)? else { return Some(false) };

        let Some(&[mu2]) = options.scales().as_slice() else { return Some(false) };
        let mut excess = 1.0;
        if !call.momenta.is_empty() {
            let momenta = LoopMomenta::new(call.momenta, small_masses2, options.momentum_resolution());
            let agreement = momenta.compare(call.invariants.iter().copied());
            if !(agreement.error(0) == 0.0 && largest_component(call.momenta).is_finite()) {
                return Some(false);
            }
            if call.masses2.len() > 4 {
                self.mismatch = self.mismatch.max(agreement.error_per_index());
                // The errors are at most linear in the mismatch.
                excess = (agreement.error_per_index() / self.allowed).max(1.0);
            }
        }
        let goal = Goal { error: goal.error / excess, ..goal };
        let is_written = mu2.is_finite()
            && evaluator.deliver(&self.schedules[schedule as usize], root, (call.momenta, mu2), goal, out);
        if is_written && excess > 1.0 {
            out[0].buffers.error.iter_mut().for_each(|error| *error *= excess);
        }
        Some(is_written)
    }

    /// Solves the wave of a step, if the numbers so far suit the lanes.
    #[inline(never)]
    fn solve(&mut self, index: usize, evaluator: &mut Evaluator) -> bool {
        /// How far the numbers of an event may grow beyond those of the one before.
        const GROWTH: f64 = 1e6;
        let ExpectedCall { root: Some((schedule, root)), wave: Some(wave), .. } = &self.steps[index] else {
            return true;
        };
        let (invariants, masses2) = (&self.invariants.values, &self.masses2.values);
        let mut span = Span::of(invariants, masses2);
        span.add(self.scale);
        if !(span.is_native() && span.most <= GROWTH * self.scale) {
            return false;
        }
        let numbers = Numbers { invariants, low_words: &[], masses2, momenta: &[[0.0; 4]; MAX_POINTS - 1] };
        let event = Event { row: 0, mu2: 1.0, mismatch: self.allowed, rounding: 0.0, needs_low_words: false };
        evaluator.clear(1, &numbers, !self.small_masses2.is_empty());
        evaluator.push(&numbers, &self.small_masses2, Unit::near(self.scale), event);
        evaluator.advance(&self.schedules[*schedule as usize], wave, *root == 0);
        true
    }
}
