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

use super::{Entry, Extent, Layout, Sum};
use crate::kinematics::{Loop, MAX_POINTS};
use crate::memory;
use crate::number::{Real, fast};
use crate::scalar::Ball;

/// Each soft propagator that makes a double pole, with its contribution to the scalar integral.
pub(crate) type Residues<T> = ArrayVec<(usize, Entry<T>), MAX_POINTS>;

pub(crate) fn residues<T: Real>(lp: Loop<T>) -> Residues<T> {
    fast!(T, {
        let mut residues = Residues::new();
        for s in (0..lp.n()).filter(|&s| lp.mass(s).is_zero() && lp.small_mass(s).is_zero()) {
            let others = || (0..lp.n()).filter(move |&k| k != s);
            let mut on_shell = others().filter(|&k| lp.edge(s, k).y.is_zero());
            let (Some(i), Some(j)) = (on_shell.next(), on_shell.next()) else { continue };
            // Infinitesimal scales decide whether a leg is really on shell, and really collinear.
            let small = |k: usize| {
                if lp.has_small_masses() && lp.mass(k).is_zero() { lp.small_edge(s, k) } else { None }
            };
            let is_soft = [i, j].into_iter().all(|k| small(k).is_none_or(|(edge, _)| edge.y.is_zero()));
            let collinear =
                [i, j].into_iter().filter(|&k| lp.mass(k).is_zero() && small(k).is_none()).count();
            // The triangle with one scale has a single pole only.
            if is_soft && collinear > 0 && !lp.edge(i, j).y.is_zero() {
                let mut product = Ball::rounded(lp.edge(i, j).y).times(-2.0);
                for k in others().filter(|&k| k != i && k != j) {
                    product = product * Ball::rounded(lp.edge(s, k).y).times(-2.0);
                }
                residues.push((s, Entry::from_ball(product.recip().times(0.5 * collinear as f64), s)));
            }
        }
        residues
    })
}

/// The pole of every coefficient up to a rank.
pub(crate) fn coefficients<T: Real>(
    residues: &Residues<T>,
    layout: &Layout,
    rank: usize,
    out: &mut Vec<Entry<T>>,
) {
    memory::reserve(out, layout.len(Extent::rank(rank)));
    out.resize(layout.len(Extent::rank(rank)), Entry::ZERO);
    Entry::clear(out);
    let mut scalar = Sum::ZERO;
    for &(s, mut residue) in residues {
        scalar.add_entry(&residue);
        let mut place = 0;
        for _ in 0..if s == 0 { 0 } else { rank } {
            (place, residue) = (layout.indices[place].up[s - 1] as usize, -residue);
            out[place] = residue;
        }
    }
    out[0] = scalar.plain();
}
