//! The order of the components of a symmetric tensor, and the neighbours of each.

use std::array::from_fn;
use std::ops::Range;

use crate::lazy::Lazy;

/// The highest rank of tensor components.
pub(crate) const MAX_RANK: usize = 20;

/// The sign of each component in a Minkowski product.
pub(super) const METRIC: [f64; 4] = [1.0, -1.0, -1.0, -1.0];

/// The number of components of all ranks up to `rank`.
#[inline(always)]
pub(crate) fn component_count(rank: usize) -> usize {
    components(rank).end
}

/// The places of one rank.
#[inline(always)]
pub(crate) fn components(rank: usize) -> Range<usize> {
    const STARTS: [u16; MAX_RANK + 3] = {
        let (mut starts, mut r) = ([0; MAX_RANK + 3], 0);
        while r < starts.len() {
            starts[r] = (r * (r + 1) * (r + 2) * (r + 3) / 24) as u16;
            r += 1;
        }
        starts
    };
    usize::from(STARTS[rank])..usize::from(STARTS[rank + 1])
}

/// The number of strings of one rank without an index below `mu`. They are the last of their rank.
#[inline(always)]
pub(super) const fn from_index(mu: usize, rank: usize) -> usize {
    match mu {
        0 => (rank + 1) * (rank + 2) * (rank + 3) / 6,
        1 => (rank + 1) * (rank + 2) / 2,
        2 => rank + 1,
        _ => 1,
    }
}

/// A sorted string of Lorentz indices, in which `μ` occurs `c_μ` times.
pub(super) struct Component {
    /// The highest index. The strings of the next rank are these, with an index from it on appended.
    pub last: u8,
    /// For each `μ`, the place in its rank of the string with one more of it, and `2(c_μ + 1)`.
    pub one_more: [u16; 4],
    pub twice_count: [f64; 4],
    /// `g_μμ c_μ` for the lowest index.
    pub metric: f64,
}

/// The components of one rank, in order.
#[inline(always)]
pub(super) fn strings(rank: usize) -> &'static [Component] {
    static RANKS: [Lazy<Vec<Component>>; MAX_RANK + 1] = [const { Lazy::new() }; MAX_RANK + 1];
    RANKS[rank].get(|| {
        let component = |c: [usize; 4]| {
            let lowest = c.iter().position(|&count| count > 0).unwrap_or(0);
            Component {
                last: c.iter().rposition(|&count| count > 0).unwrap_or(0) as u8,
                one_more: from_fn(|mu| place(from_fn(|nu| c[nu] + usize::from(nu == mu))) as u16),
                twice_count: c.map(|count| 2.0 * (count + 1) as f64),
                metric: METRIC[lowest] * c[lowest] as f64,
            }
        };
        counts(rank).map(component).collect()
    })
}

/// The `c_μ` of the strings of one rank, in order.
fn counts(rank: usize) -> impl Iterator<Item = [usize; 4]> {
    (0..=rank).flat_map(move |s| (0..=s).flat_map(move |t| (0..=t).map(move |z| [rank - s, s - t, t - z, z])))
}

/// The place of a string in its rank.
fn place(c: [usize; 4]) -> usize {
    let (spatial, transverse) = (c[1] + c[2] + c[3], c[2] + c[3]);
    spatial * (spatial + 1) * (spatial + 2) / 6 + transverse * (transverse + 1) / 2 + c[3]
}
