//! A plan compiled to slots and to an order of evaluation.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;

use num_complex::Complex64;

use crate::api::Options;
use crate::kinematics::{
    Derived, ExactMomentum, Graph, Momentum, NodeId, ROUNDED, at_threshold, largest_component, length,
    nearest, pairs, project, reach, shell, square_of_moved,
};
use crate::lazy::Lazy;
use crate::number::{accelerated, inlined};
use crate::schedule::{Builder, Schedule, SlotIntegral};

/// A set of legs, one bit each.
pub(super) type Legs = u64;

/// One integral of a plan.
#[derive(Clone, Debug)]
pub(super) struct Diagram {
    pub vertices: Vec<Legs>,
    pub masses2: Vec<Complex64>,
    pub rank: usize,
    /// Empty if all are 1.
    pub powers: Vec<usize>,
}

/// The schedules of the ordinary integrals, and the indices of the others.
pub(super) type Schedules = (Vec<Schedule>, Vec<usize>);

/// One integral, ready for the engine.
#[derive(Clone, Debug)]
pub(super) struct PlannedIntegral {
    /// The index in the plan.
    pub integral: usize,
    pub node: NodeId,
    rank: usize,
    is_raised: bool,
    /// Each `p_k` is one of an event's sums of legs, with a sign.
    pub offsets: Vec<(usize, f64)>,
    masses: Vec<usize>,
    /// The slots of its invariants, in the public order.
    pub invariants: Vec<usize>,
}

/// The momenta of one event, after it has been moved.
#[derive(Default)]
pub(super) struct MovedEvent {
    /// The sums of legs that the offsets refer to.
    pub sums: Vec<Momentum>,
    /// Whether they agree with the invariants up to rounding. They do not if a leg has come with a
    /// mass that counts as zero, or if the event could not be moved.
    pub is_exact: bool,
    shells: Vec<Option<f64>>,
    legs: Vec<ExactMomentum>,
    exact_sums: Vec<ExactMomentum>,
}

/// Where the number in a slot comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Invariant {
    /// The bits of a squared mass or of zero.
    Fixed(u64),
    /// The square of one of an event's sums.
    Square(usize),
}

/// Distinct items, numbered in the order of their first appearance.
struct Numbering<T> {
    items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn new() -> Self {
        Self { items: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
}

/// Bits that are equal if the numbers are: adding zero turns `-0.0` into `0.0`.
fn bits(x: f64) -> u64 {
    (x + 0.0).to_bits()
}

fn mass_bits(mass2: &Complex64) -> [u64; 2] {
    [bits(mass2.re), bits(mass2.im)]
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub graph: Graph,
    pub masses2: Vec<Complex64>,
    pub steps: Vec<PlannedIntegral>,
    /// For each integral, its place among the steps.
    pub turns: Vec<usize>,
    /// For coefficients and for tensors.
    schedules: [Lazy<Schedules>; 2],
    sums: Vec<Legs>,
    invariants: Vec<Invariant>,
}

impl Program {
    /// Nothing here depends on the order of `diagrams`, so no result does, down to its roundings.
    pub fn new(leg_masses2: &[f64], diagrams: &[Diagram]) -> Self {
        // A sub-integral needs one rank less per missing propagator. In this order the first
        // request for it is therefore the highest, and it is computed once.
        let mut order = Vec::from_iter(0..diagrams.len());
        order.sort_by_cached_key(|&integral| {
            let Diagram { vertices, masses2, rank, powers } = &diagrams[integral];
            let n = vertices.len();
            (
                n as isize - *rank as isize,
                Reverse(n),
                vertices,
                Vec::from_iter(masses2.iter().map(mass_bits)),
                powers,
            )
        });

        // A set of legs and its complement carry opposite momenta. The smaller has less rounding error.
        let all = Legs::MAX >> (Legs::BITS as usize - leg_masses2.len());
        let smaller = |legs: Legs| std::cmp::min_by_key(legs, all ^ legs, |set| (set.count_ones(), *set));
        let (mut sums, mut invariants, mut masses) = (Numbering::new(), Numbering::new(), Numbering::new());
        // Slot 0 always exists, so that even a plan of tadpoles can be told that an event is not finite.
        invariants.number(Invariant::Fixed(bits(0.0)));

        let mut graph = Graph::new();
        let mut steps = Vec::with_capacity(diagrams.len());
        let mut turns = vec![0; diagrams.len()];
        for integral in order {
            let &Diagram { ref vertices, ref masses2, rank, ref powers } = &diagrams[integral];
            turns[integral] = steps.len();
            let before = |k: usize| vertices[..k].iter().fold(0, |set, vertex| set | vertex);
            let invariant_slots = Vec::from_iter(pairs(vertices.len()).map(|(i, j)| {
                let legs = smaller(before(i) ^ before(j));
                invariants.number(match legs.count_ones() {
                    0 => Invariant::Fixed(bits(0.0)),
                    1 => Invariant::Fixed(bits(leg_masses2[legs.trailing_zeros() as usize])),
                    _ => Invariant::Square(sums.number(legs)),
                })
            }));
            let mass_slots = Vec::from_iter(masses2.iter().map(|mass2| masses.number(mass_bits(mass2))));
            let offsets =
                Vec::from_iter((1..vertices.len()).map(before).map(|legs| {
                    (sums.number(smaller(legs)), if smaller(legs) == legs { 1.0 } else { -1.0 })
                }));
            let node = graph.add(&invariant_slots, &mass_slots);
            steps.push(PlannedIntegral {
                integral,
                node,
                rank,
                is_raised: !powers.is_empty(),
                offsets,
                masses: mass_slots,
                invariants: invariant_slots,
            });
        }
        let masses2 =
            masses.items.iter().map(|&[re, im]| Complex64::new(f64::from_bits(re), f64::from_bits(im)));
        Self {
            graph,
            masses2: masses2.collect(),
            steps,
            turns,
            schedules: [const { Lazy::new() }; 2],
            sums: sums.items,
            invariants: invariants.items,
        }
    }

    pub fn schedules(&self, is_tensor: bool) -> &Schedules {
        self.schedules[usize::from(is_tensor)].get(|| {
            let mut builder = Builder::default();
            for PlannedIntegral { integral, rank, offsets, masses, invariants, .. } in
                self.steps.iter().filter(|step| !step.is_raised)
            {
                let offsets = is_tensor.then_some(&offsets[..]);
                builder.add(&SlotIntegral { index: *integral, invariants, masses, rank: *rank, offsets });
            }
            let (schedules, mut others) = builder.finish();
            others.extend(self.steps.iter().filter(|step| step.is_raised).map(|step| step.integral));
            (schedules, others)
        })
    }

    /// Moves one event onto exact kinematics, and fills in its sums of legs and its invariants.
    ///
    /// The square of a sum that is zero or the mass of a leg up to rounding, as in forward
    /// scattering or next to a leg without momentum, is set to that value. So is that of two legs at
    /// their threshold.
    pub fn load(
        &self,
        leg_masses2: &[f64],
        legs: &[Momentum],
        options: &Options,
        event: &mut MovedEvent,
        derived: &mut Derived,
    ) {
        let MovedEvent { sums, is_exact, shells, legs: moved, exact_sums } = event;
        let (scale, small) = (largest_component(legs), options.settings.small_masses2);
        moved.clear();
        moved.extend(legs.iter().map(|&leg| ExactMomentum::new(leg)));
        shells.clear();
        shells.extend(moved.iter().zip(leg_masses2).map(|(leg, &mass2)| Some(shell(leg, mass2, small))));
        *is_exact =
            project(moved, shells, scale) && !shells.iter().flatten().any(|mass2| small.contains(mass2));

        let members =
            |set: Legs| moved.iter().enumerate().filter(move |(leg, _)| set >> leg & 1 == 1).map(|(_, &p)| p);
        sums.clear();
        exact_sums.clear();
        derived.clear();
        accelerated::<f64, _>(inlined!(|| {
            for &set in &self.sums {
                let sum = ExactMomentum::sum(members(set));
                exact_sums.push(sum);
                sums.push(sum.rounded());
            }
            for invariant in &self.invariants {
                derived.push(match *invariant {
                    Invariant::Fixed(bits) => (f64::from_bits(bits), 0.0),
                    Invariant::Square(sum) => {
                        let square = square_of_moved(&exact_sums[sum], scale);
                        let reach = reach(length(&sums[sum]), ROUNDED * scale);
                        let special = nearest(square.0, reach, leg_masses2.iter().copied().chain([0.0]));
                        let set = self.sums[sum];
                        let ends = [set.trailing_zeros(), set.ilog2()].map(|leg| leg_masses2[leg as usize]);
                        let threshold =
                            || at_threshold(square, ends, reach).filter(|_| set.count_ones() == 2);
                        special.map(|special| (special, 0.0)).or_else(threshold).unwrap_or(square)
                    }
                });
            }
        }));
        if scale.is_nan() {
            derived.invariants.fill(f64::NAN);
        }
    }
}
