//! All integrals of one event in one precision: each is computed once, on demand.

use super::budget::{Budget, Peak, slowness};
use super::cost;
use super::demand::{Best, Demand, Solution};
use super::kept::Kept;
use super::ladder::NextRung;
use super::{Method, Precision};
use crate::kinematics::{Graph, Input, Loop, NodeId, Point};
use crate::memory;
use crate::number::{Real, fast};
use crate::output::Writer;
use crate::reduction::{Entry, Extent, Layout, Table, Tables, relabel};
use crate::scalar::{Ball, Laurent, scalar_integral};
use crate::tensor::Assembler;

/// What holds for a whole request.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub graph: &'a Graph,
    pub input: &'a Input,
    pub budget: &'a Budget,
    /// Says whether the caller has lost interest.
    pub must_stop: &'a dyn Fn() -> bool,
    /// Counts events, so that nothing has to be cleared between them.
    pub epoch: u64,
    pub may_widen: bool,
    /// Not for the sub-integrals of a rescue or a second try: the parent has cheaper ways.
    pub has_last_resort: bool,
    /// Whether the rescue system is `checked` rather than `auto`.
    pub is_checked: bool,
    /// A method for all loops with this many points.
    pub forced: Option<(usize, Method)>,
    /// Whether the derivative of a bubble is wanted in its place.
    pub is_derivative: bool,
    pub is_tensor: bool,
}

impl Context<'_> {
    /// Counts work in `T` that would take so many nanoseconds in double precision.
    #[inline(always)]
    pub fn spend<T: Real>(&self, cost: f64) {
        self.budget.spend(cost * slowness::<T>(), self.must_stop);
    }

    /// The work in `T` that the budget still allows, in the same units.
    #[inline(always)]
    pub fn work_left<T: Real>(&self) -> f64 {
        self.budget.left() / slowness::<T>()
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.budget.left() == 0.0
    }

    #[inline(always)]
    pub fn forced_method(&self, n: usize) -> Option<Method> {
        self.forced.filter(|&(points, _)| points == n).map(|(_, method)| method)
    }
}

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

/// What is known of one node. Each part is valid while its epoch is the current one.
#[derive(Clone)]
struct State<T: Real> {
    epoch: u64,
    latest: Known,
    /// Parents take turns in asking for high ranks and for many digits.
    earlier: Vec<Known>,
    scalar: (u64, Laurent<T>),
}

pub(super) struct Engine<T: Real> {
    pub point: Point<T>,
    pub tables: Tables<T>,
    states: Vec<State<T>>,
    epoch: u64,
    peak: Peak,
    pub next: NextRung,
    /// For a loop whose input has been moved to be consistent.
    pub twin: Option<Box<Engine<T>>>,
    pub places: Vec<u16>,
    pub assembler: Assembler<T>,
    pub writer: Writer<T>,
    pub kept: Kept,
}

impl<T: Real> Engine<T> {
    pub const PRECISION: Precision = Precision::with_bits(T::BITS);

    /// Sub-integrals are not asked for less than this error: they would all go to the next
    /// precision, and then the parent may as well.
    const FLOOR: f64 = 100.0 * T::EPS;

    /// The stack for one step, which grows with the size of a number.
    const STACK: usize = memory::SHALLOW / 2 + memory::SHALLOW / 16 * size_of::<T>();

    pub fn new() -> Self {
        Self {
            point: Point::new(),
            tables: Tables::new(),
            states: Vec::new(),
            epoch: 0,
            peak: Peak::default(),
            next: NextRung::default(),
            twin: None,
            places: Vec::new(),
            assembler: Assembler::new(),
            writer: Writer::new(),
            kept: Kept::default(),
        }
    }

    /// Forgets all tables.
    #[inline(always)]
    pub fn restart(&mut self, graph: &Graph, epoch: u64) {
        self.epoch = epoch;
        self.tables.clear();
        if self.states.len() < graph.node_count() {
            let state = State {
                epoch: 0,
                latest: Known::default(),
                earlier: Vec::new(),
                scalar: (0, [Ball::ZERO; 3]),
            };
            memory::lengthen(&mut self.states, graph.node_count(), state);
        }
    }

    /// The memory of its tables and of those of all engines behind it.
    pub fn held_bytes(&self) -> usize {
        self.tables.held_bytes()
            + self.next.held_bytes::<T>()
            + self.twin.as_ref().map_or(0, |twin| twin.held_bytes())
    }

    /// Counts work, and the memory of the tables.
    #[inline(always)]
    pub fn account(&mut self, cx: &Context, cost: f64) {
        cx.spend::<T>(cost);
        cx.budget.occupy(self.tables.bytes(), &mut self.peak);
    }

    #[inline(always)]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// Makes sure that the event is loaded and the edges of a loop are known.
    #[inline(always)]
    pub fn enter(&mut self, cx: &Context, id: NodeId) {
        if self.epoch != cx.epoch {
            self.restart(cx.graph, cx.epoch);
            self.point.load(cx.graph, cx.input);
        }
        self.point.prepare(cx.graph.node(id));
    }

    #[inline(always)]
    pub fn view<'a>(&'a self, cx: &Context<'a>, id: NodeId) -> Loop<'a, T> {
        self.point.view(cx.graph, cx.graph.node(id))
    }

    /// A table that meets the demand, or else the best that can be had.
    pub fn solve(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        let n = cx.graph.node(id).n;
        if n <= 2 {
            return self.compute(cx, id, demand);
        }
        self.recall(cx, id, demand).unwrap_or_else(|| {
            let solution = memory::with_stack(Self::STACK, || self.compute(cx, id, demand));
            let was_forced = cx.forced_method(n).is_some();
            let known = Known {
                solution,
                demand: *demand,
                was_forced,
                had_last_resort: cx.has_last_resort,
                symmetric: None,
            };
            let state = &mut self.states[id as usize];
            if std::mem::replace(&mut state.epoch, self.epoch) == self.epoch {
                state.earlier.push(state.latest);
            } else {
                state.earlier.clear();
            }
            state.latest = known;
            solution
        })
    }

    /// A known table that meets the demand, or that nothing can improve. It becomes the latest.
    #[inline(always)]
    fn recall(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Option<Solution> {
        let (n, state) = (cx.graph.node(id).n, &self.states[id as usize]);
        if state.epoch != self.epoch {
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
            let error = if is_sure { error } else { self.measure(n, table, demand) };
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

    #[inline(never)]
    fn compute(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        let node = cx.graph.node(id);
        let mut best = Best::new(demand);
        match (node.n, &node.alias) {
            (..=2, _) => self.few_points(cx, id, demand, &mut best),
            (_, Some(alias)) => self.alias(cx, id, alias, demand, &mut best),
            (3, None) => self.triangle_or_box::<2>(cx, id, demand, &mut best),
            (4, None) => self.triangle_or_box::<3>(cx, id, demand, &mut best),
            (_, None) => self.many_points(cx, id, demand, &mut best),
        }
        let is_settled = best.error() <= demand.tolerance || best.solution.is_some_and(|best| best.is_final);
        // A tensor has the invariants of six points reconciled anew for each wider precision.
        let awaits_reconciling = cx.is_tensor && node.n > 5 && T::BITS > 64;
        if !is_settled && !awaits_reconciling && cx.may_widen && !cx.is_spent() {
            best.offer_wider(memory::with_stack(memory::DEEP, || self.widen(cx, id, demand)));
        }
        best.solution.unwrap_or_else(|| self.unknown(node.n, demand, Method::Pv))
    }

    /// For a bubble, which needs nothing else remembered.
    #[inline(always)]
    pub fn remember_table(&mut self, id: NodeId, table: Table) {
        let state = &mut self.states[id as usize];
        (state.epoch, state.latest.solution.table, state.latest.symmetric) = (self.epoch, table, None);
    }

    #[inline(always)]
    pub fn table_of(&self, id: NodeId) -> Option<Table> {
        let state = &self.states[id as usize];
        (state.epoch == self.epoch).then_some(state.latest.solution.table)
    }

    /// The method of a node's latest table.
    pub fn method_of(&self, id: NodeId) -> Method {
        self.states[id as usize].latest.solution.method
    }

    /// The weighted error of a table.
    pub fn measure(&self, n: usize, table: Table, demand: &Demand) -> f64 {
        fast!(T, self.tables.error(Layout::of(n - 1), table, demand.extent, |rank| demand.weight(rank)))
    }

    #[inline(always)]
    pub fn solution(&self, n: usize, table: Table, demand: &Demand, method: Method) -> Solution {
        Solution {
            table,
            error: self.measure(n, table, demand),
            method,
            precision: Self::PRECISION,
            is_final: false,
        }
    }

    /// Skips the measurement where a predicted `loss` of digits is far from mattering. The noise
    /// goes on to the parent or the output all the same; if that fails, it asks again for more.
    #[inline(always)]
    pub fn trusted(
        &self,
        cx: &Context,
        n: usize,
        table: Table,
        demand: &Demand,
        method: Method,
        loss: f64,
    ) -> Solution {
        // How far measured errors scatter above the predicted ones.
        const SCATTER: f64 = 100.0;
        let error = SCATTER * T::EPS * (loss + 1.0);
        if T::BITS <= 64 && cx.may_widen && error < demand.tolerance {
            Solution { table, error, method, precision: Self::PRECISION, is_final: false }
        } else {
            self.solution(n, table, demand, method)
        }
    }

    /// The table of an integral that does not exist, or of a method that does not apply.
    pub fn unknown(&mut self, n: usize, demand: &Demand, method: Method) -> Solution {
        let layout = Layout::of(n - 1);
        let table = self.tables.allocate(layout.len(demand.extent), demand.extent, 0, false);
        self.tables.step(layout, table, &[]).part(0).fill(Entry::UNKNOWN);
        Solution { table, error: f64::INFINITY, method, precision: Self::PRECISION, is_final: true }
    }

    #[inline(always)]
    pub fn scalar(&mut self, cx: &Context, id: NodeId) -> &Laurent<T> {
        if self.states[id as usize].scalar.0 != self.epoch {
            self.states[id as usize].scalar = (self.epoch, scalar_integral(self.view(cx, id)));
            cx.spend::<T>(cost::scalar::<T>(cx.graph.node(id).n));
        }
        &self.states[id as usize].scalar.1
    }

    /// The latest table of a node with the powers of all its Feynman parameters.
    #[inline(always)]
    pub fn symmetric(&mut self, cx: &Context, id: NodeId, extent: Extent) -> Table {
        let state = &self.states[id as usize].latest;
        if let Some(table) = state.symmetric.filter(|table| table.extent() >= extent) {
            return table;
        }
        let (source, layout) = ([state.solution.table], Layout::of(cx.graph.node(id).n));
        let table = self.tables.allocate(layout.len(extent), extent, source[0].poles(), false);
        relabel::symmetrise(self.tables.step(layout, table, &source));
        self.states[id as usize].latest.symmetric = Some(table);
        self.account(cx, cost::relabelling(layout, extent));
        table
    }

    /// Runs `reduce` on the tables of the `children`, the first of them in symmetric form if
    /// `shift_first`. If the result misses the demand because they were too coarse, asks them for
    /// what its own cancellations require and runs it again.
    #[inline(always)]
    pub fn reduce_from(
        &mut self,
        cx: &Context,
        n: usize,
        (children, shift_first): (&[NodeId], bool),
        (demand, mut below): (&Demand, Demand),
        mut reduce: impl FnMut(&mut Self, &[Table]) -> Solution,
    ) -> Solution {
        let mut sources = [Table::default(); 6];
        let (mut cx, mut tries_left, mut last, mut has_changed) = (*cx, 4, None, true);
        loop {
            let (mut coarsest, mut precision, mut is_final) = (0.0, Self::PRECISION, false);
            for (k, &child) in children.iter().enumerate() {
                let mut table = if cx.graph.node(child).n == 2 {
                    self.bubble(&cx, child, below.extent)
                } else {
                    let solution = self.solve(&cx, child, &below);
                    if solution.is_final && solution.error == f64::INFINITY {
                        return last.unwrap_or_else(|| self.unknown(n, demand, solution.method));
                    }
                    precision = precision.max(solution.precision);
                    coarsest = f64::max(coarsest, solution.error);
                    is_final |= cx.has_last_resort && solution.is_final && solution.error > below.tolerance;
                    solution.table
                };
                if k == 0 && shift_first {
                    table = self.symmetric(&cx, child, below.extent);
                }
                has_changed |= std::mem::replace(&mut sources[k], table) != table;
            }
            let solution: Solution = match last {
                Some(unchanged) if !has_changed => unchanged,
                _ => {
                    let solution = reduce(self, &sources[..children.len()]);
                    self.account(&cx, cost::reduction(n, demand.extent, children.len()));
                    *last.insert(solution)
                }
            };
            let solution = Solution { precision, is_final: is_final || solution.is_final, ..solution };
            (tries_left, has_changed) = (tries_left - 1, false);
            if solution.error <= demand.tolerance || tries_left == 0 || cx.is_spent() {
                return solution;
            }
            let needed = 0.25 * coarsest * (demand.tolerance / solution.error);
            let tighter = needed.max(Self::FLOOR);
            if !(tighter < coarsest.min(below.tolerance) && (needed > Self::FLOOR || !cx.may_widen))
                || solution.is_final
            {
                return solution;
            }
            (below.tolerance, cx.has_last_resort) = (tighter, false);
        }
    }
}
