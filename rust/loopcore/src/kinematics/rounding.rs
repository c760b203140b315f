//! What it does to an integral that invariants derived from momenta are rounded to doubles.
//!
//! An integral is a power or logarithm of `det Y` where that of a sub-loop vanishes, and smooth
//! elsewhere. So the relative change of these determinants bounds that of the result.

use num_complex::Complex64;

use super::{Graph, Input, NodeId};

/// Below this tolerance, rounding matters also away from singularities: an integral that is small
/// by a cancellation loses as many digits to it.
pub(crate) const EXACTING_TOLERANCE: f64 = 1e-11;

/// The part of the tolerance that the rounding of derived invariants may take.
pub(crate) const ROUNDING_SHARE: f64 = 0.25;

/// The largest effect through the threshold of any pair of propagators in the graph.
#[inline]
pub(crate) fn threshold_effect(
    graph: &Graph,
    invariants: &[f64],
    low_words: &[f64],
    masses2: &[Complex64],
    small_masses2: &[f64],
) -> f64 {
    let mut effect = 0.0;
    for edge in graph.edges() {
        let (p, low_word) = (invariants[edge.invariant], low_words[edge.invariant]);
        if low_word != 0.0 {
            // In units of the invariant: 4 det Y = -λ(1, a, b).
            let [a, b] = edge.masses.map(|slot| {
                let mass = masses2[slot];
                if mass.im == 0.0 && small_masses2.contains(&mass.re) {
                    Complex64::ZERO
                } else {
                    mass * (1.0 / p)
                }
            });
            let (heavy, light) = if a.l1_norm() > b.l1_norm() { (a, b) } else { (b, a) };
            let kallen = (heavy - 1.0 - light).powi(2) - 4.0 * light;
            // A width or a mass beyond the range of this leaves no threshold.
            effect = (2.0 * (low_word / p).abs() * (a + b - 1.0).l1_norm() / kallen.l1_norm()).max(effect);
        }
    }
    effect
}

/// The effect through the Landau singularities of triangles, boxes and pentagons.
///
/// The error estimate of a result in double precision covers it, since the formulas round `Y`
/// too. A result that has used more digits has lost that cover.
#[derive(Default)]
pub(crate) struct LandauEffects(Vec<(u64, f64)>);

impl LandauEffects {
    /// The largest effect on a loop or a sub-loop. `epoch` tells events apart.
    pub fn of(&mut self, graph: &Graph, id: NodeId, input: &Input, epoch: u64) -> f64 {
        let node = graph.node(id);
        if node.n < 3 {
            return 0.0;
        }
        if let Some(alias) = node.alias {
            return self.of(graph, alias.source, input, epoch);
        }
        if self.0.len() < graph.node_count() {
            self.0.resize(graph.node_count(), (0, 0.0));
        }
        if self.0[id as usize].0 != epoch {
            let own = if node.n <= ORDER { determinant_change(graph, id, input) } else { 0.0 };
            let children = node.children[..node.n].iter();
            let effect = children.fold(own, |effect, &child| self.of(graph, child, input, epoch).max(effect));
            self.0[id as usize] = (epoch, effect);
        }
        self.0[id as usize].1
    }
}

const ORDER: usize = 5;
type LandauMatrix = [[Complex64; ORDER]; ORDER];

fn determinant_change(graph: &Graph, id: NodeId, input: &Input) -> f64 {
    // Lifts the change far above the roundings of the determinant, and keeps it linear.
    const MAGNIFIED: f64 = 1e6;
    let (node, unit) = (graph.node(id), input.per_unit());
    let mass = |i: usize| input.masses[node.masses[i] as usize];
    let [mut y, mut moved]: [LandauMatrix; 2] = Default::default();
    for i in 0..node.n {
        y[i][i] = 2.0 * mass(i) * unit * unit;
        moved[i][i] = y[i][i];
        for j in 0..i {
            let slot = graph.edges()[node.edges[i][j] as usize].invariant;
            y[i][j] = (mass(i) + mass(j) - input.invariants[slot]) * unit * unit;
            moved[i][j] = y[i][j] - MAGNIFIED * input.low_words[slot] * unit * unit;
            (y[j][i], moved[j][i]) = (y[i][j], moved[i][j]);
        }
    }
    let [before, after] = [&y, &moved].map(|y| determinant(y, node.n));
    if before == after { 0.0 } else { (after - before).l1_norm() / (MAGNIFIED * before.l1_norm()) }
}

/// By minors, so that the determinant of an infrared-singular loop is exactly zero.
fn determinant(y: &LandauMatrix, n: usize) -> Complex64 {
    // The minors of the first rows, by their set of columns.
    let mut minors = [Complex64::ONE; 1 << ORDER];
    for columns in 1usize..1 << n {
        let (row, mut sum) = (&y[columns.count_ones() as usize - 1], Complex64::ZERO);
        for k in (0..n).filter(|k| columns >> k & 1 == 1) {
            sum = row[k] * minors[columns ^ 1 << k] - sum;
        }
        minors[columns] = sum;
    }
    minors[(1 << n) - 1]
}
