//! The one way by which a stand-in reaches the library. Each thread has its own [`Evaluator`].

use loopcore::{Batch, Buffers, Cache, Complex64, Error, Layout, Method, NearMiss, Options, Quantity, Rows};

use super::recent::{Recent, Record};

/// One integral at one point.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub layout: Layout,
    /// Empty unless it is a tensor.
    pub momenta: &'a [[f64; 4]],
    pub invariants: &'a [f64],
    /// That of the invariant of a bubble, unless it is a tensor. Otherwise zero.
    pub imaginary_part: f64,
    pub masses2: &'a [Complex64],
}

/// The settings that results depend on before their poles get values.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Conditions {
    pub mu2: f64,
    pub tolerance: f64,
    pub method: Method,
}

#[derive(Default)]
pub(super) struct Evaluator {
    conditions: Conditions,
    small_masses2: Vec<f64>,
    recent: Recent,
    cache: Cache,
}

impl Evaluator {
    /// Sets what the next calls are evaluated with.
    pub fn configure(&mut self, conditions: Conditions, small_masses2: &[f64]) {
        if conditions != self.conditions || small_masses2 != self.small_masses2 {
            self.conditions = conditions;
            small_masses2.clone_into(&mut self.small_masses2);
            self.recent.forget();
        }
    }

    /// A hint that the calls of another event follow. Events of one `kind` make similar calls.
    pub fn next_event(&mut self, kind: usize) {
        self.cache.next_event(kind);
    }

    /// A hint that the poles get other values from here on, so that earlier calls may come again.
    pub fn poles_changed(&mut self) {
        self.recent.poles_changed();
    }

    /// For programs that ask for one coefficient at a time: keeps results from now on, and drops
    /// those kept so far.
    pub fn keep_results_afresh(&mut self) {
        self.recent.keep_many();
        self.recent.forget();
    }

    /// The result of a call, and a near miss if the call is new and has one.
    #[inline(always)]
    pub fn evaluate(&mut self, call: &Call) -> Result<(Record<'_>, Option<NearMiss>), Error> {
        let Conditions { mu2, tolerance, method } = self.conditions;
        let options =
            Options::new().mu2(mu2).tolerance(tolerance).method(method).small_masses2(&self.small_masses2);
        let mut near_miss = None;
        let record = self.recent.get_or_compute(call, |out| {
            near_miss = compute(call, &options, &mut self.cache, out)?;
            Ok(())
        })?;
        Ok((record, near_miss))
    }
}

#[inline(always)]
fn compute(
    call: &Call,
    options: &Options,
    cache: &mut Cache,
    out: Buffers,
) -> Result<Option<NearMiss>, Error> {
    let (propagators, rank) = (call.layout.propagators(), call.layout.rank());
    let (invariants, masses2) = (Rows::Same(call.invariants), Rows::Same(call.masses2));
    let p10;
    let batch = match call.layout.quantity() {
        quantity if call.imaginary_part != 0.0 => {
            p10 = [Complex64::new(call.invariants[0], call.imaginary_part)];
            Batch::complex_bubble(1, Rows::Same(&p10), masses2, rank, quantity == Quantity::Derivative)
        }
        Quantity::Tensor => {
            Batch::tensor(1, propagators, Rows::Same(call.momenta), masses2, rank, Some(invariants))
        }
        Quantity::Derivative => Batch::derivative(1, invariants, masses2, rank),
        _ => Batch::coefficients(1, propagators, invariants, masses2, rank),
    };
    Ok(cache.evaluate_into(&batch?, options, out)?.first_near_miss)
}
