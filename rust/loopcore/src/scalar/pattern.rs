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

/// What the formulas ask about one edge, and about the propagators at its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EdgeKind(u8);

impl EdgeKind {
    /// Two bits each, for the first and the second propagator.
    const MASSLESS: u8 = 0;
    const REGULATED: u8 = 2;
    /// On shell next to a massless propagator, or else a null edge.
    const SPECIAL: u8 = 4;
    const LIGHT_LIKE: u8 = 5;
    const REGULATED_OFF_SHELL: u8 = 6;
    const COUNT: usize = 1 << 7;

    /// Of a bubble.
    #[inline(always)]
    pub fn of(lp: impl Scales<f64>) -> Self {
        let (a, b, p) = (lp.mass2(0), lp.mass2(1), lp.invariant(0, 1));
        let (twice_y, is_real) = (a.re + b.re - p, a.im + b.im == 0.0);
        let massless = u8::from(a.is_zero()) | u8::from(b.is_zero()) << 1;
        let is_null = (p == 0.0) | (is_real & (twice_y > 0.0) & (twice_y * twice_y >= 4.0 * a.re * b.re));
        let is_on_shell = (massless != 0) & is_real & (twice_y == 0.0);
        let is_special = is_on_shell | ((massless == 0) & is_null);
        let mut bits =
            massless | u8::from(is_special) << Self::SPECIAL | u8::from(p == 0.0) << Self::LIGHT_LIKE;
        // Regulators matter on the edges that are on shell: whether they are there, and on shell too.
        if lp.has_small_masses() && is_on_shell {
            let (first, second) = (lp.small_mass2(0), lp.small_mass2(1));
            bits |= (u8::from(first != 0.0) | u8::from(second != 0.0) << 1) << Self::REGULATED;
            bits |= u8::from(first + second != lp.small_invariant(0, 1)) << Self::REGULATED_OFF_SHELL;
        }
        Self(bits)
    }

    /// Equal for the bubbles that take the same way.
    #[inline(always)]
    pub fn of_bubble(self) -> u32 {
        match self.0 & 0b11 {
            0 => 0,
            0b11 => self.0.into(),
            massless => (massless | self.0 & 1 << Self::SPECIAL).into(),
        }
    }

    #[inline(always)]
    const fn bit(self, place: u8) -> usize {
        (self.0 >> place & 1) as usize
    }
}

impl Pattern {
    /// Of a loop with `N` propagators, given its edges in the public order.
    #[inline(always)]
    pub fn of<const N: usize>(edge: impl Fn(usize) -> EdgeKind) -> Self {
        static PATTERNS: [Lazy<Vec<Pattern>>; 2] = [const { Lazy::new() }; 2];
        let mut all = 0;
        for k in 0..ENDS[N].len() {
            all |= const { &shares::<N>() }[k][usize::from(edge(k).0) % EdgeKind::COUNT];
        }
        let (mut flags, nulls) =
            (all as usize % (1 << NULLS), (all >> NULLS) as usize % (1 << flag_count(N)));
        // Only a box with at most one massless line looks for null edges.
        let massless = flags & 0b1111;
        flags |= if N == 4 && massless & massless.wrapping_sub(1) == 0 { nulls } else { 0 };
        let pattern = PATTERNS[N - 3].get(|| table(N))[flags];
        if all & HAS_REGULATORS != 0 { pattern.with_regulators::<N>(edge) } else { pattern }
    }

    #[inline(always)]
    fn with_regulators<const N: usize>(mut self, edge: impl Fn(usize) -> EdgeKind) -> Self {
        let mut places = [0; 4];
        for i in 0..N {
            places[usize::from(self.order >> (2 * i) & 3)] = i;
        }
        let mut flags = 0;
        for (k, &[i, j]) in ENDS[N].iter().enumerate() {
            let (edge, i, j) = (edge(k), places[i], places[j]);
            flags |= edge.bit(EdgeKind::REGULATED) << i | edge.bit(EdgeKind::REGULATED + 1) << j;
            flags |= edge.bit(EdgeKind::REGULATED_OFF_SHELL) << (N + (1 << i | 1 << j));
        }
        self.kind |= (flags as u32) << flag_count(N);
        self
    }
}

/// Above the flags of a loop lie those of its null edges, and whether it has any regulator.
const NULLS: u32 = 16;
const HAS_REGULATORS: u32 = 1 << 31;

/// What each kind of edge adds to those bits, for each place of the edge.
const fn shares<const N: usize>() -> [[u32; EdgeKind::COUNT]; 6] {
    let (mut shares, mut place) = ([[0; EdgeKind::COUNT]; 6], 0);
    while place < ENDS[N].len() * EdgeKind::COUNT {
        let (k, edge) = (place / EdgeKind::COUNT, EdgeKind((place % EdgeKind::COUNT) as u8));
        let massless =
            edge.bit(EdgeKind::MASSLESS) << ENDS[N][k][0] | edge.bit(EdgeKind::MASSLESS + 1) << ENDS[N][k][1];
        let special = edge.bit(EdgeKind::SPECIAL) << (N + k) << if massless == 0 { NULLS } else { 0 };
        let light_like = if N == 3 { edge.bit(EdgeKind::LIGHT_LIKE) << (6 + k) } else { 0 };
        let regulators = edge.0 & (0b11 << EdgeKind::REGULATED | 1 << EdgeKind::REGULATED_OFF_SHELL);
        shares[k][edge.0 as usize] =
            (massless | special | light_like) as u32 | if regulators != 0 { HAS_REGULATORS } else { 0 };
        place += 1;
    }
    shares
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
