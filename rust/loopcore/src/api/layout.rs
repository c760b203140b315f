//! Which entries a result has, in which order, and the limits on their number.

use super::Error;
use crate::kinematics::MAX_POINTS;
use crate::table::{entry_count, max_rank};
use crate::tensor::{MAX_RANK as MAX_TENSOR_RANK, component_count};

/// What the entries of a result are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The coefficients of the Lorentz-covariant decomposition: `0, 1, 2, 00, 11, 12, ..`.
    Coefficients,
    /// Contravariant four-dimensional components: `(), 0, 1, 2, 3, 00, 01, ..`.
    Tensor,
    /// The derivatives of the two-point coefficients with respect to `p²`.
    Derivative,
}

/// The entries of one integral: all ranks from 0 to `rank`, by rank and then by sorted indices.
///
/// ```
/// use loopcore::{Layout, Quantity};
///
/// let triangle = Layout::new(Quantity::Coefficients, 3, 2)?;
/// assert_eq!(triangle.labels(), ["0", "1", "2", "00", "11", "12", "22"]);
/// assert_eq!(triangle.position("21")?, 5);
/// # Ok::<(), loopcore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    quantity: Quantity,
    propagators: usize,
    rank: usize,
    entries: usize,
}

impl Layout {
    /// The most propagators of one loop.
    pub const MAX_PROPAGATORS: usize = MAX_POINTS;
    /// The largest sum of the powers of the propagators.
    pub const MAX_POWER: usize = 16;
    /// The most values, points times entries, that one call returns: 16 GiB of finite parts.
    pub const MAX_VALUES: usize = 1 << 30;

    /// Fails beyond the limits on the number of propagators and on the rank, which `docs/api.md` lists.
    #[inline]
    pub fn new(quantity: Quantity, propagators: usize, rank: usize) -> Result<Self, Error> {
        if !(1..=MAX_POINTS).contains(&propagators) {
            return Err(Error::Propagators { found: propagators });
        }
        if quantity == Quantity::Derivative {
            Error::check_length("masses2", 2, propagators)?;
        }
        let is_tensor = quantity == Quantity::Tensor;
        let limit = max_rank(propagators).min(if is_tensor { MAX_TENSOR_RANK } else { usize::MAX });
        if rank > limit {
            return Err(Error::Rank { found: rank, limit, propagators });
        }
        let entries = if is_tensor { component_count(rank) } else { entry_count(propagators, rank) };
        Ok(Self { quantity, propagators, rank, entries })
    }

    /// What the entries are.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The number `N` of propagators.
    pub fn propagators(&self) -> usize {
        self.propagators
    }

    /// The number `N(N-1)/2` of invariants.
    pub fn invariants(&self) -> usize {
        self.propagators * (self.propagators - 1) / 2
    }

    /// The highest rank.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of entries of all ranks together.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// The indices of every entry. The scalar integral is `"0"` among coefficients and `""` among components.
    pub fn labels(&self) -> Vec<String> {
        let mut labels = Vec::with_capacity(self.entries);
        for rank in 0..=self.rank {
            if self.quantity == Quantity::Tensor {
                push_sorted(&mut labels, String::new(), b'0', b'3', rank);
            } else if rank == 0 {
                labels.push("0".into());
            } else {
                let last = b'0' + self.propagators as u8 - 1;
                for pairs in (0..=rank / 2).rev() {
                    push_sorted(&mut labels, "00".repeat(pairs), b'1', last, rank - 2 * pairs);
                }
            }
        }
        labels
    }

    /// Where the entry with these indices stands; their order is free. This is a search, so look
    /// positions up outside a loop over points.
    pub fn position(&self, label: &str) -> Result<usize, Error> {
        let mut indices = label.as_bytes().to_vec();
        indices.sort_unstable();
        let position = self.labels().iter().position(|known| known.as_bytes() == indices);
        position.ok_or_else(|| Error::Label { found: label.into() })
    }

    /// Checks the powers of the propagators, of which none means that all are 1.
    #[inline]
    pub(crate) fn check_powers(&self, powers: &[usize]) -> Result<(), Error> {
        if powers.is_empty() {
            return Ok(());
        }
        Error::check_length("powers", self.propagators, powers.len())?;
        let sum = powers.iter().fold(0usize, |sum, &power| sum.saturating_add(power));
        if powers.contains(&0) || sum > Self::MAX_POWER {
            return Err(Error::Powers { found: powers.to_vec() });
        }
        if self.quantity == Quantity::Derivative && sum > self.propagators {
            return Err(Error::NoPowers { of: "a derivative" });
        }
        Ok(())
    }

    /// Fails if `points` of all these layouts together have more than [`Layout::MAX_VALUES`] values.
    pub fn check_size(layouts: &[Layout], points: usize) -> Result<(), Error> {
        let entries = layouts.iter().map(Layout::entries).sum::<usize>();
        if points.saturating_mul(entries.max(1)) > Self::MAX_VALUES {
            return Err(Error::OutputSize { points, entries });
        }
        Ok(())
    }
}

/// The powers if any is above 1, and otherwise none.
#[inline(always)]
pub(crate) fn raised(powers: &[usize]) -> &[usize] {
    if powers.iter().any(|&power| power > 1) { powers } else { &[] }
}

/// Appends `prefix` with every ascending string of `length` digits from `first` to `last`.
fn push_sorted(labels: &mut Vec<String>, prefix: String, first: u8, last: u8, length: usize) {
    if length == 0 {
        return labels.push(prefix);
    }
    for digit in first..=last {
        push_sorted(labels, format!("{prefix}{}", digit as char), digit, last, length - 1);
    }
}
