//! The right side of one relation.

use super::key::Key;
use crate::kinematics::{MAX_POINTS, Rounded, Row};
use crate::number::{Cx, Fork, Number, fast};

pub(super) const MAX_TERMS: usize = MAX_POINTS + 1;
pub(super) type TermList<T> = arrayvec::ArrayVec<Term<T>, MAX_TERMS>;

pub(super) struct Term<T: Number> {
    pub factor: Rounded<Cx<T>>,
    pub key: Key,
    /// A further factor `w - 2ε`.
    pub weight: Option<i32>,
}

impl<T: Number> Term<T> {
    #[inline(always)]
    pub fn new(factor: Rounded<Cx<T>>, key: Key) -> Self {
        Self { factor, key, weight: None }
    }
}

/// Adds `Σ_i c_i B_i`.
pub(super) fn push_boundaries<T: Number>(
    terms: &mut TermList<T>,
    c: &Row<T>,
    key: Key,
    lines: &[usize],
    fork: &Fork,
) {
    fast!(T, {
        for (&line, &c) in lines.iter().zip(c) {
            push_boundary(terms, c, key, line, fork);
        }
    })
}

/// Adds `factor · B_line`. An exact zero asks for nothing.
#[inline(always)]
pub(super) fn push_boundary<T: Number>(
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
