//! Takes events through a schedule: in double precision, then in double-double where that falls short.

use super::STACK_BYTES;
use super::columns::Columns;
use super::events::{Event, EventStore, Loaded, Numbers};
use super::lockstep::Loops;
use super::machine::{Machines, Stage};
use super::passes::{Passes, Remarks};
use super::queue::{Job, Queue};
use super::records::Records;
use super::results::RecordWriter;
use super::store::{Flags, States, Store};
use super::tasks::{Levels, MAX_TABLE_POINTS, Schedule, Task, TaskId, Wave};
use crate::kinematics::{Momentum, Unit};
use crate::memory;
use crate::number::{MAX_LANES, inlined};
use crate::output::{MARGIN, Scale, Target};
use crate::rescue::MEANINGFUL;
use crate::scalar::Pattern;

/// What the events at hand are asked for.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The error to stay below.
    pub error: f64,
    /// Whether double-double may be used.
    pub may_widen: bool,
}

impl Goal {
    #[inline(always)]
    pub fn new(tolerance: f64, may_widen: bool) -> Self {
        Self { error: (MARGIN * tolerance).min(MEANINGFUL), may_widen }
    }
}

/// Some jobs, to be gone through in a plain loop.
trait Jobs: Clone {
    fn for_each(self, visit: impl FnMut(Job));

    /// Calls `visit(job, count)` for runs of jobs that differ only by counting up their event.
    #[inline(always)]
    fn for_each_run(self, mut visit: impl FnMut(Job, usize)) {
        self.for_each(|job| visit(job, 1));
    }
}

/// Each task for every event. What comes in turn then takes the same branches, and lies close in memory.
#[derive(Clone)]
struct AllEvents<I> {
    tasks: I,
    events: usize,
}

impl<I: Iterator<Item = TaskId> + Clone> Jobs for AllEvents<I> {
    #[inline(always)]
    fn for_each(self, mut visit: impl FnMut(Job)) {
        for task in self.tasks {
            (0..self.events).for_each(|event| visit(Job::new(event, task)));
        }
    }

    #[inline(always)]
    fn for_each_run(self, mut visit: impl FnMut(Job, usize)) {
        self.tasks.for_each(|task| visit(Job::new(0, task), self.events));
    }
}

impl Jobs for &[Job] {
    #[inline(always)]
    fn for_each(self, visit: impl FnMut(Job)) {
        self.iter().copied().for_each(visit);
    }
}

/// A workspace for one thread. No result depends on what it held before, or on the other events.
pub(crate) struct Evaluator {
    store: Store,
    machines: Machines,
    queue: Queue,
    writer: RecordWriter,
    scale: Scale<f64>,
    /// What is to be evaluated once more: up to four points in double-double, beyond from better boxes.
    again: Levels<Job>,
    misses: Vec<(Job, f64)>,
    retries: Vec<Job>,
}

impl Evaluator {
    /// The most memory that is worth keeping from call to call.
    pub const KEPT_BYTES: usize = 16 << 20;

    pub fn new() -> Box<Self> {
        let (events, states, records) = (EventStore::default(), States::default(), Records::default());
        let machines = Machines::new();
        Box::new(Self {
            store: Store {
                events,
                states,
                records,
                edges: Vec::new(),
                has_equal_edges: false,
                columns: Columns::EMPTY,
            },
            queue: Queue::new(machines.widest().width()),
            machines,
            writer: RecordWriter::new(),
            scale: Scale::new(),
            again: Levels::default(),
            misses: Vec::new(),
            retries: Vec::new(),
        })
    }

    pub fn held_bytes(&self) -> usize {
        self.store.records.held_bytes()
    }

    /// Forgets all events, and makes room for `capacity` with as many numbers as `like`.
    pub fn clear(&mut self, capacity: usize, like: &Numbers, has_small_masses: bool) {
        self.store.events.clear(capacity, like, has_small_masses);
    }

    /// Adds an event whose numbers are finite and in the range of the formulas.
    #[inline(always)]
    pub fn push(&mut self, numbers: &Numbers, small_masses2: &[f64], unit: Unit, event: Event) {
        self.store.events.fill(numbers, unit, small_masses2);
        let ln = self.scale.logarithm(event.mu2, &unit);
        self.store.events.list.push(Loaded { event, ln, unit });
    }

    /// Evaluates all integrals of all events into `out`, by the index of the request and the row of
    /// the event. `give_up(row, index)` hears of those that it could not bring to the goal.
    pub fn evaluate(
        &mut self,
        schedule: &Schedule,
        goal: Goal,
        out: &mut [Target],
        give_up: &mut dyn FnMut(usize, usize),
    ) {
        memory::with_stack(STACK_BYTES, || {
            self.start(schedule);
            self.store.classify_edges(schedule);
            let events = self.store.events.list.len();
            // The order has no effect on any result. Few events fill the lanes only with all tasks at once.
            if events < 4 {
                self.solve(schedule, &schedule.levels);
                self.write_each(
                    schedule,
                    AllEvents { tasks: 0..schedule.roots.len() as u32, events },
                    goal,
                    out,
                );
            } else {
                for (wave, roots) in &schedule.waves {
                    self.solve(schedule, wave);
                    self.write_each(schedule, AllEvents { tasks: roots.iter().copied(), events }, goal, out);
                }
            }
            self.mend(schedule, goal, out, give_up);
        });
    }

    /// Solves one more wave of the only event, or else its first.
    pub fn advance(&mut self, schedule: &Schedule, wave: &Wave, is_first: bool) {
        if is_first {
            self.start(schedule);
        }
        self.store.classify_edges(schedule);
        memory::with_stack(STACK_BYTES, || self.solve(schedule, wave));
    }

    /// Writes a root of the only event, whose tasks are solved, for some offsets and `μ²`. Says whether
    /// it has reached the goal.
    #[inline(always)]
    pub fn deliver(
        &mut self,
        schedule: &Schedule,
        root: u32,
        (offsets, mu2): (&[Momentum], f64),
        goal: Goal,
        out: &mut [Target],
    ) -> bool {
        let events = &mut self.store.events;
        events.set_momenta(0, offsets, events.list[0].unit);
        events.list[0].ln = self.scale.logarithm(mu2, &events.list[0].unit);
        let mut has_failed = false;
        memory::with_stack(STACK_BYTES, || {
            self.write_one(schedule, Job::new(0, root), goal, out);
            if !self.misses.is_empty() {
                self.mend(schedule, goal, out, &mut |_, _| has_failed = true);
            }
        });
        !has_failed
    }

    /// Evaluates small loops into `out`, by their rows.
    pub fn lockstep(&mut self, loops: &Loops, goal: Goal, out: &mut Target, remarks: &mut Remarks) {
        Passes { machines: &mut self.machines, queue: &mut self.queue, loops, goal }.run(out, remarks);
    }

    /// Forgets all tables.
    fn start(&mut self, schedule: &Schedule) {
        self.store.states.clear(self.store.events.list.len(), schedule.tasks.len());
        self.store.records.clear(schedule.longest);
    }

    /// Evaluates some tasks, whose sub-integrals are among them or done.
    fn solve(&mut self, schedule: &Schedule, levels: &Wave) {
        let events = self.store.events.list.len();
        let jobs = |n: usize| AllEvents { tasks: levels[n - 2].iter().copied(), events };
        for n in 2..=4 {
            self.run_level(schedule, n, false, jobs(n));
        }
        if self.store.events.need_low_words() {
            for n in 2..=4 {
                jobs(n).for_each(|job| {
                    if self.store.events.list[job.event()].needs_low_words {
                        self.widen(schedule, job, true);
                    }
                });
            }
            self.run_again(schedule);
        }
        for n in 5..=MAX_TABLE_POINTS {
            self.run_level(schedule, n, false, jobs(n));
        }
    }

    /// Gives the roots that have missed the goal better sub-integrals, twice at most, and writes them again.
    fn mend(
        &mut self,
        schedule: &Schedule,
        goal: Goal,
        out: &mut [Target],
        give_up: &mut dyn FnMut(usize, usize),
    ) {
        for is_last in [false, true, true] {
            if self.misses.is_empty() {
                return;
            }
            let (mut misses, mut retries) =
                (std::mem::take(&mut self.misses), std::mem::take(&mut self.retries));
            // What one root asks for must not decide whether another is tried again.
            misses.retain(|&(job, error)| {
                let has_hope = goal.may_widen && !error.is_nan() && self.can_improve(schedule, job, error);
                if !has_hope {
                    give_up(
                        self.store.events.list[job.event()].row,
                        schedule.roots[job.task() as usize].index,
                    );
                }
                has_hope
            });
            retries.clear();
            for (job, error) in misses.drain(..) {
                self.improve(schedule, job, if is_last { 0.0 } else { goal.error / error });
                retries.push(job);
            }
            self.run_again(schedule);
            self.misses = misses;
            self.write_each(schedule, &retries[..], goal, out);
            self.retries = retries;
        }
        for (job, _) in self.misses.drain(..) {
            give_up(self.store.events.list[job.event()].row, schedule.roots[job.task() as usize].index);
        }
    }

    fn write_each(&mut self, schedule: &Schedule, jobs: impl Jobs, goal: Goal, out: &mut [Target]) {
        // A plan writes a little to each of many arrays. Their memory can be on its way during the sums.
        let mut waiting = None;
        jobs.for_each(|next| {
            if let Some(job) = waiting.replace(next) {
                RecordWriter::expect(&self.store, schedule, next, out);
                self.write_one(schedule, job, goal, out);
            }
        });
        if let Some(job) = waiting {
            self.write_one(schedule, job, goal, out);
        }
    }

    #[inline(always)]
    fn write_one(&mut self, schedule: &Schedule, job: Job, goal: Goal, out: &mut [Target]) {
        let out = &mut out[schedule.roots[job.task() as usize].index];
        let error = self.machines.widest().write(&mut self.writer, (&self.store, schedule), job, goal, out);
        if error > goal.error || error.is_nan() {
            self.misses.push((job, error));
        }
    }

    /// Whether a root has sub-integrals that more digits could help.
    fn can_improve(&self, schedule: &Schedule, job: Job, error: f64) -> bool {
        let root = &schedule.roots[job.task() as usize];
        let boxes = root.upper_tasks.iter().filter(|&&task| schedule.task(task).slots.points <= 4);
        // Between finite boxes and an infinite error lies a singular Cayley matrix.
        let is_degenerate = error == f64::INFINITY && root.slots.points > 4;
        boxes
            .map(|&task| self.store.states.of(job.with_task(task)))
            .any(|state| !state.is_rounded && (!is_degenerate || state.error == f32::INFINITY))
    }

    /// Puts a root's worst boxes on the list, or itself if it has fewer points, and all that depends on
    /// them. The root's error has to shrink by the factor `gain`.
    fn improve(&mut self, schedule: &Schedule, job: Job, gain: f64) {
        // The error of a root is a sum over many boxes.
        const SPARE: f64 = 0.25;
        let tasks = &schedule.roots[job.task() as usize].upper_tasks;
        let error = |states: &States, task: TaskId| {
            let state = states.of(job.with_task(task));
            if state.is_rounded { 0.0 } else { f64::from(state.error) }
        };
        let boxes = || tasks.iter().copied().filter(|&task| schedule.task(task).slots.points <= 4);
        let worst = boxes().fold(0.0, |worst, task| error(&self.store.states, task).max(worst));
        for task in boxes() {
            if gain == 0.0 || error(&self.store.states, task) >= SPARE * gain * worst {
                self.widen(schedule, job.with_task(task), true);
            }
        }
        for &task in tasks.iter().filter(|&&task| schedule.task(task).slots.points > 4) {
            self.enlist(schedule, job.with_task(task));
        }
    }

    /// Puts a task on the list for double-double, with its sub-integrals, unless it has been there.
    /// If it `is_wanted` for itself, the result replaces the one in double precision.
    fn widen(&mut self, schedule: &Schedule, job: Job, is_wanted: bool) {
        let state = self.store.states.of_mut(job);
        let is_new = !state.is_pending && state.table[1] == 0 && state.scalar[1] == 0;
        if is_new || (is_wanted && !state.is_wanted) {
            state.is_wanted |= is_wanted;
            self.enlist(schedule, job);
        }
        for child in schedule.task(job.task()).children.iter().filter(|_| is_new) {
            self.widen(schedule, job.with_task(child.task), false);
        }
    }

    fn enlist(&mut self, schedule: &Schedule, job: Job) {
        if !std::mem::replace(&mut self.store.states.of_mut(job).is_pending, true) {
            self.again[schedule.task(job.task()).slots.points - 2].push(job);
        }
    }

    fn run_again(&mut self, schedule: &Schedule) {
        for n in 2..=MAX_TABLE_POINTS {
            let mut jobs = std::mem::take(&mut self.again[n - 2]);
            self.run_level(schedule, n, n <= 4, &jobs[..]);
            for job in jobs.drain(..) {
                let state = self.store.states.of_mut(job);
                (state.is_pending, state.is_rounded) = (false, state.is_wanted);
                state.flags |= Flags::WIDE.given(state.is_wanted);
            }
            self.again[n - 2] = jobs;
        }
    }

    /// Evaluates jobs with `n` points: their scalar integrals, and then their tables.
    #[inline(always)]
    fn run_level(&mut self, schedule: &Schedule, n: usize, is_wide: bool, jobs: impl Jobs) {
        let stage = Stage { points: n, is_scalar: true, is_wide };
        match n {
            3 => self.run_stage(schedule, stage, jobs.clone(), |store, task, job| {
                scalar_kind::<3>(store, schedule, (task, job), is_wide)
            }),
            4 => self.run_stage(schedule, stage, jobs.clone(), |store, task, job| {
                scalar_kind::<4>(store, schedule, (task, job), is_wide)
            }),
            _ => {}
        }
        if schedule.has_tables {
            self.run_stage(schedule, Stage { is_scalar: false, ..stage }, jobs, |store, task, job| {
                table_kind(store, schedule, task, *job)
            });
        }
    }

    /// `kind` says which jobs can share a vector, and which need nothing.
    fn run_stage(
        &mut self,
        schedule: &Schedule,
        stage: Stage,
        jobs: impl Jobs,
        kind: impl Fn(&Store, &Task, &mut Job) -> Option<u32>,
    ) {
        let Self { store, machines, queue, .. } = self;
        let mut run = |store: &mut Store, jobs: &[Job]| {
            machines
                .of(jobs.len(), store.events.list.len(), stage.is_wide)
                .evaluate(stage, store, schedule, jobs)
        };
        // In a plan, all events usually have the same kinds. Those of larger tables know no event at all.
        let is_common = store.has_equal_edges || (!stage.is_scalar && stage.points > 2);
        jobs.for_each_run(|first, count| {
            let share = if is_common { count } else { 1 };
            let task = schedule.task(first.task());
            for mut job in (0..if is_common { count.min(1) } else { count }).map(|k| first.later(k)) {
                let Some(kind) = kind(store, task, &mut job) else { continue };
                if share == 1 {
                    queue.push(kind, job, &mut |jobs| run(store, jobs));
                    continue;
                }
                let mut next = 0;
                while share - next >= queue.width {
                    let vector: [Job; MAX_LANES] = std::array::from_fn(|k| job.later(next + k));
                    let mut strays = run(store, &vector[..queue.width]) & ((1 << queue.width) - 1);
                    while strays != 0 {
                        queue.push(kind, vector[strays.trailing_zeros() as usize], &mut |jobs| {
                            run(store, jobs)
                        });
                        strays &= strays - 1;
                    }
                    next += queue.width;
                }
                (next..share).for_each(|k| queue.push(kind, job.later(k), &mut |jobs| run(store, jobs)));
            }
        });
        queue.flush(&mut |jobs| run(store, jobs));
    }
}

/// Also sets the order of the job's propagators.
#[inline(always)]
fn scalar_kind<const N: usize>(
    store: &Store,
    schedule: &Schedule,
    (task, job): (&Task, &mut Job),
    is_wide: bool,
) -> Option<u32> {
    if is_wide && store.states.of(*job).scalar[1] > 0 {
        return None;
    }
    let edges = store.edges_of(schedule, job.event());
    let pattern = Pattern::of::<N>(inlined!(|k| edges[task.edges[k] as usize]));
    *job = job.in_order(pattern.order);
    Some(pattern.kind)
}

#[inline(always)]
fn table_kind(store: &Store, schedule: &Schedule, task: &Task, job: Job) -> Option<u32> {
    let extent = task.extent?;
    let mut kind = (extent.full() + extent.top()) as u32;
    // Where jobs are plenty, they need not wait for the symmetric tables of others.
    kind = kind << 1 | u32::from(task.is_symmetric && store.events.list.len() > 1);
    if task.slots.points == 2 {
        kind = kind << 8 | store.edges_of(schedule, job.event())[task.edges[0] as usize].of_bubble();
    }
    Some(kind)
}
