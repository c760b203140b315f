//! How well momenta are known.

/// What a phase-space generator in double precision leaves. Its boosts lose three or four digits
/// in one event out of some thousands.
const GENERATED: f64 = 1e-12;

/// A leg that is off shell by up to about 10⁻⁸ of the squared energy was probably meant to be on it.
const SUSPECT: f64 = 5e-9;

/// Uncertainties of the components of momenta, relative to the largest one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    /// Invariants that this close to a special value are set to it.
    pub certain: f64,
    /// Beyond that and up to here, it is unclear what was meant. Zero if the caller has said.
    pub suspect: f64,
}

impl Resolution {
    /// The `stated` one, or else what suits numbers that were stored with the rounding `epsilon`.
    #[inline]
    pub fn new(stated: Option<f64>, epsilon: f64) -> Self {
        match stated {
            Some(certain) => Self { certain, suspect: 0.0 },
            // Each of a few legs is rounded, and so is their sum. If the event was generated in that
            // type too, it has lost two more digits.
            None => Self { certain: GENERATED.max(2.0 * epsilon), suspect: SUSPECT.max(200.0 * epsilon) },
        }
    }
}
