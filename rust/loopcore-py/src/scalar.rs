//! `A0` to `F0`. A call with plain numbers makes no array, allocates nothing, and keeps the GIL.

use loopcore::{Complex64, Error, Options, Scalar};
use loopcore_c::in_default_mode;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::argument::{Data, Number, plain};
use crate::call::{Call, Names};
use crate::gather::Shape;
use crate::integrals::{INVARIANTS, MASSES, complex, names_of, scalars};
use crate::options::Keywords;

type Object<'py> = Bound<'py, PyAny>;

#[pyfunction]
#[pyo3(signature = (arguments, options, /))]
pub fn scalar<'py>(arguments: &Bound<'py, PyTuple>, options: &Bound<'py, PyDict>) -> PyResult<Object<'py>> {
    evaluate(arguments.len(), |k| arguments.get_borrowed_item(k), options)
}

/// [`scalar`] of single arguments. Their tuple would take a twentieth of the call.
macro_rules! without_tuple {
    ($name:ident($($argument:ident),*)) => {
        #[pyfunction]
        #[pyo3(signature = ($($argument,)* options, /))]
        #[allow(clippy::too_many_arguments)]
        pub fn $name<'py>($($argument: &Object<'py>,)* options: &Bound<'py, PyDict>) -> PyResult<Object<'py>> {
            let arguments = [$($argument.as_borrowed()),*];
            evaluate(arguments.len(), |k| Ok(arguments[k]), options)
        }
    };
}

without_tuple!(c0(p10, p21, p20, m0, m1, m2));
without_tuple!(d0(p10, p21, p32, p30, p20, p31, m0, m1, m2, m3));

#[inline(always)]
fn evaluate<'a, 'py: 'a>(
    count: usize,
    argument: impl Fn(usize) -> PyResult<Borrowed<'a, 'py, PyAny>>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Object<'py>> {
    fn read<'a, 'py: 'a, T: Number>(
        argument: impl Fn(usize) -> PyResult<Borrowed<'a, 'py, PyAny>>,
        first: usize,
        numbers: &mut [T],
    ) -> Option<()> {
        for (k, number) in (first..).zip(numbers) {
            *number = plain(&*argument(k).ok()?)?;
        }
        Some(())
    }

    let (py, names) = (options.py(), names_of(count)?);
    let invariants = &mut [0.0; INVARIANTS[MASSES.len() - 1].len()][..names.0.len()];
    let masses2 = &mut [Complex64::ZERO; MASSES.len()][..names.1.len()];
    let is_plain =
        read(&argument, 0, invariants).and_then(|()| read(&argument, names.0.len(), masses2)).is_some();
    let evaluate = |options: &Options| in_default_mode(|| loopcore::scalar(invariants, masses2, options));
    // Putting the options together would take a twentieth of the call.
    if is_plain && options.is_empty() {
        return match &evaluate(const { &Options::new() }) {
            Ok(Scalar { value, ok: true, near_miss: None, .. }) => Ok(complex(py, value.finite)),
            outcome => report(py, names, &Keywords::default(), outcome),
        };
    }
    let mut keywords = Keywords::parse(options)?;
    match keywords.mu2.data {
        Data::Number(mu2) if is_plain => {
            report(py, names, &keywords, &evaluate(&keywords.options().mu2(mu2)))
        }
        _ => scalars(
            &PyTuple::new(py, (0..count).map(argument).collect::<PyResult<Vec<_>>>()?)?,
            &mut keywords,
        ),
    }
}

/// The value with its warnings, or the exception.
fn report<'py>(
    py: Python<'py>,
    names: (Names, Names),
    keywords: &Keywords<'py>,
    outcome: &Result<Scalar, Error>,
) -> PyResult<Object<'py>> {
    let call = Call { py, shape: &Shape::default(), keywords, names };
    let result = outcome.as_ref().map_err(|error| call.refusal(error.clone()))?;
    if let Some(miss) = result.near_miss {
        call.warn_of_near_miss(miss)?;
    }
    if !result.ok {
        call.warn_of_failure(1, "the integral", result.error)?;
    }
    Ok(complex(py, result.value.finite))
}
