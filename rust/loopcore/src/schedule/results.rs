//! Writes one result from the stored tables. Here the lanes hold the numbers of one record.

use std::ops::Range;

use num_complex::Complex64;

use super::Goal;
use super::lookahead::fetch;
use super::queue::Job;
use super::records::{Record, RecordVector};
use super::store::{Flags, Store};
use super::tasks::{Root, Schedule};
use super::tensors::{Tensor, TensorScratch};
use crate::api::{Buffers, Origin};
use crate::error::BlockNorm;
use crate::evaluate::{Method, Precision};
use crate::kinematics::MAX_POINTS;
use crate::lazy::Lazy;
use crate::number::{Fork, Lanes, MAX_LANES, Mask, Number, Register, fast, inlined};
use crate::output::{Form, Output, OutputBlock, Target, block_error};
use crate::reduction::double_pole;
use crate::tensor::Linear;

/// The ranks of a result, and its blocks.
const RANKS: usize = super::SlotIntegral::MAX_RANK + 1;
const BLOCKS: usize = (RANKS + 1).pow(2).div_ceil(4).next_multiple_of(MAX_LANES);

/// In place of the error of a root that better sub-integrals would not help.
pub(super) const HOPELESS: f64 = f64::NAN;

/// The workspace for results.
pub(super) struct RecordWriter {
    tensor: TensorScratch,
    double_poles: Vec<Record>,
    /// The largest numbers of each block of a vector.
    largest: [Record; MAX_LANES],
}

/// The finite parts with the single infrared poles, the ultraviolet poles, and the double poles in
/// the places of the single ones.
struct RecordParts<'a> {
    values: &'a [Record],
    uv: &'a [Record],
    ir2: &'a [Record],
}

impl RecordWriter {
    pub fn new() -> Self {
        Self { tensor: TensorScratch::default(), double_poles: Vec::new(), largest: [Record::ZERO; _] }
    }

    /// Fetches the memory that a root will be written to, except for its poles.
    #[inline(always)]
    pub fn expect(store: &Store, schedule: &Schedule, job: Job, out: &mut [Target]) {
        let (root, row) = (&schedule.roots[job.task() as usize], store.events.list[job.event()].row);
        let BufferRow { parts, origin } = BufferRow::of(&mut out[root.index].buffers, row, root);
        fetch(parts.finite);
        fetch(parts.error);
        fetch(origin.map_or(&[][..], |origin| std::slice::from_ref(origin)));
    }

    /// Writes a root of an event to its row, and returns the largest error. One that misses the goal
    /// leaves no poles behind, since its NaN may have looked like one.
    pub fn write<L: Register>(
        &mut self,
        (store, schedule): (&Store, &Schedule),
        job: Job,
        goal: Goal,
        out: &mut Target,
    ) -> f64 {
        let (root, event) = (&schedule.roots[job.task() as usize], &store.events.list[job.event()]);
        let (task, points, rank) = (root.pieces[0].task, root.slots.points, root.rank);
        let (state, is_tensor) = (store.states.of(job.with_task(task)), root.offsets.is_some());
        let mut form = Form { points, rank, is_tensor, is_derivative: false, ir_pairs: None, has_uv: false };
        fast!(L, {
            let (mut offsets, mut flags) = ([[0.0; 4]; MAX_POINTS], state.flags);
            let scalar;
            let mut parts = RecordParts { values: &[], uv: &[], ir2: &[] };
            if root.is_scalar() {
                scalar = store.records.from(state.scalar[0] as usize)[0].of_scalar();
                (parts.values, parts.ir2) = (&scalar[..1], &scalar[1..usize::from(state.scalar_pole.max(1))]);
                flags = Flags::of_pole(state.scalar_pole);
                flags |= Flags::WIDE.given(state.scalar[1] > 0);
            } else if let Some(slots) = &root.offsets {
                for (offset, &(slot, sign)) in offsets[1..].iter_mut().zip(slots) {
                    let [e, x, y, z] = store.events.momentum(job.event(), slot);
                    *offset = [sign * e, sign * x, sign * y, sign * z];
                }
                let tensor = Tensor { store, schedule, job, root, offsets: &offsets[..points] };
                let components = tensor.components::<L>(&mut self.tensor);
                if components.least_error > goal.error {
                    return HOPELESS;
                }
                (parts.values, parts.uv, flags) = (components.values, components.uv, components.flags);
                form.has_uv = !components.uv.is_empty();
            } else {
                parts.values = store.records.from(state.table[0] as usize);
                parts.uv = &parts.values[schedule.task(task).uv_start()..];
                form.has_uv = schedule.task(task).keeps_uv;
            }
            form.ir_pairs = flags.has(Flags::SINGLE_POLE).then_some(0);
            let lp = (store.events.view(job.event(), &root.slots), &offsets[..], &Fork::default());
            if !root.is_scalar()
                && flags.has(Flags::DOUBLE_POLE)
                && double_pole::fill::<f64, RecordVector<L>>(
                    lp,
                    &form,
                    RecordVector::pole,
                    &mut self.double_poles,
                )
            {
                parts.ir2 = &self.double_poles;
            }
            let poles = [form.has_uv, form.ir_pairs.is_some(), !parts.ir2.is_empty()];
            out.claim_whole(poles);
            let mut out = BufferRow::of(&mut out.buffers, event.row, root);
            let (outline, mut errors, mut worst) = (Outline::of(&form), [0.0; RANKS], 0.0);
            for (blocks, facts) in outline.blocks.chunks(L::COUNT).zip((0..).step_by(L::COUNT)) {
                let [dimension, may_have_uv, may_have_ir] = outline.facts::<L>(facts);
                // Beyond this, the unit is no double. The result then looks out of range, and is left to the engine.
                let exponent = dimension * event.unit.exponent;
                let factor = exponent.magnitude().is_below(1000.0).select(exponent.power_of_two(), L::ZEROS);
                for (k, (block, factor)) in blocks.iter().zip(factor.to_array()).enumerate() {
                    let poles = [block.has_uv & poles[0], block.has_ir & poles[1]];
                    write_records::<L>(
                        &parts,
                        block.entries.clone(),
                        poles,
                        (event.ln.value, factor),
                        &mut out.parts,
                    )
                    .store(&mut self.largest[k]);
                }
                let norm =
                    BlockNorm::of_largest(Record::gather::<L, _>(inlined!(|lane| &self.largest[lane])));
                let has_ir = may_have_ir.is_positive() & Mask::splat(poles[1]);
                let poles = [
                    may_have_uv.is_positive() & Mask::splat(poles[0]),
                    has_ir,
                    has_ir & Mask::splat(poles[2]),
                ];
                let of_blocks = block_error::<L>(
                    &norm,
                    poles,
                    L::of(event.ln.error),
                    norm.size() * factor,
                    Mask::splat(true),
                );
                for (block, error) in blocks.iter().zip(of_blocks.to_array()) {
                    errors[block.rank] = error.larger(errors[block.rank]);
                    worst = error.larger(worst);
                }
            }
            if worst > goal.error {
                for (pole, is_written) in [out.parts.uv, out.parts.ir1, out.parts.ir2].into_iter().zip(poles)
                {
                    pole.iter_mut().filter(|_| is_written).for_each(|entry| *entry = Complex64::ZERO);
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
                    precision: if flags.has(Flags::WIDE) {
                        Precision::DoubleDouble
                    } else {
                        Precision::Double
                    },
                };
            }
            worst
        })
    }
}

/// The blocks of a result with all the poles that it can have.
struct Outline {
    blocks: Vec<OutputBlock>,
    /// For vectors to load: the dimension of each block, and whether it has each kind of pole.
    facts: [[f64; BLOCKS]; 3],
}

impl Outline {
    #[inline(always)]
    fn of(&Form { points, rank, is_tensor, .. }: &Form) -> &'static Self {
        static OUTLINES: [[[Lazy<Outline>; RANKS]; MAX_POINTS + 1]; 2] =
            [const { [const { [const { Lazy::new() }; _] }; _] }; _];
        OUTLINES[usize::from(is_tensor)][points][rank].get(|| {
            let form =
                Form { points, rank, is_tensor, is_derivative: false, ir_pairs: Some(0), has_uv: true };
            let (blocks, mut facts) = (Vec::from_iter(form.blocks()), [[0.0; BLOCKS]; 3]);
            for (k, block) in blocks.iter().enumerate() {
                [facts[0][k], facts[1][k], facts[2][k]] =
                    [block.dimension.into(), block.has_uv.into(), block.has_ir.into()];
            }
            Self { blocks, facts }
        })
    }

    #[inline(always)]
    fn facts<L: Register>(&self, first: usize) -> [L; 3] {
        let [dimension, uv, ir] = &self.facts;
        [L::load(&dimension[first..]), L::load(&uv[first..]), L::load(&ir[first..])]
    }
}

/// Multiplies a block by `μ^2ε` and by its unit. Returns the largest modulus in each place of its
/// records, or NaN if one is not finite.
#[inline(always)]
fn write_records<L: Register>(
    parts: &RecordParts,
    entries: Range<usize>,
    [has_uv, has_ir]: [bool; 2],
    (ln, factor): (f64, f64),
    out: &mut Output,
) -> RecordVector<L> {
    let mut largest = RecordVector::<L>::ZERO;
    let mut scaled = inlined!(|line: RecordVector<L>| {
        largest = line.larger(largest);
        let mut record = Record::ZERO;
        // Adding zero gives a zero one sign, whatever the other lanes have made the formulas do.
        RecordVector::ZERO.plus(factor, line).store(&mut record);
        [Complex64::new(record.0[0], record.0[1]), Complex64::new(record.0[2], record.0[3])]
    });
    // The record with the single pole at this `μ`, and what multiplies `ln μ²` in the finite part.
    let with_double_pole = inlined!(|line: RecordVector<L>, ir2: RecordVector<L>| (
        line.plus(ln, ir2),
        line.plus(0.5 * ln, ir2)
    ));
    let put = |part: &mut [Complex64], i: usize, value| part.get_mut(i).map(|slot| *slot = value);
    let values = parts.values[entries.clone()].iter().zip(&mut out.finite[entries.clone()]);
    let ir2 = parts.ir2.get(entries.clone()).filter(|_| has_ir);
    // The common cases have loops without a branch.
    match (has_uv, has_ir, ir2, out.ir1.get_mut(entries.clone())) {
        (false, false, ..) => {
            for (record, finite) in values {
                *finite = scaled(RecordVector::load(record))[0];
            }
        }
        (false, true, None, Some(ir1)) => {
            for ((record, finite), ir1) in values.zip(ir1) {
                [*finite, *ir1] =
                    scaled(RecordVector::load(record).plus_pole_of(ln, RecordVector::load(record)));
            }
        }
        (false, true, Some(ir2), Some(ir1)) if !out.ir2.is_empty() => {
            let poles = ir1.iter_mut().zip(&mut out.ir2[entries]);
            for (((record, finite), ir2), (single, double)) in values.zip(ir2).zip(poles) {
                let (line, slope) = with_double_pole(RecordVector::load(record), RecordVector::load(ir2));
                *double = scaled(RecordVector::load(ir2))[1];
                [*finite, *single] = scaled(line.plus_pole_of(ln, slope));
            }
        }
        _ => {
            for (i, (record, finite)) in entries.zip(values) {
                let (mut line, mut slope) = (RecordVector::<L>::load(record), RecordVector::load(record));
                if ir2.is_some() {
                    let ir2 = RecordVector::load(&parts.ir2[i]);
                    (line, slope) = with_double_pole(line, ir2);
                    put(out.ir2, i, scaled(ir2)[1]);
                }
                if has_uv {
                    // The poles of a scaleless integral cancel exactly.
                    let uv = RecordVector::<L>::load(&parts.uv[i]);
                    line = line.plus(ln, if has_ir { uv.plus_pole_of(1.0, slope) } else { uv });
                    put(out.uv, i, scaled(uv)[0]);
                } else {
                    line = line.plus_pole_of(ln, slope);
                }
                let [value, pole] = scaled(line);
                *finite = value;
                put(if has_ir { out.ir1 } else { &mut [] }, i, pole);
            }
        }
    }
    largest
}

/// One point of a set of buffers.
struct BufferRow<'a> {
    parts: Output<'a>,
    origin: Option<&'a mut Origin>,
}

impl<'a> BufferRow<'a> {
    #[inline(always)]
    fn of(out: &'a mut Buffers, row: usize, root: &Root) -> Self {
        fn of<T>(items: &mut [T], row: usize, len: usize) -> &mut [T] {
            items.get_mut(row * len..(row + 1) * len).unwrap_or_default()
        }
        let [finite, uv, ir1, ir2] =
            [&mut *out.finite, out.uv, out.ir1, out.ir2].map(|part| of(part, row, root.entries));
        let parts = Output { finite, uv, ir1, ir2, error: of(out.error, row, root.rank + 1) };
        Self { parts, origin: out.origin.get_mut(row) }
    }
}
