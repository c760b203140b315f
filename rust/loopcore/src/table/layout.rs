//! The order of coefficients in a table, and the neighbours of each.
//!
//! Tables have the public order: by rank, then by falling `n`, then by sorted indices. So a table
//! starts with every table of lower rank.

use std::ops::Range;

use crate::kinematics::MAX_POINTS;
use crate::lazy::Lazy;
use crate::memory;

/// The highest rank that users may ask of an `n`-point integral.
pub(crate) fn max_rank(n: usize) -> usize {
    match n {
        0..=2 => 128,
        3 => 20,
        4 => 16,
        5 | 6 => 10,
        7 | 8 => 8,
        _ => 6,
    }
}

/// The highest rank of a layout, by its number of momenta. It leaves the expansions room above
/// [`max_rank`], and holds the symmetric table of a loop with one propagator less.
const CAPACITY: [usize; MAX_POINTS + 1] = [128, 128, 44, 26, 17, 10, 10, 8, 8, 6, 6];

/// The number of coefficients of an `n`-point integral up to a rank.
#[inline]
pub(crate) fn entry_count(n: usize, rank: usize) -> usize {
    if rank == 0 { 1 } else { (0..=rank / 2).map(|pairs| monomials(n, rank - 2 * pairs)).sum() }
}

/// The number of monomials of one degree.
#[inline(always)]
const fn monomials(variables: usize, degree: usize) -> usize {
    let (mut count, mut k) = ((variables > 0 || degree == 0) as usize, 1);
    while k < variables {
        (count, k) = (count * (degree + k) / k, k + 1);
    }
    count
}

/// The place of `T[n; a]`.
fn position(n: usize, a: &[u8]) -> usize {
    let degree: usize = a.iter().map(|&count| count as usize).sum();
    let (d, rank) = (a.len(), 2 * n + degree);
    let mut place = if rank == 0 { 0 } else { entry_count(d + 1, rank - 1) };
    place += (n + 1..=rank / 2).map(|more| monomials(d, rank - 2 * more)).sum::<usize>();
    let mut rest = degree;
    for k in 1..d {
        rest -= a[k - 1] as usize;
        place += if rest == 0 { 0 } else { monomials(d - k + 1, rest - 1) };
    }
    place
}

/// How far a table goes: every coefficient up to a rank, and perhaps those of the next rank that
/// have a pair `00`. These cost little, and pentagons need them of their boxes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Extent(pub(super) u16);

impl Extent {
    #[inline(always)]
    pub fn rank(rank: usize) -> Self {
        Self(2 * rank as u16)
    }

    #[inline(always)]
    pub fn with_next_metric(rank: usize) -> Self {
        // Rank 1 has no such coefficient.
        Self(2 * rank as u16 + u16::from(rank > 0))
    }

    /// The highest complete rank.
    #[inline(always)]
    pub fn full(self) -> usize {
        self.0 as usize / 2
    }

    /// The highest rank of any coefficient.
    #[inline(always)]
    pub fn top(self) -> usize {
        (self.0 as usize).div_ceil(2)
    }
}

/// One coefficient `T[n; a]`, and places of others. Those beyond the layout are `u16::MAX`.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub n: u8,
    pub rank: u8,
    /// The lowest `k` with `a_k > 0`, or the last one.
    pub first: u8,
    pub a: [u8; MAX_POINTS],
    /// `T[n; a + e_k]`.
    pub up: [u16; MAX_POINTS],
    /// `T[n; a - e_k]`.
    pub down: [u16; MAX_POINTS],
    /// `T[n + 1; a - e_k]`, or if `a_k = 0` the place of `T⁽ᵏ⁾[n; a]` in its own table.
    pub contracted: [u16; MAX_POINTS],
    /// `T[n + 1; a]`.
    pub metric_up: u16,
    /// `T[n - 1; a]`.
    pub metric_down: u16,
}

impl Index {
    /// `|a|`.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        (self.rank - 2 * self.n) as usize
    }
}

/// The coefficients with one rank and one `n`.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub rank: usize,
    pub n: usize,
    pub entries: Range<usize>,
}

#[derive(Debug)]
pub(crate) struct TableLayout {
    pub momenta: usize,
    pub indices: Vec<Index>,
    blocks: Vec<Block>,
    /// Entries and blocks up to each [`Extent`].
    ends: Vec<(usize, usize)>,
}

impl TableLayout {
    #[inline(always)]
    pub fn of(momenta: usize) -> &'static Self {
        static LAYOUTS: [Lazy<TableLayout>; MAX_POINTS + 1] = [const { Lazy::new() }; MAX_POINTS + 1];
        LAYOUTS[momenta].get(|| Self::new(momenta))
    }

    pub fn capacity(&self) -> usize {
        CAPACITY[self.momenta]
    }

    #[inline(always)]
    pub fn len(&self, extent: Extent) -> usize {
        self.ends[extent.0 as usize].0
    }

    #[inline(always)]
    pub fn blocks(&self, extent: Extent) -> &[Block] {
        &self.blocks[..self.ends[extent.0 as usize].1]
    }

    /// The coefficients of a rank with `n > 0`.
    #[inline(always)]
    pub fn with_metric(&self, rank: usize) -> Range<usize> {
        if rank == 0 { 0..0 } else { self.ends[2 * rank - 2].0..self.ends[2 * rank - 1].0 }
    }

    /// The coefficients of a rank with `n = 0`.
    #[inline(always)]
    pub fn without_metric(&self, rank: usize) -> Range<usize> {
        if rank == 0 { 0..1 } else { self.ends[2 * rank - 1].0..self.ends[2 * rank].0 }
    }

    /// The coefficients `T[n; a]` with `|a| = degree`.
    #[inline(always)]
    pub fn block(&self, n: usize, degree: usize) -> Range<usize> {
        self.blocks[self.ends[2 * (2 * n + degree)].1 - 1 - n].entries.clone()
    }

    #[cold]
    fn new(momenta: usize) -> Self {
        let mut layout = Self { momenta, indices: Vec::new(), blocks: Vec::new(), ends: Vec::new() };
        memory::reserve(&mut layout.indices, entry_count(momenta + 1, CAPACITY[momenta]));
        for rank in 0..=layout.capacity() {
            for n in (0..=rank / 2).rev() {
                if n == 0 && rank > 0 {
                    layout.ends.push((layout.indices.len(), layout.blocks.len()));
                }
                let start = layout.indices.len();
                layout.enumerate(n, [0; MAX_POINTS], 0, rank - 2 * n);
                layout.blocks.push(Block { rank, n, entries: start..layout.indices.len() });
            }
            layout.ends.push((layout.indices.len(), layout.blocks.len()));
        }
        layout.link();
        layout
    }

    /// Appends every way to share `rest` indices among the momenta from `k` on.
    fn enumerate(&mut self, n: usize, mut a: [u8; MAX_POINTS], k: usize, rest: usize) {
        if k < self.momenta {
            for count in (if k + 1 == self.momenta { rest } else { 0 }..=rest).rev() {
                a[k] = count as u8;
                self.enumerate(n, a, k + 1, rest - count);
            }
        } else if rest == 0 {
            let none = [u16::MAX; MAX_POINTS];
            let first = a.iter().position(|&count| count > 0).unwrap_or(self.momenta.saturating_sub(1)) as u8;
            let rank = (2 * n) as u8 + a.iter().sum::<u8>();
            let (metric_up, metric_down) = (u16::MAX, u16::MAX);
            self.indices.push(Index {
                n: n as u8,
                rank,
                first,
                a,
                up: none,
                down: none,
                contracted: none,
                metric_up,
                metric_down,
            });
        }
    }

    fn link(&mut self) {
        let d = self.momenta;
        for block in self.blocks.clone().into_iter().filter(|block| block.n > 0) {
            let below = self.block(block.n - 1, block.rank - 2 * block.n);
            for (i, lower) in block.entries.zip(below) {
                (self.indices[i].metric_down, self.indices[lower].metric_up) = (lower as u16, i as u16);
            }
        }
        // Adding one index keeps the order, and so does dropping a momentum that is not there.
        for block in self.blocks.clone() {
            let degree = block.rank - 2 * block.n;
            for k in 0..d {
                let mut below = if degree == 0 { 0 } else { self.block(block.n, degree - 1).start };
                let mut child = None;
                for i in block.entries.clone() {
                    let a = self.indices[i].a;
                    if a[k] > 0 {
                        (self.indices[i].down[k], self.indices[below].up[k]) = (below as u16, i as u16);
                        self.indices[i].contracted[k] = self.indices[below].metric_up;
                        below += 1;
                    } else {
                        let place =
                            child.get_or_insert_with(|| position(block.n, &[&a[..k], &a[k + 1..d]].concat()));
                        self.indices[i].contracted[k] = *place as u16;
                        *place += 1;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_agree_with_the_counting_formula() {
        for d in 1..=MAX_POINTS {
            let layout = TableLayout::of(d);
            assert!(layout.indices.len() < u16::MAX as usize);
            assert_eq!(layout.len(Extent::rank(5)), entry_count(d + 1, 5));
            for (i, index) in layout.indices[..layout.len(Extent::rank(5))].iter().enumerate() {
                let n = index.n as usize;
                assert_eq!(position(n, &index.a[..d]), i);
                for k in 0..d {
                    let mut a = index.a[..d].to_vec();
                    a[k] += 1;
                    assert_eq!(position(n, &a), index.up[k] as usize);
                    let contracted = if index.a[k] == 0 {
                        a.remove(k);
                        position(n, &a)
                    } else {
                        a[k] -= 2;
                        position(n + 1, &a)
                    };
                    assert_eq!(contracted, index.contracted[k] as usize);
                }
            }
        }
    }
}
