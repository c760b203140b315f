//! Integrals that are combinations of others: five points and more, and aliases.

use super::Method;
use super::cost;
use super::demand::{Best, Demand, Solution};
use super::engine::{Context, Engine};
use super::methods::highest_pole;
use crate::kinematics::{Alias, CayleyInverse, MAX_POINTS, NodeId, Products, ROUNDED_INPUT};
use crate::number::Real;
use crate::reduction::expansion::{self, Expansion};
use crate::reduction::{Extent, Layout, Table, hexagon, pentagon, relabel, uv};

/// The first guess at how much such a reduction amplifies the errors of its sub-integrals.
const CANCELLATION: f64 = 3.0;

impl<T: Real> Engine<T> {
    pub(super) fn many_points(&mut self, cx: &Context, id: NodeId, demand: &Demand, best: &mut Best) {
        let lp = self.view(cx, id);
        let is_at_rest = (1..lp.n()).all(|i| (0..i).all(|j| lp.edge(i, j).p.is_zero()));
        let solution = match lp.n() {
            5 if is_at_rest => self.at_rest::<4>(cx, id, demand),
            6 if is_at_rest && demand.extent.top() + 2 <= Layout::of(5).capacity() => {
                self.at_rest::<5>(cx, id, demand)
            }
            5 => self.pentagon(cx, id, demand),
            _ => self.hexagon(cx, id, demand),
        };
        let is_hopeless = solution.error == f64::INFINITY && self.view(cx, id).is_power_divergent();
        best.offer(Solution { is_final: solution.is_final || is_hopeless, ..solution });
    }

    fn products<const D: usize>(&self, cx: &Context, id: NodeId) -> Products<T, D> {
        Products::new(self.view(cx, id), std::array::from_fn(|k| k + 1))
    }

    /// Without momenta `X` has no inverse, and the expansions in small momenta end at once.
    #[inline(never)]
    fn at_rest<const D: usize>(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        let (layout, products) = (Layout::of(D), self.products::<D>(cx, id));
        let has_equal_masses = products.f.iter().all(|f| f.value.is_zero());
        let kind = if has_equal_masses { Expansion::SmallMomentaMasses } else { Expansion::SmallMomenta };
        let rank = kind.table_rank(demand.extent.full(), 0);
        let below = Demand::new(Extent::rank(rank - 1), demand.tolerance / CANCELLATION);
        self.reduce_from(
            cx,
            D + 1,
            (&cx.graph.node(id).children[..=D], true),
            (demand, below),
            |engine, sources| {
                let table =
                    engine.table_with_uv(&products, demand.extent, Extent::rank(rank), highest_pole(sources));
                engine.tables.reserve_scratch(expansion::scratch_len(layout.len(demand.extent)));
                expansion::at_rest(kind, &products, &mut engine.tables.step(layout, table, sources));
                engine.tables.release_after(table);
                engine.solution(D + 1, table, demand, Method::of(kind))
            },
        )
    }

    fn pentagon(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        let (layout, rank) = (Layout::of(4), demand.extent.full());
        let products = self.products::<4>(cx, id);
        let inverse = CayleyInverse::new(self.view(cx, id), [1, 2, 3, 4]);
        cx.spend::<T>(cost::cayley_inverse(5));
        let below = Demand::new(pentagon::box_extent(rank), demand.tolerance / CANCELLATION);
        self.reduce_from(
            cx,
            5,
            (&cx.graph.node(id).children[..5], true),
            (demand, below),
            |engine, sources| {
                // The rational terms need the pole one rank further.
                let capacity = Some(Extent::with_next_metric(rank)).filter(|&more| uv::is_present(4, more));
                let table = engine.table_with_uv(
                    &products,
                    demand.extent,
                    capacity.unwrap_or(demand.extent),
                    highest_pole(sources),
                );
                engine.tables.reserve_scratch(pentagon::scratch_len(layout.len(below.extent)));
                pentagon::reduce(&inverse, engine.tables.step(layout, table, sources));
                engine.tables.release_after(table);
                engine.solution(5, table, demand, Method::Cayley)
            },
        )
    }

    fn hexagon(&mut self, cx: &Context, id: NodeId, demand: &Demand) -> Solution {
        let node = cx.graph.node(id);
        let (layout, chosen) = (Layout::of(node.n - 1), hexagon::best_five(self.view(cx, id)));
        let mut inverse = CayleyInverse::new(self.view(cx, id), chosen);
        cx.spend::<T>(cost::cayley_inverse(node.n));
        let defect = hexagon::dimension_defect(&inverse, self.allowed_defect(cx, id));
        if defect > 0.0 {
            inverse
                .entries
                .as_flattened_mut()
                .iter_mut()
                .for_each(|entry| entry.size *= 1.0 + defect / T::EPS);
        }
        let children: [NodeId; 6] =
            std::array::from_fn(|k| node.children[if k == 0 { 0 } else { chosen[k - 1] }]);
        // No work on the sub-integrals makes up for invariants that are not four-dimensional.
        let is_hopeless = defect > demand.tolerance;
        let goal = Demand { tolerance: if is_hopeless { f64::MAX } else { demand.tolerance }, ..*demand };
        let below =
            Demand { tolerance: demand.tolerance.max(defect) / CANCELLATION, ..demand.one_rank_lower() };
        let solution = self.reduce_from(cx, node.n, (&children, true), (&goal, below), |engine, sources| {
            let (extent, poles) = (demand.extent, highest_pole(sources));
            // Beyond six points the ranks with an ultraviolet pole are past the limit.
            let table = match node.n {
                6 => engine.table_with_uv(&engine.products::<5>(cx, id), extent, extent, poles),
                _ => engine.tables.allocate(layout.len(extent), extent, poles, false),
            };
            hexagon::reduce(&inverse, chosen, engine.tables.step(layout, table, sources));
            engine.solution(node.n, table, demand, Method::Cayley)
        });
        Solution {
            is_final: solution.is_final || is_hopeless || (defect > 1e4 * T::EPS && T::BITS > 64),
            ..solution
        }
    }

    /// How far the invariants of six points may be from four dimensions without counting as an error.
    fn allowed_defect(&self, cx: &Context, id: NodeId) -> f64 {
        // This much is covered by the roundings that are counted anyway.
        let covered = 8.0 * T::EPS;
        if cx.is_tensor {
            return covered;
        }
        // Coefficients belong to momenta that round to the invariants. But a larger loop amplifies
        // the defects of its hexagons like any other error of theirs.
        let rounded = if cx.graph.most_points() > 6 { covered } else { ROUNDED_INPUT };
        // Setting small masses to zero moves the invariants too; the event's unit is near its energy.
        rounded + 100.0 * self.view(cx, id).largest_small_invariant()
    }

    /// A rotated or reflected copy of another loop.
    pub(super) fn alias(
        &mut self,
        cx: &Context,
        id: NodeId,
        alias: &Alias,
        demand: &Demand,
        best: &mut Best,
    ) {
        let (n, extent) = (cx.graph.node(id).n, demand.extent);
        // With another propagator in front, the copy comes from the symmetric table.
        let is_shifted = alias.order[0] != 0;
        let target: [u8; MAX_POINTS - 1] =
            std::array::from_fn(|k| alias.order[k + 1].saturating_sub(u8::from(!is_shifted)));
        let (layout, from) = (Layout::of(n - 1), Layout::of(n - 1 + usize::from(is_shifted)));
        let solution = self.reduce_from(
            cx,
            n,
            (&[alias.source], is_shifted),
            (demand, *demand),
            |engine, sources: &[Table]| {
                let poles = sources[0].poles();
                let table = match n {
                    _ if !uv::is_present(n - 1, extent) => {
                        engine.tables.allocate(layout.len(extent), extent, poles, false)
                    }
                    3 => engine.table_with_uv(&engine.products::<2>(cx, id), extent, extent, poles),
                    4 => engine.table_with_uv(&engine.products::<3>(cx, id), extent, extent, poles),
                    5 => engine.table_with_uv(&engine.products::<4>(cx, id), extent, extent, poles),
                    _ => engine.table_with_uv(&engine.products::<5>(cx, id), extent, extent, poles),
                };
                relabel::permute(
                    engine.tables.step(layout, table, sources),
                    from,
                    &target,
                    &mut engine.places,
                );
                engine.solution(n, table, demand, engine.method_of(alias.source))
            },
        );
        best.offer(solution);
    }
}
