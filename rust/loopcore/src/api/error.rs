//! Why a call was refused.

use std::fmt;

use num_complex::Complex64;

use super::{Layout, Options};
use crate::memory::OutOfMemory;
use crate::{Method, Plan, Precision};

/// A call that was refused or interrupted.
///
/// A point that cannot be computed is not an error: it is NaN in the results, and
/// [`Summary`](crate::Summary) counts it. A `point` of `None` means an argument that all points share.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are explained with their variants")]
pub enum Error {
    /// A slice holds `found` items where `expected` are needed.
    Length { argument: &'static str, expected: usize, found: usize },
    /// No propagator, or more than [`Layout::MAX_PROPAGATORS`].
    Propagators { found: usize },
    /// A rank above the `limit` for this kind of integral.
    Rank { found: usize, limit: usize, propagators: usize },
    /// A power that is zero, or powers that add up to more than [`Layout::MAX_POWER`].
    Powers { found: Vec<usize> },
    /// [`Options::powers`] for the evaluation `of` something that takes none.
    NoPowers { of: &'static str },
    /// More than [`Layout::MAX_VALUES`] values in the results of one call.
    OutputSize { points: usize, entries: usize },
    /// The results or the workspace could not be allocated.
    OutOfMemory,
    /// A scale that is zero or negative.
    Mu2 { point: Option<usize>, value: f64 },
    /// The squared mass of propagator `index` has a positive imaginary part.
    Mass { point: Option<usize>, index: usize, value: Complex64 },
    /// A tolerance below [`Options::MIN_TOLERANCE`], or not finite.
    Tolerance { found: f64 },
    /// A resolution that is negative, above [`Options::MAX_RESOLUTION`], or NaN.
    Resolution { found: f64 },
    /// A regulator mass that is not positive and finite.
    SmallMass { index: usize, value: f64 },
    /// A method that is unknown, or is only ever reported.
    Method { found: String },
    /// An unknown precision.
    Precision { found: String },
    /// A label that names no entry.
    Label { found: String },
    /// Coefficients, where only tensor components can be contracted.
    NotATensor,
    /// An index beyond the `points` of the results.
    Point { found: usize, points: usize },
    /// A plan with no leg, or more than [`Plan::MAX_LEGS`].
    Legs { found: usize },
    /// A mass of a plan that is NaN or infinite.
    NotFinite { argument: &'static str, index: usize },
    /// The vertices name a `leg` that is not among the plan's `legs`.
    UnknownLeg { leg: usize, legs: usize },
    /// The vertices name a `leg` `count` times instead of once.
    LegCount { leg: usize, count: usize },
    /// The momenta of an event add up to `sum` instead of zero.
    NotConserved { point: Option<usize>, sum: [f64; 4] },
    /// The momentum of a `leg` has the square `found` instead of the plan's squared mass.
    OffShell { point: Option<usize>, leg: usize, expected: f64, found: f64 },
    /// [`Options::interrupt`] asked to stop.
    Interrupted,
}

impl Error {
    /// The point of the batch that is at fault, if it is a single one.
    pub fn point(&self) -> Option<usize> {
        match *self {
            Self::Mu2 { point, .. }
            | Self::Mass { point, .. }
            | Self::NotConserved { point, .. }
            | Self::OffShell { point, .. } => point,
            _ => None,
        }
    }

    /// The argument that is at fault, such as `masses2[1]`.
    pub fn argument(&self) -> String {
        match self {
            Self::Length { argument, .. } => (*argument).into(),
            Self::Propagators { .. } => "masses2".into(),
            Self::Rank { .. } => "rank".into(),
            Self::Powers { .. } | Self::NoPowers { .. } => "powers".into(),
            Self::OutputSize { .. } | Self::OutOfMemory | Self::Interrupted => "batch".into(),
            Self::Mu2 { .. } => "mu2".into(),
            Self::Mass { index, .. } => format!("masses2[{index}]"),
            Self::Tolerance { .. } => "tolerance".into(),
            Self::Resolution { .. } => "resolution".into(),
            Self::SmallMass { index, .. } => format!("small_masses2[{index}]"),
            Self::Method { .. } => "method".into(),
            Self::Precision { .. } => "precision".into(),
            Self::Label { .. } => "label".into(),
            Self::NotATensor => "layout".into(),
            Self::Point { .. } => "point".into(),
            Self::Legs { .. } => "leg_masses2".into(),
            Self::NotFinite { argument, index } => format!("{argument}[{index}]"),
            Self::UnknownLeg { .. } | Self::LegCount { .. } => "vertices".into(),
            Self::NotConserved { .. } | Self::OffShell { .. } => "momenta".into(),
        }
    }

    /// What was expected of the argument, and what was found.
    pub fn problem(&self) -> String {
        match self {
            Self::Length { expected, found, .. } => format!("expected {expected} items, got {found}"),
            Self::Propagators { found } => {
                format!("expected 1 to {} propagators, got {found}", Layout::MAX_PROPAGATORS)
            }
            Self::Rank { found, limit, propagators } => {
                format!("the limit is {limit} for N = {propagators}, got {found}")
            }
            Self::Powers { found } => format!(
                "expected positive integers that add up to at most {}, got {found:?}",
                Layout::MAX_POWER
            ),
            Self::NoPowers { of } => format!("expected none for {of}"),
            Self::OutputSize { points, entries } => format!(
                "{points} points of {entries} entries exceed the limit of {} values in one call; split the batch",
                Layout::MAX_VALUES
            ),
            Self::OutOfMemory => "not enough memory for the results or the workspace; split the batch".into(),
            Self::Mu2 { value, .. } => format!("expected a positive number, got {value:?}"),
            Self::Mass { value, .. } => format!(
                "expected an imaginary part <= 0, as in m^2 - i m Gamma, got {:?}+{:?}i",
                value.re, value.im
            ),
            Self::Tolerance { found } => {
                format!("expected a finite number of at least {:e}, got {found:?}", Options::MIN_TOLERANCE)
            }
            Self::Resolution { found } => {
                format!("expected a number from 0 to {:e}, got {found:?}", Options::MAX_RESOLUTION)
            }
            Self::SmallMass { value, .. } => format!("expected a positive finite number, got {value:?}"),
            Self::Method { found } => {
                let names =
                    Method::ALL.iter().filter(|method| method.is_option()).map(|method| method.name());
                format!("expected one of {:?}, got {found:?}", Vec::from_iter(names))
            }
            Self::Precision { found } => {
                let names = Precision::ALL.iter().map(|precision| precision.name());
                format!("expected one of {:?}, got {found:?}", Vec::from_iter(names))
            }
            Self::Label { found } => format!("expected the indices of an entry, got {found:?}"),
            Self::NotATensor => "expected tensor components, got coefficients".into(),
            Self::Point { found, points } => format!("expected an index below {points}, got {found}"),
            Self::Legs { found } => format!("expected 1 to {} legs, got {found}", Plan::MAX_LEGS),
            Self::NotFinite { .. } => "expected a finite number".into(),
            Self::UnknownLeg { leg, legs } => {
                format!("expected legs from 0 to {}, got {leg}", legs.saturating_sub(1))
            }
            Self::LegCount { leg, count } => {
                format!("expected every leg exactly once, but leg {leg} appears {count} times")
            }
            Self::NotConserved { sum, .. } => format!(
                "momentum is not conserved: expected incoming momenta that add up to zero, got the sum {sum:?}"
            ),
            Self::OffShell { leg, expected, found, .. } => {
                format!(
                    "leg {leg} is not on shell: expected p^2 = {expected:?} from leg_masses2, got {found:?}"
                )
            }
            Self::Interrupted => "interrupted".into(),
        }
    }

    pub(crate) fn check_length(argument: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Length { argument, expected, found }) }
    }

    /// A width of the wrong sign. A number that is not finite only spoils its own point.
    #[inline]
    pub(crate) fn check_masses(point: Option<usize>, masses2: &[Complex64]) -> Result<(), Self> {
        match masses2.iter().position(|m| m.im > 0.0 && m.is_finite()) {
            Some(index) => Err(Self::Mass { point, index, value: masses2[index] }),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.point() {
            Some(point) => write!(f, "{} at point {point}: {}", self.argument(), self.problem()),
            None => write!(f, "{}: {}", self.argument(), self.problem()),
        }
    }
}

impl std::error::Error for Error {}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}
