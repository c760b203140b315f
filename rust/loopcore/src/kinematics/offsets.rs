//! The offsets of one loop and its invariants: deriving the one from the other, or comparing them.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::momenta::{ROUNDED, at_threshold, length, nearest, reach, step_for};
use super::{
    Derived, ExactMomentum, MAX_POINTS, Momentum, Resolution, largest_component, pairs, project, shell,
    square_of_moved,
};
use crate::number::{Lanes, accelerated, inlined};

/// How well the offsets of a loop agree with its invariants. Both numbers are the least move of a
/// component that would mend the worst invariant, over the largest component.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Agreement {
    /// Against the invariants as they are evaluated, where small masses count as zero. Tensors of
    /// five and more points amplify it by the cancellation of their coefficients.
    pub mismatch: f64,
    /// The part that neither the resolution nor a small mass accounts for.
    pub contradiction: f64,
    /// Whether there is a [`Suspect`], which leaves no digit safe.
    pub is_suspect: bool,
}

impl Agreement {
    /// Beyond this contradiction, no event nearby can be the one that was meant.
    const HOPELESS: f64 = 1e-3;

    /// The relative error of an offset that has not been reconciled, over the least move that would
    /// mend one invariant.
    pub const PER_INDEX: f64 = 4.0;

    /// That error in double precision, where it is three roundings at least.
    #[inline(always)]
    pub fn error_per_index(&self) -> f64 {
        (Self::PER_INDEX * self.mismatch).max(1.5 * f64::EPSILON)
    }

    pub fn is_hopeless(&self) -> bool {
        self.contradiction > Self::HOPELESS
    }

    /// What the contradiction adds to the error of a rank. Each index carries a momentum, the
    /// scalar integral stands for one more, and all four components of each may have to move.
    #[inline(always)]
    pub fn error(&self, rank: usize) -> f64 {
        if self.is_hopeless() || self.is_suspect {
            f64::INFINITY
        } else {
            4.0 * (1 + rank) as f64 * self.contradiction
        }
    }
}

/// An invariant that misses an infrared singularity by more than the resolution, but not by much.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Suspect {
    pub invariant: usize,
    pub target: f64,
}

/// The offsets `p_1 .. p_{N-1}` of one loop.
#[derive(Clone, Copy)]
pub(crate) struct LoopMomenta<'a> {
    offsets: &'a [Momentum],
    small_masses2: &'a [f64],
    resolution: Resolution,
    /// The largest component.
    scale: f64,
}

impl<'a> LoopMomenta<'a> {
    #[inline(always)]
    pub fn new(offsets: &'a [Momentum], small_masses2: &'a [f64], resolution: Resolution) -> Self {
        Self { offsets, small_masses2, resolution, scale: largest_component(offsets) }
    }

    #[inline(always)]
    fn offset(&self, k: usize) -> Momentum {
        if k == 0 { [0.0; 4] } else { self.offsets[k - 1] }
    }

    #[inline(always)]
    fn as_evaluated(&self, invariant: f64) -> f64 {
        if self.small_masses2.contains(&invariant) { 0.0 } else { invariant }
    }

    /// Compares the offsets with invariants in the public order.
    pub fn compare(&self, invariants: impl IntoIterator<Item = f64>) -> Agreement {
        let allowed = self.resolution.certain.max(ROUNDED) * self.scale;
        let (mut mismatch, mut contradiction) = (0.0, 0.0);
        accelerated::<f64, _>(inlined!(|| {
            for ((i, j), given) in pairs(self.offsets.len() + 1).zip(invariants) {
                let (a, b) = (self.offset(i), self.offset(j));
                let k = [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
                let square = (k[0] - k[3]).mul_add(k[0] + k[3], -k[1].mul_add(k[1], k[2] * k[2]));
                let gap = (square - self.as_evaluated(given)).abs();
                mismatch = step_for(length(&k), gap).larger(mismatch);
                let gap = gap.min((square - given).abs());
                if gap > reach(length(&k), allowed) {
                    contradiction = step_for(length(&k), gap).max(contradiction);
                }
            }
        }));
        Agreement {
            mismatch: self.relative(mismatch),
            contradiction: self.relative(contradiction),
            is_suspect: false,
        }
    }

    #[inline(always)]
    fn relative(&self, step: f64) -> f64 {
        if step == 0.0 { 0.0 } else { step / self.scale }
    }

    /// Derives the invariants, in the public order.
    ///
    /// One that is zero, a squared mass of the loop or a small mass within the resolution is set to
    /// it. If the resolution cannot tell a tiny mass from zero, the vertex decides: a leg between
    /// different masses carries the heavier one, as a fermion that emits a photon does, and a leg
    /// between equal masses is massless.
    ///
    /// `offsets` get those that go with the invariants: the legs are moved onto their shells first.
    /// Otherwise the small invariant of a collinear pair would have all that its legs are off by.
    /// The move is spared where it would change nothing at the given `tolerance`.
    pub fn derive(
        &self,
        masses2: &[Complex64],
        tolerance: f64,
        out: &mut Derived,
        offsets: &mut Vec<Momentum>,
    ) -> (Agreement, Option<Suspect>) {
        let (mut mismatch, special, suspect) = self.snap(masses2, out);
        offsets.clear();
        offsets.extend_from_slice(self.offsets);
        let others = out.invariants.iter().enumerate().filter(|(k, _)| special >> k & 1 == 0);
        let smallest = others.fold(self.scale * self.scale, |least, (_, p)| p.abs().min(least));
        // An integral may magnify the change of an invariant by this much. A guess: a miss costs time only,
        // since the mismatch counts in the error.
        const MAGNIFICATION: f64 = 1e3;
        let matters = MAGNIFICATION * mismatch * self.scale * self.scale > tolerance * smallest
            || (masses2.len() > 4 && mismatch > 0.25 * ROUNDED);
        // A special invariant of several legs, as in forward scattering, might not survive the move.
        if matters && special >> masses2.len() == 0 && masses2.len() > 2 {
            self.move_on_shell(special, out, offsets);
            mismatch = LoopMomenta { offsets, ..*self }.compare(out.invariants.iter().copied()).mismatch;
        }
        if special.count_ones() > 1 && self.snap_coulomb_points(masses2, out) {
            mismatch = LoopMomenta { offsets, ..*self }.compare(out.invariants.iter().copied()).mismatch;
        }
        (Agreement { mismatch, contradiction: 0.0, is_suspect: suspect.is_some() }, suspect)
    }

    /// Puts two particles on their threshold if they are within the resolution of it, and on shell
    /// next to a massless propagator. Says whether there are any.
    fn snap_coulomb_points(&self, masses2: &[Complex64], out: &mut Derived) -> bool {
        let (n, mut has_any) = (masses2.len(), false);
        if !masses2.contains(&Complex64::ZERO)
            || masses2.iter().filter(|m| m.re > 0.0 && m.im == 0.0).count() < 2
        {
            return false;
        }
        // For each line, the massless ones next to which it is on shell.
        let mut soft = [0u16; MAX_POINTS];
        for ((i, j), &p) in pairs(n).zip(&out.invariants) {
            for (s, k) in [(i, j), (j, i)] {
                soft[k] |= u16::from(masses2[s] == Complex64::ZERO && masses2[k] == p.into()) << s;
            }
        }
        for (k, (i, j)) in pairs(n).enumerate().filter(|&(_, (i, j))| soft[i] & soft[j] != 0) {
            let reach = reach(length(&self.between(i, j).rounded()), self.resolution.certain * self.scale);
            let square = (out.invariants[k], out.low_words[k]);
            if let Some(threshold) =
                at_threshold(square, [masses2[i].re, masses2[j].re], reach).filter(|_| reach > 0.0)
            {
                ((out.invariants[k], out.low_words[k]), has_any) = (threshold, true);
            }
        }
        has_any
    }

    /// Moves the legs whose invariants are `special`, and derives the others again.
    fn move_on_shell(&self, special: u64, out: &mut Derived, offsets: &mut [Momentum]) {
        let n = offsets.len() + 1;
        accelerated::<f64, _>(inlined!(|| {
            let (mut legs, mut shells) = (ArrayVec::<_, MAX_POINTS>::new(), [None; MAX_POINTS]);
            for k in 0..n {
                legs.push(self.between((k + 1) % n, k));
                if special >> k & 1 == 1 {
                    shells[k] = Some(shell(&legs[k], out.invariants[k], self.small_masses2));
                }
            }
            project(&mut legs, &shells, self.scale);
            let between =
                inlined!(|i: usize, j: usize| ExactMomentum::sum(legs[i.min(j)..i.max(j)].iter().copied()));
            for (k, (i, j)) in pairs(n).enumerate().filter(|(k, _)| special >> k & 1 == 0) {
                (out.invariants[k], out.low_words[k]) = square_of_moved(&between(i, j), self.scale);
            }
            for k in 1..n {
                offsets[k - 1] = between(0, k).rounded();
            }
        }));
    }

    /// `p_i - p_j`.
    #[inline(always)]
    fn between(&self, i: usize, j: usize) -> ExactMomentum {
        ExactMomentum::sum([
            ExactMomentum::new(self.offset(i)),
            ExactMomentum::new(self.offset(j).map(|x| -x)),
        ])
    }

    /// The invariants of the offsets as they are. Returns the mismatch, a bit for each invariant
    /// that was set to a special value, and the first suspect.
    fn snap(&self, masses2: &[Complex64], out: &mut Derived) -> (f64, u64, Option<Suspect>) {
        let Resolution { certain, suspect } = self.resolution;
        let real = |m: &Complex64| (m.im == 0.0).then_some(m.re);
        let candidates =
            masses2.iter().filter_map(real).chain(self.small_masses2.iter().copied()).chain([0.0]);
        let (mut mismatch, mut bits, mut first_suspect) = (0.0, 0, None);
        // For each propagator: its legs that are on shell or nearly so, and the first that only nearly is.
        let mut on_shell = [(0, None); MAX_POINTS];
        out.clear();
        accelerated::<f64, _>(inlined!(|| {
            for (invariant, (i, j)) in pairs(masses2.len()).enumerate() {
                let k = self.between(i, j);
                let ((value, low_word), length) = (k.square(), length(&k.rounded()));
                let heavier = &masses2[if masses2[i].re.abs() > masses2[j].re.abs() { i } else { j }];
                let expected = if masses2[i] == masses2[j] { Some(0.0) } else { real(heavier) };
                let special = |step: f64| {
                    let reach = reach(length, step * self.scale);
                    nearest(value, reach, expected).or_else(|| nearest(value, reach, candidates.clone()))
                };
                let Some(near) = special(certain.max(suspect)) else {
                    out.push((value, low_word));
                    continue;
                };
                let snapped = special(certain);
                out.push(snapped.map_or((value, low_word), |snapped| (snapped, 0.0)));
                bits |= u64::from(snapped.is_some()) << invariant;
                let gap = snapped.map_or(0.0, |snapped| (value - self.as_evaluated(snapped)).abs());
                mismatch = step_for(length, gap).max(mismatch);

                let target = snapped.unwrap_or(near);
                let miss = snapped.is_none().then_some(Suspect { invariant, target });
                let is_collinear =
                    [masses2[i], masses2[j], target.into()].into_iter().all(|m| self.is_light(m));
                if is_collinear {
                    first_suspect = first_suspect.or(miss);
                }
                for (soft, other) in [(i, j), (j, i)] {
                    if is_collinear || (masses2[other] == target.into() && self.is_light(masses2[soft])) {
                        let (count, first) = &mut on_shell[soft];
                        (*count, *first) = (*count + 1, first.or(miss));
                    }
                }
            }
        }));
        let soft = on_shell[..masses2.len()].iter().find_map(|&(count, miss)| miss.filter(|_| count > 1));
        (self.relative(mismatch), bits, first_suspect.or(soft))
    }

    /// Whether a squared mass is too small to shield a leg from a singularity.
    #[inline(always)]
    fn is_light(&self, mass2: Complex64) -> bool {
        mass2.l1_norm() <= 2.0 * self.resolution.suspect * self.scale * self.scale
            || (mass2.im == 0.0 && self.small_masses2.contains(&mass2.re))
    }
}
