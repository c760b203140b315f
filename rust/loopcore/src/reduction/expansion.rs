//! The iteration that the four expansions share, and the estimate of their truncation error.

use super::gram::GramExpansion;
use super::gram_cayley::GramCayley;
use super::small_momenta::SmallMomenta;
use super::small_momenta_masses::SmallMomentaMasses;
use super::system::System;
use crate::error::{BlockNorm, Entry, salts};
use crate::kinematics::{Cayley, Gram, Products};
use crate::number::{Cx, Real, fast};
use crate::table::{Extent, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExpansionKind {
    Gram,
    GramCayley,
    SmallMomenta,
    SmallMomentaMasses,
}

impl ExpansionKind {
    pub const ALL: [Self; 4] = [Self::Gram, Self::GramCayley, Self::SmallMomenta, Self::SmallMomentaMasses];

    /// The ranks that one order costs.
    pub fn ranks_per_order(self) -> usize {
        match self {
            Self::Gram | Self::SmallMomenta => 1,
            Self::GramCayley | Self::SmallMomentaMasses => 2,
        }
    }

    /// The rank of the table that an order needs; the sub-integrals need one less.
    pub fn table_rank(self, rank: usize, order: usize) -> usize {
        rank + (order + 1) * self.ranks_per_order()
    }
}

/// The two formulas of an expansion. Terms that are small refer to coefficients of higher rank,
/// and take them from the previous order.
pub(super) trait Formulas<T: Real, const D: usize> {
    /// `T[0; a]`.
    fn plain(&self, system: &System<T, D>, i: usize, t: &[Entry<T>]) -> Entry<T>;
    /// `T[n; a]` for `n > 0` and `|a| = degree`.
    fn metric(&self, system: &System<T, D>, n: usize, degree: usize, t: &mut [Entry<T>]);
}

/// How far to iterate.
#[derive(Clone, Copy)]
pub(crate) struct Iteration<'a> {
    /// The table has room for this order.
    pub max_order: usize,
    /// The expansion parameter according to the determinants. If it is zero, order 0 is exact.
    pub parameter: f64,
    pub tolerance: f64,
    /// Multiplies the error of each rank.
    pub weight: &'a dyn Fn(usize) -> f64,
}

/// How an iteration ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Convergence {
    /// The weighted truncation error, which is also part of the table's error.
    pub truncation: f64,
    /// The factor by which the corrections shrank; 1 or more if they did not.
    pub ratio: f64,
}

/// The scratch space that [`iterate`] needs for a table with `len` entries in its extent.
pub(crate) fn scratch_len(len: usize) -> usize {
    6 * len
}

/// Iterates until the corrections are small enough, stop shrinking, or the table is full.
pub(crate) fn iterate<T: Real, const D: usize>(
    kind: ExpansionKind,
    (gram, cayley): (&Gram<T, D>, &Cayley<T, D>),
    goal: Iteration,
    step: &mut Step<T>,
) -> Convergence {
    match kind {
        ExpansionKind::Gram => drive((kind, goal), step, &rising(GramExpansion::new(gram, cayley))),
        ExpansionKind::GramCayley => drive((kind, goal), step, &falling(GramCayley::new(gram, cayley))),
        ExpansionKind::SmallMomenta => drive((kind, goal), step, &rising(SmallMomenta::new(&gram.products))),
        ExpansionKind::SmallMomentaMasses => {
            drive((kind, goal), step, &falling(SmallMomentaMasses::new(&gram.products)))
        }
    }
}

/// A loop of any size whose momenta all vanish. Order 0 of the two expansions in them is exact.
pub(crate) fn at_rest<T: Real, const D: usize>(
    kind: ExpansionKind,
    products: &Products<T, D>,
    step: &mut Step<T>,
) {
    let goal = Iteration { max_order: 0, parameter: 0.0, tolerance: 0.0, weight: &|_| 1.0 };
    match kind {
        ExpansionKind::SmallMomenta => drive((kind, goal), step, &rising(SmallMomenta::new(products))),
        _ => drive((kind, goal), step, &falling(SmallMomentaMasses::new(products))),
    };
}

/// One order, for formulas that go up in rank.
fn rising<T: Real, const D: usize>(
    formulas: impl Formulas<T, D>,
) -> impl Fn(&System<T, D>, &mut [Entry<T>], Extent, usize) {
    move |system, t, extent, order| {
        fast!(T, {
            // A sweep takes lower ranks from the sweep before, so the first order starts from rank 0.
            let last = extent.full() + order;
            for top in if order == 0 { 0 } else { last }..=last {
                for rank in (0..=top).rev() {
                    for n in (1..=rank.div_ceil(2)).rev().filter(|_| system.is_finite) {
                        formulas.metric(system, n, rank + 1 - 2 * n, t);
                    }
                    for i in system.layout.without_metric(rank) {
                        t[i] = formulas.plain(system, i, t);
                    }
                }
            }
        });
    }
}

/// One order, for formulas that take `T[0; a]` from `T[1; a]`, two ranks higher.
fn falling<T: Real, const D: usize>(
    formulas: impl Formulas<T, D>,
) -> impl Fn(&System<T, D>, &mut [Entry<T>], Extent, usize) {
    move |system, t, extent, order| {
        fast!(T, {
            let top = extent.full() + 2 * order;
            for rank in (0..=top).rev() {
                for degree in (rank.saturating_sub(1)..=rank).filter(|_| system.is_finite) {
                    formulas.metric(system, 1, degree, t);
                }
                for i in system.layout.without_metric(rank) {
                    t[i] = formulas.plain(system, i, t);
                }
            }
            for n in (1..=extent.top() / 2).filter(|_| system.is_finite) {
                for degree in 0..=extent.top() - 2 * n {
                    formulas.metric(system, n, degree, t);
                }
            }
        });
    }
}

/// All later corrections over the last one, for a series whose terms shrink by `ratio`.
///
/// The factors are margins, not derived; `test_forced_method_reports_its_error_everywhere` holds them to account.
fn remainder(kind: ExpansionKind, order: usize, ratio: f64, parameter: f64) -> f64 {
    // The first term alone says nothing of the rest.
    const UNKNOWN: f64 = 10.0;
    // Orders that span two ranks shrink less regularly, and leave errors that add up in a tensor.
    let safety = if kind.ranks_per_order() == 1 { 3.0 } else { 9.0 };
    // However fast the last step was, the next gains no more than two digits.
    const LEAST: f64 = 0.01;
    // Beyond this ratio the terms fall too unevenly for a geometric series, and get this further margin.
    const UNEVEN: (f64, f64) = (0.6, 100.0);
    // The sum is cut off at ten terms' worth, which also keeps it finite from a ratio of 1 on.
    let geometric = ratio / (1.0 - ratio).max(0.1);
    let rest = if order == 0 { UNKNOWN } else { (safety * geometric).max(LEAST) };
    if ratio.max(parameter) > UNEVEN.0 { rest * UNEVEN.1 } else { rest }
}

type Sweep<'a, T, const D: usize> = &'a dyn Fn(&System<T, D>, &mut [Entry<T>], Extent, usize);

fn drive<T: Real, const D: usize>(
    (kind, goal): (ExpansionKind, Iteration),
    step: &mut Step<T>,
    sweep: Sweep<T, D>,
) -> Convergence {
    let (layout, table) = (step.layout, step.table);
    let (len, parts) = (layout.len(table.extent()), table.poles() + 1);
    let [_, of_truncation] = salts(table.start(0));
    let (last, rest) = std::mem::take(&mut step.scratch).split_at_mut(2 * len);
    let (corrections, best) = rest.split_at_mut(2 * len);
    (0..parts).for_each(|part| Entry::clear(step.part(part)));
    Entry::clear(last);

    let mut outcome = Convergence { truncation: f64::INFINITY, ratio: f64::INFINITY };
    // The weighted relative size of the last two corrections; order 0 counts as one.
    let mut history = [f64::INFINITY; 2];
    for order in 0..=goal.max_order {
        for part in 0..parts {
            let (system, t, _) = step.system::<D>(part);
            sweep(&system, t, table.extent(), order);
        }
        if goal.parameter == 0.0 {
            step.merge_pole_samples();
            return Convergence { truncation: 0.0, ratio: 0.0 };
        }
        let (mut change, mut rounding) = (0.0, 0.0);
        for block in layout.blocks(table.extent()) {
            let (mut values, mut changes) = (BlockNorm::default(), BlockNorm::default());
            for part in 0..parts {
                for i in block.entries.clone() {
                    let (entry, place) = (step.part(part)[i], part * len + i);
                    // A correction that vanishes by a symmetry must not end the iteration. So it counts as a
                    // quarter of what the last one and the parameter suggest, at least.
                    let expected = if order > 0 {
                        corrections[place].value().size() * goal.parameter.min(1.0) * 0.25
                    } else {
                        0.0
                    };
                    let size = (entry - last[place]).value().size().max(expected);
                    (last[place], corrections[place]) = (entry, Entry::exact(Cx::real(T::from_f64(size))));
                    values.add(&entry);
                    changes.add(&corrections[place]);
                }
            }
            if table.has_uv() && block.n + 1 >= D {
                step.uv[block.entries.clone()].iter().for_each(|entry| values.add(entry));
            }
            let weight = (goal.weight)(block.rank);
            change = f64::max(change, changes.size() / values.size() * weight);
            rounding = f64::max(rounding, values.error::<T>() * weight);
        }
        // The worst of the last ratio, the predicted one, and the mean of the last two.
        let ratio = (change / history[1]).max(goal.parameter.min(0.5)).max((change / history[0]).sqrt());
        let rest = remainder(kind, order, ratio, goal.parameter);
        if order == 0 || change * rest < outcome.truncation {
            outcome = Convergence { truncation: change * rest, ratio };
            for place in 0..parts * len {
                best[place] = last[place]
                    .blurred(0.5 * rest * corrections[place].value().size(), of_truncation + place);
            }
        }
        let diverges = order > 2 && change > history[1] && change > history[0];
        if diverges {
            outcome.ratio = ratio.max(1.0);
        }
        if diverges || (order > 0 && outcome.truncation < (0.5 * goal.tolerance).max(rounding)) {
            break;
        }
        history = [history[1], change];
    }
    (0..parts).for_each(|part| step.part(part)[..len].copy_from_slice(&best[part * len..][..len]));
    step.merge_pole_samples();
    outcome
}

/// The `k` below `count` with the largest `size(k)`.
pub(super) fn pivot(count: usize, size: impl Fn(usize) -> f64) -> usize {
    (1..count).fold(0, |best, k| if size(k) > size(best) { k } else { best })
}

/// The row and column of the largest entry of a symmetric matrix.
pub(super) fn matrix_pivot(order: usize, size: impl Fn(usize, usize) -> f64) -> (usize, usize) {
    let place = pivot(order * order, |k| size(k / order, k % order));
    (place / order, place % order)
}
