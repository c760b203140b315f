//! The global settings of a stand-in, read without a lock.
//!
//! A setting holds for all threads. One that is made inside an OpenMP parallel region also stays
//! with the thread that made it, whatever the others set there, until it is next set outside. So
//! one thread can initialise the library for all, and each can have its own scale for each event.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::boundary::Fault;

#[derive(Clone, Copy, Default)]
struct Setting<T> {
    value: T,
    /// Globally, one more than the times that it was set outside a parallel region. For a thread,
    /// that number when it made the value its own, or else zero.
    era: u64,
}

impl<T: Clone> Setting<T> {
    fn follow(&mut self, global: &Self) {
        if self.era != global.era {
            self.value.clone_from(&global.value);
        }
    }

    fn set(&mut self, global: &mut Self, value: T, in_parallel: bool) {
        global.era += u64::from(!in_parallel);
        self.era = if in_parallel { global.era } else { 0 };
        global.value.clone_from(&value);
        self.value = value;
    }
}

struct Values<const N: usize> {
    numbers: [Setting<f64>; N],
    list: Setting<Vec<f64>>,
}

/// The values that a setting takes, in words and as a test.
pub(super) type Range = (&'static str, fn(f64) -> bool);
pub(super) const ANY: Range = ("a finite number", f64::is_finite);
pub(super) const POSITIVE: Range = ("a positive number", |x| x > 0.0 && x.is_finite());
pub(super) const NOT_NEGATIVE: Range =
    ("a finite number that is not negative", |x| x >= 0.0 && x.is_finite());

/// What is known of a number.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub setter: &'static str,
    pub range: Range,
    pub default: f64,
}

/// `N` numbers and one list.
pub(super) struct Global<const N: usize> {
    keys: [Key; N],
    values: Mutex<Values<N>>,
    changes: AtomicU64,
}

impl<const N: usize> Global<N> {
    pub const fn new(keys: [Key; N]) -> Self {
        let (mut numbers, mut k) = ([Setting { value: 0.0, era: 1 }; N], 0);
        while k < N {
            numbers[k].value = keys[k].default;
            k += 1;
        }
        let values = Values { numbers, list: Setting { value: Vec::new(), era: 1 } };
        Self { keys, values: Mutex::new(values), changes: AtomicU64::new(1) }
    }

    fn lock(&self) -> MutexGuard<'_, Values<N>> {
        self.values.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The settings as one thread sees them.
pub(super) struct View<const N: usize> {
    values: Values<N>,
    changes: u64,
}

impl<const N: usize> Default for View<N> {
    fn default() -> Self {
        Self { values: Values { numbers: [Setting::default(); N], list: Setting::default() }, changes: 0 }
    }
}

impl<const N: usize> View<N> {
    /// Catches up with the global settings. Returns whether any may have changed since last time.
    #[inline(always)]
    pub fn refresh(&mut self, global: &Global<N>) -> bool {
        let is_stale = global.changes.load(Ordering::Acquire) != self.changes;
        if is_stale {
            self.catch_up(global);
        }
        is_stale
    }

    fn catch_up(&mut self, global: &Global<N>) {
        let values = global.lock();
        self.changes = global.changes.load(Ordering::Acquire);
        self.values.numbers.iter_mut().zip(&values.numbers).for_each(|(own, global)| own.follow(global));
        self.values.list.follow(&values.list);
    }

    #[inline(always)]
    pub fn number(&self, key: usize) -> f64 {
        self.values.numbers[key].value
    }

    #[inline(always)]
    pub fn list(&self) -> &[f64] {
        &self.values.list.value
    }

    pub fn set_number(
        &mut self,
        global: &Global<N>,
        key: usize,
        value: f64,
        in_parallel: bool,
    ) -> Result<(), Fault> {
        let Key { setter, range: (expected, is_valid), .. } = global.keys[key];
        if !is_valid(value) {
            return Err(Fault::bad(setter, format_args!("expected {expected}, got {value}")));
        }
        let mut values = global.lock();
        self.values.numbers[key].set(&mut values.numbers[key], value, in_parallel);
        global.changes.fetch_add(1, Ordering::Release);
        Ok(())
    }

    pub fn set_list(&mut self, global: &Global<N>, list: Vec<f64>, in_parallel: bool) {
        let mut values = global.lock();
        self.values.list.set(&mut values.list, list, in_parallel);
        global.changes.fetch_add(1, Ordering::Release);
    }
}
