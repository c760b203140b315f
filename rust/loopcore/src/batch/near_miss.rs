//! Invariants that miss an infrared singularity by a few roundings.

use num_complex::Complex64;

use crate::api::{Layout, NearMiss, Options, Quantity};
use crate::kinematics::{MAX_EDGES, MAX_POINTS, pair};

/// `E² - p²` in plain arithmetic is off by a few roundings of `E²`, for which the largest
/// invariant has to stand in. An electron's mass at 5 TeV is still outside.
const ROUNDINGS: f64 = 16.0;

/// A mass that has been through single precision is off by a few of its roundings.
const SINGLE: f64 = 4.0 * f32::EPSILON as f64;

/// Whether a number has the 24 bits of single precision, and is not just a round one.
fn was_single(x: f64) -> bool {
    f64::from(x as f32) == x && (x as f32).to_bits().trailing_zeros() < 12
}

/// The two propagators of each invariant, for every number of propagators.
const ENDS: [[[u8; 2]; MAX_EDGES]; MAX_POINTS + 1] = {
    let (mut ends, mut n) = ([[[0; 2]; MAX_EDGES]; MAX_POINTS + 1], 2);
    while n <= MAX_POINTS {
        let mut k = 0;
        while k < n * (n - 1) / 2 {
            let (i, j) = pair(n, k);
            ends[n][k] = [i as u8, j as u8];
            k += 1;
        }
        n += 1;
    }
    ends
};

/// Tadpoles and bubbles are continuous where a leg goes on shell; the derivative of a bubble is not.
#[inline]
pub(super) fn can_occur(layout: &Layout) -> bool {
    layout.propagators() > 2 || layout.quantity() == Quantity::Derivative
}

/// A near miss is off by less than this part of the largest invariant or squared mass.
#[inline]
pub(super) fn closeness(layout: &Layout, options: &Options) -> f64 {
    if can_occur(layout) { (ROUNDINGS * options.epsilon).max(2.0 * SINGLE) } else { 0.0 }
}

/// The first invariant between a massless propagator and another that nearly equals the other's mass.
#[inline]
pub(super) fn find(
    point: usize,
    invariants: &[f64],
    masses2: &[Complex64],
    options: &Options,
) -> Option<NearMiss> {
    // Known lengths let the compiler unroll the search, which the quickest integrals notice.
    match masses2.len() {
        3 => search(point, &invariants[..3], &masses2[..3], options),
        4 => search(point, &invariants[..6], &masses2[..4], options),
        _ => search(point, invariants, masses2, options),
    }
}

#[inline(always)]
fn search(point: usize, invariants: &[f64], masses2: &[Complex64], options: &Options) -> Option<NearMiss> {
    let reach = ROUNDINGS
        * options.epsilon
        * invariants.iter().fold(0.0, |most, p| if p.abs() > most { p.abs() } else { most });
    for (invariant, (&value, &[i, j])) in invariants.iter().zip(&ENDS[masses2.len()]).enumerate() {
        let (first, second) = (masses2[usize::from(i)], masses2[usize::from(j)]);
        let target = first.re + second.re;
        let gap = (value - target).abs();
        // One test that almost always fails, without a branch on which legs are on shell.
        if ((gap <= reach) | (gap <= SINGLE * target)) & (gap > 0.0)
            && (gap <= reach || was_single(value) || was_single(target))
        {
            let is_massless_end = first == Complex64::ZERO || second == Complex64::ZERO;
            let is_meant = value == 0.0
                || options.settings.small_masses2.contains(&value)
                || masses2.contains(&value.into());
            if is_massless_end && first.im + second.im == 0.0 && !is_meant && reach.is_finite() {
                return Some(NearMiss { point, invariant, value, target });
            }
        }
    }
    None
}
