//! Tensors summed with numerators, over a broadcast batch.

use loopcore::{Complex64, Events, Expansion, Layout, Numerator, Quantity};
use loopcore_c::in_default_mode;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::argument::{Argument, Number};
use crate::call::{Call, refusal};
use crate::gather::{Shape, Table};
use crate::output::Fresh;

/// The values between two looks for Ctrl-C: some ten milliseconds of work.
const VALUES_PER_STRETCH: usize = 1 << 20;

/// The row of one point: in place if it lies there in one piece, otherwise copied to `room`.
fn row<'a, T: Number>(rows: loopcore::Rows<'a, T>, point: usize, room: &'a mut [T]) -> &'a [T] {
    match rows {
        loopcore::Rows::Same(row) => return row,
        loopcore::Rows::Each(rows) => return &rows[point * room.len()..][..room.len()],
        loopcore::Rows::Fill(fill) => fill(point, room),
        _ => unreachable!("a table has no other kind of rows"),
    }
    room
}

/// The rank that a numerator ends with, which is at most `rank`.
fn degree(numerator: &Argument<Complex64>, rank: usize) -> PyResult<usize> {
    let length = |rank| Layout::new(Quantity::Tensor, 1, rank).map_or(0, |layout| layout.entries());
    (0..=rank).find(|&rank| numerator.shape().last() == Some(&length(rank))).ok_or_else(|| {
        let lengths = Vec::from_iter((0..=rank).map(length));
        numerator.shape_error(&format!("(..., n) with all components up to a rank, n in {lengths:?}"))
    })
}

/// The sum over a plan's tensors: finite part and poles along a last axis, the absolute error, and `ok`.
/// The batch axes of the numerators must be those of the call.
pub fn contract_events<'py>(
    events: &Events,
    numerators: &[Bound<'py, PyAny>],
    call: &Call<'_, 'py>,
) -> PyResult<Bound<'py, PyTuple>> {
    let arguments = numerators.iter().map(|numerator| Argument::<Complex64>::new("numerator", numerator, 1));
    let arguments = arguments.collect::<PyResult<Vec<_>>>()?;
    if let Some(argument) = arguments.iter().find(|argument| argument.batch().1 != call.shape.0) {
        return Err(argument.shape_error("the batch axes of the events"));
    }
    let tables = Vec::from_iter(arguments.chunks(1).map(|argument| Table::new(argument, call.shape)));
    let (fillers, mut numerators) = (Vec::from_iter(tables.iter().map(Table::filler)), Vec::new());
    for (k, layout) in events.layouts().iter().enumerate().take(arguments.len()) {
        let rank = degree(&arguments[k], layout.rank())?;
        numerators.push(Numerator { rank, coefficients: tables[k].rows(&fillers[k]) });
    }
    let sums = call.run(|options| events.contract(&numerators, options))?;
    let (py, shape) = (call.py, &call.shape.0[..]);
    let (mut values, mut absolute, mut ok) =
        (Fresh::empty(py, &[shape, &[4]])?, Fresh::empty(py, &[shape])?, Fresh::zeros(py, &[shape])?);
    for (k, (sum, is_ok)) in sums.into_iter().enumerate() {
        let Expansion { finite, uv, ir1, ir2 } = sum.value;
        values.items()[4 * k..][..4].copy_from_slice(&[finite, uv, ir1, ir2]);
        (absolute.items()[k], ok.items()[k]) = (sum.absolute_error, is_ok);
    }
    (values.array, absolute.array, ok.array).into_pyobject(py)
}

/// Returns finite part and poles along a last axis, and the absolute error.
#[pyfunction]
#[pyo3(signature = (parts, error, numerator, /))]
pub fn contract<'py>(
    parts: [Bound<'py, PyAny>; 4],
    error: &Bound<'py, PyAny>,
    numerator: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyTuple>> {
    let py = error.py();
    let error = [Argument::<f64>::new("error", error, 1)?];
    let ranks = error[0].width("(..., rank + 1)")?;
    let layout = |rank| Layout::new(Quantity::Tensor, 1, rank).map_err(refusal);
    let tensor = layout(ranks.wrapping_sub(1))?;

    let numerator = Argument::<Complex64>::new("numerator", numerator, 1)?;
    let terms = layout(degree(&numerator, tensor.rank())?)?.entries();
    let part = |part| Argument::new("tensor", part, 1)?.ending_in(&[tensor.entries()], ranks, "ranks");
    let arguments = parts.iter().map(part).chain([Ok(numerator)]).collect::<PyResult<Vec<_>>>()?;
    let shape = Shape::of(arguments.iter().map(Argument::batch).chain([error[0].batch()]))?;
    Layout::check_size(&[layout(1)?], shape.points()).map_err(refusal)?;

    let tables: [_; 5] = std::array::from_fn(|k| Table::new(&arguments[k..=k], &shape));
    let error = Table::new(&error, &shape);
    let (fillers, error_filler) = (tables.each_ref().map(Table::filler), error.filler());
    let (rows, errors): ([_; 5], _) =
        (std::array::from_fn(|k| tables[k].rows(&fillers[k])), error.rows(&error_filler));
    let mut rooms: [_; 5] =
        std::array::from_fn(|k| vec![Complex64::ZERO; if k < 4 { tensor.entries() } else { terms }]);
    let mut error_room = vec![0.0; ranks];

    let (mut values, mut absolute) = (Fresh::empty(py, &[&shape.0, &[4]])?, Fresh::empty(py, &[&shape.0])?);
    let mut out = values.items().as_chunks_mut().0.iter_mut().zip(absolute.items()).enumerate();
    while out.len() > 0 {
        py.check_signals()?;
        let stretch = || {
            for (point, (values, absolute)) in out.by_ref().take(VALUES_PER_STRETCH / tensor.entries()) {
                let mut rows = rows.iter().zip(&mut rooms).map(|(&rows, room)| row(rows, point, room));
                let [finite, uv, ir1, ir2, numerator] =
                    std::array::from_fn(|_| rows.next().unwrap_or_default());
                let errors = row(errors, point, &mut error_room);
                let sum = tensor.contract(Expansion { finite, uv, ir1, ir2 }, errors, numerator)?;
                (*values, *absolute) =
                    ([sum.value.finite, sum.value.uv, sum.value.ir1, sum.value.ir2], sum.absolute_error);
            }
            Ok(())
        };
        py.detach(|| in_default_mode(stretch)).map_err(refusal)?;
    }
    (values.array, absolute.array).into_pyobject(py)
}
