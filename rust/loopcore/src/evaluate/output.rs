//! Writes the tables of the adaptive engine.

use super::context::Context;
use super::engine::Engine;
use crate::kinematics::{Agreement, NodeId, Offsets};
use crate::number::{Fork, Real, fast};
use crate::output::{Form, Frame, Output};
use crate::scalar::{scalar_integral, second_scalar_integral};
use crate::table::Table;

/// One integral of the loaded event.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub id: NodeId,
    pub rank: usize,
    pub mu2: f64,
    /// Given for tensor components.
    pub momenta: Option<&'a [[f64; 4]]>,
    /// Empty if all are 1.
    pub powers: &'a [usize],
    pub agreement: Agreement,
    pub tolerance: f64,
}

impl Request<'_> {
    /// Whether the result is the same for every reduction of five and more points.
    pub fn is_unique(&self) -> bool {
        self.momenta.is_some() || self.rank == 0
    }
}

/// Writes a triangle or box of rank 0 straight from its formula, and returns the error.
pub(super) fn write_scalar<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    out: &mut Output,
) -> f64 {
    engine.enter(cx, request.id);
    let lp = engine.point.view(cx.graph, cx.graph.node(request.id));
    // Terms with ln μ² may cancel a digit or two of it.
    let enough = 0.01 * request.tolerance;
    let scalar = if cx.is_checked { second_scalar_integral(lp, enough) } else { scalar_integral(lp) };
    fast!(T, engine.writer.scalar(&scalar, lp.n(), &Frame { mu2: request.mu2, unit: cx.input.unit }, out))
}

/// Writes the coefficients, or with `offsets` the tensor. Returns the largest error.
pub(super) fn write<T: Real>(
    engine: &mut Engine<T>,
    cx: &Context,
    request: &Request,
    offsets: Option<&Offsets<T>>,
    table: Table,
    out: &mut Output,
) -> f64 {
    let lp = engine.point.view(cx.graph, cx.graph.node(request.id));
    let mut parts = [engine.tables.part(table, 0), engine.tables.part(table, 1), engine.tables.uv(table)];
    if let Some(offsets) = offsets {
        parts = engine.assembler.assemble(&offsets[1..lp.n()], request.rank, table, parts);
    }
    let form = Form {
        points: lp.n(),
        rank: request.rank,
        is_tensor: offsets.is_some(),
        is_derivative: cx.is_derivative,
        ir_pairs: table.ir_pairs(),
        has_uv: table.has_uv(),
    };
    let frame = Frame { mu2: request.mu2, unit: cx.input.unit };
    let lp = (lp, offsets.map_or(&[][..], |offsets| offsets), &Fork::default());
    fast!(T, engine.writer.write(lp, &form, &frame, &parts, out))
}
