//! The core's plan, shared between Python threads.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use loopcore::{Complex64, Layout, Rows};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::argument::{Argument, count};
use crate::call::{Call, refusal};
use crate::contraction::contract_events;
use crate::gather::{Shape, Table};
use crate::options::{self, Keywords, unbatched};
use crate::output::{Arrays, suit_sparse, unused_poles};

/// The arguments of `add`: vertices, squared masses, rank and powers.
type Added = (Vec<Vec<usize>>, Vec<Complex64>, usize, Option<Vec<usize>>);

/// An evaluation keeps the plan as it found it, whatever another thread adds meanwhile. The lock is
/// never held while Python code runs, so no fork finds it taken.
#[pyclass(frozen, module = "loopcore._native")]
pub struct Plan(Mutex<(Arc<loopcore::Plan>, Vec<Added>)>);

impl Plan {
    fn lock(&self) -> MutexGuard<'_, (Arc<loopcore::Plan>, Vec<Added>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the events and options of a call, and hands them to `work`.
    fn with_events<'py, T>(
        &self,
        momenta: &Bound<'py, PyAny>,
        options: &Bound<'py, PyDict>,
        work: impl FnOnce(&loopcore::Plan, Rows<[f64; 4]>, Call<'_, 'py>) -> PyResult<T>,
    ) -> PyResult<T> {
        let plan = Arc::clone(&self.lock().0);
        let momenta =
            [Argument::new("momenta", momenta, 2)?.ending_in(&[plan.legs(), 4], plan.legs(), "legs")?];
        let mut keywords = Keywords::parse(options)?;
        keywords.epsilon = momenta[0].epsilon();
        let shape = Shape::of([momenta[0].batch(), keywords.mu2.batch()])?;
        Layout::check_size(&[], shape.points()).map_err(refusal)?;
        let table = Table::new(&momenta, &shape);
        let call = Call { py: options.py(), shape: &shape, keywords: &keywords, names: (&[], &[]) };
        work(&plan, table.momenta(&table.momentum_filler()), call)
    }
}

#[pymethods]
impl Plan {
    #[new]
    #[pyo3(signature = (leg_masses2, /))]
    fn new(leg_masses2: &Bound<'_, PyAny>) -> PyResult<Self> {
        let plan = loopcore::Plan::new(&unbatched("leg_masses2", leg_masses2, 1)?).map_err(refusal)?;
        Ok(Self(Mutex::new((Arc::new(plan), Vec::new()))))
    }

    #[pyo3(signature = (vertices, masses2, rank, powers, /))]
    fn add(
        &self,
        vertices: Vec<Vec<Bound<'_, PyAny>>>,
        masses2: &Bound<'_, PyAny>,
        rank: &Bound<'_, PyAny>,
        powers: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<usize> {
        let legs = |vertex: &Vec<_>| vertex.iter().map(|leg| count("vertices", leg, 0)).collect();
        let vertices: Vec<Vec<usize>> = vertices.iter().map(legs).collect::<PyResult<_>>()?;
        let (masses2, rank) = (unbatched("masses2", masses2, 1)?, count("rank", rank, 0)?);
        let powers = powers.map(options::powers).transpose()?;
        let (plan, added) = &mut *self.lock();
        let position = Arc::make_mut(plan)
            .add_with_powers(&vertices, &masses2, rank, powers.as_deref().unwrap_or(&[]))
            .map_err(refusal)?;
        added.push((vertices, masses2, rank, powers));
        Ok(position)
    }

    fn integrals(&self) -> Vec<Added> {
        self.lock().1.clone()
    }

    fn __len__(&self) -> usize {
        self.lock().1.len()
    }

    /// Checks events and options, and returns the shape of the batch.
    #[pyo3(signature = (momenta, options, /))]
    fn check<'py>(&self, momenta: &Bound<'py, PyAny>, options: &Bound<'py, PyDict>) -> PyResult<Vec<usize>> {
        self.with_events(momenta, options, |plan, momenta, call| {
            let points = call.shape.points();
            call.run(|options| plan.check(points, momenta, options))?;
            Ok(call.shape.0.clone())
        })
    }

    #[pyo3(signature = (momenta, numerators, options, /))]
    fn contract<'py>(
        &self,
        momenta: &Bound<'py, PyAny>,
        numerators: Vec<Bound<'py, PyAny>>,
        options: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        self.with_events(momenta, options, |plan, momenta, call| {
            contract_events(&plan.tensors(call.shape.points(), momenta).map_err(refusal)?, &numerators, &call)
        })
    }

    #[pyo3(signature = (momenta, options, is_tensor, /))]
    fn evaluate<'py>(
        &self,
        momenta: &Bound<'py, PyAny>,
        options: &Bound<'py, PyDict>,
        is_tensor: bool,
    ) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        self.with_events(momenta, options, |plan, momenta, call| {
            let points = call.shape.points();
            let events =
                if is_tensor { plan.tensors(points, momenta) } else { plan.coefficients(points, momenta) };
            let events = events.map_err(refusal)?;
            let is_sparse = suit_sparse(call.shape, events.layouts());
            let new = |layout| Arrays::new(call.py, call.shape, layout, is_sparse);
            let mut arrays = events.layouts().iter().map(new).collect::<PyResult<Vec<_>>>()?;
            let mut out = Vec::from_iter(arrays.iter_mut().map(Arrays::buffers));
            let summary = call.run(|options| match is_sparse {
                true => events.evaluate_sparse(options, &mut out),
                false => events.evaluate_into(options, std::mem::take(&mut out)),
            })?;
            let mut unused = Vec::from_iter(out.iter().map(unused_poles)).into_iter();
            if let Some(first) = summary.first_failure {
                call.warn_of_failures(summary.failures, first, true)?;
            }
            let tolerance = call.keywords.tolerance;
            arrays
                .into_iter()
                .map(|arrays| arrays.into_tuple(tolerance, unused.next().unwrap_or(0), None))
                .collect()
        })
    }
}
