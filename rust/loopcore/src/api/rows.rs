//! The arguments of a batch, read a block of points at a time.

use std::fmt;
use std::ops::Range;

use super::Error;
use crate::number::inlined;

/// One argument of a batch: a row of items for every point.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Rows<'a, T> {
    /// One row for all points.
    Same(&'a [T]),
    /// The rows of all points, one after the other.
    Each(&'a [T]),
    /// Rows made on demand, for data in any other layout. The function gets the index of a point
    /// and room for a whole number of rows, and fills in the rows from that point on. It may be
    /// asked for a row more than once, and from any thread.
    Fill(&'a (dyn Fn(usize, &mut [T]) + Sync)),
}

impl<T: fmt::Debug> fmt::Debug for Rows<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Same(row) => f.debug_tuple("Same").field(row).finish(),
            Self::Each(rows) => f.debug_tuple("Each").field(rows).finish(),
            Self::Fill(_) => f.write_str("Fill(..)"),
        }
    }
}

/// The rows of consecutive points.
#[derive(Clone, Copy)]
pub(crate) struct RowBlock<'a, T> {
    items: &'a [T],
    width: usize,
    /// `width`, or zero if the points share one row.
    step: usize,
}

impl<'a, T> RowBlock<'a, T> {
    /// One row for all points.
    #[inline(always)]
    pub fn same(row: &'a [T]) -> Self {
        Self { items: row, width: row.len(), step: 0 }
    }

    #[inline(always)]
    pub fn row(&self, k: usize) -> &'a [T] {
        &self.items[k * self.step..][..self.width]
    }

    /// The row of all points, if they have one.
    #[inline(always)]
    pub fn shared(&self) -> Option<&'a [T]> {
        (self.step == 0).then_some(self.items)
    }
}

impl<'a, T> RowBlock<'a, T> {
    /// Gives a row of at most `K` items, followed by arbitrary ones, so that one load fetches them all. `None`
    /// if the `last` row that will be asked for is too close to the end.
    #[inline(always)]
    pub fn windows<const K: usize>(self, last: usize) -> Option<impl Fn(usize) -> &'a [T; K]> {
        let (items, step) = (self.items.get(..last * self.step + K)?, self.step);
        Some(inlined!(move |k: usize| items[k * step..].first_chunk().expect("no row comes after the last")))
    }
}

/// The most points of a block: the rows of a hexagon then still fit the second-level cache.
pub(crate) const BLOCK: usize = 256;

impl<'a, T: Copy + Default> Rows<'a, T> {
    /// The items, unless they are made on demand.
    #[inline(always)]
    pub(crate) fn as_slice(&self) -> Option<&'a [T]> {
        match *self {
            Self::Same(items) | Self::Each(items) => Some(items),
            Self::Fill(_) => None,
        }
    }

    pub(crate) fn check_length(
        &self,
        argument: &'static str,
        points: usize,
        width: usize,
    ) -> Result<(), Error> {
        match self {
            Self::Same(row) => Error::check_length(argument, width, row.len()),
            Self::Each(rows) => Error::check_length(argument, points.saturating_mul(width), rows.len()),
            Self::Fill(_) => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn block<'b>(
        &self,
        points: Range<usize>,
        width: usize,
        scratch: &'b mut Vec<T>,
    ) -> RowBlock<'b, T>
    where
        'a: 'b,
    {
        match *self {
            Self::Same(items) => RowBlock { items, width, step: 0 },
            Self::Each(items) => RowBlock { items: &items[points.start * width..], width, step: width },
            Self::Fill(fill) => {
                scratch.resize(points.len() * width, T::default());
                if !scratch.is_empty() {
                    fill(points.start, scratch);
                }
                RowBlock { items: scratch, width, step: width }
            }
        }
    }

    /// Applies `check` to every row in order, and `between` after every block. A block is spared if no
    /// item of it `is_suspect`.
    #[inline]
    pub(crate) fn check_each(
        &self,
        points: usize,
        width: usize,
        is_suspect: impl Fn(&T) -> bool,
        check: impl Fn(Option<usize>, &[T]) -> Result<(), Error>,
        mut between: impl FnMut() -> Result<(), Error>,
    ) -> Result<(), Error> {
        if let Self::Same(row) = self {
            return check(None, row);
        }
        let mut scratch = Vec::new();
        for first in (0..points).step_by(BLOCK) {
            let count = BLOCK.min(points - first);
            let block = self.block(first..first + count, width, &mut scratch);
            if block.items[..count * width].iter().fold(false, |any, item| any | is_suspect(item)) {
                (0..count).try_for_each(|k| check(Some(first + k), block.row(k)))?;
            }
            between()?;
        }
        Ok(())
    }
}
