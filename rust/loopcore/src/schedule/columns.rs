//! The masses and invariants of a vector of jobs, one lane each.

use std::marker::PhantomData;

use super::events::EventStore;
use super::queue::Job;
use super::records::{Record, Tier};
use super::tasks::{MAX_TABLE_POINTS, Schedule};
use crate::kinematics::Scales;
use crate::number::{Cx, Number, Register};

const EDGES: usize = MAX_TABLE_POINTS * (MAX_TABLE_POINTS - 1) / 2;

/// Each record holds one number of every lane.
pub(super) struct Columns {
    points: usize,
    has_small_masses: bool,
    has_low_words: bool,
    masses: [[Record; 2]; MAX_TABLE_POINTS],
    invariants: [Record; EDGES],
    low_words: [Record; EDGES],
    small_masses: [Record; MAX_TABLE_POINTS],
    small_invariants: [Record; EDGES],
}

#[inline(always)]
fn edge(i: usize, j: usize) -> usize {
    let (low, high) = (i.min(j), i.max(j));
    high * (high - 1) / 2 + low
}

impl Columns {
    pub const EMPTY: Self = Self {
        points: 0,
        has_small_masses: false,
        has_low_words: false,
        masses: [[Record::ZERO; 2]; _],
        invariants: [Record::ZERO; _],
        low_words: [Record::ZERO; _],
        small_masses: [Record::ZERO; _],
        small_invariants: [Record::ZERO; _],
    };

    /// Takes loops of `N` points, each in the order of its job. `is_wide` says whether low words are of use.
    #[inline(never)]
    pub fn fill<const N: usize>(
        &mut self,
        events: &EventStore,
        schedule: &Schedule,
        jobs: &[Job],
        is_wide: bool,
    ) {
        self.points = N;
        (self.has_small_masses, self.has_low_words) =
            (events.has_small_masses(), is_wide && events.has_low_words());
        for (lane, job) in jobs.iter().enumerate().take(crate::number::MAX_LANES) {
            let lp = events.view(job.event(), &schedule.task(job.task()).slots);
            let line = |i: usize| if N <= 4 { job.line(i) } else { i };
            for i in 0..N {
                Cx { re: self.masses[i][0].0[lane], im: self.masses[i][1].0[lane] } = lp.mass2(line(i));
                for j in 0..i {
                    self.invariants[edge(i, j)].0[lane] = lp.invariant(line(i), line(j));
                }
            }
            for i in 0..if self.has_low_words { N } else { 0 } {
                for j in 0..i {
                    self.low_words[edge(i, j)].0[lane] = lp.low_word(line(i), line(j));
                }
            }
            for i in 0..if self.has_small_masses { N } else { 0 } {
                self.small_masses[i].0[lane] = lp.small_mass2(line(i));
                for j in 0..i {
                    self.small_invariants[edge(i, j)].0[lane] = lp.small_invariant(line(i), line(j));
                }
            }
        }
    }

    #[inline(always)]
    pub fn view<P: Tier, L: Register>(&self) -> InLanes<'_, P, L> {
        InLanes(self, PhantomData)
    }
}

pub(super) struct InLanes<'a, P, L>(&'a Columns, PhantomData<(P, L)>);

impl<P, L> Clone for InLanes<'_, P, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P, L> Copy for InLanes<'_, P, L> {}

impl<P: Tier, L: Register> Scales<P::On<L>> for InLanes<'_, P, L> {
    #[inline(always)]
    fn points(&self) -> usize {
        self.0.points
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<P::On<L>> {
        let [re, im] = &self.0.masses[i];
        Cx::new(Number::widen(L::load(&re.0)), Number::widen(L::load(&im.0)))
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> P::On<L> {
        let low_word = if self.0.has_low_words { L::load(&self.0.low_words[edge(i, j)].0) } else { L::ZEROS };
        P::from_words([L::load(&self.0.invariants[edge(i, j)].0), low_word])
    }

    #[inline(always)]
    fn has_small_masses(&self) -> bool {
        self.0.has_small_masses
    }

    #[inline(always)]
    fn small_mass2(&self, i: usize) -> P::On<L> {
        Number::widen(L::load(&self.0.small_masses[i].0))
    }

    #[inline(always)]
    fn small_invariant(&self, i: usize, j: usize) -> P::On<L> {
        Number::widen(L::load(&self.0.small_invariants[edge(i, j)].0))
    }
}
