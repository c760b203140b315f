//! One integral at one point.

use std::slice::from_mut;

use num_complex::Complex64;

use super::chunk::sole_goal;
use super::integral::in_lockstep;
use super::workspace::{Worker, Workspace};
use super::{Batch, near_miss};
use crate::api::{
    Buffers, Error, Expansion, Layout, NearMiss, Options, Origin, Quantity, Results, RowBlock, Rows, raised,
};
use crate::evaluate::{Method, Precision};
use crate::memory;
use crate::output::Target;
use crate::schedule::{Evaluator, Loops, lone_scalar};

/// A scalar integral at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scalar {
    /// The finite part and the poles.
    pub value: Expansion,
    /// The estimated error, relative to the largest of them.
    pub error: f64,
    /// Whether the error meets the tolerance.
    pub ok: bool,
    /// What produced it.
    pub origin: Origin,
    /// An invariant that is a few roundings from an infrared singularity.
    pub near_miss: Option<NearMiss>,
}

/// The scalar integral `A0`, `B0`, `C0`, .. with as many propagators as there are masses. It does
/// not allocate, once the thread has seen a point of the kind.
///
/// ```
/// use loopcore::{Complex64, Options};
///
/// // The massless triangle with one leg off shell has the double pole 1/s.
/// let c0 = loopcore::scalar(&[0.0, 0.0, -4.0], &[Complex64::ZERO; 3], &Options::new())?;
/// assert!(c0.ok && (c0.value.ir2 + 0.25).norm() < 1e-14);
/// # Ok::<(), loopcore::Error>(())
/// ```
pub fn scalar(invariants: &[f64], masses2: &[Complex64], options: &Options) -> Result<Scalar, Error> {
    let layout = Layout::new(Quantity::Coefficients, masses2.len(), 0)?;
    Error::check_length("invariants", layout.invariants(), invariants.len())?;
    Error::check_masses(None, masses2)?;
    layout.check_powers(options.powers)?;
    options.check(1, || Ok(()))?;

    let (settings, n) = (&options.settings, masses2.len());
    let (mut value, mut error, mut origin) = (Expansion::default(), 0.0, Origin::default());
    let Expansion { finite, uv, ir1, ir2 } = &mut value;
    let [finite, uv, ir1, ir2] = [finite, uv, ir1, ir2].map(from_mut);
    let out = Buffers { finite, uv, ir1, ir2, error: from_mut(&mut error), origin: from_mut(&mut origin) };
    let mut out = Target::zeroed(out);
    let (mut is_done, mut is_suspect) = (false, near_miss::can_occur(&layout));
    if let (Some(goal), Some(mu2), true) =
        (sole_goal(settings), options.scales().as_slice(), in_lockstep(&layout, options))
    {
        let (closeness, powers) = (near_miss::closeness(&layout, options), raised(options.powers));
        if n > 2 && powers.is_empty() {
            let (numbers, scales) = ((invariants, masses2), (mu2[0], closeness));
            let lone = || match n {
                3 => lone_scalar::<3, 3>(numbers, scales, goal, &mut out.buffers.output()),
                _ => lone_scalar::<4, 6>(numbers, scales, goal, &mut out.buffers.output()),
            };
            match memory::recover(|| memory::with_stack(memory::SHALLOW, lone))? {
                Some(is_close) => {
                    (is_done, is_suspect) = (true, is_close);
                    out.buffers.origin[0] =
                        Origin { method: Method::ClosedForm, precision: Precision::Double };
                }
                None => out.buffers.output().clear_poles(),
            }
        } else {
            let (invariants, masses2, mu2) =
                (RowBlock::same(invariants), RowBlock::same(masses2), RowBlock::same(mu2));
            let loops = Loops { layout: &layout, count: 1, invariants, masses2, mu2, closeness, powers };
            Workspace::with(|Workspace { engine: Worker { evaluator, remarks, .. }, .. }| {
                evaluator.get_or_insert_with(Evaluator::new).lockstep(&loops, goal, &mut out, remarks);
                (is_done, is_suspect) = (remarks.left().next().is_none(), !remarks.suspects.is_empty());
                Ok(())
            })?;
        }
    }
    if !is_done {
        Batch::coefficients(1, n, Rows::Same(invariants), Rows::Same(masses2), 0)?
            .evaluate_into(options, out.buffers)?;
    }
    let seek = || near_miss::find(0, invariants, masses2, options);
    Ok(Scalar {
        value,
        error,
        ok: error <= settings.tolerance,
        origin,
        near_miss: is_suspect.then(seek).flatten(),
    })
}

/// The coefficients of all ranks up to `rank`, with as many propagators as there are masses.
///
/// ```
/// use loopcore::{Complex64, Options};
///
/// let b = loopcore::coefficients(&[3.0], &[Complex64::ONE; 2], 2, &Options::new())?;
/// assert!((b.get(0, "1")?.finite + b.get(0, "0")?.finite / 2.0).norm() < 1e-8);
/// # Ok::<(), loopcore::Error>(())
/// ```
pub fn coefficients(
    invariants: &[f64],
    masses2: &[Complex64],
    rank: usize,
    options: &Options,
) -> Result<Results, Error> {
    Batch::coefficients(1, masses2.len(), Rows::Same(invariants), Rows::Same(masses2), rank)?
        .evaluate(options)
}

/// The tensor components of all ranks up to `rank`, from the offsets `p_1 .. p_{N-1}` as `(E, px, py, pz)`.
///
/// Given `invariants` win over those of the momenta, and a contradiction beyond the
/// [resolution](Options::resolution) counts in the error. Otherwise they are computed, and one that
/// is zero or a squared mass of the loop within the resolution is set to it exactly. If no
/// resolution was stated and a leg misses an infrared singularity by up to about `1e-8` of the
/// squared energy, the point is not ok, and is reported as a [`NearMiss`].
///
/// ```
/// use loopcore::{Complex64, Options};
///
/// // B^μ = p^μ B1, and B1 = -B0/2 for equal masses.
/// let b = loopcore::tensor(&[[2.0, 0.0, 0.0, 1.0]], &[Complex64::ONE; 2], 1, None, &Options::new())?;
/// assert!((b.get(0, "0")?.finite + b.get(0, "")?.finite).norm() < 1e-8);
/// # Ok::<(), loopcore::Error>(())
/// ```
pub fn tensor(
    momenta: &[[f64; 4]],
    masses2: &[Complex64],
    rank: usize,
    invariants: Option<&[f64]>,
    options: &Options,
) -> Result<Results, Error> {
    Batch::tensor(
        1,
        masses2.len(),
        Rows::Same(momenta),
        Rows::Same(masses2),
        rank,
        invariants.map(Rows::Same),
    )?
    .evaluate(options)
}

/// `d/dp²` of the two-point coefficients of all ranks up to `rank`.
///
/// ```
/// use loopcore::{Complex64, Options};
///
/// let db = loopcore::derivative(0.0, [Complex64::ONE; 2], 0, &Options::new())?;
/// assert!((db.finite()[0] - 1.0 / 6.0).norm() < 1e-8);
/// # Ok::<(), loopcore::Error>(())
/// ```
pub fn derivative(
    p10: f64,
    masses2: [Complex64; 2],
    rank: usize,
    options: &Options,
) -> Result<Results, Error> {
    Batch::derivative(1, Rows::Same(&[p10]), Rows::Same(&masses2), rank)?.evaluate(options)
}
