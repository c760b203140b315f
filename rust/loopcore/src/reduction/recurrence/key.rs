//! The name of one member of the family `G(m; a)`.

use crate::kinematics::MAX_POINTS;

/// The exponents of the Feynman parameters, by the number of the propagator.
type Exponents = [u8; MAX_POINTS];

/// `G(m; a)` of a set of lines, or the residue of its ultraviolet pole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    pub lines: u16,
    pub m: i8,
    pub is_residue: bool,
    pub a: Exponents,
}

impl Key {
    #[inline(always)]
    pub fn bits(&self) -> u128 {
        let mut bytes = [0; 16];
        bytes[..MAX_POINTS].copy_from_slice(&self.a);
        bytes[MAX_POINTS..][..4].copy_from_slice(&[
            self.lines as u8,
            (self.lines >> 8) as u8,
            self.m as u8,
            self.is_residue.into(),
        ]);
        u128::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub fn step(mut self, line: usize, by: i8) -> Self {
        self.a[line] = self.a[line].wrapping_add_signed(by);
        self
    }

    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.a.iter().map(|&count| usize::from(count)).sum()
    }

    /// The number of pairs `00`, which may be negative.
    #[inline(always)]
    pub fn pairs(&self) -> i32 {
        i32::from(self.m) + self.lines.count_ones() as i32 - 2
    }

    /// `w` at `ε = 0`.
    #[inline(always)]
    pub fn weight(&self) -> i32 {
        self.degree() as i32 + self.pairs() + i32::from(self.m) + 1
    }
}
