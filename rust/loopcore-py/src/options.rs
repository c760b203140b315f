//! The keyword options that all calls share.

use std::num::NonZeroUsize;

use loopcore::{Method, Options, Precision};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::argument::{Argument, count, type_error};
use crate::call::refusal;
use crate::gather::Table;

/// Far more masses than any process has. Such lists are copied, and a broadcast array can have any length.
const MAX_LIST: usize = 1024;

pub struct Keywords<'py> {
    pub mu2: Argument<'py, f64>,
    pub tolerance: f64,
    small_masses2: Vec<f64>,
    powers: Vec<usize>,
    resolution: Option<f64>,
    /// The machine epsilon of the coarsest argument that matters.
    pub epsilon: f64,
    method: Method,
    precision: Precision,
    threads: Option<NonZeroUsize>,
}

fn named<T: std::str::FromStr<Err = loopcore::Error>>(name: &str, value: &Bound<'_, PyAny>) -> PyResult<T> {
    let text = value.cast::<PyString>().map_err(|_| type_error(name, "a string", value))?;
    text.to_string_lossy().parse().map_err(refusal)
}

/// The numbers of an argument that has exactly `axes` axes, 0 or 1.
pub fn unbatched<T: crate::argument::Number>(
    name: &'static str,
    value: &Bound<'_, PyAny>,
    axes: usize,
) -> PyResult<Vec<T>> {
    let argument = Argument::new(name, value, axes)?;
    if argument.shape().len() != axes {
        return Err(argument.shape_error(if axes == 0 { "(), one number" } else { "(n,), a flat sequence" }));
    }
    if argument.shape().iter().any(|&length| length > MAX_LIST) {
        return Err(argument.shape_error(&format!("(n,) with n at most {MAX_LIST}")));
    }
    Ok(Table::row(&argument))
}

/// One positive integer for each propagator.
pub fn powers(value: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    let items = value.try_iter().map_err(|_| type_error("powers", "a sequence of integers", value))?;
    let powers = items.take(MAX_LIST).map(|item| count("powers", &item?, 1)).collect::<PyResult<Vec<_>>>()?;
    if powers.is_empty() {
        Err(PyValueError::new_err("powers: expected one for each propagator, got none"))
    } else {
        Ok(powers)
    }
}

impl Default for Keywords<'_> {
    #[inline]
    fn default() -> Self {
        Self {
            mu2: Argument::number("mu2", 1.0),
            tolerance: Options::DEFAULT_TOLERANCE,
            small_masses2: Vec::new(),
            powers: Vec::new(),
            resolution: None,
            epsilon: f64::EPSILON,
            method: Method::Auto,
            precision: Precision::Auto,
            threads: None,
        }
    }
}

impl<'py> Keywords<'py> {
    #[inline]
    pub fn parse(options: &Bound<'py, PyDict>) -> PyResult<Self> {
        let mut keywords = Self::default();
        for (key, value) in options {
            keywords.set(key.extract()?, &value)?;
        }
        Ok(keywords)
    }

    fn set(&mut self, key: &str, value: &Bound<'py, PyAny>) -> PyResult<()> {
        match key {
            "mu2" => self.mu2 = Argument::new("mu2", value, 0)?,
            "tolerance" => self.tolerance = unbatched("tolerance", value, 0)?[0],
            "small_masses2" => self.small_masses2 = unbatched("small_masses2", value, 1)?,
            "method" => self.method = named("method", value)?,
            "precision" => self.precision = named("precision", value)?,
            "threads" | "resolution" | "powers" if value.is_none() => {}
            "powers" => self.powers = powers(value)?,
            "resolution" => self.resolution = Some(unbatched("resolution", value, 0)?[0]),
            "threads" => self.threads = NonZeroUsize::new(count("threads", value, 1)?),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "unknown option '{key}': expected mu2, tolerance, small_masses2, powers, resolution, method, precision or threads"
                )));
            }
        }
        Ok(())
    }

    /// All but `mu2`, which is part of the batch.
    #[inline]
    pub fn options(&self) -> Options<'_> {
        let options =
            Options::new().tolerance(self.tolerance).small_masses2(&self.small_masses2).powers(&self.powers);
        let options = options.method(self.method).precision(self.precision).input_epsilon(self.epsilon);
        let options = self.resolution.map_or(options, |resolution| options.resolution(resolution));
        self.threads.map_or(options, |threads| options.threads(threads))
    }
}
