//! Runs the seminumerical method on a triangle or box, with as fine a quadrature as it needs.

use super::Method;
use super::context::Context;
use super::engine::Engine;
use super::methods::{Problem, highest_pole, table_with_uv};
use super::solution::Solution;
use super::solve::reduce_from;
use crate::error::{Ball, Entry};
use crate::kinematics::Cayley;
use crate::number::{Cx, Real};
use crate::reduction::quadrature::{Estimate, Quadrature};
use crate::reduction::seminumerical;
use crate::rescue::{Demand, HEADROOM, MEANINGFUL, cost};
use crate::table::{Extent, TableLayout};

/// The relative error that adaptive quadrature of these integrands reaches in double precision.
const FINEST: f64 = 1e-14;
/// The most evaluations of the integrand while a wider precision stands by. They take as long as twenty boxes
/// in double-double.
const PATIENCE: f64 = 5000.0;

/// `None` where it does not apply.
pub(super) fn seminumerical<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
) -> Option<Solution> {
    let &Problem { cx, id, demand, .. } = problem;
    let pairs = seminumerical::pairs(D, demand.extent.top());
    if cayley.det.value.is_zero() || 2 * pairs > TableLayout::of(D).capacity() {
        return None;
    }
    let has_alternative = cx.may_widen && cx.forced.is_none();
    if has_alternative && !Quadrature::runs_in_lanes(D, pairs) {
        return None;
    }
    let mut quadrature = Quadrature::new(engine.view(cx, id), pairs);
    let mut integrate = |tolerance: Option<f64>| {
        // It may take half of what is left, so that other sub-integrals get their share.
        let most = 0.5 * cx.work_left::<f64>() / cost::integrand(pairs);
        let top = match tolerance {
            None => quadrature.sketch(),
            Some(tolerance) => quadrature.integrate(
                tolerance,
                if has_alternative { most.min(PATIENCE) } else { most },
                has_alternative,
            ),
        };
        cx.spend::<f64>(std::mem::take(&mut quadrature.evaluations) as f64 * cost::integrand(pairs));
        top
    };
    // A sketch of the integral shows what the roundings do, and how much of its own error gets through.
    let mut top = integrate(None);
    let rounding = reduce(engine, problem, cayley, Estimate { error: 0.0, ..top }).error;
    if has_alternative && rounding > demand.tolerance {
        return None;
    }
    let mut solution = reduce(engine, problem, cayley, top);
    // The roundings leave nothing to gain below a few times their size.
    let goal = demand.tolerance.max(3.0 * rounding);
    // The first aim rests on the sketch, which may have the size of the coefficients wrong.
    for _ in 0..if has_alternative { 1 } else { 2 } {
        if solution.error <= goal || rounding > MEANINGFUL || cx.is_spent() {
            break;
        }
        let (needed, finest) = (HEADROOM * top.error * goal / solution.error, FINEST * top.value.size());
        if has_alternative && needed < finest {
            break;
        }
        top = integrate(Some(needed.max(finest)));
        if top.error == f64::INFINITY {
            break;
        }
        solution = reduce(engine, problem, cayley, top);
    }
    // More digits do nothing for an error that is nine tenths the quadrature's.
    Some(Solution { is_final: cx.forced.is_some() && solution.error > 10.0 * rounding, ..solution })
}

/// The table, given its coefficient `T[P; 0]`.
fn reduce<T: Real, const D: usize>(
    engine: &mut Engine<T>,
    problem: &Problem<T, D>,
    cayley: &Cayley<T, D>,
    top: Estimate,
) -> Solution {
    let &Problem { cx, demand, gram, .. } = problem;
    let (cx, layout) = (&Context { has_last_resort: false, ..*cx }, TableLayout::of(D));
    let (extent, rank) =
        (Extent::rank(demand.extent.top()), 2 * seminumerical::pairs(D, demand.extent.top()));
    let below = Demand::of_many_pairs(rank - 2, demand.core, HEADROOM * demand.tolerance);
    let top =
        Entry::from_ball(Ball { value: Cx::from_c64(top.value.to_c64()), error: top.error / T::EPS }, 0);
    reduce_from(engine, cx, D + 1, problem.children(), (demand, below), |engine, sources| {
        let table = table_with_uv(
            &mut engine.tables,
            &gram.products,
            extent,
            Extent::rank(rank),
            highest_pole(sources),
        );
        seminumerical::reduce(gram, cayley, top, &mut engine.tables.step(layout, table, sources));
        engine.account(cx, cost::reduction(D + 1, Extent::rank(rank), 1));
        let table = engine.tables.truncate(table, layout.len(extent));
        Solution::measured(&engine.tables, D + 1, table, demand, Method::Seminumerical)
    })
}
