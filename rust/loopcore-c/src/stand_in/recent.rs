//! The results of recent calls with their poles apart, so that a call repeated with other values
//! of the poles costs only a sum.
//!
//! Most programs repeat a call at once or never, and for them only the last result is kept, in
//! memory that stays in the processor's cache. Many are kept once a program has changed the poles
//! after a whole run of calls, as one does that evaluates its amplitude again for each pole.

use std::hash::{DefaultHasher, Hash, Hasher};

use loopcore::{Buffers, Complex64, Error, Expansion, Layout};

use super::evaluator::Call;

/// 16 MiB of values, which is a few thousand tensors of rank 4. Then the memory starts afresh.
const MOST_VALUES: usize = 1 << 20;
/// As many calls are kept, in a table that is then a quarter full.
const MOST_CALLS: usize = 1 << 14;
const SLOTS: usize = 4 * MOST_CALLS;

/// The result of one call.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub parts: Expansion<&'a [Complex64]>,
    /// Relative, for each rank.
    pub error: &'a [f64],
}

impl Record<'_> {
    /// The error of the worst rank, never NaN.
    #[inline]
    pub fn worst_error(&self) -> f64 {
        // Errors are not negative, so their bits order them, with NaN above infinity.
        let worst = self.error.iter().fold(0, |worst, error| error.abs().to_bits().max(worst));
        f64::from_bits(worst.min(f64::INFINITY.to_bits()))
    }
}

/// Where a call stands in the two arrays of [`Recent`].
#[derive(Clone, Copy)]
struct Kept {
    layout: Layout,
    imaginary_part: f64,
    /// Its momenta, invariants and errors.
    reals: usize,
    /// Its masses, and the four parts of its result.
    values: usize,
}

#[derive(Default)]
pub(super) struct Recent {
    calls: Vec<Kept>,
    /// These two only grow, and `used` says how much of each belongs to `calls`.
    reals: Vec<f64>,
    values: Vec<Complex64>,
    used: (usize, usize),
    /// A hash table of indices into `calls`, plus one. Empty while only the last call is kept.
    slots: Vec<u16>,
    /// How many calls were computed since the poles last changed.
    run: usize,
}

impl Recent {
    pub fn forget(&mut self) {
        // The calls are emptied out of the table one by one, which is quick if there are few.
        while let Some(kept) = self.calls.pop().filter(|_| !self.slots.is_empty()) {
            let slot = self.slot_of(&self.call(kept), |index| index == self.calls.len());
            self.slots[slot] = 0;
        }
        self.calls.clear();
        self.used = (0, 0);
    }

    pub fn poles_changed(&mut self) {
        if std::mem::take(&mut self.run) > 1 {
            self.keep_many();
        }
    }

    pub fn keep_many(&mut self) {
        if self.slots.is_empty() {
            self.forget();
            self.slots = vec![0; SLOTS];
        }
    }

    #[inline(always)]
    pub fn get_or_compute(
        &mut self,
        call: &Call,
        compute: impl FnOnce(Buffers) -> Result<(), Error>,
    ) -> Result<Record<'_>, Error> {
        if let Some(&last) = self.calls.last().filter(|&&last| self.is_same(last, call)) {
            return Ok(self.record(last));
        }
        if self.slots.is_empty() || self.calls.len() == MOST_CALLS || self.used.1 > MOST_VALUES {
            self.forget();
        }
        let slot =
            (!self.slots.is_empty()).then(|| self.slot_of(call, |k| self.is_same(self.calls[k], call)));
        if let Some(found) = slot.and_then(|slot| self.slots[slot].checked_sub(1)) {
            return Ok(self.record(self.calls[usize::from(found)]));
        }

        let (layout, momenta) = (call.layout, call.momenta.as_flattened());
        let kept =
            Kept { layout, imaginary_part: call.imaginary_part, reals: self.used.0, values: self.used.1 };
        let reals =
            room(&mut self.reals, kept.reals, momenta.len() + call.invariants.len() + layout.rank() + 1)?;
        let values = room(&mut self.values, kept.values, call.masses2.len() + 4 * layout.entries())?;
        let used = (kept.reals + reals.len(), kept.values + values.len());
        let error = put(put(reals, momenta), call.invariants);
        let (finite, poles) = put(values, call.masses2).split_at_mut(layout.entries());
        poles.fill(Complex64::ZERO);
        let (uv, infrared) = poles.split_at_mut(layout.entries());
        let (ir1, ir2) = infrared.split_at_mut(layout.entries());
        compute(Buffers { finite, uv, ir1, ir2, error, origin: &mut [] })?;

        self.calls.push(kept);
        (self.used, self.run) = (used, self.run + 1);
        if let Some(slot) = slot {
            self.slots[slot] = self.calls.len() as u16;
        }
        Ok(self.record(kept))
    }

    /// The first slot, from the call's own on, that is free or holds an index that is `wanted`.
    fn slot_of(&self, call: &Call, wanted: impl Fn(usize) -> bool) -> usize {
        let mut hasher = DefaultHasher::new();
        call.layout.hash(&mut hasher);
        // A rotating sum is a few times quicker than hashing each number.
        let numbers =
            call.momenta.as_flattened().iter().chain(call.invariants).chain([&call.imaginary_part]).copied();
        let numbers = numbers.chain(call.masses2.iter().flat_map(|mass2| [mass2.re, mass2.im]));
        hasher.write_u64(numbers.fold(0, |sum: u64, x| sum.rotate_left(7).wrapping_add(x.to_bits())));
        let mut slot = hasher.finish() as usize % SLOTS;
        while self.slots[slot].checked_sub(1).is_some_and(|index| !wanted(index.into())) {
            slot = (slot + 1) % SLOTS;
        }
        slot
    }

    #[inline(always)]
    fn is_same(&self, kept: Kept, call: &Call) -> bool {
        (kept.layout, kept.imaginary_part) == (call.layout, call.imaginary_part) && {
            let known = self.call(kept);
            (known.invariants, known.masses2, known.momenta) == (call.invariants, call.masses2, call.momenta)
        }
    }

    #[inline(always)]
    fn call(&self, Kept { layout, imaginary_part, reals, values }: Kept) -> Call<'_> {
        let offsets =
            if layout.quantity() == loopcore::Quantity::Tensor { layout.propagators() - 1 } else { 0 };
        let (momenta, rest) = self.reals[reals..].split_at(4 * offsets);
        Call {
            layout,
            momenta: momenta.as_chunks().0,
            invariants: &rest[..layout.invariants()],
            imaginary_part,
            masses2: &self.values[values..][..layout.propagators()],
        }
    }

    #[inline(always)]
    fn record(&self, kept: Kept) -> Record<'_> {
        let (call, entries) = (self.call(kept), kept.layout.entries());
        let part = |k: usize| &self.values[kept.values + call.masses2.len() + k * entries..][..entries];
        let error = &self.reals[kept.reals + 4 * call.momenta.len() + call.invariants.len()..];
        Record {
            parts: Expansion { finite: part(0), uv: part(1), ir1: part(2), ir2: part(3) },
            error: &error[..=kept.layout.rank()],
        }
    }
}

/// `count` items from `start` on, with whatever they held before.
#[inline(always)]
fn room<T: Clone + Default>(items: &mut Vec<T>, start: usize, count: usize) -> Result<&mut [T], Error> {
    if items.len() < start + count {
        items.try_reserve(start + count - items.len()).map_err(|_| Error::OutOfMemory)?;
        items.resize(start + count, T::default());
    }
    Ok(&mut items[start..start + count])
}

/// Copies `items` to the front of `room`, and returns the rest of it.
#[inline(always)]
fn put<'a, T: Copy>(room: &'a mut [T], items: &[T]) -> &'a mut [T] {
    let (front, rest) = room.split_at_mut(items.len());
    front.copy_from_slice(items);
    rest
}
