//! A bubble, triangle or box with raised powers or a vanishing Gram determinant in each lane, by recurrence.

use super::small_loop::{bubble_table, pv_table, symmetric_table};
use crate::error::Laurent;
use crate::kinematics::{Edge, Logged, Row, Scales, Structure, exact_structure};
use crate::memory;
use crate::number::{Cx, Fork, Lanes, Number, fast};
use crate::output::{Form, Frame, Scale, Sink, write_series};
use crate::reduction::bubble::MAX_RANK_IN_LANES;
use crate::reduction::ordinary::Ordinary;
use crate::reduction::recurrence::{Basis, Coefficients, Recurrence, Stop};
use crate::reduction::series::Series;
use crate::scalar::Corners;
use crate::table::{Extent, Table, TableLayout, Tables};

/// Longer recurrences are left to the adaptive engine, which keeps a budget. These take 5 MB at most.
const MAX_STEPS: usize = 2000;

/// The workspace for one precision.
pub(super) struct RecurrenceScratch<T: Number> {
    recurrence: Recurrence<T>,
    tables: Tables<T>,
    /// By set of lines.
    ordinary: [Ordinary<T>; 16],
    coefficients: Coefficients<T>,
    scale: Scale<T>,
}

impl<T: Number> RecurrenceScratch<T> {
    pub fn new() -> Self {
        Self {
            recurrence: Recurrence::new(),
            tables: Tables::new(),
            ordinary: [Ordinary::NONE; 16],
            coefficients: Coefficients::default(),
            scale: Scale::new(),
        }
    }
}

/// Writes the coefficients, from the masses and the invariants in the public order. Returns the largest
/// error. Without `powers`, that is infinite unless the propagators obey a linear relation.
#[inline(never)]
pub(super) fn evaluate<T: Number>(
    (masses, invariants): (&[Cx<T::Lanes>], &[T::Lanes]),
    (powers, rank): (&[usize], usize),
    (frame, fork): (&Frame<T::Lanes>, &Fork),
    scratch: &mut RecurrenceScratch<T>,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    let RecurrenceScratch { recurrence, tables, ordinary, coefficients, scale } = scratch;
    memory::with_stack(memory::SHALLOW + (8 << 10) * size_of::<T>(), || {
        let (n, mut corners) = (masses.len(), Corners::new());
        fast!(T, {
            let (mut wide_masses, mut wide_invariants) = ([Cx::ZERO; 4], [T::ZERO; 6]);
            for i in 0..n {
                wide_masses[i] = Cx::new(T::widen(masses[i].re), T::widen(masses[i].im));
            }
            for k in 0..invariants.len() {
                wide_invariants[k] = T::widen(invariants[k]);
            }
            corners.fill(&wide_masses[..n], &wide_invariants[..invariants.len()]);
        });
        tables.clear();
        ordinary.iter_mut().for_each(Ordinary::forget);
        let mut basis = ByReduction {
            whole: SomeLines { corners: &corners, lines: &[0, 1, 2, 3][..n] },
            needs_relation: powers.is_empty(),
            steps: 0,
            reduced: [None; 16],
            scalars: [None; 5],
            fork,
            tables,
            ordinary,
        };
        let powers = if powers.is_empty() { &[1; 4][..n] } else { powers };
        if !matches!(recurrence.fill(&mut basis, powers, rank, coefficients), Ok(true)) {
            return Lanes::of(f64::INFINITY);
        }
        coefficients.settle_poles(TableLayout::of(n - 1).len(Extent::rank(rank)));
        let form =
            Form { points: n, rank, is_tensor: false, is_derivative: false, ir_pairs: None, has_uv: false };
        write_series(coefficients, (&form, powers.iter().sum()), (frame, scale, fork), |_, _| false, out)
    })
}

/// Supplies the recurrence with the results of Passarino-Veltman reduction.
struct ByReduction<'a, T: Number> {
    whole: SomeLines<'a, T>,
    /// Whether the whole loop is of no interest unless its propagators obey a linear relation.
    needs_relation: bool,
    steps: usize,
    /// By set of lines: the table of the highest rank so far.
    reduced: [Option<Table>; 16],
    /// Those of the triangles, by the line that they lack, and that of the box.
    scalars: [Option<Laurent<T>>; 5],
    fork: &'a Fork,
    tables: &'a mut Tables<T>,
    ordinary: &'a mut [Ordinary<T>; 16],
}

fn set_of(lines: &[usize]) -> usize {
    lines.iter().map(|line| 1 << line).sum()
}

impl<T: Number> ByReduction<'_, T> {
    fn table(&mut self, lines: &[usize], rank: usize) -> Table {
        if let Some(table) = self.reduced[set_of(lines)].filter(|table| table.extent().full() >= rank) {
            return table;
        }
        let table = match *lines {
            [i, j] => fast!(T, bubble_table(self.whole.corners, [i, j], rank, self.fork, self.tables)),
            [_, _, _] => self.reduce::<2>(lines, rank),
            _ => self.reduce::<3>(lines, rank),
        };
        *self.reduced[set_of(lines)].insert(table)
    }

    fn reduce<const D: usize>(&mut self, lines: &[usize], rank: usize) -> Table {
        let mut sources = [Table::default(); 4];
        if rank > 0 {
            for k in 0..=D {
                let others: [usize; D] = std::array::from_fn(|i| lines[i + usize::from(i >= k)]);
                sources[k] = self.table(&others, rank - 1);
            }
            sources[0] = symmetric_table::<T, D>(sources[0], rank - 1, self.tables);
        }
        fast!(T, {
            let lp = SomeLines { lines, ..self.whole };
            let known = &mut self.scalars[set_of(lines).trailing_ones() as usize];
            let scalar = match known {
                Some(scalar) => scalar,
                None => known.insert(lp.corners.scalar(lines, None, self.fork)),
            };
            pv_table::<T, D>(lp, (scalar, &sources), rank, self.fork, self.tables)
        })
    }
}

impl<T: Number> Basis<T> for ByReduction<'_, T> {
    fn mass(&self, i: usize) -> &Logged<T> {
        self.whole.corners.mass(i)
    }

    fn edge(&self, i: usize, j: usize) -> &Edge<T> {
        self.whole.corners.edge(i, j)
    }

    fn fork(&self) -> &Fork {
        self.fork
    }

    fn structure(&mut self, lines: &[usize], inverse: &mut Vec<Row<T>>) -> Result<Structure<T>, Stop> {
        let structure = exact_structure(self.whole, lines, self.fork, inverse).ok_or(Stop)?;
        let is_declined = match &structure {
            _ if !self.needs_relation => false,
            Structure::Dependent { .. } | Structure::Flat { .. } => false,
            _ if lines == self.whole.lines => true,
            // Whether a triangle at a Landau singularity leaves the box a value is for the engine to say.
            Structure::Singular { c } if lines.len() > 2 => lines
                .iter()
                .zip(c)
                .any(|(&k, c)| self.fork.takes(!c.value.is_zero() & !self.mass(k).is_zero())),
            _ => false,
        };
        if is_declined { Err(Stop) } else { Ok(structure) }
    }

    fn coefficient(&mut self, lines: &[usize], place: usize, rank: usize) -> Result<Series<T>, Stop> {
        if !self.ordinary[set_of(lines)].reaches(rank) {
            if rank > MAX_RANK_IN_LANES {
                return Err(Stop);
            }
            let table = self.table(lines, rank);
            let lp = SomeLines { lines, ..self.whole };
            self.ordinary[set_of(lines)].set(lp, table, table.extent().full(), self.fork);
        }
        Ok(self.ordinary[set_of(lines)].coefficient(self.tables, lines.len() - 1, place))
    }

    fn account(&mut self, _: f64, _: usize) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(Stop) } else { Ok(()) }
    }
}

/// The loop of some propagators.
#[derive(Clone, Copy)]
struct SomeLines<'a, T: Number> {
    corners: &'a Corners<T>,
    lines: &'a [usize],
}

impl<T: Number> Scales<T> for SomeLines<'_, T> {
    #[inline(always)]
    fn points(&self) -> usize {
        self.lines.len()
    }

    #[inline(always)]
    fn mass2(&self, i: usize) -> Cx<T> {
        self.corners.mass(self.lines[i]).value
    }

    #[inline(always)]
    fn invariant(&self, i: usize, j: usize) -> T {
        self.corners.edge(self.lines[i], self.lines[j]).p
    }
}
