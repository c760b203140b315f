//! Finds the distinct sub-integrals of a set of integrals, and the rank that each is needed to.

use std::collections::HashMap;

use arrayvec::ArrayVec;

use super::tasks::{Child, MAX_TABLE_POINTS, Piece, Root, Schedule, Slots, Task, TaskId};
use crate::error::Samples;
use crate::kinematics::{MAX_POINTS, pairs};
use crate::reduction::{pentagon, uv};
use crate::scalar::ENDS;
use crate::table::{Extent, TableLayout, entry_count};
use crate::tensor::component_count;

/// The most memory for the tables of one event. Further integrals start a schedule of their own.
const MAX_BYTES: usize = 6 << 20;

/// One integral, by the slots of an event that hold its numbers.
pub(crate) struct SlotIntegral<'a> {
    /// The caller's number for it.
    pub index: usize,
    /// In the public order.
    pub invariants: &'a [usize],
    pub masses: &'a [usize],
    pub rank: usize,
    /// For a tensor: the offset of each propagator but the first, as a slot of momenta and a sign.
    pub offsets: Option<&'a [(usize, f64)]>,
}

impl SlotIntegral<'_> {
    /// Beyond this rank, Passarino-Veltman reduction rarely keeps enough digits.
    pub const MAX_RANK: usize = 8;

    /// Whether schedules take integrals of `n` points and this rank.
    #[inline(always)]
    pub fn covers(n: usize, rank: usize, is_tensor: bool) -> bool {
        // The ultraviolet poles of the pentagons of a tensor must cancel.
        let is_reducible = if is_tensor { n < 6 || rank + 5 <= 2 * n } else { n <= MAX_TABLE_POINTS };
        n > 1 && rank <= Self::MAX_RANK && is_reducible
    }

    fn is_ordinary(&self) -> bool {
        let fits = self.invariants.iter().chain(self.masses).all(|&slot| u16::try_from(slot).is_ok());
        fits && Self::covers(self.masses.len(), self.rank, self.offsets.is_some())
    }
}

type TaskSlots = Slots<MAX_TABLE_POINTS>;
type TaskLines = [u8; MAX_TABLE_POINTS];

impl<const N: usize> Slots<N> {
    /// The loop of some propagators, in their order.
    fn of(&self, lines: &[u8]) -> TaskSlots {
        let mut part = Slots { points: lines.len(), masses: [0; _], invariants: [[0; _]; _] };
        for (i, &a) in lines.iter().enumerate() {
            part.masses[i] = self.masses[usize::from(a)];
            for (j, &b) in lines.iter().enumerate() {
                part.invariants[i][j] = self.invariants[usize::from(a)][usize::from(b)];
            }
        }
        part
    }
}

/// Sorts integrals into schedules. A sub-integral keeps the order of propagators that it has where it
/// first occurs, so the order of the integrals affects roundings.
#[derive(Default)]
pub(crate) struct Builder {
    draft: Draft,
    done: Vec<Schedule>,
    unscheduled: Vec<usize>,
}

impl Builder {
    /// Returns the number of its schedule and of its root there, if one takes it.
    pub fn add(&mut self, request: &SlotIntegral) -> Option<(u32, u32)> {
        if !request.is_ordinary() {
            self.unscheduled.push(request.index);
            return None;
        }
        if self.draft.schedule.bytes() > MAX_BYTES {
            self.done.push(std::mem::take(&mut self.draft).finish());
        }
        self.draft.add(request);
        Some((self.done.len() as u32, self.draft.schedule.roots.len() as u32 - 1))
    }

    /// The schedules, and the indices of the integrals that none has taken.
    pub fn finish(mut self) -> (Vec<Schedule>, Vec<usize>) {
        if !self.draft.schedule.roots.is_empty() {
            self.done.push(self.draft.finish());
        }
        (self.done, self.unscheduled)
    }
}

#[derive(Default)]
struct Draft {
    schedule: Schedule,
    /// A task by its slots in the sorted order, and for each place in that order the task's propagator.
    sorted: HashMap<TaskSlots, (TaskId, TaskLines)>,
    /// A task by its slots in its own order.
    oriented: HashMap<TaskSlots, TaskId>,
}

impl Draft {
    fn add(&mut self, request: &SlotIntegral) {
        let (n, rank) = (request.masses.len(), request.rank);
        let mut slots = Slots { points: n, masses: [0; MAX_POINTS], invariants: [[0; _]; _] };
        slots.masses.iter_mut().zip(request.masses).for_each(|(slot, &mass)| *slot = mass as u16);
        for ((i, j), &slot) in pairs(n).zip(request.invariants) {
            (slots.invariants[i][j], slots.invariants[j][i]) = (slot as u16, slot as u16);
        }
        let offsets = request.offsets.map(|offsets| ArrayVec::from_iter(offsets.iter().copied()));
        let entries = if offsets.is_some() { component_count(rank) } else { entry_count(n, rank) };
        let mut root = Root {
            index: request.index,
            slots,
            rank,
            entries,
            offsets,
            pieces: Vec::new(),
            upper_tasks: Vec::new(),
        };
        let (points, extent) = match root.is_made_of_boxes() {
            true => (4, pentagon::box_extent(rank.saturating_sub(n - 5))),
            false => (n, Extent::rank(rank)),
        };
        for set in (0u16..1 << n).filter(|set| set.count_ones() as usize == points) {
            let given = ArrayVec::<u8, MAX_POINTS>::from_iter((0..n as u8).filter(|i| set >> i & 1 == 1));
            // Components can be shifted to any base propagator. Coefficients belong to one order.
            let (task, lines) = self.find(&slots, &given, request.offsets.is_none() && rank > 0);
            if !root.is_scalar() {
                self.require(task, extent);
                let task = &mut self.schedule.tasks[task as usize];
                task.keeps_uv |= n == points && uv::is_present(n - 1, extent);
                task.is_measured |= n > points;
            }
            root.pieces.push(Piece { task, lines });
        }
        self.schedule.roots.push(root);
    }

    /// The task for some propagators of a loop, and for each of its own which of those it is.
    fn find<const N: usize>(
        &mut self,
        slots: &Slots<N>,
        given: &[u8],
        keeps_order: bool,
    ) -> (TaskId, TaskLines) {
        let (own, n) = (slots.of(given), given.len());
        let mut lines: TaskLines = [0; _];
        lines[..n].copy_from_slice(given);
        if let Some(&task) = self.oriented.get(&own) {
            return (task, lines);
        }
        // An order that does not depend on the given one. A tie can only hide that two loops are equal.
        let mut order: TaskLines = std::array::from_fn(|i| i as u8);
        order[..n].sort_by_cached_key(|&i| {
            let (i, mut neighbours) = (usize::from(i), [(0, 0); MAX_TABLE_POINTS]);
            (0..n).filter(|&j| j != i).for_each(|j| neighbours[j] = (own.invariants[i][j], own.masses[j]));
            neighbours.sort_unstable();
            (own.masses[i], neighbours)
        });
        let key = own.of(&order[..n]);
        if let Some(&(task, its_order)) = self.sorted.get(&key).filter(|_| !keeps_order) {
            (0..n).for_each(|k| lines[usize::from(its_order[k])] = given[usize::from(order[k])]);
            return (task, lines);
        }
        let task = self.schedule.tasks.len() as TaskId;
        self.schedule.tasks.push(Task {
            slots: own,
            edges: [0; _],
            extent: None,
            children: ArrayVec::new(),
            is_symmetric: false,
            len: 0,
            keeps_uv: false,
            is_measured: false,
            phases: phases(task),
        });
        self.schedule.records += 1;
        self.sorted.entry(key).or_insert((task, order));
        self.oriented.insert(own, task);
        (task, lines)
    }

    /// Raises the extent of a task, and of its sub-integrals.
    fn require(&mut self, id: TaskId, extent: Extent) {
        let task = &mut self.schedule.tasks[id as usize];
        if task.extent >= Some(extent) {
            return;
        }
        let (slots, n, before) = (task.slots, task.slots.points, task.extent);
        task.extent = Some(extent);
        let len = |extent| TableLayout::of(n).len(extent);
        self.schedule.records += len(extent) - before.map_or(0, len);
        let Some(below) = extent_below(n, extent) else { return };
        let mut children = ArrayVec::new();
        for k in 0..n as u8 {
            let given = ArrayVec::<u8, MAX_TABLE_POINTS>::from_iter((0..n as u8).filter(|&i| i != k));
            let (task, lines) = self.find(&slots, &given, false);
            self.require(task, below);
            self.schedule.tasks[task as usize].is_measured |= n == 5;
            self.schedule.tasks[task as usize].is_symmetric |= lines[0] != 0 && below.top() > 0;
            children.push(Child { task, lines, places: 0 });
        }
        self.schedule.tasks[id as usize].children = children;
    }

    fn finish(self) -> Schedule {
        let mut schedule = self.schedule;
        for task in &mut schedule.tasks {
            let (Some(extent), n) = (task.extent, task.slots.points) else { continue };
            task.len = TableLayout::of(n - 1 + usize::from(task.is_symmetric)).len(extent) as u16;
            schedule.longest = schedule.longest.max(2 * TableLayout::of(n).len(extent));
            schedule.has_tables = true;
        }
        let mut edges = HashMap::new();
        for task in schedule.tasks.iter_mut().filter(|task| task.slots.points <= 4) {
            let Slots { points, masses, invariants } = task.slots;
            for (edge, &[i, j]) in task.edges.iter_mut().zip(ENDS[points]) {
                let slots = Slots {
                    points: 2,
                    masses: [masses[i], masses[j]],
                    invariants: [[invariants[i][j]; 2]; 2],
                };
                *edge = *edges.entry(slots).or_insert_with(|| {
                    schedule.edges.push(slots);
                    schedule.edges.len() as u32 - 1
                });
            }
        }
        let mut known = HashMap::new();
        for id in 0..schedule.tasks.len() {
            let Task { slots: Slots { points: n, .. }, extent, ref children, .. } = schedule.tasks[id];
            schedule.levels[n - 2].push(id as TaskId);
            let Some(below) = extent.and_then(|extent| extent_below(n, extent)) else { continue };
            for (k, Child { task, lines, .. }) in children.clone().into_iter().enumerate() {
                let stored = schedule.task(task).extent.unwrap_or(below);
                schedule.tasks[id].children[k].places =
                    *known.entry((n, k, lines, below, stored)).or_insert_with(|| {
                        let start = schedule.places.len() as u32;
                        schedule.places.extend(places(&lines[..n - 1], k, below, stored));
                        start
                    });
            }
        }
        for root in &mut schedule.roots {
            let mut tasks = Vec::from_iter(root.pieces.iter().map(|piece| piece.task));
            let mut next = 0;
            while let Some(&id) = tasks.get(next) {
                let task = &schedule.tasks[id as usize];
                tasks.extend(task.children.iter().map(|child| child.task).filter(|_| task.slots.points > 4));
                next += 1;
            }
            tasks.sort_unstable();
            tasks.dedup();
            root.upper_tasks = tasks;
        }
        schedule.divide();
        schedule
    }
}

/// What a table of `n` points needs of its sub-integrals, if it needs them.
#[inline(always)]
pub(super) fn extent_below(n: usize, extent: Extent) -> Option<Extent> {
    match n {
        5 => Some(pentagon::box_extent(extent.full())),
        3 | 4 if extent.top() > 0 => Some(Extent::rank(extent.full().saturating_sub(1))),
        6 => Some(Extent::rank(extent.full().saturating_sub(1))),
        _ => None,
    }
}

/// Where the entries of `T⁽ᵏ⁾` are in a stored table, whose propagators are the parent's `lines`.
/// `T⁽⁰⁾` is in the momenta of the parent.
fn places(lines: &[u8], k: usize, extent: Extent, stored: Extent) -> Vec<u16> {
    let (symmetric, plain) = (TableLayout::of(lines.len()), TableLayout::of(lines.len() - 1));
    let wanted = if k == 0 { symmetric } else { plain };
    let mut next = plain.len(stored) as u16;
    let stored_places = Vec::from_iter(symmetric.indices[..symmetric.len(extent)].iter().map(|index| {
        next += u16::from(index.a[0] > 0);
        if index.a[0] > 0 { next - 1 } else { index.contracted[0] }
    }));
    let place = |index: &crate::table::Index| {
        let mut place = (0..index.n).fold(0, |place, _| usize::from(symmetric.indices[place].metric_up));
        for (i, line) in lines.iter().map(|&line| usize::from(line)).enumerate().filter(|&(_, line)| line > 0)
        {
            for _ in 0..index.a[line - 1 - usize::from(k > 0 && line > k)] {
                place = usize::from(symmetric.indices[place].up[i]);
            }
        }
        stored_places[place]
    };
    wanted.indices[..wanted.len(extent)].iter().map(place).collect()
}

/// Two unit complex numbers. Their angles step by the inverse powers of the plastic number, which
/// keeps those of any few tasks far apart.
fn phases(task: TaskId) -> Samples<f64> {
    let unit = |step: f64| {
        // Rational, so that it is the same on every system.
        let turn = (f64::from(task) * step).fract();
        let (t, sign) = if turn < 0.5 { (4.0 * turn - 1.0, 1.0) } else { (4.0 * turn - 3.0, -1.0) };
        [sign * (1.0 - t * t) / (1.0 + t * t), sign * 2.0 * t / (1.0 + t * t)]
    };
    let ([a, b], [c, d]) = (unit(0.754_877_666_246_692_7), unit(0.569_840_290_998_053_3));
    [a, b, c, d]
}
