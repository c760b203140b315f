//! Writes one result from the stored tables. Here the lanes hold the numbers of one record.

use num_complex::Complex64;

use super::queue::Job;
use super::records::{Line, Record};
use super::store::Store;
use super::tasks::{Root, Schedule};
use super::tensors::{self, TensorRoom};
use crate::api::{Buffers, Origin};
use crate::evaluate::{Method, Precision};
use crate::kinematics::{MAX_POINTS, Rounded};
use crate::number::{Fork, Lanes, MAX_LANES, Mask, Number, fast};
use crate::output::{Block, Form, Output, block_error};
use crate::reduction::{Gauge, double_pole};
use crate::tensor::{Linear, component_count};

/// The ranks of a result, and its blocks.
const RANKS: usize = super::Request::MAX_RANK + 1;
const BLOCKS: usize = (RANKS + 1).pow(2).div_ceil(4).next_multiple_of(MAX_LANES);

/// The workspace for results.
pub(super) struct Scribe {
    tensor: TensorRoom,
    double_poles: Vec<Record>,
    /// For each block: its largest numbers; and its change of units, `has_uv`, `has_ir1` and `has_ir2`.
    largest: [Record; BLOCKS],
    facts: [[f64; BLOCKS]; 4],
}

/// The finite parts with the single infrared poles, the ultraviolet poles, and the double poles in
/// the places of the single ones.
struct Parts<'a> {
    values: &'a [Record],
    uv: &'a [Record],
    ir2: &'a [Record],
}

impl Scribe {
    pub fn new() -> Self {
        let (largest, facts) = ([Record::ZERO; _], [[0.0; _]; _]);
        Self { tensor: TensorRoom::default(), double_poles: Vec::new(), largest, facts }
    }

    /// Writes a root of an event to its row, and returns the largest error.
    pub fn write<L: Lanes>(
        &mut self,
        store: &Store,
        schedule: &Schedule,
        job: Job,
        out: &mut Buffers,
    ) -> f64 {
        let (root, event) = (&schedule.roots[job.task() as usize], &store.events.list[job.event()]);
        let (task, points, rank) = (root.pieces[0].task, root.slots.points, root.rank);
        let (state, is_tensor) = (store.states.of(job.with_task(task)), root.offsets.is_some());
        let mut form = Form { points, rank, is_tensor, is_derivative: false, ir_pairs: None, has_uv: false };
        fast!(L, {
            let mut out = Row::of(out, event.row, root);
            out.prefetch();
            let (mut offsets, mut is_wide) = ([[0.0; 4]; MAX_POINTS], state.is_wide);
            let scalar;
            let mut parts = Parts { values: &[], uv: &[], ir2: &[] };
            if root.is_scalar() {
                scalar = store.records.from(state.scalar[0] as usize)[0].of_scalar();
                (parts.values, parts.ir2) = (&scalar[..1], &scalar[1..usize::from(state.scalar_pole.max(1))]);
                (form.ir_pairs, is_wide) = ((state.scalar_pole > 0).then_some(0), state.scalar[1] > 0);
            } else if let Some(slots) = &root.offsets {
                for (offset, &(slot, sign)) in offsets[1..].iter_mut().zip(slots) {
                    let [e, x, y, z] = store.events.momentum(job.event(), slot);
                    *offset = [sign * e, sign * x, sign * y, sign * z];
                }
                tensors::components::<L>(store, schedule, (job, root, &offsets[..points]), &mut self.tensor);
                let room = &self.tensor;
                (parts.values, parts.uv) = room.components.split_at(component_count(rank));
                (form.ir_pairs, form.has_uv, is_wide) = (room.has_ir.then_some(0), room.has_uv, room.is_wide);
            } else {
                parts.values = store.records.from(state.table[0] as usize);
                parts.uv = &parts.values[schedule.task(task).uv_start()..];
                (form.ir_pairs, form.has_uv) = (state.has_ir.then_some(0), schedule.task(task).keeps_uv);
            }
            let lp = (store.events.view(job.event(), &root.slots), &offsets[..], &Fork::default());
            if !root.is_scalar()
                && double_pole::fill::<f64, Line<L>>(lp, &form, Line::pole, &mut self.double_poles)
            {
                parts.ir2 = &self.double_poles;
            }
            let mut ranks = [0; BLOCKS];
            let blocks = form.blocks().len();
            for (k, block) in form.blocks().enumerate() {
                let exponent = event.unit.exponent * f64::from(block.dimension);
                // Beyond this, the unit is no double. The result then looks out of range, and is left to the engine.
                let factor = if exponent.abs() < 1000.0 { exponent.power_of_two() } else { 0.0 };
                let has_ir2 = block.has_ir && !parts.ir2.is_empty();
                for (column, fact) in
                    [factor, block.has_uv.into(), block.has_ir.into(), has_ir2.into()].into_iter().enumerate()
                {
                    self.facts[column][k] = fact;
                }
                ranks[k] = block.rank as u8;
                write_block::<L>(&parts, &block, (event.ln.value, factor), &mut out.parts)
                    .store(&mut self.largest[k]);
            }
            let (mut errors, mut worst) = ([0.0; RANKS], 0.0);
            for first in (0..blocks).step_by(L::COUNT) {
                let of_blocks = self.errors::<L>(first, event.ln).to_array();
                for (&rank, error) in ranks[first..blocks].iter().zip(&of_blocks[..L::COUNT]) {
                    errors[usize::from(rank)] = error.larger(errors[usize::from(rank)]);
                    worst = error.larger(worst);
                }
            }
            for (slot, error) in out.parts.error.iter_mut().zip(errors) {
                *slot = error + event.rounding;
            }
            let method = match points {
                5.. => Method::Cayley,
                3.. if rank > 0 => Method::Pv,
                _ => Method::ClosedForm,
            };
            if let Some(slot) = out.origin {
                *slot = Origin {
                    method,
                    precision: if is_wide { Precision::DoubleDouble } else { Precision::Double },
                };
            }
            worst
        })
    }

    /// The errors of one vector of blocks.
    #[inline(always)]
    fn errors<L: Lanes>(&self, first: usize, ln: Rounded<f64>) -> L {
        let gauge = Gauge::of_largest(Record::gather::<L>(
            #[inline(always)]
            |lane| &self.largest[first + lane],
        ));
        let fact = {
            #[inline(always)]
            |column: usize| L::load(&self.facts[column][first..])
        };
        let poles = [fact(1).is_positive(), fact(2).is_positive(), fact(3).is_positive()];
        block_error::<L>(&gauge, poles, L::of(ln.size), gauge.size() * fact(0), Mask::splat(true))
    }
}

/// Multiplies a block by `μ^2ε` and by its unit. Returns the largest modulus in each place of its
/// records, or NaN if one is not finite.
#[inline(always)]
fn write_block<L: Lanes>(
    parts: &Parts,
    block: &Block,
    (ln, factor): (f64, f64),
    out: &mut Output,
) -> Line<L> {
    let (mut largest, mut total) = (Line::<L>::ZERO, Line::<L>::ZERO);
    let mut put = {
        #[inline(always)]
        |line: Line<L>, targets: [Option<&mut Complex64>; 2]| {
            (largest, total) = (line.larger(largest), total.plus(1.0, line));
            let mut record = Record::ZERO;
            // Adding zero gives a zero one sign, whatever the other lanes have made the formulas do.
            Line::ZERO.plus(factor, line).store(&mut record);
            for (k, target) in targets.into_iter().enumerate() {
                if let Some(target) = target {
                    *target = Complex64::new(record.0[2 * k], record.0[2 * k + 1]);
                }
            }
        }
    };
    let values = block.entries.clone().zip(&parts.values[block.entries.clone()]);
    if !block.has_ir && !block.has_uv {
        for (i, record) in values {
            put(Line::load(record), [out.finite.get_mut(i), None]);
        }
    } else {
        for (i, record) in values {
            let (mut line, mut slope) = (Line::<L>::load(record), Line::load(record));
            if let Some(ir2) = parts.ir2.get(i).filter(|_| block.has_ir) {
                let ir2 = Line::load(ir2);
                (line, slope) = (line.plus(ln, ir2), slope.plus(0.5 * ln, ir2));
                put(ir2, [None, out.ir2.get_mut(i)]);
            }
            if block.has_uv {
                // The poles of a scaleless integral cancel exactly.
                let uv = Line::<L>::load(&parts.uv[i]);
                line = line.plus(ln, uv.plus_pole_of(1.0, slope));
                put(uv, [out.uv.get_mut(i), None]);
            } else {
                line = line.plus_pole_of(ln, slope);
            }
            put(line, [out.finite.get_mut(i), out.ir1.get_mut(i).filter(|_| block.has_ir)]);
        }
    }
    largest.plus(0.0, total)
}

/// One point of a set of buffers.
pub(super) struct Row<'a> {
    pub parts: Output<'a>,
    origin: Option<&'a mut Origin>,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn of(out: &'a mut Buffers, row: usize, root: &Root) -> Self {
        fn of<T>(items: &mut [T], row: usize, len: usize) -> &mut [T] {
            items.get_mut(row * len..(row + 1) * len).unwrap_or_default()
        }
        let [finite, uv, ir1, ir2] =
            [&mut *out.finite, out.uv, out.ir1, out.ir2].map(|part| of(part, row, root.entries));
        let parts = Output { finite, uv, ir1, ir2, error: of(out.error, row, root.rank + 1) };
        Self { parts, origin: out.origin.get_mut(row) }
    }

    /// A plan writes a little to each of many arrays. Their memory can be on its way during the sums.
    #[inline(always)]
    fn prefetch(&self) {
        crate::number::prefetch(self.parts.finite);
        crate::number::prefetch(self.parts.error);
    }
}
