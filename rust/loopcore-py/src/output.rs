//! New NumPy arrays for the core to write into.
#![allow(unsafe_code, reason = "allocates NumPy arrays, with MemoryError on failure, and writes to them")]

use std::marker::PhantomData;

use loopcore::{Buffers, Complex64, Layout, Origin, PoleNote, Quantity};
use numpy::npyffi::{PY_ARRAY_API, npy_intp};
use numpy::{
    Element, PyArrayDescrMethods, PyArrayDyn, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::call::refusal;
use crate::gather::Shape;

/// A C-ordered array that Python has not seen yet.
pub struct Fresh<'py, T> {
    pub array: Bound<'py, PyUntypedArray>,
    item: PhantomData<T>,
}

impl<'py, T: Element + Copy> Fresh<'py, T> {
    /// Zeros come from `calloc`, so that pages which stay zero are never touched.
    pub fn zeros(py: Python<'py>, axes: &[&[usize]]) -> PyResult<Self> {
        Self::new(py, axes, true)
    }

    /// For results that are written at every point, or else dropped.
    pub fn empty(py: Python<'py>, axes: &[&[usize]]) -> PyResult<Self> {
        Self::new(py, axes, false)
    }

    fn new(py: Python<'py>, axes: &[&[usize]], zeroed: bool) -> PyResult<Self> {
        let mut lengths = Vec::from_iter(axes.iter().copied().flatten().map(|&length| length as npy_intp));
        let (count, lengths, dtype) =
            (lengths.len() as _, lengths.as_mut_ptr(), T::get_dtype(py).into_dtype_ptr());
        // SAFETY: both functions take over the reference to the dtype, and return a new array or null.
        let array = unsafe {
            let array = match zeroed {
                true => PY_ARRAY_API.PyArray_Zeros(py, count, lengths, dtype, 0),
                false => PY_ARRAY_API.PyArray_Empty(py, count, lengths, dtype, 0),
            };
            Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked()
        };
        Ok(Self { array, item: PhantomData })
    }

    pub fn items(&mut self) -> &mut [T] {
        // SAFETY: NumPy allocated `len` aligned items, at least one byte, and only `self` refers to them.
        unsafe {
            std::slice::from_raw_parts_mut((*self.array.as_array_ptr()).fields.data.cast(), self.array.len())
        }
    }
}

/// The arrays of one result.
pub struct Arrays<'py> {
    layout: Layout,
    finite: Fresh<'py, Complex64>,
    /// `uv`, `ir1` and `ir2` along a first axis.
    poles: Fresh<'py, Complex64>,
    error: Fresh<'py, f64>,
    /// The codes of method and precision along a last axis.
    origin: Fresh<'py, u8>,
}

/// Whether the poles of a call had better come without their zeros. `calloc` has to write those in a
/// block that it reuses, and glibc reuses blocks below 32 MiB.
pub fn suit_sparse(shape: &Shape, layouts: &[Layout]) -> bool {
    let entries = layouts.iter().map(Layout::entries).max().unwrap_or(0);
    shape.points() > 1 && 3 * shape.points() * entries * size_of::<Complex64>() < 32 << 20
}

/// Whether the core would leave any of the zeros for later.
pub fn suit_notes(layout: &Layout) -> bool {
    layout.quantity() == Quantity::Coefficients
        && (2..=4).contains(&layout.propagators())
        && layout.rank() > 0
}

impl<'py> Arrays<'py> {
    /// If it `is_sparse`, the poles hold arbitrary numbers.
    pub fn new(py: Python<'py>, shape: &Shape, layout: &Layout, is_sparse: bool) -> PyResult<Self> {
        let (batch, entries) = (&shape.0[..], &[layout.entries()]);
        Ok(Self {
            layout: *layout,
            finite: Fresh::empty(py, &[batch, entries])?,
            poles: Fresh::new(py, &[&[3], batch, entries], !is_sparse)?,
            error: Fresh::empty(py, &[batch, &[layout.rank() + 1]])?,
            origin: Fresh::zeros(py, &[batch, &[size_of::<Origin>()]])?,
        })
    }

    pub fn buffers(&mut self) -> Buffers<'_> {
        let (finite, codes) = (self.finite.items(), self.origin.items());
        let (uv, infrared) = self.poles.items().split_at_mut(finite.len());
        let (ir1, ir2) = infrared.split_at_mut(finite.len());
        // SAFETY: an `Origin` is two one-byte enums in C layout, and zero is `Auto` for both.
        let origin = unsafe {
            std::slice::from_raw_parts_mut(codes.as_mut_ptr().cast(), codes.len() / size_of::<Origin>())
        };
        Buffers { finite, uv, ir1, ir2, error: self.error.items(), origin }
    }

    /// The tuple from which Python makes a result, given the [`unused_poles`] and what the others lack.
    pub fn into_tuple(
        self,
        tolerance: f64,
        unused: u8,
        notes: Option<Fresh<'py, u8>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (py, Self { layout, finite, poles, error, origin, .. }) = (self.finite.array.py(), self);
        (
            layout.propagators(),
            tolerance,
            finite.array,
            poles.array,
            (unused, notes.map(|notes| notes.array)),
            error.array,
            origin.array,
        )
            .into_pyobject(py)
    }
}

impl Fresh<'_, u8> {
    pub fn notes(&mut self) -> &mut [PoleNote] {
        let bytes = self.items();
        // SAFETY: a note is one byte, and any byte is a note.
        unsafe { std::slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len()) }
    }
}

/// Adds the zeros that the poles of some coefficients lack, except to those that are `unused`.
#[pyfunction]
#[pyo3(signature = (propagators, rank, poles, unused, notes, /))]
pub fn complete(
    propagators: usize,
    rank: usize,
    poles: &Bound<'_, PyArrayDyn<Complex64>>,
    unused: u8,
    notes: &Bound<'_, PyArrayDyn<u8>>,
) -> PyResult<()> {
    let layout = Layout::new(Quantity::Coefficients, propagators, rank).map_err(refusal)?;
    // SAFETY: the arrays are private to one result, and the GIL is kept. Any byte is a note.
    let (poles, notes) = unsafe {
        let notes = notes.as_slice()?;
        (poles.as_slice_mut()?, std::slice::from_raw_parts(notes.as_ptr().cast(), notes.len()))
    };
    let mut parts = poles.chunks_exact_mut((poles.len() / 3).max(1));
    let poles = [0, 1, 2].map(|k| parts.next().filter(|_| unused >> k & 1 == 0).unwrap_or_default());
    PoleNote::complete(notes, &layout, poles);
    Ok(())
}

/// A bit for each pole whose buffer the core has given up.
pub fn unused_poles(Buffers { uv, ir1, ir2, .. }: &Buffers) -> u8 {
    u8::from(uv.is_empty()) | u8::from(ir1.is_empty()) << 1 | u8::from(ir2.is_empty()) << 2
}
