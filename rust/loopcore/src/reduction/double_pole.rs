//! The double infrared pole of any loop. No reduction has to carry it.
//!
//! It comes from the points `q = -p_s` where a soft propagator `s` has a collinear neighbour. All
//! other propagators are constants there, so each such point contributes
//!
//! ```text
//! (-p_s)^μ1 .. (-p_s)^μP · (collinear neighbours)/2 · 1/(-2Y_ij) · Π_k 1/(-2Y_sk)
//! ```
//!
//! where `i` and `j` are the two propagators that are on shell with `s`, and `k` runs over the rest.

use arrayvec::ArrayVec;

use crate::error::{Ball, Entry};
use crate::kinematics::{MAX_POINTS, Scales};
use crate::number::{Fork, Number};
use crate::output::Form;
use crate::table::{Extent, TableLayout};
use crate::tensor::{Linear, add_powers, component_count, lengthened};

/// Fills in the pole of every entry of a result, and says whether there is one. The loop comes with the
/// offsets of all its propagators if the result is a tensor. It belongs inside a `fast!`.
#[inline(always)]
pub(crate) fn fill<T: Number, V: Linear<T>>(
    (lp, offsets, fork): (impl Scales<T>, &[[T; 4]], &Fork),
    &Form { points: n, rank, is_tensor, ir_pairs, .. }: &Form,
    convert: impl Fn(Entry<T>) -> V,
    scratch: &mut Vec<V::Stored>,
) -> bool {
    let mut is_present = false;
    for s in 0..if ir_pairs.is_some() && n > 2 { n } else { 0 } {
        let Some(residue) = residue(lp, s, fork) else { continue };
        let (layout, residue) = (TableLayout::of(n - 1), convert(residue));
        let count = if is_tensor { component_count(rank) } else { layout.len(Extent::rank(rank)) };
        let (sum, power) = lengthened(scratch, 2 * count, V::STORED_ZERO).split_at_mut(count);
        for entry in &mut sum[..if is_present { 0 } else { count }] {
            V::ZERO.store(entry);
        }
        is_present = true;
        let rank = if s == 0 { 0 } else { rank };
        if is_tensor {
            let [e, x, y, z] = offsets[s];
            add_powers(residue, [-e, -x, -y, -z], rank, power, sum);
            continue;
        }
        let (mut place, mut sign) = (0, T::ONE);
        for r in 0..rank + 1 {
            V::load(&sum[place]).plus(sign, residue).store(&mut sum[place]);
            if r < rank {
                (place, sign) = (layout.indices[place].up[s - 1] as usize, -sign);
            }
        }
    }
    is_present
}

/// What propagator `s` contributes to the double pole of the scalar integral.
#[inline(always)]
fn residue<T: Number>(lp: impl Scales<T>, s: usize, fork: &Fork) -> Option<Entry<T>> {
    if !is_massless(lp, s, fork) {
        return None;
    }
    let (mut on_shell, mut others) = (ArrayVec::<_, 2>::new(), ArrayVec::<_, MAX_POINTS>::new());
    for k in (0..lp.points()).filter(|&k| k != s) {
        let is_next = !on_shell.is_full()
            && fork.takes(lp.mass2(k).is_real() & (lp.mass2(k).re - lp.invariant(s, k)).is_zero());
        if is_next { on_shell.push(k) } else { others.push(k) }
    }
    let [i, j] = on_shell.into_inner().ok()?;
    let mut collinear = 0.0;
    for k in [i, j] {
        // Infinitesimal scales decide whether a leg is really on shell, and really collinear.
        if lp.has_small_masses()
            && fork.takes(lp.mass2(k).is_zero() & !(lp.small_mass2(k) - lp.small_invariant(s, k)).is_zero())
        {
            return None;
        }
        collinear += f64::from(is_massless(lp, k, fork));
    }
    // The triangle with one scale has a single pole only.
    if collinear == 0.0 || fork.takes(lp.twice_y(i, j).is_zero()) {
        return None;
    }
    let mut product = -Ball::rounded(lp.twice_y(i, j));
    for &k in &others {
        product = product * -Ball::rounded(lp.twice_y(s, k));
    }
    Some(Entry::from_ball(product.recip().times(0.5 * collinear), s))
}

#[inline(always)]
fn is_massless<T: Number>(lp: impl Scales<T>, k: usize, fork: &Fork) -> bool {
    fork.takes(lp.mass2(k).is_zero()) && (!lp.has_small_masses() || fork.takes(lp.small_mass2(k).is_zero()))
}
