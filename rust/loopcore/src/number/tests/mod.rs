//! Each precision against the next, and the widest against mpmath and identities.

mod arithmetic;
mod functions;

use super::triple_double::Td;
use super::{Cx, Dd, Number, Real, Wide};

type Widest = Wide<16>;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    }

    /// Between -1 and 1.
    fn uniform(&mut self) -> f64 {
        self.bits() as i64 as f64 / (1u64 << 63) as f64
    }

    /// A number that fills the mantissa, of either sign, spread over `±decades`.
    fn real<T: Real>(&mut self, decades: f64) -> T {
        let mantissa =
            (0..=T::BITS / 48).fold(T::ZERO, |x, _| x.times(0.5f64.powi(48)) + T::from_f64(self.uniform()));
        mantissa.times(10f64.powf(decades * self.uniform()))
    }
}

fn widened<T: Real>(z: Cx<T>) -> Cx<T::Next> {
    Cx::new(z.re.to_next(), z.im.to_next())
}

fn narrowed<T: Real>(z: Cx<T::Next>) -> Cx<T> {
    Cx::new(T::from_next(z.re), T::from_next(z.im))
}

/// The relative error in units of `T::EPS`.
fn ulps<T: Real>(value: T, exact: T::Next) -> f64 {
    let difference = value.to_next() - exact;
    if difference.is_zero() { 0.0 } else { (difference / exact).times(1.0 / T::EPS).to_f64().abs() }
}

/// Reads a decimal fraction such as `-1.25`.
fn decimal(text: &str) -> Widest {
    let (whole, fraction) = text.trim_start_matches('-').split_once('.').unwrap();
    let digits = fraction.bytes().rev().map(|digit| Widest::from_f64(f64::from(digit - b'0')));
    let fraction = digits.fold(Widest::ZERO, |sum, digit| (sum + digit) / Widest::from_f64(10.0));
    (Widest::from_f64(whole.parse().unwrap()) + fraction).times(if text.starts_with('-') {
        -1.0
    } else {
        1.0
    })
}

/// Runs a generic check for each listed precision.
macro_rules! for_each {
    ($check:ident: $($real:ty),*) => { $($check::<$real>();)* };
}
use for_each;
