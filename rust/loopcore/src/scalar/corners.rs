//! The masses and edges of a bubble, triangle or box, with their logarithms.

use arrayvec::ArrayVec;

use super::polygon::{ENDS, Polygon, SmallScales};
use super::{box_integral, triangle};
use crate::error::Laurent;
use crate::kinematics::{Edge, Logged};
use crate::number::{Cx, Fork, Mask, Number, fast};

pub(crate) struct Corners<T: Number> {
    masses: ArrayVec<Logged<T>, 4>,
    /// In the public order.
    edges: ArrayVec<Edge<T>, 6>,
}

impl<T: Number> Corners<T> {
    /// Room for them, which is too large to be moved about.
    #[inline(always)]
    pub fn new() -> Self {
        Self { masses: ArrayVec::new(), edges: ArrayVec::new() }
    }

    /// Factorises the edges, and takes all logarithms in one go.
    pub fn fill(&mut self, masses: &[Cx<T>], invariants: &[T]) -> &Self {
        fast!(T, {
            let (ends, mut logs) = (ENDS[masses.len()], ArrayVec::<Cx<T>, 10>::new());
            for (&[i, j], &p) in ends.iter().zip(invariants) {
                let edge = Edge::without_logarithm(p, masses[i], masses[j]);
                logs.push(edge.q.value);
                self.edges.push(edge);
            }
            // The masses that are there follow, without gaps.
            let mut places = [None; 4];
            for (place, &mass) in places.iter_mut().zip(masses) {
                if !mass.is_zero().all() {
                    *place = Some(logs.len());
                    logs.push(mass);
                }
            }
            T::ln_each(&mut logs);
            for (k, edge) in self.edges.iter_mut().enumerate() {
                edge.set_logarithm(logs[k], &masses[ends[k][0]]);
            }
            for (&mass, place) in masses.iter().zip(places) {
                self.masses.push(if let Some(k) = place {
                    Logged::exact(mass, logs[k])
                } else {
                    Logged::ZERO
                });
            }
        });
        self
    }

    #[inline(always)]
    pub fn mass(&self, i: usize) -> &Logged<T> {
        &self.masses[i]
    }

    #[inline(always)]
    pub fn edge(&self, i: usize, j: usize) -> &Edge<T> {
        const BOX: [[u8; 4]; 4] = [[0, 0, 4, 3], [0, 0, 1, 5], [4, 1, 0, 2], [3, 5, 2, 0]];
        // A triangle has the edges of a box without its last propagator, but its diagonal is a leg.
        &self.edges[usize::from(BOX[i % 4][j % 4]).min(self.edges.len() - 1)]
    }

    /// `C0` or `D0` of three or four of the propagators.
    #[inline(always)]
    pub fn scalar(&self, lines: &[usize], small: Option<&SmallScales<T>>, fork: &Fork) -> Laurent<T> {
        let lp = Polygon::new(self.masses.len(), |i| self.mass(i), |i, j| self.edge(i, j), small, fork);
        match *lines {
            [i, j, k] => triangle(&lp, [i, j, k]),
            _ => box_integral(&lp),
        }
    }
}
