//! One integral over a batch of points.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::cache::Call;
use super::chunk::{Chunk, Points};
use super::near_miss;
use super::threads::{self, Watch, Workload};
use super::workspace::Workspace;
use crate::api::{
    Buffers, Error, Layout, NearMiss, Options, Quantity, Results, RowBlock, Rows, Summary, raised,
};
use crate::kinematics::{
    Agreement, Derived, Graph, LoopMomenta, MAX_EDGES, MAX_POINTS, Momentum, NodeId, Suspect,
};
use crate::lazy::Lazy;
use crate::output::{PoleNote, Target};
use crate::schedule::{Builder, Loops, Numbers, Schedule, SlotIntegral};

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

impl Workload for Batch<'_> {
    fn points(&self) -> usize {
        self.points
    }

    fn layouts(&self) -> &[Layout] {
        std::slice::from_ref(&self.layout)
    }

    fn points_in_lanes(&self, options: &Options) -> Option<usize> {
        match in_lockstep(&self.layout, options) {
            true => Some(Loops::points_at_once(&self.layout)),
            false => Schedule::events_at_once(schedule(&self.layout, options)),
        }
    }

    fn evaluate(
        &self,
        points: Range<usize>,
        options: &Options,
        out: &mut [Target],
        workspace: &mut Workspace,
        watch: &mut Watch,
    ) -> Result<Summary, Error> {
        let Workspace { engine, scratch, derived, event, .. } = workspace;
        let layout = &self.layout;
        scratch.imaginary_parts.clear();
        let given = match self.p10 {
            Some(rows) => {
                let p10 = rows.block(points.clone(), 1, &mut scratch.p10);
                scratch.invariants.clear();
                scratch.invariants.extend((0..points.len()).map(|k| p10.row(k)[0].re));
                scratch.imaginary_parts.extend((0..points.len()).map(|k| p10.row(k)[0].im));
                Some(Rows::Each(&scratch.invariants).block(0..points.len(), 1, &mut scratch.spare))
            }
            None => self
                .invariants
                .map(|rows| rows.block(points.clone(), layout.invariants(), &mut scratch.invariants)),
        };
        let mut source = PointChunk {
            imaginary_parts: &scratch.imaginary_parts,
            layout,
            options,
            given,
            masses2: self.masses2.block(points.clone(), layout.propagators(), &mut scratch.masses2),
            momenta: self.momenta.block(points.clone(), self.offsets(), &mut scratch.momenta),
            mu2: options.scales().block(points.clone(), 1, &mut scratch.mu2),
            schedule: if in_lockstep(layout, options) { &[] } else { schedule(layout, options) },
            first: points.start,
            count: points.len(),
            near_miss: None,
            row: 0,
            agreement: Agreement::default(),
            derived,
            offsets: &mut event.sums,
        };
        let chunk = Chunk { points, layouts: self.layouts(), settings: &options.settings };
        let summary = chunk.evaluate(&mut source, engine, watch, out)?;
        Ok(Summary { first_near_miss: source.near_miss, ..summary })
    }
}

#[inline(always)]
pub(super) fn in_lockstep(layout: &Layout, options: &Options) -> bool {
    Loops::are_small(layout) && options.settings.small_masses2.is_empty()
}

/// That of one integral whose slots are in the public order, if it is an ordinary one.
fn schedule(layout: &Layout, options: &Options) -> &'static [Schedule] {
    static SCHEDULES: [[[Lazy<Vec<Schedule>>; SlotIntegral::MAX_RANK + 1]; MAX_POINTS]; 2] =
        [const { [const { [const { Lazy::new() }; _] }; _] }; _];
    let (n, rank, is_tensor) = (layout.propagators(), layout.rank(), layout.quantity() == Quantity::Tensor);
    let known = SCHEDULES[usize::from(is_tensor)][n - 1].get(rank);
    let Some(known) =
        known.filter(|_| layout.quantity() != Quantity::Derivative && raised(options.powers).is_empty())
    else {
        return &[];
    };
    known.get(|| {
        let (slots, offsets) = (Vec::from_iter(0..MAX_EDGES), Vec::from_iter((0..n - 1).map(|k| (k, 1.0))));
        let (invariants, masses) = (&slots[..layout.invariants()], &slots[..n]);
        let mut builder = Builder::default();
        builder.add(&SlotIntegral {
            index: 0,
            invariants,
            masses,
            rank,
            offsets: is_tensor.then_some(&offsets),
        });
        builder.finish().0
    })
}

/// The arguments of a chunk of points.
struct PointChunk<'a> {
    layout: &'a Layout,
    options: &'a Options<'a>,
    given: Option<RowBlock<'a, f64>>,
    imaginary_parts: &'a [f64],
    masses2: RowBlock<'a, Complex64>,
    momenta: RowBlock<'a, Momentum>,
    mu2: RowBlock<'a, f64>,
    schedule: &'static [Schedule],
    /// The index in the batch of the first point.
    first: usize,
    count: usize,
    near_miss: Option<NearMiss>,
    /// The point that is loaded, and what has been derived from its momenta.
    row: usize,
    agreement: Agreement,
    derived: &'a mut Derived,
    offsets: &'a mut Vec<Momentum>,
}

impl Points for PointChunk<'_> {
    fn graph(&self) -> &Graph {
        Graph::single(self.layout.propagators()).0
    }

    #[inline(always)]
    fn schedules(&self) -> &[Schedule] {
        self.schedule
    }

    #[inline(always)]
    fn unscheduled(&self) -> &[usize] {
        &[]
    }

    fn powers(&self, _: usize) -> &[usize] {
        raised(self.options.powers)
    }

    #[inline(always)]
    fn imaginary_parts(&self) -> &[f64] {
        self.imaginary_parts
    }

    fn turn(&self, _: usize) -> usize {
        0
    }

    #[inline(always)]
    fn loops(&self) -> Option<Loops<'_>> {
        let &Self { layout, count, masses2, mu2, .. } = self;
        let closeness = near_miss::closeness(layout, self.options);
        let has_real_points = self.imaginary_parts.is_empty() || self.imaginary_parts.contains(&0.0);
        Some(Loops {
            layout,
            count,
            invariants: self.given?,
            masses2,
            mu2,
            closeness,
            powers: self.powers(0),
        })
        .filter(|_| in_lockstep(layout, self.options) && has_real_points)
    }

    #[inline(always)]
    fn load(&mut self, k: usize) -> f64 {
        let (point, options, masses2) = (self.first + k, self.options, self.masses2.row(k));
        let momenta = || {
            LoopMomenta::new(
                self.momenta.row(k),
                options.settings.small_masses2,
                options.momentum_resolution(),
            )
        };
        self.row = k;
        if let Some(given) = self.given {
            if self.near_miss.is_none_or(|first| point < first.point)
                && near_miss::can_occur(self.layout)
                && self.imaginary_parts.get(k).is_none_or(|&im| im == 0.0)
            {
                self.near_miss = near_miss::find(point, given.row(k), masses2, options).or(self.near_miss);
            }
            if !self.momenta.row(k).is_empty() {
                self.agreement = momenta().compare(given.row(k).iter().copied());
            }
        } else {
            let suspect;
            (self.agreement, suspect) =
                momenta().derive(masses2, options.settings.tolerance, self.derived, self.offsets);
            if let Some(Suspect { invariant, target }) = suspect {
                let value = self.derived.invariants[invariant];
                self.near_miss.get_or_insert(NearMiss { point, invariant, value, target });
            }
        }
        self.mu2.row(k)[0]
    }

    #[inline(always)]
    fn numbers(&self) -> Numbers<'_> {
        let masses2 = self.masses2.row(self.row);
        match self.given {
            Some(given) => Numbers {
                invariants: given.row(self.row),
                low_words: &[],
                masses2,
                momenta: self.momenta.row(self.row),
            },
            None => {
                let Derived { invariants, low_words } = &*self.derived;
                Numbers { invariants, low_words, masses2, momenta: self.offsets }
            }
        }
    }

    #[inline(always)]
    fn agreement(&self) -> Agreement {
        self.agreement
    }

    fn integral(&self, _: usize, offsets: &mut [Momentum]) -> (NodeId, Agreement) {
        offsets.iter_mut().zip(self.numbers().momenta).for_each(|(to, &offset)| *to = offset);
        (Graph::single(self.layout.propagators()).1, self.agreement)
    }
}
