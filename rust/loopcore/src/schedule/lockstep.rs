//! Bubbles, triangles and boxes of a batch, each with all its sub-integrals in one lane.
//!
//! Points that agree on which masses vanish and which legs are on shell take the same way through every
//! formula. So nothing has to change lanes between the input and the result, and the sub-integrals share
//! their edges.

use num_complex::Complex64;

use super::Goal;
use super::degenerate::{self, RecurrenceScratch};
use super::queue::{Job, Queue, Run};
use super::records::Record;
use super::small_loop::{self, LoopScratch};
use super::staged::Staged;
use crate::api::{Buffers, Layout, RowBlock};
use crate::kinematics::{Span, Unit, pair};
use crate::number::{Cx, Fork, Lanes, Mask, Number, TwoWords, fast};
use crate::output::Frame;

/// The coefficients of some points, by their rows.
#[derive(Clone, Copy)]
pub(crate) struct Loops<'a> {
    pub layout: &'a Layout,
    pub count: usize,
    pub invariants: RowBlock<'a, f64>,
    pub masses2: RowBlock<'a, Complex64>,
    pub mu2: RowBlock<'a, f64>,
    /// An invariant that differs from `m_i² + m_j²`, but by less than this part of the largest
    /// number of its point, makes the point a suspect.
    pub closeness: f64,
    /// Empty if all are 1.
    pub powers: &'a [usize],
}

/// The rows that need more attention, in no particular order.
#[derive(Default)]
pub(crate) struct Remarks {
    /// They have not reached the goal, and nothing has been written for them.
    pub failed: Vec<Job>,
    pub suspects: Vec<Job>,
    /// Their reduction has divided by zero, so the recurrence is tried on them.
    pub(super) degenerate: Vec<Job>,
    /// Those whose turn it is.
    pub(super) waiting: Vec<Job>,
}

impl Loops<'_> {
    /// Whether they can go in lockstep, given that there are no small masses.
    pub fn are_small(layout: &Layout) -> bool {
        layout.quantity() == crate::Quantity::Coefficients
            && (2..=4).contains(&layout.propagators())
            && layout.rank() <= super::SlotIntegral::MAX_RANK
    }

    /// How many points to take together. More fill the lanes better, and need no memory while they
    /// wait; these take some milliseconds at most.
    pub fn points_at_once(layout: &Layout) -> usize {
        (400_000 / layout.entries()).min(8192)
    }
}

/// One try at some rows.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub is_first: bool,
    pub by_recurrence: bool,
    /// In double-double.
    pub is_wide: bool,
}

/// The workspace for one width of vector.
pub(super) struct Lockstep<L: Lanes> {
    double: LoopScratch<L>,
    wide: LoopScratch<TwoWords<L>>,
    recurrences: (RecurrenceScratch<L>, RecurrenceScratch<TwoWords<L>>),
    staged: Staged<L>,
}

impl<L: Lanes> Lockstep<L> {
    pub fn new() -> Self {
        let recurrences = (RecurrenceScratch::new(), RecurrenceScratch::new());
        Self { double: LoopScratch::new(), wide: LoopScratch::new(), recurrences, staged: Staged::new() }
    }

    /// Hands rows to `run` in vectors of one kind.
    pub fn sort(loops: &Loops, rows: &[Job], queue: &mut Queue, run: Run) {
        for rows in rows.chunks(L::COUNT) {
            let kinds = fast!(
                L,
                match loops.layout.propagators() {
                    2 => RowVector::<L>::new::<2, 1>(loops, rows).kind::<2, 1>(),
                    3 => RowVector::<L>::new::<3, 3>(loops, rows).kind::<3, 3>(),
                    _ => RowVector::<L>::new::<4, 6>(loops, rows).kind::<4, 6>(),
                }
                .to_array()
            );
            for (&row, kind) in rows.iter().zip(kinds) {
                queue.push(kind.to_bits() as u32, row, run);
            }
        }
        queue.flush(run);
    }

    /// Evaluates at most one vector of rows, and returns a bit for each that has strayed.
    pub fn run(
        &mut self,
        (loops, jobs): (&Loops, &[Job]),
        (goal, pass @ Pass { is_first, by_recurrence, is_wide }): (Goal, Pass),
        out: &mut Buffers,
        remarks: &mut Remarks,
    ) -> u32 {
        fast!(L, {
            let (staged, fork, layout) = (&mut self.staged, Fork::default(), loops.layout);
            staged.expect(layout, jobs, out);
            let mut input;
            let (frame, is_native, is_suspect) = match layout.propagators() {
                2 => {
                    input = RowVector::<L>::new::<2, 1>(loops, jobs);
                    input.reduce::<2, 1>(loops.closeness)
                }
                3 => {
                    input = RowVector::new::<3, 3>(loops, jobs);
                    input.reduce::<3, 3>(loops.closeness)
                }
                _ => {
                    input = RowVector::new::<4, 6>(loops, jobs);
                    input.reduce::<4, 6>(loops.closeness)
                }
            };
            let numbers = (&input.masses[..layout.propagators()], &input.invariants[..layout.invariants()]);
            let (wanted, (double, wide)) = ((loops.powers, layout.rank()), &mut self.recurrences);
            let error = match is_wide {
                false if by_recurrence => {
                    degenerate::evaluate(numbers, wanted, (&frame, &fork), double, staged)
                }
                true if by_recurrence => degenerate::evaluate(numbers, wanted, (&frame, &fork), wide, staged),
                false => {
                    small_loop::evaluate(numbers, layout.rank(), &frame, &fork, &mut self.double, staged)
                }
                true => small_loop::evaluate(numbers, layout.rank(), &frame, &fork, &mut self.wide, staged),
            };
            let is_settled = !fork.strays() & ((1 << jobs.len()) - 1);
            let is_good = (is_native & error.is_below(goal.error)).bits() & is_settled;
            staged.deliver(layout, jobs, is_good, pass, out);
            let is_suspect = if is_first { is_suspect.bits() } else { 0 };
            let may_be_degenerate = is_first && !by_recurrence && layout.propagators() > 2;
            let is_degenerate = if may_be_degenerate { (is_native & !error.is_bounded()).bits() } else { 0 };
            for (mut lanes, list) in [
                (!is_good & !is_degenerate, &mut remarks.failed),
                (is_degenerate, &mut remarks.degenerate),
                (is_suspect, &mut remarks.suspects),
            ] {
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

/// The numbers of a vector of rows. Spare lanes repeat the last row.
struct RowVector<L: Lanes> {
    masses: [Cx<L>; 4],
    invariants: [L; 6],
    mu2: L,
}

impl<L: Lanes> RowVector<L> {
    #[inline(always)]
    fn new<const N: usize, const E: usize>(loops: &Loops, jobs: &[Job]) -> Self {
        let row = |lane: usize| jobs[lane.min(jobs.len() - 1)].event();
        let masses = Record::gather::<L, _>(
            #[inline(always)]
            |lane| {
                let (masses2, mut record) = (&loops.masses2.row(row(lane))[..N], Record::ZERO);
                for i in 0..N {
                    (record.0[2 * i], record.0[2 * i + 1]) = (masses2[i].re, masses2[i].im);
                }
                record
            },
        );
        let others = Record::gather::<L, _>(
            #[inline(always)]
            |lane| {
                let (invariants, mut record) = (&loops.invariants.row(row(lane))[..E], Record::ZERO);
                record.0[..E].copy_from_slice(invariants);
                record.0[E] = loops.mu2.row(row(lane))[0];
                record
            },
        );
        let mut input = Self { masses: [Cx::ZERO; 4], invariants: [L::ZEROS; 6], mu2: others[E] };
        for i in 0..N {
            input.masses[i] = Cx::new(masses[2 * i], masses[2 * i + 1]);
        }
        input.invariants[..E].copy_from_slice(&others[..E]);
        input
    }

    /// The low bits of the mantissa are equal for the points that the formulas treat alike.
    #[inline(always)]
    fn kind<const N: usize, const E: usize>(&self) -> L {
        let number = {
            #[inline(always)]
            |condition: L::Mask, bit: usize| condition.select(L::of(f64::from(1 << bit)), L::ZEROS)
        };
        let (mut kind, mut massless) = (L::of((1u64 << 52) as f64), L::ZEROS);
        for i in 0..N {
            kind += number(self.masses[i].is_zero(), i);
            massless += number(self.masses[i].is_zero(), 0);
        }
        for k in 0..E {
            let (i, j) = pair(N, k);
            let (a, b, p) = (self.masses[i], self.masses[j], self.invariants[k]);
            let (twice_y, has_massless_end) = (a.re + b.re - p, a.is_zero() | b.is_zero());
            let mut is_special = has_massless_end & twice_y.is_zero();
            if N == 4 {
                // Only a box with at most one massless line looks for null edges.
                let is_null =
                    twice_y.is_positive() & !(twice_y * twice_y).below(a.re * b.re * 4.0) & !p.is_zero();
                is_special = is_special | (massless.is_below(2.0) & !has_massless_end & is_null);
            }
            kind +=
                number(is_special & (a.im + b.im).is_zero(), N + 2 * k) + number(p.is_zero(), N + 2 * k + 1);
        }
        kind
    }

    /// Changes to the points' own units. Also says which suit the formulas, and which are suspects.
    #[inline(always)]
    fn reduce<const N: usize, const E: usize>(&mut self, closeness: f64) -> (Frame<L>, L::Mask, L::Mask) {
        let (Self { masses, invariants, mu2 }, mut span) = (self, Span::<L>::default());
        for mass in &masses[..N] {
            span.add(mass.re);
            span.add(mass.im);
        }
        for &p in &invariants[..E] {
            span.add(p);
        }
        let (unit, mut is_suspect): (Unit<L>, L::Mask) = (span.unit(), Mask::splat(false));
        for k in 0..E {
            let (i, j) = pair(N, k);
            let gap = (masses[i].re + masses[j].re - invariants[k]).magnitude();
            is_suspect = is_suspect | (gap.is_positive() & !(span.most * closeness).below(gap));
            invariants[k] = unit.reduced(invariants[k]);
        }
        for mass in &mut masses[..N] {
            *mass = Cx::new(unit.reduced(mass.re), unit.reduced(mass.im));
        }
        (Frame { mu2: *mu2, unit }, span.is_native() & mu2.is_bounded(), is_suspect)
    }
}
