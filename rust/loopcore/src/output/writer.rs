//! A whole result: its blocks, its double pole, and the scale `μ`.

use std::ops::Range;

use super::{Parts, Poles, Scaling, Sink, write_block};
use crate::error::{Entry, Laurent};
use crate::kinematics::{Rounded, Scales, Unit};
use crate::number::{Cx, Fork, Lanes, Mask, Number, inlined};
use crate::reduction::double_pole;
use crate::table::{Extent, TableLayout};
use crate::tensor;

/// Remembers `ln μ²`, which rarely changes.
pub(crate) struct Scale<T: Number> {
    mu2: T::Lanes,
    /// A power of four keeps the argument of the logarithm within the range of its kernel.
    own: Unit<T::Lanes>,
    /// `ln μ²` in that unit.
    ln: [Cx<T>; 1],
}

impl<T: Number> Scale<T> {
    pub fn new() -> Self {
        Self { mu2: Lanes::ZEROS, own: Unit { exponent: Lanes::ZEROS, inverse: Lanes::ONES }, ln: [Cx::ZERO] }
    }

    /// `ln μ²` in the units of an event.
    #[inline(always)]
    pub fn logarithm(&mut self, mu2: T::Lanes, unit: &Unit<T::Lanes>) -> Rounded<T> {
        if !mu2.equals(self.mu2).all() {
            (self.mu2, self.own) = (mu2, Unit::near(mu2));
            self.ln = [Cx::real(T::widen(self.own.reduced(mu2)))];
            // A power of four, such as the default, is its own unit.
            if self.own.reduced(mu2).equals(Lanes::ONES).all() {
                self.ln = [Cx::ZERO]
            } else {
                T::ln_each(&mut self.ln)
            }
        }
        let value = T::ln2().by((self.own.exponent - unit.exponent) * 2.0) + self.ln[0].re;
        Rounded { value, error: value.size() + self.ln[0].size() + 1.0 }
    }
}

/// What a result consists of.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub points: usize,
    pub rank: usize,
    pub is_tensor: bool,
    pub is_derivative: bool,
    /// The most pairs `00` of a coefficient with an infrared pole, if any has one.
    pub ir_pairs: Option<usize>,
    pub has_uv: bool,
}

/// The entries of one rank and, among coefficients, one number of pairs `00`.
pub(crate) struct OutputBlock {
    pub rank: usize,
    pub entries: Range<usize>,
    /// Its power of a momentum.
    pub dimension: i32,
    pub has_ir: bool,
    pub has_uv: bool,
}

impl Form {
    #[inline(always)]
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = OutputBlock> {
        let blocks = if self.is_tensor {
            &[]
        } else {
            TableLayout::of(self.points - 1).blocks(Extent::rank(self.rank))
        };
        (0..if self.is_tensor { self.rank + 1 } else { blocks.len() }).map(inlined!(move |k| {
            let (rank, pairs, momenta, entries) = match blocks.get(k) {
                Some(block) => (block.rank, block.n, 2 * block.n, block.entries.clone()),
                None => (k, 0, k, tensor::components(k)),
            };
            OutputBlock {
                rank,
                entries,
                dimension: (momenta + 4) as i32 - 2 * (self.points + usize::from(self.is_derivative)) as i32,
                has_ir: self.ir_pairs.is_some_and(|most| pairs <= most),
                has_uv: self.has_uv && momenta / 2 + 2 >= self.points,
            }
        }))
    }
}

/// The scales of the caller.
#[derive(Clone, Copy)]
pub(crate) struct Frame<L> {
    pub mu2: L,
    pub unit: Unit<L>,
}

/// The workspace for results in one precision. Its functions belong inside a `fast!`.
pub(crate) struct Writer<T: Number> {
    scale: Scale<T>,
    double_poles: Vec<Entry<T>>,
}

impl<T: Number> Writer<T> {
    pub fn new() -> Self {
        Self { scale: Scale::new(), double_poles: Vec::new() }
    }

    /// Writes a triangle or box of rank 0 straight from its formula, and returns the error.
    #[inline(always)]
    pub fn scalar(
        &mut self,
        scalar: &Laurent<T>,
        points: usize,
        frame: &Frame<T::Lanes>,
        out: &mut impl Sink<T::Lanes>,
    ) -> T::Lanes {
        let (has_ir2, ir2) = (!scalar[2].value.is_zero(), [Entry::exact(scalar[2].value)]);
        let poles =
            Poles { has_uv: false, has_ir1: has_ir2 | !scalar[1].value.is_zero(), has_ir2, ir2: &ir2 };
        let ln = if poles.has_ir1.any() {
            self.scale.logarithm(frame.mu2, &frame.unit)
        } else {
            Rounded::new(T::ZERO)
        };
        let scaling = Scaling { ln, exponent: frame.unit.exponent * (4.0 - 2.0 * points as f64) };
        let error = write_block(scalar, 0..1, &poles, &scaling, out);
        out.put_error(0, error);
        error
    }

    /// Writes the coefficients of the loop `lp`, or its components if it comes with the offsets of all
    /// propagators. Returns the largest error.
    #[inline(always)]
    pub fn write(
        &mut self,
        (lp, offsets, fork): (impl Scales<T>, &[[T; 4]], &Fork),
        form: &Form,
        frame: &Frame<T::Lanes>,
        parts: &impl Parts<T>,
        out: &mut impl Sink<T::Lanes>,
    ) -> T::Lanes {
        let has_ir2 =
            double_pole::fill::<T, Entry<T>>((lp, offsets, fork), form, |x| x, &mut self.double_poles);
        let has_poles = form.ir_pairs.is_some() || form.has_uv;
        let ln = if has_poles { self.scale.logarithm(frame.mu2, &frame.unit) } else { Rounded::new(T::ZERO) };
        let (mut worst, mut last_rank, mut of_rank) = (T::Lanes::ZEROS, 0, T::Lanes::ZEROS);
        for OutputBlock { rank, entries, dimension, has_ir, has_uv } in form.blocks() {
            let (has_ir1, has_ir2) = (Mask::splat(has_ir), Mask::splat(has_ir && has_ir2));
            let poles = Poles { has_uv, has_ir1, has_ir2, ir2: &self.double_poles };
            let scaling = Scaling { ln, exponent: frame.unit.exponent * f64::from(dimension) };
            let error = write_block(parts, entries, &poles, &scaling, out);
            (of_rank, last_rank) = (if rank == last_rank { error.larger(of_rank) } else { error }, rank);
            out.put_error(rank, of_rank);
            worst = error.larger(worst);
        }
        worst
    }
}
