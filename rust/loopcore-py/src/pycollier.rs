//! What `loopcore.compat.pycollier` calls: one coefficient with its poles put in.
//!
//! The last result of each integral and rank is kept, so that its other coefficients cost only a sum.

use std::cell::Cell;
use std::ffi::CString;

use loopcore::{Batch, Buffers, Complex64, Error, Layout, NearMiss, Options, Quantity, Rows};
use loopcore_c::in_default_mode;
use pyo3::prelude::*;
use pyo3::types::{PyComplex, PyTuple};

use crate::argument::{Argument, Number, plain};
use crate::call::{Call, Names, refusal};
use crate::gather::{Shape, Table};
use crate::options::Keywords;
use crate::output::Fresh;

/// pyCollier's names for the invariants and masses of A to D.
const NAMES: [(Names, Names); 4] = [
    (&[], &["msq"]),
    (&["psq"], &["m1sq", "m2sq"]),
    (&["p1sq", "p2sq", "p12"], &["m1sq", "m2sq", "m3sq"]),
    (&["p1sq", "p2sq", "p3sq", "p4sq", "p12", "p23"], &["m1sq", "m2sq", "m3sq", "m4sq"]),
];

/// 64 MiB. A thread that has more than this many values after a call forgets them all.
const MOST_KEPT: usize = 1 << 22;

/// The squared UV scale, and the factors of `uv`, `ir1` and `ir2`.
type Terms = (f64, f64, f64, f64);

/// The arguments of all points, row after row.
#[derive(Clone, Copy)]
struct Points<'a> {
    count: usize,
    invariants: &'a [f64],
    /// In place of the invariants of a bubble, if one is not real.
    p10: &'a [Complex64],
    masses2: &'a [Complex64],
    mu2: f64,
}

/// The last call of one layout.
#[derive(Default)]
struct Last {
    /// `None` while there are no results.
    mu2: Option<f64>,
    invariants: Vec<f64>,
    p10: Vec<Complex64>,
    masses2: Vec<Complex64>,
    /// The finite parts of all points, then each pole.
    values: Vec<Complex64>,
    error: Vec<f64>,
    near_miss: Option<NearMiss>,
}

thread_local! {
    static LAST: Cell<Vec<(Layout, Last)>> = const { Cell::new(Vec::new()) };
}

fn zeros<T: Clone + Default>(items: &mut Vec<T>, count: usize) -> Result<&mut [T], Error> {
    items.clear();
    items.try_reserve(count).map_err(|_| Error::OutOfMemory)?;
    items.resize(count, T::default());
    Ok(items)
}

impl Last {
    /// Lends this thread's. A nested call, from a signal handler say, starts with none.
    fn with<R>(layout: Layout, work: impl FnOnce(&mut Last) -> R) -> R {
        let mut all = LAST.try_with(Cell::take).unwrap_or_default();
        let index = all.iter().position(|(known, _)| *known == layout).unwrap_or_else(|| {
            all.push((layout, Last::default()));
            all.len() - 1
        });
        let before = all[index].1.values.capacity();
        let result = work(&mut all[index].1);
        let has_grown = all[index].1.values.capacity() > before;
        if !has_grown || all.iter().map(|(_, last)| last.values.capacity()).sum::<usize>() <= MOST_KEPT {
            _ = LAST.try_with(|last| last.set(all));
        }
        result
    }

    fn update(&mut self, layout: &Layout, points: Points, options: &Options) -> Result<(), Error> {
        let Points { count, invariants, p10, masses2, mu2 } = points;
        if self.mu2 == Some(mu2)
            && self.invariants == invariants
            && self.p10 == p10
            && self.masses2 == masses2
        {
            return Ok(());
        }
        self.mu2 = None;
        let (n, rank, size) = (layout.propagators(), layout.rank(), count * layout.entries());
        let (finite, poles) = zeros(&mut self.values, 4 * size)?.split_at_mut(size);
        let (uv, infrared) = poles.split_at_mut(size);
        let (ir1, ir2) = infrared.split_at_mut(size);
        let error = zeros(&mut self.error, count * (rank + 1))?;
        let batch = match layout.quantity() {
            quantity if !p10.is_empty() => Batch::complex_bubble(
                count,
                Rows::Each(p10),
                Rows::Each(masses2),
                rank,
                quantity == Quantity::Derivative,
            ),
            Quantity::Derivative => {
                Batch::derivative(count, Rows::Each(invariants), Rows::Each(masses2), rank)
            }
            _ => Batch::coefficients(count, n, Rows::Each(invariants), Rows::Each(masses2), rank),
        };
        let out = Buffers { finite, uv, ir1, ir2, error, origin: &mut [] };
        self.near_miss = batch?.evaluate_into(&options.mu2(mu2), out)?.first_near_miss;
        zeros(&mut self.invariants, invariants.len())?.copy_from_slice(invariants);
        zeros(&mut self.p10, p10.len())?.copy_from_slice(p10);
        zeros(&mut self.masses2, masses2.len())?.copy_from_slice(masses2);
        self.mu2 = Some(mu2);
        Ok(())
    }
}

/// What deserves a warning.
#[derive(Default)]
struct Findings {
    near_miss: Option<NearMiss>,
    /// How many points missed the tolerance, the first of them, and its error.
    failures: Option<(usize, usize, f64)>,
}

/// One coefficient of one integral. Messages start with its `name`, such as `bget(0, 1, `.
#[pyclass(frozen, module = "loopcore._native")]
pub struct Coefficient {
    name: String,
    layout: Layout,
    position: usize,
}

#[pymethods]
impl Coefficient {
    #[new]
    #[pyo3(signature = (name, propagators, derivative, label, /))]
    fn new(name: String, propagators: usize, derivative: bool, label: &str) -> PyResult<Self> {
        if propagators > NAMES.len() {
            return Err(refusal(Error::Propagators { found: propagators }));
        }
        let quantity = if derivative { Quantity::Derivative } else { Quantity::Coefficients };
        let layout = Layout::new(quantity, propagators, if label == "0" { 0 } else { label.len() })
            .map_err(refusal)?;
        Ok(Self { name, layout, position: layout.position(label).map_err(refusal)? })
    }

    #[pyo3(signature = (arguments, terms, /))]
    fn value<'py>(&self, arguments: &Bound<'py, PyTuple>, terms: Terms) -> PyResult<Bound<'py, PyAny>> {
        match self.of_plain_numbers(arguments, terms) {
            Some((value, point, findings)) => {
                if findings.near_miss.is_some() || findings.failures.is_some() {
                    self.warn(
                        arguments.py(),
                        &Shape::default(),
                        point.points(self.names(), terms.0),
                        findings,
                    )?;
                }
                Ok(PyComplex::from_doubles(arguments.py(), value.re, value.im).into_any())
            }
            None => self.of_arrays(arguments, terms),
        }
    }
}

/// The arguments of one point.
#[derive(Default)]
struct Point {
    invariants: [f64; 6],
    p10: Option<Complex64>,
    masses2: [Complex64; 4],
}

impl Point {
    fn points(&self, (invariants, masses2): (Names, Names), mu2: f64) -> Points<'_> {
        Points {
            count: 1,
            invariants: &self.invariants[..invariants.len() - self.p10.as_slice().len()],
            p10: self.p10.as_slice(),
            masses2: &self.masses2[..masses2.len()],
            mu2,
        }
    }
}

fn read<'py, T: Number>(
    names: Names,
    arguments: &Bound<'py, PyTuple>,
    first: usize,
) -> PyResult<Vec<Argument<'py, T>>> {
    names
        .iter()
        .zip(arguments.iter().skip(first))
        .map(|(name, value)| Argument::new(name, &value, 0))
        .collect()
}

/// The rows of all points.
fn gathered<T: Number>(arguments: &[Argument<T>], shape: &Shape) -> PyResult<Vec<T>> {
    let mut rows = Vec::new();
    if !zeros(&mut rows, shape.points() * arguments.len()).map_err(refusal)?.is_empty() {
        Table::new(arguments, shape).filler()(0, &mut rows);
    }
    Ok(rows)
}

impl Coefficient {
    fn names(&self) -> (Names, Names) {
        NAMES[self.layout.propagators() - 1]
    }

    /// Writes the coefficient of each point.
    fn pick(&self, last: &Last, (_, uv, ir1, ir2): Terms, out: &mut [Complex64]) -> Findings {
        let (entries, rank) = (self.layout.entries(), self.layout.rank());
        let (size, mut failures) = (out.len() * entries, None);
        for (point, out) in out.iter_mut().enumerate() {
            let part = |k: usize| last.values[k * size + point * entries + self.position];
            *out = part(0) + part(1) * uv + part(2) * ir1 + part(3) * ir2;
            let error = last.error[point * (rank + 1) + rank];
            if error > Options::DEFAULT_TOLERANCE || error.is_nan() {
                failures.get_or_insert((0, point, error)).0 += 1;
            }
        }
        Findings { near_miss: last.near_miss, failures }
    }

    /// No array, no allocation, and the GIL is kept. `None` for all other input, refused input too.
    #[inline]
    fn of_plain_numbers(
        &self,
        arguments: &Bound<'_, PyTuple>,
        terms: Terms,
    ) -> Option<(Complex64, Point, Findings)> {
        let (names, mut point, mut arguments) = (self.names(), Point::default(), arguments.iter_borrowed());
        for invariant in &mut point.invariants[..names.0.len()] {
            let argument = arguments.next()?;
            match plain(&argument) {
                Some(real) => *invariant = real,
                None if names.0.len() == 1 => point.p10 = Some(plain(&argument)?),
                None => return None,
            }
        }
        for mass2 in &mut point.masses2[..names.1.len()] {
            *mass2 = plain(&*arguments.next()?)?;
        }
        let (points, mut value) = (point.points(names, terms.0), [Complex64::ZERO]);
        let findings = if self.layout.entries() == 1
            && self.layout.quantity() == Quantity::Coefficients
            && point.p10.is_none()
        {
            let options = Options::new().mu2(terms.0);
            let scalar =
                in_default_mode(|| loopcore::scalar(points.invariants, points.masses2, &options)).ok()?;
            value = [scalar.value.value(terms.1, terms.2, terms.3)];
            Findings { near_miss: scalar.near_miss, failures: (!scalar.ok).then_some((1, 0, scalar.error)) }
        } else {
            Last::with(self.layout, |last| {
                in_default_mode(|| last.update(&self.layout, points, &Options::new())).ok()?;
                Some(self.pick(last, terms, &mut value))
            })?
        };
        Some((value[0], point, findings))
    }

    fn of_arrays<'py>(&self, arguments: &Bound<'py, PyTuple>, terms: Terms) -> PyResult<Bound<'py, PyAny>> {
        let (py, names) = (arguments.py(), self.names());
        let (invariants, p10) = match read::<f64>(names.0, arguments, 0) {
            Err(_) if names.0.len() == 1 => (Vec::new(), read(names.0, arguments, 0)?),
            invariants => (invariants?, Vec::new()),
        };
        let masses2 = read::<Complex64>(names.1, arguments, names.0.len())?;
        let complex = p10.iter().chain(&masses2).map(Argument::batch);
        let shape = Shape::of(invariants.iter().map(Argument::batch).chain(complex))?;
        Layout::check_size(&[self.layout], shape.points()).map_err(refusal)?;

        let mut keywords = Keywords::default();
        keywords.epsilon = invariants.iter().map(Argument::epsilon).fold(f64::EPSILON, f64::max);
        let (invariants, p10, masses2) =
            (gathered(&invariants, &shape)?, gathered(&p10, &shape)?, gathered(&masses2, &shape)?);
        let points = Points {
            count: shape.points(),
            invariants: &invariants,
            p10: &p10,
            masses2: &masses2,
            mu2: terms.0,
        };
        let mut out = Fresh::empty(py, &[&shape.0])?;
        let findings = Last::with(self.layout, |last| {
            let call = Call { py, shape: &shape, keywords: &keywords, names };
            call.run(|options| last.update(&self.layout, points, options))?;
            PyResult::Ok(self.pick(last, terms, out.items()))
        })?;
        self.warn(py, &shape, points, findings)?;
        let first = out.items().first().filter(|_| shape.0.is_empty()).copied();
        Ok(first.map_or(out.array.into_any(), |z| PyComplex::from_doubles(py, z.re, z.im).into_any()))
    }

    #[cold]
    fn warn(&self, py: Python, shape: &Shape, points: Points, findings: Findings) -> PyResult<()> {
        let (invariants, masses2) = self.names();
        let warn = |category: &str, point: usize, problem: String| {
            let real = points.invariants.iter().skip(point * invariants.len()).map(|&x| Complex64::from(x));
            let numbers = real
                .take(invariants.len())
                .chain(points.p10.get(point).copied())
                .chain(points.masses2[point * masses2.len()..].iter().copied());
            let arguments =
                invariants.iter().chain(masses2).zip(numbers).map(|(name, Complex64 { re, im })| {
                    if im == 0.0 { format!("{name}={re:?}") } else { format!("{name}={re:?}{im:+?}j") }
                });
            let (arguments, place) = (Vec::from_iter(arguments).join(", "), shape.place(Some(point)));
            let message = CString::new(format!("{}{arguments}){place}{problem}", self.name))?;
            // Level 1 is the function of the module, level 2 its caller.
            PyErr::warn(py, &py.import("loopcore._warnings")?.getattr(category)?, &message, 2)
        };
        if let Some(NearMiss { point, invariant, target, .. }) = findings.near_miss {
            let problem = format!(
                ": {} is within rounding of {target:?} next to a massless propagator. It is taken as given, \
                 which can turn an infrared pole into a large logarithm; pass exactly {target:?} for the pole",
                invariants[invariant]
            );
            warn("NearMissWarning", point, problem)?;
        }
        let Some((count, point, error)) = findings.failures else { return Ok(()) };
        let mut problem = if error.is_finite() {
            format!(" has the estimated error {error:.1e}")
        } else {
            " has no reliable value".into()
        };
        if !shape.0.is_empty() {
            problem += &format!(" ({count} of {} points are not ok)", points.count);
        }
        warn("AccuracyWarning", point, problem)
    }
}
