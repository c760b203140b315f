//! The [`Structure`] of up to four propagators in each lane, from the cofactors of `M = 2Y`.
//!
//! With `u` for the sums of their rows, `Mu = |M| · (1, .., 1)`, and `Σu` is the Gram determinant. Unlike an
//! elimination this needs no pivots, on which lanes would disagree.

use arrayvec::ArrayVec;

use super::relation::{Row, Structure, exact, have_equal_momenta};
use super::{Rounded, Scales, divisor_error};
use crate::number::{Cx, Fork, Lanes, Mask, MaskOf, Number, fast, inlined};

/// A sum of products in the precision of determinants.
type Minor<T> = Rounded<Cx<<T as Number>::Exact>>;
type Square<T> = [[Minor<T>; 4]; 4];

/// Classifies two to four `lines` by relations that hold exactly. `None` if the cofactors do not show which.
pub(crate) fn exact_structure<T: Number>(
    lp: impl Scales<T>,
    lines: &[usize],
    fork: &Fork,
    inverse: &mut Vec<Row<T>>,
) -> Option<Structure<T>> {
    fast!(T, {
        if let Some(structure) = of_equal_momenta(lp, lines, fork) {
            return Some(structure);
        }
        let (n, zero) = (lines.len(), Rounded::of(Cx::ZERO));
        let (mut m, mut cofactors): (Square<T>, Square<T>) = ([[zero; 4]; 4], [[zero; 4]; 4]);
        for i in 0..n {
            for j in 0..=i {
                let mut entry = lp.mass2(lines[i]).to_exact() + lp.mass2(lines[j]).to_exact();
                if j < i {
                    entry.re = entry.re - lp.invariant(lines[i], lines[j]).to_exact();
                }
                (m[i][j], m[j][i]) = (Rounded::of(entry), Rounded::of(entry));
            }
        }
        let mut u = [zero; 4];
        for i in 0..n {
            for j in 0..=i {
                let minor = cofactor::<T>(&m, n, i, j);
                (cofactors[i][j], cofactors[j][i]) = (minor, minor);
            }
        }
        for i in 0..n {
            u[i] = cleaned::<T>(total::<T>(&cofactors[i][..n]));
        }
        let (u, det) = (&u[..n], dot::<T>(&m[0][..n], &cofactors[0][..n]));
        // A minor that looks like a rounding may be merely small. So each relation is tested as it stands.
        let is_flat = fork.takes(is_balanced::<T>(u));
        if !fork.takes(vanishes::<T>(&det)) {
            let image = dot::<T>(&m[0][..n], &as_given::<T>(u));
            if is_flat && n > 2 && fork.takes(!vanishes::<T>(&image) & maps_to::<T>(&m, u, image)) {
                return Some(Structure::Flat { c: quotients(u, &image) });
            }
            for row in &cofactors[..n] {
                inverse.push(quotients(&row[..n], &det));
            }
            return Some(Structure::Regular);
        }
        if !is_flat {
            let c = quotients(u, &total::<T>(u));
            return fork.takes(maps_to::<T>(&m, u, zero)).then_some(Structure::Singular { c });
        }
        // Every row of cofactors is a multiple of the null vector.
        let mut pivot = 0;
        for k in 1..n {
            // Entries that are equal by a symmetry must not be told apart by their roundings.
            let is_larger = (cofactors[pivot][pivot].value.size() * 2.0).below(cofactors[k][k].value.size());
            pivot = if fork.takes(is_larger) { k } else { pivot };
        }
        for k in 0..n {
            cofactors[pivot][k] = cleaned::<T>(cofactors[pivot][k]);
        }
        let c = &cofactors[pivot][..n];
        fork.takes(!c[pivot].value.is_zero() & maps_to::<T>(&m, c, zero) & is_balanced::<T>(c))
            .then(|| Structure::Dependent { c: quotients(c, &c[pivot].negated()), pivot, defect: 0.0 })
    })
}

/// A line that is written twice, or else two with one momentum and different masses.
#[inline(always)]
fn of_equal_momenta<T: Number>(lp: impl Scales<T>, lines: &[usize], fork: &Fork) -> Option<Structure<T>> {
    let mut unequal = None;
    for j in 0..lines.len() {
        for i in 0..j {
            if fork.takes(have_equal_momenta(lp, lines, lines[i], lines[j])) {
                let gap = lp.mass2(lines[j]) - lp.mass2(lines[i]);
                if fork.takes(gap.is_zero()) {
                    return Some(Structure::repeated(lines.len(), i, j));
                }
                unequal = Some((i, j, gap));
            }
        }
    }
    let (i, j, gap) = unequal.filter(|_| lines.len() > 2)?;
    let mut c = Row::from_iter(std::iter::repeat_n(Rounded::of(Cx::ZERO), lines.len()));
    c[j] = Rounded::of(gap.recip());
    c[i] = c[j].negated();
    Some(Structure::Flat { c })
}

/// Expands along the first row that is left.
#[inline(always)]
fn cofactor<T: Number>(m: &Square<T>, n: usize, i: usize, j: usize) -> Minor<T> {
    let others = |k: usize| ArrayVec::<usize, 3>::from_iter((0..n).filter(|&l| l != k));
    let two_by_two = inlined!(|[a, b]: [usize; 2], [c, d]: [usize; 2]| dot::<T>(
        &[m[a][c], m[a][d]],
        &[m[b][d], m[b][c].negated()]
    ));
    let minor = match (&others(i)[..], &others(j)[..]) {
        (&[a, b], &[c, d]) => two_by_two([a, b], [c, d]),
        (&[r, a, b], &[c, d, e]) => dot::<T>(
            &[m[r][c], m[r][d], m[r][e]],
            &[two_by_two([a, b], [d, e]), two_by_two([a, b], [e, c]), two_by_two([a, b], [c, d])],
        ),
        _ => m[1 - i][1 - j],
    };
    if (i + j).is_multiple_of(2) { minor } else { minor.negated() }
}

fn dot<T: Number>(first: &[Minor<T>], second: &[Minor<T>]) -> Minor<T> {
    fast!(T, {
        let mut sum = Rounded::of(Cx::ZERO);
        for (a, b) in first.iter().zip(second) {
            sum =
                Rounded { value: a.value.mul_add(b.value, sum.value), error: sum.error + a.error * b.error };
        }
        sum
    })
}

#[inline(always)]
fn total<T: Number>(terms: &[Minor<T>]) -> Minor<T> {
    let mut sum = Rounded::of(Cx::ZERO);
    for term in terms {
        sum = Rounded { value: sum.value + term.value, error: sum.error + term.error };
    }
    sum
}

#[inline(always)]
fn vanishes<T: Number>(x: &Minor<T>) -> MaskOf<T> {
    !(x.error * exact::<T>()).below(x.value.size())
}

/// Zero, if it is nothing but rounding.
#[inline(always)]
fn cleaned<T: Number>(x: Minor<T>) -> Minor<T> {
    let is_zero = vanishes::<T>(&x);
    Rounded { value: is_zero.select(Cx::ZERO, x.value), error: is_zero.select(Lanes::ZEROS, x.error) }
}

/// The vector as it stands, whatever has cancelled in it.
#[inline(always)]
fn as_given<T: Number>(c: &[Minor<T>]) -> ArrayVec<Minor<T>, 4> {
    let mut given = ArrayVec::new();
    for x in c {
        given.push(Rounded::of(x.value));
    }
    given
}

/// `Σc = 0`.
#[inline(always)]
fn is_balanced<T: Number>(c: &[Minor<T>]) -> MaskOf<T> {
    vanishes::<T>(&total::<T>(&as_given::<T>(c)))
}

/// `Mc = image · (1, .., 1)`.
#[inline(always)]
fn maps_to<T: Number>(m: &Square<T>, c: &[Minor<T>], image: Minor<T>) -> MaskOf<T> {
    let (c, mut holds) = (as_given::<T>(c), MaskOf::<T>::splat(true));
    for row in &m[..c.len()] {
        holds = holds & vanishes::<T>(&total::<T>(&[dot::<T>(row, &c), image.negated()]));
    }
    holds
}

/// Their errors include what [`vanishes`] lets pass.
fn quotients<T: Number>(terms: &[Minor<T>], divisor: &Minor<T>) -> Row<T> {
    fast!(T, {
        let divisor = Rounded::<Cx<T>>::of_exact(*divisor);
        let inverse = divisor.value.recip();
        let relative_error = divisor_error::<T>(divisor.error / divisor.value.size()) + exact::<T>() / T::EPS;
        let mut row = Row::new();
        for &term in terms {
            let term = Rounded::<Cx<T>>::of_exact(term);
            let error = term.value.size().fma(relative_error, term.error) * inverse.size();
            row.push(Rounded { value: term.value * inverse, error });
        }
        row
    })
}
