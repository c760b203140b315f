//! Pole buffers that arrive with any contents, and stay untouched unless a point has that pole.

use num_complex::Complex64;

use crate::memory;
use crate::output::Target;

/// What the chunks so far have done with three poles for each integral.
pub(super) struct PoleUse<'a> {
    is_used: Vec<bool>,
    /// The parts that a chunk has left as they were, with the place of their pole in `is_used`.
    untouched: Vec<(usize, &'a mut [Complex64])>,
}

impl<'a> PoleUse<'a> {
    pub fn new(integrals: usize) -> Self {
        Self { is_used: vec![false; 3 * integrals], untouched: Vec::new() }
    }

    /// Takes the targets of a finished chunk.
    pub fn note(&mut self, targets: &mut Vec<Target<'a>>) {
        for (place, part) in targets.drain(..).flat_map(Target::unused).enumerate() {
            match part {
                None => self.is_used[place] = true,
                Some(part) if self.is_used[place] => part.fill(Complex64::ZERO),
                Some(part) => {
                    let count = self.untouched.len();
                    memory::reserve(&mut self.untouched, count + 1);
                    self.untouched.push((place, part));
                }
            }
        }
    }

    pub fn merge(&mut self, mut other: Self) {
        self.is_used.iter_mut().zip(other.is_used).for_each(|(is_used, other)| *is_used |= other);
        let count = self.untouched.len() + other.untouched.len();
        memory::reserve(&mut self.untouched, count);
        self.untouched.append(&mut other.untouched);
    }

    /// Completes the poles that any chunk has used, and says which they are.
    pub fn finish(self) -> Vec<bool> {
        for (_, part) in self.untouched.into_iter().filter(|&(place, _)| self.is_used[place]) {
            part.fill(Complex64::ZERO);
        }
        self.is_used
    }
}
