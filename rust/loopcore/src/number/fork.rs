//! Branches in formulas that run in several lanes.

use std::cell::Cell;

use super::Mask;

/// Lets a formula branch on a condition that lanes rarely disagree on, such as a vanishing mass.
///
/// All lanes follow the first. Those that should have gone the other way are strays: their results
/// mean nothing, and the caller evaluates them again.
#[derive(Debug, Default)]
pub(crate) struct Fork {
    strays: Cell<u32>,
}

impl Fork {
    /// The condition in the first lane.
    #[inline(always)]
    pub fn takes<M: Mask>(&self, condition: M) -> bool {
        let (bits, every) = (condition.bits(), M::splat(true).bits());
        let is_taken = bits & 1 == 1;
        if every > 1 {
            self.strays.set(self.strays.get() | if is_taken { bits ^ every } else { bits });
        }
        is_taken
    }

    /// A bit for each lane that has strayed.
    #[inline(always)]
    pub fn strays(&self) -> u32 {
        self.strays.get()
    }
}
