//! One event in one precision, with the roots and logarithms that all its integrals share.

use arrayvec::ArrayVec;

use super::{Edge, Graph, Input, Logged, MAX_EDGES, MAX_POINTS, Node, Scales, pairs};
use crate::number::{Cx, Real, fast};

#[derive(Debug)]
pub(crate) struct Point<T: Real> {
    invariants: Vec<T>,
    masses: Vec<Logged<T>>,
    small_invariants: Vec<T>,
    small_masses: Vec<T>,
    edges: Vec<Edge<T>>,
    /// The value of `epoch` when each edge and each mass got its logarithm.
    edge_epochs: Vec<u64>,
    mass_epochs: Vec<u64>,
    epoch: u64,
}

impl<T: Real> Point<T> {
    pub fn new() -> Self {
        Self {
            invariants: Vec::new(),
            masses: Vec::new(),
            small_invariants: Vec::new(),
            small_masses: Vec::new(),
            edges: Vec::new(),
            edge_epochs: Vec::new(),
            mass_epochs: Vec::new(),
            epoch: 0,
        }
    }

    #[inline(always)]
    fn clear(&mut self, graph: &Graph, masses: usize) {
        self.epoch += 1;
        self.invariants.clear();
        self.masses.clear();
        self.small_invariants.clear();
        self.small_masses.clear();
        if self.edges.len() < graph.edges().len() {
            self.edges.resize(graph.edges().len(), Edge::ZERO);
            self.edge_epochs.resize(graph.edges().len(), 0);
        }
        if self.mass_epochs.len() < masses {
            self.mass_epochs.resize(masses, 0);
        }
    }

    #[inline]
    pub fn load(&mut self, graph: &Graph, input: &Input) {
        self.clear(graph, input.masses.len());
        self.invariants.extend(input.invariants.iter().map(|&p| input.reduced::<T>(p)));
        if T::BITS > 64 && input.uses_low_words {
            self.invariants
                .iter_mut()
                .zip(&input.low_words)
                .for_each(|(p, &low)| *p = *p + input.reduced(low));
        }
        self.masses.extend(
            input
                .masses
                .iter()
                .map(|m| Logged { value: Cx::new(input.reduced(m.re), input.reduced(m.im)), ..Logged::ZERO }),
        );
        if !input.small_masses.is_empty() {
            self.small_invariants.extend(input.small_invariants.iter().map(|&p| input.reduced::<T>(p)));
            self.small_masses.extend(input.small_masses.iter().map(|&m| input.reduced::<T>(m)));
        }
    }

    /// Loads the same event from the precision below.
    pub fn load_wider<S: Real<Next = T>>(&mut self, graph: &Graph, source: &Point<S>) {
        self.clear(graph, source.masses.len());
        self.invariants.extend(source.invariants.iter().map(|p| p.to_next()));
        self.masses.extend(source.masses.iter().map(|m| converted(m, S::to_next)));
        self.small_invariants.extend(source.small_invariants.iter().map(|p| p.to_next()));
        self.small_masses.extend(source.small_masses.iter().map(|m| m.to_next()));
    }

    /// Loads one loop of another point into the slots of [`Graph::single`], with new invariants.
    pub fn load_moved<S: Real>(
        &mut self,
        source: Loop<S>,
        convert: fn(S) -> T,
        invariants: impl IntoIterator<Item = T>,
    ) {
        let n = source.n();
        self.clear(Graph::single(n).0, n);
        self.invariants.extend(invariants);
        self.masses.extend((0..n).map(|i| converted(source.mass(i), convert)));
        if source.has_small_masses() {
            self.small_invariants.extend(pairs(n).map(|(i, j)| convert(source.small_invariant(i, j))));
            self.small_masses.extend((0..n).map(|i| convert(source.small_mass(i))));
        }
    }

    /// Loads one loop into the slots of [`Graph::single`], with new invariants. Its infinitesimal
    /// scales become ordinary ones, times a factor.
    pub fn load_with_small_scales(&mut self, source: Loop<T>, invariants: &[T], factor: T) {
        let n = source.n();
        self.clear(Graph::single(n).0, n);
        self.invariants.extend(invariants);
        self.masses.extend((0..n).map(|i| converted(source.mass(i), |x| x)));
        if source.has_small_masses() {
            for (p, (i, j)) in self.invariants.iter_mut().zip(pairs(n)) {
                *p = *p + source.small_invariant(i, j) * factor;
            }
            for (i, mass) in self.masses.iter_mut().enumerate() {
                mass.value.re = mass.value.re + source.small_mass(i) * factor;
            }
        }
    }

    /// Factorises the edges of a loop and takes all logarithms that are still missing in one go.
    pub fn prepare(&mut self, node: &Node) {
        fast!(T, {
            let mut logs = ArrayVec::<Cx<T>, { MAX_EDGES + MAX_POINTS }>::new();
            let mut edges = ArrayVec::<_, MAX_EDGES>::new();
            let mut masses = ArrayVec::<u32, MAX_POINTS>::new();
            for &slot in &node.masses[..node.n] {
                let mass = self.masses[slot as usize].value;
                if !mass.is_zero()
                    && std::mem::replace(&mut self.mass_epochs[slot as usize], self.epoch) != self.epoch
                {
                    masses.push(slot);
                    logs.push(mass);
                }
            }
            for edge @ (id, slots) in &node.all_edges {
                if std::mem::replace(&mut self.edge_epochs[*id], self.epoch) != self.epoch {
                    let (m0, m1) = (self.masses[slots.masses[0]].value, self.masses[slots.masses[1]].value);
                    self.edges[*id] = Edge::without_logarithm(self.invariants[slots.invariant], m0, m1);
                    logs.push(self.edges[*id].q.value);
                    edges.push(edge);
                }
            }
            T::ln_each(&mut logs);
            for (&slot, &ln) in masses.iter().zip(&logs) {
                let mass = &mut self.masses[slot as usize];
                *mass = Logged::exact(mass.value, ln);
            }
            for (&&(id, slots), &ln) in edges.iter().zip(&logs[masses.len()..]) {
                self.edges[id].set_logarithm(ln, &self.masses[slots.masses[0]].value);
            }
        });
    }

    /// A loop that [`Self::prepare`] has seen, or a part of one.
    #[inline(always)]
    pub fn view<'a>(&'a self, graph: &'a Graph, node: &'a Node) -> Loop<'a, T> {
        Loop { point: self, graph, node }
    }
}

/// A mass in another precision, not yet with its logarithm.
fn converted<S: Real, T: Real>(mass: &Logged<S>, convert: fn(S) -> T) -> Logged<T> {
    Logged { value: Cx::new(convert(mass.value.re), convert(mass.value.im)), ..Logged::ZERO }
}

/// The masses and edges of one loop, by the number of the propagator.
#[derive(Clone, Copy)]
pub(crate) struct Loop<'a, T: Real> {
    point: &'a Point<T>,
    graph: &'a Graph,
    node: &'a Node,
}

impl<'a, T: Real> Loop<'a, T> {
    #[inline(always)]
    pub fn n(self) -> usize {
        self.node.n
    }

    #[inline(always)]
    pub fn mass(self, i: usize) -> &'a Logged<T> {
        &self.point.masses[self.node.masses[i] as usize]
    }

    #[inline(always)]
    pub fn edge(self, i: usize, j: usize) -> &'a Edge<T> {
        &self.point.edges[self.node.edges[i][j] as usize]
    }

    /// Whether it has the propagators of the caller's loop in the opposite order.
    pub fn is_reversed(self) -> bool {
        self.node.is_reversed
    }

    /// An entry of the matrix `Y`.
    #[inline(always)]
    pub fn y(self, i: usize, j: usize) -> Cx<T> {
        if i == j { self.mass(i).value } else { self.edge(i, j).y }
    }

    /// Whether a mass regulator may be present.
    #[inline(always)]
    pub fn has_small_masses(self) -> bool {
        !self.point.small_masses.is_empty()
    }

    /// The infinitesimal value of a squared mass that counts as zero.
    pub fn small_mass(self, i: usize) -> T {
        self.point.small_masses.get(self.node.masses[i] as usize).copied().unwrap_or(T::ZERO)
    }

    /// The smallest ordinary scale of the loop and the largest infinitesimal one; zero if it has none.
    pub fn scales(self) -> (f64, f64) {
        let masses = (0..self.n()).map(|i| self.mass(i).value.size());
        let hard = masses.chain(pairs(self.n()).map(|(i, j)| self.edge(i, j).p.size())).filter(|&x| x > 0.0);
        let mut small = 0.0;
        if self.has_small_masses() {
            let invariants = pairs(self.n()).map(|(i, j)| self.small_invariant(i, j));
            small = (0..self.n())
                .map(|i| self.small_mass(i))
                .chain(invariants)
                .fold(0.0, |most, x| x.size().max(most));
        }
        (hard.reduce(f64::min).unwrap_or(0.0), small)
    }

    /// The most by which an invariant that counts as zero differs from it.
    pub fn largest_small_invariant(self) -> f64 {
        self.point.small_invariants.iter().fold(0.0, |most, p| p.to_f64().abs().max(most))
    }

    /// The infinitesimal values on an edge that counts as zero, unless they are all zero too.
    pub fn small_edge(self, i: usize, j: usize) -> Option<(Edge<T>, [Logged<T>; 2])> {
        let (p, m0, m1) = (self.small_invariant(i, j), self.small_mass(i), self.small_mass(j));
        (!(p.is_zero() && m0.is_zero() && m1.is_zero()))
            .then(|| Edge::with_masses(p, Cx::real(m0), Cx::real(m1)))
    }

    /// Two massless propagators with a light-like leg between them.
    #[inline(always)]
    pub fn is_collinear(self, i: usize, j: usize) -> bool {
        self.mass(i).is_zero() && self.mass(j).is_zero() && self.edge(i, j).p.is_zero()
    }

    /// A massless propagator `s` whose neighbours `i` and `j` are on shell.
    #[inline(always)]
    pub fn is_soft(self, s: usize, i: usize, j: usize) -> bool {
        self.mass(s).is_zero() && self.edge(s, i).y.is_zero() && self.edge(s, j).y.is_zero()
    }

    /// Whether the integral diverges like a power in the infrared: three propagators are on shell
    /// next to a massless one, or one next to a collinear pair.
    pub fn is_power_divergent(self) -> bool {
        let n = self.n();
        (0..n).filter(|&s| self.mass(s).is_zero()).any(|s| {
            let on_shell = |i: usize| i != s && self.edge(s, i).y.is_zero();
            (0..n).filter(|&i| on_shell(i)).count() > 2
                || (0..n)
                    .any(|i| on_shell(i) && (0..n).any(|j| j != i && on_shell(j) && self.is_soft(i, s, j)))
        })
    }
}

impl<T: Real> Scales<T> for Loop<'_, T> {
    #[inline(always)]
    fn points(&self) -> usize {
        self.n()
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<T> {
        self.mass(i).value
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> T {
        self.edge(i, j).p
    }

    #[inline(always)]
    fn has_small_masses(&self) -> bool {
        Loop::has_small_masses(*self)
    }

    fn small_mass2(&self, i: usize) -> T {
        self.small_mass(i)
    }

    fn small_invariant(&self, i: usize, j: usize) -> T {
        let slot = self.graph.edges()[self.node.edges[i][j] as usize].invariant;
        self.point.small_invariants.get(slot).copied().unwrap_or(T::ZERO)
    }
}
