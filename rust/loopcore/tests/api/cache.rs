//! A cache changes the time of a call, and its result only within the error.

use loopcore::{Batch, Buffers, Cache, Complex64, Options, Results, Rows};

use crate::Random;

#[derive(Clone)]
struct Call {
    momenta: Vec<[f64; 4]>,
    invariants: Vec<f64>,
    masses2: Vec<Complex64>,
    rank: usize,
}

/// Six legs with few bits, so that every invariant is exact. The first two are light-like.
fn legs(random: &mut Random) -> [[f64; 4]; 6] {
    let mut legs = [[0.0; 4]; 6].map(|leg| leg.map(|_| (random.signed() * 4096.0).round() / 1024.0));
    (legs[0], legs[1]) = ([5.0, 0.0, 3.0, 4.0], [5.0, 0.0, -3.0, -4.0]);
    legs[5] = std::array::from_fn(|mu| -legs[..5].iter().map(|leg| leg[mu]).sum::<f64>());
    legs
}

/// The calls of one event: loops of one to six points that share many sub-integrals.
fn calls(legs: [[f64; 4]; 6], mass2: Complex64) -> Vec<Call> {
    let mut choice = Random(5);
    let lines = [Complex64::ZERO, Complex64::ZERO, Complex64::ZERO, mass2, Complex64::ZERO, 2.0.into()];
    let offset =
        |k: usize| -> [f64; 4] { std::array::from_fn(|mu| legs[..k].iter().map(|leg| leg[mu]).sum()) };
    let call = |k: usize| {
        let set = if k == 3 { 63 } else { 1 + choice.below(63) };
        let kept = Vec::from_iter((0..6).filter(|line| set >> line & 1 == 1));
        let between =
            |i: usize, j: usize| std::array::from_fn(|mu| offset(kept[j])[mu] - offset(kept[i])[mu]);
        let square = |[e, x, y, z]: [f64; 4]| e * e - x * x - y * y - z * z;
        let n = kept.len();
        let pairs =
            (1..=n / 2).flat_map(|d| (0..if 2 * d == n { d } else { n }).map(move |i| (i, (i + d) % n)));
        Call {
            momenta: Vec::from_iter((1..n).map(|k| between(0, k)).filter(|_| !k.is_multiple_of(4))),
            invariants: pairs.map(|(i, j)| square(between(i, j))).collect(),
            masses2: kept.iter().map(|&line| lines[line]).collect(),
            rank: choice.below(n.min(4) + 1),
        }
    };
    (0..40).map(call).collect()
}

impl Call {
    fn batch(&self) -> Batch<'_> {
        let (n, invariants, masses2) =
            (self.masses2.len(), Rows::Same(&self.invariants), Rows::Same(&self.masses2));
        match self.momenta.is_empty() {
            true => Batch::coefficients(1, n, invariants, masses2, self.rank),
            false => Batch::tensor(1, n, Rows::Same(&self.momenta), masses2, self.rank, Some(invariants)),
        }
        .unwrap()
    }

    /// Makes the call with the cache and without.
    fn check(&self, cache: &mut Cache, options: &Options) {
        let alone: Results = self.batch().evaluate(options).unwrap();
        let mut parts = [(); 4].map(|()| vec![Complex64::ZERO; alone.finite().len()]);
        let ([finite, uv, ir1, ir2], mut error) = (&mut parts, vec![0.0; self.rank + 1]);
        let out = Buffers { finite, uv, ir1, ir2, error: &mut error, origin: &mut [] };
        let summary = cache.evaluate_into(&self.batch(), options, out).unwrap();
        assert_eq!(summary.failures == 0, alone.all_ok());
        if !alone.all_ok() {
            return;
        }
        let theirs = [alone.finite(), alone.uv(), alone.ir1(), alone.ir2()];
        let pairs = || theirs.into_iter().flatten().zip(parts.iter().flatten());
        let (gap, size) =
            pairs().fold((0.0, 0.0), |(gap, size), (a, b)| ((a - b).norm().max(gap), a.norm().max(size)));
        let allowed = error.iter().chain(alone.error()).sum::<f64>();
        assert!(
            pairs().all(|(_, b)| b.is_finite()) && gap <= 5.0 * allowed * size,
            "{gap:e} of {size:e}, {allowed:e}"
        );
    }
}

const MASS2: Complex64 = Complex64::new(3.0, -0.25);

/// A cache that knows the calls, and the share of the next event's calls that it answers.
fn trained(random: &mut Random, kind: usize, cache: &mut Cache) -> f64 {
    let mut before = 0;
    for _ in 0..12 {
        cache.next_event(kind);
        before = cache.hits();
        calls(legs(random), MASS2).iter().for_each(|call| call.check(cache, &Options::new().mu2(7.0)));
    }
    (cache.hits() - before) as f64 / 40.0
}

#[test]
fn it_learns_the_calls_of_each_kind() {
    let (random, cache) = (&mut Random(1), &mut Cache::new());
    assert!(trained(random, 1, cache) > 0.8);
    assert!(trained(random, usize::MAX, cache) > 0.8);
    let before = cache.hits();
    cache.next_event(1);
    calls(legs(random), MASS2).iter().for_each(|call| call.check(cache, &Options::new()));
    assert!(cache.hits() - before > 32);
}

#[test]
fn no_surprise_changes_a_result() {
    let (random, cache) = (&mut Random(2), &mut Cache::new());
    for surprise in 0..12 {
        assert!(trained(random, 0, cache) > 0.8, "it has not recovered from surprise {surprise}");
        for _ in 0..3 {
            cache.next_event(0);
            let (mut calls, at) =
                (calls(legs(random), MASS2 * if surprise == 0 { 1.5 } else { 1.0 }), random.below(39));
            let scaled = |call: &mut Call, factor: f64| {
                call.momenta.as_flattened_mut().iter_mut().for_each(|x| *x *= factor);
                call.invariants.iter_mut().for_each(|x| *x *= factor * factor);
                call.masses2.iter_mut().for_each(|x| *x *= factor * factor);
            };
            match surprise {
                1 => _ = calls.remove(at),
                2 => calls.swap(at, 39),
                3 => calls.insert(at, calls[at].clone()),
                4 => calls[3].invariants.fill(f64::NAN),
                5 => calls[at..].iter_mut().for_each(|call| scaled(call, 2f64.powi(20))),
                6 => calls.iter_mut().for_each(|call| scaled(call, 2f64.powi(-40))),
                7 => calls[3].momenta[2][1] += 0.5,
                8 => calls[at..].clone_from_slice(&self::calls(legs(random), MASS2)[at..]),
                _ => {}
            }
            for (k, call) in calls.iter().enumerate() {
                let options = match surprise {
                    9 if k >= at => Options::new().small_masses2(&[2.0]),
                    10 if k >= at => Options::new().tolerance(1e-12),
                    11 => Options::new().mu2(1.0 + k as f64),
                    _ => Options::new(),
                };
                call.check(cache, &options);
            }
        }
    }
}

#[test]
fn without_events_it_only_passes_calls_on() {
    let (random, cache) = (&mut Random(3), &mut Cache::new());
    for _ in 0..6 {
        calls(legs(random), MASS2).iter().for_each(|call| call.check(cache, &Options::new()));
    }
    assert_eq!(cache.hits(), 0);
}
