//! What an integral asks of a sub-integral.

use crate::table::Extent;

/// An estimate relative to a value means little once the value is this uncertain.
pub(crate) const MEANINGFUL: f64 = 1e-2;

/// A step aims at this part of what it needs, since up to four sub-integrals add their errors.
pub(crate) const HEADROOM: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    pub extent: Extent,
    pub tolerance: f64,
    /// The tolerance holds up to this rank.
    pub core: usize,
    /// Beyond it, each rank may be less accurate by this factor: an expansion multiplies the high
    /// ranks of its sub-integrals by powers of its small parameter.
    pub slack: f64,
}

impl Demand {
    #[inline(always)]
    pub fn new(extent: Extent, tolerance: f64) -> Self {
        Self { extent, tolerance, core: extent.top(), slack: 1.0 }
    }

    /// For a method that uses, above the `core`, only the coefficients with many pairs `00`. Those lose far
    /// fewer digits than the worst of their rank.
    pub fn of_many_pairs(rank: usize, core: usize, tolerance: f64) -> Self {
        // A guess. If it is too generous, the result misses its tolerance and the method asks again.
        const SLACK: f64 = 100.0;
        Self { extent: Extent::rank(rank), tolerance, core, slack: SLACK }
    }

    /// Multiplies the error of a rank before it is compared with the tolerance.
    #[inline(always)]
    pub fn weight(&self, rank: usize) -> f64 {
        if rank <= self.core {
            return 1.0;
        }
        self.slack.powi(self.core as i32 - rank as i32).max(self.tolerance / MEANINGFUL).min(1.0)
    }

    /// The same of the sub-integrals of a reduction that takes each rank from the one below.
    #[inline(always)]
    pub fn one_rank_lower(&self) -> Self {
        Self {
            extent: Extent::rank(self.extent.full().saturating_sub(1)),
            core: self.core.saturating_sub(1),
            ..*self
        }
    }

    /// Whether a table that meets this demand meets the other one too.
    #[inline(always)]
    pub fn implies(&self, other: &Self) -> bool {
        let strict_enough =
            self.core >= other.extent.top() || (self.core >= other.core && self.slack <= other.slack);
        self.extent >= other.extent && self.tolerance <= other.tolerance && strict_enough
    }
}
