//! The settings of LoopTools, and their environment variables.

use std::f64::consts::PI;

use loopcore::{Complex64, Method};

use super::enter;
use crate::boundary::Fault;
use crate::stand_in::evaluator::{Conditions, Evaluator};
use crate::stand_in::settings::{ANY, Global, Key, NOT_NEGATIVE, POSITIVE, Range, View};

/// The order of `forms/src/looptools.rs`. Those that follow `VersionKey` there have no effect.
#[derive(Clone, Copy)]
pub(super) enum Name {
    Mudim,
    Delta,
    Lambda,
    MinMass,
    UvDiv,
    DiffEps,
    ZeroEps,
    VersionKey,
}

/// How many settings bear on results.
pub(super) const EFFECTIVE: usize = Name::VersionKey as usize + 1;

const LAMBDA: Range =
    ("a squared photon mass, 0, -1 or -2", |x| x.is_finite() && (x >= 0.0 || x == -1.0 || x == -2.0));

const KEYS: [Key; 13] = [
    Key { setter: "setmudim", range: POSITIVE, default: 1.0 },
    Key { setter: "setdelta", range: ANY, default: 0.0 },
    Key { setter: "setlambda", range: LAMBDA, default: 1.0 },
    Key { setter: "setminmass", range: NOT_NEGATIVE, default: 0.0 },
    Key { setter: "setuvdiv", range: ANY, default: 1.0 },
    Key { setter: "setdiffeps", range: NOT_NEGATIVE, default: 1e-12 },
    Key { setter: "setzeroeps", range: NOT_NEGATIVE, default: 1e-22 },
    Key { setter: "setversionkey", range: ANY, default: 0.0 },
    Key { setter: "setmaxdev", range: ANY, default: 1e-10 },
    Key { setter: "setcmpbits", range: ANY, default: 62.0 },
    Key { setter: "setdebugkey", range: ANY, default: 0.0 },
    Key { setter: "setwarndigits", range: ANY, default: 9.0 },
    Key { setter: "seterrdigits", range: ANY, default: 100.0 },
];
/// For each key, its variable in the environment.
const VARIABLES: [&str; KEYS.len()] = [
    "LTMUDIM",
    "LTDELTA",
    "LTLAMBDA",
    "LTMINMASS",
    "LTUVDIV",
    "LTDIFFEPS",
    "LTZEROEPS",
    "LTVERSION",
    "LTMAXDEV",
    "LTCMPBITS",
    "LTDEBUG",
    "LTWARN",
    "LTERR",
];

static GLOBAL: Global<{ KEYS.len() }> = Global::new(KEYS);

/// LoopTools has no setting for it. A tenth of the error at which an integral is reported.
const TOLERANCE: f64 = 1e-9;
pub(super) const RELIABLE: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Parameters {
    view: View<{ KEYS.len() }>,
    /// `ln(λ²/μ²)`, if there is a photon mass.
    photon: Option<f64>,
}

impl Parameters {
    #[inline(always)]
    pub fn get(&self, name: Name) -> f64 {
        self.view.number(name as usize)
    }

    pub fn effective(&self) -> [f64; EFFECTIVE] {
        std::array::from_fn(|key| self.view.number(key))
    }

    /// Which of the three places of a coefficient a function returns.
    #[inline(always)]
    pub fn order(&self) -> usize {
        -self.get(Name::Lambda) as usize
    }

    pub fn has_photon_mass(&self) -> bool {
        self.photon.is_some()
    }

    #[inline(always)]
    pub fn refresh(&mut self, evaluator: &mut Evaluator) {
        if self.view.refresh(&GLOBAL) {
            let (mu2, lambda) = (self.get(Name::Mudim), self.get(Name::Lambda));
            self.photon = (lambda > 0.0).then(|| lambda.ln() - mu2.ln());
            // Two bits for each function: the higher one asks for a comparison, the lower for the other version.
            let method = match self.get(Name::VersionKey) as i32 as u32 {
                0 => Method::Auto,
                keys if keys & 0xaaaa_aaaa == 0 => Method::Checked,
                _ => Method::Both,
            };
            evaluator.configure(Conditions { mu2, tolerance: TOLERANCE, method }, &[]);
        }
    }

    /// The three places of a coefficient. No photon mass regulates a bubble that `is_scaleless`.
    #[inline(always)]
    pub fn laurent(&self, [finite, uv, ir1, ir2]: [Complex64; 4], is_scaleless: bool) -> [Complex64; 3] {
        let (finite, pole) = (finite + uv * self.get(Name::Delta), uv * self.get(Name::UvDiv));
        match self.photon {
            Some(logarithm) if !is_scaleless => [finite + ir1 * logarithm, pole, Complex64::ZERO],
            // LoopTools' poles come with 1/Γ(1-ε), and ours with Γ(1+ε).
            _ => [finite + ir2 * (PI * PI / 6.0), pole + ir1, ir2],
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_set(key: i32, value: f64, in_parallel: bool) {
    enter(|thread| thread.parameters.view.set_number(&GLOBAL, key as usize, value, in_parallel));
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_setting(key: i32) -> f64 {
    enter(|thread| Ok(thread.parameters.view.number(key as usize))).unwrap_or(f64::NAN)
}

/// `ltini`, which leaves the settings alone that have no variable in the environment.
#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_read_environment(in_parallel: bool) {
    for (key, variable) in VARIABLES.iter().enumerate() {
        let Some(text) = std::env::var_os(variable).filter(|text| !text.is_empty()) else { continue };
        enter(|thread| {
            // Fortran also writes 1D-3.
            let number = text.to_string_lossy().trim().replace(['d', 'D'], "e").parse();
            let number =
                number.map_err(|_| Fault::bad(variable, format_args!("expected a number, got {text:?}")))?;
            thread.parameters.view.set_number(&GLOBAL, key, number, in_parallel)
        });
    }
}
