//! One block of a result, from the event's units to the caller's.

use std::ops::Range;

use super::{Part, Sink};
use crate::error::{BlockNorm, Entry, Laurent, Sum};
use crate::kinematics::Rounded;
use crate::number::{Cx, Lanes, Mask, MaskOf, Number, inlined};

/// The finite part and the poles of each entry, for `μ = 1`. A pole is read only where [`Poles`] has it.
pub(crate) trait Parts<T: Number> {
    fn finite(&self, i: usize) -> Entry<T>;
    /// Its error is part of that of the finite part.
    fn ir1(&self, i: usize) -> Cx<T>;
    fn uv(&self, i: usize) -> Entry<T>;
}

/// A scalar triangle or box.
impl<T: Number> Parts<T> for Laurent<T> {
    #[inline(always)]
    fn finite(&self, _: usize) -> Entry<T> {
        Entry::from_scalar(self, 0, 0)
    }

    #[inline(always)]
    fn ir1(&self, _: usize) -> Cx<T> {
        self[1].value
    }

    #[inline(always)]
    fn uv(&self, _: usize) -> Entry<T> {
        Entry::ZERO
    }
}

/// The finite part, the single infrared pole and the ultraviolet pole of a table.
impl<T: Number> Parts<T> for [&[Entry<T>]; 3] {
    #[inline(always)]
    fn finite(&self, i: usize) -> Entry<T> {
        self[0][i]
    }

    #[inline(always)]
    fn ir1(&self, i: usize) -> Cx<T> {
        self[1][i].value
    }

    #[inline(always)]
    fn uv(&self, i: usize) -> Entry<T> {
        self[2][i]
    }
}

/// The poles of a block. In the lanes without one, its entries must be zero.
pub(crate) struct Poles<'a, T: Number> {
    pub has_uv: bool,
    pub has_ir1: MaskOf<T>,
    /// It implies the single pole.
    pub has_ir2: MaskOf<T>,
    pub ir2: &'a [Entry<T>],
}

/// What takes a block from the event's units to the caller's.
pub(crate) struct Scaling<T: Number> {
    /// `ln μ²` in the event's units.
    pub ln: Rounded<T>,
    /// The power of two, an integer.
    pub exponent: T::Lanes,
}

/// Multiplies a block by `μ^2ε` and by its unit, and returns its error.
#[inline(always)]
pub(crate) fn write_block<T: Number>(
    parts: &impl Parts<T>,
    entries: Range<usize>,
    &Poles { has_uv, has_ir1, has_ir2, ir2 }: &Poles<T>,
    &Scaling { ln, exponent }: &Scaling<T>,
    out: &mut impl Sink<T::Lanes>,
) -> T::Lanes {
    // The unit may be beyond the range of a double where the result is not.
    let (least, most, none) = (Lanes::of(-1000.0), Lanes::of(1000.0), T::Lanes::ZEROS);
    let first = exponent.larger(least).smaller(most);
    let second = (exponent - first).larger(least).smaller(most);
    let factors = [first.power_of_two(), second.power_of_two()];
    let is_extreme = !second.is_zero().all();
    let last_factor = factors[usize::from(is_extreme)];
    let mut put = inlined!(|part: Part, i: usize, value: Cx<T>| {
        // Adding zero gives a zero one sign, whatever the other lanes have made the formulas do.
        let Cx { re, im } = if is_extreme { value.to_f64().by(factors[0]) } else { value.to_f64() };
        out.put(part, i, Cx::new(re.fma(last_factor, none), im.fma(last_factor, none)));
    });
    let mut norm = BlockNorm::default();
    if has_uv || has_ir1.any() {
        for i in entries {
            // What multiplies ln μ² in the finite part.
            let mut slope = Entry::ZERO;
            if has_ir1.any() {
                let mut single = parts.ir1(i);
                slope.value = single;
                if has_ir2.any() {
                    single = single.accumulate(ln.value, ir2[i].value).normalised();
                    slope.value = slope.value.plus(single).times(0.5);
                    norm.add(&ir2[i]);
                    put(Part::Ir2, i, ir2[i].value);
                }
                norm.add_exact(single);
                put(Part::Ir1, i, single);
            }
            if has_uv {
                let uv = parts.uv(i);
                slope = Entry { value: slope.value.plus(uv.value), ..uv };
                norm.add(&uv);
                put(Part::Uv, i, uv.value);
            }
            let mut sum = Sum::of(&parts.finite(i));
            sum.add_plain(ln.value, &slope);
            norm.add(&sum.plain());
            put(Part::Finite, i, sum.plain().value);
        }
    } else {
        for i in entries {
            norm.add(&parts.finite(i));
            put(Part::Finite, i, parts.finite(i).value);
        }
    }
    let written = norm.size() * factors[0] * factors[1];
    block_error::<T>(
        &norm,
        [Mask::splat(has_uv), has_ir1, has_ir2],
        ln.error,
        written,
        (first + second).equals(exponent),
    )
}

/// The error of a block with these poles, given the size of `ln μ²` and that of the largest entry as written.
#[inline(always)]
pub(crate) fn block_error<T: Number>(
    norm: &BlockNorm<T::Lanes>,
    [has_uv, has_ir1, has_ir2]: [MaskOf<T>; 3],
    ln: T::Lanes,
    written: T::Lanes,
    is_scaled: MaskOf<T>,
) -> T::Lanes {
    // The roundings of the terms with ln μ², relative to the poles and thus at most to the block.
    let rounding = (has_ir1 | has_uv).select(ln, Lanes::ZEROS);
    let rounding = has_ir2.select(rounding * (ln * 0.5 + 1.0), rounding);
    // The finite part's error stands for that of the infrared pole too, which ln μ² multiplies.
    let spread = has_ir1.select(ln * 0.25, Lanes::ZEROS).larger(Lanes::ONES);
    let (size, error) = (norm.size(), spread * norm.error::<T>());
    // The last rounding; and the range of a double, before and after the change of units.
    let in_range = size.is_above(1e-290) & written.is_above(1e-305) & written.is_below(f64::MAX) & is_scaled;
    let total = in_range.select(error + rounding * T::EPS + f64::EPSILON, Lanes::of(f64::INFINITY));
    size.is_zero().select(error, total)
}
