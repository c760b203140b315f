//! One integral, at one point or over a batch.

use std::ffi::c_int;

use loopcore::{Batch, Complex64, Expansion, Layout, Quantity, Rows};

use crate::boundary::{Fault, Status, array, given, status_of, verdict};
use crate::options::Options;
use crate::output::{Output, Value, zero_poles};

/// An argument of a batch that has `count` rows of `width` items: one for all points, or one each.
unsafe fn rows<'a, T>(
    name: &str,
    (items, count): (*const T, usize),
    width: usize,
    points: usize,
) -> Result<Rows<'a, T>, Fault> {
    if count != 1 && count != points && width > 0 {
        return Err(Fault::bad(name, format_args!("expected 1 or {points} rows, got {count}")));
    }
    // SAFETY: the crate's contract.
    let items = unsafe { array(name, items, count.saturating_mul(width)) }?;
    Ok(if count == 1 { Rows::Same(items) } else { Rows::Each(items) })
}

unsafe fn evaluate(
    batch: Batch,
    points: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Result<(), Fault> {
    // SAFETY: the crate's contract.
    let mut buffers = unsafe { given("output", output)?.buffers(batch.layout(), points) }?;
    zero_poles(&mut buffers);
    verdict(batch.evaluate_into(&Options::or_default(options), buffers)?, false)
}

/// The scalar integral A0, B0, C0, .. from N(N-1)/2 invariants and N squared masses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_scalar(
    propagators: usize,
    invariants: *const f64,
    masses2: *const Complex64,
    options: Option<&Options>,
    value: Option<&mut Value>,
) -> Status {
    status_of(|| {
        let (value, layout) = (given("value", value)?, Layout::new(Quantity::Coefficients, propagators, 0)?);
        // SAFETY: the crate's contract.
        let (invariants, masses2) = unsafe {
            (array("invariants", invariants, layout.invariants())?, array("masses2", masses2, propagators)?)
        };
        let scalar = loopcore::scalar(invariants, masses2, &Options::or_default(options))?;
        let Expansion { finite, uv, ir1, ir2 } = scalar.value;
        *value = Value { finite, uv, ir1, ir2, error: scalar.error };
        if !scalar.ok {
            return Err(Fault::inaccurate("the integral", scalar.error));
        }
        scalar.near_miss.map_or(Ok(()), |miss| Err(miss.into()))
    })
}

/// The coefficients of all ranks up to `rank`, from N(N-1)/2 invariants and N squared masses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_coefficients(
    propagators: usize,
    invariants: *const f64,
    masses2: *const Complex64,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe { loopcore_coefficients_batch(1, propagators, invariants, 1, masses2, 1, rank, options, output) }
}

/// The tensor components of all ranks up to `rank`, from the N - 1 offsets as (E, px, py, pz).
/// `invariants` may be NULL, and are then computed from the momenta.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_tensor(
    propagators: usize,
    momenta: *const f64,
    invariants: *const f64,
    masses2: *const Complex64,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe {
        loopcore_tensor_batch(1, propagators, momenta, 1, invariants, 1, masses2, 1, rank, options, output)
    }
}

/// The derivatives with respect to p^2 of the two-point coefficients, from two squared masses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_derivative(
    p10: f64,
    masses2: *const Complex64,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe { loopcore_derivative_batch(1, &p10, 1, masses2, 1, rank, options, output) }
}

/// `loopcore_coefficients` at many points; scalar integrals are those of rank 0. Each array comes
/// with its number of rows: `points`, or 1 for a row that all points share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_coefficients_batch(
    points: usize,
    propagators: usize,
    invariants: *const f64,
    invariant_rows: usize,
    masses2: *const Complex64,
    mass_rows: usize,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    status_of(|| unsafe {
        let layout = Layout::new(Quantity::Coefficients, propagators, rank)?;
        let invariants = rows("invariants", (invariants, invariant_rows), layout.invariants(), points)?;
        let masses2 = rows("masses2", (masses2, mass_rows), propagators, points)?;
        evaluate(
            Batch::coefficients(points, propagators, invariants, masses2, rank)?,
            points,
            options,
            output,
        )
    })
}

/// `loopcore_tensor` at many points, with rows as for `loopcore_coefficients_batch`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_tensor_batch(
    points: usize,
    propagators: usize,
    momenta: *const f64,
    momentum_rows: usize,
    invariants: *const f64,
    invariant_rows: usize,
    masses2: *const Complex64,
    mass_rows: usize,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    status_of(|| unsafe {
        let layout = Layout::new(Quantity::Tensor, propagators, rank)?;
        let momenta = rows("momenta", (momenta.cast(), momentum_rows), propagators - 1, points)?;
        let invariants = (!invariants.is_null())
            .then(|| rows("invariants", (invariants, invariant_rows), layout.invariants(), points))
            .transpose()?;
        let masses2 = rows("masses2", (masses2, mass_rows), propagators, points)?;
        let batch = Batch::tensor(points, propagators, momenta, masses2, rank, invariants)?;
        evaluate(batch, points, options, output)
    })
}

/// `loopcore_derivative` at many points, with rows as for `loopcore_coefficients_batch`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_derivative_batch(
    points: usize,
    p10: *const f64,
    p10_rows: usize,
    masses2: *const Complex64,
    mass_rows: usize,
    rank: usize,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    status_of(|| unsafe {
        let p10 = rows("p10", (p10, p10_rows), 1, points)?;
        let masses2 = rows("masses2", (masses2, mass_rows), 2, points)?;
        evaluate(Batch::derivative(points, p10, masses2, rank)?, points, options, output)
    })
}

/// The two-point coefficients at complex p^2, or if `derivative` is not 0 their derivatives, with
/// rows as for `loopcore_coefficients_batch`. The value is continued from Re p^2 + i0 along a
/// straight line, as for a pole mass: above threshold, Im p^2 < 0 lies on the second sheet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_complex_bubble_batch(
    points: usize,
    p10: *const Complex64,
    p10_rows: usize,
    masses2: *const Complex64,
    mass_rows: usize,
    rank: usize,
    derivative: c_int,
    options: Option<&Options>,
    output: Option<&Output>,
) -> Status {
    // SAFETY: the crate's contract.
    status_of(|| unsafe {
        let p10 = rows("p10", (p10, p10_rows), 1, points)?;
        let masses2 = rows("masses2", (masses2, mass_rows), 2, points)?;
        evaluate(Batch::complex_bubble(points, p10, masses2, rank, derivative != 0)?, points, options, output)
    })
}
