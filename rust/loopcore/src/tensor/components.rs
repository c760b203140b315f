//! The order of the components of a symmetric tensor, and the neighbours of each.

use std::array::from_fn;
use std::ops::Range;

use crate::lazy::Lazy;

/// The highest rank of tensor components.
pub(crate) const MAX_RANK: usize = 20;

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
    /// For each `μ`, the place in its rank of the string with two more of it.
    pub two_more: [u16; 4],
    /// `g_μμ (c_μ + 1)(c_μ + 2)`.
    pub ways: [f64; 4],
}

pub(super) struct Neighbours {
    /// The components of one rank, in order.
    pub strings: Vec<Component>,
    /// For each `μ`, the steps of a Taylor shift of all ranks up to this one: a component, and the one
    /// with an index `μ` less that is added to it.
    pub shift: [Vec<[u16; 2]>; 4],
}

#[inline(always)]
pub(super) fn neighbours(rank: usize) -> &'static Neighbours {
    static RANKS: [Lazy<Neighbours>; MAX_RANK + 1] = [const { Lazy::new() }; MAX_RANK + 1];
    RANKS[rank].get(|| {
        let changed = |c: [usize; 4], mu: usize, by: isize| {
            from_fn(|nu| c[nu].wrapping_add_signed(by * isize::from(nu == mu)))
        };
        let component = |c: [usize; 4]| Component {
            last: c.iter().rposition(|&count| count > 0).unwrap_or(0) as u8,
            two_more: from_fn(|mu| place(changed(c, mu, 2)) as u16),
            ways: from_fn(|mu| ((c[mu] + 1) * (c[mu] + 2)) as f64 * if mu == 0 { 1.0 } else { -1.0 }),
        };
        let overall = |c: [usize; 4]| (components(c.iter().sum()).start + place(c)) as u16;
        let shift = from_fn(|mu| {
            let passes = (1..=rank)
                .flat_map(|pass| (pass..=rank).rev().flat_map(counts).filter(move |c| c[mu] >= pass));
            passes.map(|c| [overall(c), overall(changed(c, mu, -1))]).collect()
        });
        Neighbours { strings: counts(rank).map(component).collect(), shift }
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
