//! The memory of one precision, reused from event to event.

use std::any::Any;

use super::budget::Peak;
use super::context::Context;
use super::kept::Kept;
use super::memo::Memo;
use super::special::Special;
use crate::kinematics::{Graph, Loop, NodeId, Point};
use crate::memory;
use crate::number::{Number, Real};
use crate::output::Writer;
use crate::reduction::series::Series;
use crate::table::Tables;
use crate::tensor::Assembler;

/// The engine of the next precision, made when it is first needed. Its type is erased because the
/// compiler cannot see that the chain of types ends.
#[derive(Default)]
pub(super) struct NextRung(Option<Box<dyn Any + Send>>);

impl NextRung {
    fn held_bytes<T: Real>(&self) -> usize {
        let engine = self.0.as_ref().and_then(|engine| engine.downcast_ref::<Engine<T::Next>>());
        engine.map_or(0, Engine::held_bytes)
    }

    pub fn engine<T: Real>(&mut self) -> &mut Engine<T::Next> {
        let engine = self.0.get_or_insert_with(|| Box::new(Engine::<T::Next>::new()));
        engine.downcast_mut().expect("an engine asks for one type only")
    }
}

pub(super) struct Engine<T: Real> {
    pub point: Point<T>,
    pub tables: Tables<T>,
    pub memo: Memo<T>,
    peak: Peak,
    pub next: NextRung,
    /// For a loop whose input has been moved to be consistent.
    pub for_moved_input: Option<Box<Engine<T>>>,
    pub special: Option<Box<Special<T>>>,
    pub places: Vec<u16>,
    /// The scratch space of collinear triangles.
    pub columns: Vec<Series<T>>,
    pub assembler: Assembler<T>,
    pub writer: Writer<T>,
    pub kept: Kept,
}

impl<T: Real> Engine<T> {
    /// Whether the next rung is the last resort.
    pub const IS_WIDE: bool = !T::NATIVE;

    /// Whether this is the last resort.
    pub const IS_LAST: bool = T::BITS == <T::Next>::BITS;

    /// Sub-integrals are not asked for less than this error: they would all go to the next
    /// precision, and then the parent may as well.
    pub const FLOOR: f64 = 100.0 * T::EPS;

    /// The stack for one step, which grows with the size of a number.
    pub const STACK: usize = memory::SHALLOW / 2 + memory::SHALLOW / 16 * size_of::<T>();

    pub fn new() -> Self {
        Self {
            point: Point::new(),
            tables: Tables::new(),
            memo: Memo::new(),
            peak: Peak::default(),
            next: NextRung::default(),
            for_moved_input: None,
            special: None,
            places: Vec::new(),
            columns: Vec::new(),
            assembler: Assembler::new(),
            writer: Writer::new(),
            kept: Kept::default(),
        }
    }

    /// Forgets all tables.
    #[inline(always)]
    pub fn restart(&mut self, graph: &Graph, epoch: u64) {
        self.tables.clear();
        self.memo.restart(graph.node_count(), epoch);
    }

    /// The memory of its tables and of those of all engines behind it.
    pub fn held_bytes(&self) -> usize {
        self.tables.held_bytes()
            + self.next.held_bytes::<T>()
            + self.special.as_ref().map_or(0, |special| special.held_bytes())
            + self.for_moved_input.as_ref().map_or(0, |for_moved_input| for_moved_input.held_bytes())
    }

    /// Counts work, and the memory of the tables.
    #[inline(always)]
    pub fn account(&mut self, cx: &Context, cost: f64) {
        cx.spend::<T>(cost);
        cx.budget.occupy(self.tables.bytes(), &mut self.peak);
    }

    #[inline(always)]
    pub fn epoch(&self) -> u64 {
        self.memo.epoch()
    }

    /// Makes sure that the event is loaded and the edges of a loop are known.
    #[inline(always)]
    pub fn enter(&mut self, cx: &Context, id: NodeId) {
        if self.epoch() != cx.epoch {
            self.restart(cx.graph, cx.epoch);
            self.point.load(cx.graph, cx.input);
        }
        self.point.prepare(cx.graph.node(id));
    }

    #[inline(always)]
    pub fn view<'a>(&'a self, cx: &Context<'a>, id: NodeId) -> Loop<'a, T> {
        self.point.view(cx.graph, cx.graph.node(id))
    }

    pub fn wider(&mut self) -> &mut Engine<T::Next> {
        self.next.engine::<T>()
    }
}
