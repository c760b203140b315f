//! Passarino-Veltman reduction of triangles and boxes.

use super::system::System;
use super::uv;
use crate::error::{Entry, Laurent, Sum, salts};
use crate::fault::planted;
use crate::kinematics::{Gram, Products, Rounded, divisor_error};
use crate::number::{Cx, Mask, Number, Real, fast, inlined};
use crate::table::Step;

/// The same rounded `Z⁻¹` serves every rank and entry, so its errors add up in step, where the samples add up at
/// random. That shows in tensors with a soft or collinear leg, in which the larger errors cancel. With this weight
/// the estimate covers 99 in 100 of those.
const COHERENCE: f64 = 4.0;

/// `Z⁻¹` and `-Z⁻¹f`.
pub(crate) struct Inverse<T: Number, const D: usize> {
    matrix: [[Rounded<T>; D]; D],
    border: [Rounded<Cx<T>>; D],
    /// Whether all masses are, in every lane.
    is_real: bool,
}

impl<T: Number, const D: usize> Inverse<T, D> {
    #[inline(always)]
    pub fn new(gram: &Gram<T, D>) -> Self {
        fast!(T, {
            let inverse = T::ONE / gram.det.value;
            let (mut matrix, mut border) = (gram.adjugate, gram.border);
            for j in 0..D {
                border[j] = border[j].stretch(inverse);
                // The error of |Z| multiplies a coefficient that is about as large as the one below.
                border[j].error += divisor_error::<T>(T::rough_ratio(gram.det.error, gram.det.modulus()));
                for k in 0..D {
                    matrix[j][k] = matrix[j][k].scale(inverse);
                    matrix[j][k].error = matrix[j][k].error * COHERENCE;
                }
            }
            let mut is_real = gram.products.mass.value.is_real();
            for f in &gram.products.f {
                is_real = is_real & f.value.is_real();
            }
            Self { matrix, border, is_real: is_real.all() }
        })
    }

    /// `T[n; a + e_j] = Σ_k Z⁻¹_jk (R_k[n; a] - f_k T[n; a])`.
    #[inline(always)]
    fn raise(&self, j: usize, r: &[Entry<T>; D], t: &Entry<T>) -> Sum<T> {
        let mut sum = Sum::ZERO;
        for k in 0..D {
            sum.add_real(&self.matrix[j][k], &r[k]);
        }
        sum.add_maybe_real(&self.border[j], self.is_real, t);
        sum
    }
}

/// Fills a new table with its ultraviolet pole. At rank 0 it needs no sources.
#[inline(always)]
pub(crate) fn fill<T: Number, const D: usize>(gram: &Gram<T, D>, scalar: &Laurent<T>, step: &mut Step<T>) {
    fast!(T, {
        let (table, extent) = (step.table, step.table.extent());
        if extent.top() == 0 {
            for part in 0..=table.poles() {
                step.part(part)[0] = Entry::from_scalar(scalar, part, table.start(part));
            }
            return;
        }
        if table.has_uv() {
            uv::fill(&gram.products, extent, step.uv, table.uv_salt());
        }
        reduce(&gram.products, &Inverse::new(gram), scalar, step);
    });
}

/// Fills a table rank by rank: `n > 0` from row 0 of the system, `n = 0` from the other rows.
#[inline(always)]
pub(crate) fn reduce<T: Number, const D: usize>(
    products: &Products<T, D>,
    inverse: &Inverse<T, D>,
    scalar: &Laurent<T>,
    step: &mut Step<T>,
) {
    let (layout, extent) = (step.layout, step.table.extent());
    step.for_each_part(inlined!(|step, part, is_finite| {
        let (system, t, _) = step.system::<D>(part);
        t[0] = Entry::from_scalar(scalar, part, system.salt);
        for rank in 1..extent.top() + 1 {
            for i in layout.with_metric(rank) {
                let entry = metric((products, inverse.is_real), &system, i, t);
                t[i].set(entry, is_finite);
            }
            if rank > extent.full() {
                break;
            }
            for i in layout.without_metric(rank - 1) {
                let (index, r, below) = (&system.indices[i], system.all_r(i, t), t[i]);
                for j in 0..D {
                    if j <= index.first as usize {
                        let target = index.up[j] as usize;
                        t[target].set(system.entry(target, inverse.raise(j, &r, &below)), is_finite);
                    }
                }
            }
        }
    }));
}

/// `2 (4 - 2ε + r - D) T[n + 1; a] = T⁽⁰⁾[n; a] + 2m₀² T[n; a] + Σ f_k T[n; a + e_k]`.
#[inline(always)]
fn metric<T: Number, const D: usize>(
    (products, is_real): (&Products<T, D>, bool),
    system: &System<T, D>,
    target: usize,
    t: &[Entry<T>],
) -> Entry<T> {
    let i = system.indices[target].metric_down as usize;
    let index = &system.indices[i];
    let mut sum = Sum::of(&system.shifted_and_rational(i));
    sum.add_maybe_real(&products.mass, is_real, &t[i]);
    for k in 0..D {
        sum.add_maybe_real(&products.f[k], is_real, &t[index.up[k] as usize]);
    }
    system.fraction(target, sum, 2 * (planted!(Recursion, 5, 4) + index.rank as usize - D))
}

/// Measures the accuracy of a finished table: reaches every coefficient by each other route, which
/// tests its symmetry and the trace, and adds the largest disagreement to its error. The error of
/// the scalar integrals passes these tests; it is in the error already.
pub(crate) fn audit<T: Real, const D: usize>(
    products: &Products<T, D>,
    inverse: &Inverse<T, D>,
    step: &mut Step<T>,
) {
    let (layout, rank) = (step.layout, step.table.extent().full());
    for part in 0..=step.table.poles() {
        let (system, t, _) = step.system::<D>(part);
        let [_, of_audit] = salts(system.salt);
        fast!(T, {
            // From the top down, so that no disagreement is counted twice.
            for i in (0..layout.len(crate::table::Extent::rank(rank))).rev() {
                let (index, mut worst) = (&system.indices[i], 0.0);
                if part > 0 && index.n > 0 {
                    continue;
                }
                for j in (0..D).filter(|&j| index.a[j] > 0) {
                    let below = index.down[j] as usize;
                    let other = inverse.raise(j, &system.all_r(below, t), &t[below]).plain();
                    worst = (other - t[i]).value().size().max(worst);
                }
                if index.n > 0 {
                    let other = system.metric_from_trace(products, index.metric_down as usize, t);
                    worst = (other - t[i]).value().size().max(worst);
                }
                t[i] = t[i].blurred(0.5 * worst, of_audit + i);
            }
        });
    }
    step.merge_pole_samples();
}
