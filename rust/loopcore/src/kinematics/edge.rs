//! The Feynman polynomial of two propagators, factorised.
//!
//! `m₀²x₀² + 2Y x₀x₁ + m₁²x₁² = (m₀²x₀ + q x₁)(q x₀ + m₁²x₁)/q` with `q = Y + √(Y² - m₀²m₁²)`. The
//! logarithms of `m₀²`, `q` and `m₁²` carry every `i0`, for bubbles, triangles and boxes alike.

use crate::fault::planted;
use crate::number::{Choose, Cx, Lanes, Mask, MaskOf, Number, fast, inline_up_to};

/// A number with a logarithm on a chosen sheet. Zero has the logarithm zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Logged<T: Number> {
    pub value: Cx<T>,
    pub ln: Cx<T>,
    /// The relative error of `value` and absolute error of `ln`, in units of [`Number::EPS`].
    pub relative_error: T::Lanes,
}

impl<T: Number> Logged<T> {
    pub const ZERO: Self = Self { value: Cx::ZERO, ln: Cx::ZERO, relative_error: Lanes::ZEROS };
    pub const ONE: Self = Self { value: Cx::ONE, ..Self::ZERO };

    /// From a number with its relative error and its freshly rounded logarithm.
    #[inline(always)]
    pub fn new(value: Cx<T>, ln: Cx<T>, relative_error: T::Lanes) -> Self {
        Self { value, ln, relative_error: relative_error + ln.larger_part() * 0.25 }
    }

    /// From a number without error and its freshly rounded logarithm.
    #[inline(always)]
    pub fn exact(value: Cx<T>, ln: Cx<T>) -> Self {
        Self { value, ln, relative_error: ln.larger_part() * 0.25 }
    }

    #[inline(always)]
    pub fn is_zero(&self) -> MaskOf<T> {
        self.value.is_zero()
    }

    #[inline(always)]
    pub fn mul(&self, other: &Self) -> Self {
        inline_up_to!(64, T, {
            Self {
                value: self.value * other.value,
                ln: self.ln.plus(other.ln),
                relative_error: self.relative_error + other.relative_error,
            }
        })
    }

    #[inline(always)]
    pub fn over(&self, other: &Self) -> Self {
        inline_up_to!(64, T, {
            Self {
                value: self.value / other.value,
                ln: self.ln.plus(-other.ln),
                relative_error: self.relative_error + other.relative_error,
            }
        })
    }

    /// Zero becomes a positive number too small to matter, whose logarithm is dropped. That takes
    /// the limit of any expression in which these logarithms cancel.
    #[inline(always)]
    pub fn or_infinitesimal(&self) -> Self {
        if !self.is_zero().any() {
            return *self;
        }
        // Below a rounding even after division by the square of any hierarchy that the type is given.
        let tiny = if const { T::NATIVE } {
            T::from_f64(1e-125)
        } else {
            (0..7).fold(T::ONE, |x, _| x.times(1e-300))
        };
        self.is_zero().select(Self { value: Cx::real(tiny), ..Self::ZERO }, *self)
    }
}

impl<T: Number> Choose<MaskOf<T>> for Logged<T> {
    #[inline(always)]
    fn choose(mask: MaskOf<T>, yes: Self, no: Self) -> Self {
        let (value, ln) = (mask.select(yes.value, no.value), mask.select(yes.ln, no.ln));
        Self { value, ln, relative_error: mask.select(yes.relative_error, no.relative_error) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<T: Number> {
    /// The invariant.
    pub p: T,
    /// `Y = (m₀² + m₁² - p)/2`.
    pub y: Cx<T>,
    /// `s = √(Y² - m₀²m₁²)`, with the sign that makes `q = Y + s` the larger root.
    pub s: Cx<T>,
    /// Equal to `2Y` where a mass vanishes.
    pub q: Logged<T>,
}

impl<T: Number> Edge<T> {
    pub const ZERO: Self = Self { p: T::ZERO, y: Cx::ZERO, s: Cx::ZERO, q: Logged::ZERO };

    /// The edge with its logarithm, and the two masses with theirs.
    #[inline(always)]
    pub fn with_masses(p: T, m0: Cx<T>, m1: Cx<T>) -> (Self, [Logged<T>; 2]) {
        fast!(T, {
            let mut edge = Self::without_logarithm(p, m0, m1);
            let mut logs = [m0, m1, edge.q.value];
            T::ln_each(&mut logs);
            edge.set_logarithm(logs[2], &m0);
            (edge, [Logged::exact(m0, logs[0]), Logged::exact(m1, logs[1])])
        })
    }

    #[inline(always)]
    pub fn without_logarithm(p: T, m0: Cx<T>, m1: Cx<T>) -> Self {
        let is_massless = m0.is_zero() | m1.is_zero();
        let q = Cx::new(m0.re + m1.re - p, m0.im + m1.im);
        let mut edge = Self::of(p, [q.times(0.5), q.times(0.5), q], Lanes::of(0.5));
        if is_massless.all() {
            return edge;
        }
        let [heavy, light] = m0.size().below(m1.size()).select([m1, m0], [m0, m1]);
        let (is_light_like, is_general) = (!is_massless & p.is_zero(), !is_massless & !p.is_zero());
        if is_light_like.any() {
            let parts = [(heavy + light).times(0.5), (heavy - light).times(0.5), heavy];
            edge.replace(is_light_like, &Self::of(p, parts, Lanes::ZEROS));
        }
        if is_general.any() {
            edge.replace(is_general, &Self::general(p, heavy, light));
        }
        edge
    }

    #[inline(always)]
    fn of(p: T, [y, s, value]: [Cx<T>; 3], relative_error: T::Lanes) -> Self {
        Self { p, y, s, q: Logged { value, ln: Cx::ZERO, relative_error } }
    }

    #[inline(always)]
    fn replace(&mut self, mask: MaskOf<T>, other: &Self) {
        (self.y, self.s) = (mask.select(other.y, self.y), mask.select(other.s, self.s));
        self.q = mask.select(other.q, self.q);
    }

    /// `4s² = (heavy - p - light)² - 4 p light` cancels only at the two thresholds.
    #[inline(always)]
    fn general(p: T, heavy: Cx<T>, light: Cx<T>) -> Self {
        let (off_shell, wide_light) = (heavy.re.to_exact() - p.to_exact(), light.to_exact());
        let y = Cx::new(T::from_exact(off_shell + wide_light.re), heavy.im + light.im).times(0.5);
        let (gap, four_p) = (off_shell - wide_light.re, p.to_exact().times(4.0));
        let mut kallen = Cx::real(gap * gap - four_p * wide_light.re);
        let is_real = heavy.is_real() & light.is_real();
        if !is_real.all() {
            let width = heavy.im.to_exact() - wide_light.im;
            let im = gap.times(2.0).mul_add(width, -four_p * wide_light.im);
            kallen = is_real.select(kallen, Cx::new(width.mul_add(-width, kallen.re), im));
        }
        let root = Cx::<T>::from_exact(kallen).sqrt().times(0.5);
        let s = root.flipped(y.re.mul_add(root.re, y.im * root.im).is_negative());
        let q = y + s;
        if T::BITS < <T::Exact>::BITS {
            // Even at a threshold, the root of the wider type's rounding is only one of this type's.
            return Self::of(p, [y, s, q], Lanes::ONES);
        }
        // The terms of s² have this size; at a threshold s is only the root of their rounding.
        let terms = p.size().root() * light.size().root();
        let loss = T::rough_ratio(terms, q.size())
            * T::rough_ratio(terms, s.size()).smaller(Lanes::of(1.0 / T::EPS.sqrt()));
        Self::of(p, [y, s, q], loss + 1.0)
    }

    /// Takes the principal logarithm of `q` to the sheet within `π` of that of the mass.
    #[inline(always)]
    pub fn set_logarithm(&mut self, mut ln: Cx<T>, mass: &Cx<T>) {
        let q = self.q.value;
        if planted!(EdgeSheet, false, q.im.is_positive().any()) {
            let is_beyond = q.im.is_positive() & (q * mass.conj()).im.is_negative();
            ln.im = is_beyond.select(ln.im - T::pi().times(2.0), ln.im);
        }
        self.q = Logged::new(q, ln, self.q.relative_error);
    }
}
