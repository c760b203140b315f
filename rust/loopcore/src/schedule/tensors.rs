//! The components of one tensor, from the stored tables. Here the lanes hold the numbers of one record.

use std::ops::RangeInclusive;

use super::queue::Job;
use super::records::{Record, RecordVector};
use super::store::Store;
use super::tasks::{Piece, Root, Schedule};
use crate::kinematics::{MAX_POINTS, Momentum, Scales};
use crate::number::{Cx, Lanes, Number, fast};
use crate::tensor::{self, Dependence, Linear, component_count, lengthened};

#[derive(Default)]
pub(super) struct TensorScratch {
    /// The result comes first, then its ultraviolet pole or the tensors of its sub-loops.
    pub components: Vec<Record>,
    used: usize,
    /// For each set of propagators, one more than the start of its tensor, or zero.
    starts: Vec<u32>,
    partials: [Vec<Record>; 2],
    /// Of the tables that went into the result.
    pub has_ir: bool,
    pub has_uv: bool,
    pub is_wide: bool,
}

/// One tensor of one event, with the offsets of all its propagators.
struct Tensor<'a> {
    store: &'a Store,
    schedule: &'a Schedule,
    job: Job,
    root: &'a Root,
    offsets: &'a [Momentum],
    /// The relative error of the offsets, in roundings.
    mismatch: f64,
}

pub(super) fn components<L: Lanes>(
    store: &Store,
    schedule: &Schedule,
    (job, root, offsets): (Job, &Root, &[Momentum]),
    scratch: &mut TensorScratch,
) {
    let mismatch = store.events.list[job.event()].mismatch / f64::EPS;
    let (n, tensor) = (root.slots.points, Tensor { store, schedule, job, root, offsets, mismatch });
    (scratch.used, scratch.has_ir, scratch.is_wide) = (0, false, false);
    scratch.has_uv = n <= 5 && root.rank + 4 >= 2 * n;
    if n > 5 {
        scratch.starts.clear();
        scratch.starts.resize(1 << n, 0);
        tensor.of_set::<L>((1 << n) - 1, root.rank, scratch);
    } else {
        for is_uv in [false, true].into_iter().take(1 + usize::from(scratch.has_uv)) {
            tensor.assemble::<L>(&root.pieces[0], root.rank, is_uv, scratch);
        }
    }
}

impl TensorScratch {
    #[inline(always)]
    fn allocate(&mut self, rank: usize) -> usize {
        self.used += component_count(rank);
        lengthened(&mut self.components, self.used, Record::ZERO);
        self.used - component_count(rank)
    }
}

impl Tensor<'_> {
    /// Appends the tensor of a table, or that of its ultraviolet pole, and returns its start.
    fn assemble<L: Lanes>(
        &self,
        piece: &Piece,
        rank: usize,
        is_uv: bool,
        scratch: &mut TensorScratch,
    ) -> usize {
        let start = scratch.allocate(rank);
        let (task, state) =
            (self.schedule.task(piece.task), self.store.states.of(self.job.with_task(piece.task)));
        (scratch.has_ir, scratch.is_wide) = (scratch.has_ir | state.has_ir, scratch.is_wide | state.is_wide);
        let (n, base) = (task.slots.points, self.offsets[usize::from(piece.lines[0])]);
        let table =
            self.store.records.from(state.table[0] as usize + if is_uv { task.uv_start() } else { 0 });
        let pairs = (rank, if is_uv { n - 2..=rank } else { 0..=rank });
        let TensorScratch { components, partials, .. } = scratch;
        let out = &mut components[start..];
        match n {
            2 => self.assemble_from::<L, 1>(piece, pairs, table, partials, out),
            3 => self.assemble_from::<L, 2>(piece, pairs, table, partials, out),
            4 => self.assemble_from::<L, 3>(piece, pairs, table, partials, out),
            _ => self.assemble_from::<L, 4>(piece, pairs, table, partials, out),
        }
        if piece.lines[0] != 0 {
            fast!(
                L,
                tensor::shift::<_, RecordVector<L>>(out, rank, [-base[0], -base[1], -base[2], -base[3]])
            );
        }
        start
    }

    /// [`tensor::assemble`] for `D` momenta, which then stay in registers.
    fn assemble_from<L: Lanes, const D: usize>(
        &self,
        piece: &Piece,
        ranks: (usize, RangeInclusive<usize>),
        table: &[Record],
        partials: &mut [Vec<Record>; 2],
        out: &mut [Record],
    ) {
        fast!(L, {
            let (offset, mut momenta) =
                (|k: usize| &self.offsets[usize::from(piece.lines[k])], [[0.0; 4]; D]);
            for k in 0..D {
                for mu in 0..4 {
                    momenta[k][mu] = offset(k + 1)[mu] - offset(0)[mu];
                }
            }
            tensor::assemble::<_, RecordVector<L>>(&momenta, ranks, table, partials, out);
        });
    }

    /// The start of the tensor of a set of five or more propagators, which is appended if it is new.
    fn of_set<L: Lanes>(&self, set: usize, rank: usize, scratch: &mut TensorScratch) -> usize {
        if scratch.starts[set] == 0 {
            let pieces = &self.root.pieces;
            let start = match pieces.binary_search_by_key(&(set as u16), |piece| piece.set) {
                Ok(k) => self.assemble::<L>(&pieces[k], rank, false, scratch),
                Err(_) => self.reduce::<L>(set, rank, scratch),
            };
            scratch.starts[set] = start as u32 + 1;
        }
        scratch.starts[set] as usize - 1
    }

    /// Appends the tensor of six or more propagators, and returns its start.
    fn reduce<L: Lanes>(&self, set: usize, rank: usize, scratch: &mut TensorScratch) -> usize {
        let (start, base) = (scratch.allocate(rank), set.trailing_zeros() as usize);
        let lp = self.store.events.view(self.job.event(), &self.root.slots);
        let (mut lines, mut momenta, mut f) =
            ([0; MAX_POINTS], [[0.0; 4]; MAX_POINTS], [Cx::ZERO; MAX_POINTS]);
        let (mut count, mut energy, mut largest_f) = (0, 0.0, 0.0);
        let dependence = fast!(L, {
            for k in (base + 1..self.offsets.len()).filter(|k| set >> k & 1 == 1) {
                let (own, first) = (lp.mass2(k), lp.mass2(base));
                f[count] = Cx::new(first.re.sum3(-own.re, lp.invariant(base, k)), first.im - own.im);
                for mu in 0..4 {
                    momenta[count][mu] = self.offsets[k][mu] - self.offsets[base][mu];
                    energy = self.offsets[k][mu].abs().larger(energy);
                }
                (lines[count], largest_f) = (k, f[count].size().larger(largest_f));
                count += 1;
            }
            Dependence::new(self.offsets[base], &momenta[..count], &f[..count])
        });
        let (below, mut starts) = (rank.saturating_sub(1), [0; 6]);
        for (k, start) in starts.iter_mut().enumerate() {
            let line = if k == 0 { base } else { lines[dependence.chosen[k - 1]] };
            *start = self.of_set::<L>(set ^ 1 << line, below, scratch);
        }
        // A tensor that is there already lies before this one, and a new one after it.
        let (before, rest) = scratch.components.split_at_mut(start);
        let (out, after) = rest.split_at_mut(component_count(rank));
        let [first, others @ ..] =
            starts.map(|at| if at < start { &before[at..] } else { &after[at - start - out.len()..] });
        fast!(L, {
            dependence.reduce::<RecordVector<L>>((first, others), rank, RecordVector::turned, out);
            // The momenta fulfil the equations for N_k - N_b only up to their own errors.
            let mut below = 0.0;
            for r in 0..rank + 1 {
                let size = RecordVector::<L>::largest(&out[tensor::components(r)]);
                let terms = energy * size + (energy * energy + largest_f) * below;
                let error = match r {
                    0 => dependence.growth[0] * (energy * energy + largest_f) * size,
                    _ => dependence.growth[1] * terms,
                };
                for i in tensor::components(r) {
                    let samples = RecordVector::load(Record::unit_noise(i + 5 * set));
                    RecordVector::<L>::load(&out[i])
                        .plus(0.25 * self.mismatch * error, samples)
                        .store(&mut out[i]);
                }
                below = size;
            }
        });
        start
    }
}
