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

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::ln::{argument, ln_modulus};
use super::tables::Constants;
use super::{Cx, Kernel, Lanes, Mask, MaskOf, Number, Real, fast, vectorised};

/// The largest `|B'(u)| = |u/(eᵘ - 1)|` over the region where `u = -z₀`.
const SERIES_SLOPE: f64 = 1.1;
/// Errors are squared, and must not underflow when they are.
const ERROR_FLOOR: f64 = 1e-150;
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

/// `B(-v) = -v - v²/4 - v³ Q(v²)`, not normalised.
///
/// As `Q` is real, it is divided by the real quadratic whose root is `w = v²`, which takes two real
/// products per coefficient where Horner's scheme takes four.
#[inline(always)]
fn bernoulli_series<T: Number>(v: Cx<T>, tables: &Constants<T::One>) -> Cx<T> {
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
        (new, old) = (T::splat(c).accumulate(constant, old).accumulate(linear, new), new);
    }
    let q = Cx::new(new.accumulate(-w.re, old), w.im * old);

    let cube = Cx::new((v.im * w.im).accumulate(-v.re, w.re), (-v.im * w.re).accumulate(-v.re, w.im));
    add_product(Cx::new(w.re.scaled(minus_quarter), w.im.scaled(minus_quarter)).plus(-v), cube, q)
}

/// One term and the square of its error.
#[inline(always)]
fn dilog<T: Number>(&Dilog { t: given, z, weight, relative_error }: &Dilog<T>) -> (Cx<T>, T::Lanes) {
    let (tables, none, never) = (T::One::tables(), T::Lanes::ZEROS, MaskOf::<T>::splat(false));
    // NaN if `t` is not finite, even where the formula does not use it.
    let poison = size(given) * 0.0;

    let reflected = z.re.is_positive();
    let given_square = given.im * given.im;
    let t = reflected.select(given.conj().scale(T::ONE / given.re.mul_add(given.re, given_square)), given);
    let z = z.flipped(reflected);

    let gap = Cx::new(T::ONE.plus(-t.re), -t.im);
    let square = t.im * t.im;
    let norm = gap.re.mul_add(gap.re, square);
    let excess = t.re.mul_add(t.re.plus(T::from_f64(-2.0)), square);
    let angle = if const { T::ARC.is_none() } {
        // Latency counts in double precision, and this multiple of the gap need not wait for 1/t.
        let stretched = given.re.mul_add(given.re - T::ONE, given_square);
        argument(reflected.select(stretched, T::ONE - given.re), given.im.flipped(!reflected), never, tables)
    } else {
        argument(gap.re, gap.im, never, tables)
    };
    let ln = Cx::new(ln_modulus(norm, excess, None, tables), angle);

    let near = t.re.lead().is_above(0.5);
    let k = z.im.lead().nearest(1.0 / TAU);
    let turns = T::splat(tables.pi).by(k + k);
    let factor = near.select(Cx::new(T::ZERO, turns), z);

    let series = bernoulli_series(near.select(Cx::new(z.re, z.im.plus(-turns)), ln), tables);
    // On the principal sheet near t = 1 the logarithm has no weight, and may be infinite.
    let needed = size(factor).is_positive();
    let ln = needed.select(ln, Cx::ZERO);
    let outside = reflected.select(z, Cx::ZERO);
    let half = Cx::new(outside.re.scaled(Lanes::of(0.5)), outside.im.scaled(Lanes::of(0.5)));
    let start = Cx::real(near.select(T::ZERO, T::splat(tables.zeta2)));
    let rest = add_product(add_product(start, half, z), -factor, ln);
    // The sign of the reflection goes into the weight.
    let value = rest.plus(series.flipped(!near)).by(weight.flipped(reflected) + poison);

    let distance = gap.re.lead().magnitude().larger(gap.im.lead().magnitude());
    let pole = needed.select(size(factor) * size(t) / distance, none);
    // The logarithm has been rounded more often than the other pieces, so it counts twice.
    let rounding = size(factor).fma(size(ln) * 2.0, size(half).fma(size(z), start.re.lead())) + size(series);
    let slope = pole + near.select(Lanes::of(SERIES_SLOPE), size(ln)) + size(outside);
    // Forming 1/t rounds, and that acts like an error of t.
    let error = slope.fma(relative_error, rounding + reflected.select(pole + pole, none) + ERROR_FLOOR);
    // Within its error of a cut, or of the singular point at its end, the side is unknown.
    let margin = relative_error.fma(Lanes::of(T::EPS), Lanes::of(T::EPS));
    let on_cut = z.re.lead().magnitude().below(margin) & z.im.lead().magnitude().is_above(TAU);
    let singular = needed & norm.lead().is_below(T::TINY);
    let error = (on_cut | singular).select(Lanes::of(f64::INFINITY), error) * weight;
    (value, error * error)
}

/// A sum of dilogarithms in the making. With one lane the terms wait until they can share vectors.
pub(crate) struct DilogSum<T: Number> {
    sum: Cx<T>,
    variance: T::Lanes,
    waiting: ArrayVec<Dilog<T::One>, MAX_TERMS>,
}

impl<T: Number> DilogSum<T> {
    const WAITS: bool = T::Lanes::COUNT == 1 && T::NATIVE;

    #[inline(always)]
    pub fn new() -> Self {
        Self { sum: Cx::ZERO, variance: Lanes::ZEROS, waiting: ArrayVec::new() }
    }

    /// Adds the term in the lanes where it is `wanted`.
    #[inline(always)]
    pub fn add(&mut self, wanted: MaskOf<T>, term: &Dilog<T>) {
        if !wanted.any() {
            return;
        }
        if const { Self::WAITS } {
            let Dilog { t, z, weight, relative_error } = term;
            self.waiting.push(Dilog {
                t: t.get(0),
                z: z.get(0),
                weight: weight.get(0),
                relative_error: relative_error.get(0),
            });
        } else {
            fast!(T, {
                let (value, variance) = dilog(term);
                self.sum = wanted.select(self.sum.plus(value), self.sum);
                self.variance += wanted.select(variance, Lanes::ZEROS);
            });
        }
    }

    /// The sum, and the square of its absolute error in units of [`Number::EPS`]. The error is
    /// infinite if the sum is NaN, or if a term lies within its error of a cut.
    #[inline(always)]
    pub fn total(&self) -> (Cx<T>, T::Lanes) {
        let (mut sum, mut variance) = (self.sum, self.variance);
        if const { Self::WAITS } && !self.waiting.is_empty() {
            let total = side_by_side(&self.waiting);
            (sum, variance) = (Cx::splat(total.0), Lanes::of(total.1));
        }
        (sum, (variance + sum.size()).is_bounded().select(variance, Lanes::of(f64::INFINITY)))
    }
}

/// Fills the vector lanes with the terms, and adds them up in their order.
#[inline(never)]
fn side_by_side<T: Real>(terms: &[Dilog<T>]) -> (Cx<T>, f64) {
    struct DilogarithmLanes<'a, T: Real>(&'a [Dilog<T>]);

    impl<T: Real> Kernel for DilogarithmLanes<'_, T> {
        type Output = (Cx<T>, f64);

        #[inline(always)]
        fn run<L: Lanes>(self) -> (Cx<T>, f64) {
            fast!(L, {
                let (mut sum, mut variance) = (Cx::ZERO, 0.0);
                for terms in self.0.chunks(L::COUNT) {
                    let term = |i: usize| &terms[i.min(terms.len() - 1)];
                    let (values, variances) = dilog::<T::On<L>>(&Dilog {
                        t: Cx::from_fn(|i| term(i).t),
                        z: Cx::from_fn(|i| term(i).z),
                        weight: Lanes::each(|i| term(i).weight),
                        relative_error: Lanes::each(|i| term(i).relative_error),
                    });
                    for i in 0..terms.len() {
                        (sum, variance) = (sum.plus(values.get(i)), variance + variances.get(i));
                    }
                }
                (sum, variance)
            })
        }
    }

    vectorised(DilogarithmLanes(terms))
}
