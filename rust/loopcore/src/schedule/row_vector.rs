//! The numbers of some rows of a batch, one row in each lane.

use std::array::from_fn;

use super::lockstep::Loops;
use super::queue::Job;
use super::records::Record;
use crate::api::RowBlock;
use crate::kinematics::{Gram, Scales, Span, Unit, divisor_error, pair};
use crate::number::{Cx, Lanes, MAX_LANES, Mask, Number, Register, inlined};
use crate::scalar::edge_between;

/// The row of each lane. They are read from the jobs one by one: a copy would be made in a vector, and the
/// processor stalls when it reads that right after single words have been written.
#[derive(Clone, Copy)]
pub(super) struct LaneRows<'a>(&'a [Job]);

impl<'a> LaneRows<'a> {
    /// Spare lanes repeat the last job.
    #[inline(always)]
    pub fn new<L: Register>(jobs: &'a [Job], spare: &'a mut Option<[Job; MAX_LANES]>) -> Self {
        let padded = || from_fn(|lane| jobs[lane.min(jobs.len() - 1)]);
        Self(&(if jobs.len() == L::COUNT { jobs } else { spare.insert(padded()) })[..L::COUNT])
    }

    /// The same, but the lanes that have no bit in `good` take the row of the last one that has.
    #[inline(always)]
    pub fn only<L: Register>(self, good: u32, spare: &'a mut Option<[Job; MAX_LANES]>) -> Self {
        let job = |lane: usize| self.0[if good >> lane & 1 == 1 { lane } else { good.ilog2() as usize }];
        Self(&(if good + 1 == 1 << L::COUNT { self.0 } else { spare.insert(from_fn(job)) })[..L::COUNT])
    }

    #[inline(always)]
    pub fn get(self, lane: usize) -> usize {
        self.0[lane].event()
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|job| job.event())
    }

    #[inline(always)]
    pub fn last(self) -> usize {
        self.iter().fold(0, usize::max)
    }
}

/// `μ²` of some rows.
#[inline(always)]
pub(super) fn scales<L: Register>(loops: &Loops, lanes: LaneRows) -> L {
    match loops.mu2.shared() {
        Some(mu2) => L::of(mu2[0]),
        None => L::each(|lane| loops.mu2.row(lanes.get(lane))[0]),
    }
}

/// Some rows in lanes. Beyond the width of a row, the numbers are arbitrary.
#[inline(always)]
fn columns<L: Register, T: Copy + Default, const K: usize>(
    rows: RowBlock<T>,
    lanes: LaneRows,
    numbers: impl Fn([T; K]) -> [f64; MAX_LANES],
) -> [L; MAX_LANES] {
    let padded = inlined!(|row: &[T]| {
        let mut items = [T::default(); K];
        for k in 0..K {
            items[k] = row[k.min(row.len() - 1)];
        }
        numbers(items)
    });
    if L::COUNT == 1 || rows.shared().is_some() {
        let [a, b, c, d, e, f, g, h] = padded(rows.row(lanes.get(0)));
        return [L::of(a), L::of(b), L::of(c), L::of(d), L::of(e), L::of(f), L::of(g), L::of(h)];
    }
    match rows.windows(lanes.last()) {
        Some(window) => Record::gather::<L, _>(inlined!(|lane| Record(numbers(*window(lanes.get(lane)))))),
        None => {
            let records = rarely(|| {
                from_fn::<_, MAX_LANES, _>(|lane| Record(padded(rows.row(lanes.get(lane % L::COUNT)))))
            });
            Record::gather::<L, _>(inlined!(|lane| &records[lane]))
        }
    }
}

/// Keeps code out of the way of the usual case.
#[cold]
#[inline(never)]
fn rarely<R>(f: impl FnOnce() -> R) -> R {
    f()
}

/// The numbers of a vector of rows.
pub(super) struct RowVector<L> {
    pub masses: [Cx<L>; 4],
    pub invariants: [L; 6],
}

impl<L: Lanes> RowVector<L> {
    /// The masses and invariants in a wider precision.
    #[inline(always)]
    pub fn widened<T: Number<Lanes = L>>(&self) -> ([Cx<T>; 4], [T; 6]) {
        let (mut masses, mut invariants) = ([Cx::ZERO; 4], [T::ZERO; 6]);
        for i in 0..4 {
            masses[i] = Cx::new(T::widen(self.masses[i].re), T::widen(self.masses[i].im));
        }
        for k in 0..6 {
            invariants[k] = T::widen(self.invariants[k]);
        }
        (masses, invariants)
    }
}

impl<L: Register> RowVector<L> {
    #[inline(always)]
    pub fn new<const N: usize, const E: usize>(loops: &Loops, lanes: LaneRows) -> Self {
        let masses = columns::<L, _, 4>(
            loops.masses2,
            lanes,
            inlined!(|[a, b, c, d]| [a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im]),
        );
        let invariants = columns::<L, _, 8>(loops.invariants, lanes, std::convert::identity);
        let mut input = Self { masses: [Cx::ZERO; 4], invariants: [L::ZEROS; 6] };
        for i in 0..N {
            input.masses[i] = Cx::new(masses[2 * i], masses[2 * i + 1]);
        }
        input.invariants[..E].copy_from_slice(&invariants[..E]);
        input
    }

    /// The low bits of the mantissa are equal for the points that the formulas treat alike.
    #[inline(always)]
    pub fn kind<const N: usize, const E: usize>(&self) -> L {
        let marked = inlined!(
            |sum: L, condition: L::Mask, bit: usize| condition.select(sum + f64::from(1 << bit), sum)
        );
        let (mut kind, mut massless) = (L::of((1u64 << 52) as f64), L::ZEROS);
        let mut is_massless = [Mask::splat(false); N];
        for i in 0..N {
            is_massless[i] = self.masses[i].is_zero();
            kind = marked(kind, is_massless[i], i);
            massless = marked(massless, is_massless[i], 0);
        }
        // Only a box with at most one massless line looks for null edges.
        let looks = massless.is_below(2.0);
        for k in 0..E {
            let (i, j) = pair(N, k);
            let (a, b, p) = (self.masses[i], self.masses[j], self.invariants[k]);
            let (twice_y, has_massless_end) = (a.re + b.re - p, is_massless[i] | is_massless[j]);
            let mut is_special = has_massless_end & twice_y.is_zero();
            if N == 4 && looks.any() {
                let is_null =
                    twice_y.is_positive() & !(twice_y * twice_y).below(a.re * b.re * 4.0) & !p.is_zero();
                is_special = is_special | (looks & !has_massless_end & is_null);
            }
            kind = marked(kind, is_special & a.im.equals(-b.im), N + 2 * k);
            kind = marked(kind, p.is_zero(), N + 2 * k + 1);
        }
        kind
    }

    /// The kind of each point. Given the most that errors may grow by, also a bit for each point where they
    /// would grow more, and for each whose Gram determinant is lost in its roundings.
    #[inline(always)]
    pub fn survey<const D: usize, const N: usize, const E: usize>(
        mut self,
        rank: usize,
        most_growth: Option<f64>,
    ) -> (L, [u32; 2]) {
        let kinds = self.kind::<N, E>();
        let Some(most_growth) = most_growth else { return (kinds, [0; 2]) };
        self.reduce::<N, E>(0.0);
        let gram = Gram::<L, D>::new(LaneLoop::<L, N>(&self));
        let [mut total, further] = gram.growth();
        for _ in 1..rank {
            total = total * further;
        }
        let is_lost = !divisor_error::<L>(gram.det.error / gram.det.modulus()).is_bounded();
        (kinds, [(!total.is_below(most_growth)).bits(), is_lost.bits()])
    }

    /// Changes to the points' own units. Also returns their span, and says which are suspects.
    #[inline(always)]
    pub fn reduce<const N: usize, const E: usize>(&mut self, closeness: f64) -> (Unit<L>, Span<L>, L::Mask) {
        let (Self { masses, invariants }, mut span) = (self, Span::<L>::default());
        let [mut widths, mut legs] = [span; 2];
        for mass in &masses[..N] {
            span.add(mass.re);
            widths.add(mass.im);
        }
        for &p in &invariants[..E] {
            legs.add(p);
        }
        let span = span.joined(widths).joined(legs);
        let (unit, factor, mut least_gap) = (span.unit(), span.inverse_square_unit(), L::of(f64::INFINITY));
        for k in 0..E {
            let (i, j) = pair(N, k);
            if N > 2 {
                let gap = (masses[i].re + masses[j].re - invariants[k]).magnitude();
                least_gap = gap.just_below().smaller(least_gap);
            }
            invariants[k] = invariants[k] * factor;
        }
        for mass in &mut masses[..N] {
            *mass = mass.by(factor);
        }
        let is_suspect = least_gap.below(span.most * closeness);
        (unit, span, is_suspect)
    }
}

/// The numbers of a vector of rows, as those of a loop with `N` propagators.
#[derive(Clone, Copy)]
struct LaneLoop<'a, L, const N: usize>(&'a RowVector<L>);

impl<L: Register, const N: usize> Scales<L> for LaneLoop<'_, L, N> {
    #[inline(always)]
    fn points(&self) -> usize {
        N
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<L> {
        self.0.masses[i]
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> L {
        self.0.invariants[edge_between(N, i, j)]
    }
}
