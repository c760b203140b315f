//! The functions behind `X0i`, `Xput` and `Xget`.

use loopcore::{Complex64, Expansion, Layout, Quantity};

use super::arguments::{Arguments, Given, MOST_PROPAGATORS};
use super::parameters::RELIABLE;
use super::report::{self, Kind};
use super::{Thread, enter, handles};
use crate::boundary::{Fault, array, array_mut};
use crate::stand_in::evaluator::Call;

pub(super) const NAN: Complex64 = Complex64::new(f64::NAN, f64::NAN);

/// LoopTools' highest rank, and its number of coefficients, for A to E.
const RANKS: [usize; MOST_PROPAGATORS] = [2, 3, 4, 5, 4];
const COEFFICIENTS: [usize; MOST_PROPAGATORS] = [2, 6, 22, 80, 86];
/// The derivatives that `Bput` lists: all but that of B111, which has only its named function.
const DERIVATIVES: usize = 5;
const MOST_PLACES: usize = 3 * COEFFICIENTS[MOST_PROPAGATORS - 1];

fn places(propagators: usize) -> usize {
    3 * (COEFFICIENTS[propagators - 1] + if propagators == 2 { DERIVATIVES } else { 0 })
}

unsafe fn given<'a>(propagators: i32, numbers: *const Complex64) -> Result<Given<'a>, Fault> {
    let propagators = propagators as usize;
    // SAFETY: the crate's contract.
    let numbers = unsafe { array("arguments", numbers, propagators * (propagators + 1) / 2) }?;
    Ok(Given { propagators, numbers })
}

impl Thread {
    /// Writes as many coefficients as `out` has room for, from the `first` on.
    #[inline]
    fn evaluate(
        &mut self,
        given: Given,
        layout: Layout,
        first: usize,
        out: &mut [[Complex64; 3]],
    ) -> Result<(), Fault> {
        let arguments = Arguments::new(given, &self.parameters);
        let call = Call {
            layout,
            momenta: &[],
            invariants: arguments.invariants(),
            imaginary_part: arguments.imaginary_part,
            masses2: arguments.masses2(),
        };
        let evaluated = self.evaluator.evaluate(&call);
        let (record, near_miss) = evaluated.map_err(|error| Fault::bad(&given.to_string(), error))?;
        let (Expansion { finite, uv, ir1, ir2 }, is_scaleless) = (record.parts, arguments.is_scaleless());
        for (places, k) in out.iter_mut().zip(first..) {
            *places = self.parameters.laurent([finite[k], uv[k], ir1[k], ir2[k]], is_scaleless);
        }

        let error = record.worst_error();
        if error > RELIABLE {
            let what = if layout.quantity() == Quantity::Derivative { "the derivative of " } else { "" };
            report::write(Kind::Unreliable, || {
                Fault::inaccurate(format_args!("{what}{given} up to rank {}", layout.rank()), error).message
            });
        }
        let near_miss =
            near_miss.map(|_| "an invariant misses an infrared singularity by more than setdiffeps");
        if let Some(doubt) = arguments.doubt.or(near_miss) {
            report::write(Kind::Doubt, || format!("{given}: {doubt}"));
        }
        Ok(())
    }

    /// Computes no higher rank than the place needs.
    #[inline]
    fn one_place(&mut self, given: Given, place: usize) -> Result<Complex64, Fault> {
        let (n, mut coefficient, mut quantity) = (given.propagators, place / 3, Quantity::Coefficients);
        if n == 2 && coefficient >= COEFFICIENTS[1] {
            (coefficient, quantity) = (coefficient - COEFFICIENTS[1], Quantity::Derivative);
        }
        let mut layouts = (0..=RANKS[n - 1]).flat_map(|rank| Layout::new(quantity, n, rank));
        let layout = layouts.find(|layout| coefficient < layout.entries());
        let layout =
            layout.ok_or_else(|| Fault::bad(&given.to_string(), "no coefficient has this identifier"))?;
        let mut out = [[NAN; 3]];
        self.evaluate(given, layout, coefficient, &mut out)?;
        Ok(out[0][place % 3])
    }

    fn all_places(&mut self, given: Given, out: &mut [Complex64]) -> Result<(), Fault> {
        let (n, rank) = (given.propagators, RANKS[given.propagators - 1]);
        let (coefficients, derivatives) = out.as_chunks_mut().0.split_at_mut(COEFFICIENTS[n - 1]);
        self.evaluate(given, Layout::new(Quantity::Coefficients, n, rank)?, 0, coefficients)?;
        if n == 2 {
            self.evaluate(given, Layout::new(Quantity::Derivative, n, rank)?, 0, derivatives)?;
        }
        Ok(())
    }
}

/// `X0i`, whose `identifier` counts from 0. `setlambda` picks one of its three places.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_looptools_coefficient(
    propagators: i32,
    numbers: *const Complex64,
    identifier: i32,
) -> Complex64 {
    let value = enter(|thread| {
        let place = identifier as u32 as usize + thread.parameters.order();
        // SAFETY: the crate's contract.
        thread.one_place(unsafe { given(propagators, numbers) }?, place)
    });
    value.unwrap_or(NAN)
}

/// `Xput`, or for a `scalar` only its first three places.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_looptools_put(
    propagators: i32,
    numbers: *const Complex64,
    scalar: bool,
    out: *mut Complex64,
) {
    enter(|thread| {
        // SAFETY: the crate's contract.
        let (given, out) = unsafe {
            let count = if scalar { 3 } else { places(propagators as usize) };
            (given(propagators, numbers)?, array_mut("result", out, count)?)
        };
        let written = if scalar {
            let layout = Layout::new(Quantity::Coefficients, given.propagators, 0)?;
            thread.evaluate(given, layout, 0, out.as_chunks_mut().0)
        } else {
            thread.all_places(given, out)
        };
        written.inspect_err(|_| out.fill(NAN))
    });
}

/// `Xget`.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_looptools_get(propagators: i32, numbers: *const Complex64) -> i64 {
    let handle = enter(|thread| {
        // SAFETY: the crate's contract.
        let given = unsafe { given(propagators, numbers) }?;
        let numbers = given.numbers.iter().flat_map(|z| [z.re, z.im]);
        let key = Box::from_iter(numbers.chain(thread.parameters.effective()).map(f64::to_bits));
        if let Some(known) = handles::find(&key) {
            return Ok(known);
        }
        let out = &mut [NAN; MOST_PLACES][..places(given.propagators)];
        thread.all_places(given, out)?;
        handles::keep(key, out)
    });
    handle.unwrap_or(handles::NONE)
}
