//! Shares sub-integrals between the single calls of an amplitude generator.
//!
//! A generator makes the same calls in every event, and equal invariants recur bit for bit. A
//! [`Survey`] of a few events finds out which, and a [`Routine`] then takes all sub-integrals whose
//! numbers have been seen through the vector lanes together. Each call is checked against the routine.

mod routine;
mod survey;

use std::collections::HashMap;
use std::slice::from_mut;

use num_complex::Complex64;

use super::chunk::sole_goal;
use super::{Batch, near_miss};
use crate::api::{Buffers, Error, Layout, Options, Summary};
use crate::kinematics::Momentum;
use crate::memory;
use crate::output::Target;
use crate::schedule::Evaluator;
use routine::Routine;
use survey::{Sequence, Survey};

/// Making a routine costs about as much as this many events without one.
const PATIENCE: usize = 3;

/// The most [weight](Sequence::weight) of all kinds together, which comes to some tens of megabytes.
const MAX_WEIGHT: usize = 2 * Sequence::MAX_WEIGHT;

/// One integral at one point.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub layout: &'a Layout,
    pub invariants: &'a [f64],
    pub masses2: &'a [Complex64],
    /// Empty unless it is a tensor.
    pub momenta: &'a [Momentum],
}

/// Speeds up programs that ask for one integral at a time, in the same order in every event.
///
/// After a few events it knows which invariants recur. From then on it computes each sub-integral once
/// per event, in vector lanes, as a [`Plan`](crate::Plan) does. A call that is not what it expected is
/// evaluated on its own, so a cache changes no result beyond its error, whatever the calls are. Its
/// memory is bounded. Each thread needs its own.
///
/// ```
/// use loopcore::{Batch, Buffers, Cache, Complex64, Options, Rows};
///
/// let (mut cache, masses2) = (Cache::new(), [Complex64::ONE; 4]);
/// for event in 0..10 {
///     cache.next_event(0);
///     let (s, t) = (9.0, -1.0 - 0.1 * f64::from(event));
///     for other in [t, -s - t] {
///         let invariants = [0.0, 0.0, 0.0, 0.0, s, other];
///         let call = Batch::coefficients(1, 4, Rows::Same(&invariants), Rows::Same(&masses2), 2)?;
///         let mut finite = [Complex64::ZERO; 11];
///         let out = Buffers { finite: &mut finite, ..Buffers::default() };
///         assert_eq!(cache.evaluate_into(&call, &Options::new(), out)?.failures, 0);
///     }
/// }
/// assert!(cache.hits() >= 10);
/// # Ok::<(), loopcore::Error>(())
/// ```
#[derive(Default)]
pub struct Cache {
    /// That of the present event, with its name. There is none before the first event.
    present: Option<(usize, Kind)>,
    others: HashMap<usize, Kind>,
    sequence: Sequence,
    /// The calls of the present event that the routine has not foreseen.
    surprises: usize,
    evaluator: Option<Box<Evaluator>>,
    hits: u64,
}

/// What is known about the events of one kind.
#[derive(Default)]
struct Kind {
    survey: Survey,
    routine: Option<Box<Routine>>,
    /// The calls that have not been foreseen since the routine was made.
    surprises: usize,
}

impl Cache {
    /// An empty cache. It does nothing until it is told of an event.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says that the calls of another event follow. Events of one `kind` should make the same calls:
    /// give each partonic process its own number.
    pub fn next_event(&mut self, kind: usize) {
        if memory::recover(|| self.learn()).is_err() {
            *self = Self::new();
        }
        self.sequence.clear();
        self.surprises = 0;
        if self.present.as_ref().is_none_or(|(name, _)| *name != kind) {
            let next = self.others.remove(&kind).unwrap_or_default();
            self.others.extend(self.present.replace((kind, next)).filter(|(_, kind)| kind.weight() > 0));
        }
        if let Some((_, Kind { routine: Some(routine), .. })) = &mut self.present {
            routine.rewind();
        }
    }

    /// Does what [`Batch::evaluate_into`] does. It shares work between batches of one point that come
    /// with their invariants, under the automatic method.
    pub fn evaluate_into(
        &mut self,
        batch: &Batch,
        options: &Options,
        out: Buffers,
    ) -> Result<Summary, Error> {
        let goal = sole_goal(&options.settings).filter(|_| options.powers.is_empty());
        let (Some(goal), Some(call), Some((_, kind))) = (goal, batch.as_call(), &mut self.present) else {
            return batch.evaluate_into(options, out);
        };
        out.check(call.layout, 1)?;
        options.check(1, || Ok(()))?;
        Error::check_masses(None, call.masses2)?;
        let (sequence, evaluator, surprises) = (&mut self.sequence, &mut self.evaluator, &mut self.surprises);
        let mut out = Target::zeroed(out);
        let outcome = memory::recover(|| {
            if !sequence.note(&call) {
                return false;
            }
            let Some(routine) = &mut kind.routine else {
                *surprises += 1;
                return false;
            };
            let evaluator = evaluator.get_or_insert_with(Evaluator::new);
            let outcome = routine.evaluate(&call, (options, goal), evaluator, from_mut(&mut out));
            *surprises += usize::from(outcome.is_none());
            outcome == Some(true)
        });
        match outcome {
            Ok(true) => {
                self.hits += 1;
                let seek = || near_miss::find(0, call.invariants, call.masses2, options);
                Ok(Summary {
                    first_near_miss: near_miss::can_occur(call.layout).then(seek).flatten(),
                    ..Summary::default()
                })
            }
            Ok(false) => batch.evaluate_into(options, out.buffers),
            Err(cause) => {
                *self = Self::new();
                Err(cause.into())
            }
        }
    }

    /// How many calls so far have been answered from shared sub-integrals.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// Takes in an event with surprises. A new routine is made only when they have cost as much as it
    /// will, so that calls without any order are not slowed down much.
    fn learn(&mut self) {
        let Some((_, kind)) = self.present.as_mut().filter(|_| self.surprises > 0) else { return };
        kind.survey.add(&self.sequence);
        kind.surprises += self.surprises;
        if kind.survey.events() >= PATIENCE && kind.surprises >= PATIENCE * self.sequence.calls() {
            kind.routine = None;
            (kind.routine, kind.surprises) = (Some(Box::new(Routine::new(&kind.survey))), 0);
        }
        if kind.weight() + self.others.values().map(Kind::weight).sum::<usize>() > MAX_WEIGHT {
            self.others = HashMap::new();
        }
    }
}

impl Kind {
    fn weight(&self) -> usize {
        // A kind with a single call takes some kilobytes too, and the kinds are gone through in a loop.
        const LEAST: usize = MAX_WEIGHT / 1024;
        let weight =
            self.survey.first().weight().max(self.routine.as_ref().map_or(0, |routine| routine.weight));
        if weight == 0 { 0 } else { weight.max(LEAST) }
    }
}

impl std::fmt::Debug for Cache {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Cache").field("hits", &self.hits).finish_non_exhaustive()
    }
}
