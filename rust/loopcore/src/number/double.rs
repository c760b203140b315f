//! Double precision, the first rung of the ladder.

use super::lanes::methods;
use super::real::SeriesLength;
use super::tables::{Constants, Tabulated, bernoulli_terms};
use super::{Dd, Lanes, Number, Real, TwoWords};

impl<V: Lanes> Number for V {
    type Lanes = V;
    type One = f64;
    type On<L: Lanes> = L;
    type Exact = TwoWords<V>;

    const EPS: f64 = f64::EPSILON / 2.0;
    const BITS: u32 = 53;
    const NATIVE: bool = true;
    const ZERO: Self = V::ZEROS;
    const ONE: Self = V::ONES;
    const TINY: f64 = 1e-305;
    const ARC: Option<SeriesLength> = None;
    const BERNOULLI: SeriesLength = SeriesLength { precise: 0, all: bernoulli_terms(53) };

    methods! {
        splat(x: f64) -> Self = V::of(x);
        from_fn(f: impl Fn(usize) -> f64) -> Self = V::each(f);
        get(self, lane: usize) -> f64 = self.lane(lane);
        widen(x: V) -> Self = x;
        to_f64(self) -> V = self;
        to_exact(self) -> TwoWords<V> = TwoWords { hi: self, lo: V::ZEROS };
        from_exact(x: TwoWords<V>) -> Self = x.hi;
        abs(self) -> Self = self.magnitude();
        sqrt(self) -> Self = self.root();
        by(self, x: V) -> Self = self * x;
        scaled(self, x: V) -> Self = self * x;
        plus(self, other: Self) -> Self = self + other;
        accumulate(self, a: Self, b: Self) -> Self = a.fma(b, self);
        normalised(self) -> Self = self;
        split(self) -> (V, Self) = self.binade();
        sum3(self, a: Self, b: Self) -> Self = {
            // Where the second sum cancels it is exact.
            let first = TwoWords::sum(self, a);
            first.hi + b + first.lo
        };
    }
}

impl Real for f64 {
    type Next = Dd;

    const PI: Option<Self> = Some(std::f64::consts::PI);

    methods! {
        to_next(self) -> Dd = self.to_exact();
        from_next(x: Dd) -> Self = x.hi;
        one_over(k: usize) -> Self = Dd::one_over(k).hi;
        tables() -> &'static Constants<Self> = Self::table();
    }
}
