//! Sharing the points of a batch between threads, and stopping them on request.
//!
//! Threads are scoped to one call, so nothing is left running and a forked process works like any
//! other. Points are independent, so it cannot matter which thread takes which.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::chunk::sole_goal;
use super::sparse::PoleUse;
use super::workspace::Workspace;
use crate::api::{BLOCK, Buffers, Error, Layout, Options, Summary};
use crate::memory;
use crate::output::{PoleNote, Target, Zeros};

/// The work in one chunk and between looks at the clock, in nanoseconds: 1000 times a lock or a look.
const SLICE: usize = 50_000;
/// About how much faster points are in vector lanes.
const LANE_GAIN: usize = 4;
/// Starting a thread and growing its workspace takes about a quarter of this.
const WORTH_A_THREAD: Duration = Duration::from_micros(400);
/// Prompt for a person, and rare enough for a callback that has to wait for a lock.
const ASK_EVERY: Duration = Duration::from_millis(100);
/// What a main thread usually has, so that a point that works there works on every thread.
const STACK_BYTES: usize = 8 << 20;
/// Bounds the memory for stacks and workspaces, whatever is asked for.
const MAX_THREADS: usize = 1024;

/// Nanoseconds for an ordinary point, to within a factor of a few. It only sets the size of chunks.
pub(super) fn rough_cost(layout: &Layout) -> usize {
    (25 << layout.propagators()) * layout.propagators().div_ceil(2)
        + 5 * layout.propagators() * layout.entries()
}

/// Lets a thread find out that it should stop.
pub(super) struct Watch<'a> {
    stop: &'a AtomicBool,
    /// Only the calling thread has it.
    interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    asked: Cell<Option<Instant>>,
    /// The rough cost since the last look.
    spent: usize,
}

impl<'a> Watch<'a> {
    pub fn new(stop: &'a AtomicBool, interrupt: Option<&'a (dyn Fn() -> bool + Sync)>) -> Self {
        Self { stop, interrupt, asked: Cell::new(None), spent: 0 }
    }

    /// Accounts for work of a rough cost. Slow work has no known cost, and always leads to a look.
    #[inline(always)]
    pub fn after(&mut self, cost: usize, slow: bool) -> Result<(), Error> {
        self.spent += cost;
        if slow || self.spent >= SLICE {
            self.spent = 0;
            if self.must_stop() {
                return Err(Error::Interrupted);
            }
        }
        Ok(())
    }

    /// Accounts for checking a block of arguments.
    pub fn after_check(&mut self) -> Result<(), Error> {
        self.after(BLOCK, false)
    }

    pub fn must_stop(&self) -> bool {
        if let Some(interrupt) = self.interrupt {
            let now = Instant::now();
            let asked = self.asked.get().unwrap_or(now);
            self.asked.set(Some(asked));
            if now - asked >= ASK_EVERY {
                self.asked.set(Some(now));
                if !self.stop.load(Relaxed) && interrupt() {
                    self.stop.store(true, Relaxed);
                }
            }
        }
        self.stop.load(Relaxed)
    }
}

/// Integrals to evaluate at every point of a batch.
pub(super) trait Workload: Sync {
    fn points(&self) -> usize;
    fn layouts(&self) -> &[Layout];
    /// That of one point.
    fn rough_cost(&self) -> usize {
        self.layouts().iter().map(rough_cost).sum::<usize>().max(1)
    }

    /// How many points best go through the vector lanes together, if the integrals can.
    fn points_in_lanes(&self, options: &Options) -> Option<usize>;

    /// How many are worth sorting by their patterns before that, if they can differ.
    fn points_to_sort(&self) -> usize {
        0
    }

    /// Evaluates a chunk of points into one set of buffers per layout.
    fn evaluate(
        &self,
        points: Range<usize>,
        options: &Options,
        out: &mut [Target],
        workspace: &mut Workspace,
        watch: &mut Watch,
    ) -> Result<Summary, Error>;
}

/// The points that no thread has taken yet, and the summary of those that are done.
struct Backlog<'a, 'out> {
    next: usize,
    out: &'a mut [Buffers<'out>],
    summary: Summary,
    /// If the poles have not come zeroed.
    poles: Option<PoleUse<'out>>,
    /// For the only integral, or none.
    notes: &'out mut [PoleNote],
    is_out_of_memory: bool,
}

struct Team<'a, 'out> {
    job: &'a dyn Workload,
    options: &'a Options<'a>,
    /// The fewest points of a chunk that is not the last, and the most.
    chunks: [usize; 2],
    queue: Mutex<Backlog<'a, 'out>>,
    stop: &'a AtomicBool,
    busy_helpers: AtomicUsize,
}

/// Evaluates a job whose arguments and buffers have been checked.
pub(super) fn run(job: &dyn Workload, options: &Options, out: &mut [Buffers]) -> Result<Summary, Error> {
    if job.points() == 1 {
        let evaluate = |out: &mut [Target]| {
            let stop = AtomicBool::new(false);
            let watch = &mut Watch::new(&stop, options.interrupt);
            Workspace::with(|workspace| job.evaluate(0..1, options, out, workspace, watch))
        };
        // One integral allocates nothing.
        return match out {
            [out] => evaluate(&mut [Target::zeroed(out.borrowed())]),
            _ => evaluate(&mut Vec::from_iter(out.iter_mut().map(|out| Target::zeroed(out.borrowed())))),
        };
    }
    Ok(share(job, options, out, None, &mut [])?.0)
}

/// The same for poles that have not been zeroed. Those that stay unused are replaced by empty slices.
pub(super) fn run_sparse(
    job: &dyn Workload,
    options: &Options,
    out: &mut [Buffers],
    notes: &mut [PoleNote],
) -> Result<Summary, Error> {
    let (poles, mut borrowed) =
        (PoleUse::new(out.len()), Vec::from_iter(out.iter_mut().map(Buffers::borrowed)));
    let (summary, poles) = share(job, options, &mut borrowed, Some(poles), notes)?;
    let is_used = poles.map_or(Vec::new(), PoleUse::finish);
    let poles = out.iter_mut().flat_map(|Buffers { uv, ir1, ir2, .. }| [uv, ir1, ir2]);
    poles.zip(is_used).filter(|&(_, is_used)| !is_used).for_each(|(pole, _)| *pole = &mut []);
    Ok(summary)
}

fn share<'out>(
    job: &dyn Workload,
    options: &Options,
    out: &mut [Buffers<'out>],
    poles: Option<PoleUse<'out>>,
    notes: &'out mut [PoleNote],
) -> Result<(Summary, Option<PoleUse<'out>>), Error> {
    let stop = AtomicBool::new(false);
    let mut watch = Watch::new(&stop, options.interrupt);
    let mut cost = job.rough_cost();
    let mut chunks = [1, (SLICE / cost).clamp(1, BLOCK)];
    let uses_lanes = sole_goal(&options.settings).is_some();
    if let Some(together) = job.points_in_lanes(options).filter(|_| uses_lanes) {
        let most = job.points_to_sort().next_multiple_of(together).max(together);
        let is_shared = options.threads != Some(NonZeroUsize::MIN);
        (cost, chunks) =
            (cost.div_ceil(LANE_GAIN), [if is_shared { together.div_ceil(4) } else { most }, most]);
    }
    let team = Team {
        job,
        options,
        chunks,
        queue: Mutex::new(Backlog {
            next: 0,
            out,
            summary: Summary::default(),
            poles,
            notes,
            is_out_of_memory: false,
        }),
        stop: &stop,
        busy_helpers: AtomicUsize::new(0),
    };
    let expected = Duration::from_nanos(cost.saturating_mul(job.points()) as u64);
    let start = Instant::now();
    thread::scope(|scope| {
        // Helpers join as the batch proves worth them: at once if it looks long, later if it turns out so.
        let (mut helpers, mut most) = (0, options.threads.map(most_helpers));
        team.work(&mut watch, &mut || {
            if most == Some(helpers) {
                return;
            }
            let worthwhile = expected.max(start.elapsed()).as_micros() / WORTH_A_THREAD.as_micros();
            while (helpers as u128) < worthwhile && helpers < *most.get_or_insert_with(other_cores) {
                // If there is no work or no thread left to give, those that run do the rest.
                if team.recruit(scope) { helpers += 1 } else { most = Some(helpers) }
            }
        });
        while team.busy_helpers.load(Relaxed) > 0 && !watch.must_stop() {
            thread::park_timeout(ASK_EVERY / 4);
        }
    });
    let mut queue = team.lock();
    match (queue.is_out_of_memory, stop.load(Relaxed)) {
        (true, _) => Err(Error::OutOfMemory),
        (false, true) => Err(Error::Interrupted),
        (false, false) => Ok((queue.summary, queue.poles.take())),
    }
}

impl<'a, 'out> Team<'a, 'out> {
    fn lock(&self) -> std::sync::MutexGuard<'_, Backlog<'a, 'out>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes chunks until none is left, calling `before_chunk` ahead of each.
    fn work(&self, watch: &mut Watch, before_chunk: &mut dyn FnMut()) {
        let (mut out, mut summary) = (Vec::with_capacity(self.job.layouts().len()), Summary::default());
        let mut poles = self.lock().poles.is_some().then(|| PoleUse::new(self.job.layouts().len()));
        let outcome = Workspace::with(|workspace| {
            while let Some(points) = self.take(&mut out) {
                before_chunk();
                summary.merge(self.job.evaluate(points, self.options, &mut out, workspace, watch)?);
                poles.iter_mut().for_each(|poles| poles.note(&mut out));
            }
            Ok(())
        });
        let mut queue = self.lock();
        queue.summary.merge(summary);
        let merged =
            memory::recover(|| queue.poles.iter_mut().zip(poles).for_each(|(all, own)| all.merge(own)));
        if outcome == Err(Error::OutOfMemory) || merged.is_err() {
            queue.is_out_of_memory = true;
            self.stop.store(true, Relaxed);
        }
    }

    /// The next chunk and its buffers. Chunks shrink towards the end, so that threads finish together.
    fn take(&self, out: &mut Vec<Target<'out>>) -> Option<Range<usize>> {
        let mut queue = self.lock();
        let (first, left) = (queue.next, self.job.points() - queue.next);
        let threads = self.busy_helpers.load(Relaxed) + 1;
        let count = left.div_ceil(4 * threads).clamp(self.chunks[0], self.chunks[1]).min(left);
        queue.next += count;
        out.clear();
        let mut notes = queue.notes.split_off_mut(..count);
        let (is_sparse, all) = (queue.poles.is_some(), queue.out.iter_mut().zip(self.job.layouts()));
        out.extend(all.map(|(all, layout)| {
            let plain = if is_sparse { Zeros::OnDemand } else { Zeros::Present };
            Target::new(all.front(layout, count), notes.take().map_or(plain, Zeros::Deferred))
        }));
        (count > 0).then_some(first..first + count)
    }

    /// Starts one more thread, if it has something to do and the system allows it.
    fn recruit<'scope>(&'scope self, scope: &'scope thread::Scope<'scope, '_>) -> bool {
        if self.lock().next == self.job.points() {
            return false;
        }
        self.busy_helpers.fetch_add(1, Relaxed);
        let shift = Shift { busy_helpers: &self.busy_helpers, caller: thread::current() };
        let helper = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _shift = shift;
            self.work(&mut Watch::new(self.stop, None), &mut || ());
        });
        helper.is_ok()
    }
}

fn most_helpers(threads: NonZeroUsize) -> usize {
    threads.get().min(MAX_THREADS) - 1
}

/// Asks the system every time, since a process can be given other cores. That reads a few files.
fn other_cores() -> usize {
    thread::available_parallelism().map_or(0, most_helpers)
}

/// Tells the calling thread when a helper is done, however it ends.
struct Shift<'a> {
    busy_helpers: &'a AtomicUsize,
    caller: thread::Thread,
}

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        self.busy_helpers.fetch_sub(1, Relaxed);
        self.caller.unpark();
    }
}
