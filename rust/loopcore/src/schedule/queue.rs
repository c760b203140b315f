//! Collects jobs of one kind until they fill a vector.

use arrayvec::ArrayVec;

use super::tasks::TaskId;
use crate::number::MAX_LANES;

/// One sub-integral, or one result, of one event. The fields share one word: copying a structure that
/// has just been written field by field stalls the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Job(u64);

impl Job {
    /// There are fewer than 2²⁴ events at a time.
    #[inline(always)]
    pub fn new(event: usize, task: TaskId) -> Self {
        Self(u64::from(task) | (event as u64) << 40)
    }

    #[inline(always)]
    pub fn event(self) -> usize {
        (self.0 >> 40) as usize
    }

    /// The number of the task, or of the root.
    #[inline(always)]
    pub fn task(self) -> TaskId {
        self.0 as TaskId
    }

    #[inline(always)]
    pub fn with_task(self, task: TaskId) -> Self {
        Self::new(self.event(), task)
    }

    /// The same for an event so many places on.
    #[inline(always)]
    pub fn later(self, events: usize) -> Self {
        Self(self.0 + ((events as u64) << 40))
    }

    /// A scalar integral's formula takes the propagators in an order of its own: two bits for each.
    #[inline(always)]
    pub fn in_order(self, order: u8) -> Self {
        Self(self.0 | u64::from(order ^ Self::NATURAL) << 32)
    }

    const NATURAL: u8 = 0b11_10_01_00;

    /// The propagator that the formula takes as number `i`, of at most four.
    #[inline(always)]
    pub fn line(self, i: usize) -> usize {
        usize::from(((self.0 >> 32) as u8 ^ Self::NATURAL) >> (2 * i) & 3)
    }
}

/// Evaluates up to one vector of jobs, and returns a bit for each that has strayed. Never the first.
pub(super) type Run<'a> = &'a mut dyn FnMut(&[Job]) -> u32;

struct Group {
    kind: u32,
    /// Its place in the directory.
    slot: u16,
    jobs: ArrayVec<Job, MAX_LANES>,
}

pub(super) struct Queue {
    /// The lanes of a vector.
    pub width: usize,
    groups: Vec<Group>,
    /// A hash table with linear probing: one more than the place of a group, or zero.
    directory: Vec<u16>,
}

impl Queue {
    /// Boxes of one process, with their legs in any order, have many hundreds of kinds.
    const MAX_GROUPS: usize = 2048;
    const DIRECTORY: usize = 2 * Self::MAX_GROUPS;

    pub fn new(width: usize) -> Self {
        Self { width, groups: Vec::with_capacity(256), directory: vec![0; Self::DIRECTORY] }
    }

    /// Adds a job, and runs those of its kind if they fill a vector.
    #[inline(always)]
    pub fn push(&mut self, kind: u32, job: Job, run: Run) {
        let mut slot = Self::first_slot(kind);
        let group = loop {
            match self.groups.get_mut(usize::from(self.directory[slot]).wrapping_sub(1)) {
                Some(group) if group.kind == kind => break group,
                Some(_) => slot = (slot + 1) % Self::DIRECTORY,
                None => slot = self.open(kind, slot, run),
            }
        };
        group.jobs.push(job);
        if group.jobs.len() == self.width {
            group.run(run);
        }
    }

    /// How many it has seen since it was last flushed.
    #[inline(always)]
    pub fn kinds(&self) -> usize {
        self.groups.len()
    }

    /// Runs all jobs that are waiting.
    pub fn flush(&mut self, run: Run) {
        for group in &mut self.groups {
            self.directory[usize::from(group.slot)] = 0;
            while !group.jobs.is_empty() {
                group.run(run);
            }
        }
        self.groups.clear();
    }

    #[inline(always)]
    fn first_slot(kind: u32) -> usize {
        // Knuth's multiplicative hash.
        (kind.wrapping_mul(0x9e37_79b9) >> (u32::BITS - Self::DIRECTORY.ilog2())) as usize
    }

    /// Starts a group at a free slot, and returns where it is.
    #[inline(never)]
    fn open(&mut self, kind: u32, mut slot: usize, run: Run) -> usize {
        if self.groups.len() == Self::MAX_GROUPS {
            self.flush(run);
            slot = Self::first_slot(kind);
        }
        self.groups.push(Group { kind, slot: slot as u16, jobs: ArrayVec::new() });
        self.directory[slot] = self.groups.len() as u16;
        slot
    }
}

impl Group {
    /// Strays stay, for the next vector.
    #[inline(always)]
    fn run(&mut self, run: Run) {
        let mut strays = run(&self.jobs) & ((1 << self.jobs.len()) - 1);
        if strays == 0 {
            return self.jobs.clear();
        }
        self.jobs.retain(|_| {
            let has_strayed = strays & 1 == 1;
            strays >>= 1;
            has_strayed
        });
    }
}
