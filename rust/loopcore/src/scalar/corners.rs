//! The masses and edges of a bubble, triangle or box, with their logarithms.

use arrayvec::ArrayVec;

use super::polygon::{ENDS, Polygon, SmallScales, edge_between};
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
            // The place of each logarithm. A number that is there already in all lanes is not taken again.
            let (mut of_masses, mut of_edges, mut last) = ([None; 4], [0; 6], None);
            for (place, &mass) in of_masses.iter_mut().zip(masses) {
                if !mass.is_zero().all() {
                    if !last.is_some_and(|k: usize| are_equal(logs[k], mass)) {
                        last = Some(logs.len());
                        logs.push(mass);
                    }
                    *place = last;
                }
            }
            for ((&[i, j], &p), place) in ends.iter().zip(invariants).zip(&mut of_edges) {
                let edge = Edge::without_logarithm(p, masses[i], masses[j]);
                *place = match of_masses[i].or(of_masses[j]) {
                    Some(k) if are_equal(logs[k], edge.q.value) => k,
                    _ => {
                        logs.push(edge.q.value);
                        logs.len() - 1
                    }
                };
                self.edges.push(edge);
            }
            T::ln_each(&mut logs);
            for (k, edge) in self.edges.iter_mut().enumerate() {
                edge.set_logarithm(logs[of_edges[k]], &masses[ends[k][0]]);
            }
            for (&mass, place) in masses.iter().zip(of_masses) {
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
        &self.edges[edge_between(self.masses.len(), i, j)]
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

/// In every lane.
#[inline(always)]
fn are_equal<T: Number>(a: Cx<T>, b: Cx<T>) -> bool {
    a.plus(-b).is_zero().all()
}
