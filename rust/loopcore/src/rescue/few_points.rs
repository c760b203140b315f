//! Tadpoles and bubbles, which have closed forms and no sub-integrals.

use super::Method;
use super::cost;
use super::demand::{Best, Demand};
use super::engine::{Context, Engine};
use crate::kinematics::{Edge, Logged, Loop, NodeId};
use crate::number::{Fork, Real, fast};
use crate::reduction::bubble::{self, Bubble};
use crate::reduction::{Extent, Layout, Table, derivative};

impl<T: Real> Engine<T> {
    /// Tadpoles, bubbles and their derivatives as results in their own right.
    pub(super) fn few_points(&mut self, cx: &Context, id: NodeId, demand: &Demand, best: &mut Best) {
        let node = cx.graph.node(id);
        let (layout, extent) = (Layout::of(node.n - 1), demand.extent);
        let lp = self.point.view(cx.graph, node);
        let table = if node.n == 1 {
            let table = self.tables.allocate(layout.len(extent), extent, 0, true);
            bubble::tadpole(lp.mass(0), self.tables.step(layout, table, &[]));
            table
        } else if cx.is_derivative {
            let source = [self.bubble(cx, id, extent)];
            let lp = self.point.view(cx.graph, node);
            let small = small_bubble(lp);
            let bubble = small
                .as_ref()
                .map_or(Bubble::new(lp, 0, 1), |(edge, [m0, m1])| Bubble { masses: [m0, m1], edge });
            let table = self.tables.allocate(
                layout.len(extent),
                extent,
                usize::from(derivative::is_soft(bubble)),
                true,
            );
            derivative::fill(lp, bubble, self.tables.step(layout, table, &source));
            table.with_metric_poles()
        } else {
            self.bubble(cx, id, extent)
        };
        // The recursion in n can lose a bit per rank; the derivative anything, near a threshold.
        let loss = if cx.is_derivative { f64::INFINITY } else { (10u64 << extent.top().min(60)) as f64 };
        best.offer(self.trusted(cx, node.n, table, demand, Method::ClosedForm, loss));
    }

    /// A bubble in this precision. If that is not enough, its parent finds out and goes wider.
    #[inline(always)]
    pub(super) fn bubble(&mut self, cx: &Context, id: NodeId, extent: Extent) -> Table {
        match self.table_of(id) {
            Some(table) if table.extent() >= extent => table,
            _ => self.new_bubble(cx, id, extent),
        }
    }

    fn new_bubble(&mut self, cx: &Context, id: NodeId, extent: Extent) -> Table {
        fast!(T, {
            let (layout, lp) = (Layout::of(1), self.point.view(cx.graph, cx.graph.node(id)));
            let (hard, small) = (Bubble::new(lp, 0, 1), small_bubble(lp));
            let bubble = small.as_ref().map_or(hard, |(edge, [m0, m1])| Bubble { masses: [m0, m1], edge });
            let table =
                self.tables.allocate(layout.len(extent), extent, usize::from(bubble.is_scaleless()), true);
            bubble::fill(hard, bubble, &mut self.tables.step(layout, table, &[]), &Fork::default());
            self.remember_table(id, table);
            cx.spend::<T>(cost::bubble::<T>(extent));
            table
        })
    }
}

/// The edge and masses of a bubble that has only infinitesimal scales.
#[inline(always)]
fn small_bubble<T: Real>(lp: Loop<T>) -> Option<(Edge<T>, [Logged<T>; 2])> {
    if lp.has_small_masses() && lp.is_collinear(0, 1) { lp.small_edge(0, 1) } else { None }
}
