//! The tables of a bubble, triangle or box and of its sub-loops, by Passarino-Veltman reduction.

use arrayvec::ArrayVec;

use super::lookahead::Lookahead;
use crate::error::Laurent;
use crate::kinematics::{Gram, Scales, set_of};
use crate::number::{Cx, Fork, Number, fast};
use crate::reduction::{pv, uv};
use crate::scalar::Corners;
use crate::table::{Extent, Table, TableLayout, Tables, relabel};
use crate::two_point::bubble::{self, Bubble};

/// Makes each table once, unless a higher rank is asked for later.
pub(super) struct SubTables<'a, T: Number> {
    corners: &'a Corners<T>,
    pub fork: &'a Fork,
    lookahead: &'a Lookahead,
    pub tables: &'a mut Tables<T>,
    /// By [`set_of`] lines: the table of the highest rank so far.
    known: [Option<Table>; 16],
    /// Those of the triangles and the box, with their sets.
    scalars: ArrayVec<(usize, Laurent<T>), 5>,
}

impl<'a, T: Number> SubTables<'a, T> {
    #[inline(always)]
    pub fn new(
        corners: &'a Corners<T>,
        (fork, lookahead): (&'a Fork, &'a Lookahead),
        tables: &'a mut Tables<T>,
    ) -> Self {
        tables.clear();
        Self { corners, fork, lookahead, tables, known: [None; 16], scalars: ArrayVec::new() }
    }

    /// The table of two to four lines, up to `rank` at least.
    #[inline(always)]
    pub fn of(&mut self, lines: &[usize], rank: usize) -> Table {
        let set = set_of(lines);
        if let Some(table) = self.known[set].filter(|table| table.extent().full() >= rank) {
            return table;
        }
        let table = match *lines {
            [i, j] => self.bubble([i, j], rank),
            [_, _, _] => self.reduce::<2>(lines, rank),
            _ => self.reduce::<3>(lines, rank),
        };
        *self.known[set].insert(table)
    }

    fn bubble(&mut self, [i, j]: [usize; 2], rank: usize) -> Table {
        let (layout, extent, Self { corners, fork, lookahead, tables, .. }) =
            (TableLayout::of(1), Extent::rank(rank), self);
        fast!(T, {
            lookahead.step();
            let bubble = Bubble { masses: [corners.mass(i), corners.mass(j)], edge: corners.edge(i, j) };
            let poles = usize::from(fork.takes(bubble.is_scaleless()));
            let table = tables.allocate(layout.len(extent), extent, poles, true);
            bubble::fill(bubble, bubble, &mut tables.step(layout, table, &[]), fork);
            lookahead.step();
            table
        })
    }

    /// A triangle or box, which has `D` momenta.
    fn reduce<const D: usize>(&mut self, lines: &[usize], rank: usize) -> Table {
        let (layout, extent, mut sources) = (TableLayout::of(D), Extent::rank(rank), [Table::default(); 4]);
        if rank > 0 {
            for k in 0..=D {
                let others: [usize; D] = std::array::from_fn(|i| lines[i + usize::from(i >= k)]);
                sources[k] = self.of(&others, rank - 1);
            }
            // `T⁽⁰⁾` in the momenta of this loop.
            let below = Extent::rank(rank - 1);
            let symmetric = self.tables.allocate(layout.len(below), below, sources[0].poles(), false);
            relabel::symmetrise(self.tables.step(layout, symmetric, &sources[..1]));
            sources[0] = symmetric;
        }
        let Self { corners, fork, lookahead, tables, scalars, .. } = self;
        fast!(T, {
            lookahead.step();
            let place = scalars.iter().position(|&(set, _)| set == set_of(lines)).unwrap_or(scalars.len());
            if place == scalars.len() {
                scalars.push((set_of(lines), corners.scalar(lines, None, fork)));
            }
            let (_, scalar) = &scalars[place];
            lookahead.step();
            let has_ir = sources.iter().any(|table| table.poles() > 0)
                || !fork.takes(scalar[1].value.is_zero() & scalar[2].value.is_zero());
            let table = tables.allocate(layout.len(extent), extent, has_ir.into(), uv::is_present(D, extent));
            let gram = Gram::<T, D>::for_rank(SubLoop { corners, lines }, rank);
            pv::fill(&gram, scalar, &mut tables.step(layout, table, &sources));
            lookahead.step();
            table
        })
    }
}

/// The loop of some propagators.
#[derive(Clone, Copy)]
pub(super) struct SubLoop<'a, T: Number> {
    pub corners: &'a Corners<T>,
    pub lines: &'a [usize],
}

impl<'a, T: Number> SubLoop<'a, T> {
    /// That of all `n`.
    #[inline(always)]
    pub fn whole(corners: &'a Corners<T>, n: usize) -> Self {
        Self { corners, lines: &[0, 1, 2, 3][..n] }
    }
}

impl<T: Number> Scales<T> for SubLoop<'_, T> {
    #[inline(always)]
    fn points(&self) -> usize {
        self.lines.len()
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<T> {
        self.corners.mass(self.lines[i]).value
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> T {
        self.corners.edge(self.lines[i], self.lines[j]).p
    }
}
