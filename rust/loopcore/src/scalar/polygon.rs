//! A triangle or box as the scalar formulas see it.

use crate::kinematics::{Edge, Logged, Scales};
use crate::number::{Cx, Fork, MaskOf, Number};

/// By the number of points: the propagators at each edge, in the public order of the invariants.
pub(crate) const ENDS: [&[[usize; 2]]; 5] =
    [&[], &[], &[[0, 1]], &[[0, 1], [1, 2], [2, 0]], &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]]];

/// The place in [`ENDS`] of two propagators of a loop with `n`.
#[inline(always)]
pub(crate) fn edge_between(n: usize, i: usize, j: usize) -> usize {
    const BOX: [[u8; 4]; 4] = [[0, 0, 4, 3], [0, 0, 1, 5], [4, 1, 0, 2], [3, 5, 2, 0]];
    // A triangle has the edges of a box without its last propagator, but its diagonal is a leg.
    usize::from(BOX[i % 4][j % 4]).min(n * (n - 1) / 2 - 1)
}

/// The infinitesimal values of the masses and invariants that count as zero.
pub(crate) struct SmallScales<T> {
    masses: [T; 4],
    invariants: [[T; 4]; 4],
}

impl<T: Number> SmallScales<T> {
    #[inline(always)]
    pub fn of(lp: impl Scales<T>) -> Option<Self> {
        if !lp.has_small_masses() {
            return None;
        }
        let mut this = Self { masses: [T::ZERO; 4], invariants: [[T::ZERO; 4]; 4] };
        for i in 0..lp.points() {
            this.masses[i] = lp.small_mass2(i);
            for j in 0..i {
                this.invariants[i][j] = lp.small_invariant(i, j);
            }
        }
        Some(this)
    }

    /// With the `n` propagators in the opposite order.
    pub fn reversed(&self, n: usize) -> Self {
        let mut this = Self { ..*self };
        this.masses[..n].reverse();
        for i in 0..n {
            (0..i).for_each(|j| this.invariants[i][j] = self.invariants[n - 1 - j][n - 1 - i]);
        }
        this
    }
}

/// The masses and edges, by the number of the propagator. Every question with a `bool` for an
/// answer is a [`Fork`].
pub(super) struct Polygon<'a, T: Number> {
    masses: [&'a Logged<T>; 4],
    edges: [[&'a Edge<T>; 4]; 4],
    small: Option<&'a SmallScales<T>>,
    pub fork: &'a Fork,
}

impl<'a, T: Number> Polygon<'a, T> {
    #[inline(always)]
    pub fn new(
        n: usize,
        mass: impl Fn(usize) -> &'a Logged<T>,
        edge: impl Fn(usize, usize) -> &'a Edge<T>,
        small: Option<&'a SmallScales<T>>,
        fork: &'a Fork,
    ) -> Self {
        // A triangle has its last propagator twice.
        let (a, b, c) = (edge(0, 1), edge(0, 2), edge(1, 2));
        let (d, e, f) = if n == 4 { (edge(0, 3), edge(1, 3), edge(2, 3)) } else { (b, c, c) };
        let edges = [[a, a, b, d], [a, a, c, e], [b, c, a, f], [d, e, f, a]];
        Self { masses: [mass(0), mass(1), mass(2), mass(n - 1)], edges, small, fork }
    }

    #[inline(always)]
    pub fn mass(&self, i: usize) -> &'a Logged<T> {
        self.masses[i % 4]
    }

    #[inline(always)]
    pub fn edge(&self, i: usize, j: usize) -> &'a Edge<T> {
        self.edges[i % 4][j % 4]
    }

    #[inline(always)]
    pub fn invariant(&self, i: usize, j: usize) -> T {
        if i == j { T::ZERO } else { self.edge(i, j).p }
    }

    /// An entry of the matrix `Y`.
    #[inline(always)]
    pub fn y(&self, i: usize, j: usize) -> Cx<T> {
        *if i == j { &self.mass(i).value } else { &self.edge(i, j).y }
    }

    #[inline(always)]
    pub fn takes(&self, condition: MaskOf<T>) -> bool {
        self.fork.takes(condition)
    }

    #[inline(always)]
    pub fn vanishes(&self, x: &Logged<T>) -> bool {
        self.takes(x.is_zero())
    }

    /// Two massless propagators with a light-like leg between them.
    #[inline(always)]
    pub fn is_collinear(&self, i: usize, j: usize) -> bool {
        self.takes(self.mass(i).is_zero() & self.mass(j).is_zero() & self.edge(i, j).p.is_zero())
    }

    /// A massless propagator `s` whose neighbours `i` and `j` are on shell.
    #[inline(always)]
    pub fn is_soft(&self, s: usize, i: usize, j: usize) -> bool {
        self.takes(self.mass(s).is_zero() & self.edge(s, i).y.is_zero() & self.edge(s, j).y.is_zero())
    }

    #[inline(always)]
    pub fn has_small_masses(&self) -> bool {
        self.small.is_some()
    }

    /// The infinitesimal value of a squared mass that counts as zero.
    #[inline(always)]
    pub fn small_mass(&self, i: usize) -> T {
        if let Some(small) = self.small { small.masses[i] } else { T::ZERO }
    }

    /// The infinitesimal values on an edge that counts as zero, unless they are all zero too.
    #[inline(always)]
    pub fn small_edge(&self, i: usize, j: usize) -> Option<(Edge<T>, [Logged<T>; 2])> {
        let (p, m0, m1) =
            (self.small?.invariants[i.max(j)][i.min(j)], self.small_mass(i), self.small_mass(j));
        if self.takes(p.is_zero() & m0.is_zero() & m1.is_zero()) {
            return None;
        }
        Some(Edge::with_masses(p, Cx::real(m0), Cx::real(m1)))
    }
}
