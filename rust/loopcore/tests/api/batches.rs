//! Batches, plans and contractions against single points.

use std::num::NonZeroUsize;

use loopcore::{
    Batch, Buffers, Complex64, Error, Layout, Method, Options, Plan, PoleNote, Precision, Quantity, Rows,
};

use super::{Random, real, scattering};

fn triangles(points: usize) -> Vec<f64> {
    let mut random = Random(2);
    Vec::from_iter((0..3 * points).map(|_| 20.0 * random.signed()))
}

#[test]
fn a_batch_has_the_bits_of_its_points_on_any_number_of_threads() {
    let (invariants, masses2) = (triangles(1500), real([1.0, 2.0, 0.5]));
    let fill = |first: usize, rows: &mut [f64]| rows.copy_from_slice(&invariants[3 * first..][..rows.len()]);
    let alone =
        |point| loopcore::coefficients(point, &masses2, 3, &Options::new()).unwrap().finite().to_vec();
    let expected = Vec::from_iter(invariants.chunks(3).flat_map(alone));
    for (threads, rows) in
        [(1, Rows::Each(&invariants)), (2, Rows::Fill(&fill)), (7, Rows::Each(&invariants))]
    {
        let options = Options::new().threads(NonZeroUsize::new(threads).unwrap());
        let results =
            Batch::coefficients(1500, 3, rows, Rows::Same(&masses2), 3).unwrap().evaluate(&options).unwrap();
        assert!(results.finite() == expected, "{threads} threads");
    }
}

/// Few points have an infrared pole, so that whole chunks before and after them leave it alone.
#[test]
fn sparse_poles_are_complete_or_given_up() {
    const POINTS: usize = 30_000;
    let (mut invariants, masses2) = (triangles(POINTS), real([0.0, 3.0, 3.0]));
    for point in [12_345, 12_346, 21_000] {
        (invariants[3 * point], invariants[3 * point + 2]) = (3.0, 3.0);
    }
    for (rank, threads) in [(0, 1), (0, 3), (2, 1), (2, 3)] {
        let batch =
            Batch::coefficients(POINTS, 3, Rows::Each(&invariants), Rows::Same(&masses2), rank).unwrap();
        let options = Options::new().threads(NonZeroUsize::new(threads).unwrap());
        let expected = batch.evaluate(&options).unwrap();
        let mut parts = [(); 4].map(|()| vec![Complex64::new(7.0, f64::NAN); expected.finite().len()]);
        let [finite, uv, ir1, ir2] = parts.each_mut().map(Vec::as_mut_slice);
        let mut out = Buffers { finite, uv, ir1, ir2, ..Buffers::default() };
        assert_eq!(batch.evaluate_sparse(&options, &mut out).unwrap().failures, 0);
        assert!(*out.finite == *expected.finite() && *out.ir1 == *expected.ir1());
        assert!(if rank == 0 { out.uv.is_empty() } else { *out.uv == *expected.uv() });
        assert!(out.ir2.is_empty() && expected.ir2().iter().all(|&pole| pole == Complex64::ZERO));
    }
}

/// Points with and without poles, degenerate ones, and one that only the engine answers.
#[test]
fn lazy_poles_are_completed_by_their_notes() {
    const POINTS: usize = 3000;
    let (mut invariants, masses2) = (triangles(POINTS), real([0.0, 3.0, 3.0]));
    for (point, row) in [[3.0, 7.0, 3.0], [2.0, 0.0, 2.0], [f64::NAN; 3]].iter().cycle().take(30).enumerate()
    {
        invariants[3 * 97 * point..][..3].copy_from_slice(row);
    }
    let two = NonZeroUsize::new(2).unwrap();
    let choices =
        [Options::new().threads(two), Options::new().powers(&[1, 2, 1]), Options::new().method(Method::Both)];
    for (options, rank) in choices.iter().flat_map(|options| [0, 1, 3, 4].map(|rank| (options, rank))) {
        let batch =
            Batch::coefficients(POINTS, 3, Rows::Each(&invariants), Rows::Same(&masses2), rank).unwrap();
        let expected = batch.evaluate(options).unwrap();
        let mut parts = [(); 4].map(|()| vec![Complex64::new(7.0, 8.0); expected.finite().len()]);
        let [finite, uv, ir1, ir2] = parts.each_mut().map(Vec::as_mut_slice);
        let (mut out, mut notes) =
            (Buffers { finite, uv, ir1, ir2, ..Buffers::default() }, [PoleNote::default(); POINTS]);
        batch.evaluate_lazily(options, &mut out, &mut notes).unwrap();
        PoleNote::complete(&notes, batch.layout(), [out.uv, out.ir1, out.ir2]);
        for (got, want) in
            parts.iter().zip([expected.finite(), expected.uv(), expected.ir1(), expected.ir2()])
        {
            assert!(got.iter().zip(want).all(|(a, b)| a == b || (a.is_nan() && b.is_nan())), "rank {rank}");
        }
    }
}

#[test]
fn a_point_that_is_not_finite_fails_alone() {
    let (mut invariants, masses2) = (triangles(2000), real([1.0, 2.0, 0.5]));
    (invariants[3 * 700], invariants[3 * 1900 + 2]) = (f64::NAN, f64::INFINITY);
    let batch = Batch::coefficients(2000, 3, Rows::Each(&invariants), Rows::Same(&masses2), 0).unwrap();
    let mut finite = vec![Complex64::ZERO; 2000];
    let summary =
        batch.evaluate_into(&Options::new(), Buffers { finite: &mut finite, ..Buffers::default() }).unwrap();
    assert_eq!((summary.failures, summary.first_failure.unwrap().point), (2, 700));
    assert_eq!(Vec::from_iter((0..2000).filter(|&k| finite[k].is_nan())), [700, 1900]);
}

#[test]
fn an_interrupt_ends_a_batch_of_many_minutes() {
    let masses2 = real([1.0, 2.0, 3.0, 4.0]);
    let batch = Batch::coefficients(
        1 << 20,
        4,
        Rows::Same(&[1.0, 2.0, 3.0, 4.0, 50.0, -6.0]),
        Rows::Same(&masses2),
        0,
    );
    let options = Options::new().precision(Precision::Wide).interrupt(&|| true);
    assert_eq!(batch.unwrap().evaluate(&options).unwrap_err(), Error::Interrupted);
}

#[test]
fn a_near_miss_is_reported() {
    let masses2 = real([0.0, 3.0, 3.0]);
    let at = |p10| loopcore::scalar(&[p10, 40.0, 3.0], &masses2, &Options::new()).unwrap().near_miss;
    assert_eq!(at(3.0f64.next_up()).map(|miss| (miss.invariant, miss.target)), Some((0, 3.0)));
    assert_eq!((at(3.0), at(3.0 + 1e-9)), (None, None));
}

#[test]
fn a_plan_agrees_with_a_single_call() {
    let (legs, masses2) = (scattering(0.7), real([1.0, 2.0, 3.0, 4.0]));
    let mut plan = Plan::new(&[0.0; 4]).unwrap();
    plan.add(&[[0], [2], [1], [3]], &masses2, 3).unwrap();
    let planned = plan.tensors(1, Rows::Same(&legs)).unwrap().evaluate(&Options::new()).unwrap().remove(0);
    let offsets = [legs[0], std::array::from_fn(|mu| legs[0][mu] + legs[2][mu]), legs[3].map(|x| -x)];
    let single = loopcore::tensor(&offsets, &masses2, 3, None, &Options::new()).unwrap();
    let size = single.finite().iter().map(|z| z.norm()).fold(0.0, f64::max);
    assert!(planned.finite().iter().zip(single.finite()).all(|(a, b)| (a - b).norm() < 1e-8 * size));
}

#[test]
fn a_numerator_that_cancels_a_propagator_leaves_a_tadpole() {
    let bubble =
        loopcore::tensor(&[[3.0, 1.0, 0.0, 2.0]], &real([0.0, 2.0]), 2, None, &Options::new()).unwrap();
    let mut numerator = [Complex64::ZERO; 15];
    for (label, sign) in [("00", 1.0), ("11", -1.0), ("22", -1.0), ("33", -1.0)] {
        numerator[bubble.layout().position(label).unwrap()] = sign.into();
    }
    let sum = bubble.contract(0, &numerator).unwrap();
    let tadpole = loopcore::scalar(&[], &real([2.0]), &Options::new()).unwrap().value;
    // Four dimensions lack the -2ε B00 of the trace in D.
    let rational = -2.0 * (2.0 / 4.0 - 4.0 / 12.0);
    assert!(
        (sum.value.finite + rational - tadpole.finite).norm() < 1e-12
            && (sum.value.uv - tadpole.uv).norm() < 1e-12
    );
    assert!(sum.absolute_error > 0.0 && sum.absolute_error < 1e-10);
}

#[test]
fn every_entry_has_a_label() {
    for n in 1..=Layout::MAX_PROPAGATORS {
        for quantity in [Quantity::Coefficients, Quantity::Tensor] {
            let layout = Layout::new(quantity, n, 5).unwrap();
            assert_eq!(layout.labels().len(), layout.entries());
        }
    }
}
