//! Which numbers of a generator's calls are equal in every event, and which never change.

use std::collections::HashMap;

use num_complex::Complex64;

use super::Call;
use crate::api::{Layout, Quantity};
use crate::memory;
use crate::schedule::SlotIntegral;

/// The calls of one event, with their numbers in a row.
#[derive(Clone, Default)]
pub(super) struct Sequence {
    pub layouts: Vec<Layout>,
    pub invariants: Vec<f64>,
    pub masses2: Vec<Complex64>,
    weight: usize,
}

impl Sequence {
    /// That of 8192 hexagons. It also keeps the number of masses within 16 bits.
    pub const MAX_WEIGHT: usize = 1 << 19;

    pub fn clear(&mut self) {
        self.layouts.clear();
        self.invariants.clear();
        self.masses2.clear();
        self.weight = 0;
    }

    pub fn calls(&self) -> usize {
        self.layouts.len()
    }

    /// A measure of the memory that a routine for these calls takes: the number of their sub-loops.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// Notes a call, unless it is one that no schedule takes or there have been too many.
    #[inline(always)]
    pub fn note(&mut self, call: &Call) -> bool {
        fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) {
            memory::reserve(list, list.len() + items.len());
            list.extend_from_slice(items);
        }
        let layout = call.layout;
        let weight = 1 << layout.propagators().max(5);
        let is_taken =
            SlotIntegral::covers(layout.propagators(), layout.rank(), layout.quantity() == Quantity::Tensor)
                && self.weight + weight <= Self::MAX_WEIGHT;
        if is_taken {
            self.weight += weight;
            append(&mut self.layouts, &[*layout]);
            append(&mut self.invariants, call.invariants);
            append(&mut self.masses2, call.masses2);
        }
        is_taken
    }
}

/// The places of a sequence, sorted into slots: those of one slot have been equal in all events so far.
#[derive(Default)]
pub(super) struct Partition {
    /// For each place. Slots are numbered in the order of their first places.
    pub slots: Vec<u32>,
    /// For each slot, whether its value has always been the same.
    pub is_constant: Vec<bool>,
}

impl Partition {
    /// Splits the slots whose places differ in `now`.
    fn refine<T: Copy + PartialEq + Into<Complex64>>(&mut self, first: &[T], now: &[T]) {
        memory::lengthen(&mut self.slots, now.len(), 0);
        let (mut numbers, was_constant) = (HashMap::new(), std::mem::take(&mut self.is_constant));
        for ((slot, &first), &value) in self.slots.iter_mut().zip(first).zip(now) {
            let Complex64 { re, im } = value.into();
            // Adding zero gives a zero one sign.
            *slot =
                *numbers.entry((*slot, (re + 0.0).to_bits(), (im + 0.0).to_bits())).or_insert_with(|| {
                    self.is_constant.push(value == first && was_constant.get(*slot as usize) != Some(&false));
                    self.is_constant.len() as u32 - 1
                });
        }
    }
}

/// Events that have made the same calls.
#[derive(Default)]
pub(super) struct Survey {
    events: usize,
    first: Sequence,
    pub invariants: Partition,
    pub masses2: Partition,
}

impl Survey {
    pub fn events(&self) -> usize {
        self.events
    }

    pub fn first(&self) -> &Sequence {
        &self.first
    }

    /// An event with other calls starts the survey afresh.
    pub fn add(&mut self, sequence: &Sequence) {
        if sequence.layouts != self.first.layouts {
            // The partitions wait for a second event: most of such surveys never get one.
            return *self = Self { events: 1, first: sequence.clone(), ..Self::default() };
        }
        let first = &self.first;
        for sequence in [first, sequence].into_iter().skip(usize::from(self.events > 1)) {
            self.invariants.refine(&first.invariants, &sequence.invariants);
            self.masses2.refine(&first.masses2, &sequence.masses2);
        }
        self.events += 1;
    }
}
