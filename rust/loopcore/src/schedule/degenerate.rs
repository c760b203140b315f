//! A bubble, triangle or box with raised powers or a vanishing Gram determinant in each lane, by recurrence.

use super::lookahead::Lookahead;
use super::row_vector::RowVector;
use super::sub_tables::{SubLoop, SubTables};
use crate::kinematics::{Edge, Logged, Row, Structure, exact_structure, set_of};
use crate::memory;
use crate::number::{Fork, Lanes, Number, fast};
use crate::output::{Form, Frame, Scale, Sink, write_series};
use crate::reduction::ordinary::Ordinary;
use crate::reduction::recurrence::{Basis, Coefficients, Recurrence, Stop};
use crate::reduction::series::Series;
use crate::scalar::Corners;
use crate::table::{Extent, TableLayout, Tables};
use crate::two_point::bubble::MAX_RANK_IN_LANES;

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

/// Writes the coefficients of loops with `n` propagators. Returns the largest error.
/// Without `powers`, that is infinite unless the propagators obey a linear relation.
#[inline(never)]
pub(super) fn evaluate<T: Number>(
    (given, n): (&RowVector<T::Lanes>, usize),
    (powers, rank): (&[usize], usize),
    frame: &Frame<T::Lanes>,
    (fork, lookahead): (&Fork, &Lookahead),
    scratch: &mut RecurrenceScratch<T>,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    let RecurrenceScratch { recurrence, tables, ordinary, coefficients, scale } = scratch;
    memory::with_stack(memory::SHALLOW + (8 << 10) * size_of::<T>(), || {
        let mut corners = Corners::new();
        fast!(T, {
            let (masses, invariants) = given.widened::<T>();
            corners.fill(&masses[..n], &invariants[..n * (n - 1) / 2]);
        });
        ordinary.iter_mut().for_each(Ordinary::forget);
        let mut basis = ByReduction {
            whole: SubLoop::whole(&corners, n),
            needs_relation: powers.is_empty(),
            steps: 0,
            reduced: SubTables::new(&corners, (fork, lookahead), tables),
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
    whole: SubLoop<'a, T>,
    /// Whether the whole loop is of no interest unless its propagators obey a linear relation.
    needs_relation: bool,
    steps: usize,
    reduced: SubTables<'a, T>,
    ordinary: &'a mut [Ordinary<T>; 16],
}

impl<T: Number> Basis<T> for ByReduction<'_, T> {
    fn mass(&self, i: usize) -> &Logged<T> {
        self.whole.corners.mass(i)
    }

    fn edge(&self, i: usize, j: usize) -> &Edge<T> {
        self.whole.corners.edge(i, j)
    }

    fn fork(&self) -> &Fork {
        self.reduced.fork
    }

    fn structure(&mut self, lines: &[usize], inverse: &mut Vec<Row<T>>) -> Result<Structure<T>, Stop> {
        let structure = exact_structure(self.whole, lines, self.reduced.fork, inverse).ok_or(Stop)?;
        let is_declined = match &structure {
            _ if !self.needs_relation => false,
            Structure::Dependent { .. } | Structure::Flat { .. } => false,
            _ if lines == self.whole.lines => true,
            // Whether a triangle at a Landau singularity leaves the box a value is for the engine to say.
            Structure::Singular { c } if lines.len() > 2 => lines
                .iter()
                .zip(c)
                .any(|(&k, c)| self.reduced.fork.takes(!c.value.is_zero() & !self.mass(k).is_zero())),
            _ => false,
        };
        if is_declined { Err(Stop) } else { Ok(structure) }
    }

    fn coefficient(&mut self, lines: &[usize], place: usize, rank: usize) -> Result<Series<T>, Stop> {
        if !self.ordinary[set_of(lines)].reaches(rank) {
            if rank > MAX_RANK_IN_LANES {
                return Err(Stop);
            }
            let table = self.reduced.of(lines, rank);
            let lp = SubLoop { lines, ..self.whole };
            self.ordinary[set_of(lines)].set(lp, table, table.extent().full(), self.reduced.fork);
        }
        Ok(self.ordinary[set_of(lines)].coefficient(self.reduced.tables, lines.len() - 1, place))
    }

    fn account(&mut self, _: f64, _: usize) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(Stop) } else { Ok(()) }
    }
}
