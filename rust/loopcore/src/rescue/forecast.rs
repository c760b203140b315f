//! Predicts the accuracy and cost of each method from the determinants alone.
//!
//! A prediction decides what is tried, never what is reported.

use super::demand::{Demand, HEADROOM};
use crate::fault::planted;
use crate::kinematics::{Cayley, Gram, Rounded};
use crate::number::{Cx, Real};
use crate::reduction::expansion::{Convergence, ExpansionKind};
use crate::table::{Extent, TableLayout};

/// The estimated error of a typical scalar integral or bubble, in units of [`Real::EPS`].
pub(crate) const INPUT_ERROR: f64 = 10.0;

/// With this ratio a series gains a digit in 22 orders, which is all the room that the table of a box has.
const SLOWEST: f64 = 0.9;
/// The small terms of an expansion are at most this part of its divisor: a digit in six or seven orders.
const LARGEST_TERM: f64 = 0.7;
/// From a parameter of 1 on, the equations can have a second bounded solution. But the growth of errors is
/// estimated crudely and too high, so the run is left to show that, up to here.
const LARGEST_PARAMETER: f64 = 2.0;
/// What such a parameter is then taken to be.
const HOPED_PARAMETER: f64 = 0.8;
/// The first term that is left out over the power of the parameter. A guess; the run measures it.
const FIRST_TERM: f64 = 10.0;
/// A higher order of a sub-integral may be less accurate by this factor at most, however small the parameter.
const MOST_SLACK: f64 = 1e6;

#[inline(always)]
fn largest<const N: usize>(sizes: [f64; N]) -> f64 {
    let mut most = 0.0;
    for k in 0..N {
        most = if sizes[k] > most { sizes[k] } else { most };
    }
    most
}

#[inline(always)]
fn largest_real<T: Real, const D: usize>(matrix: &[[Rounded<T>; D]; D]) -> f64 {
    let mut most = 0.0;
    for k in 0..D {
        for l in 0..=k {
            most = largest([most, matrix[k][l].modulus()]);
        }
    }
    most
}

#[inline(always)]
fn largest_complex<T: Real>(entries: &[Rounded<Cx<T>>]) -> f64 {
    let mut most = 0.0;
    for entry in entries {
        most = largest([most, entry.value.size()]);
    }
    most
}

/// The weighted error of Passarino-Veltman reduction in units of the rounding error.
#[inline(always)]
pub(crate) fn pv_loss<T: Real, const D: usize>(gram: &Gram<T, D>, demand: &Demand) -> f64 {
    let [first, further] = gram.growth();
    let loss = |rank: usize| (1..rank).fold(first, |loss, _| loss * further) * demand.weight(rank);
    let full = demand.extent.full();
    if (1.0 / gram.det.modulus()).is_finite() {
        INPUT_ERROR * loss(full).max(loss(demand.core.min(full)))
    } else {
        f64::INFINITY
    }
}

/// An expansion to some order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Truncation {
    pub kind: ExpansionKind,
    pub order: usize,
    pub parameter: f64,
    /// The predicted error, truncation and rounding together.
    pub error: f64,
}

impl Truncation {
    fn max_order<const D: usize>(kind: ExpansionKind, demand: &Demand) -> Option<usize> {
        ((TableLayout::of(D).capacity() - demand.extent.full()) / kind.ranks_per_order()).checked_sub(1)
    }

    pub fn table_rank(&self, demand: &Demand) -> usize {
        self.kind.table_rank(demand.extent.full(), self.order)
    }

    /// What it asks of the sub-integrals: each further order of them counts less by the parameter.
    pub fn demand_below(&self, demand: &Demand) -> Demand {
        let ranks = self.kind.ranks_per_order();
        let own = (0.5 / self.parameter).powf(1.0 / ranks as f64).clamp(1.0, MOST_SLACK);
        Demand {
            extent: Extent::rank(self.table_rank(demand) - 1),
            tolerance: HEADROOM * demand.tolerance,
            core: demand.core + ranks - 1,
            slack: if demand.core < demand.extent.top() { own.min(demand.slack) } else { own },
        }
    }

    /// The plan that the observed convergence calls for, if the table has room for more orders.
    pub fn extended<const D: usize>(&self, observed: Convergence, demand: &Demand) -> Option<Self> {
        let limit = Self::max_order::<D>(self.kind, demand)
            .filter(|&limit| limit > self.order && observed.ratio < SLOWEST)?;
        let more = ((HEADROOM * demand.tolerance / observed.truncation).ln() / observed.ratio.ln()).ceil();
        Some(Self { order: (self.order + (more as usize).clamp(1, limit)).min(limit), ..*self })
    }
}

/// The determinants of a triangle or box, as the methods other than Passarino-Veltman see them.
pub(crate) struct Forecast<const D: usize> {
    eps: f64,
    scale: f64,
    mass: f64,
    f: f64,
    z: f64,
    gram: f64,
    gram_minor: f64,
    border: f64,
    cayley: f64,
    cayley_minor: f64,
    mixed: f64,
}

impl<const D: usize> Forecast<D> {
    pub fn new<T: Real>(gram: &Gram<T, D>, cayley: &Cayley<T, D>) -> Self {
        Self {
            eps: INPUT_ERROR * T::EPS,
            scale: gram.scale(),
            mass: gram.products.mass.value.size(),
            f: largest_complex(&gram.products.f),
            z: largest_real(&gram.products.z),
            gram: gram.det.modulus(),
            gram_minor: largest_real(&gram.adjugate),
            border: largest_complex(&gram.border),
            cayley: cayley.det.value.size(),
            cayley_minor: largest_complex(cayley.adjugate.as_flattened()),
            mixed: largest_complex(cayley.mixed.as_flattened().as_flattened()),
        }
    }

    /// The lowest order that should meet the demand, or the highest that fits. `None` if the
    /// expansion divides by zero or its parameter is not small.
    pub fn plan(&self, kind: ExpansionKind, demand: &Demand) -> Option<Truncation> {
        let Self { scale, mass, f, z, gram, gram_minor, border, cayley_minor, mixed, .. } = *self;
        // The small terms and the divisor; the loss of digits once, and the growth of errors per step.
        let (small, divisor, loss, growth) = match kind {
            ExpansionKind::Gram if gram_minor > 0.0 => {
                (gram, border, gram_minor * scale, cayley_minor / border)
            }
            ExpansionKind::GramCayley if gram_minor > 0.0 => {
                (border + gram, cayley_minor, gram_minor.max(mixed) * scale, mixed / gram_minor)
            }
            ExpansionKind::SmallMomenta => (z, f, scale, mass / f),
            ExpansionKind::SmallMomentaMasses => (2.0 * f + z, mass, scale, 1.0),
            _ => return None,
        };
        let parameter = small / divisor * growth.max(1.0);
        // With Gram and Cayley a coefficient can feed back on itself with just this factor, and at 1 it never
        // leaves its first value.
        let most = if planted!(Feedback, false, kind == ExpansionKind::GramCayley) {
            SLOWEST
        } else {
            LARGEST_PARAMETER
        };
        if !(small < LARGEST_TERM * divisor && parameter < most) {
            return None;
        }
        let growth = if kind.ranks_per_order() == 1 { growth.max(1.0) } else { 1.0 };
        let (full, limit) = (demand.extent.full(), Truncation::max_order::<D>(kind, demand)?);
        let rounding = self.eps * (loss / divisor).max(1.0) * growth.powi(full as i32) * demand.weight(full);
        let parameter = parameter.min(HOPED_PARAMETER);
        // Ranks below the highest gain an order for each step down.
        let head_start = (full.saturating_sub(demand.core) / kind.ranks_per_order()) as i32;
        let truncation = |order: usize| {
            FIRST_TERM
                * parameter.powi(order as i32 + 1)
                * demand.weight(full).max(parameter.powi(head_start))
        };
        let goal = demand.tolerance.max(rounding);
        let order = if parameter == 0.0 {
            0
        } else {
            (1..limit).find(|&order| truncation(order) < goal).unwrap_or(limit)
        };
        Some(Truncation { kind, order, parameter, error: rounding + truncation(order) })
    }

    /// The expansions that apply, the one with the lowest `key` first.
    pub fn plans(
        &self,
        demand: &Demand,
        key: impl Fn(&Truncation) -> f64,
    ) -> impl Iterator<Item = Truncation> {
        let mut plans = ExpansionKind::ALL.map(|kind| self.plan(kind, demand));
        plans.sort_unstable_by(|a, b| a.as_ref().map_or(0.0, &key).total_cmp(&b.as_ref().map_or(0.0, &key)));
        plans.into_iter().flatten()
    }

    /// What the scalar box and its triangles lose where the Cayley determinant is small too.
    pub fn scalar_loss(&self) -> f64 {
        if D == 3 { (self.scale.powi(4) / self.cayley).max(1.0) } else { 1.0 }
    }

    /// The rounding error of the seminumerical method: each rank multiplies it by `X⁻¹` times the scale.
    pub fn seminumerical_error(&self, demand: &Demand) -> f64 {
        let growth = largest([self.gram, self.border, self.cayley_minor]) * self.scale / self.cayley;
        self.eps * growth.max(1.0).powi(demand.extent.full().div_ceil(2) as i32 + 1)
    }
}
