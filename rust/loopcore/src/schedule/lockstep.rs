//! Bubbles, triangles and boxes of a batch, each with all its sub-integrals in one lane.
//!
//! Points that agree on which masses vanish and which legs are on shell take the same way through every
//! formula. So nothing has to change lanes between the input and the result, and the sub-integrals share
//! their edges.

use num_complex::Complex64;

use super::degenerate::{self, RecurrenceScratch};
use super::lookahead::{Lookahead, fetch};
use super::passes::{Attempt, Failures, Pass};
use super::queue::{Job, Queue, Run};
use super::row_vector::{LaneRows, RowVector, scales};
use super::small_loop::{self, LoopScratch};
use super::staged::Staged;
use crate::api::{Layout, RowBlock};
use crate::number::{Fork, MAX_LANES, Mask, Register, ThreeWords, TwoWords, fast};
use crate::output::{Frame, Target};
use crate::scalar::ENDS;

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

/// [`Lockstep::sort`].
pub(super) type Sorter = fn((&Loops, &[Job]), (Option<f64>, &mut Failures), &mut Queue, Run);

impl Loops<'_> {
    /// Whether they can go in lockstep, given that there are no small masses.
    pub fn are_small(layout: &Layout) -> bool {
        layout.quantity() == crate::Quantity::Coefficients
            && (2..=4).contains(&layout.propagators())
            && layout.rank() <= super::SlotIntegral::MAX_RANK
    }

    /// A guess whether a row has the single and the double infrared pole.
    #[inline(always)]
    fn infrared_poles(&self, row: usize) -> [bool; 2] {
        let (masses, mut on_shell, mut is_collinear) = (self.masses2.row(row), [0; 4], false);
        for (&[i, j], &p) in ENDS[masses.len()].iter().zip(self.invariants.row(row)) {
            let (first, second) = (masses[i].re, masses[j].re);
            on_shell[i] += u8::from((first == 0.0) & (second == p));
            on_shell[j] += u8::from((second == 0.0) & (first == p));
            is_collinear |= (first == 0.0) & (second == 0.0) & (p == 0.0);
        }
        let is_soft = on_shell.iter().fold(false, |any, &legs| any | (legs > 1));
        [is_soft | is_collinear, is_soft & is_collinear]
    }

    /// How many points to take together. More fill the lanes better, and need no memory while they
    /// wait; these take some milliseconds at most.
    pub fn points_at_once(layout: &Layout) -> usize {
        (400_000 / layout.entries()).min(8192)
    }
}

/// The workspace for one width of vector.
pub(super) struct Lockstep<L: Register> {
    double: LoopScratch<L>,
    wide: LoopScratch<TwoWords<L>>,
    wider: LoopScratch<ThreeWords<L>>,
    recurrence: RecurrenceScratch<L>,
    wide_recurrence: RecurrenceScratch<TwoWords<L>>,
    staged: Staged<L>,
    lookahead: Lookahead,
}

impl<L: Register> Lockstep<L> {
    pub fn new() -> Self {
        Self {
            double: LoopScratch::new(),
            wide: LoopScratch::new(),
            wider: LoopScratch::new(),
            recurrence: RecurrenceScratch::new(),
            wide_recurrence: RecurrenceScratch::new(),
            staged: Staged::new(),
            lookahead: Lookahead::new(),
        }
    }

    /// Hands rows to `run` in vectors of one kind. Those whose errors would grow too much are `skipped`.
    pub fn sort(
        (loops, rows): (&Loops, &[Job]),
        (most_growth, skipped): (Option<f64>, &mut Failures),
        queue: &mut Queue,
        run: Run,
    ) {
        // Most batches are one integral at many events. If so many vectors have shown one kind only, the next
        // ones are taken as they come, and only their strays are sorted.
        const SAMPLE: usize = 8;
        let rank = loops.layout.rank();
        for (done, rows) in rows.chunks(L::COUNT).enumerate() {
            let is_tried = queue.kinds() == 1 && done >= SAMPLE && most_growth.is_none();
            let waiting = if is_tried { run(rows) } else { u32::MAX } & ((1 << rows.len()) - 1);
            if waiting == 0 {
                continue;
            }
            let mut kinds = [0.0; MAX_LANES];
            let [is_hopeless, is_degenerate] = fast!(L, {
                let mut spare = None;
                let lanes = LaneRows::new::<L>(rows, &mut spare);
                let (kind, verdicts) = match loops.layout.propagators() {
                    2 => (RowVector::<L>::new::<2, 1>(loops, lanes).kind::<2, 1>(), [0; 2]),
                    3 => RowVector::<L>::new::<3, 3>(loops, lanes).survey::<2, 3, 3>(rank, most_growth),
                    _ => RowVector::<L>::new::<4, 6>(loops, lanes).survey::<3, 4, 6>(rank, most_growth),
                };
                kind.store(&mut kinds);
                verdicts
            });
            for (lane, (&row, kind)) in rows.iter().zip(&kinds).enumerate() {
                match is_hopeless >> lane & 1 {
                    _ if waiting >> lane & 1 == 0 => {}
                    0 => queue.push(kind.to_bits() as u32, row, run),
                    _ if is_degenerate >> lane & 1 == 1 => skipped.degenerate.push(row),
                    _ => skipped.inaccurate.push(row),
                }
            }
        }
        queue.flush(run);
    }

    /// Evaluates at most one vector of rows, and returns a bit for each that has strayed.
    #[inline(always)]
    pub fn run(&mut self, jobs: &[Job], attempt: &mut Attempt) -> u32 {
        fast!(L, {
            let &mut Attempt { loops, goal, pass, ref mut out, ref mut failures, ref mut suspects } = attempt;
            let Self { double, wide, wider, recurrence, wide_recurrence, staged, lookahead } = self;
            let (fork, layout) = (Fork::default(), loops.layout);
            let mut spare = None;
            let (lanes, latest_poles) = (LaneRows::new::<L>(jobs, &mut spare), staged.poles());
            staged.clear(layout, !pass.is_recurrence());
            if L::COUNT > 1 {
                expect::<L>((loops, lanes), pass, (staged, latest_poles), lookahead, out);
            }
            let mut input;
            let (unit, span, is_suspect) = match layout.propagators() {
                2 => {
                    input = RowVector::<L>::new::<2, 1>(loops, lanes);
                    input.reduce::<2, 1>(loops.closeness)
                }
                3 => {
                    input = RowVector::new::<3, 3>(loops, lanes);
                    input.reduce::<3, 3>(loops.closeness)
                }
                _ => {
                    input = RowVector::new::<4, 6>(loops, lanes);
                    input.reduce::<4, 6>(loops.closeness)
                }
            };
            let frame = Frame { mu2: scales(loops, lanes), unit };
            let is_in_range =
                if pass == Pass::TripleDouble { span.suits_three_words() } else { span.is_native() };
            let is_in_range = (is_in_range & frame.mu2.is_bounded()).bits();
            let points = (&input, layout.propagators());
            let (rank, raised, how) = (layout.rank(), (loops.powers, layout.rank()), (&fork, &*lookahead));
            let error = match pass {
                Pass::Double => small_loop::evaluate(points, rank, &frame, how, double, staged),
                Pass::DoubleDouble => small_loop::evaluate(points, rank, &frame, how, wide, staged),
                Pass::TripleDouble => small_loop::evaluate(points, rank, &frame, how, wider, staged),
                Pass::Recurrence => degenerate::evaluate(points, raised, &frame, how, recurrence, staged),
                Pass::RecurrenceInDoubleDouble => {
                    degenerate::evaluate(points, raised, &frame, how, wide_recurrence, staged)
                }
            };
            let is_settled = !fork.strays() & ((1 << jobs.len()) - 1);
            let is_good = error.is_below(goal.error).bits() & is_in_range & is_settled;
            staged.deliver(layout, lanes, is_good, (pass != Pass::Double).then(|| pass.origin(layout)), out);
            let may_be_degenerate = !pass.is_recurrence() && layout.propagators() > 2;
            let is_degenerate = if may_be_degenerate { is_in_range & !error.is_bounded().bits() } else { 0 };
            let lists = [
                (!is_good & !is_degenerate, &mut failures.inaccurate),
                (is_degenerate, &mut failures.degenerate),
                (is_suspect.bits(), suspects),
            ];
            for (mut lanes, list) in lists {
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

/// Starts to fetch the memory that some rows will be written to, which probably have the latest poles.
#[inline(always)]
fn expect<L: Register>(
    (loops, lanes): (&Loops, LaneRows),
    pass: Pass,
    (staged, latest_poles): (&Staged<L>, [bool; 3]),
    lookahead: &Lookahead,
    out: &Target,
) {
    /// So many entries fill a cache line.
    const SHORT_ROW: usize = 4;
    let (layout, entries) = (loops.layout, loops.layout.entries());
    if entries > SHORT_ROW {
        let (uv, [has_ir1, has_ir2]) = (staged.uv_entries(layout, out), loops.infrared_poles(lanes.get(0)));
        let mut parts = out.likely_parts([latest_poles[0], has_ir1, has_ir2]);
        if uv.len() < entries && !parts[1].is_empty() {
            let part = std::mem::take(&mut parts[1]);
            lanes.iter().for_each(|row| fetch(&part[row * entries..][uv.clone()]));
        }
        lookahead.start(&parts[0][..entries]);
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            lanes.iter().for_each(|row| lookahead.add(&part[row * entries]));
        }
        lookahead.step();
    }
    if pass == Pass::Double {
        let first = lookahead.next_rows(lanes.get(L::COUNT - 1), L::COUNT);
        let rows = |width: usize| first * width..(first + L::COUNT) * width;
        if entries <= SHORT_ROW {
            for part in out.likely_parts(latest_poles) {
                fetch(part.get(rows(entries)).unwrap_or_default());
            }
        }
        fetch(out.buffers.error.get(rows(layout.rank() + 1)).unwrap_or_default());
    }
}
