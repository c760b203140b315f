//! The integral of `F^(-1-ε)` over one edge, to first order in `ε`.

use super::{Polygon, c0_singular, scaled};
use crate::error::{Ball, Laurent};
use crate::kinematics::{Edge, Logged, Loop};
use crate::number::{Fork, Real, fast};

/// `1/(2ε) ∫ dx F^(-1-ε)` for two propagators of a loop, whose `Y` must have an inverse. It is the
/// triangle that they make with a soft one.
pub(crate) fn soft_triangle<T: Real>(lp: Loop<T>, i: usize, j: usize) -> Laurent<T> {
    let (i, j) = if lp.mass(j).is_zero() { (j, i) } else { (i, j) };
    let (zero, on_shell, fork) = (Logged::ZERO, Edge::ZERO, Fork::default());
    let masses = [&zero, lp.mass(i), lp.mass(j)];
    let triangle =
        Polygon::new(3, |k| masses[k], |k, _| if k == 0 { &on_shell } else { lp.edge(i, j) }, None, &fork);
    if lp.mass(i).is_zero() {
        fast!(
            T,
            scaled(
                c0_singular::collinear_difference(&triangle, [0, 1, 2]),
                Ball::from(&lp.edge(i, j).q).recip()
            )
        )
    } else {
        c0_singular::soft(&triangle, [0, 1, 2])
    }
}
