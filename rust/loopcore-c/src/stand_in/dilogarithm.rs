//! The dilogarithm, which both COLLIER and LoopTools offer beside their integrals.

use std::f64::consts::PI;

use loopcore::{Complex64, Options};

use crate::boundary::contained;

/// `Li2(z)`, where the sign of a zero imaginary part picks the side of the cut.
///
/// It is a triangle of the library: `Li2(z) = -C0(0, 0, -1; 0, 1/z, 0) - ln z ln(1 - z)`.
#[unsafe(no_mangle)]
extern "C" fn loopcore_dilogarithm(re: f64, im: f64) -> Complex64 {
    let above = Complex64::new(re, im.abs());
    let value = contained(|| {
        let size = above.norm();
        if size < f64::EPSILON {
            return Ok(above);
        }
        if above == Complex64::ONE {
            return Ok((PI * PI / 6.0).into());
        }
        let masses2 = [Complex64::ZERO, above.conj() / size / size, Complex64::ZERO];
        let options = Options::new().tolerance(Options::MIN_TOLERANCE);
        let triangle = loopcore::scalar(&[0.0, 0.0, -1.0], &masses2, &options)?.value.finite;
        let mut ln_rest = Complex64::new(1.0 - re, -above.im).ln();
        if size < 0.5 {
            ln_rest.re = 0.5 * (size * size - 2.0 * re).ln_1p();
        }
        let value = -triangle - above.ln() * ln_rest;
        Ok(if im == 0.0 && re < 1.0 { value.re.into() } else { value })
    });
    let value = value.unwrap_or(Complex64::new(f64::NAN, f64::NAN));
    if im.is_sign_negative() { value.conj() } else { value }
}
