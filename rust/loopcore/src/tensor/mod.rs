//! Tensor components from coefficients.
//!
//! The components are the derivatives at `z = 0` of `Σ T[n; a] (z²/2)ⁿ/n! Π_k (p_k·z)^a_k/a_k!`.
//! The momenta are contracted one index at a time, and the metric is added by Horner's scheme.

use std::array::from_fn;
use std::ops::Range;

use crate::kinematics::MAX_POINTS;
use crate::lazy::Lazy;
use crate::memory;
use crate::number::{Real, fast};
use crate::reduction::{Entry, Layout, Sum, Table};

/// The highest rank of tensor components.
pub(crate) const MAX_RANK: usize = 20;

/// The number of components of all ranks up to `rank`.
pub(crate) fn component_count(rank: usize) -> usize {
    components(rank).end
}

/// The places of one rank.
#[inline(always)]
pub(crate) fn components(rank: usize) -> Range<usize> {
    let product = (rank + 1) * (rank + 2) * (rank + 3);
    product * rank / 24..product * (rank + 4) / 24
}

/// A sorted string of Lorentz indices, and what `z²` needs to know of it.
struct Component {
    last: u8,
    /// For each `μ`, the place in its rank of the component with two indices `μ` less.
    lower: [u16; 4],
    /// `g_μμ c_μ (c_μ - 1)`, where `c_μ` counts those indices.
    ways: [f64; 4],
}

/// The components of one rank, in order.
#[inline(always)]
fn strings(rank: usize) -> &'static [Component] {
    static RANKS: [Lazy<Vec<Component>>; MAX_RANK + 1] = [const { Lazy::new() }; MAX_RANK + 1];
    RANKS[rank].get(|| {
        let place = |c: [usize; 4]| {
            let (spatial, transverse) = (c[1] + c[2] + c[3], c[2] + c[3]);
            spatial * (spatial + 1) * (spatial + 2) / 6 + transverse * (transverse + 1) / 2 + c[3]
        };
        let component = |c: [usize; 4]| Component {
            last: c.iter().rposition(|&count| count > 0).unwrap_or(0) as u8,
            lower: from_fn(|mu| {
                if c[mu] < 2 { 0 } else { place(from_fn(|nu| c[nu] - 2 * usize::from(nu == mu))) as u16 }
            }),
            ways: from_fn(|mu| (c[mu] * c[mu].saturating_sub(1)) as f64 * if mu == 0 { 1.0 } else { -1.0 }),
        };
        let counts = (0..=rank)
            .flat_map(|s| (0..=s).flat_map(move |t| (0..=t).map(move |z| [rank - s, s - t, t - z, z])));
        counts.map(component).collect()
    })
}

pub(crate) struct Assembler<T: Real> {
    /// Tensors with some indices contracted: a row of coefficients for each string of Lorentz indices.
    partials: [Vec<Entry<T>>; 2],
    parts: [Vec<Entry<T>>; 3],
}

/// The start of a buffer, which grows if it has to.
#[inline(always)]
fn room<T: Real>(buffer: &mut Vec<Entry<T>>, len: usize) -> &mut [Entry<T>] {
    memory::lengthen(buffer, len, Entry::ZERO);
    &mut buffer[..len]
}

impl<T: Real> Assembler<T> {
    pub fn new() -> Self {
        Self { partials: Default::default(), parts: Default::default() }
    }

    /// The components of the finite part, the single infrared pole and the ultraviolet pole of a
    /// table, at the ranks where it has them.
    pub fn assemble(
        &mut self,
        momenta: &[[T; 4]],
        rank: usize,
        table: Table,
        coefficients: [&[Entry<T>]; 3],
    ) -> [&[Entry<T>]; 3] {
        let layout = Layout::of(momenta.len());
        let mut columns = [[T::ZERO; MAX_POINTS]; 4];
        for (k, momentum) in momenta.iter().enumerate() {
            (0..4).for_each(|mu| columns[mu][k] = momentum[mu]);
        }
        for part in (0..3)
            .filter(|&part| table.parts(momenta.len(), 0)[part] || table.parts(momenta.len(), rank / 2)[part])
        {
            let out = room(&mut self.parts[part], component_count(rank));
            // The terms with more metric tensors wait in the place of the rank that they have,
            // so the ranks go downwards.
            for r in (0..=rank).rev() {
                let mut has_inner = false;
                for n in (0..=r / 2).rev() {
                    let (degree, is_present) = (r - 2 * n, table.parts(momenta.len(), n)[part]);
                    let (lower, terms) = out[..components(degree).end].split_at_mut(components(degree).start);
                    let block = &coefficients[part][layout.block(n, degree)];
                    if is_present && !block.is_empty() {
                        contract(layout, &columns, (degree, part != 1), block, &mut self.partials, terms);
                    } else if has_inner || is_present || n == 0 {
                        Entry::clear(terms);
                    }
                    if has_inner {
                        add_metric(&lower[components(degree - 2)], n + 1, degree, terms);
                    }
                    has_inner |= is_present;
                }
            }
        }
        let [finite, ir, uv] = &self.parts;
        [finite, ir, uv]
    }
}

/// `Σ T[a] p..p` of one degree.
fn contract<T: Real>(
    layout: &Layout,
    columns: &[[T; MAX_POINTS]; 4],
    (degree, has_noise): (usize, bool),
    coefficients: &[Entry<T>],
    [previous, next]: &mut [Vec<Entry<T>>; 2],
    out: &mut [Entry<T>],
) {
    if degree == 0 {
        out[0] = coefficients[0];
    }
    for done in 0..degree {
        let left = degree - done - 1;
        let from = if done == 0 { coefficients } else { &previous[..] };
        let to = if left == 0 {
            &mut *out
        } else {
            room(next, components(done + 1).len() * layout.block(0, left).len())
        };
        if has_noise {
            contract_index::<T, true>(layout, columns, [done, left], from, to);
        } else {
            contract_index::<T, false>(layout, columns, [done, left], from, to);
        }
        std::mem::swap(previous, next);
    }
}

/// Contracts one more index after `done` others, so that `left` remain.
#[inline(always)]
fn contract_index<T: Real, const HAS_NOISE: bool>(
    layout: &Layout,
    columns: &[[T; MAX_POINTS]; 4],
    counts: [usize; 2],
    from: &[Entry<T>],
    to: &mut [Entry<T>],
) {
    // Constant counts let the compiler unroll the sum over momenta.
    match layout.momenta {
        4 if T::NATIVE => fast!(T, sum_over_momenta(layout, (4, HAS_NOISE), columns, counts, from, to)),
        5 if T::NATIVE => fast!(T, sum_over_momenta(layout, (5, HAS_NOISE), columns, counts, from, to)),
        count => fast!(T, sum_over_momenta(layout, (count, HAS_NOISE), columns, counts, from, to)),
    }
}

#[inline(always)]
fn sum_over_momenta<T: Real>(
    layout: &Layout,
    (momenta, has_noise): (usize, bool),
    columns: &[[T; MAX_POINTS]; 4],
    [done, left]: [usize; 2],
    from: &[Entry<T>],
    to: &mut [Entry<T>],
) {
    let (above, below) = (layout.block(0, left + 1), &layout.indices[layout.block(0, left)]);
    let mut start = 0;
    for (k, string) in strings(done).iter().enumerate() {
        let (row, columns) = (&from[k * above.len()..][..above.len()], &columns[string.last as usize..]);
        for (a, index) in below.iter().enumerate() {
            let mut terms = [&row[0]; MAX_POINTS];
            for k in 0..momenta {
                terms[k] = &row[index.up[k] as usize - above.start];
            }
            for (mu, column) in columns.iter().enumerate() {
                // The coefficients' own errors exceed the roundings of this sum.
                let mut sum = Sum::ZERO;
                for k in 0..momenta {
                    sum.add_plain(column[k], terms[k]);
                }
                to[start + mu * below.len() + a] = sum.plain().stored(has_noise);
            }
        }
        start += columns.len() * below.len();
    }
}

/// Adds `z²/(2 count)` times `inner` to the components of one degree.
fn add_metric<T: Real>(inner: &[Entry<T>], count: usize, degree: usize, terms: &mut [Entry<T>]) {
    fast!(T, {
        let factor = T::reciprocal(2 * count);
        for (term, string) in terms.iter_mut().zip(strings(degree)) {
            let mut sum = Sum::of(term);
            for mu in 0..4 {
                sum.add_plain(factor.times(string.ways[mu]), &inner[string.lower[mu] as usize]);
            }
            *term = sum.plain();
        }
    });
}

/// The components of `Σ c_s (-p_s)^μ1 .. (-p_s)^μP` for `P` up to `rank`, given each `s` with its `c_s`.
pub(crate) fn sum_of_powers<T: Real>(
    terms: &[(usize, Entry<T>)],
    offsets: &[[T; 4]],
    rank: usize,
    out: &mut Vec<Entry<T>>,
) {
    fast!(T, {
        // The first part holds the sum, the second one term.
        let count = component_count(rank);
        let (sum, power) = room(out, 2 * count).split_at_mut(count);
        Entry::clear(sum);
        for &(s, factor) in terms {
            power[0] = factor;
            sum[0] = sum[0] + factor;
            let mut next = 1;
            for r in 0..if s == 0 { 0 } else { rank } {
                for (place, string) in components(r).zip(strings(r)) {
                    for &x in &offsets[s][string.last as usize..] {
                        power[next] = power[place].scale(-x);
                        sum[next] = sum[next] + power[next];
                        next += 1;
                    }
                }
            }
        }
    });
}
