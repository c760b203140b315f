//! All integrals of a process, evaluated together event by event.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::chunk::{Chunk, Points};
use super::program::{Diagram, MovedEvent, Program, Schedules};
use super::threads::{self, Watch, Workload};
use super::workspace::Workspace;
use crate::api::{Buffers, Error, Layout, Options, Quantity, Results, RowBlock, Rows, Summary, raised};
use crate::kinematics::{
    Agreement, Derived, ExactMomentum, Graph, LoopMomenta, MAX_LEGS, MAX_POINTS, Momentum, NodeId,
    largest_component, length, reach,
};
use crate::lazy::Lazy;
use crate::memory;
use crate::output::Target;
use crate::schedule::{Numbers, Schedule};

/// How well events must conserve momentum and be on shell, relative to their largest component.
/// Event files with eleven digits pass; a wrong sign, leg or mass does not.
const EVENT_TOLERANCE: f64 = 1e-9;

/// The integrals of a process. What they share is computed once per event.
///
/// Each event is moved to the nearest one that is exactly conserved and on shell; see [`Plan::check`].
///
/// Sub-integrals are recognised under shifts, rotations and reflections of the loop. Results do
/// not depend on the order in which integrals were added, or on earlier calls.
///
/// ```
/// use loopcore::{Complex64, Options, Plan, Rows};
///
/// // Light-by-light scattering through a loop of mass 1.
/// let mut plan = Plan::new(&[0.0; 4])?;
/// let st = plan.add(&[[0], [1], [2], [3]], &[Complex64::ONE; 4], 4)?;
/// let su = plan.add(&[[0], [1], [3], [2]], &[Complex64::ONE; 4], 4)?;
///
/// let event = [[5.0, 0.0, 0.0, 5.0], [5.0, 0.0, 0.0, -5.0], [-5.0, -5.0, 0.0, 0.0], [-5.0, 5.0, 0.0, 0.0]];
/// let boxes = plan.tensors(1, Rows::Each(&event))?.evaluate(&Options::new())?;
/// // At a right angle t = u.
/// assert!((boxes[st].finite()[0] / boxes[su].finite()[0] - 1.0).norm() < 1e-8);
/// # Ok::<(), loopcore::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    leg_masses2: Vec<f64>,
    diagrams: Vec<Diagram>,
    /// Compiled at the first evaluation after a change.
    program: Lazy<Program>,
}

impl Plan {
    /// The most external legs.
    pub const MAX_LEGS: usize = MAX_LEGS;

    /// An empty plan for a process whose legs have these squared masses.
    pub fn new(leg_masses2: &[f64]) -> Result<Self, Error> {
        if !(1..=Self::MAX_LEGS).contains(&leg_masses2.len()) {
            return Err(Error::Legs { found: leg_masses2.len() });
        }
        if let Some(index) = leg_masses2.iter().position(|mass2| !mass2.is_finite()) {
            return Err(Error::NotFinite { argument: "leg_masses2", index });
        }
        Ok(Self { leg_masses2: leg_masses2.to_vec(), diagrams: Vec::new(), program: Lazy::new() })
    }

    /// Adds an integral, and returns its index in the results.
    ///
    /// `vertices[k]` lists the legs that enter between propagators `k` and `k + 1`, so that
    /// `p_{k+1}` is `p_k` plus their momenta. Every leg appears once; a vertex may be empty.
    pub fn add(
        &mut self,
        vertices: &[impl AsRef<[usize]>],
        masses2: &[Complex64],
        rank: usize,
    ) -> Result<usize, Error> {
        self.add_with_powers(vertices, masses2, rank, &[])
    }

    /// Like [`Plan::add`], with a power for each propagator as in [`Options::powers`].
    pub fn add_with_powers(
        &mut self,
        vertices: &[impl AsRef<[usize]>],
        masses2: &[Complex64],
        rank: usize,
        powers: &[usize],
    ) -> Result<usize, Error> {
        Error::check_length("masses2", vertices.len(), masses2.len())?;
        Layout::new(Quantity::Coefficients, masses2.len(), rank)?.check_powers(powers)?;
        Error::check_masses(None, masses2)?;
        if let Some(index) = masses2.iter().position(|mass2| !mass2.is_finite()) {
            return Err(Error::NotFinite { argument: "masses2", index });
        }
        let mut counts = vec![0; self.legs()];
        for &leg in vertices.iter().flat_map(AsRef::as_ref) {
            *counts.get_mut(leg).ok_or(Error::UnknownLeg { leg, legs: self.legs() })? += 1;
        }
        if let Some(leg) = counts.iter().position(|&count| count != 1) {
            return Err(Error::LegCount { leg, count: counts[leg] });
        }
        let vertices =
            vertices.iter().map(|vertex| vertex.as_ref().iter().map(|&leg| 1 << leg).sum()).collect();
        self.diagrams.push(Diagram {
            vertices,
            masses2: masses2.to_vec(),
            rank,
            powers: raised(powers).to_vec(),
        });
        self.program = Lazy::new();
        Ok(self.diagrams.len() - 1)
    }

    /// The number of external legs.
    pub fn legs(&self) -> usize {
        self.leg_masses2.len()
    }

    /// The tensor components of every integral, for events given as rows of incoming `(E, px, py, pz)`.
    pub fn tensors<'a>(&'a self, events: usize, momenta: Rows<'a, [f64; 4]>) -> Result<Events<'a>, Error> {
        self.events(Quantity::Tensor, events, momenta)
    }

    /// The coefficients of every integral, for events given as rows of incoming `(E, px, py, pz)`.
    pub fn coefficients<'a>(
        &'a self,
        events: usize,
        momenta: Rows<'a, [f64; 4]>,
    ) -> Result<Events<'a>, Error> {
        self.events(Quantity::Coefficients, events, momenta)
    }

    /// Checks the options, and that every event conserves momentum and is on shell, to `1e-9` of
    /// its largest component or to the [resolution](Options::resolution) if that is coarser. A leg
    /// whose mass is among the [small ones](Options::small_masses2) may also be light-like.
    ///
    /// Every evaluation starts with this. It then moves each event to the nearest one that is exactly
    /// conserved and on shell, and the results belong to that.
    pub fn check(&self, events: usize, momenta: Rows<[f64; 4]>, options: &Options) -> Result<(), Error> {
        let stop = AtomicBool::new(false);
        let mut watch = Watch::new(&stop, options.interrupt);
        if !options.powers.is_empty() {
            return Err(Error::NoPowers { of: "a whole plan, whose integrals get them when they are added" });
        }
        options.check(events, || watch.after_check())?;
        momenta.check_length("momenta", events, self.legs())?;
        momenta.check_each(
            events,
            self.legs(),
            |_| true,
            |point, legs| self.check_event(point, legs, options),
            || watch.after_check(),
        )
    }

    fn events<'a>(
        &'a self,
        quantity: Quantity,
        points: usize,
        momenta: Rows<'a, Momentum>,
    ) -> Result<Events<'a>, Error> {
        let layouts =
            self.diagrams.iter().map(|diagram| Layout::new(quantity, diagram.masses2.len(), diagram.rank));
        let layouts = layouts.collect::<Result<Vec<_>, _>>()?;
        Layout::check_size(&layouts, points)?;
        momenta.check_length("momenta", points, self.legs())?;
        let program =
            memory::recover(|| self.program.get(|| Program::new(&self.leg_masses2, &self.diagrams)))?;
        let schedules = memory::recover(|| program.schedules(quantity == Quantity::Tensor))?;
        Ok(Events { plan: self, program, schedules, layouts, points, momenta })
    }

    /// An event that is not finite passes, since no comparison holds for it. It comes out as NaN.
    fn check_event(&self, point: Option<usize>, legs: &[Momentum], options: &Options) -> Result<(), Error> {
        let scale = largest_component(legs);
        let (slack, step) = (EVENT_TOLERANCE * scale, options.momentum_resolution().certain * scale);
        let sum = std::array::from_fn(|mu| legs.iter().map(|leg| leg[mu]).sum());
        if largest_component(&[sum]) > slack.max(legs.len() as f64 * step) {
            return Err(Error::NotConserved { point, sum });
        }
        for (leg, (&momentum, &expected)) in legs.iter().zip(&self.leg_masses2).enumerate() {
            let [e, x, y, z] = momentum;
            let square = e * e - x * x - y * y - z * z;
            let allowed =
                (slack * (largest_component(&[momentum]) + slack)).max(reach(length(&momentum), step));
            if (square - expected).abs() > allowed
                && (square.abs() > allowed || !options.settings.small_masses2.contains(&expected))
            {
                return Err(Error::OffShell {
                    point,
                    leg,
                    expected,
                    found: ExactMomentum::new(momentum).square().0,
                });
            }
        }
        Ok(())
    }
}

/// A plan with a batch of events, ready to evaluate.
#[derive(Clone, Debug)]
pub struct Events<'a> {
    plan: &'a Plan,
    program: &'a Program,
    schedules: &'a Schedules,
    layouts: Vec<Layout>,
    points: usize,
    momenta: Rows<'a, Momentum>,
}

impl Events<'_> {
    /// The entries of each integral, in the order in which they were added.
    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// Evaluates all events. The results are in the order in which the integrals were added.
    pub fn evaluate(&self, options: &Options) -> Result<Vec<Results>, Error> {
        self.check(options)?;
        let zeroed = |&layout| Results::zeroed(layout, self.points, options.settings.tolerance);
        let mut results = self.layouts.iter().map(zeroed).collect::<Result<Vec<_>, _>>()?;
        threads::run(self, options, &mut Vec::from_iter(results.iter_mut().map(Results::buffers)))?;
        Ok(results)
    }

    /// Evaluates all events into the caller's memory, one set of buffers per integral.
    pub fn evaluate_into(&self, options: &Options, mut out: Vec<Buffers>) -> Result<Summary, Error> {
        self.check_with(options, &out)?;
        threads::run(self, options, &mut out)
    }

    /// Like [`Self::evaluate_into`], with pole buffers as for [`Batch::evaluate_sparse`](crate::Batch::evaluate_sparse).
    pub fn evaluate_sparse(&self, options: &Options, out: &mut [Buffers]) -> Result<Summary, Error> {
        self.check_with(options, out)?;
        threads::run_sparse(self, options, out, &mut [])
    }

    fn check_with(&self, options: &Options, out: &[Buffers]) -> Result<(), Error> {
        Error::check_length("out", self.layouts.len(), out.len())?;
        out.iter().zip(&self.layouts).try_for_each(|(buffers, layout)| buffers.check(layout, self.points))?;
        self.check(options)
    }

    pub(super) fn check(&self, options: &Options) -> Result<(), Error> {
        self.plan.check(self.points, self.momenta, options)
    }
}

impl Workload for Events<'_> {
    fn points(&self) -> usize {
        self.points
    }

    fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    fn points_in_lanes(&self, _: &Options) -> Option<usize> {
        Schedule::events_at_once(&self.schedules.0)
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
        let mut source = EventChunk {
            events: self,
            options,
            momenta: self.momenta.block(points.clone(), self.plan.legs(), &mut scratch.momenta),
            mu2: options.scales().block(points.clone(), 1, &mut scratch.mu2),
            event,
            derived,
        };
        Chunk { points, layouts: &self.layouts, settings: &options.settings }.evaluate(
            &mut source,
            engine,
            watch,
            out,
        )
    }
}

/// A chunk of events, and the one that is loaded.
struct EventChunk<'a> {
    events: &'a Events<'a>,
    options: &'a Options<'a>,
    momenta: RowBlock<'a, Momentum>,
    mu2: RowBlock<'a, f64>,
    event: &'a mut MovedEvent,
    derived: &'a mut Derived,
}

impl Points for EventChunk<'_> {
    fn graph(&self) -> &Graph {
        &self.events.program.graph
    }

    fn schedules(&self) -> &[Schedule] {
        &self.events.schedules.0
    }

    fn unscheduled(&self) -> &[usize] {
        &self.events.schedules.1
    }

    fn powers(&self, integral: usize) -> &[usize] {
        &self.events.plan.diagrams[integral].powers
    }

    fn turn(&self, integral: usize) -> usize {
        self.events.program.turns[integral]
    }

    fn load(&mut self, k: usize) -> f64 {
        let Events { plan, program, .. } = self.events;
        program.load(&plan.leg_masses2, self.momenta.row(k), self.options, self.event, self.derived);
        self.mu2.row(k)[0]
    }

    fn numbers(&self) -> Numbers<'_> {
        let Derived { invariants, low_words } = &*self.derived;
        Numbers { invariants, low_words, masses2: &self.events.program.masses2, momenta: &self.event.sums }
    }

    fn agreement(&self) -> Agreement {
        let mut offsets = [[0.0; 4]; MAX_POINTS - 1];
        let integrals = 0..if self.event.is_exact { 0 } else { self.events.layouts.len() };
        let mismatch =
            integrals.map(|integral| self.integral(integral, &mut offsets).1.mismatch).fold(0.0, f64::max);
        Agreement { mismatch, ..Agreement::default() }
    }

    fn integral(&self, integral: usize, offsets: &mut [Momentum]) -> (NodeId, Agreement) {
        let step = &self.events.program.steps[self.turn(integral)];
        for (momentum, &(sum, sign)) in offsets.iter_mut().zip(&step.offsets) {
            *momentum = self.event.sums[sum].map(|x| sign * x);
        }
        let mut agreement = Agreement::default();
        if !self.event.is_exact && step.offsets.len() >= 4 {
            let invariants = step.invariants.iter().map(|&slot| self.derived.invariants[slot]);
            let (small, resolution) =
                (self.options.settings.small_masses2, self.options.momentum_resolution());
            agreement.mismatch = LoopMomenta::new(&offsets[..step.offsets.len()], small, resolution)
                .compare(invariants)
                .mismatch;
        }
        (step.node, agreement)
    }
}
