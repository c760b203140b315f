//! The components of one tensor, from the stored tables. Here the lanes hold the numbers of one record.

use super::Event;
use super::many_points::ManyPoints;
use super::queue::Job;
use super::records::{Record, RecordVector};
use super::store::{Flags, Store};
use super::tasks::{Root, Schedule};
use crate::kinematics::{Momentum, Scales};
use crate::number::{Register, fast};
use crate::tensor::{Assembly, component_count, lengthened};

#[derive(Default)]
pub(super) struct TensorScratch {
    /// The tensors of the sub-loops, and then the result.
    pub components: Vec<Record>,
    pub steps: Vec<Record>,
    many_points: ManyPoints,
}

/// One tensor of one event, with the offsets of all its propagators.
pub(super) struct Tensor<'a> {
    pub store: &'a Store,
    pub schedule: &'a Schedule,
    pub job: Job,
    pub root: &'a Root,
    pub offsets: &'a [Momentum],
}

/// A finished tensor.
pub(super) struct Components<'a> {
    pub values: &'a [Record],
    /// Empty if there is no such pole.
    pub uv: &'a [Record],
    /// Of the tables that went into it.
    pub flags: Flags,
    /// The part of its error that better tables would not lessen.
    pub least_error: f64,
}

impl Tensor<'_> {
    #[inline(always)]
    pub fn event(&self) -> &Event {
        &self.store.events.list[self.job.event()]
    }

    #[inline(always)]
    pub fn scales(&self) -> impl Scales<f64> {
        self.store.events.view(self.job.event(), &self.root.slots)
    }

    /// It belongs inside a `fast!`.
    #[inline(always)]
    pub fn components<'s, L: Register>(&self, scratch: &'s mut TensorScratch) -> Components<'s> {
        let (TensorScratch { components, steps, many_points }, root) = (scratch, self.root);
        let (n, rank) = (root.slots.points, root.rank);
        if root.is_made_of_boxes() {
            return many_points.components::<L>(self, components, steps);
        }
        let (count, has_uv) = (component_count(rank), rank + 4 >= 2 * n);
        let (values, uv) = lengthened(components, 2 * count, Record::ZERO).split_at_mut(count);
        let (plain, mut flags) = (Assembly::new(n - 1, rank), Flags::default());
        for is_uv in [false, true].into_iter().take(1 + usize::from(has_uv)) {
            let (part, out) =
                if is_uv { ((plain.of_uv(), true), &mut *uv) } else { ((plain, false), &mut *values) };
            flags = match n {
                2 => self.assemble::<L, 1>(part, steps, out),
                3 => self.assemble::<L, 2>(part, steps, out),
                4 => self.assemble::<L, 3>(part, steps, out),
                _ => self.assemble::<L, 4>(part, steps, out),
            };
        }
        Components { values, uv: if has_uv { uv } else { &[] }, flags, least_error: 0.0 }
    }

    /// Fills equal shares of `out` with the tensors of all pieces, which have `D` momenta, or with their
    /// ultraviolet poles.
    pub fn assemble<L: Register, const D: usize>(
        &self,
        (assembly, is_uv): (Assembly, bool),
        steps: &mut Vec<Record>,
        out: &mut [Record],
    ) -> Flags {
        fast!(L, {
            let (mut scratch, mut flags) = (assembly.scratch(steps, Record::ZERO), Flags::default());
            for (piece, out) in self.root.pieces.iter().zip(out.chunks_exact_mut(assembly.len())) {
                let state = self.store.states.of(self.job.with_task(piece.task));
                let (offset, mut momenta) =
                    (|k: usize| &self.offsets[usize::from(piece.lines[k])], [[0.0; 4]; D]);
                let base = offset(0).map(|x| -x);
                for k in 0..D {
                    for mu in 0..4 {
                        momenta[k][mu] = offset(k + 1)[mu] + base[mu];
                    }
                }
                let start = if is_uv { self.schedule.task(piece.task).uv_start() } else { 0 };
                let table = self.store.records.from(state.table[0] as usize + start);
                assembly.run::<_, RecordVector<L>>(
                    (&momenta, (piece.lines[0] != 0).then_some(&base)),
                    table,
                    &mut scratch,
                    out,
                );
                flags |= state.flags;
            }
            flags
        })
    }
}
