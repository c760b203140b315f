//! What each step is expected to cost, for the choice of a rescue and for the budget.
//!
//! Costs are constants that stand for nanoseconds in double precision and one lane. They need to be right to a
//! factor of two only, and must not follow the machine: results would depend on it.

use super::demand::Demand;
use super::forecast::{Truncation, pv_loss};
use crate::kinematics::{Gram, Loop};
use crate::number::{Dd, Number, Real, Wide};
use crate::table::{Extent, TableLayout};
use crate::tensor::component_count;

/// The precision of each rung of the ladder, and its cost in units of the first.
const RUNGS: [(f64, f64); 4] = [(f64::EPS, 1.0), (Dd::EPS, 3.0), (Wide::<4>::EPS, 40.0), (0.0, 3000.0)];

/// Passarino-Veltman reduction with all sub-integrals.
#[inline(always)]
fn pv_cost<const D: usize>(extent: Extent) -> f64 {
    let entries = TableLayout::of(D).len(extent) as f64;
    if D == 2 { 400.0 + 30.0 * entries } else { 2000.0 + 45.0 * entries }
}

/// Series need more terms for more digits.
#[inline(always)]
fn series<T: Real>() -> f64 {
    T::BITS.div_ceil(128) as f64
}

/// A scalar triangle or box. The second route takes up to four faces, and may need the first as well.
#[inline(always)]
pub(crate) fn scalar<T: Real>(n: usize, is_second_route: bool) -> f64 {
    series::<T>() * if n == 3 { 500.0 } else { 1500.0 } * if is_second_route { 3.0 } else { 1.0 }
}

#[inline(always)]
pub(crate) fn bubble<T: Real>(extent: Extent) -> f64 {
    150.0 * series::<T>() + 8.0 * TableLayout::of(1).len(extent) as f64
}

/// One pass over the table of an `n`-point integral that is made from so many `sources`.
#[inline(always)]
pub(crate) fn reduction(n: usize, extent: Extent, sources: usize) -> f64 {
    150.0 + (10 * sources * TableLayout::of(n - 1).len(extent)) as f64
}

/// A copy of a table in another order, or its symmetric form.
#[inline(always)]
pub(crate) fn relabelling(layout: &TableLayout, extent: Extent) -> f64 {
    (10 * layout.len(extent)) as f64
}

/// The components of a tensor from its coefficients.
#[inline(always)]
pub(crate) fn assembly(n: usize, rank: usize) -> f64 {
    (8 * n * (TableLayout::of(n - 1).len(Extent::rank(rank)) + rank * component_count(rank))) as f64
}

/// Choosing five of the propagators, and inverting their Cayley matrix.
#[inline(always)]
pub(crate) fn cayley_inverse(n: usize) -> f64 {
    500.0 + 300.0 * choices(n - 1, 5)
}

/// Moving the offsets and invariants of a loop until they agree.
pub(crate) fn reconciliation(n: usize) -> f64 {
    choices(n, 2).powi(3)
}

/// One evaluation of the integrand of the seminumerical method. It does not count on vector lanes, since
/// results must not depend on them.
pub(crate) fn integrand(pairs: usize) -> f64 {
    200.0 + 12.0 * (pairs * pairs) as f64
}

/// An integral with all its sub-integrals, if none needs a rescue.
pub(crate) fn with_sub_integrals<T: Real>(n: usize, extent: Extent, is_second_route: bool) -> f64 {
    let each = |k: usize| {
        let extent = Extent::rank((extent.top() + k).saturating_sub(n));
        reduction(k, extent, k.min(6))
            + if k > 4 { cayley_inverse(k) } else { scalar::<T>(k, is_second_route) }
    };
    (3..=n).map(|k| choices(n, k) * each(k)).sum()
}

/// What each integral of a plan adds to the budget: some tens of times its ordinary cost.
#[inline(always)]
pub(crate) fn allowance(n: usize, entries: usize) -> f64 {
    ((20_000 << n) + 1000 * n * entries) as f64
}

/// The binomial coefficient.
#[inline(always)]
fn choices(n: usize, k: usize) -> f64 {
    (0..k).fold(1, |count, j| count * n.saturating_sub(j) / (j + 1)) as f64
}

/// The cost of the first rung from `T`'s on that is finer than `eps`, in units of `T`'s.
#[inline(always)]
fn rung_factor<T: Real>(eps: f64) -> f64 {
    let cost = |eps: f64| RUNGS.iter().find(|rung| rung.0 <= eps).map_or(RUNGS[3].1, |rung| rung.1);
    cost(eps.min(T::EPS)) / cost(T::EPS)
}

/// Passarino-Veltman reduction on the first wider rung where its `loss` is bearable.
#[inline(always)]
pub(crate) fn ladder_cost<T: Real, const D: usize>(loss: f64, demand: &Demand) -> f64 {
    pv_cost::<D>(demand.extent) * rung_factor::<T>((demand.tolerance / loss).min(<T::Next>::EPS))
}

/// The sweeps, and the sub-integrals if all goes well with them.
#[inline(always)]
pub(crate) fn own_cost<const D: usize>(rank: usize, ranks_per_order: usize, order: usize) -> f64 {
    let entries =
        |order: usize| TableLayout::of(D).len(Extent::rank(rank + (order + 1) * ranks_per_order)) as f64;
    let sweeps: f64 = (0..=order).map(entries).sum();
    800.0 * D as f64 + 12.0 * D as f64 * sweeps + 40.0 * entries(order)
}

/// One order of the cheapest expansion.
#[inline(always)]
pub(crate) fn least_expansion_cost<const D: usize>(demand: &Demand) -> f64 {
    let rank = demand.extent.full();
    if rank + 2 > TableLayout::of(D).capacity() { f64::INFINITY } else { own_cost::<D>(rank, 1, 1) }
}

/// An expansion needs its sub-integrals to high ranks, where they may need a rescue themselves.
pub(crate) fn expansion_cost<'a, T: Real, const D: usize>(
    triangles: impl Iterator<Item = Loop<'a, T>>,
    demand: &Demand,
    plan: &Truncation,
) -> f64 {
    let mut cost = own_cost::<D>(demand.extent.full(), plan.kind.ranks_per_order(), plan.order);
    if D == 3 {
        let below = plan.demand_below(demand);
        for triangle in triangles {
            let loss = pv_loss(&Gram::<T, 2>::new(triangle), &below);
            // Where the ladder would be dearer still, the triangle has a quick expansion of its own.
            let factor = rung_factor::<T>(below.tolerance / loss);
            cost += pv_cost::<2>(below.extent)
                * if factor > 50.0 || loss.is_infinite() { 10.0 } else { factor - 1.0 };
        }
    }
    cost
}
