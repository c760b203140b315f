//! Four lanes in an AVX2 register.

// Vector instructions, and calls of code that is compiled for them, have no safe form.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, Div, Mul, Sub};

use once_cell::race::OnceBool;

use super::dispatch::Kernel;
use super::lanes::{Lanes, methods};

/// Proof that the processor has AVX2 and FMA.
#[derive(Clone, Copy)]
pub(super) struct Support(());

impl Support {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        // Like `Lazy`, this takes no lock.
        static IS_USABLE: OnceBool = OnceBool::new();
        let is_usable = IS_USABLE.get_or_init(|| {
            let declined = std::env::var_os("LOOPCORE_PORTABLE").is_some_and(|value| value == "1");
            let present = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
            present && !declined
        });
        is_usable.then_some(Support(()))
    }

    #[inline(always)]
    pub fn call<R>(self, f: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        fn enabled<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: `self` exists only if both features were detected.
        unsafe { enabled(f) }
    }

    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        fn enabled<K: Kernel>(kernel: K) -> K::Output {
            kernel.run::<Avx2>()
        }
        // SAFETY: `self` exists only if both features were detected.
        unsafe { enabled(kernel) }
    }
}

/// Private, so that only [`Support::run`] can hand it to a kernel.
#[derive(Clone, Copy)]
struct Avx2(__m256d);

macro_rules! avx2 {
    ($instructions:expr) => {
        // SAFETY: code over `Avx2` is reached only through `Support::run`, and touches no memory.
        unsafe { $instructions }
    };
}

macro_rules! operators {
    ($($operator:ident $name:ident $instruction:ident),*) => {
        $(impl $operator for Avx2 {
            type Output = Self;
            methods! { $name(self, other: Self) -> Self = Self(avx2!($instruction(self.0, other.0))); }
        })*
    };
}
operators!(Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

impl Avx2 {
    methods! {
        bits(self) -> __m256i = avx2!(_mm256_castpd_si256(self.0));
        from_bits(bits: __m256i) -> Self = Self(avx2!(_mm256_castsi256_pd(bits)));
    }
}

impl Lanes for Avx2 {
    const COUNT: usize = 4;

    methods! {
        splat(x: f64) -> Self = Self(avx2!(_mm256_set1_pd(x)));
        from_fn(f: impl Fn(usize) -> f64) -> Self = Self(avx2!(_mm256_setr_pd(f(0), f(1), f(2), f(3))));
        lane(self, i: usize) -> f64 = avx2!(std::mem::transmute::<__m256d, [f64; 4]>(self.0))[i];
        fma(self, a: Self, b: Self) -> Self = Self(avx2!(_mm256_fmadd_pd(self.0, a.0, b.0)));
        larger(self, other: Self) -> Self = Self(avx2!(_mm256_max_pd(self.0, other.0)));
        smaller(self, other: Self) -> Self = Self(avx2!(_mm256_min_pd(self.0, other.0)));
        below(self, other: Self) -> Self = Self(avx2!(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)));
        differs(self, other: Self) -> Self = Self(avx2!(_mm256_cmp_pd::<_CMP_NEQ_UQ>(self.0, other.0)));
        select(self, yes: Self, no: Self) -> Self = Self(avx2!(_mm256_blendv_pd(no.0, yes.0, self.0)));
        any(self) -> bool = avx2!(_mm256_movemask_pd(self.0)) != 0;
        and(self, other: Self) -> Self = Self(avx2!(_mm256_and_pd(self.0, other.0)));
        or(self, other: Self) -> Self = Self(avx2!(_mm256_or_pd(self.0, other.0)));
        xor(self, other: Self) -> Self = Self(avx2!(_mm256_xor_pd(self.0, other.0)));
        add_bits(self, other: Self) -> Self =
            Self::from_bits(avx2!(_mm256_add_epi64(self.bits(), other.bits())));
        shift_down(self) -> Self = Self::from_bits(avx2!(_mm256_srli_epi64::<52>(self.bits())));
        shift_up(self) -> Self = Self::from_bits(avx2!(_mm256_slli_epi64::<52>(self.bits())));
    }

    #[inline(always)]
    fn exchange(self, distance: usize) -> Self {
        if distance == 1 {
            Self(avx2!(_mm256_permute_pd::<0b0101>(self.0)))
        } else {
            Self(avx2!(_mm256_permute2f128_pd::<1>(self.0, self.0)))
        }
    }
}
