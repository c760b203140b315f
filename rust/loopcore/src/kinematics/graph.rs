//! Loops and their sub-integrals as a graph without numbers in it.

use std::collections::HashMap;

use super::{MAX_POINTS, pairs};
use crate::lazy::Lazy;
use crate::memory;

pub(crate) type NodeId = u32;

/// A loop that is another one rotated or reflected.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alias {
    pub source: NodeId,
    /// Propagator `i` of the alias is propagator `order[i]` of the source.
    pub order: [u8; MAX_POINTS],
}

/// One loop. Masses and invariants are slots: indices into the arrays of an event.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub n: usize,
    pub masses: [u32; MAX_POINTS],
    /// For each pair of propagators, an index into [`Graph::edges`].
    pub edges: [[u32; MAX_POINTS]; MAX_POINTS],
    /// The same edges, each once.
    pub(super) all_edges: Vec<(usize, EdgeSlots)>,
    /// The loop without propagator `k`. Not set for aliases and below three points.
    pub children: [NodeId; MAX_POINTS],
    pub alias: Option<Alias>,
    /// Whether it has the propagators of the caller's loop in the opposite order; see [`Graph::mirrored`].
    pub is_reversed: bool,
}

impl Node {
    /// With the propagators in the opposite order, among nodes whose numbers are higher by `offset`.
    fn reversed(&self, offset: NodeId) -> Self {
        let (mut node, last) = (Self { is_reversed: true, ..self.clone() }, self.n - 1);
        for i in 0..=last {
            (node.masses[i], node.children[i]) = (self.masses[last - i], self.children[last - i] + offset);
            (0..=last).for_each(|j| node.edges[i][j] = self.edges[last - i][last - j]);
        }
        if let Some(Alias { source, order }) = &mut node.alias {
            *source += offset;
            order[..=last].reverse();
            order[..=last].iter_mut().for_each(|i| *i = last as u8 - *i);
        }
        node
    }

    /// The node with the number `id`, as a copy of a reversed one.
    fn as_alias_of_reversed(&self, id: NodeId, offset: NodeId) -> Self {
        let itself = Alias { source: id, order: std::array::from_fn(|i| i as u8) };
        let Alias { source, mut order } = self.alias.unwrap_or(itself);
        order[..self.n].iter_mut().for_each(|i| *i = self.n as u8 - 1 - *i);
        Self { alias: Some(Alias { source: source + offset, order }), ..self.clone() }
    }
}

/// The slots of two propagators and of the invariant between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EdgeSlots {
    pub invariant: usize,
    pub masses: [usize; 2],
}

/// Integrals with all their sub-integrals, each of which appears once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    edges: Vec<EdgeSlots>,
    most_points: usize,
    node_ids: HashMap<Vec<usize>, NodeId>,
    edge_ids: HashMap<EdgeSlots, u32>,
    mirror: Lazy<Graph>,
}

/// The slots of a loop that is being added.
struct NewLoop<'a> {
    masses: &'a [usize],
    invariants: [[usize; MAX_POINTS]; MAX_POINTS],
}

impl NewLoop<'_> {
    fn key(&self, propagators: &[usize]) -> Vec<usize> {
        let masses = propagators.iter().map(|&i| self.masses[i]);
        let invariants =
            pairs(propagators.len()).map(|(i, j)| self.invariants[propagators[i]][propagators[j]]);
        masses.chain(invariants).collect()
    }
}

impl Graph {
    pub fn new() -> Self {
        Self::default()
    }

    /// One `n`-point loop whose slots are the public order of invariants and masses.
    #[inline]
    pub fn single(n: usize) -> (&'static Graph, NodeId) {
        static GRAPHS: [Lazy<(Graph, NodeId)>; MAX_POINTS] = [const { Lazy::new() }; MAX_POINTS];
        let (graph, root) = GRAPHS[n - 1].get(|| {
            let mut graph = Graph::new();
            let root = graph.add(&Vec::from_iter(0..n * (n - 1) / 2), &Vec::from_iter(0..n));
            (graph, root)
        });
        (graph, *root)
    }

    /// Adds a loop. Of loops that differ by a rotation or reflection, the first one added is
    /// computed and the others are its aliases, so the order of the calls affects roundings.
    pub fn add(&mut self, invariant_slots: &[usize], mass_slots: &[usize]) -> NodeId {
        let mut slots = NewLoop { masses: mass_slots, invariants: [[0; MAX_POINTS]; MAX_POINTS] };
        for ((i, j), &slot) in pairs(mass_slots.len()).zip(invariant_slots) {
            slots.invariants[i][j] = slot;
            slots.invariants[j][i] = slot;
        }
        self.mirror = Lazy::new();
        self.most_points = self.most_points.max(mass_slots.len());
        self.insert(&slots, &Vec::from_iter(0..mass_slots.len()))
    }

    /// The same loop in a graph that computes every integral with its propagators in the opposite order,
    /// so from another base propagator, and turns the result round. It has the same slots.
    ///
    /// The coefficients of five and more points depend on the base. Unless the result `is_unique`, such
    /// loops keep theirs, and only their boxes are reversed.
    pub fn mirrored(&self, id: NodeId, is_unique: bool) -> (&Graph, NodeId) {
        let count = self.nodes.len() as NodeId;
        let mirror = self.mirror.get(|| {
            // Three copies of each node: for any result, for a unique one, and reversed.
            let mut nodes = Vec::new();
            memory::reserve(&mut nodes, 3 * self.nodes.len());
            for most_points in [4, MAX_POINTS] {
                nodes.extend((0..count).zip(&self.nodes).map(|(id, node)| match node.n {
                    n if (3..=most_points).contains(&n) => node.as_alias_of_reversed(id, 2 * count),
                    _ => node.clone(),
                }));
            }
            nodes.extend(self.nodes.iter().map(|node| node.reversed(2 * count)));
            Graph { nodes, edges: self.edges.clone(), most_points: self.most_points, ..Graph::new() }
        });
        (mirror, if is_unique && self.node(id).n > 4 { count + id } else { id })
    }

    #[inline(always)]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// The propagators of the largest loop.
    pub fn most_points(&self) -> usize {
        self.most_points
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub(super) fn edges(&self) -> &[EdgeSlots] {
        &self.edges
    }

    fn insert(&mut self, slots: &NewLoop, propagators: &[usize]) -> NodeId {
        let key = slots.key(propagators);
        if let Some(&id) = self.node_ids.get(&key) {
            return id;
        }
        let n = propagators.len();
        let mut node = Node {
            n,
            masses: [0; MAX_POINTS],
            edges: [[0; MAX_POINTS]; MAX_POINTS],
            all_edges: Vec::new(),
            children: [0; MAX_POINTS],
            // A bubble costs less than turning it round, once it shares its edge.
            alias: if n > 2 { self.find_image(slots, propagators) } else { None },
            is_reversed: false,
        };
        for (i, &a) in propagators.iter().enumerate() {
            node.masses[i] = slots.masses[a] as u32;
            for (j, &b) in propagators[..i].iter().enumerate() {
                let (first, second) = (slots.masses[a], slots.masses[b]);
                let masses = [first.min(second), first.max(second)];
                let edge_slots = EdgeSlots { invariant: slots.invariants[a][b], masses };
                let edge = self.insert_edge(edge_slots);
                node.all_edges.push((edge as usize, edge_slots));
                (node.edges[i][j], node.edges[j][i]) = (edge, edge);
            }
            if n > 2 && node.alias.is_none() {
                node.children[i] = self.insert(slots, &[&propagators[..i], &propagators[i + 1..]].concat());
            }
        }
        let id = self.nodes.len() as NodeId;
        memory::reserve(&mut self.nodes, id as usize + 1);
        self.nodes.push(node);
        self.node_ids.insert(key, id);
        id
    }

    fn insert_edge(&mut self, edge: EdgeSlots) -> u32 {
        *self.edge_ids.entry(edge).or_insert_with(|| {
            self.edges.push(edge);
            self.edges.len() as u32 - 1
        })
    }

    /// A computed loop that is this one rotated or reflected.
    fn find_image(&self, slots: &NewLoop, propagators: &[usize]) -> Option<Alias> {
        let n = propagators.len();
        (0..n).flat_map(|start| [(start, 1), (start, n - 1)]).find_map(|(start, step)| {
            let position = |i: usize| (start + i * step) % n;
            let image: Vec<usize> = (0..n).map(|i| propagators[position(i)]).collect();
            let source = *self.node_ids.get(&slots.key(&image))?;
            let mut order = [0; MAX_POINTS];
            (0..n).for_each(|i| order[position(i)] = i as u8);
            self.node(source).alias.is_none().then_some(Alias { source, order })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subset_appears_once() {
        let (graph, _) = Graph::single(6);
        assert_eq!(graph.node_count(), 64 - 1 - 6);
        assert!(graph.nodes.iter().all(|node| node.alias.is_none()));
    }

    #[test]
    fn a_rotated_box_is_an_alias() {
        let mut graph = Graph::new();
        let first = graph.add(&[0, 1, 2, 3, 4, 5], &[0, 1, 2, 3]);
        let count = graph.node_count();
        let second = graph.add(&[1, 2, 3, 0, 5, 4], &[1, 2, 3, 0]);
        let alias = graph.node(second).alias.unwrap();
        assert_eq!((alias.source, &alias.order[..4]), (first, &[1, 2, 3, 0][..]));
        assert_eq!(graph.node_count(), count + 1);
    }
}
