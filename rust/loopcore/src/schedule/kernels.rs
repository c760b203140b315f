//! One vector of sub-integrals: from the store into lanes, through a formula, and back.
//!
//! Spare lanes repeat the last job. Every table starts at the same place of the workspace whatever the
//! other lanes need, since that place is the salt of its errors.

use super::builder::extent_below;
use super::lookahead::fetch;
use super::queue::Job;
use super::records::{Double, Places, Records, Tier};
use super::store::{Flags, Store};
use super::tasks::{MAX_TABLE_POINTS, Schedule};
use crate::error::{Ball, Entry, Samples};
use crate::kinematics::{CayleyInverse, Edge, Gram, Products, ROUNDED_INPUT, Scales};
use crate::number::{Cx, Fork, MAX_LANES, Mask, Number, Register, fast, inlined};
use crate::reduction::{hexagon, pentagon, pv, uv};
use crate::scalar::{self};
use crate::table::{Extent, Table, TableLayout, Tables, relabel};
use crate::two_point::bubble::{self, Bubble};

/// So many of the records that a vector will be stored in are fetched with each entry that it reads.
const RECORDS_PER_STEP: usize = 6;

/// The jobs of one vector.
pub(super) struct JobVector<'a> {
    pub store: &'a mut Store,
    pub schedule: &'a Schedule,
    /// Those that count, and one for each lane.
    jobs: &'a [Job],
    lanes: [Job; MAX_LANES],
    /// Whether they are the same task of different events.
    is_uniform: bool,
}

impl<'a> JobVector<'a> {
    #[inline(always)]
    pub fn new(store: &'a mut Store, schedule: &'a Schedule, jobs: &'a [Job]) -> Self {
        let lanes: [Job; MAX_LANES] = std::array::from_fn(|lane| jobs[lane.min(jobs.len() - 1)]);
        let is_uniform = lanes.iter().fold(true, |all, job| all & (job.task() == lanes[0].task()));
        Self { store, schedule, jobs, lanes, is_uniform }
    }

    #[inline(always)]
    fn fill_columns<P: Tier, L: Register, const N: usize>(&mut self) {
        self.store.columns.fill::<N>(
            &self.store.events,
            self.schedule,
            &self.lanes[..L::COUNT],
            P::INDEX > 0,
        );
    }

    /// All jobs of a vector have the same.
    #[inline(always)]
    fn extent(&self) -> Extent {
        self.schedule.task(self.lanes[0].task()).extent.unwrap_or_default()
    }

    #[inline(always)]
    fn phases<L: Register>(&self) -> Samples<L> {
        if self.is_uniform {
            let [a, b, c, d] = self.schedule.task(self.lanes[0].task()).phases;
            return [L::of(a), L::of(b), L::of(c), L::of(d)];
        }
        let mut columns = [[0.0; MAX_LANES]; 4];
        for lane in 0..L::COUNT {
            let phases = self.schedule.task(self.lanes[lane].task()).phases;
            for k in 0..4 {
                columns[k][lane] = phases[k];
            }
        }
        [L::load(&columns[0]), L::load(&columns[1]), L::load(&columns[2]), L::load(&columns[3])]
    }

    /// `C0` or `D0`, for `N` propagators with `E` edges.
    pub fn scalars<P: Tier, L: Register, const N: usize, const E: usize>(&mut self) -> u32 {
        self.fill_columns::<P, L, N>();
        fast!(L, {
            let (fork, Store { states, records, columns, .. }) = (Fork::default(), &mut *self.store);
            let scalar = scalar::from_scales::<_, N, E>(columns.view::<P, L>(), &fork);
            let [single, double] = [!scalar[1].value.is_zero(), !scalar[2].value.is_zero()].map(Mask::bits);
            let (mut places, mut rounded) = (Records::nowhere(), Records::nowhere());
            let start = records.allocate(self.jobs.len() << P::INDEX);
            for (lane, &job) in self.jobs.iter().enumerate() {
                if fork.strays() >> lane & 1 == 0 {
                    let state = states.of_mut(job);
                    state.scalar[P::INDEX] = start + ((lane as u32) << P::INDEX);
                    state.scalar_pole = (double >> lane & 1) as u8 + ((single | double) >> lane & 1) as u8;
                    (places[lane], rounded[lane]) =
                        (state.scalar[P::INDEX] as usize, state.scalar[0] as usize);
                }
            }
            records.set_scalar::<P, L>(&places, &scalar);
            if P::INDEX > 0 {
                let mut narrow = [Ball::ZERO; 3];
                for k in 0..3 {
                    narrow[k] =
                        Ball::after(scalar[k].value.to_f64(), scalar[k].error * (<P::On<L>>::EPS / L::EPS));
                }
                records.set_scalar::<Double, L>(&rounded, &narrow);
            }
            fork.strays()
        })
    }

    pub fn bubbles<P: Tier, L: Register>(&mut self, tables: &mut Tables<P::On<L>>) -> u32 {
        self.fill_columns::<P, L, 2>();
        fast!(L, {
            let (fork, lp) = (Fork::default(), self.store.columns.view::<P, L>());
            let (edge, [m0, m1]) = &Edge::with_masses(lp.invariant(0, 1), lp.mass2(0), lp.mass2(1));
            let (hard, small);
            hard = Bubble { masses: [m0, m1], edge };
            let mut regulated = hard;
            if lp.has_small_masses() && fork.takes(hard.is_scaleless()) {
                let masses = [Cx::real(lp.small_mass2(0)), Cx::real(lp.small_mass2(1))];
                small = Edge::with_masses(lp.small_invariant(0, 1), masses[0], masses[1]);
                regulated = Bubble { masses: small.1.each_ref(), edge: &small.0 };
            }
            let (layout, has_ir) = (TableLayout::of(1), fork.takes(regulated.is_scaleless()));
            tables.clear();
            let table = allocate(tables, layout.len(self.extent()), self.extent(), has_ir, true);
            bubble::fill(hard, regulated, &mut tables.step(layout, table, &[]), &fork);
            for &job in self.jobs {
                self.store.states.of_mut(job).flags.set_poles(Flags::SINGLE_POLE.given(has_ir));
            }
            self.publish::<P, L>(tables, table, 2, fork.strays());
            fork.strays()
        })
    }

    /// Passarino-Veltman reduction of triangles or boxes: `D` momenta, and `N` propagators.
    pub fn reductions<P: Tier, L: Register, const D: usize, const N: usize>(
        &mut self,
        tables: &mut Tables<P::On<L>>,
    ) {
        self.fill_columns::<P, L, N>();
        let (sources, has_ir) = self.gather::<P, L>(tables, N);
        fast!(L, {
            let (layout, extent) = (TableLayout::of(D), self.extent());
            let mut places = Records::nowhere();
            for lane in 0..L::COUNT {
                places[lane] = self.store.states.of(self.lanes[lane]).scalar[P::INDEX] as usize;
            }
            let scalar = self.store.records.scalar::<P, L>(&places);
            let table = allocate(tables, layout.len(extent), extent, has_ir, uv::is_present(D, extent));
            let gram = Gram::<_, D>::for_rank(self.store.columns.view::<P, L>(), extent.full());
            pv::fill(&gram, &scalar, &mut tables.step(layout, table, &sources[..N]));
            self.publish::<P, L>(tables, table, N, 0);
        });
    }

    pub fn pentagons<L: Register>(&mut self, tables: &mut Tables<L>) {
        self.fill_columns_wide::<L, 5>();
        let (sources, has_ir) = self.gather::<Double, L>(tables, 5);
        let (layout, extent) = (TableLayout::of(4), self.extent());
        // The rational terms need the pole one rank further.
        let further = Extent::with_next_metric(extent.full());
        let has_uv = uv::is_present(4, further);
        let table =
            allocate(tables, layout.len(if has_uv { further } else { extent }), extent, has_ir, has_uv);
        tables.reserve_scratch(pentagon::scratch_len(layout.len(pentagon::box_extent(extent.full()))));
        let inverse = self.inverse::<L, 4>(tables, table, further);
        pentagon::reduce(&inverse, tables.step(layout, table, &sources[..5]));
        fast!(L, {
            // This matters where coefficients cancel in a tensor.
            let mismatch = L::each(|lane| self.store.events.list[self.lanes[lane].event()].mismatch);
            let mut step = tables.step(layout, table, &[]);
            for (i, (entry, index)) in
                step.part(0).iter_mut().zip(&layout.indices[..layout.len(extent)]).enumerate()
            {
                *entry = entry.with_mismatch(mismatch, index.degree(), i);
            }
        });
        self.publish::<Double, L>(tables, table, 5, 0);
    }

    pub fn hexagons<L: Register>(&mut self, tables: &mut Tables<L>) {
        self.fill_columns_wide::<L, 6>();
        let (sources, has_ir) = self.gather::<Double, L>(tables, 6);
        let (layout, extent) = (TableLayout::of(5), self.extent());
        let table = allocate(tables, layout.len(extent), extent, has_ir, uv::is_present(5, extent));
        let mut inverse = self.inverse::<L, 5>(tables, table, extent);
        fast!(L, {
            // What invariants that are not four-dimensional do to the error is left to the adaptive engine.
            let corner = &mut inverse.entries[0][0];
            let is_defective = (inverse.corner_sensitivity * ROUNDED_INPUT).below(corner.value.size());
            corner.error = is_defective.select(L::of(f64::NAN), corner.error);
        });
        hexagon::reduce(&inverse, [1, 2, 3, 4, 5], tables.step(layout, table, &sources));
        self.publish::<Double, L>(tables, table, 6, 0);
    }

    /// Takes in the low words too, which the inverse Cayley matrix can use.
    #[inline(always)]
    fn fill_columns_wide<L: Register, const N: usize>(&mut self) {
        self.fill_columns::<super::records::DoubleDouble, L, N>();
    }

    /// `X⁻¹` for `D` momenta. Also fills the table's ultraviolet pole, if it has one, as far as `uv_extent`.
    fn inverse<L: Register, const D: usize>(
        &self,
        tables: &mut Tables<L>,
        table: Table,
        uv_extent: Extent,
    ) -> CayleyInverse<L> {
        fast!(L, {
            let others = std::array::from_fn::<_, D, _>(|k| k + 1);
            if table.has_uv() {
                let products = Products::new(self.store.columns.view::<Double, L>(), others);
                uv::fill(
                    &products,
                    uv_extent,
                    tables.step(TableLayout::of(D), table, &[]).uv,
                    table.uv_salt(),
                );
            }
            CayleyInverse::rounded(&Products::new(
                self.store.columns.view::<super::records::DoubleDouble, L>(),
                others,
            ))
        })
    }

    /// Starts the workspace with the tables of the sub-integrals of `n`-point loops. Also says whether
    /// any lane has an infrared pole.
    fn gather<P: Tier, L: Register>(
        &mut self,
        tables: &mut Tables<P::On<L>>,
        n: usize,
    ) -> ([Table; MAX_TABLE_POINTS], bool) {
        if const { P::INDEX == 0 && L::COUNT > 1 } && self.is_uniform {
            self.gather_tasks::<P, L, 1>(tables, n)
        } else {
            self.gather_tasks::<P, L, MAX_LANES>(tables, n)
        }
    }

    /// The same for lanes whose tasks repeat after so many.
    #[inline(always)]
    fn gather_tasks<P: Tier, L: Register, const TASKS: usize>(
        &mut self,
        tables: &mut Tables<P::On<L>>,
        n: usize,
    ) -> ([Table; MAX_TABLE_POINTS], bool) {
        fast!(L, {
            let (below, mut any_ir) = (extent_below(n, self.extent()), false);
            let (schedule, states) = (self.schedule, &mut self.store.states);
            let mut children = [&[][..]; TASKS];
            for lane in 0..TASKS.min(L::COUNT) {
                children[lane] = &schedule.task(self.lanes[lane].task()).children;
            }
            for lane in 0..L::COUNT {
                let (of_event, mut flags) = (states.of_event(self.lanes[lane]), Flags::default());
                for child in children[lane % TASKS] {
                    flags |= of_event[child.task as usize].flags;
                }
                let state = &mut of_event[self.lanes[lane].task() as usize];
                flags |= Flags::of_pole(state.scalar_pole);
                // A table that is wide only for its parents' sake stays as it was.
                state.flags.set_poles(flags);
                state.flags |= flags.given(P::INDEX == 0);
                any_ir |= state.flags.has(Flags::SINGLE_POLE);
            }
            let len = usize::from(self.schedule.task(self.lanes[0].task()).len);
            let mut ahead =
                self.store.records.next((self.jobs.len() * len) << P::INDEX).chunks(RECORDS_PER_STEP);
            tables.clear();
            let mut sources = [Table::default(); MAX_TABLE_POINTS];
            let Some(below) = below else { return (sources, any_ir) };
            let [a, b, c, d] = self.phases::<L>();
            let (backwards, records) = ([a, -b, c, -d], &self.store.records);
            for k in 0..n {
                let layout = TableLayout::of(if k == 0 { n - 1 } else { n - 2 });
                let len = layout.len(below);
                sources[k] = allocate(tables, len, below, any_ir, false);
                let mut step = tables.step(layout, sources[k], &[]);
                let (mut lists, mut starts) = ([&[][..]; TASKS], Records::nowhere());
                for lane in 0..L::COUNT {
                    let child = &children[lane % TASKS][k];
                    lists[lane % TASKS] = &schedule.places[child.places as usize..][..len];
                    starts[lane] =
                        self.store.states.of(self.lanes[lane].with_task(child.task)).table[P::INDEX] as usize;
                }
                for i in 0..len {
                    let (entry, pole) =
                        records.entry::<P, L>(&starts, inlined!(|lane| usize::from(lists[lane % TASKS][i])));
                    step.part(0)[i] = entry.rephased(backwards);
                    ahead.next().into_iter().for_each(fetch);
                    if any_ir {
                        step.part(1)[i].value = pole;
                    }
                }
            }
            ahead.for_each(fetch);
            (sources, any_ir)
        })
    }

    /// Stores the finished table of `n`-point loops, except for the lanes that have strayed.
    fn publish<P: Tier, L: Register>(
        &mut self,
        tables: &mut Tables<P::On<L>>,
        table: Table,
        n: usize,
        strays: u32,
    ) {
        fast!(L, {
            let (layout, symmetric_layout, extent) =
                (TableLayout::of(n - 1), TableLayout::of(n), table.extent());
            let (len, symmetric_len) = (layout.len(extent), symmetric_layout.len(extent));
            let (mut own, mut rounded, mut is_measured) = (Targets::NONE, Targets::NONE, false);
            for (lane, &job) in self.jobs.iter().enumerate().filter(|(lane, _)| strays >> lane & 1 == 0) {
                let (task, state) = (self.schedule.task(job.task()), self.store.states.of_mut(job));
                let end = if task.is_symmetric { symmetric_len } else { len };
                let keeps_uv = task.keeps_uv && P::INDEX == 0;
                state.table[P::INDEX] =
                    self.store.records.allocate((end + if keeps_uv { len } else { 0 }) << P::INDEX);
                own.add(lane, state.table[P::INDEX], task.is_symmetric, keeps_uv.then_some(end));
                if P::INDEX > 0 && state.is_wanted {
                    rounded.add(lane, state.table[0], task.is_symmetric, task.keeps_uv.then_some(end));
                }
                is_measured |= P::INDEX == 0 && task.is_measured;
            }
            if is_measured {
                let errors = tables.error(layout, table, extent, |_| 1.0).to_array();
                for (lane, &job) in self.jobs.iter().enumerate() {
                    self.store.states.of_mut(job).error = errors[lane] as f32;
                }
            }
            let mut symmetric = table;
            if own.wanted[1] {
                symmetric = tables.allocate(symmetric_len, extent, table.poles(), false);
                relabel::symmetrise(tables.step(symmetric_layout, symmetric, &[table]));
            }
            let (phases, records) = (self.phases::<L>(), &mut self.store.records);
            for kind in 0..3 {
                if !own.wanted[kind] && !rounded.wanted[kind] {
                    continue;
                }
                let (source, indices) = match kind {
                    1 => (symmetric, &symmetric_layout.indices[..symmetric_len]),
                    _ => (table, &layout.indices[..len]),
                };
                let (entries, poles) = (
                    if kind == 2 { tables.uv(table) } else { tables.part(source, 0) },
                    tables.part(source, 1),
                );
                let mut place = if kind == 1 { len } else { 0 };
                for (i, index) in indices.iter().enumerate() {
                    if kind == 1 && index.a[0] == 0 {
                        continue;
                    }
                    let is_absent = kind == 2 && usize::from(index.n) + 2 < n;
                    let entry = if is_absent { Entry::ZERO } else { entries[i] };
                    let pole = if kind < 2 { poles[i].value } else { Cx::ZERO };
                    if own.wanted[kind] {
                        records.set_entry::<P, L>(&own.places[kind], place, entry.rephased(phases), pole);
                    }
                    if P::INDEX > 0 && rounded.wanted[kind] {
                        let entry = Entry::rounding(&entry, entry.value.to_f64(), source.start(0) + place);
                        records.set_entry::<Double, L>(
                            &rounded.places[kind],
                            place,
                            entry.rephased(phases),
                            pole.to_f64(),
                        );
                    }
                    place += 1;
                }
            }
        });
    }
}

/// Where each lane stores its plain table, the rest of the symmetric one, and the ultraviolet pole.
struct Targets {
    places: [Places; 3],
    /// By any lane.
    wanted: [bool; 3],
}

impl Targets {
    const NONE: Self = Self { places: [Records::nowhere(); 3], wanted: [false; 3] };

    #[inline(always)]
    fn add(&mut self, lane: usize, start: u32, is_symmetric: bool, uv: Option<usize>) {
        for (kind, offset) in [Some(0), is_symmetric.then_some(0), uv].into_iter().enumerate() {
            if let Some(offset) = offset {
                (self.places[kind][lane], self.wanted[kind]) = (start as usize + offset, true);
            }
        }
    }
}

/// A table that takes the room of one with an infrared pole in any case.
#[inline(always)]
fn allocate<T: Number>(
    tables: &mut Tables<T>,
    stride: usize,
    extent: Extent,
    has_ir: bool,
    has_uv: bool,
) -> Table {
    let table = tables.allocate(stride, extent, usize::from(has_ir), has_uv);
    tables.reserve_scratch(if has_ir { 0 } else { stride });
    table
}
