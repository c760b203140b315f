//! Running the core without the GIL, and turning what it reports into exceptions and warnings.

use std::ffi::CString;
use std::sync::OnceLock;

use loopcore::{Error, Failure, NearMiss, Options};
use loopcore_c::in_default_mode;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::gather::{Shape, Table};
use crate::options::Keywords;

/// The exception for an error that concerns no particular point.
pub fn refusal(error: Error) -> PyErr {
    match error {
        Error::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Those of some arguments.
pub type Names = &'static [&'static str];

/// What messages need to know about a call.
pub struct Call<'a, 'py> {
    pub py: Python<'py>,
    pub shape: &'a Shape,
    pub keywords: &'a Keywords<'py>,
    /// The names of invariants and masses that were passed one by one. Otherwise empty.
    pub names: (Names, Names),
}

impl Call<'_, '_> {
    /// Runs `work` with the options of the call, while other Python threads and Ctrl-C go on working.
    pub fn run<T: Send>(&self, work: impl FnOnce(&Options) -> Result<T, Error> + Send) -> PyResult<T> {
        let signal = OnceLock::new();
        let interrupt = || match Python::try_attach(|py| py.check_signals()) {
            Some(Err(exception)) => signal.set(exception).is_ok(),
            _ => false,
        };
        let mu2 = Table::new(std::slice::from_ref(&self.keywords.mu2), self.shape);
        let filler = mu2.filler();
        let options = self.keywords.options().mu2_rows(mu2.rows(&filler)).interrupt(&interrupt);
        let result = self.py.detach(|| in_default_mode(|| work(&options)));
        result.map_err(|error| {
            signal.get().map_or_else(|| self.refusal(error), |signal| signal.clone_ref(self.py))
        })
    }

    #[cold]
    pub fn refusal(&self, error: Error) -> PyErr {
        let argument = match error {
            Error::OutOfMemory => return refusal(error),
            Error::Mass { index, .. } if index < self.names.1.len() => self.names.1[index].into(),
            _ => error.argument(),
        };
        PyValueError::new_err(format!("{argument}{}: {}", self.shape.place(error.point()), error.problem()))
    }

    /// One warning for `count` points that missed the tolerance, the first being `first` of a plan or batch.
    #[cold]
    pub fn warn_of_failures(&self, count: usize, first: Failure, is_plan: bool) -> PyResult<()> {
        let subject = if is_plan { format!("integral {}", first.integral) } else { "the integral".into() };
        self.warn_of_failure(count, &format!("{subject}{}", self.shape.place(Some(first.point))), first.error)
    }

    #[cold]
    pub fn warn_of_failure(&self, count: usize, subject: &str, error: f64) -> PyResult<()> {
        let mut message = if error.is_finite() {
            format!(
                "{subject} has the estimated error {error:.1e}, above the tolerance {:e}",
                self.keywords.tolerance
            )
        } else {
            format!(
                "{subject} has no reliable value: its input is not finite or not consistent, it is singular, or no method applies"
            )
        };
        if !self.shape.0.is_empty() {
            message += &format!(" ({count} of {} points are not ok)", self.shape.points());
        }
        self.warn("AccuracyWarning", message)
    }

    #[cold]
    pub fn warn_of_near_miss(
        &self,
        NearMiss { point, invariant, value, target, .. }: NearMiss,
    ) -> PyResult<()> {
        let name = self
            .names
            .0
            .get(invariant)
            .map_or_else(|| format!("invariants[{invariant}]"), |&name| name.into());
        let message = format!(
            "{name}{} is {value:?}, within rounding of {target:?} next to a massless propagator. It is taken \
             as given, which can turn an infrared pole into a large logarithm; pass exactly {target:?} for the pole",
            self.shape.place(Some(point))
        );
        self.warn("NearMissWarning", message)
    }

    /// For an invariant that comes from the momenta of a loop with `n` propagators.
    #[cold]
    pub fn warn_of_leg_off_shell(
        &self,
        NearMiss { point, invariant, value, target, .. }: NearMiss,
        n: usize,
    ) -> PyResult<()> {
        let (i, j) = (invariant % n, (invariant % n + invariant / n + 1) % n);
        let message = format!(
            "momenta{}: the leg p{}{} between propagators {i} and {j} has the square {value:?}, so close to \
             {target:?} that an infrared singularity was probably meant. The point is not ok. Say how well the \
             momenta are known with the option resolution: 1e-10 for eleven digits, 0 if they are exact",
            self.shape.place(Some(point)),
            i.max(j),
            i.min(j)
        );
        self.warn("NearMissWarning", message)
    }

    fn warn(&self, category: &str, message: String) -> PyResult<()> {
        let category = self.py.import("loopcore._warnings")?.getattr(category)?;
        // Level 1 is the Python wrapper, level 2 its caller.
        PyErr::warn(self.py, &category, &CString::new(message)?, 2)
    }
}
