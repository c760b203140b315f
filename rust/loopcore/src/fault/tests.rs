//! Each fault makes `auto` wrong and `ok`, and `both` has to report it.

use std::cell::Cell;
use std::f64::consts::PI;

use crate::kinematics::pairs;
use crate::{Complex64, Method, Options, Precision, Results, coefficients};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A wrong factor in the box with two null edges.
    BoxFormula,
    /// A wrong sign of a dilogarithm in the collinear box.
    CollinearFormula,
    /// The root of an edge keeps its principal logarithm.
    EdgeSheet,
    /// A pole on the path of integration is passed on the wrong side.
    PoleSheet,
    /// A wrong dimension in Passarino-Veltman reduction.
    Recursion,
    /// The forecast lets an expansion run whose parameter is not small.
    Feedback,
}

thread_local! {
    static PLANTED: Cell<Option<Fault>> = const { Cell::new(None) };
}

pub(crate) fn is_planted(fault: Fault) -> bool {
    PLANTED.get() == Some(fault)
}

fn run(
    fault: Option<Fault>,
    options: Options,
    (invariants, masses2, rank): (&[f64], &[Complex64], usize),
) -> Results {
    PLANTED.set(fault);
    let results = coefficients(invariants, masses2, rank, &options).unwrap();
    PLANTED.set(None);
    results
}

/// The largest difference of the finite parts, over the largest of them.
fn deviation(got: &Results, want: &Results) -> f64 {
    let size = want.finite().iter().fold(0.0, |most, x| x.norm().max(most));
    got.finite().iter().zip(want.finite()).fold(0.0, |most, (x, y)| (x - y).norm().max(most)) / size
}

/// On random points of a [`draw`] pattern. A sheet is wrong at only some of them.
fn assert_reported(fault: Fault, pattern: &str, rank: usize) {
    let (mut state, mut hits, both) = (1, 0, || Options::new().method(Method::Both));
    for _ in 0..5000 {
        let (invariants, masses2) = draw(pattern, &mut state);
        let point = (&invariants[..], &masses2[..], rank);
        let wrong = run(Some(fault), Options::new(), point);
        if wrong.all_ok() && deviation(&wrong, &run(None, Options::new(), point)) > 1e-6 {
            assert!(run(None, both(), point).all_ok(), "{point:?}");
            assert!(!run(Some(fault), both(), point).all_ok(), "{fault:?} passes: {point:?}");
            hits += 1;
            if hits == 25 {
                return;
            }
        }
    }
    panic!("{fault:?} has an effect at only {hits} points of {pattern}");
}

/// Invariants and masses. The pattern has a letter for each mass: `0`, `m` for a real one, `w` for one with a
/// width, or `z` for one of any phase. Then for each invariant: `0`, `s` for on shell, or `*` for any.
pub(crate) fn draw(pattern: &str, state: &mut u64) -> (Vec<f64>, Vec<Complex64>) {
    let mut uniform = || {
        *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (*state >> 11) as f64 / (1u64 << 53) as f64
    };
    let (masses, legs) = pattern.split_once(' ').unwrap();
    let masses2 = Vec::from_iter(masses.chars().map(|letter| match letter {
        '0' => Complex64::ZERO,
        'm' => Complex64::new(0.1 + uniform(), 0.0),
        'w' => Complex64::new(0.1 + uniform(), -0.1 * uniform()),
        _ => Complex64::from_polar(5.0 * uniform(), -PI * uniform()),
    }));
    let invariants = legs.chars().zip(pairs(masses.len())).map(|(letter, (i, j))| match letter {
        '0' => 0.0,
        's' => masses2[i].re + masses2[j].re,
        _ => 16.0 * uniform() - 6.0,
    });
    (invariants.collect(), masses2)
}

#[test]
fn both_reports_a_wrong_scalar_formula() {
    for rank in [0, 2] {
        assert_reported(Fault::BoxFormula, "mmmm 0*0***", rank);
        assert_reported(Fault::CollinearFormula, "00mw 0*****", rank);
    }
    assert_reported(Fault::BoxFormula, "mmmmm 0*0*******", 3);
}

#[test]
fn both_reports_a_wrong_sheet() {
    for rank in [0, 2] {
        assert_reported(Fault::PoleSheet, "0m0m ******", rank);
        assert_reported(Fault::EdgeSheet, "zzz ***", rank);
    }
}

#[test]
fn both_reports_a_wrong_recursion() {
    assert_reported(Fault::Recursion, "mmw ***", 2);
    assert_reported(Fault::Recursion, "00mw 0*****", 3);
}

/// The Gram-Cayley equations of `C(0, -1, 0; 9, 9, 4)` say `C2 = C2`, and it has many neighbours.
#[test]
fn the_residuals_expose_an_expansion_that_settles_on_another_solution() {
    let values = [-2.0, -1.0, 0.0, 1.0, 4.0];
    let mut converged = 0;
    for code in 0..values.len().pow(3) {
        let invariants = [1, 5, 25].map(|place| values[code / place % 5]);
        for masses2 in [[9.0, 9.0, 4.0], [4.0, 9.0, 4.0], [9.0, 4.0, 1.0], [9.0; 3]]
            .map(|masses2| masses2.map(Complex64::from))
        {
            let want = run(None, Options::new(), (&invariants, &masses2, 2));
            for method in [Method::Gram, Method::GramCayley, Method::SmallMomenta, Method::SmallMomentaMasses]
            {
                let options = Options::new().method(method).precision(Precision::Double).tolerance(1e-5);
                let got = run(Some(Fault::Feedback), options, (&invariants, &masses2, 2));
                assert!(
                    !got.all_ok() || deviation(&got, &want) < 1e-4,
                    "{method:?} {invariants:?} {masses2:?}"
                );
                converged += usize::from(got.all_ok());
            }
        }
    }
    assert!(converged > 200, "{converged}");
}
