use super::*;
use crate::number::{Dilog, DilogSum, Kernel, Lanes, Mask, Register, fast, vectorised};

fn sum_of<T: Real>(terms: &[Dilog<T>]) -> (Cx<T>, f64) {
    let mut sum = DilogSum::new();
    terms.iter().for_each(|term| sum.add(true, term));
    sum.total()
}

fn complex<T: Real>(re: f64, im: f64) -> Cx<T> {
    Cx::new(T::from_f64(re), T::from_f64(im))
}

fn ln<T: Real>(z: Cx<T>) -> Cx<T> {
    let mut numbers = [z];
    T::ln_each(&mut numbers);
    numbers[0]
}

/// The term for `t` on sheet `k`.
fn term<T: Real>(t: Cx<T>, k: f64) -> Dilog<T> {
    let z = ln(t) + Cx::new(T::ZERO, T::pi().times(2.0 * k));
    Dilog { t, z, weight: 1.0, relative_error: z.size().max(1.0) }
}

fn dilog<T: Real>(t: Cx<T>, k: f64) -> Cx<T> {
    sum_of::<T>(&[term(t, k)]).0
}

/// Random points, and walks towards 0, 1, ∞, the axes, the unit circle and the corner `e^(iπ/3)`.
fn points<T: Real>(count: usize) -> Vec<Cx<T>> {
    let mut random = Random(5);
    let mut points = Vec::new();
    for i in 0..count {
        let progress = i as f64 / count as f64;
        let z = Cx::<T>::new(random.real(0.3), random.real(0.3)).times(2.0);
        let unit = z.scale(T::ONE / z.norm_sqr().sqrt());
        let step = T::EPS.powf(0.9 * progress);
        let far = 10f64.powf(150.0 * progress);
        points.extend([z, unit.times(far), unit.times(1.0 / far), Cx::ONE + unit.times(step)]);
        points.extend([Cx::new(z.re, z.im.times(1e-60)), Cx::new(z.re.times(step), z.im), Cx::real(z.re)]);
        points.extend([unit + z.times(step), complex(0.5, 0.75f64.sqrt()) + z.times(step.max(1e-6))]);
    }
    points
}

#[test]
fn the_widest_precision_agrees_with_mpmath() {
    let reference = include_str!("reference.txt");
    assert!(!reference.is_empty());
    for line in reference.lines() {
        let fields: Vec<&str> = line.split(' ').collect();
        let [re, im, k] = [0, 1, 2].map(|i| fields[i].parse().unwrap());
        let [z, expected] = [3, 5].map(|i| Cx::new(decimal(fields[i]), decimal(fields[i + 1])));
        let term = term(complex(re, im), k);
        let (value, error) = with_error(sum_of::<Widest>(&[term]));
        assert!((term.z - z).size() <= Widest::EPS * term.relative_error, "{re} {im}");
        assert!((value - expected).size() <= Widest::EPS * error && error < 1e3, "{re} {im}");
    }
}

#[test]
fn pi_agrees_with_the_next_precision() {
    assert!(ulps(f64::pi(), Dd::pi()) < 1.0);
    assert!(ulps(Dd::pi(), Wide::pi()) < 0.25);
    assert!(ulps(Wide::<4>::pi(), Widest::pi()) < 0.5);
}

#[test]
fn logarithms_agree_with_the_next_precision() {
    fn check<T: Real>() {
        let points = points::<T>(if T::NATIVE { 2000 } else { 100 });
        let mut values = points.clone();
        T::ln_each(&mut values);
        for (&z, value) in points.iter().zip(values) {
            let exact = ln(widened(z));
            let error = (value.re.to_next() - exact.re).to_f64().abs() / exact.re.to_f64().abs().max(1.0);
            assert!(error <= 2.0 * T::EPS, "{z:?}: {}", error / T::EPS);
            assert!(ulps(value.im, exact.im) <= 4.0, "{z:?}: {}", ulps(value.im, exact.im));
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>);
}

#[test]
fn logarithms_keep_their_conventions() {
    fn check<T: Real>() {
        assert_eq!(ln(Cx::<T>::ZERO), Cx::ZERO);
        assert_eq!(ln(Cx::<T>::ONE), Cx::ZERO);
        for (im, sign) in [(0.0, -1.0), (-0.0, -1.0), (-1e-200, -1.0), (1e-200, 1.0)] {
            // Alone, and beside a complex number.
            let mut pair = [complex::<T>(-2.0, im), complex(1.0, 1.0)];
            T::ln_each(&mut pair);
            assert_eq!(pair[0], ln(complex(-2.0, im)));
            assert_eq!(pair[0].im, T::pi().times(sign));
        }
        for bad in [f64::NAN, f64::INFINITY] {
            for value in [ln(complex::<T>(bad, 0.0)), ln(complex(1.0, bad)), ln(complex(0.0, bad))] {
                assert!(value.re.to_f64().is_nan() && value.im.to_f64().is_nan());
            }
        }
        for power in -323..=308 {
            let x: f64 = format!("1.7e{power}").parse().unwrap();
            let value = ln(complex::<T>(x, -x));
            let exact = ln(widened(complex::<T>(x, -x)));
            let right = ulps(value.re, exact.re) <= 2.0 && ulps(value.im, exact.im) <= 2.0;
            assert!(right || (T::NATIVE && i32::abs(power) > 150 && value.size().is_nan()), "{x}");
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>);
}

#[test]
fn wide_functions_reach_beyond_the_range_of_doubles() {
    let z = complex::<Wide<4>>(3e200, 1e200);
    let (huge, bound) = (z.square().square(), 1e7 * Wide::<4>::EPS);
    assert!((ln(huge) - ln(z).times(4.0)).size() < bound);
    assert!((ln(huge.recip()) + ln(huge)).size() < bound);
    let zeta2 = Cx::real(Wide::pi() * Wide::pi() / Wide::from_f64(6.0));
    assert!((dilog(huge.recip(), 0.0) - zeta2).size() < bound);
    assert!((dilog(huge, 0.0) + zeta2 + ln(huge).square().times(0.5)).size() < bound);
}

#[test]
fn dilogarithms_are_as_accurate_as_they_claim() {
    fn check<T: Real>() {
        let mut ratios = Vec::new();
        for t in points::<T>(if T::NATIVE { 500 } else { 30 }) {
            for k in [-1.0, 0.0, 1.0] {
                let wide = term(widened(t), k);
                let z = narrowed::<T>(wide.z);
                let (value, error) =
                    with_error(sum_of::<T>(&[Dilog { t, z, weight: 1.0, relative_error: 0.5 }]));
                let miss = (widened(value) - sum_of::<T::Next>(&[wide]).0).size() / T::EPS;
                assert!(miss <= 3.0 * error, "{t:?} {k}: {miss} {error}");
                assert!(k != 0.0 || error < 20.0 * value.size().max(1.0), "{t:?}: {error}");
                ratios.push(miss / error);
            }
        }
        ratios.sort_by(f64::total_cmp);
        assert!(ratios[ratios.len() * 9 / 10] > 0.01);
    }
    for_each!(check: f64, Dd, Td, Wide<4>);
}

#[test]
fn dilogarithms_out_of_range_are_right_or_say_so() {
    fn check<T: Real>() {
        for power in (-320..=308).step_by(4) {
            let x = 10f64.powf(f64::from(power) / 2.0).powi(2);
            let (t, exact) = (complex::<T>(-x, 0.5 * x), term(complex::<Wide<4>>(-x, 0.5 * x), 0.0));
            let z = Cx::from_c64(exact.z.to_c64());
            let (value, error) = with_error(sum_of::<T>(&[Dilog { t, z, weight: 1.0, relative_error: 1.0 }]));
            let exact = sum_of::<Wide<4>>(&[exact]).0.to_c64();
            let right = (value.to_c64() - exact).norm() < 1e-14 * exact.norm();
            assert!(right || (i32::abs(power) > 150 && error == f64::INFINITY), "{x}");
        }
    }
    for_each!(check: f64, Dd);
}

#[test]
fn the_estimate_covers_errors_in_the_arguments() {
    let mut random = Random(6);
    for t in points::<f64>(500).into_iter().filter(|&t| (t - Cx::ONE).size() > 1e-6) {
        for k in [-1.0, 0.0, 1.0] {
            let exact = term(t, k);
            let mut noise = || complex::<f64>(random.uniform(), random.uniform()).times(0.7e6 * f64::EPS);
            let moved = Dilog { t: t + t * noise(), z: exact.z + noise(), weight: -2.0, relative_error: 1e6 };
            let (value, error) = with_error(sum_of::<f64>(&[moved]));
            let miss = (value + dilog(t, k).times(2.0)).norm_sqr().sqrt();
            assert!(miss <= 1.1 * error * f64::EPS, "{t:?} {k}: {}", miss / error / f64::EPS);
        }
    }
}

#[test]
fn dilogarithms_obey_their_identities() {
    fn check<T: Real>() {
        let mut random = Random(7);
        let li2 = |x: Cx<T>| dilog(Cx::ONE - x, 0.0);
        let zeta2 = Cx::real(T::pi() * T::pi() / T::from_f64(6.0));
        for _ in 0..60 {
            let x = Cx::<T>::new(random.real(0.5), random.real(0.5));
            let duplication = li2(x) + li2(-x) - li2(x.square()).times(0.5);
            let euler = li2(x) + li2(Cx::ONE - x) + ln(x) * ln(Cx::ONE - x) - zeta2;
            assert!(duplication.size() < 100.0 * T::EPS && euler.size() < 100.0 * T::EPS, "{x:?}");
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>, Widest);
}

#[test]
fn dilogarithms_at_special_points() {
    fn check<T: Real>() {
        assert_eq!(sum_of::<T>(&[]), (Cx::ZERO, 0.0));
        let z = complex::<T>(1e-200, -3e-200);
        let (value, error) =
            with_error(sum_of::<T>(&[Dilog { t: Cx::ONE, z, weight: 1.0, relative_error: 1.0 }]));
        assert!((value + z).size() < 1e-215 && error < 2.0);
        // The singular point, a point on the cut beyond it, and undefined arguments.
        let on_cut = term(complex::<T>(0.0, 1.0), 1.0);
        let nan = complex(f64::NAN, 0.0);
        let regular = term(complex(0.9, 0.0), 0.0);
        for bad in [term(Cx::ONE, 1.0), on_cut, Dilog { t: nan, ..regular }, Dilog { z: nan, ..regular }] {
            assert_eq!(sum_of::<T>(&[regular, bad]).1, f64::INFINITY);
        }
        for t in [1e-3, 0.3, 0.8, 1.5, 40.0] {
            let slope = f64::ln(t) / (1.0 - t);
            assert!((dilog(complex::<T>(t, 1e-60), 0.0).im.to_f64() / 1e-60 / slope - 1.0).abs() < 1e-14);
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>, Widest);
}

#[test]
fn every_lane_has_the_bits_that_it_has_alone() {
    struct Check<T>(Vec<Cx<T>>);

    impl<T: Real> Kernel for Check<T> {
        type Output = ();

        fn run<L: Register>(self) {
            for points in self.0.windows(2 * L::COUNT).step_by(3) {
                let weighted = |i: usize| Dilog { weight: i as f64 - 7.0, ..term(points[i], 0.0) };
                let terms = Vec::from_iter((0..2 * L::COUNT).map(weighted));
                let (mut logs, mut sum) =
                    ([Cx::<T::On<L>>::from_fn(|i| points[i])], DilogSum::<T::On<L>>::new());
                Number::ln_each(&mut logs);
                for terms in terms.chunks(L::COUNT) {
                    let (t, z) = (Cx::from_fn(|i| terms[i].t), Cx::from_fn(|i| terms[i].z));
                    let (weight, relative_error) =
                        (Lanes::each(|i| terms[i].weight), Lanes::each(|i| terms[i].relative_error));
                    sum.add(Mask::splat(true), &Dilog { t, z, weight, relative_error });
                }
                let (value, variance) = fast!(L, sum.total());
                for i in 0..L::COUNT {
                    assert_eq!(logs[0].get(i), ln(points[i]));
                    assert_eq!((value.get(i), variance.get(i)), sum_of(&[terms[i], terms[i + L::COUNT]]));
                }
            }
        }
    }

    vectorised(Check(points::<f64>(40)));
    vectorised(Check(points::<Dd>(40)));
    vectorised(Check(points::<Td>(40)));
}

/// A sum with its error rather than the square of it.
fn with_error<T>((value, variance): (Cx<T>, f64)) -> (Cx<T>, f64) {
    (value, variance.sqrt())
}
