//! Tensor components from coefficients.
//!
//! The components are the derivatives at `z = 0` of `Σ T[n; a] (z²/2)ⁿ/n! Π_k (p_k·z)^a_k/a_k!`.
//! The momenta are contracted one index at a time, and the metric is added by Horner's scheme.

use std::ops::RangeInclusive;

use super::components::{from_index, neighbours};
use super::{Linear, component_count, components, lengthened};
use crate::error::Entry;
use crate::kinematics::MAX_POINTS;
use crate::number::{Lanes, Number, Real, fast};
use crate::table::{Table, TableLayout, monomials};

/// The components up to `rank` of the coefficients whose number of pairs is in `pairs`. Ranks that
/// none of these reaches are zero. It belongs inside a `fast!`, and is quickest for an array of momenta.
///
/// `partials` is room for tensors with some indices contracted: a row of components for each coefficient.
#[inline(always)]
pub(crate) fn assemble<T: Number, V: Linear<T>>(
    momenta: &(impl AsRef<[[T; 4]]> + ?Sized),
    (rank, pairs): (usize, RangeInclusive<usize>),
    coefficients: &[V::Stored],
    partials: &mut [Vec<V::Stored>; 2],
    out: &mut [V::Stored],
) {
    let (layout, (fewest, most)) = (TableLayout::of(momenta.as_ref().len()), pairs.into_inner());
    // The terms with more metric tensors wait in the place of the rank that they have, so the ranks
    // go downwards.
    for r in (0..rank + 1).rev() {
        let mut has_inner = false;
        for n in (0..r / 2 + 1).rev() {
            let (degree, is_present) = (r - 2 * n, fewest <= n && n <= most);
            let (lower, terms) = out[..components(degree).end].split_at_mut(components(degree).start);
            let block = layout.block(n, degree);
            if is_present && !block.is_empty() {
                let coefficients = &coefficients[block];
                // The low degrees are common, and so short that their bookkeeping counts unless it is constant.
                match degree {
                    0 => V::load(&coefficients[0]).store(&mut terms[0]),
                    1 if V::IS_CHEAP => contract::<T, V>(layout, momenta, 1, coefficients, partials, terms),
                    2 if V::IS_CHEAP => contract::<T, V>(layout, momenta, 2, coefficients, partials, terms),
                    3 if V::IS_CHEAP => contract::<T, V>(layout, momenta, 3, coefficients, partials, terms),
                    4 if V::IS_CHEAP => contract::<T, V>(layout, momenta, 4, coefficients, partials, terms),
                    _ => contract::<T, V>(layout, momenta, degree, coefficients, partials, terms),
                }
            } else if has_inner || is_present || n == 0 {
                terms.iter_mut().for_each(|term| V::ZERO.store(term));
            }
            if has_inner {
                add_metric::<T, V>(&lower[components(degree - 2)], n + 1, degree - 2, terms);
            }
            has_inner |= is_present;
        }
    }
}

/// `Σ T[a] p..p` of one degree.
#[inline(always)]
fn contract<T: Number, V: Linear<T>>(
    layout: &TableLayout,
    momenta: &(impl AsRef<[[T; 4]]> + ?Sized),
    degree: usize,
    coefficients: &[V::Stored],
    [previous, next]: &mut [Vec<V::Stored>; 2],
    out: &mut [V::Stored],
) {
    let (mut previous, mut next) = (previous, next);
    let mut step = {
        #[inline(always)]
        |done: usize| {
            let left = degree - done - 1;
            let (count, above) =
                (monomials(momenta.as_ref().len(), left), monomials(momenta.as_ref().len(), left + 1));
            let from = &(if done == 0 { coefficients } else { &previous[..] })[..above * from_index(0, done)];
            let to = match left {
                0 => &mut out[..from_index(0, degree)],
                _ => lengthened(next, from_index(0, done + 1) * count, V::STORED_ZERO),
            };
            contract_index::<T, V>(
                momenta,
                done,
                &layout.raised(left)[..count * momenta.as_ref().len()],
                from,
                to,
            );
            std::mem::swap(&mut previous, &mut next);
        }
    };
    unrolled::<T, V>(degree, &mut step);
}

/// A loop from zero to `end`. Where that pays, its first turns get code of their own, with a constant counter.
#[inline(always)]
fn unrolled<T, V: Linear<T>>(end: usize, turn: &mut impl FnMut(usize)) {
    macro_rules! turns {
        ($($k:literal)*) => { $(if V::IS_CHEAP && $k < end { turn($k) })* };
    }
    turns!(0 1 2 3);
    for k in if V::IS_CHEAP { 4 } else { 0 }..end {
        turn(k);
    }
}

/// Contracts one more index after `done` others. For each row of `to`, `raised` lists the rows of `from`.
#[inline(always)]
fn contract_index<T: Number, V: Linear<T>>(
    momenta: &(impl AsRef<[[T; 4]]> + ?Sized),
    done: usize,
    raised: &[u16],
    from: &[V::Stored],
    to: &mut [V::Stored],
) {
    let (momenta, len) = (momenta.as_ref(), from_index(0, done));
    for (raised, to) in raised.chunks_exact(momenta.len()).zip(to.chunks_exact_mut(from_index(0, done + 1))) {
        let mut rows = [&from[..0]; MAX_POINTS];
        for k in 0..momenta.len() {
            rows[k] = &from[usize::from(raised[k]) * len..][..len];
        }
        // The strings that start with μ are those of the rank below from μ on, with μ in front.
        let mut strings_from = {
            #[inline(always)]
            |lowest: usize| {
                let end = if lowest < 3 { len - from_index(lowest + 1, done) } else { len };
                for j in len - from_index(lowest, done)..end {
                    let mut start = 0;
                    let mut terms = [V::ZERO; 4];
                    for k in 0..momenta.len() {
                        let entry = V::load(&rows[k][j]);
                        for mu in 0..lowest + 1 {
                            terms[mu] = if k == 0 {
                                entry.times(momenta[0][mu])
                            } else {
                                terms[mu].plus(momenta[k][mu], entry)
                            };
                        }
                    }
                    for mu in 0..lowest + 1 {
                        start += from_index(mu, done);
                        terms[mu].store(&mut to[start + j - len]);
                    }
                }
            }
        };
        unrolled::<T, V>(4, &mut strings_from);
    }
}

/// Adds `z²/(2 count)` times `inner`, which has the given rank, to the components two ranks higher.
#[inline(always)]
fn add_metric<T: Number, V: Linear<T>>(
    inner: &[V::Stored],
    count: usize,
    rank: usize,
    terms: &mut [V::Stored],
) {
    let factor = T::reciprocal(2 * count);
    for (inner, string) in inner.iter().zip(&neighbours(rank).strings) {
        let inner = V::load(inner).times(factor);
        for mu in 0..4 {
            let term = &mut terms[usize::from(string.two_more[mu])];
            V::load(term).plus(T::widen(Lanes::of(string.ways[mu])), inner).store(term);
        }
    }
}

/// Turns the components of `q` into those of `q + by`, one Taylor shift for each direction.
#[inline(always)]
pub(crate) fn shift<T: Number, V: Linear<T>>(tensor: &mut [V::Stored], rank: usize, by: [T; 4]) {
    for (steps, by) in neighbours(rank).shift.iter().zip(by) {
        for &[to, from] in steps {
            let term = V::load(&tensor[usize::from(from)]);
            V::load(&tensor[usize::from(to)]).plus(by, term).store(&mut tensor[usize::from(to)]);
        }
    }
}

/// Adds the components of `factor · p^μ1 .. p^μP` for `P` up to `rank` to `sum`. `power` is room for as many.
#[inline(always)]
pub(crate) fn add_powers<T: Number, V: Linear<T>>(
    factor: V,
    p: [T; 4],
    rank: usize,
    power: &mut [V::Stored],
    sum: &mut [V::Stored],
) {
    factor.store(&mut power[0]);
    V::load(&sum[0]).plus(T::ONE, factor).store(&mut sum[0]);
    let mut next = 1;
    for r in 0..rank {
        let end = components(r).end;
        for mu in 0..4 {
            for place in end - from_index(mu, r)..end {
                let term = V::load(&power[place]);
                term.times(p[mu]).store(&mut power[next]);
                V::load(&sum[next]).plus(p[mu], term).store(&mut sum[next]);
                next += 1;
            }
        }
    }
}

/// The workspace for the tensors of tables.
pub(crate) struct Assembler<T: Real> {
    partials: [Vec<Entry<T>>; 2],
    parts: [Vec<Entry<T>>; 3],
}

impl<T: Real> Assembler<T> {
    pub fn new() -> Self {
        Self { partials: Default::default(), parts: Default::default() }
    }

    /// The components of the finite part, the single infrared pole and the ultraviolet pole of a
    /// table, if it has them.
    pub fn assemble(
        &mut self,
        momenta: &[[T; 4]],
        rank: usize,
        table: Table,
        coefficients: [&[Entry<T>]; 3],
    ) -> [&[Entry<T>]; 3] {
        let uv_pairs = table.has_uv().then_some(momenta.len().saturating_sub(1)..=rank);
        let parts = [Some(0..=rank), table.ir_pairs().map(|_| 0..=rank), uv_pairs];
        for (part, pairs) in parts.into_iter().enumerate() {
            if let Some(pairs) = pairs {
                let out = lengthened(&mut self.parts[part], component_count(rank), Entry::ZERO);
                entries(momenta, (rank, pairs), coefficients[part], &mut self.partials, out);
            }
        }
        let [finite, ir, uv] = &self.parts;
        [finite, ir, uv]
    }

    /// The components of any coefficients.
    pub fn assemble_into(
        &mut self,
        momenta: &[[T; 4]],
        rank: usize,
        coefficients: &[Entry<T>],
        out: &mut [Entry<T>],
    ) {
        entries(momenta, (rank, 0..=rank), coefficients, &mut self.partials, out);
    }
}

fn entries<T: Real>(
    momenta: &[[T; 4]],
    ranks: (usize, RangeInclusive<usize>),
    coefficients: &[Entry<T>],
    partials: &mut [Vec<Entry<T>>; 2],
    out: &mut [Entry<T>],
) {
    fast!(T, assemble::<T, Entry<T>>(momenta, ranks, coefficients, partials, out));
}
