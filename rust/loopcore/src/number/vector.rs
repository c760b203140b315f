//! The vectors of `fearless_simd` as [`Lanes`], once for each instruction set.

// A formula makes constants out of nothing, so it cannot be handed the library's proof that the
// processor has the instructions. The types are private instead, and reach a formula only through
// `run` below, which has that proof.
#![allow(unsafe_code)]

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::dispatch::Kernel;
use super::lanes::{Choose, Lanes, Mask, methods};
use super::register::{MAX_LANES, Register};

macro_rules! operators {
    ($type:ident: $($operator:ident $name:ident),*) => {
        $(impl $operator for $type {
            type Output = Self;
            methods! { $name(self, other: Self) -> Self = Self(self.0.$name(other.0)); }
        })*
    };
}

macro_rules! with_constant {
    ($($operator:ident $name:ident),*) => {
        $(impl $operator<f64> for Vector {
            type Output = Self;
            methods! { $name(self, other: f64) -> Self = self.$name(Self::of(other)); }
        })*
    };
}

macro_rules! instruction_set {
    ($module:ident: $token:ty, $doubles:ident, $mask:ident, $count:literal, $detect:ident, [$($feature:tt)*], {$($own:tt)*}) => {
        pub(super) mod $module {
            use super::*;

            type Doubles = fearless_simd::$doubles<$token>;
            type Bits = <Doubles as SimdFloat<$token>>::Bits;

            pub fn is_present() -> bool {
                $(std::arch::$detect!($feature))&&*
            }

            /// Calls `f`, compiled for these instructions. The processor must have them.
            #[inline]
            $(#[target_feature(enable = $feature)])*
            pub fn call<R>(f: impl FnOnce() -> R) -> R {
                // Safe to call only if the features above cover those that the library relies on.
                let _ = <$token>::assume_supported();
                f()
            }

            /// Runs a kernel on these vectors.
            ///
            /// # Safety
            /// [`is_present`] must hold.
            #[inline(always)]
            pub unsafe fn run<K: Kernel>(kernel: K) -> K::Output {
                kernel.run::<Vector>()
            }

            // SAFETY: the constant serves only `Vector`, which exists only inside `run`.
            const TOKEN: $token = unsafe { <$token>::assume_supported() };

            #[derive(Clone, Copy, Debug)]
            #[repr(transparent)]
            struct Vector(Doubles);

            #[derive(Clone, Copy)]
            struct Condition(fearless_simd::$mask<$token>);

            impl Vector {
                #[inline(always)]
                const fn constant(x: f64) -> Self {
                    // SAFETY: the library documents that a vector is laid out like an array.
                    Self(unsafe { std::mem::transmute::<[f64; $count], Doubles>([x; $count]) })
                }

                methods! {
                    bits(self) -> Bits = self.0.bitcast();
                    from_bits(bits: Bits) -> Self = Self(bits.bitcast());
                }
            }

            operators!(Vector: Add add, Sub sub, Mul mul, Div div);
            operators!(Condition: BitAnd bitand, BitOr bitor, BitXor bitxor);
            with_constant!(Add add, Sub sub, Mul mul);

            impl AddAssign for Vector {
                methods! { add_assign(&mut self, other: Self) -> () = *self = *self + other; }
            }

            impl Neg for Vector {
                type Output = Self;
                methods! { neg(self) -> Self = Self(-self.0); }
            }

            impl Not for Condition {
                type Output = Self;
                methods! { not(self) -> Self = Self(!self.0); }
            }

            impl Mask for Condition {
                methods! {
                    splat(condition: bool) -> Self = Self(SimdMask::splat(TOKEN, condition));
                    bits(self) -> u32 = self.0.to_bitmask() as u32;
                    any(self) -> bool = self.0.any_true();
                    all(self) -> bool = self.0.all_true();
                }
            }

            impl Choose<Condition> for Vector {
                methods! { choose(mask: Condition, yes: Self, no: Self) -> Self = Self(mask.0.select(yes.0, no.0)); }
            }

            impl Register for Vector {
                type Line = [Self; MAX_LANES / $count];
                const EMPTY_LINE: Self::Line = [Self::ZEROS; MAX_LANES / $count];

                methods! {
                    load(numbers: &[f64]) -> Self = Self(Doubles::from_slice(TOKEN, &numbers[..$count]));
                    store(self, numbers: &mut [f64]) -> () = self.0.store_slice(&mut numbers[..$count]);
                    interleave(self, other: Self) -> [Self; 2] = {
                        let (lower, upper) = self.0.interleave(other.0);
                        [Self(lower), Self(upper)]
                    };
                    flattened(vectors: &[Self]) -> &[f64] = {
                        // SAFETY: a vector is laid out like an array, and has no padding.
                        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * $count) }
                    };
                    second_pair(line: Self::Line) -> Self::Line = {
                        let (mut moved, first_two) = (Self::EMPTY_LINE, SimdMask::from_bitmask(TOKEN, 0b11));
                        moved[0] = Condition(first_two).select(Self(line[0].0.slide::<2>(line[0].0)), Self::ZEROS);
                        moved
                    };
                    swap_pairs(line: Self::Line) -> Self::Line = {
                        let mut swapped = line;
                        for part in &mut swapped {
                            part.0 = part.0.slide_within_blocks::<1>(part.0);
                        }
                        swapped
                    };
                    store_complex(self, numbers: &mut [Complex64]) -> () = {
                        let numbers = numbers[..$count / 2].as_mut_ptr().cast();
                        // SAFETY: a complex number is laid out like two doubles.
                        self.store(unsafe { std::slice::from_raw_parts_mut(numbers, $count) })
                    };
                }
            }

            impl Lanes for Vector {
                const COUNT: usize = $count;
                const ZEROS: Self = Self::constant(0.0);
                const ONES: Self = Self::constant(1.0);

                type Mask = Condition;

                #[inline(always)]
                fn enabled<R>(f: impl FnOnce() -> R) -> R {
                    // SAFETY: as for `TOKEN`.
                    unsafe { call(f) }
                }

                methods! {
                    of(x: f64) -> Self = Self(Doubles::splat(TOKEN, x));
                    each(f: impl Fn(usize) -> f64) -> Self = {
                        let mut numbers = [0.0; $count];
                        for i in 0..$count {
                            numbers[i] = f(i);
                        }
                        Self::load(&numbers)
                    };
                    lane(self, i: usize) -> f64 = self.to_array()[i];
                    fma(self, a: Self, b: Self) -> Self = Self(self.0.mul_add_precise(a.0, b.0));
                    root(self) -> Self = Self(self.0.sqrt());
                    magnitude(self) -> Self = Self(self.0.abs());
                    // Only on x86 do the instructions treat NaN as `Lanes` asks.
                    larger(self, other: Self) -> Self = match cfg!(target_arch = "x86_64") {
                        true => Self(self.0.max(other.0)),
                        false => other.below(self).select(self, other),
                    };
                    smaller(self, other: Self) -> Self = match cfg!(target_arch = "x86_64") {
                        true => Self(self.0.min(other.0)),
                        false => self.below(other).select(self, other),
                    };
                    worse(self, other: Self) -> Self = Self::from_bits(self.bits().max(other.bits()));
                    below(self, other: Self) -> Condition = Condition(self.0.simd_lt(other.0));
                    equals(self, other: Self) -> Condition = Condition(self.0.simd_eq(other.0));
                    and(self, bits: u64) -> Self = Self::from_bits(self.bits() & bits);
                    or(self, bits: u64) -> Self = Self::from_bits(self.bits() | bits);
                    add_bits(self, bits: u64) -> Self = Self::from_bits(self.bits() + bits);
                    minus_bits(self, other: Self) -> Self = Self::from_bits(self.bits() - other.bits());
                    shift_down(self) -> Self = Self::from_bits(self.bits() >> 52);
                    shift_up(self) -> Self = Self::from_bits(self.bits() << 52);
                    $($own)*
                }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
instruction_set!(avx2: fearless_simd::Avx2, f64x4, mask64x4, 4, is_x86_feature_detected,
    ["avx2" "bmi1" "bmi2" "cmpxchg16b" "f16c" "fma" "fxsr" "lzcnt" "movbe" "popcnt" "xsave"], {});

#[cfg(target_arch = "x86_64")]
instruction_set!(avx512: fearless_simd::Avx512, f64x8, mask64x8, 8, is_x86_feature_detected,
    ["adx" "aes" "avx512bitalg" "avx512bw" "avx512cd" "avx512dq" "avx512f" "avx512ifma" "avx512vbmi"
    "avx512vbmi2" "avx512vl" "avx512vnni" "avx512vpopcntdq" "bmi1" "bmi2" "cmpxchg16b" "fma" "fxsr" "gfni"
    "lzcnt" "movbe" "pclmulqdq" "popcnt" "rdrand" "rdseed" "sha" "vaes" "vpclmulqdq" "xsave" "xsavec"
    "xsaveopt" "xsaves"], {
    // One instruction where the others take three.
    larger_modulus(self, other: Self) -> Self = {
        // SAFETY: as for `TOKEN`.
        let larger = unsafe { std::arch::x86_64::_mm512_range_pd::<0b1011>(self.0.into(), other.0.into()) };
        Self(larger.simd_into(TOKEN))
    };
});

// Two registers make one vector, so that one works while the other waits.
#[cfg(target_arch = "aarch64")]
instruction_set!(neon: fearless_simd::Neon, f64x4, mask64x4, 4, is_aarch64_feature_detected, ["neon"], {});
