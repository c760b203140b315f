//! Writes a result: in the caller's units and scale `μ`, with the error of each rank.

mod block;
mod note;
mod series;
mod target;
mod writer;

use num_complex::Complex64;

use crate::number::Cx;
pub(crate) use block::{Parts, Poles, Scaling, block_error, write_block};
pub use note::PoleNote;
pub(crate) use note::divergent_entries;
pub(crate) use series::write_series;
pub(crate) use target::{Target, Zeros};
pub(crate) use writer::{Form, Frame, OutputBlock, Scale, Writer};

/// The estimate aims this far below the tolerance, so that a true error which exceeds the estimate
/// still meets the tolerance.
pub(crate) const MARGIN: f64 = 0.7;

/// The finite part or a pole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Finite,
    Uv,
    Ir1,
    Ir2,
}

/// Takes a result in each lane. A pole that it is not given is zero.
pub(crate) trait Sink<L> {
    fn put(&mut self, part: Part, entry: usize, value: Cx<L>);
    fn put_error(&mut self, rank: usize, error: L);
}

/// Where a result goes. The poles must arrive zeroed, and are skipped if empty.
pub(crate) struct Output<'a> {
    pub finite: &'a mut [Complex64],
    pub uv: &'a mut [Complex64],
    pub ir1: &'a mut [Complex64],
    pub ir2: &'a mut [Complex64],
    /// One per rank.
    pub error: &'a mut [f64],
}

impl Sink<f64> for Output<'_> {
    #[inline(always)]
    fn put(&mut self, part: Part, entry: usize, value: Cx<f64>) {
        let target = match part {
            Part::Finite => &mut *self.finite,
            Part::Uv => &mut *self.uv,
            Part::Ir1 => &mut *self.ir1,
            Part::Ir2 => &mut *self.ir2,
        };
        if let Some(slot) = target.get_mut(entry) {
            *slot = value.to_c64();
        }
    }

    #[inline(always)]
    fn put_error(&mut self, rank: usize, error: f64) {
        self.error[rank] = error;
    }
}

impl Output<'_> {
    /// Undoes a failed attempt, whose NaN may have looked like a pole. Zeros are left alone, so that
    /// fresh memory stays untouched.
    pub fn clear_poles(&mut self) {
        for pole in [&mut *self.uv, self.ir1, self.ir2].into_iter().flatten() {
            if *pole != Complex64::ZERO {
                *pole = Complex64::ZERO;
            }
        }
    }

    /// For an integral that does not exist.
    pub fn fill_nan(&mut self) {
        for part in [&mut *self.finite, &mut *self.uv, &mut *self.ir1, &mut *self.ir2] {
            part.fill(Complex64::new(f64::NAN, f64::NAN));
        }
        self.error.fill(f64::INFINITY);
    }
}
