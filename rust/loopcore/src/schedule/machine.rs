//! The kernels for one width of vector, behind an interface that does not know it.

use super::Goal;
use super::kernels::JobVector;
use super::lockstep::{Lockstep, Sorter};
use super::passes::Attempt;
use super::queue::Job;
use super::records::{Double, DoubleDouble};
use super::results::RecordWriter;
use super::store::Store;
use super::tasks::Schedule;
use crate::number::{Kernel, MAX_LANES, Register, TwoWords, vectorised, vectorised_for};
use crate::output::Target;
use crate::table::Tables;

/// One step of the schedule.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub points: usize,
    /// The scalar integrals, rather than the tables.
    pub is_scalar: bool,
    /// In double-double. Up to four points only.
    pub is_wide: bool,
}

pub(super) trait Machine: Send {
    fn width(&self) -> usize;
    /// Evaluates at most one vector of jobs, and returns a bit for each that has strayed.
    fn evaluate(&mut self, stage: Stage, store: &mut Store, schedule: &Schedule, jobs: &[Job]) -> u32;
    /// [`RecordWriter::write`].
    fn write(
        &self,
        writer: &mut RecordWriter,
        from: (&Store, &Schedule),
        job: Job,
        goal: Goal,
        out: &mut Target,
    ) -> f64;
    /// [`Lockstep::sort`], which needs no workspace.
    fn sorter(&self) -> Sorter;
    /// [`Lockstep::run`].
    fn lockstep(&mut self, jobs: &[Job], attempt: &mut Attempt) -> u32;
}

struct On<L: Register> {
    double: Tables<L>,
    wide: Tables<TwoWords<L>>,
    lockstep: Lockstep<L>,
}

/// The machines of each width that pays.
pub(super) struct Machines {
    widest: Box<dyn Machine>,
    half: Box<dyn Machine>,
    single: Box<dyn Machine>,
}

impl Machines {
    pub fn new() -> Self {
        struct New;

        impl Kernel for New {
            type Output = Box<dyn Machine>;

            fn run<L: Register>(self) -> Box<dyn Machine> {
                Box::new(On::<L> { double: Tables::new(), wide: Tables::new(), lockstep: Lockstep::new() })
            }
        }

        Self { widest: vectorised(New), half: vectorised_for(MAX_LANES / 2, New), single: New.run::<f64>() }
    }

    #[inline(always)]
    pub fn widest(&self) -> &dyn Machine {
        &*self.widest
    }

    /// The one for so many jobs, of a call with so many points. Each width has its own code, which has
    /// to come into the processor's caches. So half the width pays only beyond double precision, and one
    /// lane only in small calls.
    #[inline(always)]
    pub fn of(&mut self, jobs: usize, points: usize, is_wide: bool) -> &mut dyn Machine {
        match jobs {
            1 if points <= 4 * MAX_LANES => &mut *self.single,
            _ if is_wide && 2 * jobs <= MAX_LANES => &mut *self.half,
            _ => &mut *self.widest,
        }
    }
}

impl<L: Register> Machine for On<L> {
    fn width(&self) -> usize {
        L::COUNT
    }

    fn evaluate(&mut self, stage: Stage, store: &mut Store, schedule: &Schedule, jobs: &[Job]) -> u32 {
        let mut vector = JobVector::new(store, schedule, jobs);
        match (stage.points, stage.is_scalar, stage.is_wide) {
            (2, _, false) => return vector.bubbles::<Double, L>(&mut self.double),
            (2, _, true) => return vector.bubbles::<DoubleDouble, L>(&mut self.wide),
            (3, true, false) => return vector.scalars::<Double, L, 3, 3>(),
            (3, true, true) => return vector.scalars::<DoubleDouble, L, 3, 3>(),
            (4, true, false) => return vector.scalars::<Double, L, 4, 6>(),
            (4, true, true) => return vector.scalars::<DoubleDouble, L, 4, 6>(),
            (3, false, false) => vector.reductions::<Double, L, 2, 3>(&mut self.double),
            (3, false, true) => vector.reductions::<DoubleDouble, L, 2, 3>(&mut self.wide),
            (4, false, false) => vector.reductions::<Double, L, 3, 4>(&mut self.double),
            (4, false, true) => vector.reductions::<DoubleDouble, L, 3, 4>(&mut self.wide),
            (5, ..) => vector.pentagons(&mut self.double),
            _ => vector.hexagons(&mut self.double),
        }
        0
    }

    fn write(
        &self,
        writer: &mut RecordWriter,
        from: (&Store, &Schedule),
        job: Job,
        goal: Goal,
        out: &mut Target,
    ) -> f64 {
        writer.write::<L>(from, job, goal, out)
    }

    fn sorter(&self) -> Sorter {
        Lockstep::<L>::sort
    }

    fn lockstep(&mut self, jobs: &[Job], attempt: &mut Attempt) -> u32 {
        self.lockstep.run(jobs, attempt)
    }
}
