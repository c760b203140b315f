//! The integrals to evaluate, their invariants and masses, and the determinants built from them.

mod adjugate;
mod cayley;
mod edge;
mod gram;
mod graph;
mod input;
mod inverse;
mod momenta;
mod offsets;
mod point;
mod projection;
mod reconcile;
mod relation;
mod resolution;
pub(crate) mod rounding;
mod scales;
mod span;

pub(crate) use adjugate::exact_structure;
pub(crate) use cayley::Cayley;
pub(crate) use edge::{Edge, Logged};
pub(crate) use gram::{Gram, Products, Rounded, divisor_error};
pub(crate) use graph::{Alias, Graph, Node, NodeId};
pub(crate) use input::Input;
pub(crate) use inverse::CayleyInverse;
pub(crate) use momenta::{
    Derived, ExactMomentum, Momentum, ROUNDED, at_threshold, largest_component, length, nearest, reach,
};
pub(crate) use offsets::{Agreement, LoopMomenta, Suspect};
pub(crate) use point::{Loop, Point};
pub(crate) use projection::{MAX_LEGS, project, shell, square_of_moved};
pub(crate) use reconcile::{Offsets, PerEdge, ROUNDED_INPUT, lift, mismatch, reconcile};
pub(crate) use relation::{Lines, Relation, Row, Structure, has_landau_point, relation, set_of, structure};
pub(crate) use resolution::Resolution;
pub(crate) use scales::Scales;
pub(crate) use span::{Span, Unit};

/// The most propagators of one loop. A loop has `2^N` sub-integrals.
pub(crate) const MAX_POINTS: usize = 10;
/// The most pairs of propagators, and so of invariants.
pub(crate) const MAX_EDGES: usize = MAX_POINTS * (MAX_POINTS - 1) / 2;

/// The propagators of invariant number `k`: `(i, i + d mod n)` for `d = 1, 2, ..`.
pub(crate) const fn pair(n: usize, k: usize) -> (usize, usize) {
    (k % n, (k % n + k / n + 1) % n)
}

/// The pairs of propagators in the order of the invariants.
#[inline(always)]
pub(crate) fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    // Counting is quicker than the divisions of `pair`.
    let (mut i, mut d) = (0, 1);
    (0..n * (n - 1) / 2).map(move |_| {
        let pair = (i, if i + d < n { i + d } else { i + d - n });
        (i, d) = if i + 1 < n { (i + 1, d) } else { (0, d + 1) };
        pair
    })
}
