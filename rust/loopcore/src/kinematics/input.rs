//! The numbers of one event as the caller gave them, and their scale.

use num_complex::Complex64;

use super::{Node, Span, Unit};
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
    /// The imaginary part of the invariant of a bubble.
    pub imaginary: f64,
    pub span: Span,
    pub unit: Unit,
}

impl Input {
    pub fn load(&mut self, invariants: &[f64], masses: &[Complex64], small: &[f64]) {
        self.invariants.clear();
        self.invariants.extend(invariants.iter().copied());
        self.masses.clear();
        self.masses.extend(masses.iter().copied());
        self.low_words.clear();
        (self.uses_low_words, self.imaginary) = (false, 0.0);
        self.small_invariants.clear();
        self.small_masses.clear();
        if !small.is_empty() {
            let take = |x: &mut f64| if small.contains(x) { std::mem::take(x) } else { 0.0 };
            self.small_invariants.extend(self.invariants.iter_mut().map(take));
            self.small_masses
                .extend(self.masses.iter_mut().map(|m| if m.im == 0.0 { take(&mut m.re) } else { 0.0 }));
        }
        self.span = Span::of(invariants, masses);
        self.unit = self.span.unit();
    }

    /// Gives the only invariant of the loaded bubble an imaginary part. It is then not infinitesimal.
    pub fn make_complex(&mut self, p: Complex64, masses: &[Complex64]) {
        (self.invariants[0], self.imaginary) = (p.re, p.im);
        self.small_invariants.fill(0.0);
        self.span = Span::of(&[p.re, p.im], masses);
        self.unit = self.span.unit();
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

    /// `2^-unit`.
    #[inline(always)]
    pub fn per_unit(&self) -> f64 {
        self.unit.inverse
    }

    /// A squared quantity in the event's units. The factor itself could overflow, its root cannot.
    #[inline(always)]
    pub fn reduced<T: Real>(&self, x: f64) -> T {
        T::from_f64(x).times(self.per_unit()).times(self.per_unit())
    }
}
