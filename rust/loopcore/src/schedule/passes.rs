//! The order in which small loops are tried in lanes: ever more digits, and the recurrence for those
//! whose reduction divides by zero.

use super::Goal;
use super::lockstep::Loops;
use super::machine::Machines;
use super::queue::{Job, Queue};
use crate::api::{Layout, Origin};
use crate::evaluate::{Method, Precision};
use crate::memory;
use crate::number::{Dd, Number, ThreeWords};
use crate::output::Target;

/// One try at some rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Closed forms and Passarino-Veltman reduction.
    Double,
    DoubleDouble,
    TripleDouble,
    Recurrence,
    RecurrenceInDoubleDouble,
}

impl Pass {
    const ORDINARY: [Self; 3] = [Self::Double, Self::DoubleDouble, Self::TripleDouble];
    const RAISED: [Self; 2] = [Self::Recurrence, Self::RecurrenceInDoubleDouble];
    /// A determinant may also be lost in the roundings without being zero.
    const DEGENERATE: [Self; 4] =
        [Self::Recurrence, Self::RecurrenceInDoubleDouble, Self::DoubleDouble, Self::TripleDouble];

    #[inline(always)]
    pub fn is_recurrence(self) -> bool {
        matches!(self, Self::Recurrence | Self::RecurrenceInDoubleDouble)
    }

    #[inline(always)]
    fn precision(self) -> Precision {
        match self {
            Self::Double | Self::Recurrence => Precision::Double,
            Self::DoubleDouble | Self::RecurrenceInDoubleDouble => Precision::DoubleDouble,
            Self::TripleDouble => Precision::Wide,
        }
    }

    #[inline(always)]
    pub fn origin(self, layout: &Layout) -> Origin {
        let method = match self.is_recurrence() {
            true => Method::Recurrence,
            false if layout.propagators() == 2 || layout.rank() == 0 => Method::ClosedForm,
            false => Method::Pv,
        };
        Origin { method, precision: self.precision() }
    }

    /// The [growth](crate::kinematics::Gram::growth) of errors beyond which a row is not worth trying,
    /// if it pays to predict that.
    #[inline(always)]
    fn most_growth(self, layout: &Layout, goal: Goal) -> Option<f64> {
        /// The growth is an upper estimate: rows with up to this multiple of what the goal allows reach it
        /// often enough to pay for the try, since a precision costs about a third of the next.
        const EXCESS: f64 = 3.0;
        let (eps, least) = match self {
            // At lower ranks too few rows fail.
            Self::Double => (f64::EPS, 6),
            Self::DoubleDouble => (Dd::EPS, 1),
            Self::TripleDouble => (ThreeWords::<f64>::EPS, 1),
            Self::Recurrence | Self::RecurrenceInDoubleDouble => return None,
        };
        (goal.may_widen && (layout.propagators() - 2) * layout.rank() >= least)
            .then(|| EXCESS * goal.error / eps)
    }

    /// The stack that its formulas take in the widest vectors.
    #[inline(always)]
    fn stack_bytes(self) -> usize {
        if self == Self::TripleDouble { 2 * super::STACK_BYTES } else { super::STACK_BYTES }
    }
}

/// The rows of which nothing has been written, in no particular order.
#[derive(Default)]
pub(super) struct Failures {
    /// They have missed the goal.
    pub inaccurate: Vec<Job>,
    /// Their reduction has divided by zero, as far as it can tell.
    pub degenerate: Vec<Job>,
}

impl Failures {
    #[inline(always)]
    fn clear(&mut self, rows: usize) {
        for list in [&mut self.inaccurate, &mut self.degenerate] {
            list.clear();
            memory::reserve(list, rows);
        }
    }
}

/// One pass over some rows, with the places for their results.
pub(super) struct Attempt<'a, 'out> {
    pub loops: &'a Loops<'a>,
    pub goal: Goal,
    pub pass: Pass,
    pub out: &'a mut Target<'out>,
    pub failures: &'a mut Failures,
    /// As in [`Remarks`].
    pub suspects: &'a mut Vec<Job>,
}

/// What becomes of the rows of a batch.
#[derive(Default)]
pub(crate) struct Remarks {
    pub(super) failures: Failures,
    /// An invariant of theirs is close to a singularity. A row may be here more than once.
    pub suspects: Vec<Job>,
    /// Those whose turn it is, and those of them that pass it up.
    waiting: Vec<Job>,
    skipped: Failures,
}

impl Remarks {
    /// The rows that are left to the adaptive engine.
    #[inline(always)]
    pub fn left(&self) -> impl Iterator<Item = usize> {
        self.failures.inaccurate.iter().chain(&self.failures.degenerate).map(|job| job.event())
    }
}

/// The passes over one batch.
pub(super) struct Passes<'a> {
    pub machines: &'a mut Machines,
    pub queue: &'a mut Queue,
    pub loops: &'a Loops<'a>,
    pub goal: Goal,
}

impl Passes<'_> {
    #[inline(always)]
    pub fn run(&mut self, out: &mut Target, remarks: &mut Remarks) {
        let count = self.loops.count;
        // That of most rows, which then need not write it.
        out.buffers.origin.fill(Pass::Double.origin(self.loops.layout));
        remarks.suspects.clear();
        remarks.failures.clear(count);
        remarks.failures.inaccurate.extend((0..count).map(|row| Job::new(row, 0)));
        self.each(if self.loops.powers.is_empty() { &Pass::ORDINARY } else { &Pass::RAISED }, out, remarks);
        if !remarks.failures.degenerate.is_empty() {
            let Failures { inaccurate, degenerate } = &mut remarks.failures;
            let given_up = std::mem::replace(inaccurate, std::mem::take(degenerate));
            // This list only grows from here on, and is not tried again.
            *degenerate = given_up;
            self.each(&Pass::DEGENERATE, out, remarks);
        }
    }

    /// Gives each pass the rows that are inaccurate so far.
    fn each(&mut self, passes: &[Pass], out: &mut Target, remarks: &mut Remarks) {
        let &mut Self { ref mut machines, ref mut queue, loops, goal } = self;
        for &pass in passes.iter().filter(|pass| goal.may_widen || pass.precision() == Precision::Double) {
            let Remarks { failures, suspects, waiting, skipped } = &mut *remarks;
            if failures.inaccurate.is_empty() {
                return;
            }
            std::mem::swap(waiting, &mut failures.inaccurate);
            failures.inaccurate.clear();
            memory::reserve(&mut failures.inaccurate, loops.count);
            memory::reserve(suspects, suspects.len() + waiting.len());
            let most_growth = pass.most_growth(loops.layout, goal);
            let sort = machines.of(waiting.len(), loops.count, false).sorter();
            let attempt = &mut Attempt { loops, goal, pass, out, failures, suspects };
            let mut run = |jobs: &[Job]| {
                let machine = machines.of(jobs.len(), loops.count, pass.precision() != Precision::Double);
                machine.lockstep(jobs, attempt)
            };
            // One point needs little stack, and no queue.
            if loops.count == 1 && most_growth.is_none() && pass != Pass::TripleDouble {
                run(waiting);
                continue;
            }
            skipped.clear(waiting.len());
            let bytes = if loops.count == 1 { memory::SHALLOW } else { pass.stack_bytes() };
            memory::with_stack(bytes, || sort((loops, waiting), (most_growth, skipped), queue, &mut run));
            failures.inaccurate.append(&mut skipped.inaccurate);
            failures.degenerate.append(&mut skipped.degenerate);
        }
    }
}
