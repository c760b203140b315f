//! The points of a [`Batch`], a chunk at a time.

use std::ops::Range;

use num_complex::Complex64;

use super::Batch;
use crate::api::{Error, Layout, NearMiss, Options, Quantity, RowBlock, Rows, Summary, raised};
use crate::batch::chunk::{Chunk, Points};
use crate::batch::near_miss;
use crate::batch::threads::{Watch, Workload};
use crate::batch::workspace::Workspace;
use crate::kinematics::{
    Agreement, Derived, Graph, LoopMomenta, MAX_EDGES, MAX_POINTS, Momentum, NodeId, Suspect,
};
use crate::lazy::Lazy;
use crate::output::Target;
use crate::schedule::{Builder, Loops, Numbers, Schedule, SlotIntegral};

impl Workload for Batch<'_> {
    fn points(&self) -> usize {
        self.points
    }

    fn layouts(&self) -> &[Layout] {
        std::slice::from_ref(&self.layout)
    }

    fn points_in_lanes(&self, options: &Options) -> Option<usize> {
        match in_lockstep(&self.layout, options) {
            true => Some(Loops::points_at_once(&self.layout)),
            false => Schedule::events_at_once(schedule(&self.layout, options)),
        }
    }

    fn points_to_sort(&self) -> usize {
        // The poles of a chunk are zeroed at once, and should still be in the processor's cache when they are written.
        const ENTRIES: usize = 48 << 10;
        if self.layout.propagators() > 4 { (ENTRIES / self.layout.entries()).min(2048) } else { 0 }
    }

    fn evaluate(
        &self,
        points: Range<usize>,
        options: &Options,
        out: &mut [Target],
        workspace: &mut Workspace,
        watch: &mut Watch,
    ) -> Result<Summary, Error> {
        let Workspace { engine, scratch, derived, event, .. } = workspace;
        let layout = &self.layout;
        scratch.imaginary_parts.clear();
        let given = match self.p10 {
            Some(rows) => {
                let p10 = rows.block(points.clone(), 1, &mut scratch.p10);
                scratch.invariants.clear();
                scratch.invariants.extend((0..points.len()).map(|k| p10.row(k)[0].re));
                scratch.imaginary_parts.extend((0..points.len()).map(|k| p10.row(k)[0].im));
                Some(Rows::Each(&scratch.invariants).block(0..points.len(), 1, &mut scratch.spare))
            }
            None => self
                .invariants
                .map(|rows| rows.block(points.clone(), layout.invariants(), &mut scratch.invariants)),
        };
        let mut source = PointChunk {
            imaginary_parts: &scratch.imaginary_parts,
            layout,
            options,
            given,
            masses2: self.masses2.block(points.clone(), layout.propagators(), &mut scratch.masses2),
            momenta: self.momenta.block(points.clone(), self.offsets(), &mut scratch.momenta),
            mu2: options.scales().block(points.clone(), 1, &mut scratch.mu2),
            schedule: if in_lockstep(layout, options) { &[] } else { schedule(layout, options) },
            first: points.start,
            count: points.len(),
            near_miss: None,
            row: 0,
            agreement: Agreement::default(),
            derived,
            offsets: &mut event.sums,
        };
        let chunk = Chunk { points, layouts: self.layouts(), settings: &options.settings };
        let summary = chunk.evaluate(&mut source, engine, watch, out)?;
        Ok(Summary { first_near_miss: source.near_miss, ..summary })
    }
}

#[inline(always)]
pub(in crate::batch) fn in_lockstep(layout: &Layout, options: &Options) -> bool {
    Loops::are_small(layout) && options.settings.small_masses2.is_empty()
}

/// That of one integral whose slots are in the public order, if it is an ordinary one.
fn schedule(layout: &Layout, options: &Options) -> &'static [Schedule] {
    static SCHEDULES: [[[Lazy<Vec<Schedule>>; SlotIntegral::MAX_RANK + 1]; MAX_POINTS]; 2] =
        [const { [const { [const { Lazy::new() }; _] }; _] }; _];
    let (n, rank, is_tensor) = (layout.propagators(), layout.rank(), layout.quantity() == Quantity::Tensor);
    let known = SCHEDULES[usize::from(is_tensor)][n - 1].get(rank);
    let Some(known) =
        known.filter(|_| layout.quantity() != Quantity::Derivative && raised(options.powers).is_empty())
    else {
        return &[];
    };
    known.get(|| {
        let (slots, offsets) = (Vec::from_iter(0..MAX_EDGES), Vec::from_iter((0..n - 1).map(|k| (k, 1.0))));
        let (invariants, masses) = (&slots[..layout.invariants()], &slots[..n]);
        let mut builder = Builder::default();
        builder.add(&SlotIntegral {
            index: 0,
            invariants,
            masses,
            rank,
            offsets: is_tensor.then_some(&offsets),
        });
        builder.finish().0
    })
}

/// The arguments of a chunk of points.
struct PointChunk<'a> {
    layout: &'a Layout,
    options: &'a Options<'a>,
    given: Option<RowBlock<'a, f64>>,
    imaginary_parts: &'a [f64],
    masses2: RowBlock<'a, Complex64>,
    momenta: RowBlock<'a, Momentum>,
    mu2: RowBlock<'a, f64>,
    schedule: &'static [Schedule],
    /// The index in the batch of the first point.
    first: usize,
    count: usize,
    near_miss: Option<NearMiss>,
    /// The point that is loaded, and what has been derived from its momenta.
    row: usize,
    agreement: Agreement,
    derived: &'a mut Derived,
    offsets: &'a mut Vec<Momentum>,
}

impl Points for PointChunk<'_> {
    fn graph(&self) -> &Graph {
        Graph::single(self.layout.propagators()).0
    }

    #[inline(always)]
    fn schedules(&self) -> &[Schedule] {
        self.schedule
    }

    #[inline(always)]
    fn unscheduled(&self) -> &[usize] {
        &[]
    }

    fn powers(&self, _: usize) -> &[usize] {
        raised(self.options.powers)
    }

    #[inline(always)]
    fn imaginary_parts(&self) -> &[f64] {
        self.imaginary_parts
    }

    fn turn(&self, _: usize) -> usize {
        0
    }

    #[inline(always)]
    fn loops(&self) -> Option<Loops<'_>> {
        let &Self { layout, count, masses2, mu2, .. } = self;
        let closeness = near_miss::closeness(layout, self.options);
        let has_real_points = self.imaginary_parts.is_empty() || self.imaginary_parts.contains(&0.0);
        Some(Loops {
            layout,
            count,
            invariants: self.given?,
            masses2,
            mu2,
            closeness,
            powers: self.powers(0),
        })
        .filter(|_| in_lockstep(layout, self.options) && has_real_points)
    }

    #[inline(always)]
    fn pattern(&self, k: usize) -> u32 {
        let (masses2, legs) = (self.masses2.row(k), self.given.map_or(&[][..], |given| given.row(k)));
        let (mut massless, mut on_shell, mut previous) = (0, 0, masses2[0].re);
        for (i, mass) in masses2.iter().enumerate().rev() {
            massless = massless << 1 | u32::from(mass.re == 0.0);
            on_shell = on_shell << 1 | u32::from(legs.get(i) == Some(&(mass.re + previous)));
            previous = mass.re;
        }
        massless << MAX_POINTS | on_shell
    }

    #[inline(always)]
    fn load(&mut self, k: usize) -> f64 {
        let (point, options, masses2) = (self.first + k, self.options, self.masses2.row(k));
        let momenta = || {
            LoopMomenta::new(
                self.momenta.row(k),
                options.settings.small_masses2,
                options.momentum_resolution(),
            )
        };
        self.row = k;
        // Points are loaded in any order.
        let is_earlier = self.near_miss.is_none_or(|first| point < first.point);
        if let Some(given) = self.given {
            if is_earlier
                && near_miss::can_occur(self.layout)
                && self.imaginary_parts.get(k).is_none_or(|&im| im == 0.0)
            {
                self.near_miss = near_miss::find(point, given.row(k), masses2, options).or(self.near_miss);
            }
            if !self.momenta.row(k).is_empty() {
                self.agreement = momenta().compare(given.row(k).iter().copied());
            }
        } else {
            let suspect;
            (self.agreement, suspect) =
                momenta().derive(masses2, options.settings.tolerance, self.derived, self.offsets);
            if let Some(Suspect { invariant, target }) = suspect.filter(|_| is_earlier) {
                let value = self.derived.invariants[invariant];
                self.near_miss = Some(NearMiss { point, invariant, value, target });
            }
        }
        self.mu2.row(k)[0]
    }

    #[inline(always)]
    fn numbers(&self) -> Numbers<'_> {
        let masses2 = self.masses2.row(self.row);
        match self.given {
            Some(given) => Numbers {
                invariants: given.row(self.row),
                low_words: &[],
                masses2,
                momenta: self.momenta.row(self.row),
            },
            None => {
                let Derived { invariants, low_words } = &*self.derived;
                Numbers { invariants, low_words, masses2, momenta: self.offsets }
            }
        }
    }

    #[inline(always)]
    fn agreement(&self) -> Agreement {
        self.agreement
    }

    fn integral(&self, _: usize, offsets: &mut [Momentum]) -> (NodeId, Agreement) {
        offsets.iter_mut().zip(self.numbers().momenta).for_each(|(to, &offset)| *to = offset);
        (Graph::single(self.layout.propagators()).1, self.agreement)
    }
}
