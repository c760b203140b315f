//! The arguments of an integral as LoopTools takes them: with its thresholds for zero and for
//! equality, and its regulator for collinear singularities.

use std::fmt;

use loopcore::Complex64;

use super::parameters::{Name, Parameters};

pub(super) const MOST_PROPAGATORS: usize = 5;
const MOST_INVARIANTS: usize = MOST_PROPAGATORS * (MOST_PROPAGATORS - 1) / 2;

/// What LoopTools is seen to put in place of a smaller `setminmass`.
const LEAST_REGULATOR: f64 = 1e-14;
/// An imaginary part up to this fraction of the real one is rounding.
const ROUNDING: f64 = 1e-12;

/// The arguments as they were given: the invariants, then the squared masses.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub propagators: usize,
    pub numbers: &'a [Complex64],
}

impl fmt::Display for Given<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show =
            |z: &Complex64| if z.im == 0.0 { format!("{:?}", z.re) } else { format!("{:?}", (z.re, z.im)) };
        let letter = char::from(b'A' + self.propagators as u8 - 1);
        write!(f, "{letter}({})", Vec::from_iter(self.numbers.iter().map(show)).join(", "))
    }
}

pub(super) struct Arguments {
    propagators: usize,
    invariants: [f64; MOST_INVARIANTS],
    masses2: [Complex64; MOST_PROPAGATORS],
    /// That of the invariant of a bubble.
    pub imaginary_part: f64,
    /// Why they may not be what was meant.
    pub doubt: Option<&'static str>,
}

impl Arguments {
    #[inline]
    pub fn new(Given { propagators, numbers }: Given, parameters: &Parameters) -> Self {
        let (invariants, masses2) = numbers.split_at(numbers.len() - propagators);
        let mut this = Self {
            propagators,
            invariants: [0.0; _],
            masses2: [Complex64::ZERO; _],
            imaginary_part: 0.0,
            doubt: None,
        };
        let (zero, least) = (parameters.get(Name::ZeroEps), parameters.get(Name::MinMass));
        for (own, &mass2) in this.masses2.iter_mut().zip(masses2) {
            let is_light = mass2.re.abs() < least.max(zero) && mass2.norm() < least.max(zero);
            *own = if is_light { Complex64::ZERO } else { mass2 };
        }
        for (own, invariant) in this.invariants.iter_mut().zip(invariants) {
            *own = if invariant.re.abs() < zero { 0.0 } else { invariant.re };
            if invariant.im.abs() > ROUNDING * invariant.re.abs() + zero || invariant.im.is_nan() {
                match propagators {
                    2 => this.imaginary_part = invariant.im,
                    _ => this.doubt = Some("only the real parts of the invariants were taken"),
                }
            }
        }
        if this.masses2().contains(&Complex64::ZERO) && this.imaginary_part == 0.0 {
            this.put_on_shell(parameters.get(Name::DiffEps));
            if parameters.has_photon_mass() && propagators > 2 {
                this.regulate_collinear(least);
            }
        }
        this
    }

    pub fn invariants(&self) -> &[f64] {
        &self.invariants[..self.propagators * (self.propagators - 1) / 2]
    }

    pub fn masses2(&self) -> &[Complex64] {
        &self.masses2[..self.propagators]
    }

    pub fn is_scaleless(&self) -> bool {
        self.imaginary_part == 0.0
            && self.invariants().iter().all(|&p| p == 0.0)
            && self.masses2().iter().all(|&m| m == Complex64::ZERO)
    }

    /// Each invariant from either end: its index, a massless propagator, and the other one.
    fn massless_ends(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let (n, masses2) = (self.propagators, self.masses2);
        let ends = (0..self.invariants().len()).map(move |k| (k, k % n, (k % n + k / n + 1) % n));
        ends.flat_map(|(k, i, j)| [(k, i, j), (k, j, i)])
            .filter(move |&(_, i, _)| masses2[i] == Complex64::ZERO)
    }

    /// Next to a massless propagator, an invariant within `reach` of the other mass is that mass.
    fn put_on_shell(&mut self, reach: f64) {
        for (k, _, other) in self.massless_ends() {
            let mass2 = self.masses2[other];
            if mass2.im == 0.0 && (self.invariants[k] - mass2.re).abs() < reach.min(mass2.re / 2.0) {
                self.invariants[k] = mass2.re;
            }
        }
    }

    /// A photon mass does not regulate a light-like leg between massless propagators. That leg
    /// gets the squared mass `least`. In a triangle, if one of the two is soft, so does the other.
    fn regulate_collinear(&mut self, least: f64) {
        let mut on_shell = [0; MOST_PROPAGATORS];
        for (k, massless, other) in self.massless_ends() {
            on_shell[massless] += usize::from(self.masses2[other] == self.invariants[k].into());
        }
        let (invariants, masses2) = (self.invariants, self.masses2);
        for (k, massless, other) in self.massless_ends() {
            if invariants[k] == 0.0 && masses2[other] == Complex64::ZERO {
                self.invariants[k] = least.max(LEAST_REGULATOR);
                if self.propagators == 3 && on_shell[massless] > 1 && on_shell[other] == 1 {
                    self.masses2[other] = self.invariants[k].into();
                }
                if least < LEAST_REGULATOR {
                    self.doubt =
                        Some("a collinear singularity was cut off at 1e-14; see setlambda and setminmass");
                }
            }
        }
    }
}
