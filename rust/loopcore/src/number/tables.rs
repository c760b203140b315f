//! Constants of the logarithm and the dilogarithm, computed on first use.

use super::triple_double::Td;
use super::{Dd, Real, Wide};
use crate::lazy::Lazy;

/// Logarithms and angles are tabulated at multiples of `1/GRID`.
pub(super) const GRID: usize = 128;
/// `logarithms` starts at `FIRST_NODE/GRID`, just below `√½`.
pub(super) const FIRST_NODE: usize = 90;

pub(crate) struct Constants<T> {
    pub(super) pi: T,
    pub(super) zeta2: T,
    pub(super) ln2: T,
    /// `ln((FIRST_NODE + j)/GRID)`, up to just above `√2`.
    pub(super) logarithms: Vec<T>,
    /// `atan(j/GRID)`, up to `π/4`.
    pub(super) angles: Vec<T>,
    /// `1/3, 1/5, …`
    pub(super) odd_reciprocals: Vec<T>,
    /// `B₂ₙ/(2n + 1)!` from `n = 1`.
    pub(super) bernoulli: Vec<T>,
}

/// The terms of the Bernoulli series for so many bits: they fall by `6² > 2^5.15` for `|u| ≤ π/3`.
pub(super) const fn bernoulli_terms(bits: usize) -> usize {
    (bits - 4) * 100 / 515
}

impl<T: Real> Constants<T> {
    /// Each logarithm and angle is its neighbour plus a short series.
    fn compute() -> Self {
        let integer = |n: usize| T::from_f64(n as f64);
        // No argument below exceeds 2⁻⁷.
        let odd_reciprocals: Vec<T> = (0..T::BITS as usize / 14).map(|n| T::reciprocal(2 * n + 3)).collect();
        let arc = |r: T, sign: f64| {
            let w = (r * r).times(sign);
            r + r * odd_reciprocals.iter().rev().fold(T::ZERO, |sum, &c| (sum + c) * w)
        };

        let log_step = |n: usize| arc(T::reciprocal(2 * n + 1), 1.0).times(2.0);
        let mut logarithms = vec![T::ZERO; FIRST_NODE + 3];
        for j in GRID - FIRST_NODE..logarithms.len() - 1 {
            logarithms[j + 1] = logarithms[j] + log_step(FIRST_NODE + j);
        }
        for j in (0..GRID - FIRST_NODE).rev() {
            logarithms[j] = logarithms[j + 1] - log_step(FIRST_NODE + j);
        }
        let mut angles = vec![T::ZERO];
        for j in 0..GRID {
            angles.push(angles[j] + arc(integer(GRID) / integer(GRID * GRID + j * (j + 1)), -1.0));
        }

        // bₙ = B₂ₙ/(2n)! obeys (2n + 1) bₙ = -Σ bₖ bₙ₋ₖ, whose terms have one sign.
        let mut b = vec![T::reciprocal(12)];
        for n in 2..=bernoulli_terms(T::BITS as usize) {
            let sum = b.iter().zip(b.iter().rev()).fold(T::ZERO, |sum, (&x, &y)| sum + x * y);
            b.push(-sum / integer(2 * n + 1));
        }
        let bernoulli = b.iter().enumerate().map(|(i, &b)| b / integer(2 * i + 3)).collect();

        let pi = angles[GRID].times(4.0);
        let ln2 = logarithms[FIRST_NODE] - logarithms[0];
        Self { pi, zeta2: pi * pi / integer(6), ln2, logarithms, angles, odd_reciprocals, bernoulli }
    }

    /// The tables of the next precision, rounded.
    fn narrowed() -> Self {
        let wider = T::Next::tables();
        let each = |values: &[T::Next]| values.iter().map(|&x| T::from_next(x)).collect();
        Self {
            pi: T::from_next(wider.pi),
            zeta2: T::from_next(wider.zeta2),
            ln2: T::from_next(wider.ln2),
            logarithms: each(&wider.logarithms),
            angles: each(&wider.angles),
            odd_reciprocals: each(&wider.odd_reciprocals),
            bernoulli: each(&wider.bernoulli),
        }
    }
}

pub(crate) trait Tabulated: Sized + 'static {
    fn table() -> &'static Constants<Self>;
}

macro_rules! tabulated {
    ($($real:ty: $source:ident),*) => {
        $(impl Tabulated for $real {
            #[inline(always)]
            fn table() -> &'static Constants<Self> {
                static TABLES: Lazy<Constants<$real>> = Lazy::new();
                TABLES.get(Constants::$source)
            }
        })*
    };
}
tabulated!(f64: narrowed, Dd: narrowed, Td: narrowed, Wide<4>: compute, Wide<16>: compute);

/// `N` coefficients that stand for `1/3 + w/5 + w²/7 + …` between `w = 0` and `end`.
///
/// This is Chebyshev economisation: each higher power of the Taylor series is removed by
/// subtracting a multiple of the Chebyshev polynomial of that interval.
pub(super) const fn economised_arc<const N: usize>(end: f64) -> [f64; N] {
    let mut series = [0.0; 24];
    let mut n = 0;
    while n < series.len() {
        series[n] = 1.0 / (2 * n + 3) as f64;
        n += 1;
    }
    while n > N {
        n -= 1;
        let (mut k, mut term) = (n, series[n]);
        while k > 0 {
            term *= -end * (k * (2 * k - 1)) as f64 / (2 * (n + k - 1) * (n - k + 1)) as f64;
            k -= 1;
            series[k] -= term;
        }
    }
    *series.first_chunk().expect("fewer coefficients than the Taylor series")
}
