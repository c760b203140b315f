//! Results as arrays `T(n0, n1, ..)` that count how often each index occurs.

use loopcore::{Layout, Quantity};

/// The extents of such an array, the first running fastest. For coefficients `n0` counts pairs 00.
fn extents(layout: &Layout) -> impl Iterator<Item = usize> {
    let rank = layout.rank();
    let (first, others) =
        if layout.quantity() == Quantity::Tensor { (rank, 3) } else { (rank / 2, layout.propagators() - 1) };
    std::iter::once(first + 1).chain(std::iter::repeat_n(rank + 1, others))
}

pub(super) fn size(layout: &Layout) -> usize {
    extents(layout).product()
}

/// For each layout seen so far, where its entries stand in the array. Layouts are few.
#[derive(Default)]
pub(super) struct Places(Vec<(Layout, Box<[u32]>)>);

impl Places {
    #[inline]
    pub fn of(&mut self, layout: &Layout) -> &[u32] {
        let index = self.0.iter().position(|(known, _)| known == layout).unwrap_or_else(|| {
            self.0.push((*layout, layout.labels().iter().map(|label| place(layout, label)).collect()));
            self.0.len() - 1
        });
        &self.0[index].1
    }
}

#[cold]
fn place(layout: &Layout, label: &str) -> u32 {
    let (mut place, mut stride) = (0, 1);
    for (extent, index) in extents(layout).zip('0'..) {
        let count = label.matches(index).count();
        place +=
            stride * if index == '0' && layout.quantity() != Quantity::Tensor { count / 2 } else { count };
        stride *= extent;
    }
    place as u32
}
