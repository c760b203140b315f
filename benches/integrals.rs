//! The time of each formula, method and precision at one point: `cargo bench`.

use std::hint::black_box;
use std::num::NonZeroUsize;

use criterion::{BenchmarkGroup, Criterion, Throughput, measurement::WallTime};
use loopcore::{Batch, Complex64, Method, Options, Plan, Precision, Rows};

const ZERO: Complex64 = Complex64::ZERO;
const W: Complex64 = Complex64::new(6460.8, -167.6);
const Z: Complex64 = Complex64::new(8315.2, -227.5);
const TOP: Complex64 = Complex64::new(29929.0, 0.0);

/// A batch hides the cost of setting up the workspace.
const POINTS: usize = 64;

fn time(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    (invariants, masses2): (&[f64], &[Complex64]),
    rank: usize,
    options: &Options,
) {
    let batch = Batch::coefficients(POINTS, masses2.len(), Rows::Same(invariants), Rows::Same(masses2), rank)
        .expect("valid input");
    assert!(batch.evaluate(options).expect("valid options").all_ok(), "{name} misses its tolerance");
    group.throughput(Throughput::Elements(POINTS as u64));
    group.bench_function(name, |bencher| bencher.iter(|| black_box(&batch).evaluate(options)));
}

fn scalars(criterion: &mut Criterion, options: &Options) {
    let mut group = criterion.benchmark_group("scalar");
    let legs = [0.0, 0.0, 6.6e3, -7.4e4, -3.9e4, 1.04e5];
    let cases: [(&str, &[f64], &[Complex64]); 8] = [
        ("B0", &[2.9e4], &[W, Z]),
        ("C0 light-like leg", &[0.0, 8.3e4, -5.2e3], &[W, ZERO, Z]),
        ("C0 general", &[1.1e3, 8.3e4, -5.2e3], &[W, TOP, Z]),
        ("D0 massless", &legs, &[ZERO; 4]),
        ("D0 collinear", &legs, &[ZERO, ZERO, W, Z]),
        ("D0 two massless lines", &legs, &[ZERO, W, ZERO, Z]),
        ("D0 four real masses", &legs, &[TOP; 4]),
        ("D0 general", &[1e3, 2e3, 6.6e3, -7.4e4, -3.9e4, 1.04e5], &[W, Z, TOP, W]),
    ];
    for (name, invariants, masses2) in cases {
        time(&mut group, name, (invariants, masses2), 0, options);
    }
}

/// The first scan of Denner and Dittmaier, whose Gram determinant is proportional to `x`.
fn boxes(criterion: &mut Criterion, options: &Options) {
    let mut group = criterion.benchmark_group("box of rank 4");
    for (name, x, method, precision) in [
        ("in lanes", 0.5, Method::Auto, Precision::Auto),
        ("in lanes, double-double", 1e-3, Method::Auto, Precision::Auto),
        ("pv", 0.5, Method::Pv, Precision::Double),
        ("pv double-double", 1e-3, Method::Pv, Precision::DoubleDouble),
        ("pv wide", 1e-8, Method::Pv, Precision::Wide),
        ("gram", 1e-6, Method::Gram, Precision::Double),
        ("seminumerical", 1e-6, Method::Seminumerical, Precision::Double),
    ] {
        let invariants = [0.0, 0.0, 1e4, -6e4 * (1.0 + x), -4e4, 2e4];
        time(
            &mut group,
            name,
            (&invariants, &[ZERO, Z, ZERO, ZERO]),
            4,
            &options.method(method).precision(precision),
        );
    }
}

fn pentagons(criterion: &mut Criterion, options: &Options) {
    let mut group = criterion.benchmark_group("pentagon");
    let invariants = [-1.16e5, 0.0, 0.0, 0.0, 0.0, -8.4e4, -1.27e5, -1.75e4, 1.24e4, -1.26e5];
    for rank in [0, 3, 5] {
        time(&mut group, &format!("rank {rank}"), (&invariants, &[ZERO, ZERO, W, ZERO, W]), rank, options);
    }
}

/// The hexagons of a top loop with five photons and a massive boson, which share their pentagons and boxes.
fn plans(criterion: &mut Criterion, options: &Options) {
    let legs: [[f64; 4]; 6] = [
        [416.0, 0.0, 0.0, 416.0],
        [416.0, 0.0, 0.0, -416.0],
        [-288.0, -32.0, -128.0, -256.0],
        [-192.0, 128.0, 128.0, 64.0],
        [-224.0, -96.0, 64.0, 192.0],
        [-128.0, 0.0, -64.0, 0.0],
    ];
    let mut plan = Plan::new(&legs.map(|[e, x, y, z]| e * e - x * x - y * y - z * z)).expect("six legs");
    for code in 0..5usize.pow(5) {
        let order: [usize; 6] =
            std::array::from_fn(|k| if k == 0 { 0 } else { 1 + code / 5usize.pow(k as u32 - 1) % 5 });
        if (0..6).all(|leg| order.contains(&leg)) && order[1] < order[5] {
            plan.add(&order.map(|leg| [leg]), &[TOP; 6], 4).expect("a hexagon");
        }
    }
    let events = plan.tensors(POINTS, Rows::Same(&legs)).expect("valid input");
    assert!(events.evaluate(options).expect("a valid event").iter().all(|results| results.all_ok()));
    let mut group = criterion.benchmark_group("plan");
    group.throughput(Throughput::Elements(POINTS as u64));
    group.bench_function("60 hexagons of rank 4", |bencher| {
        bencher.iter(|| black_box(&events).evaluate(options))
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let options = Options::new().threads(NonZeroUsize::MIN);
    for benchmarks in [scalars, boxes, pentagons, plans] {
        benchmarks(&mut criterion, &options);
    }
    criterion.final_summary();
}
