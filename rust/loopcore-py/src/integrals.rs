//! The calls for one integral.

use loopcore::{Batch, Buffers, Complex64, Error, Layout, Options, Quantity, Summary};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyComplex, PyDict, PyTuple};

use crate::argument::{Argument, count};
use crate::call::{Call, Names, refusal};
use crate::gather::{Shape, Table};
use crate::options::Keywords;
use crate::output::{Arrays, Fresh, suit_notes, suit_sparse, unused_poles};

/// The arguments of `A` to `F`.
pub const MASSES: Names = &["m0", "m1", "m2", "m3", "m4", "m5"];
pub const INVARIANTS: [Names; 6] = [
    &[],
    &["p10"],
    &["p10", "p21", "p20"],
    &["p10", "p21", "p32", "p30", "p20", "p31"],
    &["p10", "p21", "p32", "p43", "p40", "p20", "p31", "p42", "p30", "p41"],
    &[
        "p10", "p21", "p32", "p43", "p54", "p50", "p20", "p31", "p42", "p53", "p40", "p51", "p30", "p41",
        "p52",
    ],
];

/// The names of the invariants and masses of the named call with so many arguments.
pub fn names_of(count: usize) -> PyResult<(Names, Names)> {
    let mut names = (1..).zip(INVARIANTS).map(|(n, invariants)| (invariants, &MASSES[..n]));
    names
        .find(|names| names.0.len() + names.1.len() == count)
        .ok_or_else(|| PyValueError::new_err("no such integral"))
}

/// The checked arguments of one integral.
struct Request<'py> {
    layout: Layout,
    invariants: Option<Vec<Argument<'py, f64>>>,
    masses2: Vec<Argument<'py, Complex64>>,
    momenta: Option<Argument<'py, f64>>,
    /// Takes the place of the invariants of a bubble, if it is not real.
    p10: Option<Argument<'py, Complex64>>,
    names: (Names, Names),
}

impl<'py> Request<'py> {
    fn named(arguments: &Bound<'py, PyTuple>, quantity: Quantity, rank: usize) -> PyResult<Self> {
        let (names, first, mut arguments) =
            (names_of(arguments.len())?, arguments.iter().next(), arguments.iter());
        let layout = Layout::new(quantity, names.1.len(), rank).map_err(refusal)?;
        let invariants =
            names.0.iter().zip(arguments.by_ref()).map(|(name, value)| Argument::new(name, &value, 0));
        let (invariants, p10) = match (invariants.collect::<PyResult<_>>(), first) {
            (Err(_), Some(p10)) if names.0.len() == 1 => (None, Some(Argument::new("p10", &p10, 0)?)),
            (invariants, _) => (Some(invariants?), None),
        };
        let masses2 = names.1.iter().zip(arguments).map(|(name, value)| Argument::new(name, &value, 0));
        Ok(Self { layout, invariants, masses2: masses2.collect::<PyResult<_>>()?, momenta: None, p10, names })
    }

    fn general(
        momenta: Option<&Bound<'py, PyAny>>,
        invariants: Option<&Bound<'py, PyAny>>,
        masses2: &Bound<'py, PyAny>,
        rank: &Bound<'py, PyAny>,
    ) -> PyResult<Self> {
        let masses2 = Argument::new("masses2", masses2, 1)?;
        let n = masses2.width("(..., N) for N propagators")?;
        let quantity = if momenta.is_some() { Quantity::Tensor } else { Quantity::Coefficients };
        let layout = Layout::new(quantity, n, count("rank", rank, 0)?).map_err(refusal)?;
        let read = |name, value, inner: &[usize]| {
            Argument::new(name, value, inner.len())?.ending_in(inner, n, "masses2")
        };
        let momenta = momenta.map(|value| read("momenta", value, &[n - 1, 4])).transpose()?;
        let invariants =
            invariants.map(|value| read("invariants", value, &[layout.invariants()])).transpose()?;
        let invariants = invariants.map(|argument| vec![argument]);
        Ok(Self { layout, invariants, masses2: vec![masses2], momenta, p10: None, names: (&[], &[]) })
    }

    /// The shape of the batch, if the results are within the limit.
    fn shape(&self, keywords: &Keywords) -> PyResult<Shape> {
        let reals = self.momenta.iter().chain(self.invariants.iter().flatten()).map(Argument::batch);
        let shape = Shape::of(
            reals
                .chain(self.p10.iter().chain(&self.masses2).map(Argument::batch))
                .chain([keywords.mu2.batch()]),
        )?;
        Layout::check_size(&[self.layout], shape.points()).map_err(refusal)?;
        Ok(shape)
    }

    /// That of the momenta, or else of the coarsest invariant.
    fn epsilon(&self) -> f64 {
        let invariants = self.invariants.iter().flatten().map(Argument::epsilon).fold(f64::EPSILON, f64::max);
        self.momenta.as_ref().map_or(invariants, Argument::epsilon)
    }

    /// Hands the batch to `work`, and turns its summary into warnings.
    fn evaluate_by(
        &self,
        py: Python<'py>,
        shape: &Shape,
        keywords: &Keywords<'py>,
        work: impl FnOnce(Batch, &Options) -> Result<Summary, Error> + Send,
    ) -> PyResult<()> {
        let invariants = Table::new(self.invariants.as_deref().unwrap_or(&[]), shape);
        let (masses2, momenta) =
            (Table::new(&self.masses2, shape), Table::new(self.momenta.as_slice(), shape));
        let fillers = (invariants.filler(), masses2.filler(), momenta.momentum_filler());
        let (invariants, masses2) = (invariants.rows(&fillers.0), masses2.rows(&fillers.1));
        let (points, n, rank) = (shape.points(), self.layout.propagators(), self.layout.rank());
        let p10 = Table::new(self.p10.as_slice(), shape);
        let p10_filler = p10.filler();
        let batch = match self.layout.quantity() {
            quantity if self.p10.is_some() => Batch::complex_bubble(
                points,
                p10.rows(&p10_filler),
                masses2,
                rank,
                quantity == Quantity::Derivative,
            ),
            Quantity::Tensor => {
                let invariants = self.invariants.is_some().then_some(invariants);
                Batch::tensor(points, n, momenta.momenta(&fillers.2), masses2, rank, invariants)
            }
            Quantity::Derivative => Batch::derivative(points, invariants, masses2, rank),
            _ => Batch::coefficients(points, n, invariants, masses2, rank),
        };
        let call = Call { py, shape, keywords, names: self.names };
        let Summary { failures, first_failure, first_near_miss, .. } =
            call.run(|options| work(batch?, options))?;
        match first_near_miss {
            Some(miss) if self.invariants.is_none() && self.momenta.is_some() => {
                call.warn_of_leg_off_shell(miss, n)?
            }
            Some(miss) => call.warn_of_near_miss(miss)?,
            None => {}
        }
        first_failure.map_or(Ok(()), |first| call.warn_of_failures(failures, first, false))
    }

    fn evaluate(&self, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyTuple>> {
        let (py, mut keywords) = (options.py(), Keywords::parse(options)?);
        keywords.epsilon = self.epsilon();
        let shape = self.shape(&keywords)?;
        let is_sparse = suit_sparse(&shape, &[self.layout]);
        let mut arrays = Arrays::new(py, &shape, &self.layout, is_sparse)?;
        let takes_notes = is_sparse && suit_notes(&self.layout);
        let mut notes = takes_notes.then(|| Fresh::empty(py, &[&[shape.points()]])).transpose()?;
        let mut out = arrays.buffers();
        self.evaluate_by(py, &shape, &keywords, {
            let (out, notes) = (&mut out, notes.as_mut().map(Fresh::notes));
            move |batch, options| match notes {
                Some(notes) => batch.evaluate_lazily(options, out, notes),
                None if is_sparse => batch.evaluate_sparse(options, out),
                None => batch.evaluate_into(options, std::mem::take(out)),
            }
        })?;
        let unused = if is_sparse { unused_poles(&out) } else { 0 };
        arrays.into_tuple(keywords.tolerance, unused, notes)
    }
}

/// The finite part of a scalar integral whose arguments may be arrays.
pub fn scalars<'py>(
    arguments: &Bound<'py, PyTuple>,
    keywords: &mut Keywords<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, request) = (arguments.py(), Request::named(arguments, Quantity::Coefficients, 0)?);
    keywords.epsilon = request.epsilon();
    let shape = request.shape(keywords)?;
    let mut finite = Fresh::empty(py, &[&shape.0])?;
    let out = Buffers { finite: finite.items(), ..Buffers::default() };
    request.evaluate_by(py, &shape, keywords, |batch, options| batch.evaluate_into(options, out))?;
    Ok(if shape.0.is_empty() { complex(py, finite.items()[0]) } else { finite.array.into_any() })
}

#[inline]
pub fn complex(py: Python<'_>, z: Complex64) -> Bound<'_, PyAny> {
    PyComplex::from_doubles(py, z.re, z.im).into_any()
}

#[pyfunction]
#[pyo3(signature = (invariants, masses2, rank, options, /))]
pub fn coefficients<'py>(
    invariants: &Bound<'py, PyAny>,
    masses2: &Bound<'py, PyAny>,
    rank: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyTuple>> {
    Request::general(None, Some(invariants), masses2, rank)?.evaluate(options)
}

#[pyfunction]
#[pyo3(signature = (momenta, masses2, rank, invariants, options, /))]
pub fn tensor<'py>(
    momenta: &Bound<'py, PyAny>,
    masses2: &Bound<'py, PyAny>,
    rank: &Bound<'py, PyAny>,
    invariants: Option<&Bound<'py, PyAny>>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyTuple>> {
    Request::general(Some(momenta), invariants, masses2, rank)?.evaluate(options)
}

/// `A` to `F`, and `dB`.
#[pyfunction]
#[pyo3(signature = (arguments, rank, options, derivative = false, /))]
pub fn named<'py>(
    arguments: &Bound<'py, PyTuple>,
    rank: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
    derivative: bool,
) -> PyResult<Bound<'py, PyTuple>> {
    let quantity = if derivative { Quantity::Derivative } else { Quantity::Coefficients };
    Request::named(arguments, quantity, count("rank", rank, 0)?)?.evaluate(options)
}

#[pyfunction]
#[pyo3(signature = (is_tensor, propagators, rank, /))]
pub fn labels(is_tensor: bool, propagators: usize, rank: usize) -> PyResult<Vec<String>> {
    let quantity = if is_tensor { Quantity::Tensor } else { Quantity::Coefficients };
    Ok(Layout::new(quantity, propagators, rank).map_err(refusal)?.labels())
}
