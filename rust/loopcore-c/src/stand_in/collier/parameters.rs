//! The settings of COLLIER that bear on results.

use loopcore::{Complex64, Method, Options};

use super::enter;
use crate::boundary::{Fault, array, array_mut};
use crate::stand_in::evaluator::{Conditions, Evaluator};
use crate::stand_in::settings::{ANY, Global, Key, NOT_NEGATIVE, POSITIVE, View};

/// The order of `collier/native.f90`.
#[derive(Clone, Copy)]
pub(super) enum Name {
    MuUv2,
    MuIr2,
    DeltaUv,
    DeltaIr1,
    DeltaIr2,
    RequiredAccuracy,
    CriticalAccuracy,
    CheckAccuracy,
    Mode,
    ErrorStop,
}

const KEYS: [Key; COUNT] = [
    Key { setter: "SetMuUV2_cll", range: POSITIVE, default: 1.0 },
    Key { setter: "SetMuIR2_cll", range: POSITIVE, default: 1.0 },
    Key { setter: "SetDeltaUV_cll", range: ANY, default: 0.0 },
    Key { setter: "SetDeltaIR_cll", range: ANY, default: 0.0 },
    Key { setter: "SetDeltaIR_cll", range: ANY, default: 0.0 },
    Key { setter: "SetReqAcc_cll", range: NOT_NEGATIVE, default: 1e-8 },
    Key { setter: "SetCritAcc_cll", range: NOT_NEGATIVE, default: 1e-1 },
    Key { setter: "SetCheckAcc_cll", range: NOT_NEGATIVE, default: 1e-2 },
    Key { setter: "SetMode_cll", range: ("1, 2 or 3", |x| (1.0..=3.0).contains(&x)), default: 1.0 },
    Key { setter: "SetErrStop_cll", range: ANY, default: -8.0 },
];
const COUNT: usize = Name::ErrorStop as usize + 1;

/// The library aims this far below the required accuracy. COLLIER's rougher estimate turns to its
/// rescue earlier, and programs count on the digits that this gains: Recola's own tests need a factor
/// of about 65. It costs a few percent of an amplitude's time.
const MARGIN: f64 = 70.0;

/// The list holds the small masses.
static GLOBAL: Global<COUNT> = Global::new(KEYS);

#[derive(Default)]
pub(super) struct Parameters {
    view: View<COUNT>,
    deltas: [f64; 3],
    /// The factors of `uv`, `ir1` and `ir2` in a result that was computed at the UV scale.
    pub weights: [f64; 3],
    /// Both squared scales, and the logarithm of their ratio.
    scales: ([f64; 2], f64),
}

impl Parameters {
    #[inline(always)]
    pub fn get(&self, name: Name) -> f64 {
        self.view.number(name as usize)
    }

    pub fn stop_level(&self) -> i32 {
        self.get(Name::ErrorStop) as i32
    }

    pub fn method(&self) -> Method {
        [Method::Auto, Method::Checked, Method::Both][self.get(Name::Mode) as usize - 1]
    }

    #[inline(always)]
    pub fn refresh(&mut self, evaluator: &mut Evaluator) {
        if self.view.refresh(&GLOBAL) {
            self.derive(evaluator);
        }
    }

    fn derive(&mut self, evaluator: &mut Evaluator) {
        let scales @ [mu2, mu2_ir] = [Name::MuUv2, Name::MuIr2].map(|key| self.get(key));
        let tolerance = (self.get(Name::RequiredAccuracy) / MARGIN).max(Options::MIN_TOLERANCE);
        evaluator.configure(Conditions { mu2, tolerance, method: self.method() }, self.view.list());

        let deltas @ [uv, single, double] =
            [Name::DeltaUv, Name::DeltaIr1, Name::DeltaIr2].map(|key| self.get(key));
        if std::mem::replace(&mut self.deltas, deltas) != deltas {
            evaluator.poles_changed();
        }
        if self.scales.0 != scales {
            let ratio = mu2_ir / mu2;
            self.scales = (scales, if ratio.is_normal() { ratio.ln() } else { mu2_ir.ln() - mu2.ln() });
        }
        // The library has one scale. The IR poles take theirs from the factor (μ_IR²/μ_UV²)^ε.
        let shift = self.scales.1;
        self.weights = [uv, single + shift, double + shift * (single + shift / 2.0)];
    }
}

/// The part of `Init_cll` that restores the defaults.
#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_reset(in_parallel: bool) {
    super::flags::clear();
    enter(|thread| {
        let view = &mut thread.parameters.view;
        for (key, &Key { default, .. }) in KEYS.iter().enumerate() {
            view.set_number(&GLOBAL, key, default, in_parallel)?;
        }
        view.set_list(&GLOBAL, Vec::new(), in_parallel);
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_set(key: i32, value: f64, in_parallel: bool) {
    enter(|thread| thread.parameters.view.set_number(&GLOBAL, key as usize, value, in_parallel));
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_get(key: i32) -> f64 {
    enter(|thread| Ok(thread.parameters.view.number(key as usize)))
}

/// Replaces the small masses, or adds to them. Zeros and repetitions do not count.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_collier_set_small_masses(
    masses2: *const Complex64,
    count: i32,
    adds: bool,
    in_parallel: bool,
) {
    enter(|thread| {
        let (view, setter) =
            (&mut thread.parameters.view, if adds { "AddMinf2_cll" } else { "SetMinf2_cll" });
        let mut list = if adds { view.list().to_vec() } else { Vec::new() };
        // SAFETY: the crate's contract.
        for mass2 in unsafe { array(setter, masses2, count.max(0) as usize) }? {
            if !(mass2.im == 0.0 && mass2.re >= 0.0 && mass2.re.is_finite()) {
                return Err(Fault::bad(setter, format_args!("expected a positive real number, got {mass2}")));
            }
            if mass2.re > 0.0 && !list.contains(&mass2.re) {
                list.push(mass2.re);
            }
        }
        view.set_list(&GLOBAL, list, in_parallel);
        Ok(())
    });
}

/// Writes as many small masses as there is `room` for, and returns how many there are.
#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_collier_small_masses(masses2: *mut Complex64, room: i32) -> i32 {
    enter(|thread| {
        let list = thread.parameters.view.list();
        // SAFETY: the crate's contract.
        let out = unsafe { array_mut("GetMinf2_cll", masses2, room.max(0) as usize) }?;
        out.iter_mut().zip(list).for_each(|(out, &mass2)| *out = mass2.into());
        Ok(list.len() as i32)
    })
}
