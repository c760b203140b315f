//! The scratch space of one thread, and the step from an engine call to a recorded result.

use std::cell::Cell;

use num_complex::Complex64;

use super::chunk::Leftover;
use super::contraction::Tensors;
use super::program::MovedEvent;
use super::threads::Watch;
use crate::api::{Buffers, Error, Layout, Origin, Quantity};
use crate::evaluate::{Integral, Method, Precision, Solver};
use crate::kinematics::{Agreement, Derived, Graph, Momentum, NodeId};
use crate::memory;
use crate::schedule::{Evaluator, Remarks};

/// Room for the blocks of arguments that have to be gathered.
#[derive(Default)]
pub(super) struct ArgumentScratch {
    pub invariants: Vec<f64>,
    pub masses2: Vec<Complex64>,
    pub momenta: Vec<Momentum>,
    pub mu2: Vec<f64>,
    pub p10: Vec<Complex64>,
    pub imaginary_parts: Vec<f64>,
    pub spare: Vec<f64>,
}

/// Memory that one point after the other reuses. No result depends on what it held before.
pub(super) struct Workspace {
    pub engine: Worker,
    pub scratch: ArgumentScratch,
    /// What is derived from the momenta of one point.
    pub derived: Derived,
    pub event: MovedEvent,
    pub tensors: Tensors,
}

thread_local! {
    static SPARE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

impl Workspace {
    /// Lends this thread's workspace. A nested call, from a signal handler say, gets a new one, and so
    /// does the next call after memory has run out.
    #[inline]
    pub fn with<R>(work: impl FnOnce(&mut Workspace) -> Result<R, Error>) -> Result<R, Error> {
        let mut workspace = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Self::new);
        let result = memory::recover(|| memory::with_stack(memory::SHALLOW, || work(&mut workspace)))?;
        workspace.engine.solver.shrink();
        workspace.engine.evaluator.take_if(|evaluator| evaluator.held_bytes() > Evaluator::KEPT_BYTES);
        if workspace.tensors.held_bytes() > Evaluator::KEPT_BYTES {
            workspace.tensors = Tensors::default();
        }
        // While its thread is shutting down, the workspace is simply dropped.
        _ = SPARE.try_with(|spare| spare.set(Some(workspace)));
        result
    }

    #[cold]
    fn new() -> Box<Self> {
        let engine = Worker {
            solver: Solver::new(),
            evaluator: None,
            order: Vec::new(),
            leftovers: Vec::new(),
            remarks: Remarks::default(),
            error: Vec::new(),
        };
        Box::new(Self {
            engine,
            scratch: ArgumentScratch::default(),
            derived: Derived::default(),
            event: MovedEvent::default(),
            tensors: Tensors::default(),
        })
    }
}

pub(super) struct Worker {
    pub solver: Solver,
    /// Made when it is first needed.
    pub evaluator: Option<Box<Evaluator>>,
    /// The patterns and rows of a chunk, in the order in which the lanes take them.
    pub order: Vec<(u32, u32)>,
    pub leftovers: Vec<Leftover>,
    pub remarks: Remarks,
    /// Takes the errors if the caller has no buffer for them.
    error: Vec<f64>,
}

/// How one integral at one point went.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// The error of the worst rank, never NaN.
    pub error: f64,
    pub origin: Origin,
}

impl Outcome {
    /// Whether it may have taken far longer than an ordinary point.
    #[inline(always)]
    pub fn was_slow(&self, tolerance: f64) -> bool {
        self.error > tolerance
            || self.origin.precision != Precision::Double
            || !matches!(self.origin.method, Method::ClosedForm | Method::Pv | Method::Cayley)
    }
}

impl Worker {
    /// Evaluates one integral of the loaded point, unless it `is_solved` and only needs a second opinion.
    #[allow(clippy::too_many_arguments, reason = "they make up an `Integral`")]
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        (graph, node): (&Graph, NodeId),
        layout: &Layout,
        mu2: f64,
        (offsets, agreement): (&[Momentum], Agreement),
        powers: &[usize],
        is_solved: bool,
        watch: &Watch,
        out: Buffers,
    ) -> Outcome {
        let (mut point, rank): (Buffers<'_>, _) = (out, layout.rank());
        if point.error.is_empty() {
            self.error.clear();
            self.error.resize(rank + 1, 0.0);
            point.error = &mut self.error;
        }
        let momenta = (layout.quantity() == Quantity::Tensor).then_some(offsets);
        let is_derivative = layout.quantity() == Quantity::Derivative;
        let integral =
            Integral { graph, node, rank, mu2, momenta, powers, agreement, is_derivative, is_solved };
        let report = self.solver.evaluate(&integral, &|| watch.must_stop(), point.output());
        let origin = Origin { method: report.method, precision: report.precision };
        if let Some(slot) = point.origin.first_mut() {
            *slot = if is_solved {
                Origin { precision: slot.precision.max(origin.precision), ..*slot }
            } else {
                origin
            };
        }
        // Errors are not negative, so their bits order them, with NaN above infinity.
        let worst = point.error.iter().fold(0, |worst, error| error.abs().to_bits().max(worst));
        Outcome { error: f64::from_bits(worst.min(f64::INFINITY.to_bits())), origin }
    }
}
