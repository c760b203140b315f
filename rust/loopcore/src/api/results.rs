//! Where results go, and what is reported about them.

use std::mem::take;

use num_complex::Complex64;

use super::{Contraction, Error, Expansion, Layout};
use crate::evaluate::{Method, Precision};
use crate::output::Output;

/// What produced one point. Its two bytes are the discriminants of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[non_exhaustive]
pub struct Origin {
    /// The method of the outermost integral.
    pub method: Method,
    /// The working precision.
    pub precision: Precision,
}

/// The content of a buffer that has not been written.
impl Default for Origin {
    fn default() -> Self {
        Self { method: Method::Auto, precision: Precision::Auto }
    }
}

/// An integral that missed the tolerance at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The index in the batch.
    pub point: usize,
    /// The index in the plan, or zero.
    pub integral: usize,
    /// The error of the worst rank; infinite if there is no value.
    pub error: f64,
}

/// An invariant next to a massless propagator that is a few roundings from an infrared singularity.
///
/// The integral is computed as given, and has a large logarithm where a pole was probably meant.
/// If the invariant comes from momenta, the distance may be larger, and the point is not ok.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NearMiss {
    /// The index in the batch.
    pub point: usize,
    /// The index among the invariants.
    pub invariant: usize,
    /// The invariant.
    pub value: f64,
    /// The squared mass that it nearly equals, which may be zero.
    pub target: f64,
}

/// What a caller should know about a batch without reading every point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// How many points missed the tolerance or have no value.
    pub failures: usize,
    /// The first of them.
    pub first_failure: Option<Failure>,
    /// The first near miss of an infrared singularity.
    pub first_near_miss: Option<NearMiss>,
}

impl Summary {
    /// Whether every point met the tolerance at every rank.
    pub fn all_ok(&self) -> bool {
        self.failures == 0
    }

    pub(crate) fn merge(&mut self, other: Summary) {
        self.failures += other.failures;
        self.first_failure =
            self.first_failure.into_iter().chain(other.first_failure).min_by_key(|f| f.point);
        self.first_near_miss =
            self.first_near_miss.into_iter().chain(other.first_near_miss).min_by_key(|miss| miss.point);
    }
}

/// The caller's memory for the results of one integral, point after point.
///
/// All but `finite` may be empty, and are then skipped. **The three pole buffers must hold zeros**:
/// only poles that are not zero are written, so untouched pages of fresh memory cost nothing.
#[derive(Debug, Default)]
pub struct Buffers<'a> {
    /// [`Layout::entries`] numbers per point.
    pub finite: &'a mut [Complex64],
    /// Like `finite`, zeroed.
    pub uv: &'a mut [Complex64],
    /// Like `finite`, zeroed.
    pub ir1: &'a mut [Complex64],
    /// Like `finite`, zeroed.
    pub ir2: &'a mut [Complex64],
    /// `rank + 1` numbers per point.
    pub error: &'a mut [f64],
    /// One per point.
    pub origin: &'a mut [Origin],
}

/// Splits off the first `count` items, or none of an empty slice.
#[inline(always)]
fn front<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    let count = count.min(items.len());
    let (front, rest) = take(items).split_at_mut(count);
    *items = rest;
    front
}

impl<'a> Buffers<'a> {
    pub(crate) fn check(&self, layout: &Layout, points: usize) -> Result<(), Error> {
        let values = points * layout.entries();
        Error::check_length("finite", values, self.finite.len())?;
        let optional = [
            ("uv", values, self.uv.len()),
            ("ir1", values, self.ir1.len()),
            ("ir2", values, self.ir2.len()),
            ("error", points.saturating_mul(layout.rank() + 1), self.error.len()),
            ("origin", points, self.origin.len()),
        ];
        let mut given = optional.into_iter().filter(|&(_, _, found)| found > 0);
        given.try_for_each(|(name, expected, found)| Error::check_length(name, expected, found))
    }

    /// Splits off the first `points`.
    #[inline(always)]
    pub(crate) fn front(&mut self, layout: &Layout, points: usize) -> Buffers<'a> {
        let values = points * layout.entries();
        Buffers {
            finite: front(&mut self.finite, values),
            uv: front(&mut self.uv, values),
            ir1: front(&mut self.ir1, values),
            ir2: front(&mut self.ir2, values),
            error: front(&mut self.error, points * (layout.rank() + 1)),
            origin: front(&mut self.origin, points),
        }
    }

    #[inline(always)]
    pub(crate) fn borrowed(&mut self) -> Buffers<'_> {
        let Buffers { finite, uv, ir1, ir2, error, origin } = self;
        Buffers { finite, uv, ir1, ir2, error, origin }
    }

    /// The buffers of one point.
    #[inline(always)]
    pub(crate) fn row(&mut self, layout: &Layout, point: usize) -> Buffers<'_> {
        let mut all = self.borrowed();
        all.front(layout, point);
        all.front(layout, 1)
    }

    #[inline(always)]
    pub(crate) fn output(&mut self) -> Output<'_> {
        Output { finite: self.finite, uv: self.uv, ir1: self.ir1, ir2: self.ir2, error: self.error }
    }
}

/// One integral at any number of points.
///
/// The slices hold one point after the other, each with the entries of [`Results::layout`].
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    layout: Layout,
    tolerance: f64,
    values: Expansion<Vec<Complex64>>,
    error: Vec<f64>,
    origin: Vec<Origin>,
    pub(crate) near_miss: Option<NearMiss>,
}

fn zeros<T: Clone + Default>(count: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| Error::OutOfMemory)?;
    items.resize(count, T::default());
    Ok(items)
}

impl Results {
    pub(crate) fn zeroed(layout: Layout, points: usize, tolerance: f64) -> Result<Self, Error> {
        let part = || zeros(points * layout.entries());
        let values = Expansion { finite: part()?, uv: part()?, ir1: part()?, ir2: part()? };
        let (error, origin) = (zeros(points.saturating_mul(layout.rank() + 1))?, zeros(points)?);
        Ok(Self { layout, tolerance, values, error, origin, near_miss: None })
    }

    pub(crate) fn buffers(&mut self) -> Buffers<'_> {
        let Expansion { finite, uv, ir1, ir2 } = &mut self.values;
        Buffers { finite, uv, ir1, ir2, error: &mut self.error, origin: &mut self.origin }
    }

    /// The entries of each point.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.origin.len()
    }

    /// The finite parts.
    pub fn finite(&self) -> &[Complex64] {
        &self.values.finite
    }

    /// The coefficients of `Δ_UV`.
    pub fn uv(&self) -> &[Complex64] {
        &self.values.uv
    }

    /// The coefficients of `Δ_IR1`.
    pub fn ir1(&self) -> &[Complex64] {
        &self.values.ir1
    }

    /// The coefficients of `Δ_IR2`.
    pub fn ir2(&self) -> &[Complex64] {
        &self.values.ir2
    }

    /// The estimated relative errors, `rank + 1` per point.
    ///
    /// They are relative to the largest entries of a rank; `docs/accuracy.md` defines them.
    pub fn error(&self) -> &[f64] {
        &self.error
    }

    /// What produced each point.
    pub fn origin(&self) -> &[Origin] {
        &self.origin
    }

    /// For each point, whether it met the tolerance at every rank.
    pub fn ok(&self) -> impl Iterator<Item = bool> {
        self.error.chunks(self.layout.rank() + 1).map(|errors| errors.iter().all(|&e| e <= self.tolerance))
    }

    /// Whether every point met the tolerance at every rank.
    pub fn all_ok(&self) -> bool {
        self.ok().all(|ok| ok)
    }

    /// The first invariant that is a few roundings from an infrared singularity.
    pub fn near_miss(&self) -> Option<NearMiss> {
        self.near_miss
    }

    /// One entry of one point, by its label.
    pub fn get(&self, point: usize, label: &str) -> Result<Expansion, Error> {
        let (Expansion { finite, uv, ir1, ir2 }, k) = (self.entries(point)?, self.layout.position(label)?);
        Ok(Expansion { finite: finite[k], uv: uv[k], ir1: ir1[k], ir2: ir2[k] })
    }

    /// The tensor of one point summed with a numerator, as [`Layout::contract`] describes.
    pub fn contract(&self, point: usize, numerator: &[Complex64]) -> Result<Contraction, Error> {
        let (tensor, ranks) = (self.entries(point)?, self.layout.rank() + 1);
        self.layout.contract(tensor, &self.error[point * ranks..][..ranks], numerator)
    }

    fn entries(&self, point: usize) -> Result<Expansion<&[Complex64]>, Error> {
        if point >= self.points() {
            return Err(Error::Point { found: point, points: self.points() });
        }
        let range = point * self.layout.entries()..(point + 1) * self.layout.entries();
        let [finite, uv, ir1, ir2] =
            [self.finite(), self.uv(), self.ir1(), self.ir2()].map(|part| &part[range.clone()]);
        Ok(Expansion { finite, uv, ir1, ir2 })
    }
}
