//! The numbers that define one loop, wherever they are kept.

use crate::number::{Cx, Number};

/// The squared masses and the invariants of a loop, by the numbers of its propagators.
pub(crate) trait Scales<T: Number>: Copy {
    fn points(&self) -> usize;
    /// Zero where it is infinitesimal, like [`Self::invariant`].
    fn mass2(&self, i: usize) -> Cx<T>;
    fn invariant(&self, i: usize, j: usize) -> T;

    /// Whether a mass regulator may be present.
    #[inline(always)]
    fn has_small_masses(&self) -> bool {
        false
    }

    /// The infinitesimal value of a squared mass that counts as zero.
    #[inline(always)]
    fn small_mass2(&self, _: usize) -> T {
        T::ZERO
    }

    #[inline(always)]
    fn small_invariant(&self, _: usize, _: usize) -> T {
        T::ZERO
    }

    /// `2Y_ij`, rounded once.
    #[inline(always)]
    fn twice_y(&self, i: usize, j: usize) -> Cx<T> {
        let (first, second) = (self.mass2(i), self.mass2(j));
        Cx::new(first.re.sum3(second.re, -self.invariant(i, j)), first.im + second.im)
    }
}
