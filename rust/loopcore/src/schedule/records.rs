//! Tables between two steps: one cache line for each entry, whatever lane has made it or will read it.

use std::borrow::Borrow;

use crate::error::{Ball, Entry, Laurent, PHASES};
use crate::memory;
use crate::number::{Cx, Lanes, MAX_LANES, Number, Register, TwoWords, inlined};
use crate::tensor::Linear;

/// Four complex numbers. Of a coefficient or component: the finite part, the infrared pole, and the
/// two samples of the error. Of a scalar integral: the finite part, both poles, and the error.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Record(pub [f64; MAX_LANES]);

impl Record {
    pub const ZERO: Self = Self([0.0; MAX_LANES]);

    /// A scalar integral as an entry, and its double pole in the place of a single one.
    #[inline(always)]
    pub fn of_scalar(&self) -> [Self; 2] {
        let [re, im, single_re, single_im, double_re, double_im, error, _] = self.0;
        let [a, b, c, d] = PHASES[0].map(|phase| phase * error);
        [
            Self([re, im, single_re, single_im, a, b, c, d]),
            Self([0.0, 0.0, double_re, double_im, 0.0, 0.0, 0.0, 0.0]),
        ]
    }

    /// Number `k` of `record(lane)`, for each `k`.
    #[inline(always)]
    pub fn gather<L: Register, R: Borrow<Self>>(record: impl Fn(usize) -> R) -> [L; MAX_LANES] {
        let mut columns = [L::ZEROS; MAX_LANES];
        for chunk in 0..MAX_LANES / L::COUNT {
            let mut rows = [L::ZEROS; MAX_LANES];
            for lane in 0..L::COUNT {
                rows[lane] = L::load(&record(lane).borrow().0[chunk * L::COUNT..]);
            }
            let rows = L::transposed(rows);
            for k in 0..L::COUNT {
                columns[chunk * L::COUNT + k] = rows[k];
            }
        }
        columns
    }

    /// An error of one rounding. Those with different `salt` are independent.
    #[inline(always)]
    pub fn one_rounding(salt: usize) -> &'static Self {
        static RECORDS: [Record; PHASES.len()] = {
            let (mut records, mut i) = ([Record::ZERO; _], 0);
            while i < records.len() {
                let [a, b, c, d] = PHASES[i];
                (records[i], i) = (Record([0.0, 0.0, 0.0, 0.0, a, b, c, d]), i + 1);
            }
            records
        };
        &RECORDS[salt % PHASES.len()]
    }
}

/// A record in registers. Tensors are linear in all its numbers alike, so these are its lanes.
#[derive(Clone, Copy)]
pub(super) struct RecordVector<L: Register>(L::Line);

impl<L: Register> RecordVector<L> {
    /// The product with `i`.
    #[inline(always)]
    pub fn turned(mut self) -> Self {
        const SIGNS: [f64; MAX_LANES] = [-1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0];
        self.0 = L::swap_pairs(self.0);
        for (k, part) in self.0.as_mut().iter_mut().enumerate() {
            *part = *part * L::load(&SIGNS[k * L::COUNT..]);
        }
        self
    }

    /// An entry in the place of the pole.
    #[inline(always)]
    pub fn pole(Entry { value, samples: [a, b, c, d] }: Entry<f64>) -> Self {
        Self::load(&Record([0.0, 0.0, value.re, value.im, a, b, c, d]))
    }

    /// With a multiple of another's pole added to the finite part.
    #[inline(always)]
    pub fn plus_pole_of(self, factor: f64, other: Self) -> Self {
        self.plus(factor, Self(L::second_pair(other.0)))
    }

    /// In each place, its modulus or the other one if that is larger. It keeps a NaN.
    #[inline(always)]
    pub fn larger(mut self, other: Self) -> Self {
        for k in 0..MAX_LANES / L::COUNT {
            self.0.as_mut()[k] = self.0.as_ref()[k].magnitude().worse(other.0.as_ref()[k]);
        }
        self
    }

    /// The largest part of the values and poles of some records.
    #[inline(always)]
    pub fn largest(records: &[Record]) -> f64 {
        let (mut most, mut sizes) = (Self::ZERO, Record::ZERO);
        for record in records {
            most = Self::load(record).larger(most);
        }
        most.store(&mut sizes);
        sizes.0[0].larger(sizes.0[1]).larger(sizes.0[2].larger(sizes.0[3]))
    }
}

impl<L: Register> Linear<f64> for RecordVector<L> {
    type Stored = Record;
    const IS_CHEAP: bool = L::COUNT > 1;
    const ZERO: Self = Self(L::EMPTY_LINE);
    const STORED_ZERO: Record = Record::ZERO;

    #[inline(always)]
    fn load(record: &Record) -> Self {
        let mut line = L::EMPTY_LINE;
        for k in 0..MAX_LANES / L::COUNT {
            line.as_mut()[k] = L::load(&record.0[k * L::COUNT..]);
        }
        Self(line)
    }

    #[inline(always)]
    fn store(self, to: &mut Record) {
        for k in 0..MAX_LANES / L::COUNT {
            self.0.as_ref()[k].store(&mut to.0[k * L::COUNT..]);
        }
    }

    #[inline(always)]
    fn times(mut self, factor: f64) -> Self {
        for part in self.0.as_mut() {
            *part = *part * factor;
        }
        self
    }

    #[inline(always)]
    fn plus(mut self, factor: f64, other: Self) -> Self {
        for k in 0..MAX_LANES / L::COUNT {
            self.0.as_mut()[k] = L::of(factor).fma(other.0.as_ref()[k], self.0.as_ref()[k]);
        }
        self
    }
}

/// A precision that runs in lanes.
pub(super) trait Tier: 'static {
    type On<L: Register>: Number<Lanes = L>;
    /// The number of words of a number beyond the first, and the tier's place in lists.
    const INDEX: usize;

    fn words<L: Register>(x: Self::On<L>) -> [L; 2];
    fn from_words<L: Register>(words: [L; 2]) -> Self::On<L>;
}

pub(super) struct Double;
pub(super) struct DoubleDouble;

impl Tier for Double {
    type On<L: Register> = L;
    const INDEX: usize = 0;

    #[inline(always)]
    fn words<L: Register>(x: L) -> [L; 2] {
        [x, L::ZEROS]
    }

    #[inline(always)]
    fn from_words<L: Register>([x, _]: [L; 2]) -> L {
        x
    }
}

impl Tier for DoubleDouble {
    type On<L: Register> = TwoWords<L>;
    const INDEX: usize = 1;

    #[inline(always)]
    fn words<L: Register>(x: TwoWords<L>) -> [L; 2] {
        [x.hi, x.lo]
    }

    #[inline(always)]
    fn from_words<L: Register>([hi, lo]: [L; 2]) -> TwoWords<L> {
        TwoWords { hi, lo }
    }
}

type WithPole<T> = (Entry<T>, Cx<T>);

/// A place in [`Records`] for each lane.
pub(super) type Places = [usize; MAX_LANES];

/// The tables of the events at hand. In double-double, each record is followed by one with its low words.
#[derive(Default)]
pub(super) struct Records {
    records: Vec<Record>,
    used: usize,
}

impl Records {
    /// Lanes that have nothing to store write here, from the start.
    const SPARE: usize = 0;

    /// Forgets all tables. `longest` is the most records of one.
    pub fn clear(&mut self, longest: usize) {
        self.used = 0;
        self.allocate(longest.max(2));
    }

    pub fn held_bytes(&self) -> usize {
        self.records.len() * size_of::<Record>()
    }

    /// The start of room for `len` records, with arbitrary contents.
    #[inline(always)]
    pub fn allocate(&mut self, len: usize) -> u32 {
        self.used += len;
        memory::lengthen(&mut self.records, self.used, Record::ZERO);
        (self.used - len) as u32
    }

    /// The records that are allocated next.
    #[inline(always)]
    pub fn next(&self, len: usize) -> &[Record] {
        self.records.get(self.used..self.used + len).unwrap_or_default()
    }

    pub const fn nowhere() -> Places {
        [Self::SPARE; MAX_LANES]
    }

    #[inline(always)]
    pub fn from(&self, start: usize) -> &[Record] {
        &self.records[start..]
    }

    #[inline(always)]
    fn scatter<L: Register>(&mut self, columns: [L; MAX_LANES], starts: &Places, offset: usize) {
        for chunk in 0..MAX_LANES / L::COUNT {
            let mut rows = [L::ZEROS; MAX_LANES];
            for k in 0..L::COUNT {
                rows[k] = columns[chunk * L::COUNT + k];
            }
            let rows = L::transposed(rows);
            for lane in 0..L::COUNT {
                rows[lane].store(&mut self.records[starts[lane] + offset].0[chunk * L::COUNT..]);
            }
        }
    }

    /// The four complex numbers of each lane's entry number `entry(lane)`.
    #[inline(always)]
    fn load<P: Tier, L: Register>(
        &self,
        starts: &Places,
        entry: impl Fn(usize) -> usize,
    ) -> [Cx<P::On<L>>; 4] {
        let high =
            Record::gather::<L, _>(inlined!(|lane| &self.records[starts[lane] + (entry(lane) << P::INDEX)]));
        let mut low = [L::ZEROS; MAX_LANES];
        if P::INDEX > 0 {
            low =
                Record::gather(inlined!(|lane| &self.records[starts[lane] + (entry(lane) << P::INDEX) + 1]));
        }
        let mut numbers = [Cx::ZERO; 4];
        for k in 0..4 {
            numbers[k].re = P::from_words([high[2 * k], low[2 * k]]);
            numbers[k].im = P::from_words([high[2 * k + 1], low[2 * k + 1]]);
        }
        numbers
    }

    #[inline(always)]
    fn store<P: Tier, L: Register>(&mut self, starts: &Places, entry: usize, numbers: [Cx<P::On<L>>; 4]) {
        let (mut high, mut low) = ([L::ZEROS; MAX_LANES], [L::ZEROS; MAX_LANES]);
        for k in 0..4 {
            [high[2 * k], low[2 * k]] = P::words(numbers[k].re);
            [high[2 * k + 1], low[2 * k + 1]] = P::words(numbers[k].im);
        }
        self.scatter(high, starts, entry << P::INDEX);
        if P::INDEX > 0 {
            self.scatter(low, starts, (entry << P::INDEX) + 1);
        }
    }

    /// The finite part and the pole of each lane's entry number `entry(lane)`.
    #[inline(always)]
    pub fn entry<P: Tier, L: Register>(
        &self,
        starts: &Places,
        entry: impl Fn(usize) -> usize,
    ) -> WithPole<P::On<L>> {
        let [value, pole, first, second] = self.load::<P, L>(starts, entry);
        let (first, second) = (first.to_f64(), second.to_f64());
        (Entry { value, samples: [first.re, first.im, second.re, second.im] }, pole)
    }

    #[inline(always)]
    pub fn set_entry<P: Tier, L: Register>(
        &mut self,
        starts: &Places,
        entry: usize,
        Entry { value, samples: [a, b, c, d] }: Entry<P::On<L>>,
        pole: Cx<P::On<L>>,
    ) {
        let samples =
            [Cx::new(Number::widen(a), Number::widen(b)), Cx::new(Number::widen(c), Number::widen(d))];
        self.store::<P, L>(starts, entry, [value, pole, samples[0], samples[1]]);
    }

    /// The errors of the poles are part of that of the finite part.
    #[inline(always)]
    pub fn scalar<P: Tier, L: Register>(&self, starts: &Places) -> Laurent<P::On<L>> {
        let [value, single, double, error] = self.load::<P, L>(starts, |_| 0);
        [Ball { value, error: error.re.to_f64() }, Ball::exact(single), Ball::exact(double)]
    }

    #[inline(always)]
    pub fn set_scalar<P: Tier, L: Register>(&mut self, starts: &Places, [a, b, c]: &Laurent<P::On<L>>) {
        let error = Cx::real(Number::widen(a.error + b.error + c.error));
        self.store::<P, L>(starts, 0, [a.value, b.value, c.value, error]);
    }
}
