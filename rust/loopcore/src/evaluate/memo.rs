//! What is known of each integral of the current event.

use super::Method;
use super::context::Context;
use super::solution::{Solution, measure};
use crate::error::{Ball, Laurent};
use crate::kinematics::NodeId;
use crate::memory;
use crate::number::Real;
use crate::rescue::Demand;
use crate::table::{Table, Tables};

/// A table of a node, and the effort that went into it.
#[derive(Clone, Copy, Default)]
struct Known {
    solution: Solution,
    demand: Demand,
    was_forced: bool,
    had_last_resort: bool,
    symmetric: Option<Table>,
}

impl Known {
    /// Whether working on `demand` would only repeat what has been tried.
    #[inline(always)]
    fn is_best_for(&self, cx: &Context, demand: &Demand) -> bool {
        if cx.is_spent() || self.solution.error <= self.demand.tolerance {
            return cx.is_spent() || self.demand.implies(demand);
        }
        // After a failure it is no use to ask for more, unless with more means.
        let tolerance = if self.demand.extent == demand.extent { 0.0 } else { self.demand.tolerance };
        (self.had_last_resort || !cx.has_last_resort || !cx.may_widen)
            && Demand { tolerance, ..self.demand }.implies(demand)
    }
}

/// What is known of one node. Each part is valid while its round is the current one.
#[derive(Clone)]
struct History<T: Real> {
    round: u64,
    latest: Known,
    /// Parents take turns in asking for high ranks and for many digits.
    earlier: Vec<Known>,
    scalar: (u64, Laurent<T>),
}

pub(super) struct Memo<T: Real> {
    states: Vec<History<T>>,
    /// That of the event.
    epoch: u64,
    /// Counts the restarts. An engine may come back to an event after the last resort has used it.
    round: u64,
}

impl<T: Real> Memo<T> {
    pub fn new() -> Self {
        Self { states: Vec::new(), epoch: 0, round: 0 }
    }

    /// Forgets everything, for an event with so many nodes.
    #[inline(always)]
    pub fn restart(&mut self, nodes: usize, epoch: u64) {
        (self.epoch, self.round) = (epoch, self.round + 1);
        if self.states.len() < nodes {
            let state = History {
                round: 0,
                latest: Known::default(),
                earlier: Vec::new(),
                scalar: (0, [Ball::ZERO; 3]),
            };
            memory::lengthen(&mut self.states, nodes, state);
        }
    }

    #[inline(always)]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// A known table that meets the demand, or that nothing can improve. It becomes the latest.
    #[inline(always)]
    pub fn recall(
        &mut self,
        tables: &Tables<T>,
        cx: &Context,
        id: NodeId,
        demand: &Demand,
    ) -> Option<Solution> {
        let (n, state) = (cx.graph.node(id).n, &self.states[id as usize]);
        if state.round != self.round {
            return None;
        }
        let mut best: Option<(usize, Solution)> = None;
        let mut is_best = false;
        for (place, known) in std::iter::once(&state.latest).chain(&state.earlier).enumerate() {
            let Solution { table, error, .. } = known.solution;
            if known.was_forced != cx.forced_method(n).is_some() || table.extent() < demand.extent {
                continue;
            }
            let is_sure = Demand { tolerance: error, ..known.demand }.implies(demand);
            let error = if is_sure { error } else { measure(tables, n, table, demand) };
            is_best |= error <= demand.tolerance || known.is_best_for(cx, demand);
            if best.is_none_or(|(_, best)| error < best.error) {
                best = Some((place, Solution { error, ..known.solution }));
            }
            if error <= demand.tolerance {
                break;
            }
        }
        let (place, solution) = best.filter(|_| is_best)?;
        if place > 0 {
            let state = &mut self.states[id as usize];
            std::mem::swap(&mut state.latest, &mut state.earlier[place - 1]);
        }
        Some(solution)
    }

    #[inline(always)]
    pub fn remember(&mut self, cx: &Context, id: NodeId, demand: &Demand, solution: Solution) {
        let was_forced = cx.forced_method(cx.graph.node(id).n).is_some();
        let known = Known {
            solution,
            demand: *demand,
            was_forced,
            had_last_resort: cx.has_last_resort,
            symmetric: None,
        };
        let state = &mut self.states[id as usize];
        if std::mem::replace(&mut state.round, self.round) == self.round {
            state.earlier.push(state.latest);
        } else {
            state.earlier.clear();
        }
        state.latest = known;
    }

    /// For a bubble, which needs nothing else remembered.
    #[inline(always)]
    pub fn remember_table(&mut self, id: NodeId, table: Table) {
        let state = &mut self.states[id as usize];
        (state.round, state.latest.solution.table, state.latest.symmetric) = (self.round, table, None);
    }

    #[inline(always)]
    pub fn table_of(&self, id: NodeId) -> Option<Table> {
        let state = &self.states[id as usize];
        (state.round == self.round).then_some(state.latest.solution.table)
    }

    /// The method of a node's latest table.
    pub fn method_of(&self, id: NodeId) -> Method {
        self.states[id as usize].latest.solution.method
    }

    /// The scalar integral, which `compute` supplies the first time.
    #[inline(always)]
    pub fn scalar(&mut self, id: NodeId, compute: impl FnOnce() -> Laurent<T>) -> Laurent<T> {
        let (round, scalar) = &mut self.states[id as usize].scalar;
        if std::mem::replace(round, self.round) != self.round {
            *scalar = compute();
        }
        *scalar
    }

    /// A node's latest table, and the place for its symmetric form.
    #[inline(always)]
    pub fn latest(&mut self, id: NodeId) -> (Table, &mut Option<Table>) {
        let known = &mut self.states[id as usize].latest;
        (known.solution.table, &mut known.symmetric)
    }
}
