//! Floating-point numbers of `64 L` bits that need no heap.
//!
//! Results are formed with one guard limb and rounded to nearest, so those that fit are exact.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::lanes::methods;
use super::real::SeriesLength;
use super::tables::{Constants, Tabulated, bernoulli_terms};
use super::{Choose, Lanes, Number, Real};

const TOP_BIT: u64 = 1 << 63;
/// Larger exponents give NaN and smaller ones zero. The sum of a few still fits an `i32`.
const EXPONENT_LIMIT: i32 = 1 << 28;

/// `sign · 0.limbs · 2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide<const L: usize> {
    /// Least significant first. The top bit is set, except in zero and NaN.
    limbs: [u64; L],
    exponent: i32,
    /// -1, 0 or 1, or NaN.
    sign: f32,
}

/// Adds in place and returns the carry.
#[inline(always)]
fn add_limbs<const L: usize>(a: &mut [u64; L], b: &[u64; L], mut carry: bool) -> bool {
    for i in 0..L {
        let (sum, first) = a[i].overflowing_add(b[i]);
        let (sum, second) = sum.overflowing_add(u64::from(carry));
        (a[i], carry) = (sum, first | second);
    }
    carry
}

/// Subtracts in place and returns the borrow.
#[inline(always)]
fn subtract_limbs<const L: usize>(a: &mut [u64; L], b: &[u64; L], borrow: bool) -> bool {
    !add_limbs(a, &b.map(|limb| !limb), !borrow)
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    (u128::from(high) << 64) | u128::from(low)
}

/// The limbs of a result before rounding.
struct Guarded<const L: usize> {
    limbs: [u64; L],
    guard: u64,
}

impl<const L: usize> Guarded<L> {
    /// Moves down by fewer than 64 bits, taking new ones from `above`.
    #[inline(always)]
    fn shift_down(&mut self, bits: u32, above: u64) {
        self.guard = (join(self.limbs[0], self.guard) >> (bits & 63)) as u64;
        for i in 0..L {
            let high = if i + 1 < L { self.limbs[i + 1] } else { above };
            self.limbs[i] = (join(high, self.limbs[i]) >> (bits & 63)) as u64;
        }
    }

    /// Moves up by fewer than 64 bits.
    #[inline(always)]
    fn shift_up(&mut self, bits: u32) {
        for i in (0..L).rev() {
            let low = if i > 0 { self.limbs[i - 1] } else { self.guard };
            self.limbs[i] = (join(self.limbs[i], low) << (bits & 63) >> 64) as u64;
        }
        self.guard <<= bits & 63;
    }

    #[inline(always)]
    fn limb_down(&mut self) {
        self.guard = self.limbs[0];
        self.limbs = std::array::from_fn(|i| if i + 1 < L { self.limbs[i + 1] } else { 0 });
    }

    #[inline(always)]
    fn limb_up(&mut self) {
        self.limbs = std::array::from_fn(|i| if i > 0 { self.limbs[i - 1] } else { self.guard });
        self.guard = 0;
    }

    /// Finishes a difference whose top limb has cancelled, given its first term.
    #[cold]
    fn after_cancellation(mut self, is_negative: bool, first: &Wide<L>) -> Wide<L> {
        if is_negative {
            let mut limbs = [0; L];
            subtract_limbs(&mut limbs, &self.limbs, self.guard != 0);
            self = Self { limbs, guard: self.guard.wrapping_neg() };
        }
        let mut exponent = first.exponent;
        while self.limbs[L - 1] == 0 {
            if self.guard == 0 && self.limbs == [0; L] {
                return Wide::special(0.0);
            }
            self.limb_up();
            exponent -= 64;
        }
        let zeros = self.limbs[L - 1].leading_zeros();
        self.shift_up(zeros);
        self.round(exponent - zeros as i32, if is_negative { -first.sign } else { first.sign })
    }

    /// The top bit must be set.
    #[inline(always)]
    fn round(mut self, mut exponent: i32, sign: f32) -> Wide<L> {
        if add_limbs(&mut self.limbs, &[0; L], self.guard >= TOP_BIT) {
            self.limbs[L - 1] = TOP_BIT;
            exponent += 1;
        }
        if exponent.abs() > EXPONENT_LIMIT {
            return Wide::special(if exponent > 0 { f32::NAN } else { 0.0 });
        }
        Wide { limbs: self.limbs, exponent, sign }
    }
}

impl<const L: usize> Wide<L> {
    /// Zero or NaN.
    const fn special(sign: f32) -> Self {
        Self { limbs: [0; L], exponent: 0, sign }
    }

    const fn from_limb(limb: u64, exponent: i32, sign: f32) -> Self {
        let mut limbs = [0; L];
        limbs[L - 1] = limb;
        Self { limbs, exponent, sign }
    }

    #[inline(always)]
    fn is_special(&self) -> bool {
        self.limbs[L - 1] == 0
    }

    #[inline(always)]
    fn compare_magnitude(&self, other: &Self) -> Ordering {
        self.exponent.cmp(&other.exponent).then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()))
    }

    /// `self · 2ᵖᵒʷᵉʳ`.
    fn shifted(self, power: i32) -> Self {
        if self.is_special() { self } else { Self { exponent: self.exponent + power, ..self } }
    }

    /// Like `to_f64`, but finite, and zero only for zero.
    fn clamped(self) -> f64 {
        let top = (self.limbs[L - 1] >> 11) as i64 as f64 / (1u64 << 53) as f64;
        top * f64::from(self.sign) * power_of_two(self.exponent.clamp(-1021, 1023))
    }

    fn resized<const M: usize>(self) -> Wide<M> {
        if self.is_special() {
            return Wide::special(self.sign);
        }
        let from_top = |depth: usize| if depth < L { self.limbs[L - 1 - depth] } else { 0 };
        Guarded { limbs: std::array::from_fn(|i| from_top(M - 1 - i)), guard: from_top(M) }
            .round(self.exponent, self.sign)
    }
}

/// For exponents of normal doubles.
const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl<const L: usize> Wide<L> {
    /// The sum of two numbers that are neither zero nor NaN. Signs and sizes are as good as random, so
    /// nothing branches on them.
    #[inline(always)]
    fn sum(&self, other: &Self) -> Self {
        let key = |x: &Self| (i128::from(x.exponent) << 64) | i128::from(x.limbs[L - 1]);
        let (large, small) = select_unpredictable(key(self) < key(other), (other, self), (self, other));
        let distance = (large.exponent - small.exponent) as u32;
        if distance > 64 * L as u32 + 1 {
            return *large;
        }
        let mut term = Guarded { limbs: small.limbs, guard: 0 };
        for _ in 0..distance / 64 {
            term.limb_down();
        }
        term.shift_down(distance % 64, 0);

        // A difference is the sum with the two's complement.
        let is_difference = large.sign.to_bits() != small.sign.to_bits();
        let flip = u64::from(is_difference).wrapping_neg();
        let (guard, carry) = (term.guard ^ flip).overflowing_add(u64::from(is_difference));
        let mut sum = Guarded { limbs: large.limbs, guard };
        let carry = add_limbs(&mut sum.limbs, &term.limbs.map(|limb| limb ^ flip), carry);
        // The bit above the mantissa; all ones if the order was wrong.
        let above = flip.wrapping_add(u64::from(carry));
        if above > 1 || above | sum.limbs[L - 1] == 0 {
            return sum.after_cancellation(above != 0, large);
        }
        let zeros = select_unpredictable(above == 1, 0, sum.limbs[L - 1].leading_zeros());
        sum.shift_down(above as u32, 1);
        sum.shift_up(zeros);
        sum.round(large.exponent + above as i32 - zeros as i32, large.sign)
    }

    /// The product with the `limbs` highest limbs of another number. Neither is zero or NaN.
    #[inline(always)]
    fn product(&self, other: &Self, limbs: usize) -> Self {
        let mut halves = [[0u64; L]; 2];
        let columns = halves.as_flattened_mut();
        for i in L - limbs..L {
            let mut carry = 0;
            // Columns below `L - 2` reach only the last bits of the guard limb.
            for j in (L - 2).saturating_sub(i)..L {
                let product = u128::from(other.limbs[i]) * u128::from(self.limbs[j]);
                let sum = product + u128::from(columns[i + j]) + u128::from(carry);
                (columns[i + j], carry) = (sum as u64, (sum >> 64) as u64);
            }
            columns[i + L] = carry;
        }
        let mut product = Guarded { limbs: halves[1], guard: halves[0][L - 1] };
        let short = product.limbs[L - 1] < TOP_BIT;
        product.shift_up(u32::from(short));
        product.round(self.exponent + other.exponent - i32::from(short), self.sign * other.sign)
    }

    #[inline(always)]
    fn plus_any(&self, other: &Self) -> Self {
        if self.is_special() || other.is_special() {
            return *if self.sign == 0.0 || other.sign.is_nan() { other } else { self };
        }
        self.sum(other)
    }

    #[inline(always)]
    fn times_any(&self, other: &Self, limbs: usize) -> Self {
        if self.is_special() || other.is_special() {
            return Self::special(self.sign * other.sign);
        }
        self.product(other, limbs)
    }
}

impl<const L: usize> Add for Wide<L> {
    type Output = Self;
    #[inline(never)]
    fn add(self, other: Self) -> Self {
        self.plus_any(&other)
    }
}

impl<const L: usize> Mul for Wide<L> {
    type Output = Self;
    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        self.times_any(&other, L)
    }
}

/// One step of long division: the next limb of the quotient, for `rest < divisor`.
#[inline(always)]
fn next_digit<const L: usize>(rest: &mut [u64; L], divisor: &[u64; L]) -> u64 {
    let top = rest[L - 1];
    // Too large by two at most, as the divisor's top bit is set.
    let mut digit = if top < divisor[L - 1] {
        (join(top, rest[L - 2]) / u128::from(divisor[L - 1])) as u64
    } else {
        u64::MAX
    };
    let (mut lower, mut carry) = (0u64, 0);
    for i in 0..L {
        let product = u128::from(digit) * u128::from(divisor[i]) + u128::from(carry);
        let (difference, borrow) = lower.overflowing_sub(product as u64);
        carry = (product >> 64) as u64 + u64::from(borrow);
        lower = std::mem::replace(&mut rest[i], difference);
    }
    let mut deficit = carry.wrapping_sub(top);
    while deficit != 0 {
        digit -= 1;
        deficit -= u64::from(add_limbs(rest, divisor, false));
    }
    digit
}

impl<const L: usize> Div for Wide<L> {
    type Output = Self;
    /// Long division, which at these sizes needs fewer products than Newton's method.
    #[inline(never)]
    fn div(self, other: Self) -> Self {
        if other.is_special() {
            return Self::special(f32::NAN);
        }
        if self.is_special() {
            return self;
        }
        let mut rest = self.limbs;
        let whole = !subtract_limbs(&mut rest, &other.limbs, false);
        if !whole {
            rest = self.limbs;
        }
        let mut limbs = [0; L];
        for limb in limbs.iter_mut().rev() {
            *limb = next_digit(&mut rest, &other.limbs);
        }
        let mut quotient = Guarded { limbs, guard: next_digit(&mut rest, &other.limbs) };
        quotient.shift_down(u32::from(whole), 1);
        quotient.round(self.exponent - other.exponent + i32::from(whole), self.sign * other.sign)
    }
}

impl<const L: usize> Sub for Wide<L> {
    type Output = Self;
    methods! { sub(self, other: Self) -> Self = self.add(-other); }
}

impl<const L: usize> Neg for Wide<L> {
    type Output = Self;
    methods! { neg(self) -> Self = Self { sign: -self.sign, ..self }; }
}

impl<const L: usize> PartialEq for Wide<L> {
    methods! { eq(&self, other: &Self) -> bool = self.partial_cmp(other) == Some(Ordering::Equal); }
}

impl<const L: usize> PartialOrd for Wide<L> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let (a, b) = if self.sign < 0.0 { (other, self) } else { (self, other) };
        Some(self.sign.partial_cmp(&other.sign)?.then_with(|| a.compare_magnitude(b)))
    }
}

impl<const L: usize> Choose<bool> for Wide<L> {
    methods! { choose(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no }; }
}

impl<const L: usize> Real for Wide<L>
where
    Self: Tabulated,
{
    type Next = Wide<16>;

    const PI: Option<Self> = None;

    methods! {
        to_next(self) -> Wide<16> = self.resized();
        from_next(x: Wide<16>) -> Self = x.resized();
        tables() -> &'static Constants<Self> = Self::table();
    }

    fn one_over(k: usize) -> Self {
        // One short division: the quotient of 2^(63 + 64 L) and `k` moved up to the top bit.
        let zeros = (k as u64).leading_zeros();
        if k.is_power_of_two() {
            return Self::ONE.shifted(zeros as i32 - 63);
        }
        let (divisor, mut rest) = (u128::from((k as u64) << zeros), u128::from(TOP_BIT));
        let mut digit = || {
            let quotient = (rest << 64) / divisor;
            rest = (rest << 64) - quotient * divisor;
            quotient as u64
        };
        let mut limbs = [0; L];
        limbs.iter_mut().rev().for_each(|limb| *limb = digit());
        Guarded { limbs, guard: digit() }.round(zeros as i32 - 63, 1.0)
    }
}

impl<const L: usize> Number for Wide<L>
where
    Self: Tabulated,
{
    type Lanes = f64;
    type One = Self;
    type On<V: Lanes> = Self;
    type Exact = Self;

    /// Four bits are left for the roundings in tabulated constants.
    const EPS: f64 = power_of_two(4 - 64 * L as i32);
    const BITS: u32 = 64 * L as u32;
    const NATIVE: bool = false;
    const ZERO: Self = Self::special(0.0);
    const ONE: Self = Self::from_limb(TOP_BIT, 1, 1.0);
    const TINY: f64 = 0.0;
    const ARC: Option<SeriesLength> = Some(SeriesLength { precise: 4 * L - 1, all: 4 * L - 1 });
    const BERNOULLI: SeriesLength =
        SeriesLength { precise: bernoulli_terms(64 * L), all: bernoulli_terms(64 * L) };

    methods! {
        splat(x: Self) -> Self = x;
        from_fn(f: impl Fn(usize) -> Self) -> Self = f(0);
        get(self, _: usize) -> Self = self;
        from_f64(x: f64) -> Self = Self::widen(x);
        lead(self) -> f64 = self.clamped();
        to_exact(self) -> Self = self;
        from_exact(x: Self) -> Self = x;
        is_zero(self) -> bool = self.sign == 0.0;
        is_negative(self) -> bool = self.sign < 0.0;
        is_positive(self) -> bool = self.sign > 0.0;
        abs(self) -> Self = Self { sign: self.sign.abs(), ..self };
        scaled(self, x: f64) -> Self = self.by(x);
        lowered(self, e: f64) -> Self = self.shifted(-e as i32);
        plus(self, other: Self) -> Self = self + other;
        normalised(self) -> Self = self;
    }

    #[inline]
    fn widen(x: f64) -> Self {
        if x == 0.0 || !x.is_finite() {
            return Self::special(if x == 0.0 { 0.0 } else { f32::NAN });
        }
        let biased = (x.to_bits() >> 52 & 0x7ff) as i32;
        let mantissa = x.to_bits() & ((1 << 52) - 1) | u64::from(biased > 0) << 52;
        let zeros = mantissa.leading_zeros();
        Self::from_limb(mantissa << zeros, biased.max(1) - 1011 - zeros as i32, x.signum() as f32)
    }

    /// Infinite or zero outside the range of `f64`.
    #[inline(never)]
    fn to_f64(self) -> f64 {
        if self.is_special() {
            return f64::from(self.sign);
        }
        let sticky = self.limbs[..L - 1].iter().any(|&limb| limb != 0);
        let top = (self.limbs[L - 1] | u64::from(sticky)) as f64 * f64::from(self.sign);
        let power = (self.exponent - 64).clamp(-2000, 2000);
        top * power_of_two(power / 2) * power_of_two(power - power / 2)
    }

    fn split(self) -> (f64, Self) {
        let low = self.shifted(-self.exponent).clamped() < std::f64::consts::FRAC_1_SQRT_2;
        let e = self.exponent - i32::from(low);
        (f64::from(e), self.shifted(-e))
    }

    /// Newton's method from the root in double precision.
    fn sqrt(self) -> Self {
        if self.is_special() {
            return self;
        }
        let half = self.exponent / 2;
        let mut root = Self::from_f64(self.shifted(-2 * half).to_f64().sqrt()).shifted(half);
        let mut bits = 51;
        while bits < Self::BITS {
            root = (root + self / root).shifted(-1);
            bits *= 2;
        }
        root
    }

    #[inline(never)]
    fn by(self, x: f64) -> Self {
        self.times_any(&Self::widen(x), 1)
    }

    #[inline(never)]
    fn accumulate(self, a: Self, b: Self) -> Self {
        self.plus_any(&a.times_any(&b, L))
    }

    #[inline(always)]
    fn size(self) -> f64 {
        let is_in_range = self.exponent.abs() < 1000;
        if is_in_range { self.clamped().abs() } else { self.to_f64().abs() }
    }
}
