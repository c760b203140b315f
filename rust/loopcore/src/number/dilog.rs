//! Sums of `𝓛(z) = Li₂(1 - eᶻ)`, with one logarithm per term.
//!
//! The reflection `𝓛(z) = -𝓛(-z) - z²/2` brings `t = eᶻ` into the unit disc. There, with
//! `z = z₀ + 2πik` and the Bernoulli series `B(u) = Σ Bₙ uⁿ⁺¹/(n + 1)!`,
//!
//! ```text
//! 𝓛(z) = B(-z₀) - 2πik ln(1 - t)                 for Re t > ½,
//! 𝓛(z) = π²/6 - z ln(1 - t) - B(-ln(1 - t))      otherwise,
//! ```
//!
//! so that `|u| ≤ π/3`.

use std::f64::consts::{SQRT_2, TAU};

use arrayvec::ArrayVec;

use super::ln::{argument, ln_modulus, ln_modulus_of_ratio};
use super::tables::Constants;
use super::{Cx, Kernel, Lanes, Mask, MaskOf, Number, Real, Register, fast, vectorised_for};

/// The largest `|B'(u)| = |u/(eᵘ - 1)|` over the region where `u = -z₀`.
const SERIES_SLOPE: f64 = 1.1;
/// The longest sum, that of a face of a box.
const MAX_TERMS: usize = 18;

/// One term `weight · 𝓛(z)` of a sum of dilogarithms.
///
/// `𝓛(z) = Li₂(1 - eᶻ)`, continued from `z = 0`. Its only cuts run along the imaginary axis from
/// `±2πi` outwards, so `z` carries all the information that η-functions do in the literature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dilog<T: Number> {
    /// `eᶻ`, which callers have as a ratio of roots. Finite and not zero.
    pub t: Cx<T>,
    /// A logarithm of `t`, on any sheet.
    pub z: Cx<T>,
    /// A small multiple of ½.
    pub weight: T::Lanes,
    /// The relative error of `t` and absolute error of `z`, in units of [`Number::EPS`].
    pub relative_error: T::Lanes,
}

#[inline(always)]
fn size<T: Number>(z: Cx<T>) -> T::Lanes {
    z.re.lead().magnitude() + z.im.lead().magnitude()
}

/// `sum + a · b`, not normalised.
#[inline(always)]
fn add_product<T: Number>(sum: Cx<T>, a: Cx<T>, b: Cx<T>) -> Cx<T> {
    sum.accumulate(a.im, b.turned()).accumulate(a.re, b)
}

/// `B(-v) = -v - v²/4 - v³ Q(v²)`, not normalised. Real masses mostly make `v` real.
#[inline(always)]
fn bernoulli_series<T: Number>(v: Cx<T>, tables: &Constants<T::One>) -> Cx<T> {
    let (is_real, mut sum) = (v.is_real(), Cx::ZERO);
    if !is_real.all() {
        sum = complex_series(v, tables);
    }
    if is_real.any() {
        let w = v.re * v.re;
        let q = T::BERNOULLI.horner(&tables.bernoulli, w);
        let value = w.scaled(Lanes::of(-0.25)).plus(-v.re).accumulate(-v.re * w, q);
        sum = is_real.select(Cx::real(value), sum);
    }
    sum
}

/// As `Q` is real, it is divided by the real quadratic whose root is `w = v²`, which takes two real
/// products per coefficient where Horner's scheme takes four.
#[inline(always)]
fn complex_series<T: Number>(v: Cx<T>, tables: &Constants<T::One>) -> Cx<T> {
    let (two, minus_quarter) = (Lanes::of(2.0), Lanes::of(-0.25));
    let square = v.im * v.im;
    let w = Cx::new(v.re.mul_add(v.re, -square), v.re.scaled(two) * v.im);
    let modulus = v.re.mul_add(v.re, square);
    let (linear, constant) = (w.re.scaled(two), -modulus * modulus);

    let (head, tail) = tables.bernoulli[..T::BERNOULLI.all].split_at(T::BERNOULLI.precise);
    let mut rough = [T::Lanes::ZEROS; 2];
    if let [lower @ .., second, first] = tail {
        rough[1] = Lanes::of(first.to_f64());
        rough[0] = linear.lead().fma(rough[1], Lanes::of(second.to_f64()));
        for c in lower.iter().rev() {
            let older = constant.lead().fma(rough[1], Lanes::of(c.to_f64()));
            rough = [linear.lead().fma(rough[0], older), rough[0]];
        }
    }
    let (mut new, mut old) = (T::widen(rough[0]), T::widen(rough[1]));
    for &c in head.iter().rev() {
        (new, old) = (T::splat(c).accumulate_small(constant, old).accumulate_small(linear, new), new);
    }
    let q = Cx::new(new.accumulate(-w.re, old), w.im * old);

    let cube = Cx::new((v.im * w.im).accumulate(-v.re, w.re), (-v.im * w.re).accumulate(-v.re, w.im));
    add_product(Cx::new(w.re.scaled(minus_quarter), w.im.scaled(minus_quarter)).plus(-v), cube, q)
}

/// `ln(1 - t)`, for `1/t` in place of a `t` outside the unit circle.
#[inline(always)]
fn logarithm<T: Number>(&Dilog { t, z, .. }: &Dilog<T>) -> Cx<T> {
    let (tables, reflected, never) = (T::One::tables(), z.re.is_positive(), MaskOf::<T>::splat(false));
    let t = match T::ARC {
        Some(_) => reflected.select(t.conj().scale(T::ONE / t.norm_sqr()), t),
        None => t,
    };
    let (gap, square) = (T::ONE.plus(-t.re), t.im * t.im);
    let (norm, excess) = (gap.mul_add(gap, square), t.re.mul_add(t.re.plus(T::from_f64(-2.0)), square));
    if const { T::ARC.is_some() } {
        return Cx::new(ln_modulus(norm, excess, None, tables), argument(gap, -t.im, never, tables));
    }
    // In double precision the wait for a division counts. But 1 - 1/t is (|t|² - t*)/|t|², and neither
    // part of the logarithm needs that one.
    let [below, across] =
        reflected.select([t.re.mul_add(t.re, square), t.re.mul_add(-gap, square)], [T::ONE, gap]);
    let modulus = ln_modulus_of_ratio(norm, below, reflected.select(gap - t.re, excess), tables);
    Cx::new(modulus, argument(across, t.im.flipped(!reflected), never, tables))
}

/// One term and the square of its error, given its [`logarithm`].
#[inline(always)]
fn dilog<T: Number>(&Dilog { t, z, weight, relative_error }: &Dilog<T>, ln: Cx<T>) -> (Cx<T>, T::Lanes) {
    let (tables, none, rough) = (T::One::tables(), T::Lanes::ZEROS, Cx::new(t.re.lead(), t.im.lead()));
    let reflected = z.re.is_positive();
    let z = z.flipped(reflected);
    let near = reflected.select(rough.norm_sqr(), Lanes::ONES).below(rough.re + rough.re);
    let k = z.im.lead().nearest(1.0 / TAU);
    let turns = T::splat(tables.pi).by(k + k);
    let factor = near.select(Cx::new(T::ZERO, turns), z);

    let series = bernoulli_series(near.select(Cx::new(z.re, z.im.plus(-turns)), ln), tables);
    // On the principal sheet near t = 1 the logarithm has no weight, and may be infinite.
    let needed = !near | !k.is_zero();
    let ln = needed.select(ln, Cx::ZERO);
    let start = Cx::real(near.select(T::ZERO, T::splat(tables.zeta2)));
    let half = reflected.select(Cx::new(z.re.scaled(Lanes::of(0.5)), z.im.scaled(Lanes::of(0.5))), Cx::ZERO);
    let mut rest = add_product(start, half, z).accumulate(-ln.re, factor);
    if T::BITS <= 64 || !ln.is_real().all() {
        rest = rest.accumulate(-ln.im, factor.turned());
    }
    // The sign of the reflection goes into the weight. It is NaN if `t` is not finite, even where the
    // formula does not use it.
    let value = rest.plus(series.flipped(!near)).by(rough.size().fma(none, weight.flipped(reflected)));

    let distance = t.re.plus(-T::ONE).lead().larger_modulus(rough.im);
    let pole = size(factor) * rough.size().smaller(Lanes::of(SQRT_2)) * distance.rough_inverse();
    let outside = reflected.select(size(z), none);
    // The logarithm has been rounded more often than the other pieces, so it counts twice.
    let rounding =
        size(factor).fma(size(ln) * 2.0, outside.fma(outside * 0.5, start.re.lead())) + size(series);
    let slope = pole + near.select(Lanes::of(SERIES_SLOPE), size(ln)) + outside;
    // Forming 1/t rounds, and that acts like an error of t.
    let error = slope.fma(
        relative_error,
        if T::ARC.is_some() {
            reflected.select(pole.fma(Lanes::of(2.0), rounding), rounding)
        } else {
            rounding
        },
    );
    // Within its error of a cut, the side is unknown. Near the singular point at its end, `pole` is huge.
    let margin = relative_error.fma(Lanes::of(T::EPS), Lanes::of(T::EPS));
    let on_cut = z.re.lead().magnitude().below(margin) & z.im.lead().magnitude().is_above(TAU);
    let error = on_cut.select(Lanes::of(f64::INFINITY), error) * weight;
    (value, error * error)
}

/// A sum of dilogarithms in the making. The terms wait, so that the processor can work on several at a time.
pub(crate) struct DilogSum<T: Number> {
    /// Each with the lanes where it is wanted.
    terms: ArrayVec<(Dilog<T>, MaskOf<T>), MAX_TERMS>,
}

impl<T: Number> DilogSum<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { terms: ArrayVec::new() }
    }

    /// Adds the term in the lanes where it is `wanted`.
    #[inline(always)]
    pub fn add(&mut self, wanted: MaskOf<T>, term: &Dilog<T>) {
        if wanted.any() {
            self.terms.push((*term, wanted));
        }
    }

    /// The sum, and the square of its absolute error in units of [`Number::EPS`]. The error is
    /// infinite if the sum is NaN, or if a term lies within its error of a cut.
    #[inline(always)]
    pub fn total(&self) -> (Cx<T>, T::Lanes) {
        let (sum, variance) = match self.terms.is_empty() {
            true => (Cx::ZERO, Lanes::ZEROS),
            false if const { T::Lanes::COUNT == 1 && T::NATIVE } => side_by_side(&self.terms),
            false => in_turn(&self.terms),
        };
        (sum, (variance + sum.size()).is_bounded().select(variance, Lanes::of(f64::INFINITY)))
    }
}

/// All logarithms come first: the chain of operations through a whole term is too long to overlap the next.
#[inline(always)]
fn in_turn<T: Number>(terms: &[(Dilog<T>, MaskOf<T>)]) -> (Cx<T>, T::Lanes) {
    fast!(T, {
        let (mut logs, mut sum, mut variance) = (ArrayVec::<_, MAX_TERMS>::new(), Cx::ZERO, T::Lanes::ZEROS);
        for (term, _) in terms {
            logs.push(logarithm(term));
        }
        for ((term, wanted), &ln) in terms.iter().zip(&logs) {
            let (value, square) = dilog(term, ln);
            (sum, variance) =
                (wanted.select(sum.plus(value), sum), wanted.select(variance + square, variance));
        }
        (sum, variance)
    })
}

/// Fills the vector lanes with the terms of a type that has one lane, and adds them up in their order.
#[inline(never)]
fn side_by_side<T: Number>(terms: &[(Dilog<T>, MaskOf<T>)]) -> (Cx<T>, T::Lanes) {
    struct DilogarithmLanes<'a, T: Number>(&'a [(Dilog<T>, MaskOf<T>)]);

    impl<T: Number> Kernel for DilogarithmLanes<'_, T> {
        type Output = (Cx<T>, T::Lanes);

        #[inline(always)]
        fn run<L: Register>(self) -> Self::Output {
            fast!(L, {
                let (mut sum, mut variance) = (Cx::ZERO, T::Lanes::ZEROS);
                for terms in self.0.chunks(L::COUNT) {
                    let term = |i: usize| &terms[i.min(terms.len() - 1)].0;
                    let term = Dilog::<T::On<L>> {
                        t: Cx::from_fn(|i| term(i).t.get(0)),
                        z: Cx::from_fn(|i| term(i).z.get(0)),
                        weight: Lanes::each(|i| term(i).weight.get(0)),
                        relative_error: Lanes::each(|i| term(i).relative_error.get(0)),
                    };
                    let (values, variances) = dilog(&term, logarithm(&term));
                    for i in 0..terms.len() {
                        (sum, variance) = (sum.plus(Cx::splat(values.get(i))), variance + variances.get(i));
                    }
                }
                (sum, variance)
            })
        }
    }

    vectorised_for(terms.len(), DilogarithmLanes(terms))
}
