//! A bubble, triangle or box with all its sub-integrals, by Passarino-Veltman reduction.

use super::lookahead::Lookahead;
use super::row_vector::RowVector;
use crate::error::Laurent;
use crate::kinematics::{Gram, Scales};
use crate::number::{Cx, Fork, Number, fast};
use crate::output::{Form, Frame, Sink, Writer};
use crate::reduction::bubble::{self, Bubble};
use crate::reduction::{pv, uv};
use crate::scalar::{Corners, massless_box};
use crate::table::{Extent, Table, TableLayout, Tables, relabel};

/// The workspace for one precision.
pub(super) struct LoopScratch<T: Number> {
    tables: Tables<T>,
    writer: Writer<T>,
}

impl<T: Number> LoopScratch<T> {
    pub fn new() -> Self {
        Self { tables: Tables::new(), writer: Writer::new() }
    }
}

/// Writes the coefficients of loops with `n` propagators. Returns the largest error.
pub(super) fn evaluate<T: Number>(
    (given, n): (&RowVector<T::Lanes>, usize),
    rank: usize,
    frame: &Frame<T::Lanes>,
    (fork, lookahead): (&Fork, &Lookahead),
    LoopScratch { tables, writer }: &mut LoopScratch<T>,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    fast!(T, {
        let (mut masses, mut invariants) = ([Cx::ZERO; 4], [T::ZERO; 6]);
        for i in 0..4 {
            masses[i] = Cx::new(T::widen(given.masses[i].re), T::widen(given.masses[i].im));
        }
        for k in 0..6 {
            invariants[k] = T::widen(given.invariants[k]);
        }
        let (masses, invariants) = (&masses[..n], &invariants[..n * (n - 1) / 2]);
        if rank == 0 && n > 2 {
            return scalar((masses, invariants), frame, fork, writer, out);
        }
        let mut corners = Corners::new();
        tables.clear();
        let mut reduction = Reduction {
            corners: corners.fill(masses, invariants),
            fork,
            lookahead,
            tables,
            bubbles: [None; 16],
        };
        let table = match n {
            2 => reduction.bubble([0, 1], rank),
            3 => reduction.reduce::<2>(&[0, 1, 2], rank),
            _ => reduction.reduce::<3>(&[0, 1, 2, 3], rank),
        };
        lookahead.finish();
        let form = Form {
            points: n,
            rank,
            is_tensor: false,
            is_derivative: false,
            ir_pairs: table.ir_pairs(),
            has_uv: table.has_uv(),
        };
        let parts = [tables.part(table, 0), tables.part(table, 1), tables.uv(table)];
        writer.write(
            (SubLoop { corners: &corners, lines: &[0, 1, 2, 3][..n] }, &[], fork),
            &form,
            frame,
            &parts,
            out,
        )
    })
}

/// The same for a scalar triangle or box. It belongs inside a `fast!`.
#[inline(always)]
pub(super) fn scalar<T: Number>(
    (masses, invariants): (&[Cx<T>], &[T]),
    frame: &Frame<T::Lanes>,
    fork: &Fork,
    writer: &mut Writer<T>,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    let n = masses.len();
    match &massless_box(masses, invariants, fork) {
        Some(scalar) => writer.scalar(scalar, n, frame, out),
        None => {
            let scalar = Corners::new().fill(masses, invariants).scalar(&[0, 1, 2, 3][..n], None, fork);
            writer.scalar(&scalar, n, frame, out)
        }
    }
}

struct Reduction<'a, T: Number> {
    corners: &'a Corners<T>,
    fork: &'a Fork,
    lookahead: &'a Lookahead,
    tables: &'a mut Tables<T>,
    /// By their sets of propagators. Each belongs to two triangles of a box.
    bubbles: [Option<Table>; 16],
}

impl<T: Number> Reduction<'_, T> {
    fn bubble(&mut self, [i, j]: [usize; 2], rank: usize) -> Table {
        if let Some(table) = self.bubbles[1 << i | 1 << j] {
            return table;
        }
        fast!(T, {
            self.lookahead.step();
            let table = bubble_table(self.corners, [i, j], rank, self.fork, self.tables);
            self.lookahead.step();
            *self.bubbles[1 << i | 1 << j].insert(table)
        })
    }

    /// The triangle or box of some propagators, which has `D` momenta.
    fn reduce<const D: usize>(&mut self, lines: &[usize], rank: usize) -> Table {
        let mut sources = [Table::default(); 4];
        if rank > 0 {
            for k in 0..D + 1 {
                let [a, b, c] = std::array::from_fn(|i| lines[(i + usize::from(i >= k)).min(D)]);
                sources[k] = if D == 2 {
                    self.bubble([a, b], rank - 1)
                } else {
                    self.reduce::<2>(&[a, b, c], rank - 1)
                };
            }
            sources[0] = symmetric_table::<T, D>(sources[0], rank - 1, self.tables);
        }
        fast!(T, {
            self.lookahead.step();
            let scalar = self.corners.scalar(lines, None, self.fork);
            self.lookahead.step();
            let lp = SubLoop { corners: self.corners, lines };
            let table = pv_table::<T, D>(lp, (&scalar, &sources), rank, self.fork, self.tables);
            self.lookahead.step();
            table
        })
    }
}

/// Appends the table of two propagators. Like [`pv_table`], it belongs inside a `fast!`.
#[inline(always)]
pub(super) fn bubble_table<T: Number>(
    corners: &Corners<T>,
    [i, j]: [usize; 2],
    rank: usize,
    fork: &Fork,
    tables: &mut Tables<T>,
) -> Table {
    let (layout, extent) = (TableLayout::of(1), Extent::rank(rank));
    let bubble = Bubble { masses: [corners.mass(i), corners.mass(j)], edge: corners.edge(i, j) };
    let table = tables.allocate(layout.len(extent), extent, fork.takes(bubble.is_scaleless()).into(), true);
    bubble::fill(bubble, bubble, &mut tables.step(layout, table, &[]), fork);
    table
}

/// Appends `T⁽⁰⁾` in the `D` momenta of its parent.
#[inline(always)]
pub(super) fn symmetric_table<T: Number, const D: usize>(
    source: Table,
    rank: usize,
    tables: &mut Tables<T>,
) -> Table {
    let (layout, extent) = (TableLayout::of(D), Extent::rank(rank));
    let table = tables.allocate(layout.len(extent), extent, source.poles(), false);
    relabel::symmetrise(tables.step(layout, table, &[source]));
    table
}

/// Appends the table of a loop with `D` momenta, from its scalar integral and those of its sub-loops.
#[inline(always)]
pub(super) fn pv_table<T: Number, const D: usize>(
    lp: impl Scales<T>,
    (scalar, sources): (&Laurent<T>, &[Table]),
    rank: usize,
    fork: &Fork,
    tables: &mut Tables<T>,
) -> Table {
    let (layout, extent) = (TableLayout::of(D), Extent::rank(rank));
    let has_ir = sources.iter().any(|table| table.poles() > 0)
        || !fork.takes(scalar[1].value.is_zero() & scalar[2].value.is_zero());
    let table = tables.allocate(layout.len(extent), extent, has_ir.into(), uv::is_present(D, extent));
    pv::fill(&Gram::<T, D>::new(lp), scalar, &mut tables.step(layout, table, sources));
    table
}

/// The loop of some propagators.
#[derive(Clone, Copy)]
struct SubLoop<'a, T: Number> {
    corners: &'a Corners<T>,
    lines: &'a [usize],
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
