//! Sums and squares of momenta, and how far an uncertainty of the components moves them.

use crate::number::{Dd, Lanes, Number};

/// `(E, px, py, pz)`.
pub(crate) type Momentum = [f64; 4];

/// The rounding error of one component over the largest component in sight. Momenta come out of
/// boosts and rotations, and an offset is a sum of several, each step adding a rounding.
pub(crate) const ROUNDED: f64 = 8.0 * f64::EPSILON;

/// The largest magnitude of any component; NaN if one is not finite.
#[inline(always)]
pub(crate) fn largest_component(momenta: &[Momentum]) -> f64 {
    let (mut most, mut poison) = ([0.0; 4], [0.0; 4]);
    for momentum in momenta {
        for mu in 0..4 {
            (most[mu], poison[mu]) = (momentum[mu].abs().larger(most[mu]), poison[mu] + momentum[mu] * 0.0);
        }
    }
    most[0].larger(most[1]).larger(most[2].larger(most[3])) + length(&poison)
}

/// The sum of the magnitudes of the components.
#[inline(always)]
pub(crate) fn length(k: &Momentum) -> f64 {
    (k[0].abs() + k[1].abs()) + (k[2].abs() + k[3].abs())
}

/// The most by which `k²` changes if each component moves by `step`, given the [`length`] of `k`.
#[inline(always)]
pub(crate) fn reach(length: f64, step: f64) -> f64 {
    2.0 * step * (length + 2.0 * step)
}

/// The least step of the components that can change `k²` by `gap`: the inverse of [`reach`].
#[inline(always)]
pub(super) fn step_for(length: f64, gap: f64) -> f64 {
    #[cold]
    #[inline(never)]
    fn exact_root(length: f64, gap: f64) -> f64 {
        length.mul_add(length, 4.0 * gap).sqrt()
    }
    // For roundings, the root is `length`.
    let root = if gap <= 1e-9 * length * length { length } else { exact_root(length, gap) };
    gap / (length + root).larger(f64::MIN_POSITIVE)
}

/// A momentum in double-double, which holds a sum of doubles without rounding error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExactMomentum(pub(super) [Dd; 4]);

impl ExactMomentum {
    #[inline(always)]
    pub fn new(k: Momentum) -> Self {
        Self([Dd::from_f64(k[0]), Dd::from_f64(k[1]), Dd::from_f64(k[2]), Dd::from_f64(k[3])])
    }

    #[inline(always)]
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut terms = terms.into_iter();
        let mut sum = terms.next().unwrap_or(Self([Dd::ZERO; 4]));
        for term in terms {
            for mu in 0..4 {
                sum.0[mu] = sum.0[mu] + term.0[mu];
            }
        }
        sum
    }

    #[inline(always)]
    pub fn rounded(&self) -> Momentum {
        self.0.map(Dd::to_f64)
    }

    #[inline(always)]
    pub(super) fn exact_square(&self) -> Dd {
        let [e, x, y, z] = self.0;
        (e * e - x * x) - (y * y + z * z)
    }

    /// The Minkowski square, and what its rounding has dropped: the low word.
    #[inline(always)]
    pub fn square(&self) -> (f64, f64) {
        let square = self.exact_square();
        (square.to_f64(), (square - Dd::from_f64(square.to_f64())).to_f64())
    }
}

/// The candidate nearest to `value`, if one lies within `reach`.
#[inline(always)]
pub(crate) fn nearest(value: f64, reach: f64, candidates: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (mut best, mut least) = (None, reach.min(f64::MAX));
    for candidate in candidates {
        if (candidate - value).abs() <= least {
            (best, least) = (Some(candidate), (candidate - value).abs());
        }
    }
    best
}

/// The threshold `(m₀ + m₁)²` of two squared masses with its low word, if a square is within `reach` of it.
#[inline(always)]
pub(crate) fn at_threshold((square, _): (f64, f64), [a, b]: [f64; 2], reach: f64) -> Option<(f64, f64)> {
    if !(a > 0.0 && b > 0.0 && (square - a - b - 2.0 * (a * b).sqrt()).abs() <= reach + ROUNDED * square) {
        return None;
    }
    let [a, b] = [a, b].map(Dd::from_f64);
    let threshold = a + b + if a == b { a } else { (a * b).sqrt() }.times(2.0);
    Some((threshold.to_f64(), (threshold - Dd::from_f64(threshold.to_f64())).to_f64()))
}

/// The invariants of one point that come from its momenta.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    /// Rounded to doubles.
    pub invariants: Vec<f64>,
    /// What that rounding has dropped from each.
    pub low_words: Vec<f64>,
}

impl Derived {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.invariants.clear();
        self.low_words.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, (invariant, low_word): (f64, f64)) {
        self.invariants.push(invariant);
        self.low_words.push(low_word);
    }
}
