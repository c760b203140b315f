//! What is known of each sub-integral of the events at hand.

use super::columns::Columns;
use super::events::EventStore;
use super::queue::Job;
use super::records::Records;
use super::tasks::Schedule;
use crate::scalar::EdgeKind;

/// One task of one event. A place of zero means that there is nothing yet.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The start in the records of the table and of the scalar integral, in each tier.
    pub table: [u32; 2],
    pub scalar: [u32; 2],
    /// Of the table in double precision, if it has been measured.
    pub error: f32,
    /// The order of the scalar integral's pole.
    pub scalar_pole: u8,
    pub has_ir: bool,
    /// Whether the table in double precision is to be replaced by the wider one, and whether it has been.
    pub is_wanted: bool,
    pub is_rounded: bool,
    /// Whether double-double has had a part in it.
    pub is_wide: bool,
    /// Whether it is on a list of jobs.
    pub is_pending: bool,
}

#[derive(Default)]
pub(super) struct States {
    list: Vec<State>,
    tasks: usize,
}

impl States {
    pub fn clear(&mut self, events: usize, tasks: usize) {
        self.tasks = tasks;
        self.list.clear();
        crate::memory::lengthen(&mut self.list, events * tasks, State::default());
    }

    #[inline(always)]
    pub fn of(&self, job: Job) -> &State {
        &self.list[job.event() * self.tasks + job.task() as usize]
    }

    #[inline(always)]
    pub fn of_mut(&mut self, job: Job) -> &mut State {
        &mut self.list[job.event() * self.tasks + job.task() as usize]
    }
}

pub(super) struct Store {
    pub events: EventStore,
    pub states: States,
    pub records: Records,
    /// For each event, those of the schedule's edges.
    pub edges: Vec<EdgeKind>,
    /// The input of the vector at hand.
    pub columns: Columns,
}

impl Store {
    pub fn classify_edges(&mut self, schedule: &Schedule) {
        self.edges.clear();
        crate::memory::reserve(&mut self.edges, self.events.list.len() * schedule.edges.len());
        for event in 0..self.events.list.len() {
            self.edges
                .extend(schedule.edges.iter().map(|slots| EdgeKind::of(self.events.view(event, slots))));
        }
    }

    /// Edge `k` of a job.
    #[inline(always)]
    pub fn edge(&self, schedule: &Schedule, job: Job, k: usize) -> EdgeKind {
        self.edges[job.event() * schedule.edges.len() + schedule.task(job.task()).edges[k] as usize]
    }
}
