//! The sub-integrals of a set of integrals, and how they depend on each other.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::error::Samples;
use crate::kinematics::MAX_POINTS;
use crate::number::MAX_LANES;
use crate::table::Extent;

/// The most propagators of a loop that has a table of coefficients here.
pub(super) const MAX_TABLE_POINTS: usize = 6;

pub(super) type TaskId = u32;

/// Where the masses and invariants of a loop are among the numbers of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slots<const N: usize> {
    pub points: usize,
    pub masses: [u16; N],
    /// Symmetric.
    pub invariants: [[u16; N]; N],
}

/// One table of coefficients.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub slots: Slots<MAX_TABLE_POINTS>,
    /// Up to four points: its [`Schedule::edges`], in the public order.
    pub edges: [u32; 6],
    /// `None` for a triangle or box of which only the scalar integral is wanted.
    pub extent: Option<Extent>,
    /// The loop without propagator `k`, from three points on. Empty where the table needs none.
    pub children: ArrayVec<Child, MAX_TABLE_POINTS>,
    /// Whether the table goes on with the powers of the first Feynman parameter, which the parents
    /// with another base propagator need.
    pub is_symmetric: bool,
    /// The number of entries, with those.
    pub len: u16,
    /// Whether the ultraviolet pole is kept, after all that.
    pub keeps_uv: bool,
    /// Whether its error is noted, which says of a box of a larger loop whether it is worth more digits.
    pub is_measured: bool,
    /// Makes its error samples independent of those of the other tasks.
    pub phases: Samples<f64>,
}

impl Task {
    /// How far after the start of its table the ultraviolet pole lies.
    #[inline(always)]
    pub fn uv_start(&self) -> usize {
        usize::from(self.len)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Child {
    pub task: TaskId,
    /// Propagator `i` of the task is propagator `lines[i]` of the parent.
    pub lines: [u8; MAX_TABLE_POINTS],
    /// The start in [`Schedule::places`] of the entries that the parent reads.
    pub places: u32,
}

/// A table that a result is made from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub task: TaskId,
    /// Propagator `i` of the task is propagator `lines[i]` of the result.
    pub lines: [u8; MAX_TABLE_POINTS],
}

/// An integral that was asked for.
#[derive(Clone, Debug)]
pub(super) struct Root {
    /// The caller's number for it.
    pub index: usize,
    pub slots: Slots<MAX_POINTS>,
    pub rank: usize,
    pub entries: usize,
    /// For a tensor: the offset of each propagator but the first, as a slot of momenta and a sign.
    pub offsets: Option<ArrayVec<(usize, f64), MAX_POINTS>>,
    /// One, or all its boxes in the order of their sets.
    pub pieces: Vec<Piece>,
    /// The tasks from four points on that it depends on, or its own if it has fewer.
    pub upper_tasks: Vec<TaskId>,
}

impl Root {
    /// Whether it is written straight from the formula for a triangle or box.
    #[inline(always)]
    pub fn is_scalar(&self) -> bool {
        self.rank == 0 && matches!(self.slots.points, 3 | 4)
    }

    /// Whether it is a tensor that is reduced on its components. It then has no ultraviolet pole.
    #[inline(always)]
    pub fn is_made_of_boxes(&self) -> bool {
        self.offsets.is_some() && self.slots.points > 4 && self.rank + 4 < 2 * self.slots.points
    }
}

/// Tasks by their number of points, from two on.
pub(crate) type Levels<T> = [Vec<T>; MAX_TABLE_POINTS - 1];

/// Tasks that are solved together.
pub(crate) type Wave = Levels<TaskId>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub(super) tasks: Vec<Task>,
    pub(super) levels: Wave,
    pub(super) roots: Vec<Root>,
    /// The same tasks in small waves, each with the roots that it completes.
    pub(super) waves: Vec<(Wave, Vec<u32>)>,
    /// The distinct edges of bubbles, triangles and boxes.
    pub(super) edges: Vec<Slots<2>>,
    /// Lists of places in the tables of children.
    pub(super) places: Vec<u16>,
    /// Whether any task has a table.
    pub(super) has_tables: bool,
    /// The most records of one table.
    pub(super) longest: usize,
    /// About how many records one event takes.
    pub(super) records: usize,
}

impl Schedule {
    /// How many events to take together, if there is a schedule. A vector of them is worth much memory;
    /// more only serve to fill the lanes of the few that fail.
    pub fn events_at_once(schedules: &[Self]) -> Option<usize> {
        const BYTES: [usize; 2] = [3 << 19, 8 << 20];
        let bytes = schedules.iter().map(Self::bytes).max()?;
        let whole_vectors = BYTES[0] / bytes / MAX_LANES * MAX_LANES;
        Some(whole_vectors.clamp((BYTES[1] / bytes).clamp(1, MAX_LANES), 256))
    }

    /// The tasks that some roots need, except those that are marked as solved. It marks them.
    pub fn wave(&self, roots: Range<u32>, is_solved: &mut Vec<bool>) -> Wave {
        is_solved.resize(self.tasks.len(), false);
        let (roots, mut wave) = (&self.roots[roots.start as usize..roots.end as usize], Wave::default());
        let mut needed = Vec::from_iter(roots.iter().flat_map(|root| &root.pieces).map(|piece| piece.task));
        while let Some(id) = needed.pop() {
            if !std::mem::replace(&mut is_solved[id as usize], true) {
                wave[self.task(id).slots.points - 2].push(id);
                needed.extend(self.task(id).children.iter().map(|child| child.task));
            }
        }
        wave.iter_mut().for_each(|level| level.sort_unstable());
        wave
    }

    /// Divides the tasks into waves whose tables, for a vector of events, stay in the processor's cache
    /// until their roots have been written.
    pub(super) fn divide(&mut self) {
        const RECORDS: usize = 600;
        let (mut is_solved, mut wave_of, mut records) = (Vec::new(), vec![0; self.tasks.len()], usize::MAX);
        for root in 0..self.roots.len() as u32 {
            let tasks = self.wave(root..root + 1, &mut is_solved);
            if records > RECORDS {
                self.waves.push(Default::default());
                records = 0;
            }
            let last = self.waves.len() - 1;
            for (level, &id) in
                tasks.iter().enumerate().flat_map(|(level, ids)| ids.iter().map(move |id| (level, id)))
            {
                (wave_of[id as usize], records) = (last, records + 1 + usize::from(self.task(id).len));
                self.waves[last].0[level].push(id);
            }
            let pieces = self.roots[root as usize].pieces.iter();
            self.waves[pieces.fold(0, |latest, piece| wave_of[piece.task as usize].max(latest))].1.push(root);
        }
    }

    /// About how much memory the tables of one event take.
    pub(super) fn bytes(&self) -> usize {
        self.records * size_of::<super::records::Record>()
    }

    #[inline(always)]
    pub(super) fn task(&self, id: TaskId) -> &Task {
        &self.tasks[id as usize]
    }
}
