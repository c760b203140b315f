//! Writes a result: in the caller's units and scale `μ`, with the error of each rank.

use std::ops::Range;

use num_complex::Complex64;

use super::engine::{Context, Engine};
use crate::kinematics::{Agreement, NodeId, Offsets, Rounded};
use crate::number::{Cx, Real, fast};
use crate::reduction::double_pole::{self, Residues};
use crate::reduction::{Entry, Extent, Gauge, Layout, Sum, Table};
use crate::scalar::{massless_box, pole_order, scalar_integral};
use crate::tensor;

/// Where a result goes. The poles must arrive zeroed, and are skipped if empty.
pub(crate) struct Output<'a> {
    pub finite: &'a mut [Complex64],
    pub uv: &'a mut [Complex64],
    pub ir1: &'a mut [Complex64],
    pub ir2: &'a mut [Complex64],
    /// One per rank.
    pub error: &'a mut [f64],
}

impl Output<'_> {
    /// Undoes a failed attempt, whose NaN may have looked like a pole.
    pub(super) fn clear_poles(&mut self) {
        self.ir1.fill(Complex64::ZERO);
        self.ir2.fill(Complex64::ZERO);
    }

    /// For an integral that does not exist.
    pub(super) fn fill_nan(&mut self) {
        for part in [&mut *self.finite, &mut *self.uv, &mut *self.ir1, &mut *self.ir2] {
            part.fill(Complex64::new(f64::NAN, f64::NAN));
        }
        self.error.fill(f64::INFINITY);
    }
}

/// One integral of the loaded event.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub id: NodeId,
    pub rank: usize,
    pub mu2: f64,
    /// Given for tensor components.
    pub momenta: Option<&'a [[f64; 4]]>,
    pub agreement: Agreement,
    pub tolerance: f64,
}

impl Request<'_> {
    /// Calls `visit(rank, pairs, entries)` for each block of the result of an `n`-point integral.
    #[inline(always)]
    pub fn for_each_block(&self, n: usize, mut visit: impl FnMut(usize, usize, Range<usize>)) {
        let blocks = Layout::of(n - 1).blocks(Extent::rank(self.rank));
        for k in 0..if self.momenta.is_some() { self.rank + 1 } else { blocks.len() } {
            let (rank, pairs, entries) = match self.momenta {
                Some(_) => (k, 0, tensor::components(k)),
                None => (blocks[k].rank, blocks[k].n, blocks[k].entries.clone()),
            };
            visit(rank, pairs, entries);
        }
    }
}

/// Remembers `ln μ²`, which rarely changes.
pub(super) struct Scale<T> {
    mu2: f64,
    /// `ln μ²` and `ln 4`.
    logs: [Cx<T>; 2],
}

impl<T: Real> Scale<T> {
    pub fn new() -> Self {
        Self { mu2: 0.0, logs: [Cx::ZERO; 2] }
    }

    /// `ln μ²` in units of `4^unit`.
    #[inline(always)]
    fn logarithm(&mut self, mu2: f64, unit: i32) -> Rounded<T> {
        // A power of four keeps the argument within the range of the kernel, and the sum small.
        let own = ((mu2.to_bits() >> 52) as i32 - 1022) >> 1;
        if mu2 != self.mu2 {
            let per_unit = power_of_two(-own);
            self.logs = [mu2 * per_unit * per_unit, 4.0].map(|x| Cx::real(T::from_f64(x)));
            T::ln_each(&mut self.logs);
            self.mu2 = mu2;
        }
        let value = self.logs[1].re.times((own - unit) as f64) + self.logs[0].re;
        Rounded { value, size: value.to_f64().abs() + self.logs[0].size() + 1.0 }
    }
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

impl<T: Real> Engine<T> {
    /// Writes a triangle or box of rank 0 straight from its formula, and returns the error.
    #[inline(always)]
    pub(super) fn write_scalar(&mut self, cx: &Context, request: &Request, out: &mut Output) -> f64 {
        fast!(T, {
            // A massless box is over before its edges would have been prepared.
            let mut massless = None;
            if let Some(invariants) = cx.input.massless_box(cx.graph, cx.graph.node(request.id)) {
                massless = massless_box(invariants);
            }
            let scalar = match massless {
                Some(scalar) => scalar,
                None => {
                    self.enter(cx, request.id);
                    scalar_integral(self.view(cx, request.id))
                }
            };
            let poles = pole_order(&scalar);
            let finite = [Entry::from_scalar(&scalar, 0, 0)];
            let (ir1, ir2) = ([Entry::exact(scalar[1].value)], [Entry::exact(scalar[2].value)]);
            let ln = if poles > 0 {
                self.scale.logarithm(request.mu2, cx.input.unit)
            } else {
                Rounded::new(T::ZERO)
            };
            let exponent = (4 - 2 * cx.graph.node(request.id).n as i32) * cx.input.unit;
            out.error[0] = write_block(
                [&finite, &ir1, &ir2, &[]],
                [true, poles > 0, poles > 1, false],
                &ln,
                exponent,
                0..1,
                out,
            );
            out.error[0]
        })
    }

    /// Writes the coefficients, or with `offsets` the tensor. Returns the largest error.
    pub(super) fn write(
        &mut self,
        cx: &Context,
        request: &Request,
        offsets: Option<&Offsets<T>>,
        table: Table,
        out: &mut Output,
    ) -> f64 {
        let n = cx.graph.node(request.id).n;
        let residues = if table.poles() > 0 && n > 2 {
            double_pole::residues(self.view(cx, request.id))
        } else {
            Residues::new()
        };
        let mut parts = [self.tables.part(table, 0), self.tables.part(table, 1), self.tables.uv(table)];
        if let Some(offsets) = offsets {
            parts = self.assembler.assemble(&offsets[1..n], request.rank, table, parts);
        }
        match offsets {
            _ if residues.is_empty() => {}
            Some(offsets) => tensor::sum_of_powers(&residues, offsets, request.rank, &mut self.double_poles),
            None => {
                double_pole::coefficients(&residues, Layout::of(n - 1), request.rank, &mut self.double_poles)
            }
        }
        let parts = [parts[0], parts[1], &self.double_poles, parts[2]];
        let scale = &mut self.scale;
        fast!(T, {
            let has_poles = table.poles() > 0 || table.has_uv();
            let ln =
                if has_poles { scale.logarithm(request.mu2, cx.input.unit) } else { Rounded::new(T::ZERO) };
            out.error.fill(0.0);
            let mut worst = 0.0;
            request.for_each_block(
                n,
                #[inline(always)]
                |rank, pairs, entries| {
                    let momenta = if request.momenta.is_some() { rank } else { 2 * pairs };
                    let dimension = (momenta + 4) as i32 - 2 * (n + usize::from(cx.is_derivative)) as i32;
                    let [_, has_ir, _] = table.parts(n - 1, pairs);
                    let [.., has_uv] =
                        table.parts(n - 1, if request.momenta.is_some() { rank / 2 } else { pairs });
                    let present = [true, has_ir, has_ir && !residues.is_empty(), has_uv];
                    let error = write_block(parts, present, &ln, dimension * cx.input.unit, entries, out);
                    out.error[rank] = if error > out.error[rank] { error } else { out.error[rank] };
                    worst = if error > worst { error } else { worst };
                },
            );
            worst
        })
    }
}

/// Multiplies a block by `μ^2ε` and by `2^exponent`, and returns its error.
#[inline(always)]
fn write_block<T: Real>(
    [finite, ir1, ir2, uv]: [&[Entry<T>]; 4],
    [_, has_ir1, has_ir2, has_uv]: [bool; 4],
    ln: &Rounded<T>,
    exponent: i32,
    entries: Range<usize>,
    out: &mut Output,
) -> f64 {
    let first = exponent.clamp(-1000, 1000);
    let second = (exponent - first).clamp(-1000, 1000);
    let factors = [power_of_two(first), power_of_two(second)];
    let mut gauge = Gauge::default();
    let mut put = {
        #[inline(always)]
        |slot: Option<&mut Complex64>, entry: &Entry<T>| {
            gauge.add(entry);
            if let Some(slot) = slot {
                let [re, im] = (entry.rounded() * factors[0] * factors[1]).to_array();
                *slot = Complex64::new(re, im);
            }
        }
    };
    let shifted = {
        #[inline(always)]
        |entry: &Entry<T>, pole: &Entry<T>| {
            let mut sum = Sum::of(entry);
            sum.add_plain(ln.value, pole);
            sum.plain()
        }
    };
    // The roundings of the terms with ln μ², relative to the poles and thus at most to the block.
    let mut rounding = ln.size;
    if has_ir2 {
        rounding *= 1.0 + 0.5 * ln.size;
        for i in entries {
            let single = shifted(&ir1[i], &ir2[i]);
            let mut mean = (ir1[i] + single).times(0.5);
            if has_uv {
                mean = mean + uv[i];
                put(out.uv.get_mut(i), &uv[i]);
            }
            put(out.ir1.get_mut(i), &single);
            put(out.ir2.get_mut(i), &ir2[i]);
            put(out.finite.get_mut(i), &shifted(&finite[i], &mean));
        }
    } else if has_ir1 || has_uv {
        for i in entries {
            let mut single = Entry::ZERO;
            if has_uv {
                single = uv[i];
                put(out.uv.get_mut(i), &uv[i]);
            }
            if has_ir1 {
                single = single + ir1[i];
                put(out.ir1.get_mut(i), &ir1[i]);
            }
            put(out.finite.get_mut(i), &shifted(&finite[i], &single));
        }
    } else {
        rounding = 0.0;
        for i in entries {
            put(out.finite.get_mut(i), &finite[i]);
        }
    }
    // The finite part's noise stands for that of the infrared pole too, which ln μ² multiplies.
    let spread = if has_ir1 { (0.25 * ln.size).max(1.0) } else { 1.0 };
    let (size, error) = (gauge.size(), spread * gauge.error::<T>());
    if size == 0.0 {
        return error;
    }
    // The last rounding; and the range of a double, before and after the change of units.
    let written = size * factors[0] * factors[1];
    let in_range = size > 1e-290 && written > 1e-305 && written < f64::MAX && first + second == exponent;
    if in_range { error + rounding * T::EPS + f64::EPSILON } else { f64::INFINITY }
}
