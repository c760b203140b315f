//! Python objects as numbers, and as arrays that stay where they are.

use loopcore::Complex64;
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyComplex, PyFloat, PyInt, PyList, PyTuple};

/// The element types that are read in place. NumPy converts all others first.
#[derive(Clone, Copy, PartialEq)]
pub enum Dtype {
    Float64,
    Complex128,
    Float32,
    Int64,
}

/// What the arguments of the core consist of. Both kinds are valid for any bits.
pub trait Number: Copy + Default + Send + Sync + From<f64> {
    const DTYPE: Dtype;

    /// `None` if an imaginary part would be lost.
    fn from_complex(z: Complex64) -> Option<Self>;
}

impl Number for f64 {
    const DTYPE: Dtype = Dtype::Float64;

    fn from_complex(z: Complex64) -> Option<Self> {
        (z.im == 0.0).then_some(z.re)
    }
}

impl Number for Complex64 {
    const DTYPE: Dtype = Dtype::Complex128;

    fn from_complex(z: Complex64) -> Option<Self> {
        Some(z)
    }
}

/// The value of a `float`, `int` or `complex`, which include `numpy.float64` and `numpy.complex128`.
#[inline(always)]
pub fn plain<T: Number>(object: &Bound<'_, PyAny>) -> Option<T> {
    if let Ok(float) = object.cast::<PyFloat>() {
        Some(float.value().into())
    } else if object.is_exact_instance_of::<PyInt>() {
        object.extract::<f64>().ok().map(T::from)
    } else {
        let z = object.cast::<PyComplex>().ok()?;
        T::from_complex(Complex64::new(z.real(), z.imag()))
    }
}

pub fn type_error(name: &str, expected: &str, object: &Bound<'_, PyAny>) -> PyErr {
    let found = object.get_type().name().map_or_else(|_| "another type".into(), |name| name.to_string());
    PyTypeError::new_err(format!("{name}: expected {expected}, got {found}"))
}

/// An integer of at least `least`.
pub fn count(name: &str, object: &Bound<'_, PyAny>, least: usize) -> PyResult<usize> {
    if object.is_instance_of::<PyBool>() {
        return Err(type_error(name, "an integer", object));
    }
    let problem = match object.extract::<usize>() {
        Ok(count) if count >= least => return Ok(count),
        Err(error) if error.is_instance_of::<PyTypeError>(object.py()) => {
            return Err(type_error(name, "an integer", object));
        }
        _ if object.lt(least)? => format!("expected an integer of at least {least}, got {object}"),
        _ => "far beyond the limit".into(),
    };
    Err(PyValueError::new_err(format!("{name}: {problem}")))
}

/// A shape or an index as Python prints it.
pub fn tuple_text(items: &[usize]) -> String {
    let texts = Vec::from_iter(items.iter().map(usize::to_string));
    format!("({}{})", texts.join(", "), if items.len() == 1 { "," } else { "" })
}

pub enum Data<'py, T> {
    Number(T),
    Row(Vec<T>),
    Array(Bound<'py, PyUntypedArray>, Dtype),
}

/// An argument whose leading axes broadcast against those of the others.
pub struct Argument<'py, T> {
    pub name: &'static str,
    pub data: Data<'py, T>,
    /// The number of trailing axes that belong to one point.
    pub inner_axes: usize,
    /// The shape of [`Data::Row`].
    length: [usize; 1],
}

/// The functions of `loopcore._arguments`, which handle everything that is not plain.
fn converter<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE.get_or_try_init(py, || py.import("loopcore._arguments").map(Bound::unbind))?.bind(py).getattr(name)
}

/// Looks up all that is otherwise looked up under a lock at first use, here and in the `numpy`
/// crate. A process that is forked while another thread holds such a lock would wait for ever.
pub fn load_modules(py: Python<'_>) -> PyResult<()> {
    converter(py, "as_numbers")?;
    // The table of NumPy's functions, and its version.
    numpy::dtype::<f64>(py).itemsize();
    Ok(())
}

impl<'py, T: Number> Argument<'py, T> {
    pub fn number(name: &'static str, number: T) -> Self {
        Self { name, data: Data::Number(number), inner_axes: 0, length: [0] }
    }

    pub fn new(name: &'static str, object: &Bound<'py, PyAny>, inner_axes: usize) -> PyResult<Self> {
        let data = match Self::in_place(object, inner_axes) {
            Some(data) => data,
            None => {
                let function = match (T::DTYPE, inner_axes) {
                    (Dtype::Complex128, _) => "as_numbers",
                    (_, 2) => "as_momenta",
                    _ => "as_reals",
                };
                let array = converter(object.py(), function)?.call1((name, object))?;
                Self::in_place(&array, inner_axes).ok_or_else(|| type_error(name, "numbers", object))?
            }
        };
        let length = [if let Data::Row(row) = &data { row.len() } else { 0 }];
        Ok(Self { name, data, inner_axes, length })
    }

    fn in_place(object: &Bound<'py, PyAny>, inner_axes: usize) -> Option<Data<'py, T>> {
        if let Some(number) = plain(object) {
            return Some(Data::Number(number));
        }
        if inner_axes == 1
            && let Ok(list) = object.cast_exact::<PyList>()
        {
            return list.iter().map(|item| plain(&item)).collect::<Option<_>>().map(Data::Row);
        }
        if inner_axes == 1
            && let Ok(tuple) = object.cast_exact::<PyTuple>()
        {
            return tuple.iter().map(|item| plain(&item)).collect::<Option<_>>().map(Data::Row);
        }
        // A subclass may mean something else by its memory: it may have a mask, for one.
        let array = object.cast::<PyUntypedArray>().ok()?;
        let descr = array.dtype();
        if !object.get_type().is(object.py().get_type::<PyUntypedArray>())
            || descr.is_native_byteorder() != Some(true)
        {
            return None;
        }
        let dtype = match (descr.kind(), descr.itemsize()) {
            (b'f', 8) => Dtype::Float64,
            (b'f', 4) => Dtype::Float32,
            (b'i', 8) => Dtype::Int64,
            (b'c', 16) if T::DTYPE == Dtype::Complex128 => Dtype::Complex128,
            _ => return None,
        };
        Some(Data::Array(array.clone(), dtype))
    }

    pub fn shape(&self) -> &[usize] {
        match &self.data {
            Data::Number(_) => &[],
            Data::Row(_) => &self.length,
            Data::Array(array, _) => array.shape(),
        }
    }

    /// The machine epsilon of its type.
    pub fn epsilon(&self) -> f64 {
        if let Data::Array(_, Dtype::Float32) = self.data { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// The name and the leading axes.
    pub fn batch(&self) -> (&'static str, &[usize]) {
        (self.name, &self.shape()[..self.shape().len().saturating_sub(self.inner_axes)])
    }

    pub fn shape_error(&self, expected: &str) -> PyErr {
        let found = tuple_text(self.shape());
        PyValueError::new_err(format!("{}: expected shape {expected}, got {found}", self.name))
    }

    /// The length of the last axis.
    pub fn width(&self, expected: &str) -> PyResult<usize> {
        self.shape().last().copied().ok_or_else(|| self.shape_error(expected))
    }

    /// Requires the trailing axes to be `inner`, as they are for `count` of `what`.
    pub fn ending_in(self, inner: &[usize], count: usize, what: &str) -> PyResult<Self> {
        // The momenta of a tadpole can only be written `[]`.
        if self.shape().ends_with(inner) || (self.shape() == [0] && inner == [0, 4]) {
            return Ok(self);
        }
        let axes = Vec::from_iter(inner.iter().map(usize::to_string)).join(", ");
        Err(self.shape_error(&format!("(..., {axes}) for {count} {what}")))
    }
}
