//! The bound on the time and memory of one point.
//!
//! Work is counted, not timed, so results are reproducible. Once the budget is spent, nothing is
//! rescued, widened or tried again: what has been started runs to its end by the plainest method.

use std::cell::Cell;

use crate::number::Real;

/// The work for one point, in nanoseconds of a current processor. It is half of the 2 s that the manual promises.
const WORK: f64 = 1e9;
/// The bytes of all tables of one point. The steps that are under way may add to that, up to the promised 256 MB.
const BYTES: usize = 96 << 20;
/// The work between two looks for an interrupt.
const STRETCH: f64 = 1e7;

/// The time of a step over that in double precision: rough timings of a box, rounded up.
#[inline(always)]
pub(super) const fn slowness<T: Real>() -> f64 {
    match T::BITS {
        0..=64 => 1.0,
        65..=128 => 4.0,
        129..=256 => 60.0,
        _ => 700.0,
    }
}

#[derive(Debug, Default)]
pub(super) struct Budget {
    limit: Cell<f64>,
    spent: Cell<f64>,
    next_look: Cell<f64>,
    bytes: Cell<usize>,
    most_bytes: Cell<usize>,
    /// Counts the times that all tables were forgotten.
    round: Cell<u64>,
}

impl Budget {
    /// Starts a point. `share` is below one if it is computed in several ways.
    #[inline(always)]
    pub fn renew(&self, share: f64) {
        self.limit.set(share * WORK);
        self.most_bytes.set((share * BYTES as f64) as usize);
        self.spent.set(0.0);
        self.next_look.set(STRETCH);
        self.forget_tables();
    }

    /// Each integral brings the work for an ordinary rescue, so that a plan of any size has enough.
    #[inline(always)]
    pub fn grant(&self, work: f64) {
        self.limit.set(self.limit.get().max(self.spent.get()) + work);
    }

    /// Counts work. `must_stop` is asked now and then, and ends the budget.
    #[inline(always)]
    pub fn spend(&self, work: f64, must_stop: &dyn Fn() -> bool) {
        self.spent.set(self.spent.get() + work);
        if self.spent.get() > self.next_look.get() {
            self.next_look.set(self.spent.get() + STRETCH);
            if must_stop() {
                self.limit.set(0.0);
            }
        }
    }

    /// The work that may still be done.
    #[inline(always)]
    pub fn left(&self) -> f64 {
        if self.bytes.get() > self.most_bytes.get() {
            0.0
        } else {
            (self.limit.get() - self.spent.get()).max(0.0)
        }
    }

    /// Notes that an engine's tables take `bytes`, which counts as far as it exceeds their `peak`.
    #[inline(always)]
    pub fn occupy(&self, bytes: usize, peak: &mut Peak) {
        let known = if peak.round == self.round.get() { peak.bytes } else { 0 };
        if bytes > known {
            self.bytes.set(self.bytes.get() + bytes - known);
            *peak = Peak { round: self.round.get(), bytes };
        }
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// Whether the next integral of a plan should start without the tables of the others.
    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        self.bytes.get() > self.most_bytes.get() / 2
    }

    /// Whether what is left should be saved for the cheapest way to the tolerance.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.left() < 2.0 * self.spent.get() || self.is_crowded()
    }

    #[inline(always)]
    pub fn forget_tables(&self) {
        self.bytes.set(0);
        self.round.set(self.round.get() + 1);
    }
}

/// The most memory that one engine has used for the current point.
#[derive(Default)]
pub(super) struct Peak {
    round: u64,
    bytes: usize,
}
