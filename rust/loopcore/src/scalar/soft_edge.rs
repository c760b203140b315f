//! The integral of `F^(-1-ε)` over one edge, to first order in `ε`.

use super::{Polygon, c0_singular, scaled};
use crate::error::{Ball, Laurent};
use crate::kinematics::{Edge, Logged};
use crate::number::{Fork, Number, fast};

/// `1/(2ε) ∫ dx F^(-1-ε)` for two propagators, whose `Y` must have an inverse. It is the triangle that
/// they make with a soft one.
pub(crate) fn soft_triangle<T: Number>([m0, m1]: [&Logged<T>; 2], edge: &Edge<T>, fork: &Fork) -> Laurent<T> {
    fast!(T, {
        let (zero, on_shell) = (Logged::ZERO, Edge::ZERO);
        let masses = if fork.takes(m1.is_zero()) { [&zero, m1, m0] } else { [&zero, m0, m1] };
        let triangle =
            Polygon::new(3, |k| masses[k], |k, _| if k == 0 { &on_shell } else { edge }, None, fork);
        if fork.takes(masses[1].is_zero()) {
            scaled(c0_singular::collinear_difference(&triangle, [0, 1, 2]), Ball::from(&edge.q).recip())
        } else {
            c0_singular::soft(&triangle, [0, 1, 2])
        }
    })
}
