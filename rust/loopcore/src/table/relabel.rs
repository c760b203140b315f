//! Coefficients of one loop in terms of other momenta.

use super::{Extent, Step, TableLayout};
use crate::error::{Entry, Sum};
use crate::number::{Number, inlined};

/// Fills the symmetric table of the only source, which counts the powers of all its Feynman
/// parameters. It is also `T⁽⁰⁾` in the momenta of a parent, whose layout the step has.
pub(crate) fn symmetrise<T: Number>(mut step: Step<T>) {
    let (layout, table) = (step.layout, step.table);
    step.for_each_part(inlined!(|step, part, is_finite| {
        shift(layout, table.extent(), step.source(0, part), step.part(part), is_finite, table.start(part))
    }));
}

/// The parameters add up to one: `T[n; a + e_0] = -T[n; a] - Σ_k T[n; a + e_k]`.
#[inline(always)]
pub(crate) fn shift<T: Number>(
    layout: &TableLayout,
    extent: Extent,
    source: &[Entry<T>],
    out: &mut [Entry<T>],
    is_finite: bool,
    salt: usize,
) {
    for block in layout.blocks(extent) {
        for i in block.entries.clone().rev() {
            let index = &layout.indices[i];
            if index.a[0] == 0 {
                out[i].set(source[index.contracted[0] as usize], is_finite);
                continue;
            }
            let below = index.down[0] as usize;
            let mut sum = Sum::of(&out[below]);
            for &place in &layout.indices[below].up[1..layout.momenta] {
                sum.add_entry(&out[place as usize]);
            }
            out[i].set(-sum.finish(salt + i), is_finite);
        }
    }
}

/// Copies the only source, which has the layout `from`: index `k` here is index `target[k]` there.
pub(crate) fn permute<T: Number>(
    mut step: Step<T>,
    from: &TableLayout,
    target: &[u8],
    places: &mut Vec<u16>,
) {
    let (layout, table) = (step.layout, step.table);
    places.clear();
    for index in &layout.indices[..layout.len(table.extent())] {
        let k = index.first as usize;
        places.push(match (index.degree(), index.n) {
            (0, 0) => 0,
            (0, _) => from.indices[places[index.metric_down as usize] as usize].metric_up,
            _ => from.indices[places[index.down[k] as usize] as usize].up[target[k] as usize],
        });
    }
    for part in 0..=table.poles() {
        let source = step.source(0, part);
        step.part(part).iter_mut().zip(&*places).for_each(|(entry, &place)| *entry = source[place as usize]);
    }
}
