//! The linear system that all methods for triangles and boxes solve, each in its own way:
//!
//! ```text
//! X · (T[n; a], T[n; a + e_1], .., T[n; a + e_D]) = (R_0, R_1, .., R_D)
//! S_k[n; a] = δ(a_k = 0) T⁽ᵏ⁾[n; a] - T⁽⁰⁾[n; a]
//! R_k[n; a] = S_k[n; a] - 2 a_k T[n + 1; a - e_k]
//! R_0[n; a] = 2 (4 - 2ε + r - D) T[n + 1; a] - T⁽⁰⁾[n; a]
//! ```
//!
//! The infrared pole obeys the same system, and vanishes for `n > 0`. Reductions compute those zeros all
//! the same: only then do the pole's errors cancel in a tensor as those of the finite part do.

use crate::error::{Divisor, Entry, Sum, salts};
use crate::kinematics::Products;
use crate::number::{Number, Real};
use crate::table::{Index, Step, TableLayout};

/// The sources of one part. Methods name a coefficient by its place `i` in the table `t`.
pub(super) struct System<'a, T: Number, const D: usize> {
    pub layout: &'a TableLayout,
    pub indices: &'a [Index],
    /// `T⁽⁰⁾`.
    pub shifted: &'a [Entry<T>],
    pub subs: [&'a [Entry<T>]; D],
    pub uv: &'a [Entry<T>],
    pub is_finite: bool,
    pub salt: usize,
}

impl<T: Number> Step<'_, T> {
    /// The equations of one part, that part, and the scratch space.
    #[inline(always)]
    pub(super) fn system<const D: usize>(
        &mut self,
        part: usize,
    ) -> (System<'_, T, D>, &mut [Entry<T>], &mut [Entry<T>]) {
        let (layout, salt, shifted) = (self.layout, self.table.start(part), self.source(0, part));
        let mut subs = [shifted; D];
        for k in 0..D {
            subs[k] = self.source(k + 1, part);
        }
        let [t, uv, scratch] = self.split(part);
        (
            System { layout, indices: &layout.indices, shifted, subs, uv, is_finite: part == 0, salt },
            t,
            scratch,
        )
    }
}

impl<T: Number, const D: usize> System<'_, T, D> {
    /// The coefficient at place `i`, with the rounding of its sum.
    #[inline(always)]
    pub fn entry(&self, i: usize, sum: Sum<T>) -> Entry<T> {
        sum.finish(self.salt + i)
    }

    /// The same, given its product with a determinant.
    #[inline(always)]
    pub fn quotient(&self, i: usize, sum: Sum<T>, divisor: &Divisor<T>) -> Entry<T>
    where
        T: Real,
    {
        sum.divided(divisor, self.salt + i)
    }

    /// The same, given its product with an integer.
    #[inline(always)]
    pub fn fraction(&self, i: usize, sum: Sum<T>, divisor: usize) -> Entry<T> {
        sum.scaled(T::reciprocal(divisor), self.salt + i)
    }

    /// The salt of row `j` of `X⁻¹`, applied to the sources at place `i`. Five and more points have up to two
    /// such stages besides the table's own.
    #[inline(always)]
    pub fn salt_of_row(&self, stage: usize, i: usize, j: usize) -> usize {
        salts::<3>(self.salt)[stage] + 5 * i + j
    }

    #[inline(always)]
    pub fn s(&self, k: usize, i: usize) -> Entry<T> {
        let index = &self.indices[i];
        if index.a[k] == 0 {
            self.subs[k][index.contracted[k] as usize] - self.shifted[i]
        } else {
            -self.shifted[i]
        }
    }

    #[inline(always)]
    pub fn all_s(&self, i: usize) -> [Entry<T>; D] {
        let mut s = [Entry::ZERO; D];
        for k in 0..D {
            s[k] = self.s(k, i);
        }
        s
    }

    #[inline(always)]
    pub fn r(&self, k: usize, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let index = &self.indices[i];
        match index.a[k] {
            0 => self.subs[k][index.contracted[k] as usize] - self.shifted[i],
            count => (-self.shifted[i]).plus_times(-2.0 * count as f64, &t[index.contracted[k] as usize]),
        }
    }

    #[inline(always)]
    pub fn all_r(&self, i: usize, t: &[Entry<T>]) -> [Entry<T>; D] {
        let mut r = [Entry::ZERO; D];
        for k in 0..D {
            r[k] = self.r(k, i, t);
        }
        r
    }

    /// `T⁽⁰⁾[n; a]` plus the rational term that `-4ε T[n + 1; a]` leaves when it changes sides.
    #[inline(always)]
    pub fn shifted_and_rational(&self, i: usize) -> Entry<T> {
        let index = &self.indices[i];
        if self.is_finite && index.n as usize + 2 >= D {
            self.shifted[i].plus_times(4.0, &self.uv[index.metric_up as usize])
        } else {
            self.shifted[i]
        }
    }

    #[inline(always)]
    pub fn r0(&self, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let index = &self.indices[i];
        t[index.metric_up as usize].times((2 * (4 + index.rank as usize - D)) as f64)
            - self.shifted_and_rational(i)
    }

    /// The trace: `2 (4 - 2ε + r + |a|) T[n + 1; a] = 2 T⁽⁰⁾ + 2m₀² T - Σ Z_kl T[n; a + e_k + e_l]`.
    /// Returns the factor on the left at `ε = 0`, and the right side without its mass term.
    #[inline(always)]
    pub fn trace(&self, products: &Products<T, D>, i: usize, t: &[Entry<T>]) -> (usize, Sum<T>) {
        let index = &self.indices[i];
        let mut sum = Sum::of(&(self.shifted[i] + self.shifted_and_rational(i)));
        for k in 0..D {
            let above = &self.indices[index.up[k] as usize];
            for l in 0..=k {
                sum.add_real(
                    &products.z[k][l].times(if k == l { -1.0 } else { -2.0 }),
                    &t[above.up[l] as usize],
                );
            }
        }
        (2 * (4 + index.rank as usize + index.degree()), sum)
    }

    /// `T[n + 1; a]` from the trace.
    #[inline(always)]
    pub fn metric_from_trace(&self, products: &Products<T, D>, i: usize, t: &[Entry<T>]) -> Entry<T> {
        let (factor, mut sum) = self.trace(products, i, t);
        sum.add(&products.mass, &t[i]);
        self.fraction(self.indices[i].metric_up as usize, sum, factor)
    }
}
