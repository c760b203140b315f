//! A bubble, triangle or box with all its sub-integrals, by Passarino-Veltman reduction.

use super::lookahead::Lookahead;
use super::row_vector::RowVector;
use super::sub_tables::{SubLoop, SubTables};
use crate::number::{Cx, Fork, Number, fast};
use crate::output::{Form, Frame, Sink, Writer};
use crate::scalar::{Corners, massless_box};
use crate::table::Tables;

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
        let (masses, invariants) = given.widened::<T>();
        let (masses, invariants) = (&masses[..n], &invariants[..n * (n - 1) / 2]);
        if rank == 0 && n > 2 {
            return scalar((masses, invariants), frame, fork, writer, out);
        }
        let mut corners = Corners::new();
        let whole = SubLoop::whole(corners.fill(masses, invariants), n);
        let table = SubTables::new(whole.corners, (fork, lookahead), tables).of(whole.lines, rank);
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
        writer.write((whole, &[], fork), &form, frame, &parts, out)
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
