//! What is known of each sub-integral of the events at hand.

use super::columns::Columns;
use super::events::EventStore;
use super::queue::Job;
use super::records::Records;
use super::tasks::Schedule;
use crate::scalar::EdgeKind;

/// What an integral inherits from its sub-integrals.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags(u8);

impl Flags {
    pub const SINGLE_POLE: Self = Self(1);
    pub const DOUBLE_POLE: Self = Self(2);
    /// Double-double has had a part in it.
    pub const WIDE: Self = Self(4);

    /// Those of a scalar integral, from the order of its pole.
    #[inline(always)]
    pub fn of_pole(order: u8) -> Self {
        Self((1 << order) - 1)
    }

    #[inline(always)]
    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    #[inline(always)]
    pub fn set_poles(&mut self, like: Self) {
        self.0 = self.0 & Self::WIDE.0 | like.0 & !Self::WIDE.0;
    }

    /// The same, or none.
    #[inline(always)]
    pub fn given(self, condition: bool) -> Self {
        Self(self.0 * u8::from(condition))
    }
}

impl std::ops::BitOrAssign for Flags {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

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
    pub flags: Flags,
    /// Whether the table in double precision is to be replaced by the wider one, and whether it has been.
    pub is_wanted: bool,
    pub is_rounded: bool,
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

    /// Those of all tasks of a job's event.
    #[inline(always)]
    pub fn of_event(&mut self, job: Job) -> &mut [State] {
        &mut self.list[job.event() * self.tasks..]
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
    /// Whether they are the same in all events.
    pub has_equal_edges: bool,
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
        let count = schedule.edges.len().min(self.edges.len());
        self.has_equal_edges = self.edges[count..] == self.edges[..self.edges.len() - count];
    }

    /// The kinds of all edges of an event.
    #[inline(always)]
    pub fn edges_of(&self, schedule: &Schedule, event: usize) -> &[EdgeKind] {
        &self.edges[event * schedule.edges.len()..][..schedule.edges.len()]
    }
}
