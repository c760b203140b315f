//! Tensor components from coefficients.
//!
//! A component is the mean of `q^μ1 .. q^μP` over the Feynman parameters, with `q = b + Σ x_k p_k` and the
//! metric for each pair of indices. Let `M[n; a]^s` be the coefficient `T[n; a]` with the string `s` of such
//! factors. The components are the `M[0; 0]^s`, and one factor after the other is added by
//!
//! ```text
//! M[n; a]^{μs} = b^μ M[n; a]^s + Σ_k p_k^μ M[n; a + e_k]^s + Σ_{ν in s} g^{μν} M[n + 1; a]^{s without ν}.
//! ```

use super::components::{from_index, strings};
use super::{Linear, component_count, components, lengthened};
use crate::error::Entry;
use crate::kinematics::MAX_POINTS;
use crate::number::{Number, Real, fast, inlined};
use crate::table::{Extent, Index, Table, TableLayout};

/// What is made of a table, whatever its numbers are.
#[derive(Clone, Copy)]
pub(crate) struct Assembly {
    layout: &'static TableLayout,
    rank: usize,
    /// The coefficients with fewer pairs `00` count as zero.
    fewest_pairs: usize,
    /// Whether the `M[1; 0]^s` are wanted too, up to one rank less. They need the next rank's pairs.
    has_primed: bool,
}

impl Assembly {
    #[inline(always)]
    pub fn new(momenta: usize, rank: usize) -> Self {
        Self { layout: TableLayout::of(momenta), rank, fewest_pairs: 0, has_primed: false }
    }

    /// For the ultraviolet pole.
    #[inline(always)]
    pub fn of_uv(self) -> Self {
        Self { fewest_pairs: self.layout.momenta.saturating_sub(1), ..self }
    }

    /// The primed tensor follows the other.
    #[inline(always)]
    pub fn with_primed(self) -> Self {
        Self { has_primed: true, ..self }
    }

    /// The number of components.
    #[inline(always)]
    pub fn len(&self) -> usize {
        component_count(self.rank) + if self.has_primed { components(self.rank).start } else { 0 }
    }

    /// The coefficients that are needed with `done` factors.
    #[inline(always)]
    fn rows(&self, done: usize) -> &'static [Index] {
        let left = self.rank - done;
        let extent = if self.has_primed { Extent::with_next_metric(left) } else { Extent::rank(left) };
        &self.layout.indices[..self.layout.len(extent)]
    }

    /// Room for three steps.
    #[inline(always)]
    pub fn scratch<'a, S: Copy>(&self, buffer: &'a mut Vec<S>, fill: S) -> [&'a mut [S]; 3] {
        let len = (1..self.rank).fold(0, |len, done| len.max(self.rows(done).len() * from_index(0, done)));
        let (first, rest) = lengthened(buffer, 3 * len, fill).split_at_mut(len);
        let (second, third) = rest.split_at_mut(len);
        [first, second, third]
    }

    /// Fills the components of `q`, given the `p_k` and `b`. It belongs inside a `fast!`, and is quickest
    /// for an array of momenta.
    #[inline(always)]
    pub fn run<T: Number, V: Linear<T>>(
        &self,
        vectors: (&(impl AsRef<[[T; 4]]> + ?Sized), Option<&[T; 4]>),
        coefficients: &[V::Stored],
        [a, b, c]: &mut [&mut [V::Stored]; 3],
        out: &mut [V::Stored],
    ) {
        let (out, primed) = out.split_at_mut(component_count(self.rank));
        (if self.fewest_pairs == 0 { V::load(&coefficients[0]) } else { V::ZERO }).store(&mut out[0]);
        let first_pair = usize::from(self.layout.indices[0].metric_up);
        if self.has_primed && self.rank > 0 {
            V::load(&coefficients[first_pair]).store(&mut primed[0]);
        }
        let (mut older, mut old, mut new) = (&mut **a, &mut **b, &mut **c);
        let mut step = inlined!(|done: usize| {
            let (len, places) = (from_index(0, done + 1), components(done + 1));
            let from =
                [if done < 2 { coefficients } else { &*older }, if done == 0 { coefficients } else { &*old }];
            let is_last = done + 1 == self.rank;
            let to = if is_last { &mut out[places.clone()] } else { &mut *new };
            match vectors {
                (momenta, None) if V::IS_CHEAP => self.add_factor::<T, V>((momenta, None), done, from, to),
                _ => self.add_factor::<T, V>(vectors, done, from, to),
            }
            if !is_last {
                copy::<T, V>(&new[..len], &mut out[places.clone()]);
                if self.has_primed {
                    copy::<T, V>(&new[first_pair * len..][..len], &mut primed[places]);
                }
            }
            std::mem::swap(&mut older, &mut old);
            std::mem::swap(&mut old, &mut new);
        });
        unrolled::<T, V>(self.rank, &mut step);
    }

    /// One step, from the `M` with `done - 1` and `done` factors.
    #[inline(always)]
    fn add_factor<T: Number, V: Linear<T>>(
        &self,
        (momenta, base): (&(impl AsRef<[[T; 4]]> + ?Sized), Option<&[T; 4]>),
        done: usize,
        [older, old]: [&[V::Stored]; 2],
        to: &mut [V::Stored],
    ) {
        let (momenta, len, strings) = (momenta.as_ref(), from_index(0, done), strings(done));
        let (shorter, strings) = (if done == 0 { 0 } else { from_index(0, done - 1) }, &strings[..len]);
        let rows = self.rows(done + 1).iter().zip(to.chunks_exact_mut(from_index(0, done + 1)));
        for (i, (index, to)) in rows.enumerate() {
            if 2 * self.fewest_pairs > 2 * usize::from(index.n) + done + 1 {
                to.iter_mut().for_each(|entry| V::ZERO.store(entry));
                continue;
            }
            let (own, mut raised) = (&old[i * len..][..len], [&old[..0]; MAX_POINTS]);
            for k in 0..momenta.len() {
                raised[k] = &old[usize::from(index.up[k]) * len..][..len];
            }
            let paired =
                &older[if done == 0 { 0 } else { usize::from(index.metric_up) * shorter }..][..shorter];
            // The strings that start with μ are those of the rank below from μ on, with μ in front.
            let mut strings_from = inlined!(|lowest: usize| {
                let end = if lowest < 3 { len - from_index(lowest + 1, done) } else { len };
                let first = len - from_index(lowest, done);
                for j in first..end {
                    let mut terms = [V::ZERO; 4];
                    if let Some(base) = base {
                        for mu in 0..lowest + 1 {
                            terms[mu] = V::load(&own[j]).times(base[mu]);
                        }
                    }
                    for k in 0..momenta.len() {
                        let entry = V::load(&raised[k][j]);
                        for mu in 0..lowest + 1 {
                            terms[mu] = terms[mu].plus(momenta[k][mu], entry);
                        }
                    }
                    if done > 0 {
                        let entry = V::load(&paired[shorter - from_index(lowest, done - 1) + j - first]);
                        terms[lowest] = terms[lowest].plus(T::from_f64(strings[j].metric), entry);
                    }
                    let mut start = 0;
                    for mu in 0..lowest + 1 {
                        start += from_index(mu, done);
                        terms[mu].store(&mut to[start + j - len]);
                    }
                }
            });
            unrolled::<T, V>(4, &mut strings_from);
        }
    }
}

#[inline(always)]
fn copy<T, V: Linear<T>>(from: &[V::Stored], to: &mut [V::Stored]) {
    for (from, to) in from.iter().zip(to) {
        V::load(from).store(to);
    }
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
    let mut step = inlined!(|r: usize| {
        let (lower, higher) = power[..components(r + 1).end].split_at_mut(components(r).end);
        let (sum, mut next) = (&mut sum[components(r + 1)], 0);
        for mu in 0..4 {
            for term in &lower[lower.len() - from_index(mu, r)..] {
                let term = V::load(term).times(p[mu]);
                if r + 1 < rank {
                    term.store(&mut higher[next]);
                }
                V::load(&sum[next]).plus(T::ONE, term).store(&mut sum[next]);
                next += 1;
            }
        }
    });
    unrolled::<T, V>(rank, &mut step);
}

/// The workspace for the tensors of tables.
pub(crate) struct Assembler<T: Real> {
    steps: Vec<Entry<T>>,
    parts: [Vec<Entry<T>>; 3],
}

impl<T: Real> Assembler<T> {
    pub fn new() -> Self {
        Self { steps: Vec::new(), parts: Default::default() }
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
        let plain = Assembly::new(momenta.len(), rank);
        let parts = [Some(plain), table.ir_pairs().map(|_| plain), table.has_uv().then(|| plain.of_uv())];
        for (part, assembly) in parts.into_iter().enumerate() {
            if let Some(assembly) = assembly {
                let out = lengthened(&mut self.parts[part], component_count(rank), Entry::ZERO);
                entries(assembly, momenta, coefficients[part], &mut self.steps, out);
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
        entries(Assembly::new(momenta.len(), rank), momenta, coefficients, &mut self.steps, out);
    }
}

fn entries<T: Real>(
    assembly: Assembly,
    momenta: &[[T; 4]],
    coefficients: &[Entry<T>],
    steps: &mut Vec<Entry<T>>,
    out: &mut [Entry<T>],
) {
    let mut scratch = assembly.scratch(steps, Entry::ZERO);
    fast!(T, assembly.run::<T, Entry<T>>((momenta, None), coefficients, &mut scratch, out));
}
