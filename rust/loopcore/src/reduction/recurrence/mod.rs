//! Integrals with raised powers or dependent propagators, by integration by parts.
//!
//! With `M = 2Y`, and an exponent in `a` for each of the `N` Feynman parameters,
//!
//! ```text
//! G(m; a) = Γ(ε - m)/Γ(1 + ε) ∫ dx δ(1 - Σx) xᵃ F^(m - ε) = Σ_j G(m; a + e_j)
//! T[n; a] = (-1)^(Σν + |a| + n) 2⁻ⁿ G(n + 2 - Σν; a + ν - 1) / Π (ν_k - 1)!
//!
//! Σ_j M_ij G(m - 1; a + e_j) + w G(m; a) = B_i(m; a),      w = |a| + N - 1 + 2m - 2ε
//! B_i(m; a) = a_i G(m; a - e_i) + δ(a_i = 0) G⁽ⁱ⁾(m; a)
//! ```
//!
//! The [`Structure`] of `M` says how the last relation is solved:
//!
//! ```text
//! Dependent   Σ_i c_i B_i = 0 moves the powers of some lines to another, until one of them drops out
//! Singular    w G = Σ_i c_i B_i; the infrared poles arise where w = -2ε
//! Flat        G(m - 1) = Σ_i c_i B_i(m): partial fractions
//! Regular     M⁻¹ lowers m, from the ordinary coefficients at n = 0
//! ```
//!
//! Five and more regular lines start from one coefficient `T[P; 0]` instead. Its finite part drops
//! out of every tensor in four dimensions, and is left out.

mod basis;
mod coefficients;
mod key;
mod relations;
mod terms;

use std::collections::hash_map::HashMap;

use basis::y;
pub(crate) use basis::{Basis, Stop};
pub(crate) use coefficients::Coefficients;
use key::Key;
use rustc_hash::FxBuildHasher;
use terms::{MAX_TERMS, Term};

use super::series::{Combination, Series};
use crate::error::Entry;
use crate::kinematics::{Lines, MAX_POINTS, Row, Structure};
use crate::memory;
use crate::number::{Number, fast};
use crate::table::{Extent, TableLayout};

/// One term of a relation, for the budget, in the units of `rescue/cost.rs`.
const TERM_COST: f64 = 30.0;
/// An entry of the hash table, which is half full at worst.
const PLACE_BYTES: usize = 64;

/// The steps that round in the making of one value, by their offsets among its salts.
#[derive(Clone, Copy)]
enum Rounding {
    Sum = 0,
    Quotient = 3,
    Total = 5,
}

/// The memory of a recurrence, reused from point to point.
pub(crate) struct Recurrence<T: Number> {
    places: HashMap<u128, u32, FxBuildHasher>,
    values: Vec<Series<T>>,
    /// By set of lines: the place of its structure plus one, or zero.
    known: Vec<u16>,
    /// With the place of the first row of `M⁻¹`.
    structures: Vec<(Structure<T>, usize)>,
    inverses: Vec<Row<T>>,
    /// For each line, a bit for each entry of its row of `Y` that is not zero.
    couplings: [u16; MAX_POINTS],
    /// The `P` of five and more lines.
    top: i32,
    /// Whether anything has been divided by `ε`.
    has_divided: bool,
}

impl<T: Number> Recurrence<T> {
    pub fn new() -> Self {
        let (places, values, known, structures, inverses) = Default::default();
        Self {
            places,
            values,
            known,
            structures,
            inverses,
            couplings: [0; MAX_POINTS],
            top: 0,
            has_divided: false,
        }
    }

    pub fn held_bytes(&self) -> usize {
        self.values.capacity() * size_of::<Series<T>>() + self.places.capacity() * size_of::<(u128, u32)>()
    }

    /// The coefficients up to `rank` of the whole loop with these `powers`. `Ok(false)` if they take
    /// a term in `ε` that is not known.
    pub fn fill(
        &mut self,
        basis: &mut dyn Basis<T>,
        powers: &[usize],
        rank: usize,
        out: &mut Coefficients<T>,
    ) -> Result<bool, Stop> {
        let (n, sum) = (powers.len(), powers.iter().sum::<usize>());
        // A table that a hard point has left would take long to clear every time.
        if self.places.capacity() > 64 * self.places.len().max(64) {
            self.places = HashMap::default();
        }
        self.places.clear();
        self.values.clear();
        self.known.clear();
        self.known.resize(1 << n, 0);
        self.structures.clear();
        self.inverses.clear();
        (self.top, self.has_divided) = (rank.max(1) as i32, false);

        fast!(T, {
            for i in 0..n {
                self.couplings[i] = 0;
                for j in 0..n {
                    self.couplings[i] |= u16::from(!basis.fork().takes(y(basis, i, j).is_zero())) << j;
                }
            }
        });

        let layout = TableLayout::of(n - 1);
        let len = layout.len(Extent::rank(rank));
        out.entries.iter_mut().for_each(|part| memory::lengthen(part, len, Entry::ZERO));
        let factorials = powers.iter().flat_map(|&power| 2..power).fold(T::ONE, |x, k| x * T::reciprocal(k));
        // The highest ranks first, so that each ordinary table is made once.
        for (place, index) in layout.indices[..len].iter().enumerate().rev() {
            let mut key = Key {
                lines: (1 << n) - 1,
                m: (i32::from(index.n) + 2 - sum as i32) as i8,
                is_residue: false,
                a: [0; MAX_POINTS],
            };
            for k in 0..n {
                key.a[k] = powers[k] as u8 - 1 + if k > 0 { index.a[k - 1] } else { 0 };
            }
            let total = self.place(basis, key)?;
            let uv = if key.m >= 0 { self.residue(basis, key)? } else { Entry::ZERO };
            let sign = if (sum + index.degree() + usize::from(index.n)) % 2 == 0 { 1.0 } else { -1.0 };
            let is_known = fast!(T, {
                let Some([finite, single, double]) = self.values[total].parts() else { return false };
                let factor = factorials.times(sign * 0.5f64.powi(index.n.into()));
                for (part, entry) in out.entries.iter_mut().zip(&[finite, single - uv, uv, double]) {
                    part[place] = entry.scale(factor);
                }
                true
            });
            if !is_known {
                return Ok(false);
            }
        }
        // Without a soft, collinear or other singular point, what is left of the poles is rounding.
        let is_massless = |s: usize| self.couplings[s] >> s & 1 == 0;
        let is_on_shell = |s: usize| (self.couplings[s].count_ones() as usize) < n - 1;
        if !self.has_divided && !(0..n).any(|s| is_massless(s) && (powers[s] > 1 || is_on_shell(s))) {
            [1, 3].into_iter().for_each(|part| Entry::clear(&mut out.entries[part][..len]));
        }
        Ok(true)
    }

    fn residue(&mut self, basis: &mut dyn Basis<T>, key: Key) -> Result<Entry<T>, Stop> {
        let place = self.place(basis, Key { is_residue: true, ..key })?;
        self.values[place].parts().map(|[residue, ..]| residue).ok_or(Stop)
    }

    /// Gives the roundings of the next value errors that are independent of those of the others.
    #[inline(always)]
    fn salt(&self, rounding: Rounding) -> usize {
        7 * self.values.len() + rounding as usize
    }

    /// `G/(w - 2ε)`, as a step of its own in the making of the next value.
    fn divided(&self, value: &Series<T>, w: i32) -> Series<T> {
        fast!(T, value.over_linear(w, self.salt(Rounding::Quotient)))
    }

    /// Where a value is, after it has been computed if need be.
    #[inline(always)]
    fn place(&mut self, basis: &mut dyn Basis<T>, mut key: Key) -> Result<usize, Stop> {
        if key.lines.is_power_of_two() {
            key.a = [0; MAX_POINTS];
        }
        match self.places.get(&key.bits()) {
            Some(&place) => Ok(place as usize),
            None => self.compute(basis, key),
        }
    }

    #[inline(never)]
    fn compute(&mut self, basis: &mut dyn Basis<T>, key: Key) -> Result<usize, Stop> {
        const STACK_PER_BYTE: usize = 4 << 10;
        let lines = Lines::from_iter((0..MAX_POINTS).filter(|k| key.lines >> k & 1 == 1));
        let value = memory::with_stack(STACK_PER_BYTE * size_of::<T>(), || {
            if key.is_residue {
                self.polynomial(basis, key, &lines)
            } else {
                self.integral(basis, key, &lines)
            }
        })?;
        let place = self.values.len();
        memory::reserve(&mut self.values, place + 1);
        memory::check(self.places.try_reserve(1));
        self.values.push(value);
        self.places.insert(key.bits(), place as u32);
        basis.account(
            TERM_COST * (2 + lines.len()) as f64,
            (place + 1) * (size_of::<Series<T>>() + PLACE_BYTES),
        )?;
        Ok(place)
    }

    /// `Σ factor · G`, where `G` is multiplied by `w - 2ε` too if the term comes with a `w`.
    fn combine(&mut self, basis: &mut dyn Basis<T>, terms: &[Term<T>]) -> Result<Series<T>, Stop> {
        let mut places = [0; MAX_TERMS];
        for (place, term) in places.iter_mut().zip(terms) {
            *place = self.place(basis, term.key)?;
        }
        let (values, salt) = (&self.values, self.salt(Rounding::Sum));
        Ok(fast!(T, {
            let mut sum = Combination::ZERO;
            for (&place, term) in places.iter().zip(terms) {
                match term.weight {
                    Some(w) => sum.add(&term.factor, &values[place].times_linear(w)),
                    None => sum.add(&term.factor, &values[place]),
                }
            }
            sum.finish(salt)
        }))
    }
}
