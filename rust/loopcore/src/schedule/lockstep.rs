//! Bubbles, triangles and boxes of a batch, each with all its sub-integrals in one lane.
//!
//! Points that agree on which masses vanish and which legs are on shell take the same way through every
//! formula. So nothing has to change lanes between the input and the result, and the sub-integrals share
//! their edges.

use num_complex::Complex64;

use super::Goal;
use super::queue::{Job, Queue};
use super::small_loop::{self, Room};
use crate::api::{Block, Buffers, Layout, Origin};
use crate::evaluate::{Method, Precision};
use crate::kinematics::{Span, Unit, pair};
use crate::memory;
use crate::number::{Cx, Fork, Lanes, MAX_LANES, Mask, Number, TwoWords, fast};
use crate::output::{Frame, Part, Sink};

/// The coefficients of some points, by their rows.
#[derive(Clone, Copy)]
pub(crate) struct Loops<'a> {
    pub layout: &'a Layout,
    pub count: usize,
    pub invariants: Block<'a, f64>,
    pub masses2: Block<'a, Complex64>,
    pub mu2: Block<'a, f64>,
    /// An invariant that differs from `m_i² + m_j²`, but by less than this part of the largest
    /// number of its point, makes the point a suspect.
    pub closeness: f64,
}

/// The rows that need more attention, in no particular order.
#[derive(Default)]
pub(crate) struct Remarks {
    /// They have not reached the goal, and nothing has been written for them.
    pub failed: Vec<Job>,
    pub suspects: Vec<Job>,
    /// Room for those that wait for double-double.
    waiting: Vec<Job>,
}

impl Loops<'_> {
    /// Whether they can go in lockstep, given that there are no small masses.
    pub fn are_small(layout: &Layout) -> bool {
        layout.quantity() == crate::Quantity::Coefficients
            && (2..=4).contains(&layout.propagators())
            && layout.rank() <= super::Request::MAX_RANK
    }

    /// How many points to take together. More fill the lanes better, and need no memory while they
    /// wait; these take some milliseconds at most.
    pub fn points_at_once(layout: &Layout) -> usize {
        (200_000 / layout.entries()).min(4096)
    }

    /// Equal for the points that the formulas treat alike.
    #[inline(always)]
    fn kind<const N: usize, const E: usize>(&self, row: usize) -> u32 {
        let (invariants, masses2) = (&self.invariants.row(row)[..E], &self.masses2.row(row)[..N]);
        let mut massless = 0;
        for i in 0..N {
            massless |= u32::from(masses2[i] == Complex64::ZERO) << i;
        }
        // Only a box with at most one massless line looks for null edges.
        let (mut kind, seeks_null) = (massless, N == 4 && massless & massless.wrapping_sub(1) == 0);
        for k in 0..E {
            let (i, j) = pair(N, k);
            let (a, b, p) = (masses2[i], masses2[j], invariants[k]);
            let (twice_y, is_real) = (a.re + b.re - p, a.im + b.im == 0.0);
            let is_special = match massless & (1 << i | 1 << j) {
                0 => seeks_null & (twice_y > 0.0) & (twice_y * twice_y >= 4.0 * a.re * b.re) & (p != 0.0),
                _ => twice_y == 0.0,
            };
            kind = kind << 2 | u32::from(is_special & is_real) << 1 | u32::from(p == 0.0);
        }
        kind
    }
}

/// A result in every lane, before it is known which of them are good.
struct Staged<L> {
    /// By part and entry.
    values: [Vec<[L; 2]>; 4],
    is_used: [bool; 4],
    errors: [L; super::Request::MAX_RANK + 1],
}

impl<L: Lanes> Sink<L> for Staged<L> {
    #[inline(always)]
    fn put(&mut self, part: Part, i: usize, value: Cx<L>) {
        let values = &mut self.values[part as usize];
        if !std::mem::replace(&mut self.is_used[part as usize], true) && part != Part::Finite {
            values.iter_mut().for_each(|value| *value = [L::ZEROS; 2]);
        }
        values[i] = value.re.interleave(value.im);
    }

    #[inline(always)]
    fn put_error(&mut self, rank: usize, error: L) {
        self.errors[rank] = error;
    }
}

/// The workspace for one width of vector.
pub(super) struct Lockstep<L: Lanes> {
    double: Room<L>,
    wide: Room<TwoWords<L>>,
    staged: Staged<L>,
}

/// Evaluates at most one vector of rows, in double-double if told so, and returns the strays.
pub(super) type Run<'a> = &'a mut dyn FnMut(&[Job], bool, &mut Remarks) -> u32;

/// Takes all rows through double precision, and those that fail through double-double.
pub(super) fn evaluate(loops: &Loops, goal: Goal, queue: &mut Queue, remarks: &mut Remarks, run: Run) {
    #[inline(always)]
    fn pass<const N: usize, const E: usize>(
        loops: &Loops,
        rows: impl Iterator<Item = usize>,
        queue: &mut Queue,
        run: super::queue::Run,
    ) {
        for row in rows {
            queue.push(loops.kind::<N, E>(row), Job::new(row, 0), run);
        }
        queue.flush(run);
    }
    fn pass_any(loops: &Loops, rows: impl Iterator<Item = usize>, queue: &mut Queue, run: super::queue::Run) {
        match loops.layout.propagators() {
            2 => pass::<2, 1>(loops, rows, queue, run),
            3 => pass::<3, 3>(loops, rows, queue, run),
            _ => pass::<4, 6>(loops, rows, queue, run),
        }
    }

    for list in [&mut remarks.failed, &mut remarks.suspects, &mut remarks.waiting] {
        list.clear();
        memory::reserve(list, loops.count);
    }
    pass_any(loops, 0..loops.count, queue, &mut |jobs| run(jobs, false, remarks));
    if goal.may_widen && !remarks.failed.is_empty() {
        let waiting = std::mem::replace(&mut remarks.failed, std::mem::take(&mut remarks.waiting));
        pass_any(loops, waiting.iter().map(|job| job.event()), queue, &mut |jobs| run(jobs, true, remarks));
        remarks.waiting = waiting;
    }
}

impl<L: Lanes> Lockstep<L> {
    pub fn new() -> Self {
        let staged = Staged { values: Default::default(), is_used: [false; 4], errors: [L::ZEROS; _] };
        Self { double: Room::new(), wide: Room::new(), staged }
    }

    /// Evaluates at most one vector of rows, and returns a bit for each that has strayed.
    pub fn run(
        &mut self,
        (loops, jobs): (&Loops, &[Job]),
        (goal, is_wide): (Goal, bool),
        out: &mut Buffers,
        remarks: &mut Remarks,
    ) -> u32 {
        fast!(L, {
            let input = match loops.layout.propagators() {
                2 => Input::<L>::new::<2, 1>(loops, jobs),
                3 => Input::new::<3, 3>(loops, jobs),
                _ => Input::new::<4, 6>(loops, jobs),
            };
            let (staged, fork, layout) = (&mut self.staged, Fork::default(), loops.layout);
            staged.is_used = [false; 4];
            if staged.values[0].len() != layout.entries() {
                for part in &mut staged.values {
                    part.clear();
                    memory::lengthen(part, layout.entries(), [L::ZEROS; 2]);
                }
            }
            let numbers = (&input.masses[..layout.propagators()], &input.invariants[..layout.invariants()]);
            let error = match is_wide {
                false => small_loop::evaluate(
                    numbers,
                    layout.rank(),
                    &input.frame,
                    &fork,
                    &mut self.double,
                    staged,
                ),
                true => {
                    small_loop::evaluate(numbers, layout.rank(), &input.frame, &fork, &mut self.wide, staged)
                }
            };
            let is_settled = !fork.strays() & ((1 << jobs.len()) - 1);
            let is_good = (input.is_native & error.is_below(goal.error)).bits() & is_settled;
            staged.deliver(layout, jobs, is_good, is_wide, out);
            let is_suspect = if is_wide { 0 } else { input.is_suspect.bits() };
            for (mut lanes, list) in [(!is_good, &mut remarks.failed), (is_suspect, &mut remarks.suspects)] {
                lanes &= is_settled;
                while lanes != 0 {
                    list.push(jobs[lanes.trailing_zeros() as usize]);
                    lanes &= lanes - 1;
                }
            }
            fork.strays()
        })
    }
}

/// The numbers of a vector of rows, in their own units. Spare lanes repeat the last row.
struct Input<L: Lanes> {
    masses: [Cx<L>; 4],
    invariants: [L; 6],
    frame: Frame<L>,
    is_native: L::Mask,
    is_suspect: L::Mask,
}

impl<L: Lanes> Input<L> {
    #[inline(always)]
    fn new<const N: usize, const E: usize>(loops: &Loops, jobs: &[Job]) -> Self {
        let (mut re, mut im, mut p, mut mu2) =
            ([[0.0; MAX_LANES]; N], [[0.0; MAX_LANES]; N], [[0.0; MAX_LANES]; E], [0.0; MAX_LANES]);
        for lane in 0..L::COUNT {
            let row = jobs[lane.min(jobs.len() - 1)].event();
            let (invariants, masses2) = (&loops.invariants.row(row)[..E], &loops.masses2.row(row)[..N]);
            for i in 0..N {
                (re[i][lane], im[i][lane]) = (masses2[i].re, masses2[i].im);
            }
            for k in 0..E {
                p[k][lane] = invariants[k];
            }
            mu2[lane] = loops.mu2.row(row)[0];
        }
        let (mut masses, mut invariants, mut span) = ([Cx::ZERO; 4], [L::ZEROS; 6], Span::<L>::default());
        for i in 0..N {
            masses[i] = Cx::new(L::load(&re[i]), L::load(&im[i]));
            span.add(masses[i].re);
            span.add(masses[i].im);
        }
        for k in 0..E {
            invariants[k] = L::load(&p[k]);
            span.add(invariants[k]);
        }
        let (unit, mu2, mut is_suspect): (Unit<L>, _, L::Mask) =
            (span.unit(), L::load(&mu2), Mask::splat(false));
        for k in 0..E {
            let (i, j) = pair(N, k);
            let gap = (masses[i].re + masses[j].re - invariants[k]).magnitude();
            is_suspect = is_suspect | (gap.is_positive() & !(span.most * loops.closeness).below(gap));
            invariants[k] = unit.reduced(invariants[k]);
        }
        for mass in &mut masses[..N] {
            *mass = Cx::new(unit.reduced(mass.re), unit.reduced(mass.im));
        }
        Self {
            masses,
            invariants,
            frame: Frame { mu2, unit },
            is_native: span.is_native() & mu2.is_bounded(),
            is_suspect,
        }
    }
}

impl<L: Lanes> Staged<L> {
    /// Copies the `lanes` to their rows.
    #[inline(always)]
    fn deliver(&self, layout: &Layout, jobs: &[Job], lanes: u32, is_wide: bool, out: &mut Buffers) {
        let is_closed = layout.propagators() == 2 || layout.rank() == 0;
        let origin = Origin {
            method: if is_closed { Method::ClosedForm } else { Method::Pv },
            precision: if is_wide { Precision::DoubleDouble } else { Precision::Double },
        };
        let (entries, ranks) = (layout.entries(), layout.rank() + 1);
        let Buffers { finite, uv, ir1, ir2, error, origin: origins } = out;
        for (part, target) in [finite, uv, ir1, ir2].into_iter().enumerate() {
            if !self.is_used[part] || target.is_empty() {
                continue;
            }
            let numbers = L::flattened(self.values[part].as_flattened());
            for (lane, job) in jobs.iter().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
                let row = &mut target[job.event() * entries..][..entries];
                for (slot, entry) in row.iter_mut().zip(numbers.chunks_exact(2 * L::COUNT)) {
                    *slot = Complex64::new(entry[2 * (lane % L::COUNT)], entry[2 * (lane % L::COUNT) + 1]);
                }
            }
        }
        let errors = L::flattened(&self.errors[..ranks]);
        for (lane, job) in jobs.iter().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
            let row = error.get_mut(job.event() * ranks..(job.event() + 1) * ranks).unwrap_or_default();
            for (slot, errors) in row.iter_mut().zip(errors.chunks_exact(L::COUNT)) {
                *slot = errors[lane % L::COUNT];
            }
            if let Some(slot) = origins.get_mut(job.event()) {
                *slot = origin;
            }
        }
    }
}
