//! Linear relations among propagators: the null vectors of `M = 2Y`, or else its inverse.
//!
//! A vector `c` with `Mc = 0` and `Σc = 0` says that `Σ c_k N_k = 0`: propagators repeat, or depend
//! on each other. One with `Σc ≠ 0` is a point where `F` and its gradient vanish, such as a soft one.

use arrayvec::ArrayVec;

use super::{Loop, MAX_POINTS, ROUNDED, ROUNDED_INPUT, Rounded, Scales, divisor_error};
use crate::number::{Cx, MaskOf, Number, Real, fast};

/// Some of the propagators of a loop.
pub(crate) type Lines = ArrayVec<usize, MAX_POINTS>;

/// A bit for each line.
#[inline(always)]
pub(crate) fn set_of(lines: &[usize]) -> usize {
    lines.iter().map(|line| 1 << line).sum()
}

/// Factors, by the place of their propagator among the [`Lines`].
pub(crate) type Row<T> = ArrayVec<Rounded<Cx<T>>, MAX_POINTS>;

/// Invariants that come from momenta, and thresholds, are known this well in double-double.
const DERIVED: f64 = 1e-29;

/// An elimination whose pivots have lost less than this factor need not be repeated with more digits.
const WELL_CONDITIONED: f64 = 0.02;
/// A pivot this small may come from a relation among rounded invariants: [`ROUNDED_INPUT`], times 500.
const SUSPECT: f64 = 1e-9;
/// The same for exact invariants, where only the elimination rounds.
const SUSPECT_IF_EXACT: f64 = 1e-13;
/// The entries of a true singular point cancel in their sum by no more than this. A guess: a point that
/// misses it is still accepted if it is exact.
const MOST_CANCELLATION: f64 = 1e3;

/// A relation that holds this well cannot be told from an exact one: the roundings of ten rows and columns, and
/// within the range of a double.
#[inline(always)]
pub(super) fn exact<T: Number>() -> f64 {
    (200.0 * <T::Exact>::EPS).max(1e-280)
}

pub(crate) enum Structure<T: Number> {
    /// `Mc = 0` and `Σc = 0`. The largest entry, at `pivot`, is -1. The `defect` is the relative change
    /// of `M` that would make it exact.
    Dependent { c: Row<T>, pivot: usize, defect: f64 },
    /// `Mc = 0` and `Σc = 1`.
    Singular { c: Row<T> },
    /// `Mc = (1, .., 1)` and `Σc = 0`: the Gram determinant vanishes. Only [`super::exact_structure`] tells
    /// this from the next.
    Flat { c: Row<T> },
    /// The rows of `M⁻¹` have been added to the list.
    Regular,
}

impl<T: Number> Structure<T> {
    /// Of `n` lines, of which those at the places `i` and `j` are the same.
    pub(super) fn repeated(n: usize, i: usize, j: usize) -> Self {
        let factor = |k: usize| Cx::real(T::from_f64(f64::from(i8::from(k == j) - i8::from(k == i))));
        Self::Dependent { c: (0..n).map(|k| Rounded::of(factor(k))).collect(), pivot: i, defect: 0.0 }
    }
}

/// Classifies some lines of a loop. The invariant of a bubble may have an `imaginary` part.
pub(crate) fn structure<T: Real>(
    lp: Loop<T>,
    lines: &[usize],
    imaginary: T,
    inverse: &mut Vec<Row<T>>,
) -> Structure<T> {
    let n = lines.len();
    if let Some((i, j)) = repeated_pair(lp, lines).filter(|_| imaginary.is_zero()) {
        return Structure::repeated(n, i, j);
    }
    fast!(T, {
        let mut quick = Elimination::<T>::new(n, |i, j| {
            lp.y(lines[i], lines[j]).times(2.0) - Cx::new(T::ZERO, if i == j { T::ZERO } else { imaginary })
        });
        if quick.eliminate(n, 0.0).is_none() && quick.smallest_pivot > WELL_CONDITIONED {
            quick.invert(|x| x, n, inverse);
            return Structure::Regular;
        }
        let mut columns = Elimination::<T::Exact>::new(n, |i, j| {
            let sum = lp.mass(lines[i]).value.to_exact() + lp.mass(lines[j]).value.to_exact();
            if i == j {
                sum
            } else {
                Cx::new(sum.re - lp.edge(lines[i], lines[j]).p.to_exact(), sum.im - imaginary.to_exact())
            }
        });
        let rounded = |c: &Column<T::Exact>, norm: Cx<T::Exact>, defect: f64| {
            let (norm, relative_error) = (norm.recip(), 1.0 + defect / T::EPS);
            Row::from_iter(c[..n].iter().map(|&x| {
                let value = Cx::<T>::from_exact(x * norm);
                Rounded { value, error: value.size() * relative_error }
            }))
        };
        let mut relation = None;
        for tolerance in tolerances(lp, lines) {
            if relation.is_none() {
                relation = columns.eliminate(n + 1, tolerance);
            }
        }
        if let Some((c, defect)) = relation
            && (defect <= DERIVED || !is_next_to_coulomb(lp, lines, |k| !c[k].is_zero()))
        {
            let pivot = (0..n).fold(0, |best, k| if c[k].size() > c[best].size() { k } else { best });
            return Structure::Dependent { c: rounded(&c, -c[pivot], defect), pivot, defect };
        }
        for tolerance in [DERIVED, exact::<T>()] {
            let Some((c, defect)) = columns.eliminate(n, tolerance) else { break };
            let sum = c.iter().fold(Cx::ZERO, |sum, &x| sum + x);
            let cancellation = c.iter().map(|x| x.size()).sum::<f64>() / sum.size();
            // Tiny momenta come close to a null vector too, but to one whose entries nearly cancel.
            if cancellation < MOST_CANCELLATION || defect <= exact::<T>() {
                return Structure::Singular {
                    c: rounded(&c, sum, (defect + <T::Exact>::EPS) * cancellation),
                };
            }
        }
        columns.invert(Cx::<T>::from_exact, n, inverse);
        Structure::Regular
    })
}

/// How well a loop obeys a relation that the ordinary reduction cannot take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    None,
    /// Up to the rounding of the invariants.
    Rounded,
    Exact,
}

/// Seven and more propagators always obey some relations, so only the first six are looked at,
/// besides repeated lines and Coulomb points.
pub(crate) fn relation<T: Real>(lp: Loop<T>) -> Relation {
    let lines = Lines::from_iter(0..lp.n());
    if repeated_pair(lp, &lines).is_some() || has_coulomb_point(lp, &lines) {
        return Relation::Exact;
    }
    let six = &lines[..lp.n().min(6)];
    let is_suspect = fast!(T, {
        let mut quick = Elimination::<T>::new(six.len(), |i, j| lp.y(i, j));
        quick.eliminate(six.len() + 1, 0.0).is_some() || quick.smallest_pivot < SUSPECT
    });
    match is_suspect.then(|| structure(lp, six, T::ZERO, &mut Vec::new())) {
        Some(Structure::Dependent { defect, .. }) if defect <= DERIVED => Relation::Exact,
        Some(Structure::Dependent { defect, .. }) if defect <= ROUNDED => Relation::Rounded,
        _ => Relation::None,
    }
}

/// Whether a triangle, box or pentagon in a loop is exactly at a Landau singularity, other than a soft
/// or collinear one. Moving the invariants by a rounding would make that a huge number.
pub(crate) fn has_landau_point<T: Real>(lp: Loop<T>) -> bool {
    (0u32..1 << lp.n()).filter(|set| (3..=5).contains(&set.count_ones())).any(|set| {
        let lines = Lines::from_iter((0..lp.n()).filter(|k| set >> k & 1 == 1));
        let is_infrared = lines.len() == 3
            && (soft_pairs(lp, &lines).next().is_some()
                || (0..3).any(|k| lp.is_collinear(lines[k], lines[(k + 1) % 3])));
        let is_suspect = !is_infrared
            && fast!(f64, {
                let mut quick =
                    Elimination::<f64>::new(lines.len(), |i, j| lp.y(lines[i], lines[j]).to_f64());
                quick.eliminate(lines.len(), 0.0).is_some() || quick.smallest_pivot < SUSPECT_IF_EXACT
            });
        is_suspect && matches!(structure(lp, &lines, T::ZERO, &mut Vec::new()), Structure::Singular { .. })
    })
}

/// How well a relation has to hold, from the best that is worth looking for to the worst that will do.
///
/// Rounded invariants keep no relation exactly. Where more digits cannot make up for that, it is
/// enough that rounding explains the rest, which then counts as an error.
fn tolerances<T: Real>(lp: Loop<T>, lines: &[usize]) -> impl Iterator<Item = f64> {
    let (is_many, is_coulomb) = (lines.len() > 6, has_coulomb_point(lp, lines));
    let is_lenient = is_many || is_coulomb || (lines.len() > 4 && T::NATIVE);
    let steps = [
        (!is_lenient || (is_many && T::BITS > 64), exact::<T>()),
        (is_many, ROUNDED),
        (is_lenient, ROUNDED_INPUT),
    ];
    steps.into_iter().filter_map(|(applies, tolerance)| applies.then_some(tolerance))
}

/// Whether no invariant of the `lines` tells the momentum of `a` from that of `b`.
#[inline(always)]
pub(super) fn have_equal_momenta<T: Number>(
    lp: impl Scales<T>,
    lines: &[usize],
    a: usize,
    b: usize,
) -> MaskOf<T> {
    let mut are_equal = lp.invariant(a, b).is_zero();
    for &k in lines.iter().filter(|&&k| k != a && k != b) {
        are_equal = are_equal & (lp.invariant(a, k) - lp.invariant(b, k)).is_zero();
    }
    are_equal
}

/// The places of two propagators that are the same.
fn repeated_pair<T: Real>(lp: Loop<T>, lines: &[usize]) -> Option<(usize, usize)> {
    let are_equal =
        |a: usize, b: usize| have_equal_momenta(lp, lines, a, b) && (lp.mass2(a) - lp.mass2(b)).is_zero();
    (0..lines.len()).find_map(|j| (0..j).find(|&i| are_equal(lines[i], lines[j])).map(|i| (i, j)))
}

/// Whether a massless line is exchanged between two particles on shell and at relative rest.
fn has_coulomb_point<T: Real>(lp: Loop<T>, lines: &[usize]) -> bool {
    soft_pairs(lp, lines).any(|(i, j)| {
        let edge = lp.edge(i, j);
        // s² is in proportion to the distance from the threshold, which is then a tenth of `DERIVED`.
        edge.y.re.is_negative() && edge.s.size() <= 0.3 * DERIVED.sqrt() * edge.y.size()
    })
}

/// Whether a relation is that of a soft triangle which only nearly is at the Coulomb point. Its
/// integral is then huge, and nothing like the value at that point.
fn is_next_to_coulomb<T: Real>(lp: Loop<T>, lines: &[usize], is_involved: impl Fn(usize) -> bool) -> bool {
    let support = Lines::from_iter((0..lines.len()).filter(|&k| is_involved(k)).map(|k| lines[k]));
    support.len() == 3
        && soft_pairs(lp, &support).any(|(i, j)| lp.edge(i, j).y.re.is_negative())
        && !has_coulomb_point(lp, &support)
}

/// The pairs of lines with a soft one between them.
fn soft_pairs<'a, T: Real>(lp: Loop<'a, T>, lines: &'a [usize]) -> impl Iterator<Item = (usize, usize)> {
    lines.iter().filter(move |&&s| lp.mass(s).is_zero()).flat_map(move |&s| {
        let on_shell = lines.iter().copied().filter(move |&i| i != s && lp.edge(s, i).y.is_zero());
        on_shell.clone().flat_map(move |i| on_shell.clone().filter(move |&j| j < i).map(move |j| (i, j)))
    })
}

type Column<V> = ArrayVec<Cx<V>, { MAX_POINTS + 1 }>;

/// Gaussian elimination, one column after the other, of `M` with a row of ones below it.
struct Elimination<V: Number> {
    columns: ArrayVec<Column<V>, MAX_POINTS>,
    /// For each column so far: a combination of the first ones, its image, and the row where that is 1.
    reduced: ArrayVec<(Column<V>, Column<V>, usize), MAX_POINTS>,
    /// Over the terms that it is the sum of.
    smallest_pivot: f64,
}

impl<V: Number<Lanes = f64>> Elimination<V> {
    #[inline(always)]
    fn new(n: usize, entry: impl Fn(usize, usize) -> Cx<V>) -> Self {
        let mut columns = ArrayVec::<Column<V>, MAX_POINTS>::new();
        for j in 0..n {
            let mut column = Column::new();
            for i in 0..n {
                column.push(if i < j { columns[i][j] } else { entry(i, j) });
            }
            column.push(Cx::ONE);
            columns.push(column);
        }
        Self { columns, reduced: ArrayVec::new(), smallest_pivot: 1.0 }
    }

    /// Takes the known combinations out of `image`, and out of `c` alike.
    #[inline(always)]
    fn reduce(&self, c: &mut [Cx<V>], image: &mut [Cx<V>]) {
        for (k, (other_c, other, row)) in self.reduced.iter().enumerate() {
            let factor = -image[*row];
            if !factor.is_zero() {
                for i in 0..image.len() {
                    image[i] = factor.mul_add(other[i], image[i]);
                }
                for i in 0..=k {
                    c[i] = factor.mul_add(other_c[i], c[i]);
                }
                image[*row] = Cx::ZERO;
            }
        }
    }

    #[inline(always)]
    fn unit(&self, k: usize, len: usize) -> Column<V> {
        (0..len).map(|i| if i == k { Cx::ONE } else { Cx::ZERO }).collect()
    }

    /// The first null vector of so many `rows`, with its defect, if that is within the tolerance.
    #[inline(always)]
    fn eliminate(&mut self, rows: usize, tolerance: f64) -> Option<(Column<V>, f64)> {
        // Entries of a null vector that are this much smaller than others may be roundings.
        let negligible = tolerance.sqrt();
        let n = self.columns.len();
        self.reduced.clear();
        for k in 0..n {
            let (mut c, mut image) =
                (self.unit(k, n), Column::from_iter(self.columns[k][..rows].iter().copied()));
            self.reduce(&mut c, &mut image);
            let row =
                (0..rows).fold(0, |best, i| if image[i].size() > image[best].size() { i } else { best });
            let largest = |column: &[Cx<V>]| column.iter().fold(0.0, |most, x| x.size().max(most));
            let terms: f64 = (0..=k).map(|j| c[j].size() * largest(&self.columns[j][..rows])).sum();
            if image[row].size() <= negligible * terms {
                let clean =
                    c.iter().map(|&x| if x.size() <= negligible * largest(&c) { Cx::ZERO } else { x });
                for c in [Column::from_iter(clean), c.clone()] {
                    let defect = self.defect(&c, rows);
                    if defect <= tolerance {
                        return Some((c, defect));
                    }
                }
            }
            self.smallest_pivot = self.smallest_pivot.min(image[row].size() / terms);
            let inverse = image[row].recip();
            for x in c.iter_mut().chain(&mut image) {
                *x = *x * inverse;
            }
            self.reduced.push((c, image, row));
        }
        None
    }

    /// The relative change of the entries that would make `c` a null vector. Zeros do not change.
    fn defect(&self, c: &[Cx<V>], rows: usize) -> f64 {
        fast!(V, {
            let mut worst = 0.0;
            for i in 0..rows {
                let (mut sum, mut terms) = (Cx::ZERO, 0.0);
                for (column, &x) in self.columns.iter().zip(c) {
                    (sum, terms) = (sum + column[i] * x, terms + column[i].size() * x.size());
                }
                let defect = if sum.is_zero() { 0.0 } else { sum.size() / terms };
                worst = if defect.is_nan() { f64::INFINITY } else { defect.max(worst) };
            }
            worst
        })
    }

    /// Adds the rows of `M⁻¹` to a list, after an elimination of `M` alone.
    #[inline(always)]
    fn invert<T: Real>(&self, round: impl Fn(Cx<V>) -> Cx<T>, n: usize, inverse: &mut Vec<Row<T>>) {
        // The residuals of `M M⁻¹ = 1`. Elimination fills in zeros, so they can exceed the roundings of `M`.
        let (first, mut residuals) = (inverse.len(), [[0.0; MAX_POINTS]; MAX_POINTS]);
        for j in 0..n {
            let mut c = self.unit(n, n);
            self.reduce(&mut c, &mut self.unit(j, n));
            inverse.push(c.iter().map(|&x| Rounded::of(-round(x))).collect());
            let mut residual = self.unit(j, n);
            for (column, &x) in self.columns.iter().zip(&c) {
                for i in 0..n {
                    residual[i] = x.mul_add(column[i], residual[i]);
                }
            }
            for i in 0..n {
                residuals[j][i] = residual[i].size();
            }
        }
        // A change δM moves the inverse by M⁻¹ δM M⁻¹.
        let rows = &mut inverse[first..];
        let (mut left, mut sizes) = ([[0.0; MAX_POINTS]; MAX_POINTS], [[0.0; MAX_POINTS]; MAX_POINTS]);
        for j in 0..n {
            for k in 0..n {
                sizes[j][k] = rows[j][k].error;
                left[j][k] = (0..n).map(|l| rows[j][l].error * self.columns[k][l].size()).sum();
            }
        }
        // A pivot that is exactly zero leaves a row of zeros, which only the residuals show.
        let condition = divisor_error::<V>((0..n).map(|j| left[j][j] + residuals[j][j] / V::EPS).sum());
        let mut relative_error = 1.0;
        if n > 5 {
            // Σ M⁻¹ is in proportion to the Gram determinant, which vanishes in four dimensions.
            let sums = rows.iter().map(|row| row.iter().fold(Cx::<T>::ZERO, |sum, x| sum + x.value));
            let (total, terms) =
                sums.fold((Cx::ZERO, 0.0), |(total, terms), x| (total + x, terms + x.size()));
            relative_error += total.size() / terms / T::EPS;
        }
        for j in 0..n {
            for k in 0..n {
                let moved: f64 = (0..n).map(|l| left[j][l] * sizes[l][k]).sum();
                let missed: f64 = (0..n).map(|l| residuals[j][l] * sizes[l][k]).sum();
                let size = sizes[j][k] * relative_error + (0.5 * moved * V::EPS + 2.0 * missed) / T::EPS;
                rows[j][k].error = if condition.is_finite() { size } else { f64::INFINITY };
            }
        }
    }
}
