use super::*;
use crate::number::accelerated;
use crate::number::inlined;

#[test]
fn operations_agree_with_the_next_precision() {
    fn check<T: Real>() {
        let mut random = Random(1);
        for i in 0..20_000 {
            let decades = [0.0, 3.0, 50.0][i % 3];
            let a: T = random.real(decades);
            let cancelling = a * random.real(0.0) * T::from_f64(0.5f64.powi(i as i32 % T::BITS as i32)) - a;
            let b = if i % 2 == 0 { random.real(decades) } else { cancelling };
            let (x, y, factor) = (a.to_next(), b.to_next(), random.uniform());
            // Three words promise the sum only relative to its terms.
            let share =
                |sum: T::Next| if T::BITS == Td::BITS { (sum / (x.abs() + y.abs())).size() } else { 1.0 };
            let errors = [
                ulps(a + b, x + y) * share(x + y),
                ulps(a - b, x - y) * share(x - y),
                ulps(a * b, x * y),
                ulps(a / b, x / y) / 2.0,
                ulps(a.abs().sqrt(), x.abs().sqrt()),
                ulps(a.times(factor), x.times(factor)),
                ulps(T::reciprocal(i + 1), T::Next::reciprocal(i + 1)),
                ulps(T::from_next(x / y), x / y),
            ];
            assert!(errors.iter().all(|&error| error <= 1.25), "{a:?} {b:?} {errors:?}");
            assert_eq!(a.partial_cmp(&b), (x - y).partial_cmp(&T::Next::ZERO));
            assert_eq!(T::from_next(x), a);
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>);
}

#[test]
fn dot_products_err_relative_to_their_terms() {
    fn check<T: Real>() {
        let mut random = Random(2);
        for _ in 0..2000 {
            let (mut loose, mut fused, mut exact, mut size) = (T::ZERO, T::ZERO, T::Next::ZERO, 0.0);
            for _ in 0..6 {
                let (a, b): (T, T) = (random.real(1.0), random.real(1.0));
                (loose, fused) = (loose.accumulate(a, b), a.mul_add(b, fused));
                exact = exact + a.to_next() * b.to_next();
                size += (a * b).to_f64().abs();
            }
            for sum in [loose.normalised(), fused] {
                assert!((sum.to_next() - exact).to_f64().abs() <= 4.0 * T::EPS * size);
            }
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>);
}

#[test]
fn sums_and_products_of_doubles_are_exact() {
    let mut random = Random(3);
    for _ in 0..5000 {
        let (a, b): (f64, f64) = (random.real(20.0), random.real(20.0));
        let (x, y) = (a.to_next(), b.to_next());
        let product = accelerated::<Dd, _>(inlined!(|| x * y));
        assert_eq!(product, x * y);
        assert_eq!(product.to_next(), x.to_next() * y.to_next());
        assert_eq!((x + y).to_next(), x.to_next() + y.to_next());
        assert_eq!((x.to_next() * y.to_next() / y.to_next()), x.to_next());
        assert_eq!((x.to_next() * x.to_next()).sqrt(), x.abs().to_next());
    }
}

#[test]
fn sums_of_three_doubles_are_exact_in_three_words() {
    let mut random = Random(5);
    for i in 0..5000 {
        let [a, b, c] = [(); 3].map(|()| random.real::<f64>(20.0));
        let [a, b, c] = [a, b, [c, -a, -b, -(a + b)][i % 4]].map(Td::from_f64);
        let exact = a.to_next() + b.to_next() + c.to_next();
        assert_eq!(a.sum3(b, c).to_next(), exact);
        assert!((a.sum3(b, c).to_f64() - exact.to_f64()).abs() <= f64::EPSILON * exact.size());
    }
}

/// Runs of equal bits reach the rare carries and the corrections of long division.
#[test]
fn wide_operations_invert_each_other() {
    fn check<T: Real>() {
        let mut random = Random(4);
        let mut number = |sparse: bool| {
            if !sparse {
                return random.real(100.0);
            }
            (0..3).fold(T::ONE, |x, _| {
                let power = 0.5f64.powi(1 + (random.bits() % u64::from(T::BITS - 4)) as i32);
                x + T::from_f64(power.copysign(random.uniform()) / 2.0)
            })
        };
        for i in 0..20_000 {
            let (a, b) = (number(i % 2 == 0), number(i % 4 < 2));
            let root = a.abs().sqrt();
            for again in [a / b * b, (a * b) / b, (root * root).times(a.to_f64().signum())] {
                assert!(((again - a) / a).to_f64().abs() <= T::EPS, "{a:?} {b:?}");
            }
            assert!(((a + b - b - a) / (a.abs() + b.abs())).to_f64().abs() <= T::EPS);
            assert_eq!(a / a, T::ONE);
            assert!((a - a).is_zero());
        }
    }
    for_each!(check: Wide<4>, Widest);
}

#[test]
fn wide_numbers_have_their_own_range() {
    for x in [0.0, 1.0, -0.1, 5e-324, -3e-310, f64::MIN_POSITIVE, f64::MAX] {
        assert_eq!(Wide::<4>::from_f64(x).to_f64(), x);
    }
    let huge = Wide::<4>::from_f64(1e300);
    let cube = huge * huge * huge;
    assert_eq!((-cube).to_f64(), f64::NEG_INFINITY);
    assert_eq!((Wide::ONE / cube).to_f64(), 0.0);
    assert_eq!((cube / huge / huge).to_f64(), 1e300);
    assert!((0..40).fold(huge, |x, _| x * x).to_f64().is_nan());
    assert!((0..40).fold(Wide::ONE / huge, |x, _| x * x).is_zero());
    assert!(Wide::<4>::from_f64(f64::INFINITY).to_f64().is_nan());
}

#[test]
fn nan_propagates() {
    fn check<T: Real>() {
        let nan = T::from_f64(f64::NAN);
        for x in [T::ZERO, T::ONE, nan] {
            let results = [nan + x, x - nan, nan * x, x * nan, nan / x, x / nan, nan.sqrt(), nan.abs()];
            assert!(results.iter().all(|result| result.to_f64().is_nan()));
            assert_eq!(nan.partial_cmp(&x), None);
            assert!(!(x / T::ZERO).to_f64().is_finite());
        }
        assert!((-T::ONE).sqrt().to_f64().is_nan());
        assert!(!nan.is_zero() && !nan.is_negative() && !(-T::ZERO).is_negative());
        assert!(T::ZERO.sqrt().is_zero() && -T::ZERO == T::ZERO);
    }
    for_each!(check: f64, Dd, Td, Wide<4>, Widest);
}

#[test]
fn tiny_imaginary_parts_survive() {
    fn check<T: Real>() {
        let z = Cx::new(T::from_f64(-4.0), T::from_f64(1e-60));
        for (value, expected) in [(z.recip().im, -0.0625), (z.square().im, -8.0), (z.sqrt().re, 0.25)] {
            assert!((value.to_f64() / 1e-60 - expected).abs() < 1e-15);
        }
    }
    for_each!(check: f64, Dd, Td, Wide<4>, Widest);
}
