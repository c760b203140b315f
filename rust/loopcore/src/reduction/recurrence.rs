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

use std::collections::hash_map::HashMap;

use rustc_hash::FxBuildHasher;

use super::series::{Combination, Series};
use crate::error::{Ball, Entry};
use crate::kinematics::{Edge, Lines, Logged, MAX_POINTS, Rounded, Row, Structure};
use crate::memory;
use crate::number::{Cx, Fork, Lanes, Mask, Number, fast};
use crate::scalar::soft_triangle;
use crate::table::{Extent, TableLayout};

/// The exponents of the Feynman parameters, by the number of the propagator.
type Exponents = [u8; MAX_POINTS];

/// For the budget, in the units of `rescue/cost.rs`: one term of a relation, one step of an elimination,
/// and a soft triangle.
const TERM_COST: f64 = 30.0;
const ELIMINATION_COST: f64 = 20.0;
const SOFT_TRIANGLE_COST: f64 = 300.0;
/// An entry of the hash table, which is half full at worst.
const PLACE_BYTES: usize = 64;

/// The budget is spent, or an ordinary integral has no value.
pub(crate) struct Stop;

/// What the recurrence needs from outside.
pub(crate) trait Basis<T: Number> {
    fn mass(&self, i: usize) -> &Logged<T>;
    fn edge(&self, i: usize, j: usize) -> &Edge<T>;
    fn fork(&self) -> &Fork;
    /// The imaginary part of the invariant of a bubble, which [`Self::edge`] does not show.
    fn imaginary(&self) -> Option<T> {
        None
    }
    /// Whether to take the powers off the last line first, as the second rescue system does.
    fn is_reversed(&self) -> bool {
        false
    }
    /// Classifies two or more `lines`. The rows of `M⁻¹` go to the list.
    fn structure(&mut self, lines: &[usize], inverse: &mut Vec<Row<T>>) -> Result<Structure<T>, Stop>;
    /// An ordinary coefficient of the loop of two to four `lines`, by its place and rank.
    fn coefficient(&mut self, lines: &[usize], place: usize, rank: usize) -> Result<Series<T>, Stop>;
    /// Counts work, and the memory that the recurrence has taken.
    fn account(&mut self, cost: f64, bytes: usize) -> Result<(), Stop>;
}

/// `G(m; a)` of a set of lines, or the residue of its ultraviolet pole.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    lines: u16,
    m: i8,
    is_residue: bool,
    a: Exponents,
}

impl Key {
    #[inline(always)]
    fn bits(&self) -> u128 {
        let mut bytes = [0; 16];
        bytes[..MAX_POINTS].copy_from_slice(&self.a);
        bytes[MAX_POINTS..][..4].copy_from_slice(&[
            self.lines as u8,
            (self.lines >> 8) as u8,
            self.m as u8,
            self.is_residue.into(),
        ]);
        u128::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn step(mut self, line: usize, by: i8) -> Self {
        self.a[line] = self.a[line].wrapping_add_signed(by);
        self
    }

    #[inline(always)]
    fn degree(&self) -> usize {
        self.a.iter().map(|&count| usize::from(count)).sum()
    }

    /// The number of pairs `00`, which may be negative.
    #[inline(always)]
    fn pairs(&self) -> i32 {
        i32::from(self.m) + self.lines.count_ones() as i32 - 2
    }

    /// `w` at `ε = 0`.
    #[inline(always)]
    fn weight(&self) -> i32 {
        self.degree() as i32 + self.pairs() + i32::from(self.m) + 1
    }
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

/// The finite parts and the poles of all coefficients.
pub(crate) struct Coefficients<T: Number> {
    /// The finite part, `Δ_IR1`, `Δ_UV` and `Δ_IR2`.
    pub entries: [Vec<Entry<T>>; 4],
}

impl<T: Number> Default for Coefficients<T> {
    fn default() -> Self {
        Self { entries: Default::default() }
    }
}

impl<T: Number> Coefficients<T> {
    /// Hands the errors of the first `len` infrared poles to their finite parts, and clears the poles that
    /// are all rounding.
    pub fn settle_poles(&mut self, len: usize) {
        fast!(T, {
            let [finite, ir1, _, ir2] = &mut self.entries;
            for i in 0..len {
                // The samples of the poles derive from those of finite parts, and could cancel these.
                finite[i] =
                    finite[i].blurred((ir1[i].absolute_error() + ir2[i].absolute_error()) * 0.5, 3 * i);
                let error = finite[i].absolute_error();
                for pole in [&mut ir1[i], &mut ir2[i]] {
                    *pole = Entry::exact(pole.value.size().below(error).select(Cx::ZERO, pole.value));
                }
            }
        })
    }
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
    fn salt(&self) -> usize {
        7 * self.values.len()
    }

    /// `G/(w - 2ε)`, as a step of its own in the making of the next value.
    fn divided(&self, value: &Series<T>, w: i32) -> Series<T> {
        fast!(T, value.over_linear(w, self.salt() + 3))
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
        let (values, salt) = (&self.values, self.salt());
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

    fn integral(&mut self, basis: &mut dyn Basis<T>, key: Key, lines: &[usize]) -> Result<Series<T>, Stop> {
        if lines.iter().all(|&i| self.couplings[i] & key.lines == 0) {
            return Ok(Series::ZERO);
        }
        if let &[line] = lines {
            return self.tadpole(basis, key, line);
        }
        if self.known[usize::from(key.lines)] == 0 {
            let first_row = self.inverses.len();
            self.structures.push((basis.structure(lines, &mut self.inverses)?, first_row));
            self.known[usize::from(key.lines)] = self.structures.len() as u16;
            basis.account(ELIMINATION_COST * lines.len().pow(3) as f64, 0)?;
        }
        let (mut terms, fork) = (TermList::new(), basis.fork());
        let (structure, first_row) = &self.structures[usize::from(self.known[usize::from(key.lines)]) - 1];
        match structure {
            Structure::Dependent { c, pivot, .. } => {
                let (pivot, raised) = (lines[*pivot], key.step(lines[*pivot], 1));
                fast!(T, {
                    let share = T::reciprocal(raised.a[pivot].into());
                    for (&line, c) in lines.iter().zip(c).filter(|&(&line, _)| line != pivot) {
                        push_boundary(&mut terms, c.stretch(share), raised, line, fork);
                    }
                });
                self.combine(basis, &terms)
            }
            Structure::Singular { c } => {
                push_boundaries(&mut terms, c, key, lines, fork);
                self.has_divided |= key.weight() == 0;
                let sum = self.combine(basis, &terms)?;
                Ok(self.divided(&sum, key.weight()))
            }
            Structure::Flat { c } => {
                push_boundaries(&mut terms, c, Key { m: key.m + 1, ..key }, lines, fork);
                self.combine(basis, &terms)
            }
            Structure::Regular => self.regular(basis, key, lines, *first_row),
        }
    }

    /// `M` has an inverse, whose rows start at `first_row`.
    fn regular(
        &mut self,
        basis: &mut dyn Basis<T>,
        key: Key,
        lines: &[usize],
        first_row: usize,
    ) -> Result<Series<T>, Stop> {
        let (one, mut terms) = (Rounded { value: Cx::ONE, error: Lanes::ONES }, TermList::new());
        let mut raised = (0..lines.len()).filter(|&j| key.a[lines[j]] > 0);
        if lines.len() <= 4 && key.pairs() >= 0 {
            if key.a[lines[0]] == 0 {
                return ordinary(basis, key, lines);
            }
            // The ordinary coefficients have no power of the first parameter.
            let (lower, minus_one) = (key.step(lines[0], -1), one.negated());
            terms.push(Term::new(one, lower));
            terms.extend(lines[1..].iter().map(|&line| Term::new(minus_one, lower.step(line, 1))));
        } else if let Some(j) = if basis.is_reversed() { raised.next_back() } else { raised.next() } {
            let (above, row) =
                (Key { m: key.m + 1, ..key.step(lines[j], -1) }, &self.inverses[first_row + j]);
            push_boundaries(&mut terms, row, above, lines, basis.fork());
            fast!(T, {
                let mut total = Rounded::of(Cx::ZERO);
                for entry in row {
                    total = Rounded { value: total.value - entry.value, error: total.error + entry.error };
                }
                terms.push(Term { weight: Some(above.weight()), ..Term::new(total, above) });
            });
        } else if lines.len() > 4 && key.pairs() >= self.top {
            let pole = if key.m >= 0 { self.residue(basis, key)? } else { Entry::ZERO };
            return Ok(Series::new(-1, &[pole, Entry::ZERO]));
        } else if let (&[i, j], -1, None) = (lines, key.m, basis.imaginary()) {
            // The soft triangle over an edge is G(-1; 0)/(2ε), so it knows the term in ε.
            basis.account(SOFT_TRIANGLE_COST * T::BITS.div_ceil(128) as f64, 0)?;
            let triangle = soft_triangle([basis.mass(i), basis.mass(j)], basis.edge(i, j), basis.fork());
            return Ok(fast!(T, {
                let [finite, single, double] = triangle;
                match basis.fork().takes(double.value.is_zero()) {
                    true => Series::from_balls(0, &[single, finite], self.salt()).times(2.0),
                    false => Series::from_balls(-1, &[double, single, finite], self.salt()).times(2.0),
                }
            }));
        } else {
            terms.extend(lines.iter().map(|&line| Term::new(one, key.step(line, 1))));
        }
        self.combine(basis, &terms)
    }

    /// `G(0) = (m²)^-ε/ε`, and `2m² G(m - 1) = -(2m - 2ε) G(m)`.
    fn tadpole(&mut self, basis: &mut dyn Basis<T>, key: Key, line: usize) -> Result<Series<T>, Stop> {
        let mass = *basis.mass(line);
        if key.m > 0 {
            let factor = fast!(T, Rounded::of(-mass.value.times(2.0)));
            let lower = self.combine(basis, &[Term::new(factor, Key { m: key.m - 1, ..key })])?;
            return Ok(self.divided(&lower, key.weight()));
        }
        if key.m < 0 {
            let above = Key { m: key.m + 1, ..key };
            let term = Term::new(fast!(T, Rounded::of(-mass.value.times(2.0).recip())), above);
            return self.combine(basis, &[Term { weight: Some(above.weight()), ..term }]);
        }
        Ok(fast!(T, {
            let ln = Ball::ln_of(&mass);
            Series::from_balls(-1, &[Ball::ONE, -ln, (ln * ln).times(0.5)], self.salt())
        }))
    }

    /// The residue `U(m; a) = (-1)ᵐ/m! ∫ dx δ(1 - Σx) xᵃ Fᵐ`, for `m ≥ 0`.
    fn polynomial(&mut self, basis: &mut dyn Basis<T>, key: Key, lines: &[usize]) -> Result<Series<T>, Stop> {
        if key.m == 0 {
            let factors = lines.iter().flat_map(|&line| 1..=usize::from(key.a[line]));
            let volume = (2..lines.len()).fold(T::One::ONE, |x, k| x * T::One::reciprocal(k));
            let value = factors
                .zip(lines.len()..)
                .fold(volume, |x, (k, total)| x.times(k as f64) * T::One::reciprocal(total));
            let error = 0.5 * ((key.degree() + lines.len()) as f64).sqrt() * value.size();
            return Ok(fast!(T, {
                let value = Ball { value: Cx::real(T::splat(value)), error: Lanes::of(error) };
                Series::from_balls(0, &[value, Ball::ZERO], self.salt())
            }));
        }
        let (lower, mut total) = (Key { m: key.m - 1, ..key }, Combination::ZERO);
        for (k, &i) in lines.iter().enumerate() {
            let mut terms = TermList::new();
            fast!(T, {
                let share = -T::reciprocal(key.m as usize);
                for &j in lines[..=k].iter().filter(|&&j| self.couplings[i] >> j & 1 == 1) {
                    let factor = y(basis, i, j).scale(share).times(if i == j { 1.0 } else { 2.0 });
                    terms.push(Term::new(Rounded::of(factor), lower.step(i, 1).step(j, 1)));
                }
            });
            let row = self.combine(basis, &terms)?;
            fast!(T, total.add(&Rounded::of(Cx::ONE), &row));
        }
        Ok(fast!(T, total.finish(self.salt() + 5)))
    }
}

/// An entry of `Y`.
#[inline(always)]
fn y<T: Number>(basis: &dyn Basis<T>, i: usize, j: usize) -> Cx<T> {
    match basis.imaginary() {
        _ if i == j => basis.mass(i).value,
        None => basis.edge(i, j).y,
        Some(imaginary) => basis.edge(i, j).y - Cx::new(T::ZERO, imaginary.times(0.5)),
    }
}

/// `G` from `T`, for exponents that leave the first line out.
fn ordinary<T: Number>(basis: &mut dyn Basis<T>, key: Key, lines: &[usize]) -> Result<Series<T>, Stop> {
    let (layout, pairs) = (TableLayout::of(lines.len() - 1), key.pairs() as usize);
    let rank = 2 * pairs + key.degree();
    if rank > layout.capacity() {
        return Err(Stop);
    }
    let mut place = layout.block(pairs, 0).start;
    for (k, &line) in lines[1..].iter().enumerate() {
        (0..key.a[line]).for_each(|_| place = layout.indices[place].up[k].into());
    }
    let sign = if (lines.len() + key.degree() + pairs).is_multiple_of(2) { 1.0 } else { -1.0 };
    let coefficient = basis.coefficient(lines, place, rank)?;
    Ok(fast!(T, coefficient.times(sign * 2f64.powi(pairs as i32))))
}

const MAX_TERMS: usize = MAX_POINTS + 1;
type TermList<T> = arrayvec::ArrayVec<Term<T>, MAX_TERMS>;

struct Term<T: Number> {
    factor: Rounded<Cx<T>>,
    key: Key,
    weight: Option<i32>,
}

impl<T: Number> Term<T> {
    #[inline(always)]
    fn new(factor: Rounded<Cx<T>>, key: Key) -> Self {
        Self { factor, key, weight: None }
    }
}

/// Adds `Σ_i c_i B_i`.
fn push_boundaries<T: Number>(terms: &mut TermList<T>, c: &Row<T>, key: Key, lines: &[usize], fork: &Fork) {
    fast!(T, {
        for (&line, &c) in lines.iter().zip(c) {
            push_boundary(terms, c, key, line, fork);
        }
    })
}

/// Adds `factor · B_line`. An exact zero asks for nothing.
#[inline(always)]
fn push_boundary<T: Number>(
    terms: &mut TermList<T>,
    factor: Rounded<Cx<T>>,
    key: Key,
    line: usize,
    fork: &Fork,
) {
    match key.a[line] {
        _ if fork.takes(factor.value.is_zero() & factor.error.is_zero()) => {}
        0 => terms.push(Term::new(factor, Key { lines: key.lines ^ 1 << line, ..key })),
        count => terms.push(Term::new(factor.stretch(T::from_f64(count.into())), key.step(line, -1))),
    }
}
