//! Values that are made on first use, without a lock.

use std::fmt;

use once_cell::race::OnceBox;

/// A value that is made when it is first needed.
///
/// No thread ever waits for another: those that come at the same time each make the value, and the
/// first to finish is kept. `std::sync::OnceLock` would hang a process that is forked while another
/// thread holds it, since that thread does not exist in the child.
pub(crate) struct Lazy<T>(OnceBox<T>);

impl<T> Lazy<T> {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    /// The value. `make` may run more than once, and must give the same each time.
    #[inline(always)]
    pub fn get(&self, make: impl FnOnce() -> T) -> &T {
        match self.0.get() {
            Some(value) => value,
            None => self.first(make),
        }
    }

    #[cold]
    #[inline(never)]
    fn first(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(make()))
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// The copy makes its own value.
impl<T> Clone for Lazy<T> {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Lazy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lazy").field(&self.0.get()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_is_still_making_the_value_holds_nobody_up() {
        let lazy = Lazy::new();
        let kept = lazy.get(|| {
            std::thread::scope(|scope| scope.spawn(|| assert_eq!(*lazy.get(|| 1), 1)).join().unwrap());
            2
        });
        assert_eq!(*kept, 1);
    }
}
