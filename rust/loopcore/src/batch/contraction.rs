//! The sum of all integrals of a plan with their numerators. Only the tensors of a few events exist at a time.

use std::ops::Range;

use num_complex::Complex64;

use super::Events;
use super::threads::{self, Watch, Workload};
use super::workspace::Workspace;
use crate::api::{Buffers, Contraction, Error, Expansion, Layout, Options, Quantity, Rows, Summary};
use crate::memory;
use crate::output::Target;
use crate::tensor::component_count;

/// A polynomial in the loop momentum for every event.
#[derive(Clone, Copy, Debug)]
pub struct Numerator<'a> {
    /// Its degree, at most the rank of its integral.
    pub rank: usize,
    /// Rows in the form that [`Layout::contract`] takes, with all components up to that rank.
    pub coefficients: Rows<'a, Complex64>,
}

impl Events<'_> {
    /// For each event: the sum of all tensors with their numerators, which come in the order of the
    /// integrals, and whether every tensor has met the tolerance.
    ///
    /// ```
    /// use loopcore::{Complex64, Numerator, Options, Plan, Rows};
    ///
    /// // For equal masses, 2 B^μ + p^μ B0 = 0.
    /// let mut plan = Plan::new(&[4.0, 4.0])?;
    /// plan.add(&[[0], [1]], &[Complex64::ONE * 3.0; 2], 1)?;
    /// let event = [[2.0, 0.0, 0.0, 0.0], [-2.0, 0.0, 0.0, 0.0]];
    /// let coefficients = [2.0, 2.0, 0.0, 0.0, 0.0].map(Complex64::from);
    /// let numerator = Numerator { rank: 1, coefficients: Rows::Same(&coefficients) };
    /// let (sum, ok) = plan.tensors(1, Rows::Each(&event))?.contract(&[numerator], &Options::new())?[0];
    /// assert!(ok && sum.value.finite.norm() < 1e-14);
    /// # Ok::<(), loopcore::Error>(())
    /// ```
    pub fn contract(
        &self,
        numerators: &[Numerator],
        options: &Options,
    ) -> Result<Vec<(Contraction, bool)>, Error> {
        let points = self.points();
        Error::check_length("numerators", self.layouts().len(), numerators.len())?;
        for (layout, &Numerator { rank, coefficients }) in self.layouts().iter().zip(numerators) {
            if layout.quantity() != Quantity::Tensor {
                return Err(Error::NotATensor);
            }
            let found = Layout::new(Quantity::Tensor, 1, rank)?.entries();
            Error::check_length("numerator", found.min(layout.entries()), found)?;
            coefficients.check_length("numerator", points, found)?;
        }
        self.check(options)?;
        // The sum takes the place of one scalar integral, and the worst error that of another.
        let job = Sums { events: self, numerators, layouts: [Layout::new(Quantity::Tensor, 1, 0)?; 2] };
        let (mut values, mut errors, mut sums) = (Vec::new(), Vec::new(), Vec::new());
        memory::recover(|| {
            memory::lengthen(&mut values, 4 * points, Complex64::ZERO);
            memory::lengthen(&mut errors, 2 * points, 0.0);
            memory::reserve(&mut sums, points);
        })?;
        let (absolute, worst) = errors.split_at_mut(points);
        let mut out = [buffers(&mut values, absolute), Buffers { error: worst, ..Buffers::default() }];
        threads::run(&job, options, &mut out)?;
        sums.extend((0..points).map(|k| {
            let [finite, uv, ir1, ir2] = std::array::from_fn(|part| values[part * points + k]);
            let sum = Contraction { value: Expansion { finite, uv, ir1, ir2 }, absolute_error: errors[k] };
            (sum, errors[points + k] <= options.settings.tolerance)
        }));
        Ok(sums)
    }
}

/// With the four parts one after the other in `values`.
fn buffers<'a>(values: &'a mut [Complex64], error: &'a mut [f64]) -> Buffers<'a> {
    let (first, second) = values.split_at_mut(values.len() / 2);
    let ((finite, uv), (ir1, ir2)) =
        (first.split_at_mut(first.len() / 2), second.split_at_mut(second.len() / 2));
    Buffers { finite, uv, ir1, ir2, error, origin: &mut [] }
}

/// The tensors of one chunk of events.
#[derive(Default)]
pub(super) struct Tensors {
    values: Vec<Complex64>,
    errors: Vec<f64>,
    numerators: Vec<Complex64>,
}

impl Tensors {
    pub fn held_bytes(&self) -> usize {
        (self.values.len() + self.numerators.len()) * size_of::<Complex64>()
    }
}

struct Sums<'a> {
    events: &'a Events<'a>,
    numerators: &'a [Numerator<'a>],
    layouts: [Layout; 2],
}

impl Workload for Sums<'_> {
    fn points(&self) -> usize {
        self.events.points()
    }

    fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    fn rough_cost(&self) -> usize {
        self.events.rough_cost()
    }

    fn points_in_lanes(&self, options: &Options) -> Option<usize> {
        // Integrals outside the schedules take room too.
        const ENTRIES: usize = 1 << 17;
        let entries = self.events.layouts().iter().map(Layout::entries).sum::<usize>();
        Some(self.events.points_in_lanes(options)?.min(ENTRIES.div_ceil(entries)))
    }

    fn evaluate(
        &self,
        points: Range<usize>,
        options: &Options,
        out: &mut [Target],
        workspace: &mut Workspace,
        watch: &mut Watch,
    ) -> Result<Summary, Error> {
        let (layouts, count, mut scratch) =
            (self.events.layouts(), points.len(), std::mem::take(&mut workspace.tensors));
        scratch.values.clear();
        memory::lengthen(
            &mut scratch.values,
            layouts.iter().map(|layout| 4 * count * layout.entries()).sum(),
            Complex64::ZERO,
        );
        memory::lengthen(
            &mut scratch.errors,
            layouts.iter().map(|layout| count * (layout.rank() + 1)).sum(),
            0.0,
        );
        let (mut values, mut errors) = (&mut scratch.values[..], &mut scratch.errors[..]);
        let mut tensors = Vec::from_iter(layouts.iter().map(|layout| {
            let own_values = values.split_off_mut(..4 * count * layout.entries()).unwrap_or_default();
            let own_errors = errors.split_off_mut(..count * (layout.rank() + 1)).unwrap_or_default();
            Target::zeroed(buffers(own_values, own_errors))
        }));
        let summary =
            Workload::evaluate(self.events, points.clone(), options, &mut tensors, workspace, watch)?;

        let [sum, worst] = out else { unreachable!("there are two layouts") };
        let (sum, worst) = (&mut sum.buffers, &mut worst.buffers);
        for ((tensor, layout), numerator) in tensors.iter_mut().zip(layouts).zip(self.numerators) {
            let width = component_count(numerator.rank);
            let numerator = numerator.coefficients.block(points.clone(), width, &mut scratch.numerators);
            for k in 0..count {
                let Buffers { finite, uv, ir1, ir2, error, .. } = tensor.buffers.row(layout, k);
                let term = layout.contract(Expansion { finite, uv, ir1, ir2 }, error, numerator.row(k))?;
                let Expansion { finite, uv, ir1, ir2 } = term.value;
                for (total, term) in
                    [&mut *sum.finite, sum.uv, sum.ir1, sum.ir2].into_iter().zip([finite, uv, ir1, ir2])
                {
                    total[k] += term;
                }
                sum.error[k] += term.absolute_error;
                let errors = error.iter().map(|&error| if error.is_nan() { f64::INFINITY } else { error });
                worst.error[k] = errors.fold(worst.error[k], f64::max);
            }
        }
        workspace.tensors = scratch;
        Ok(summary)
    }
}
