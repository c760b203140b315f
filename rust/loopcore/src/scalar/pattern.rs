//! Which triangles and boxes take the same way through the formulas, and so can share a vector.
//!
//! A pattern is a forecast. If it is wrong, a lane strays and is evaluated again: that costs time only.

use super::polygon::ENDS;
use crate::kinematics::Scales;
use crate::lazy::Lazy;

/// The order of the propagators that makes a loop look like others of its kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pattern {
    /// Equal for loops of one size that agree, in this order, on what the formulas ask.
    pub kind: u32,
    /// For each propagator of the formula, two bits that say which of the loop's it is.
    pub order: u8,
}

/// The bits of a loop's flags. Each propagator has one if it is massless. Each edge has one if it is
/// on shell next to a massless propagator, or else a null edge; in a triangle another if it is light-like.
const fn flag_count(n: usize) -> usize {
    if n == 3 { 9 } else { 10 }
}

impl Pattern {
    /// Of a loop with `N` propagators.
    #[inline(always)]
    pub fn of<const N: usize>(lp: impl Scales<f64>) -> Self {
        static PATTERNS: [Lazy<Vec<Pattern>>; 2] = [const { Lazy::new() }; 2];
        let mut massless = 0;
        for i in 0..N {
            massless |= usize::from(lp.mass2(i).is_zero()) << i;
        }
        let mut flags = massless;
        for (k, &[i, j]) in ENDS[N].iter().enumerate() {
            let (a, b, p) = (lp.mass2(i), lp.mass2(j), lp.invariant(i, j));
            let (twice_y, is_real) = (a.re + b.re - p, a.im + b.im == 0.0);
            let has_massless_end = massless & (1 << i | 1 << j) != 0;
            flags |= usize::from(has_massless_end & is_real & (twice_y == 0.0)) << (N + k);
            if N == 3 {
                flags |= usize::from(p == 0.0) << (6 + k);
            } else {
                // With two massless lines, no formula looks for a null edge.
                let is_asked = !has_massless_end & (massless & massless.wrapping_sub(1) == 0);
                let is_null =
                    (p == 0.0) | (is_real & (twice_y > 0.0) & (twice_y * twice_y >= 4.0 * a.re * b.re));
                flags |= usize::from(is_asked & is_null) << (N + k);
            }
        }
        let pattern = PATTERNS[N - 3].get(|| table(N))[flags];
        if lp.has_small_masses() { pattern.with_small_masses(N, lp) } else { pattern }
    }

    /// Regulators matter on the edges that are on shell: whether they are there, and on shell too.
    fn with_small_masses(mut self, n: usize, lp: impl Scales<f64>) -> Self {
        let mut flags = 0;
        for (k, &[i, j]) in ENDS[n].iter().enumerate() {
            if self.kind >> (n + k) & 1 == 1 && self.kind & (1 << i | 1 << j) != 0 {
                let (a, b) = (usize::from(self.order >> (2 * i) & 3), usize::from(self.order >> (2 * j) & 3));
                let (first, second) = (lp.small_mass2(a), lp.small_mass2(b));
                flags |= u32::from(first != 0.0) << i | u32::from(second != 0.0) << j;
                flags |= u32::from(first + second != lp.small_invariant(a, b)) << (n + k);
            }
        }
        self.kind |= flags << flag_count(n);
        self
    }
}

/// For all flags, the order in which they are the least number.
#[cold]
fn table(n: usize) -> Vec<Pattern> {
    let edges = ENDS[n];
    let mut patterns = vec![Pattern { kind: u32::MAX, order: 0 }; 1 << flag_count(n)];
    for code in 0..n.pow(n as u32) {
        let order: [usize; 4] = std::array::from_fn(|i| code / n.pow(i as u32) % n);
        if !(0..n).all(|i| order[..n].contains(&i)) {
            continue;
        }
        // For each bit in the new order, the bit that it comes from.
        let edge = |&[i, j]: &[usize; 2]| {
            edges.iter().position(|ends| ends.contains(&order[i]) && ends.contains(&order[j])).unwrap_or(0)
        };
        let mut sources = order[..n].to_vec();
        sources.extend(edges.iter().map(|ends| n + edge(ends)));
        sources.extend(edges.iter().map(|ends| 6 + edge(ends)).filter(|_| n == 3));
        for (flags, pattern) in patterns.iter_mut().enumerate() {
            let kind =
                sources.iter().enumerate().map(|(bit, source)| (flags as u32 >> source & 1) << bit).sum();
            if kind < pattern.kind {
                *pattern = Pattern { kind, order: (0..4).map(|i| (order[i] as u8) << (2 * i)).sum() };
            }
        }
    }
    patterns
}
