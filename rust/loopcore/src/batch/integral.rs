//! One integral over a batch of points.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::near_miss;
use super::threads::{self, Job, Watch, rough_cost};
use super::workspace::Workspace;
use crate::api::{Buffers, Error, Failure, Layout, NearMiss, Options, Quantity, Results, Rows, Summary};
use crate::kinematics::{Agreement, Graph, LoopMomenta, Momentum, Suspect};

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
        Self { layout, points, invariants: Some(invariants), masses2, momenta: Rows::Same(&[]) }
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
        Self { layout, points, invariants, masses2, momenta }.with_shapes_checked()
    }

    /// `d/dp²` of the two-point coefficients up to `rank`, from rows of one `p²` and two squared masses.
    pub fn derivative(
        points: usize,
        p10: Rows<'a, f64>,
        masses2: Rows<'a, Complex64>,
        rank: usize,
    ) -> Result<Self, Error> {
        let layout = Layout::new(Quantity::Derivative, 2, rank)?;
        Self { layout, points, invariants: Some(p10), masses2, momenta: Rows::Same(&[]) }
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
        options.check(self.points, || watch.after_check())?;
        self.masses2
            .check_each(self.points, self.layout.propagators(), Error::check_masses, || watch.after_check())
    }
}

impl Job for Batch<'_> {
    fn points(&self) -> usize {
        self.points
    }

    fn layouts(&self) -> &[Layout] {
        std::slice::from_ref(&self.layout)
    }

    fn evaluate(
        &self,
        points: Range<usize>,
        options: &Options,
        out: &mut [Buffers],
        workspace: &mut Workspace,
        watch: &mut Watch,
    ) -> Result<Summary, Error> {
        let Workspace { engine, room, derived, event, .. } = workspace;
        let (layout, settings, mut out) = (self.layout, &options.settings, std::mem::take(&mut out[0]));
        let given =
            self.invariants.map(|rows| rows.block(points.clone(), layout.invariants(), &mut room.invariants));
        let masses2 = self.masses2.block(points.clone(), layout.propagators(), &mut room.masses2);
        let momenta = self.momenta.block(points.clone(), self.offsets(), &mut room.momenta);
        let mu2 = options.scales().block(points.clone(), 1, &mut room.mu2);
        let (root, cost) = (Graph::single(layout.propagators()), rough_cost(&layout));

        let mut summary = Summary::default();
        let resolution = options.momentum_resolution();
        for (k, point) in points.enumerate() {
            let (masses2, mut offsets) = (masses2.row(k), momenta.row(k));
            let momenta = || LoopMomenta::new(momenta.row(k), settings.small_masses2, resolution);
            let mut agreement = Agreement::default();
            if let Some(given) = given {
                if summary.first_near_miss.is_none() && near_miss::can_occur(&layout) {
                    summary.first_near_miss = near_miss::find(point, given.row(k), masses2, options);
                }
                if !offsets.is_empty() {
                    agreement = momenta().compare(given.row(k).iter().copied());
                }
                engine.solver.load(given.row(k), masses2, settings);
            } else {
                let suspect;
                (agreement, suspect) =
                    momenta().derive(masses2, settings.tolerance, derived, &mut event.sums);
                offsets = &event.sums;
                if let Some(Suspect { invariant, target }) = suspect {
                    let value = derived.invariants[invariant];
                    summary.first_near_miss.get_or_insert(NearMiss { point, invariant, value, target });
                }
                engine.solver.load_derived(root.0, derived, masses2, settings);
            }
            let outcome =
                engine.evaluate(root, &layout, mu2.row(k)[0], (offsets, agreement), watch, &mut out);
            if outcome.error > settings.tolerance {
                summary.failures += 1;
                summary.first_failure.get_or_insert(Failure { point, integral: 0, error: outcome.error });
            }
            watch.after(cost, outcome.was_slow(settings.tolerance))?;
        }
        Ok(summary)
    }
}
