//! The ordinary integrals at which the recurrence ends, and the loop that they belong to.

use super::key::Key;
use crate::kinematics::{Edge, Logged, Row, Structure};
use crate::number::{Cx, Fork, Number, fast};
use crate::reduction::series::Series;
use crate::table::TableLayout;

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

/// An entry of `Y`.
#[inline(always)]
pub(super) fn y<T: Number>(basis: &dyn Basis<T>, i: usize, j: usize) -> Cx<T> {
    match basis.imaginary() {
        _ if i == j => basis.mass(i).value,
        None => basis.edge(i, j).y,
        Some(imaginary) => basis.edge(i, j).y - Cx::new(T::ZERO, imaginary.times(0.5)),
    }
}

/// `G` from `T`, for exponents that leave the first line out.
pub(super) fn ordinary<T: Number>(
    basis: &mut dyn Basis<T>,
    key: Key,
    lines: &[usize],
) -> Result<Series<T>, Stop> {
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
