//! Makes momenta and invariants agree to the working precision.
//!
//! Coefficients of five and more points are not unique. Near a planar or collinear event they are
//! huge, and cancel in the tensor only as far as the momenta reproduce the invariants; rounded ones
//! do that to 16 digits. The tensor itself is smooth there. So before more digits can help, the
//! input has to be moved, by about its mismatch, to a point that exists.

use std::iter::repeat_n;

use arrayvec::ArrayVec;

use super::{Loop, MAX_EDGES, MAX_POINTS, pairs};
use crate::number::{Real, fast};

/// The offsets of all propagators, the first of them zero.
pub(crate) type Offsets<T> = [[T; 4]; MAX_POINTS];

pub(crate) type PerEdge<V> = ArrayVec<V, MAX_EDGES>;

const METRIC: [f64; 4] = [1.0, -1.0, -1.0, -1.0];

/// How far invariants may be from those of true momenta, relative to the squared energy, and still
/// count as rounded. Event generators lose some digits; this allows four.
pub(crate) const ROUNDED_INPUT: f64 = 1e4 * f64::EPSILON;

/// The invariants that go with the moved offsets.
pub(crate) struct Reconciled<T> {
    /// In the public order.
    pub invariants: PerEdge<T>,
    /// The largest change of one, relative to its distance from a singularity.
    pub change: f64,
}

/// The largest gap between an invariant and the square of its momentum, over the squared energy.
pub(crate) fn mismatch<T: Real>(lp: Loop<T>, offsets: &Offsets<T>) -> f64 {
    let gaps = pairs(lp.n()).map(|(i, j)| (lp.edge(i, j).p - square(offsets, (i, j))).to_f64().abs());
    let gap = gaps.fold(0.0, f64::max);
    if gap == 0.0 { 0.0 } else { gap / largest(offsets.as_flattened()).powi(2) }
}

/// Moves `offsets` and the invariants until they agree. `None` if Newton's method does not get there.
///
/// The step is the least-squares one. An invariant gives way in proportion to its distance from
/// zero, the mass shell and the threshold, so that these stay exact and small ones keep their digits.
pub(crate) fn reconcile<T: Real>(lp: Loop<T>, offsets: &mut Offsets<T>) -> Option<Reconciled<T>> {
    // A Jacobian is kept while each step with it gains this much.
    const GOOD_STEP: f64 = 1e-6;
    // The rounding of a square of a difference of offsets: four terms, each up to four times the squared energy.
    const ROUNDINGS: f64 = 16.0;
    fast!(T, {
        let pairs = PerEdge::from_iter(pairs(lp.n()));
        let given = PerEdge::from_iter(pairs.iter().map(|&(i, j)| lp.edge(i, j).p));
        let distances = PerEdge::from_iter(pairs.iter().map(|&(i, j)| {
            let edge = lp.edge(i, j);
            edge.p.to_f64().abs().min(edge.y.size()).min(edge.s.size().powi(2) / edge.y.size())
        }));
        let energy = largest(offsets.as_flattened());
        // Each offset gives way in proportion to its own size, as its rounding does.
        let weights = offsets.map(|offset| (largest(&offset) / energy).powi(2));
        // A tenth: the invariants take precedence over the momenta.
        let give = PerEdge::from_iter(distances.iter().map(|d| T::from_f64((0.1 * d / energy).powi(2))));

        let (mut invariants, mut steps) = (given.clone(), given.clone());
        let (mut gradients, mut normal, mut last) = (PerEdge::new(), Normal::new(), 0.0);
        for _ in 0..8 + T::BITS / 8 {
            for a in 0..pairs.len() {
                steps[a] = invariants[a] - square(offsets, pairs[a]);
            }
            if steps.iter().all(|residual| residual.to_f64().abs() <= ROUNDINGS * T::EPS * energy * energy) {
                let changes =
                    (0..pairs.len()).map(|a| (invariants[a] - given[a]).to_f64().abs() / distances[a]);
                return Some(Reconciled { change: changes.fold(0.0, f64::max), invariants });
            }
            let residual = largest(&steps);
            if residual > GOOD_STEP * std::mem::replace(&mut last, residual) {
                gradients.clear();
                for &(i, j) in &pairs {
                    gradients.push(
                        [0, 1, 2, 3].map(|mu| (offsets[i][mu] - offsets[j][mu]).times(2.0 * METRIC[mu])),
                    );
                }
                fill_normal(&pairs, &gradients, (&weights, &give), &mut normal);
                factorise(&mut normal, pairs.len());
            }
            substitute(&normal, &mut steps);
            for (a, &(i, j)) in pairs.iter().enumerate() {
                invariants[a] = invariants[a] - give[a] * steps[a];
                for mu in 0..4 {
                    let step = gradients[a][mu] * steps[a];
                    (offsets[i][mu], offsets[j][mu]) =
                        (offsets[i][mu] + step.times(weights[i]), offsets[j][mu] - step.times(weights[j]));
                }
            }
        }
        None
    })
}

type Normal<T> = ArrayVec<T, { MAX_EDGES * MAX_EDGES }>;

/// The lower triangle of the normal equations, given how the offsets and the invariants give way.
#[inline(always)]
fn fill_normal<T: Real>(
    pairs: &[(usize, usize)],
    gradients: &[[T; 4]],
    (weights, give): (&[f64], &[T]),
    normal: &mut Normal<T>,
) {
    normal.clear();
    normal.extend(repeat_n(T::ZERO, pairs.len().pow(2)));
    for (a, &(i, j)) in pairs.iter().enumerate() {
        for (b, &(k, l)) in pairs[..=a].iter().enumerate() {
            let shared = |x: usize, y: usize| if x == y { weights[x] } else { 0.0 };
            let overlap = T::from_f64(shared(i, k) - shared(i, l)) + T::from_f64(shared(j, l) - shared(j, k));
            let mut entry = if a == b { give[a] } else { T::ZERO };
            for mu in (0..4).filter(|_| !overlap.is_zero()) {
                entry = entry + gradients[a][mu] * gradients[b][mu] * overlap;
            }
            normal[a * pairs.len() + b] = entry;
        }
    }
}

fn largest<T: Real>(components: &[T]) -> f64 {
    components.iter().fold(0.0, |most, x| x.to_f64().abs().max(most))
}

#[inline(always)]
fn square<T: Real>(offsets: &Offsets<T>, (i, j): (usize, usize)) -> T {
    let mut sum = T::ZERO;
    for mu in 0..4 {
        let difference = offsets[i][mu] - offsets[j][mu];
        sum = sum + (difference * difference).times(METRIC[mu]);
    }
    sum
}

/// Takes an exactly planar event out of its plane, by less than a rounding. The shift is a hash of
/// the momentum, so that equal offsets stay equal.
pub(crate) fn lift<T: Real>(offsets: &mut [[T; 4]]) {
    for offset in offsets {
        let mix = |hash: u64, bits: u64| (hash ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        let mut hash = offset.iter().fold(0, |hash, x| mix(hash, (x.to_f64() + 0.0).to_bits()));
        let size = largest(offset);
        for x in offset {
            hash = mix(hash, 0);
            *x = *x + T::from_f64(hash as i32 as f64 / i32::MAX as f64 * size * (0.125 * f64::EPSILON));
        }
    }
}

/// `L D Lᵀ` of the lower triangle in place, with `1/D` on the diagonal. An equation that follows
/// from the others is dropped.
#[inline(always)]
fn factorise<T: Real>(matrix: &mut [T], order: usize) {
    let diagonal = PerEdge::from_iter((0..order).map(|k| matrix[k * order + k]));
    for k in 0..order {
        let pivot = matrix[k * order + k];
        // Beyond six points there are more equations than unknowns. A pivot that is all rounding marks a spare one.
        let inverse = if pivot > diagonal[k].times(100.0 * T::EPS) { T::ONE / pivot } else { T::ZERO };
        matrix[k * order + k] = inverse;
        for i in (k + 1..order).rev() {
            let factor = matrix[i * order + k] * inverse;
            for j in k + 1..=i {
                matrix[i * order + j] = matrix[i * order + j] - factor * matrix[j * order + k];
            }
            matrix[i * order + k] = factor;
        }
    }
}

#[inline(always)]
fn substitute<T: Real>(factors: &[T], x: &mut [T]) {
    let order = x.len();
    for i in 0..order {
        for k in 0..i {
            x[i] = x[i] - factors[i * order + k] * x[k];
        }
    }
    for i in (0..order).rev() {
        x[i] = x[i] * factors[i * order + i];
        for k in i + 1..order {
            x[i] = x[i] - factors[k * order + i] * x[k];
        }
    }
}
