//! The one function behind every form of every integral.

use std::fmt;

use loopcore::{Complex64, Expansion, Layout, Method, Quantity};

use super::log::{self, Topic};
use super::parameters::{Name, Parameters};
use super::{Thread, enter, flags, indexed};
use crate::boundary::{Fault, array, array_mut};
use crate::stand_in::evaluator::Call;
use crate::stand_in::recent::Record;

/// The order of `collier/native.f90`.
const QUANTITIES: [Quantity; 3] = [Quantity::Coefficients, Quantity::Tensor, Quantity::Derivative];
/// In place of the size of an array that the caller declares from `rmax` and `N`.
const AS_DECLARED: i32 = -1;

/// The sizes of the caller's arrays. Results whose size is [`AS_DECLARED`] have an index for each
/// momentum; all others are lists.
#[repr(C)]
struct Sizes {
    values: i32,
    uv: i32,
    invariants: i32,
    masses2: i32,
}

/// `momenta` is null unless it is a tensor, and `error` if it is not wanted.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_collier_integral(
    quantity: i32,
    propagators: i32,
    rank: i32,
    sizes: &Sizes,
    values: *mut Complex64,
    uv: *mut Complex64,
    momenta: *const Complex64,
    invariants: *const Complex64,
    masses2: *const Complex64,
    error: *mut f64,
) {
    let quantity = QUANTITIES[quantity as usize];
    let evaluate = |thread: &mut Thread| {
        let layout = Layout::new(quantity, count("N", propagators)?, count("rmax", rank)?)?;
        let is_indexed = sizes.values == AS_DECLARED;
        let length = if is_indexed { indexed::size(&layout) } else { layout.entries() };
        let components = if quantity == Quantity::Tensor { 4 * (layout.propagators() - 1) } else { 0 };
        let errors = if error.is_null() { 0 } else { layout.rank() + 1 };
        // SAFETY: the crate's contract, and the sizes are checked where Fortran knows them.
        let (values, uv, momenta, invariants, masses2, error) = unsafe {
            (
                array_mut("result", values, fitting("result", length, sizes.values)?)?,
                array_mut("UV part", uv, fitting("UV part", length, sizes.uv)?)?,
                array("MomVec", momenta, components)?,
                array("MomInv", invariants, fitting("MomInv", layout.invariants(), sizes.invariants)?)?,
                array("masses2", masses2, fitting("masses2", layout.propagators(), sizes.masses2)?)?,
                array_mut("error", error, errors)?,
            )
        };
        fetch(values);
        let Thread { parameters, evaluator, reals, places } = thread;
        let call = reals.call(layout, momenta, invariants, masses2)?;
        let (record, near_miss) = evaluator.evaluate(&call)?;
        if is_indexed {
            scatter(record.parts, parameters.weights, places.of(&layout), values, uv);
        } else {
            uv.copy_from_slice(record.parts.uv);
            sum(record.parts, parameters.weights, values);
        }
        for (rank, error) in error.iter_mut().enumerate() {
            *error = absolute_error(&record, &layout, rank, parameters.weights)?;
        }
        if let Some(miss) = near_miss {
            log::error(|| {
                let (position, target) = (miss.invariant + 1, miss.target);
                format!(
                    "warning: {call}: MomInv({position}) was taken as given; exactly {target:?} would be singular"
                )
            });
        }
        judge(&call, &record, parameters);
        Ok(())
    };
    enter(|thread| {
        evaluate(thread).map_err(|fault: Fault| {
            flags::lower_accuracy(-2);
            let declared = Layout::new(quantity, propagators as usize, rank as usize).ok();
            let first = usize::from(rank >= 0);
            let (length, errors) =
                declared.map_or((first, first), |layout| (indexed::size(&layout), layout.rank() + 1));
            // SAFETY: the crate's contract. Of an array declared from a rank that was refused,
            // only the first item is counted on.
            unsafe {
                spoil(values, sizes.values, length, Complex64::new(f64::NAN, f64::NAN));
                spoil(uv, sizes.uv, length, Complex64::new(f64::NAN, f64::NAN));
                spoil(error, AS_DECLARED, errors, f64::INFINITY);
            }
            let message =
                format!("{} with N = {propagators}, rmax = {rank}: {}", name(quantity), fault.message);
            Fault { message, ..fault }
        })
    });
}

/// Asks the processor for the start of a result, which is then on its way during the evaluation.
#[inline(always)]
fn fetch(values: &[Complex64]) {
    #[cfg(target_arch = "x86_64")]
    for value in values.iter().step_by(4).take(20) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it is a hint that reads nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast()) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}

#[inline(always)]
fn count(name: &str, number: i32) -> Result<usize, Fault> {
    usize::try_from(number).map_err(|_| Fault::bad(name, "expected no negative number"))
}

#[inline(always)]
fn fitting(name: &str, needed: usize, size: i32) -> Result<usize, Fault> {
    if size == AS_DECLARED || needed <= size as usize {
        return Ok(needed);
    }
    Err(Fault::bad(name, format_args!("expected an array of {needed} items, got {size}")))
}

/// Leaves nothing in the array of a refused call that could pass for a result.
unsafe fn spoil<T: Copy>(items: *mut T, size: i32, declared: usize, mark: T) {
    let count = if size == AS_DECLARED { declared } else { size as usize };
    // SAFETY: the crate's contract.
    unsafe { array_mut("", items, count) }.into_iter().for_each(|items| items.fill(mark));
}

#[inline(always)]
fn sum(
    Expansion { finite, uv, ir1, ir2 }: Expansion<&[Complex64]>,
    weights: [f64; 3],
    out: &mut [Complex64],
) {
    out.copy_from_slice(finite);
    for (pole, weight) in [uv, ir1, ir2].into_iter().zip(weights) {
        if weight != 0.0 {
            out.iter_mut().zip(pole).for_each(|(value, pole)| *value += pole * weight);
        }
    }
}

fn scatter(
    Expansion { finite, uv, ir1, ir2 }: Expansion<&[Complex64]>,
    weights: [f64; 3],
    places: &[u32],
    out: &mut [Complex64],
    out_uv: &mut [Complex64],
) {
    out.fill(Complex64::ZERO);
    out_uv.fill(Complex64::ZERO);
    for (k, &place) in places.iter().enumerate() {
        out_uv[place as usize] = uv[k];
        out[place as usize] = finite[k] + uv[k] * weights[0] + ir1[k] * weights[1] + ir2[k] * weights[2];
    }
}

/// COLLIER's estimate: that of the components of one rank, or of its coefficients without a pair 00.
fn absolute_error(record: &Record, layout: &Layout, rank: usize, weights: [f64; 3]) -> Result<f64, Fault> {
    let up_to = |below: usize| match rank.checked_sub(below) {
        Some(rank) => Layout::new(layout.quantity(), layout.propagators(), rank).map(|lower| lower.entries()),
        None => Ok(0),
    };
    // Those with a pair come first, and are as many as two ranks below. A tadpole has no others.
    let skips_pairs = layout.quantity() != Quantity::Tensor && layout.propagators() > 1;
    let block = up_to(1)? + if skips_pairs { up_to(2)? - up_to(3)? } else { 0 }..up_to(0)?;
    let Expansion { finite, uv, ir1, ir2 } = record.parts;
    let largest = |part: &[Complex64]| part[block.clone()].iter().fold(0.0, |most, z| z.l1_norm().max(most));
    let (mut size, mut spread) = (largest(finite), 1.0);
    for (pole, weight) in [uv, ir1, ir2].map(largest).into_iter().zip(weights) {
        size = size.max(pole);
        spread += if pole > 0.0 { weight.abs() } else { 0.0 };
    }
    Ok(if record.error[rank].is_finite() { record.error[rank] * size * spread } else { f64::INFINITY })
}

/// Sets the flags for a result, and logs it if it is bad.
#[inline(always)]
fn judge(call: &Call, record: &Record, parameters: &Parameters) {
    let error = record.worst_error();
    let exceeds = |key| error > parameters.get(key);
    let class = if call.layout.quantity() == Quantity::Derivative { 0 } else { call.layout.propagators() };
    let line = || format!("{call} has an estimated error of {error:.1e}");
    if exceeds(Name::RequiredAccuracy) {
        flags::lower_accuracy(-1);
    }
    if exceeds(Name::CheckAccuracy) && parameters.method() == Method::Both {
        log::write(Topic::Checks, class, line);
    }
    if exceeds(Name::CriticalAccuracy) {
        flags::lower_accuracy(-2);
        log::write(Topic::CriticalPoints, class, line);
        if !record.parts.finite.iter().all(|value| value.is_finite()) {
            flags::raise(flags::NO_VALUE, &format!("{call} has no value"), parameters.stop_level());
        }
    }
}

fn name(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Tensor => "tensor",
        Quantity::Derivative => "derivative",
        _ => "integral",
    }
}

impl fmt::Display for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let masses2 = Vec::from_iter(self.masses2.iter().map(|mass2| (mass2.re, mass2.im)));
        let (name, rank) = (name(self.layout.quantity()), self.layout.rank());
        write!(f, "the {name} with rmax = {rank}, MomInv = {:?}, masses2 = {masses2:?}", self.invariants)?;
        if self.imaginary_part != 0.0 {
            write!(f, ", Im MomInv = {:?}", self.imaginary_part)?;
        }
        if self.momenta.is_empty() { Ok(()) } else { write!(f, ", MomVec = {:?}", self.momenta) }
    }
}
