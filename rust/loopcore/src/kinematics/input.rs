//! The numbers of one event as the caller gave them, and their scale.

use num_complex::Complex64;
use wide::f64x2;

use super::{Graph, Node, pair};
use crate::number::Real;

/// Invariants and squared masses by slot.
#[derive(Debug, Default)]
pub(crate) struct Input {
    /// With the infinitesimal ones set to zero.
    pub invariants: Vec<f64>,
    pub masses: Vec<Complex64>,
    /// The infinitesimal ones, zero elsewhere. Empty if there are none.
    pub small_invariants: Vec<f64>,
    pub small_masses: Vec<f64>,
    /// What rounding has dropped from invariants that come from momenta. Empty if nothing.
    pub low_words: Vec<f64>,
    /// Whether the event is evaluated with them, which takes more than double precision.
    pub uses_low_words: bool,
    /// Momenta are counted in units of `2^unit`, which brings the largest squared one to about 1.
    /// The same unit serves as `μ` until the result is written.
    pub unit: i32,
    /// The powers of two between the largest number and the smallest that is not zero.
    pub binades: u32,
    pub is_finite: bool,
}

impl Input {
    pub fn load(&mut self, invariants: &[f64], masses: &[Complex64], small: &[f64]) {
        self.invariants.clear();
        self.invariants.extend(invariants.iter().copied());
        self.masses.clear();
        self.masses.extend(masses.iter().copied());
        self.low_words.clear();
        self.uses_low_words = false;
        self.small_invariants.clear();
        self.small_masses.clear();
        if !small.is_empty() {
            let take = |x: &mut f64| if small.contains(x) { std::mem::take(x) } else { 0.0 };
            self.small_invariants.extend(self.invariants.iter_mut().map(take));
            self.small_masses
                .extend(self.masses.iter_mut().map(|m| if m.im == 0.0 { take(&mut m.re) } else { 0.0 }));
        }

        let (mut least, mut most, mut poison) = (f64x2::splat(f64::MAX), f64x2::ZERO, f64x2::ZERO);
        let mut note = |pair: [f64; 2]| {
            let size = f64x2::new(pair).abs();
            least = (size | (size.simd_eq(f64x2::ZERO) & f64x2::splat(f64::MAX))).fast_min(least);
            most = size.fast_max(most);
            poison |= size * 0.0;
        };
        invariants.chunks(2).for_each(|pair| note([pair[0], pair[pair.len() - 1]]));
        masses.iter().for_each(|mass| note([mass.re, mass.im]));
        let ([a, b], [c, d]) = (least.to_array(), most.to_array());
        let (least, most) = (a.to_bits().min(b.to_bits()), c.to_bits().max(d.to_bits()));
        self.is_finite = poison.to_array() == [0.0; 2];
        self.binades = if least < 1 << 52 { u32::MAX } else { (most.saturating_sub(least) >> 52) as u32 };
        self.unit = if most == 0 || !self.is_finite { 0 } else { ((most >> 52) as i32 - 1022) >> 1 };
    }

    /// Whether every mass and invariant of a loop is zero, and none merely infinitesimal.
    #[inline(always)]
    pub fn is_scaleless(&self, node: &Node) -> bool {
        let is_zero = |small: &[f64], slot: usize| small.get(slot).is_none_or(|&x| x == 0.0);
        let massless = |&slot: &u32| {
            self.masses[slot as usize] == Complex64::ZERO && is_zero(&self.small_masses, slot as usize)
        };
        let light_like = |slot: usize| self.invariants[slot] == 0.0 && is_zero(&self.small_invariants, slot);
        node.all_edges.iter().rev().all(|(_, slots)| light_like(slots.invariant))
            && node.masses[..node.n].iter().all(massless)
    }

    /// The invariants of a box without any mass, in the public order and the event's units.
    #[inline(always)]
    pub fn massless_box<T: Real>(&self, graph: &Graph, node: &Node) -> Option<[T; 6]> {
        if node.n != 4
            || !self.small_masses.is_empty()
            || node.masses[..4].iter().any(|&slot| self.masses[slot as usize] != Complex64::ZERO)
        {
            return None;
        }
        let mut invariants = [T::ZERO; 6];
        for k in 0..6 {
            let (i, j) = pair(4, k);
            invariants[k] = self.reduced(self.invariants[graph.edges()[node.edges[i][j] as usize].invariant]);
        }
        Some(invariants)
    }

    /// `2^-unit`.
    #[inline(always)]
    pub fn per_unit(&self) -> f64 {
        f64::from_bits(((1023 - self.unit) as u64) << 52)
    }

    /// A squared quantity in the event's units. The factor itself could overflow, its root cannot.
    #[inline(always)]
    pub(super) fn reduced<T: Real>(&self, x: f64) -> T {
        T::from_f64(x).times(self.per_unit()).times(self.per_unit())
    }
}
