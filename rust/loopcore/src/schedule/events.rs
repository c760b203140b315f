//! The numbers of the events that are evaluated together, each in its own units.

use std::ops::Deref;

use num_complex::Complex64;

use super::tasks::Slots;
use crate::kinematics::{Momentum, Rounded, Scales, Unit};
use crate::memory;
use crate::number::Cx;

/// What an event has besides its slots.
#[derive(Clone, Copy)]
pub(crate) struct Event {
    /// Its row in the caller's buffers.
    pub row: usize,
    pub mu2: f64,
    /// The relative error that each momentum of a tensor of five or more points counts for.
    pub mismatch: f64,
    /// The relative error of every result from the rounding of derived invariants.
    pub rounding: f64,
    /// Whether that rounding matters too much for double precision.
    pub needs_low_words: bool,
}

pub(super) struct Loaded {
    pub event: Event,
    pub unit: Unit,
    /// `ln μ²` in these units.
    pub ln: Rounded<f64>,
}

impl Deref for Loaded {
    type Target = Event;

    #[inline(always)]
    fn deref(&self) -> &Event {
        &self.event
    }
}

/// The numbers of one event, by slot, as the caller has them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Numbers<'a> {
    pub invariants: &'a [f64],
    /// What rounding has dropped from the invariants. Empty if they are exact.
    pub low_words: &'a [f64],
    pub masses2: &'a [Complex64],
    pub momenta: &'a [Momentum],
}

/// How many slots of each kind an event has.
#[derive(Clone, Copy, Default)]
struct Counts {
    invariants: usize,
    masses: usize,
    momenta: usize,
}

#[derive(Default)]
pub(super) struct EventStore {
    pub list: Vec<Loaded>,
    counts: Counts,
    /// With the infinitesimal ones set to zero.
    invariants: Vec<f64>,
    masses: Vec<Cx<f64>>,
    /// Each of these is empty if no event has any.
    low_words: Vec<f64>,
    small_invariants: Vec<f64>,
    small_masses: Vec<f64>,
    momenta: Vec<Momentum>,
}

impl EventStore {
    /// Forgets all events, and makes room for `capacity` with as many numbers as `like`.
    pub fn clear(&mut self, capacity: usize, like: &Numbers, has_small_masses: bool) {
        let counts = Counts {
            invariants: like.invariants.len(),
            masses: like.masses2.len(),
            momenta: like.momenta.len(),
        };
        let optional = |items: &mut Vec<f64>, is_present: bool, count: usize| {
            memory::reserve(items, capacity * count);
            items.resize(if is_present { capacity * count } else { 0 }, 0.0);
        };
        optional(&mut self.invariants, true, counts.invariants);
        optional(&mut self.low_words, !like.low_words.is_empty(), counts.invariants);
        optional(&mut self.small_invariants, has_small_masses, counts.invariants);
        optional(&mut self.small_masses, has_small_masses, counts.masses);
        memory::lengthen(&mut self.masses, capacity * counts.masses, Cx::ZERO);
        memory::lengthen(&mut self.momenta, capacity * counts.momenta, [0.0; 4]);
        self.counts = counts;
        self.list.clear();
        memory::reserve(&mut self.list, capacity);
    }

    /// Fills in the slots of the next event, which has to be pushed on the list then.
    #[inline(always)]
    pub fn fill(&mut self, numbers: &Numbers, unit: Unit, small_masses2: &[f64]) {
        let (event, counts) = (self.list.len(), self.counts);
        let reduced = |x: f64| unit.reduced(x);
        let (first, first_mass) = (event * counts.invariants, event * counts.masses);
        self.invariants[first..].iter_mut().zip(numbers.invariants).for_each(|(to, &p)| *to = reduced(p));
        for (to, mass) in self.masses[first_mass..].iter_mut().zip(numbers.masses2) {
            *to = Cx::new(reduced(mass.re), reduced(mass.im));
        }
        for (k, &word) in numbers.low_words.iter().enumerate() {
            self.low_words[first + k] = reduced(word);
        }
        self.set_momenta(event, numbers.momenta, unit);
        if !small_masses2.is_empty() {
            for (k, p) in numbers.invariants.iter().enumerate() {
                self.set_aside_invariant(first + k, small_masses2.contains(p));
            }
            for (k, mass) in numbers.masses2.iter().enumerate() {
                self.set_aside_mass(first_mass + k, mass.im == 0.0 && small_masses2.contains(&mass.re));
            }
        }
    }

    #[inline(always)]
    pub fn set_momenta(&mut self, event: usize, momenta: &[Momentum], unit: Unit) {
        for (to, momentum) in self.momenta[event * self.counts.momenta..].iter_mut().zip(momenta) {
            *to = momentum.map(|x| x * unit.inverse);
        }
    }

    fn set_aside_invariant(&mut self, place: usize, is_small: bool) {
        self.small_invariants[place] =
            if is_small { std::mem::take(&mut self.invariants[place]) } else { 0.0 };
        if let Some(word) = self.low_words.get_mut(place).filter(|_| is_small) {
            *word = 0.0;
        }
    }

    fn set_aside_mass(&mut self, place: usize, is_small: bool) {
        self.small_masses[place] = if is_small { std::mem::take(&mut self.masses[place].re) } else { 0.0 };
    }

    #[inline(always)]
    pub fn has_small_masses(&self) -> bool {
        !self.small_masses.is_empty()
    }

    #[inline(always)]
    pub fn need_low_words(&self) -> bool {
        self.list.iter().any(|event| event.needs_low_words)
    }

    #[inline(always)]
    pub fn has_low_words(&self) -> bool {
        !self.low_words.is_empty()
    }

    #[inline(always)]
    pub fn momentum(&self, event: usize, slot: usize) -> Momentum {
        self.momenta[event * self.counts.momenta + slot]
    }

    /// One loop of one event.
    #[inline(always)]
    pub fn view<'a, const N: usize>(&'a self, event: usize, slots: &'a Slots<N>) -> View<'a, N> {
        let (first, first_mass) = (event * self.counts.invariants, event * self.counts.masses);
        View { events: self, first, first_mass, slots }
    }
}

#[derive(Clone, Copy)]
pub(super) struct View<'a, const N: usize> {
    events: &'a EventStore,
    first: usize,
    first_mass: usize,
    slots: &'a Slots<N>,
}

impl<const N: usize> View<'_, N> {
    #[inline(always)]
    fn place(&self, i: usize, j: usize) -> usize {
        self.first + usize::from(self.slots.invariants[i][j])
    }

    #[inline(always)]
    pub fn low_word(&self, i: usize, j: usize) -> f64 {
        self.events.low_words[self.place(i, j)]
    }
}

impl<const N: usize> Scales<f64> for View<'_, N> {
    #[inline(always)]
    fn points(&self) -> usize {
        self.slots.points
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<f64> {
        self.events.masses[self.first_mass + usize::from(self.slots.masses[i])]
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> f64 {
        self.events.invariants[self.place(i, j)]
    }

    #[inline(always)]
    fn has_small_masses(&self) -> bool {
        self.events.has_small_masses()
    }

    #[inline(always)]
    fn small_mass2(&self, i: usize) -> f64 {
        let place = self.first_mass + usize::from(self.slots.masses[i]);
        self.events.small_masses.get(place).copied().unwrap_or(0.0)
    }

    #[inline(always)]
    fn small_invariant(&self, i: usize, j: usize) -> f64 {
        self.events.small_invariants.get(self.place(i, j)).copied().unwrap_or(0.0)
    }
}
