//! Each `G(m; a)` in terms of simpler ones, by the relations at the head of [`super`].

use super::basis::{ordinary, y};
use super::key::Key;
use super::terms::{Term, TermList, push_boundaries, push_boundary};
use super::{Basis, Recurrence, Rounding, Stop};
use crate::error::{Ball, Entry};
use crate::kinematics::{Rounded, Structure};
use crate::number::{Cx, Lanes, Number, fast};
use crate::reduction::series::{Combination, Series};
use crate::scalar::soft_triangle;

/// For the budget, in the units of `rescue/cost.rs`: one step of an elimination, and a soft triangle.
const ELIMINATION_COST: f64 = 20.0;
const SOFT_TRIANGLE_COST: f64 = 300.0;

impl<T: Number> Recurrence<T> {
    pub(super) fn integral(
        &mut self,
        basis: &mut dyn Basis<T>,
        key: Key,
        lines: &[usize],
    ) -> Result<Series<T>, Stop> {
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
                    true => Series::from_balls(0, &[single, finite], self.salt(Rounding::Sum)).times(2.0),
                    false => {
                        Series::from_balls(-1, &[double, single, finite], self.salt(Rounding::Sum)).times(2.0)
                    }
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
            Series::from_balls(-1, &[Ball::ONE, -ln, (ln * ln).times(0.5)], self.salt(Rounding::Sum))
        }))
    }

    /// The residue `U(m; a) = (-1)ᵐ/m! ∫ dx δ(1 - Σx) xᵃ Fᵐ`, for `m ≥ 0`.
    pub(super) fn polynomial(
        &mut self,
        basis: &mut dyn Basis<T>,
        key: Key,
        lines: &[usize],
    ) -> Result<Series<T>, Stop> {
        if key.m == 0 {
            let factors = lines.iter().flat_map(|&line| 1..=usize::from(key.a[line]));
            let volume = (2..lines.len()).fold(T::One::ONE, |x, k| x * T::One::reciprocal(k));
            let value = factors
                .zip(lines.len()..)
                .fold(volume, |x, (k, total)| x.times(k as f64) * T::One::reciprocal(total));
            let error = 0.5 * ((key.degree() + lines.len()) as f64).sqrt() * value.size();
            return Ok(fast!(T, {
                let value = Ball { value: Cx::real(T::splat(value)), error: Lanes::of(error) };
                Series::from_balls(0, &[value, Ball::ZERO], self.salt(Rounding::Sum))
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
        Ok(fast!(T, total.finish(self.salt(Rounding::Total))))
    }
}
