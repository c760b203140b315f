//! The precision ladder: double, double-double, 256 bits, and a last resort.
//!
//! Only the integral that fails goes up, with its sub-integrals; its table is rounded on the way back.

use std::any::Any;

use super::Method;
use super::cost;
use super::demand::{Demand, Solution};
use super::engine::{Context, Engine};
use crate::kinematics::{Graph, NodeId, pairs};
use crate::number::{Number, Real};
use crate::reduction::{Entry, Layout, Table, Tables};

/// The engine of the next precision, made when it is first needed. Its type is erased because the
/// compiler cannot see that the chain of types ends.
#[derive(Default)]
pub(super) struct NextRung(Option<Box<dyn Any + Send>>);

impl NextRung {
    pub fn held_bytes<T: Real>(&self) -> usize {
        let engine = self.0.as_ref().and_then(|engine| engine.downcast_ref::<Engine<T::Next>>());
        engine.map_or(0, Engine::held_bytes)
    }

    fn engine<T: Real>(&mut self) -> &mut Engine<T::Next> {
        let engine = self.0.get_or_insert_with(|| Box::new(Engine::<T::Next>::new()));
        engine.downcast_mut().expect("an engine asks for one type only")
    }
}

impl<T: Real> Engine<T> {
    /// Whether the next rung is the last resort.
    pub(super) const IS_WIDE: bool = !T::NATIVE;

    pub(super) fn wider(&mut self) -> &mut Engine<T::Next> {
        self.next.engine::<T>()
    }

    #[inline(never)]
    pub(super) fn widen(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        if Self::IS_WIDE {
            return self.last_resort(cx, id, demand);
        }
        let n = cx.graph.node(id).n;
        let wider = self.next.engine::<T>();
        if wider.epoch() != cx.epoch {
            wider.restart(cx.graph, cx.epoch);
            wider.point.load_wider(cx.graph, &self.point);
        }
        wider.enter(cx, id);
        let solution = wider.solve(cx, id, demand);
        let table = rounded(&wider.tables, solution.table, n, demand, &mut self.tables);
        self.account(cx, cost::relabelling(Layout::of(n - 1), demand.extent));
        let is_final = solution.is_final || solution.error > demand.tolerance;
        Solution { table, error: self.measure(n, table, demand), is_final, ..solution }
    }

    /// Moves the invariants by a tiny generic amount, which lifts every exact degeneracy, and spends
    /// up to 1024 bits on the cancellations. A second, different shift measures the effect; where
    /// that is not small, the integral is singular at this point.
    fn last_resort(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        // A logarithmic divergence changes by a few percent between the two shifts.
        const SINGULAR: f64 = 1e-3;
        let node = cx.graph.node(id);
        let (n, layout) = (node.n, Layout::of(node.n - 1));
        // Shifted invariants of six points would not be four-dimensional.
        if cx.forced_method(n).is_some() || !cx.has_last_resort || n > 5 {
            return self.unknown(n, demand, cx.forced_method(n).unwrap_or(Method::Pv));
        }
        // Its plainest run must fit the budget.
        if 2.0 * cost::with_sub_integrals::<T::Next>(n, demand.extent) > cx.work_left::<T::Next>() {
            return self.unknown(n, demand, Method::Pv);
        }
        // The scalar integrals and each rank may lose as many bits as the shift has. At a
        // threshold the error is the root of the shift, so more than 160 bits are never needed.
        let bits = if n > 2 { (880 / (demand.extent.top() + 4)).min(160) } else { 160 };
        let (graph, root) = Graph::single(n);
        let [coarse, fine] = [0, 1].map(|run| {
            let size = 0.5f64.powi(bits as i32 - 8 + 8 * run);
            let lp = self.point.view(cx.graph, node);
            let invariants = pairs(n).enumerate().map(|(k, (i, j))| {
                // In proportion to Y, so that soft and collinear singularities stay as they are.
                let (edge, lighter) = (lp.edge(i, j), lp.mass(i).value.size().min(lp.mass(j).value.size()));
                let scale = if edge.y.is_zero() { lighter } else { edge.y.size() };
                // Irrational directions, opposite in the two runs.
                let direction =
                    (1.0 + ((k * k + 2) as f64 + 0.3 * run as f64).sqrt().fract()) * (1 - 2 * run) as f64;
                edge.p.to_next() + <T::Next>::from_f64(scale).times(size * direction)
            });
            let wider = self.next.engine::<T>();
            wider.point.load_moved(lp, T::to_next, invariants);
            let cx = Context { graph, epoch: wider.epoch() + 1, may_widen: false, is_checked: false, ..*cx };
            wider.restart(graph, cx.epoch);
            wider.enter(&cx, root);
            let solution = wider.solve(&cx, root, demand);
            Solution {
                table: rounded(&wider.tables, solution.table, n, demand, &mut self.tables),
                ..solution
            }
        });
        let before = self.measure(n, fine.table, demand);
        let source = [coarse.table];
        let mut step = self.tables.step(layout, fine.table, &source);
        for part in 0..=fine.table.poles() {
            let other = step.source(0, part);
            for (i, entry) in step.part(part).iter_mut().enumerate() {
                *entry = entry.blurred((*entry - other[i]).value().size(), i);
            }
        }
        step.merge_pole_noise();
        let error = self.measure(n, fine.table, demand);
        if error > SINGULAR && before < SINGULAR {
            self.unknown(n, demand, fine.method)
        } else {
            Solution { error, is_final: error > demand.tolerance, ..fine }
        }
    }
}

/// A copy of a table in the precision below.
fn rounded<T: Real>(
    wide: &Tables<T::Next>,
    source: Table,
    n: usize,
    demand: &Demand,
    tables: &mut Tables<T>,
) -> Table {
    let layout = Layout::of(n - 1);
    let table = tables.allocate(layout.len(demand.extent), demand.extent, source.poles(), source.has_uv());
    let mut step = tables.step(layout, table, &[]);
    let copy = |from: &[Entry<T::Next>], to: &mut [Entry<T>], salt: usize| {
        to.iter_mut()
            .zip(from)
            .enumerate()
            .for_each(|(i, (to, from))| *to = Entry::from_next(from, salt + i));
    };
    (0..=table.poles()).for_each(|part| copy(wide.part(source, part), step.part(part), table.start(part)));
    step.merge_pole_noise();
    copy(wide.uv(source), step.uv, table.uv_start());
    table
}
