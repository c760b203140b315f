//! The settings of a call.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use super::{Error, Rows};
use crate::evaluate::{Method, Precision, Settings};
use crate::kinematics::Resolution;

/// The settings of a call. There is no global state.
///
/// ```
/// use loopcore::{Method, Options};
///
/// let options = Options::new().mu2(91.1876 * 91.1876).tolerance(1e-12).method(Method::Checked);
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Options<'a> {
    pub(crate) settings: Settings<'a>,
    pub(crate) powers: &'a [usize],
    resolution: Option<f64>,
    pub(crate) epsilon: f64,
    mu2: f64,
    mu2_rows: Option<Rows<'a, f64>>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
}

impl<'a> Options<'a> {
    /// The tolerance of [`Options::new`].
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;
    /// The least tolerance: results are rounded to `f64`, and sums of them round again.
    pub const MIN_TOLERANCE: f64 = 1e-13;
    /// The coarsest resolution: three digits.
    pub const MAX_RESOLUTION: f64 = 1e-2;

    /// `μ² = 1`, a tolerance of `1e-8`, automatic method and precision, and every core.
    #[inline]
    pub const fn new() -> Self {
        let settings = Settings {
            tolerance: Self::DEFAULT_TOLERANCE,
            method: Method::Auto,
            precision: Precision::Auto,
            small_masses2: &[],
        };
        Self {
            settings,
            powers: &[],
            resolution: None,
            epsilon: f64::EPSILON,
            mu2: 1.0,
            mu2_rows: None,
            threads: None,
            interrupt: None,
        }
    }

    /// The squared scale of dimensional regularisation.
    #[inline]
    pub const fn mu2(mut self, mu2: f64) -> Self {
        (self.mu2, self.mu2_rows) = (mu2, None);
        self
    }

    /// A squared scale for every point of a batch, in rows of one number.
    #[inline]
    pub const fn mu2_rows(mut self, mu2: Rows<'a, f64>) -> Self {
        self.mu2_rows = Some(mu2);
        self
    }

    /// The relative error to reach, at least [`Options::MIN_TOLERANCE`].
    #[inline]
    pub const fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Mass regularisation: a squared mass or invariant that equals one of these is infinitesimal.
    /// It stays only in logarithms, and the ratios between such masses are kept.
    #[inline]
    pub const fn small_masses2(mut self, small_masses2: &'a [f64]) -> Self {
        self.settings.small_masses2 = small_masses2;
        self
    }

    /// The power of each propagator, the same for all points. They are positive, and add up to at
    /// most [`Layout::MAX_POWER`](crate::Layout::MAX_POWER). None, the default, means that all are 1.
    ///
    /// A plan has its powers from [`Plan::add_with_powers`](crate::Plan::add_with_powers), and a
    /// derivative takes none.
    ///
    /// ```
    /// use loopcore::{Complex64, Options};
    ///
    /// let tadpole = loopcore::scalar(&[], &[Complex64::from(2.0)], &Options::new().powers(&[7]))?;
    /// assert!((tadpole.value.finite + 1.0 / 960.0).norm() < 1e-15);
    /// # Ok::<(), loopcore::Error>(())
    /// ```
    #[inline]
    pub const fn powers(mut self, powers: &'a [usize]) -> Self {
        self.powers = powers;
        self
    }

    /// How well momenta are known, relative to the largest component of the event: `1e-10` for an
    /// event file with eleven digits, and `0.0` for exact ones. It is at most
    /// [`Options::MAX_RESOLUTION`]. The default is what a phase-space generator leaves, `1e-12`.
    ///
    /// See [`tensor`](crate::tensor()) and [`Plan::check`](crate::Plan::check) for what it does.
    #[inline]
    pub const fn resolution(mut self, resolution: f64) -> Self {
        self.resolution = Some(resolution);
        self
    }

    /// Says that the arguments have been stored in a type with this machine epsilon, such as
    /// `f32::EPSILON`. The default resolution and the search for near misses then suit that type.
    #[inline]
    pub const fn input_epsilon(mut self, epsilon: f64) -> Self {
        self.epsilon = epsilon.max(f64::EPSILON).min(Self::MAX_RESOLUTION);
        self
    }

    /// A rescue system, or one method to force on the outermost triangle or box.
    #[inline]
    pub const fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Pins the working precision. The default goes wider where the tolerance needs it.
    #[inline]
    pub const fn precision(mut self, precision: Precision) -> Self {
        self.settings.precision = precision;
        self
    }

    /// The most threads for a batch. Results have the same bits for any number.
    #[inline]
    pub const fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// A function that a batch calls about ten times a second, on the calling thread. If it
    /// returns `true`, the batch ends with [`Error::Interrupted`].
    #[inline]
    pub const fn interrupt(mut self, interrupt: &'a (dyn Fn() -> bool + Sync)) -> Self {
        self.interrupt = Some(interrupt);
        self
    }

    #[inline]
    pub(crate) fn momentum_resolution(&self) -> Resolution {
        Resolution::new(self.resolution, self.epsilon)
    }

    #[inline]
    pub(crate) fn scales(&self) -> Rows<'_, f64> {
        self.mu2_rows.unwrap_or(Rows::Same(std::slice::from_ref(&self.mu2)))
    }

    /// Checks the options for a batch of `points`, calling `between` after every block of them.
    #[inline]
    pub(crate) fn check(
        &self,
        points: usize,
        between: impl FnMut() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Settings { tolerance, method, small_masses2, .. } = self.settings;
        if !(Self::MIN_TOLERANCE..f64::INFINITY).contains(&tolerance) {
            return Err(Error::Tolerance { found: tolerance });
        }
        if let Some(found) = self.resolution.filter(|r| !(0.0..=Self::MAX_RESOLUTION).contains(r)) {
            return Err(Error::Resolution { found });
        }
        if !method.is_option() {
            return Err(Error::Method { found: method.name().into() });
        }
        if let Some(index) = small_masses2.iter().position(|&m| !(m > 0.0 && m.is_finite())) {
            return Err(Error::SmallMass { index, value: small_masses2[index] });
        }
        let positive = |point, row: &[f64]| {
            if row[0] <= 0.0 { Err(Error::Mu2 { point, value: row[0] }) } else { Ok(()) }
        };
        self.scales().check_length("mu2", points, 1)?;
        self.scales().check_each(points, 1, |_| true, positive, between)
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("mu2", &self.scales())
            .field("tolerance", &self.settings.tolerance)
            .field("small_masses2", &self.settings.small_masses2)
            .field("powers", &self.powers)
            .field("resolution", &self.resolution)
            .field("method", &self.settings.method)
            .field("precision", &self.settings.precision)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Method {
    /// Whether it can be asked for, as well as reported.
    pub(crate) fn is_option(self) -> bool {
        !matches!(self, Self::ClosedForm | Self::Cayley | Self::Recurrence)
    }
}

/// Parses the names that [`Method::name`] gives.
impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|method| method.name() == name);
        known.copied().ok_or_else(|| Error::Method { found: name.into() })
    }
}

/// Parses the names that [`Precision::name`] gives.
impl FromStr for Precision {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|precision| precision.name() == name);
        known.copied().ok_or_else(|| Error::Precision { found: name.into() })
    }
}
