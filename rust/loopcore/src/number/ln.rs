//! The complex logarithm.
//!
//! Both parts reduce to the series of `atanh`: `ln m = ln c + 2 atanh((m - c)/(m + c))` and
//! `atan(a/b) = atan c + atan((a - cb)/(b + ca))`. In double precision `c` is 1, or 0 for a small angle;
//! beyond, it is the nearest node of a table.

use std::f64::consts::SQRT_2;

use super::tables::{Constants, FIRST_NODE, GRID, economised_arc};
use super::{Cx, Kernel, Lanes, Mask, MaskOf, Number, Real, Register, fast, inlined, vectorised_for};

const TAN_PI_8: f64 = SQRT_2 - 1.0;
/// The largest `(m - 1)/(m + 1)`, at `m = √2`, is `tan²(π/8)`.
const ATANH: [f64; 7] = economised_arc(TAN_PI_8 * TAN_PI_8 * TAN_PI_8 * TAN_PI_8);
/// The same at `m = 2^0.59`.
const WIDER_ATANH: [f64; 8] = economised_arc(0.202 * 0.202);
const ATAN: [f64; 11] = economised_arc(-TAN_PI_8 * TAN_PI_8);

/// A polynomial as four interleaved Horner schemes in `w⁴`, for a short chain of dependencies.
#[inline(always)]
fn polynomial<L: Lanes, const N: usize>(coefficients: &[f64; N], w: L) -> L {
    let w2 = w * w;
    let w4 = w2 * w2;
    let mut sums = [w; 4];
    for n in (0..N).rev() {
        let c = L::of(coefficients[n]);
        sums[n % 4] = if n + 4 < N { sums[n % 4].fma(w4, c) } else { c };
    }
    sums[3].fma(w, sums[2]).fma(w2, sums[1].fma(w, sums[0]))
}

/// `start + r (1 + w/3 + w²/5 + …)`. The series is `atanh r` for `w = r²`, and `atan r` for `w = -r²`.
#[inline(always)]
fn arc<T: Number, const N: usize>(
    start: T,
    r: T,
    w: T,
    economised: &[f64; N],
    tables: &Constants<T::One>,
) -> T {
    let Some(terms) = T::ARC else {
        return (r * w).mul_add(T::widen(polynomial(economised, w.lead())), start + r);
    };
    start.plus(r.accumulate_small(r.loose_product(w), terms.horner(&tables.odd_reciprocals, w)))
}

/// `table[index]` in each lane, and some entry where the index is out of range or NaN.
#[inline(always)]
fn look_up<T: Number>(table: &[T::One], index: T::Lanes) -> T {
    let (places, last) = (index + (1u64 << 52) as f64, table.len() - 1);
    T::from_fn(inlined!(|i| table[(places.lane(i).to_bits() as u32 as usize).min(last)]))
}

/// `ln(2ᵉ √norm)`, as accurate near `norm = 1` as `excess = norm - 1` is.
#[inline(always)]
pub(super) fn ln_modulus<T: Number>(
    norm: T,
    excess: T,
    e: Option<T::Lanes>,
    tables: &Constants<T::One>,
) -> T {
    let (exponent, m) = norm.split();
    let offset = exponent.is_zero().select(excess, m.plus(-T::ONE));
    let twos = match e {
        Some(e) => exponent.fma(Lanes::of(0.5), e),
        None => exponent * 0.5,
    };
    let (start, r) = if const { T::ARC.is_some() } {
        let j = offset.lead().nearest(GRID as f64);
        let node = j * (1.0 / GRID as f64);
        let ln_node = look_up::<T>(&tables.logarithms, j + (GRID - FIRST_NODE) as f64);
        (ln_node.scaled(Lanes::of(0.5)), offset.plus(T::widen(-node)) / offset.plus(T::widen(node + 2.0)))
    } else {
        (-T::ZERO, offset / (m + T::ONE))
    };
    T::splat(tables.ln2).mul_add(T::widen(twos), arc(start, r, r * r, &ATANH, tables))
}

/// `ln √(above/below)` in double precision, as accurate near zero as `excess = above - below` is.
#[inline(always)]
pub(super) fn ln_modulus_of_ratio<T: Number>(above: T, below: T, excess: T, tables: &Constants<T::One>) -> T {
    // The bits of a double are its binary logarithm to within 0.09.
    let bits = above.lead().minus_bits(below.lead()).add_bits(1.5f64.to_bits());
    let near = below.scaled(bits.and(0x7ff << 52));
    let r = bits.exponent().is_zero().select(excess, above - near) / (above + near);
    T::splat(tables.ln2)
        .mul_add(T::widen(bits.exponent() * 0.5), arc(-T::ZERO, r, r * r, &WIDER_ATANH, tables))
}

/// The argument of `±|x| + iy`, with the lower sign where `left` holds. It is `-π` on the negative axis.
#[inline(always)]
pub(super) fn argument<T: Number>(x: T, y: T, left: MaskOf<T>, tables: &Constants<T::One>) -> T {
    let pi = T::splat(tables.pi);
    let on_axis = left.select(-pi, T::ZERO);
    if y.is_zero().all() {
        return on_axis;
    }
    let (across, up) = (x.abs(), y.abs());
    let steep = across.lead().below(up.lead());
    let (a, b) = (steep.select(across, up), steep.select(up, across));
    let (r, node_angle) = if const { T::ARC.is_some() } {
        let j = (a.lead() / b.lead()).nearest(GRID as f64);
        let node = T::widen(j * (1.0 / GRID as f64));
        (b.mul_add(-node, a) / a.mul_add(node, b), look_up(&tables.angles, j))
    } else {
        let far = (b.lead() * TAN_PI_8).below(a.lead());
        (far.select(a - b, a) / far.select(a + b, b), far.select(pi.times(0.25), T::ZERO))
    };
    // Mirror the angle of the first octant into the upper half plane, and then into the lower.
    let lower = !y.is_positive();
    let axis = steep.select(pi.scaled(Lanes::of(0.5)), left.select(pi, T::ZERO)).flipped(lower);
    let mirrored = steep ^ left ^ lower;
    let angle = arc(axis.plus(node_angle.flipped(mirrored)), r.flipped(mirrored), -r * r, &ATAN, tables);
    y.is_zero().select(on_axis, angle)
}

#[inline(always)]
fn ln<T: Number>(Cx { re: mut x, im: mut y }: Cx<T>, tables: &Constants<T::One>) -> Cx<T> {
    let size = x.lead().magnitude() + y.lead().magnitude();
    // Beyond double precision, the low bits of a square underflow long before the square does.
    let (mut e, mut tiny) = (None, T::TINY.sqrt());
    if const { T::ARC.is_some() } {
        let (exponent, _) = x.abs().plus(y.abs()).split();
        (x, y, e, tiny) = (x.lowered(exponent), y.lowered(exponent), Some(exponent), T::TINY);
    }
    let square = y * y;
    let norm = x.mul_add(x, square);
    let excess = if const { T::ARC.is_some() } { norm.plus(-T::ONE) } else { x.mul_add(x, -T::ONE) + square };
    let value = Cx::new(ln_modulus(norm, excess, e, tables), argument(x, y, x.is_negative(), tables));

    let otherwise = T::widen(size.is_zero().select(Lanes::ZEROS, Lanes::of(f64::NAN)));
    (size.is_above(tiny) & size.is_below(1.0 / tiny)).select(value, Cx::new(otherwise, otherwise))
}

/// Takes the logarithms one after the other.
#[inline(always)]
fn in_turn<T: Number>(numbers: &mut [Cx<T>]) {
    fast!(T, {
        let tables = T::One::tables();
        for z in numbers {
            *z = if z.is_zero().all() { Cx::ZERO } else { ln(*z, tables) };
        }
    });
}

/// [`Number::ln_each`].
#[inline(always)]
pub(super) fn ln_each<T: Number>(numbers: &mut [Cx<T>]) {
    if const { T::Lanes::COUNT == 1 && T::NATIVE } { side_by_side(numbers) } else { in_turn(numbers) }
}

/// Fills the vector lanes with the numbers of a type that has one lane.
#[inline(never)]
fn side_by_side<T: Number>(numbers: &mut [Cx<T>]) {
    struct LogarithmLanes<'a, T>(&'a mut [Cx<T>]);

    impl<T: Number> Kernel for LogarithmLanes<'_, T> {
        type Output = ();

        #[inline(always)]
        fn run<L: Register>(self) {
            fast!(L, {
                for numbers in self.0.chunks_mut(L::COUNT) {
                    // Spare lanes repeat the last number, and storing them again saves a branch.
                    let last = numbers.len() - 1;
                    let z = ln(Cx::<T::On<L>>::from_fn(|i| numbers[i.min(last)].get(0)), T::One::tables());
                    for i in 0..L::COUNT {
                        numbers[i.min(last)] = Cx::splat(z.get(i));
                    }
                }
            });
        }
    }

    vectorised_for(numbers.len(), LogarithmLanes(numbers));
}
