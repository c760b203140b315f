//! Momenta and invariants, which COLLIER takes as complex numbers and which have to be real,
//! but for the invariant of two-point coefficients.

use loopcore::{Complex64, Layout};

use crate::boundary::Fault;
use crate::stand_in::evaluator::Call;

/// An imaginary part up to this fraction of the call's largest number is rounding, as it is left by
/// generators that keep momenta in complex light-cone components.
const ROUNDING: f64 = 1e-12;

const MOST_OFFSETS: usize = Layout::MAX_PROPAGATORS - 1;
const MOST_INVARIANTS: usize = Layout::MAX_PROPAGATORS * MOST_OFFSETS / 2;

/// Room for the real parts.
pub(super) struct Reals {
    momenta: [[f64; 4]; MOST_OFFSETS],
    invariants: [f64; MOST_INVARIANTS],
}

impl Default for Reals {
    fn default() -> Self {
        Self { momenta: [[0.0; 4]; MOST_OFFSETS], invariants: [0.0; MOST_INVARIANTS] }
    }
}

impl Reals {
    #[inline(always)]
    pub fn call<'a>(
        &'a mut self,
        layout: Layout,
        components: &[Complex64],
        invariants: &[Complex64],
        masses2: &'a [Complex64],
    ) -> Result<Call<'a>, Fault> {
        let are_real = take_real(self.momenta.as_flattened_mut(), components)
            & take_real(&mut self.invariants, invariants);
        let (momenta, reals) =
            (&mut self.momenta[..components.len() / 4], &mut self.invariants[..invariants.len()]);
        let mut imaginary_part = 0.0;
        if !are_real {
            let refusal =
                |name, number| Fault::bad(name, format_args!("expected no imaginary part, got {number}"));
            let scale = largest(components);
            if let Some(number) = first_complex(components, scale, momenta.as_flattened_mut()) {
                return Err(refusal("MomVec", number));
            }
            match first_complex(
                invariants,
                largest(invariants).max(largest(masses2)).max(scale * scale),
                reals,
            ) {
                Some(p10) if layout.propagators() == 2 && momenta.is_empty() => imaginary_part = p10.im,
                Some(number) => return Err(refusal("MomInv", number)),
                None => {}
            }
        }
        Ok(Call { layout, momenta, invariants: reals, imaginary_part, masses2 })
    }
}

/// Returns whether all imaginary parts are zero.
#[inline(always)]
fn take_real(reals: &mut [f64], numbers: &[Complex64]) -> bool {
    let mut imaginary = 0;
    for (real, number) in reals.iter_mut().zip(numbers) {
        *real = number.re;
        imaginary |= number.im.to_bits();
    }
    imaginary << 1 == 0
}

fn largest(numbers: &[Complex64]) -> f64 {
    numbers.iter().fold(0.0, |most, number| number.re.abs().max(most))
}

/// The first number whose imaginary part is more than rounding.
#[cold]
fn first_complex(numbers: &[Complex64], scale: f64, reals: &mut [f64]) -> Option<Complex64> {
    for (number, real) in numbers.iter().zip(reals) {
        if !number.is_finite() {
            // This only spoils the point.
            *real = f64::NAN;
        } else if number.im.abs() > ROUNDING * scale {
            return Some(*number);
        }
    }
    None
}
