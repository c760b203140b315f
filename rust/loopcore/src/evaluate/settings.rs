//! What a caller can choose, and what is reported back.

use crate::number::Real;
use crate::reduction::expansion::ExpansionKind;

/// A way to compute an integral: asked for as an option, or reported for a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Method {
    /// Predicts the accuracy of each method from the determinants and runs the cheapest that will do.
    #[default]
    Auto,
    /// Runs Passarino-Veltman reduction and measures it; then the seminumerical method, then an expansion.
    Checked,
    /// Runs [`Auto`](Self::Auto) and [`Checked`](Self::Checked) and counts their difference and both their errors.
    Both,
    /// Passarino-Veltman reduction.
    Pv,
    /// Reduction by the modified Cayley determinant, with one coefficient integrated numerically.
    Seminumerical,
    /// The expansion in a small Gram determinant.
    Gram,
    /// The expansion in small Gram and Cayley determinants.
    GramCayley,
    /// The expansion in small momenta.
    SmallMomenta,
    /// The expansion in small momenta and mass differences.
    SmallMomentaMasses,
    /// Reported only: one- and two-point integrals, scalar integrals and soft triangles.
    ClosedForm,
    /// Reported only: the reduction of five and more points by the inverse Cayley matrix.
    Cayley,
    /// Reported only: integration by parts, for raised powers, dependent propagators and power divergences.
    Recurrence,
}

impl Method {
    /// Every method, in the order of the discriminants.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Checked,
        Self::Both,
        Self::Pv,
        Self::Seminumerical,
        Self::Gram,
        Self::GramCayley,
        Self::SmallMomenta,
        Self::SmallMomentaMasses,
        Self::ClosedForm,
        Self::Cayley,
        Self::Recurrence,
    ];

    /// The name in Python, such as `"gram_cayley"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Checked => "checked",
            Self::Both => "both",
            Self::Pv => "pv",
            Self::Seminumerical => "seminumerical",
            Self::Gram => "gram",
            Self::GramCayley => "gram_cayley",
            Self::SmallMomenta => "small_momenta",
            Self::SmallMomentaMasses => "small_momenta_masses",
            Self::ClosedForm => "closed_form",
            Self::Cayley => "cayley",
            Self::Recurrence => "recurrence",
        }
    }

    pub(super) fn of(expansion: ExpansionKind) -> Self {
        match expansion {
            ExpansionKind::Gram => Self::Gram,
            ExpansionKind::GramCayley => Self::GramCayley,
            ExpansionKind::SmallMomenta => Self::SmallMomenta,
            ExpansionKind::SmallMomentaMasses => Self::SmallMomentaMasses,
        }
    }

    /// Whether this is one method rather than a system that chooses among them.
    pub(super) fn is_single(self) -> bool {
        !matches!(self, Self::Auto | Self::Checked | Self::Both)
    }
}

/// The arithmetic: asked for as an option, or the widest that any step of a result used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Precision {
    /// Starts in double precision and widens the steps that need it.
    #[default]
    Auto,
    /// 53 bits.
    Double,
    /// About 104 bits.
    DoubleDouble,
    /// 256 bits, and 1024 as a last resort. As the origin of a result it may also be triple-double.
    Wide,
}

impl Precision {
    /// Every precision, in the order of the discriminants.
    pub const ALL: &[Self] = &[Self::Auto, Self::Double, Self::DoubleDouble, Self::Wide];

    /// The name in Python, such as `"double-double"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Double => "double",
            Self::DoubleDouble => "double-double",
            Self::Wide => "wide",
        }
    }

    pub(super) const fn of<T: Real>() -> Self {
        match T::BITS {
            0..=64 => Self::Double,
            65..=128 => Self::DoubleDouble,
            _ => Self::Wide,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings<'a> {
    pub tolerance: f64,
    pub method: Method,
    pub precision: Precision,
    pub small_masses2: &'a [f64],
}

/// What produced a result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Report {
    pub method: Method,
    pub precision: Precision,
}
