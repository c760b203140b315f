//! One integral over a batch of points.

mod workload;

use std::sync::atomic::AtomicBool;

use num_complex::Complex64;
pub(super) use workload::in_lockstep;

use super::cache::Call;
use super::threads::{self, Watch};
use crate::api::{Buffers, Error, Layout, Options, Quantity, Results, Rows, Summary};
use crate::kinematics::Momentum;
use crate::output::PoleNote;

/// One integral at many points, evaluated on all cores without allocating per point.
///
/// ```
/// use loopcore::{Batch, Complex64, Options, Rows};
///
/// // B0(p², 1, 1) below, at and above threshold.
/// let masses2 = [Complex64::ONE; 2];
/// let batch = Batch::coefficients(3, 2, Rows::Each(&[0.0, 4.0, 9.0]), Rows::Same(&masses2), 0)?;
/// let b0 = batch.evaluate(&Options::new())?;
/// assert!((b0.finite()[1] - 2.0).norm() < 1e-8);
/// assert!(b0.finite()[2].im > 0.0);
/// # Ok::<(), loopcore::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    layout: Layout,
    points: usize,
    /// `None` if they come from the momenta.
    invariants: Option<Rows<'a, f64>>,
    masses2: Rows<'a, Complex64>,
    /// Empty rows unless the entries are tensor components.
    momenta: Rows<'a, Momentum>,
    /// Takes the place of the invariants of a bubble.
    p10: Option<Rows<'a, Complex64>>,
}

impl<'a> Batch<'a> {
    /// The coefficients up to `rank`, from rows of `N(N-1)/2` invariants and `N` squared masses.
    pub fn coefficients(
        points: usize,
        propagators: usize,
        invariants: Rows<'a, f64>,
        masses2: Rows<'a, Complex64>,
        rank: usize,
    ) -> Result<Self, Error> {
        let layout = Layout::new(Quantity::Coefficients, propagators, rank)?;
        Self { layout, points, invariants: Some(invariants), masses2, momenta: Rows::Same(&[]), p10: None }
            .with_shapes_checked()
    }

    /// The tensor components up to `rank`, from rows of `N - 1` offsets and `N` squared masses.
    /// See [`tensor`](crate::tensor()) for the invariants.
    pub fn tensor(
        points: usize,
        propagators: usize,
        momenta: Rows<'a, [f64; 4]>,
        masses2: Rows<'a, Complex64>,
        rank: usize,
        invariants: Option<Rows<'a, f64>>,
    ) -> Result<Self, Error> {
        let layout = Layout::new(Quantity::Tensor, propagators, rank)?;
        Self { layout, points, invariants, masses2, momenta, p10: None }.with_shapes_checked()
    }

    /// `d/dp²` of the two-point coefficients up to `rank`, from rows of one `p²` and two squared masses.
    pub fn derivative(
        points: usize,
        p10: Rows<'a, f64>,
        masses2: Rows<'a, Complex64>,
        rank: usize,
    ) -> Result<Self, Error> {
        let layout = Layout::new(Quantity::Derivative, 2, rank)?;
        Self { layout, points, invariants: Some(p10), masses2, momenta: Rows::Same(&[]), p10: None }
            .with_shapes_checked()
    }

    /// The two-point coefficients up to `rank`, or their derivatives, from rows of one complex `p²` and
    /// two squared masses.
    ///
    /// The value is continued from `Re p² + i0` along a straight line, as for a pole mass: above the
    /// threshold, `Im p² < 0` lies on the second sheet.
    ///
    /// ```
    /// use loopcore::{Batch, Complex64, Options, Rows};
    ///
    /// let (p10, masses2) = ([Complex64::new(9.0, -0.7)], [Complex64::ONE; 2]);
    /// let batch = Batch::complex_bubble(1, Rows::Same(&p10), Rows::Same(&masses2), 0, false)?;
    /// let b0 = batch.evaluate(&Options::new())?.finite()[0];
    /// assert!((b0 - Complex64::new(0.6315506044366, 2.4703928938089)).norm() < 1e-8);
    /// # Ok::<(), loopcore::Error>(())
    /// ```
    pub fn complex_bubble(
        points: usize,
        p10: Rows<'a, Complex64>,
        masses2: Rows<'a, Complex64>,
        rank: usize,
        is_derivative: bool,
    ) -> Result<Self, Error> {
        let layout =
            Layout::new(if is_derivative { Quantity::Derivative } else { Quantity::Coefficients }, 2, rank)?;
        p10.check_length("p10", points, 1)?;
        Self { layout, points, invariants: None, masses2, momenta: Rows::Same(&[]), p10: Some(p10) }
            .with_shapes_checked()
    }

    /// The entries of each point.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Evaluates all points.
    pub fn evaluate(&self, options: &Options) -> Result<Results, Error> {
        self.check_values(options)?;
        let mut results = Results::zeroed(self.layout, self.points, options.settings.tolerance)?;
        results.near_miss = threads::run(self, options, &mut [results.buffers()])?.first_near_miss;
        Ok(results)
    }

    /// Evaluates all points into the caller's memory.
    pub fn evaluate_into(&self, options: &Options, out: Buffers) -> Result<Summary, Error> {
        out.check(&self.layout, self.points)?;
        self.check_values(options)?;
        threads::run(self, options, &mut [out])
    }

    /// Like [`Self::evaluate_into`], but the pole buffers may hold anything. One that would get only zeros
    /// may be left as it is, and is then replaced by an empty slice. That saves a pass over reused memory.
    pub fn evaluate_sparse(&self, options: &Options, out: &mut Buffers) -> Result<Summary, Error> {
        out.check(&self.layout, self.points)?;
        self.check_values(options)?;
        threads::run_sparse(self, options, std::slice::from_mut(out), &mut [])
    }

    /// Like [`Self::evaluate_sparse`], but the other poles may lack zeros too, until [`PoleNote::complete`] is
    /// called with the `notes`, one for each point. That saves time where the poles are rarely read.
    pub fn evaluate_lazily(
        &self,
        options: &Options,
        out: &mut Buffers,
        notes: &mut [PoleNote],
    ) -> Result<Summary, Error> {
        Error::check_length("notes", self.points, notes.len())?;
        out.check(&self.layout, self.points)?;
        self.check_values(options)?;
        notes.fill(PoleNote::COMPLETE);
        // A note costs as much as a single zero.
        let notes =
            if in_lockstep(&self.layout, options) && self.layout.entries() > 1 { notes } else { &mut [] };
        threads::run_sparse(self, options, std::slice::from_mut(out), notes)
    }

    /// Its only point, if that comes with its invariants and is no derivative.
    #[inline(always)]
    pub(super) fn as_call(&self) -> Option<Call<'_>> {
        if self.points != 1 || self.layout.quantity() == Quantity::Derivative {
            return None;
        }
        let (invariants, masses2) = (self.invariants?.as_slice()?, self.masses2.as_slice()?);
        Some(Call { layout: &self.layout, invariants, masses2, momenta: self.momenta.as_slice()? })
    }

    fn offsets(&self) -> usize {
        if self.layout.quantity() == Quantity::Tensor { self.layout.propagators() - 1 } else { 0 }
    }

    fn with_shapes_checked(self) -> Result<Self, Error> {
        Layout::check_size(&[self.layout], self.points)?;
        if let Some(invariants) = self.invariants {
            invariants.check_length("invariants", self.points, self.layout.invariants())?;
        }
        self.masses2.check_length("masses2", self.points, self.layout.propagators())?;
        self.momenta.check_length("momenta", self.points, self.offsets())?;
        Ok(self)
    }

    /// A pass of its own, so that a mistake in the last point is refused before the first is computed.
    fn check_values(&self, options: &Options) -> Result<(), Error> {
        let stop = AtomicBool::new(false);
        let mut watch = Watch::new(&stop, options.interrupt);
        self.layout.check_powers(options.powers)?;
        options.check(self.points, || watch.after_check())?;
        self.masses2.check_each(
            self.points,
            self.layout.propagators(),
            |mass2| mass2.im > 0.0,
            Error::check_masses,
            || watch.after_check(),
        )
    }
}
