//! The tensor of five or more points of one event, from the tensors of its boxes.
//!
//! A set of propagators has a bit for each. The lanes hold pentagons while their equations are set
//! up, and then the numbers of one record.

use super::records::{Record, RecordVector};
use super::tensors::{Components, Tensor};
use crate::kinematics::{MAX_POINTS, Momentum, Scales, largest_component};
use crate::lazy::Lazy;
use crate::memory;
use crate::number::{Cx, Lanes, MAX_LANES, Mask, Number, Register, fast, inlined};
use crate::tensor::{
    Assembly, Dual, Linear, Magnitudes, Raising, Weights, component_count, components, lengthened,
};

/// For each set, how many of its size are smaller as numbers.
const PLACES: [u8; 1 << MAX_POINTS] = {
    let (mut places, mut counts, mut set) = ([0; _], [0; MAX_POINTS + 1], 0usize);
    while set < places.len() {
        places[set] = counts[set.count_ones() as usize];
        counts[set.count_ones() as usize] += 1;
        set += 1;
    }
    places
};

/// The sets of five propagators, by their places.
struct Fives {
    sets: Vec<usize>,
    /// For vectors to load: the first propagator of each, the second, and so on.
    lines: [Vec<f64>; 5],
}

impl Fives {
    #[inline(always)]
    fn of(n: usize) -> &'static Self {
        static FIVES: [Lazy<Fives>; MAX_POINTS + 1] = [const { Lazy::new() }; _];
        FIVES[n].get(|| {
            let sets = Vec::from_iter((0usize..1 << n).filter(|set| set.count_ones() == 5));
            let padded = || sets.iter().cycle().take(sets.len().next_multiple_of(MAX_LANES));
            let lines = std::array::from_fn(|k| padded().map(|&set| members(set)[k] as f64).collect());
            Self { sets, lines }
        })
    }
}

/// The first five propagators of a set.
#[inline(always)]
fn members(mut set: usize) -> [usize; 5] {
    let mut lines = [0; 5];
    for line in &mut lines {
        (*line, set) = (set.trailing_zeros() as usize, set & set.wrapping_sub(1));
    }
    lines
}

/// The equations of one pentagon. Its base is its first propagator.
struct Pentagon<L> {
    raising: Raising<L>,
    /// Of its dual vectors.
    size: L,
    /// The largest `f_k`.
    f: L,
}

/// The numbers of [`MAX_LANES`] pentagons. Each record holds one number of all of them.
type PentagonColumns = [Record; 39];

impl<L: Register> Pentagon<L> {
    #[inline(always)]
    fn store(&self, columns: &mut PentagonColumns, first_lane: usize) {
        let Self { raising: Raising { r, centre, v, errors }, size, f } = self;
        let mut put = inlined!(|k: usize, number: L| number.store(&mut columns[k].0[first_lane..]));
        for k in 0..16 {
            put(k, r[k / 4][k % 4]);
        }
        for k in 0..9 {
            let Cx { re, im } = if k < 4 { centre[k] } else { v[k - 4] };
            put(16 + 2 * k, re);
            put(17 + 2 * k, im);
        }
        for (k, number) in [errors[0], errors[1], errors[2], *size, *f].into_iter().enumerate() {
            put(34 + k, number);
        }
    }
}

impl Pentagon<f64> {
    #[inline(always)]
    fn load(columns: &PentagonColumns, lane: usize) -> Self {
        let number = |k: usize| columns[k].0[lane];
        let (mut r, mut centre, mut v) = ([[0.0; 4]; 4], [Cx::ZERO; 4], [Cx::ZERO; 5]);
        for k in 0..4 {
            r[k] = [number(4 * k), number(4 * k + 1), number(4 * k + 2), number(4 * k + 3)];
            centre[k] = Cx::new(number(16 + 2 * k), number(17 + 2 * k));
        }
        for k in 0..5 {
            v[k] = Cx::new(number(24 + 2 * k), number(25 + 2 * k));
        }
        let errors = [number(34), number(35), number(36)];
        Self { raising: Raising { r, centre, v, errors }, size: number(37), f: number(38) }
    }
}

#[derive(Default)]
pub(super) struct ManyPoints {
    pentagons: Vec<PentagonColumns>,
    /// For each set of five or more propagators, the start of its tensor, or zero.
    starts: Vec<u32>,
}

/// The reduction of one tensor.
struct TensorReduction<'a> {
    tensor: &'a Tensor<'a>,
    known: &'a mut ManyPoints,
    components: &'a mut Vec<Record>,
    steps: &'a mut Vec<Record>,
    used: usize,
    /// That of the pentagons.
    rank: usize,
    /// Each box has its tensor, and then the primed one.
    box_len: [usize; 2],
    /// The largest component of an offset, and the relative error of the offsets in roundings.
    energy: f64,
    mismatch: f64,
    /// Of the latest tensor.
    least_error: f64,
}

impl ManyPoints {
    pub fn components<'s, L: Register>(
        &mut self,
        tensor: &Tensor,
        components: &'s mut Vec<Record>,
        steps: &mut Vec<Record>,
    ) -> Components<'s> {
        let (root, n) = (tensor.root, tensor.offsets.len());
        let (rank, mismatch) = (root.rank.saturating_sub(n - 5), tensor.event().mismatch / f64::EPS);
        let assembly = Assembly::new(3, rank.saturating_sub(1)).with_primed();
        let (used, plain) = (root.pieces.len() * assembly.len(), component_count(rank.saturating_sub(1)));
        let box_len = [plain, assembly.len() - plain];
        let energy = largest_component(tensor.offsets);
        if n == 5 {
            self.set_up::<f64>(tensor, energy, mismatch);
        } else {
            self.set_up::<L>(tensor, energy, mismatch);
        }
        let flags =
            tensor.assemble::<L, 3>((assembly, false), steps, lengthened(components, used, Record::ZERO));
        let mut reduction = TensorReduction {
            tensor,
            known: self,
            components,
            steps,
            used,
            rank,
            box_len,
            energy,
            mismatch,
            least_error: 0.0,
        };
        let start = if n == 5 {
            reduction.pentagon::<L>((1 << n) - 1)
        } else {
            reduction.known.starts.clear();
            reduction.known.starts.resize(1 << n, 0);
            reduction.larger_loop::<L>((1 << n) - 1, root.rank)
        };
        let least_error = reduction.least_error;
        Components { values: &components[start..], uv: &[], flags, least_error }
    }

    /// Finds the equations of all pentagons.
    fn set_up<L: Register>(&mut self, tensor: &Tensor, energy: f64, mismatch: f64) {
        let (n, lp) = (tensor.offsets.len(), tensor.scales());
        let fives = Fives::of(n);
        let groups = fives.sets.len().div_ceil(MAX_LANES);
        memory::lengthen(&mut self.pentagons, groups, [Record::ZERO; _]);
        fast!(L, {
            for first in (0..fives.sets.len()).step_by(L::COUNT) {
                // Propagator `k` of a set is at most `n - 5` places after the root's.
                let line = inlined!(
                    |k: usize, line: usize| L::load(&fives.lines[k][first..]).equals(L::of(line as f64))
                );
                let (mut offsets, mut masses, mut legs) = ([[L::ZEROS; 4]; 5], [Cx::ZERO; 5], [L::ZEROS; 5]);
                for i in 0..n - 4 {
                    for k in 0..5 {
                        let (is_this, [e, x, y, z]) = (line(k, k + i), tensor.offsets[k + i]);
                        offsets[k] = is_this.select([L::of(e), L::of(x), L::of(y), L::of(z)], offsets[k]);
                        masses[k] = is_this.select(Cx::<L>::splat(lp.mass2(k + i)), masses[k]);
                    }
                    for base in 0..i + 1 {
                        for k in 1..5 {
                            let invariant = L::of(lp.invariant(base, k + i));
                            legs[k] = (line(k, k + i) & line(0, base)).select(invariant, legs[k]);
                        }
                    }
                }
                let (mut momenta, mut f, mut largest_f) = ([[L::ZEROS; 4]; 4], [Cx::ZERO; 4], L::ZEROS);
                for k in 0..4 {
                    (momenta[k], f[k]) =
                        from_base([offsets[0], offsets[k + 1]], [masses[0], masses[k + 1]], legs[k + 1]);
                    largest_f = f[k].size().larger(largest_f);
                }
                let dual = Dual::new(&momenta, &f);
                let (weights, magnitudes) =
                    (Weights::of_pentagon(&dual, masses[0]), Magnitudes { energy, f: largest_f, mismatch });
                let raising = Raising::new(&dual.r, &dual.centre(offsets[0]), &weights, magnitudes);
                Pentagon { raising, size: dual.size(), f: largest_f }
                    .store(&mut self.pentagons[first / MAX_LANES], first % MAX_LANES);
            }
        });
    }

    #[inline(always)]
    fn pentagon(&self, set: usize) -> Pentagon<f64> {
        let place = usize::from(PLACES[set]);
        Pentagon::load(&self.pentagons[place / MAX_LANES], place % MAX_LANES)
    }
}

/// `p_k - p_b` and `f_k`, from the offsets and masses of `b` and `k` and the invariant between them.
#[inline(always)]
fn from_base<L: Register>([from, to]: [[L; 4]; 2], [base, own]: [Cx<L>; 2], leg: L) -> ([L; 4], Cx<L>) {
    let momentum = [to[0] - from[0], to[1] - from[1], to[2] - from[2], to[3] - from[3]];
    (momentum, Cx::new(base.re.sum3(-own.re, leg), base.im - own.im))
}

impl TensorReduction<'_> {
    /// Makes room for some records after the tensors so far, and returns its start.
    #[inline(always)]
    fn allocate(&mut self, len: usize) -> usize {
        self.used += len;
        lengthened(self.components, self.used, Record::ZERO);
        self.used - len
    }

    /// The start of the tensor of a set of five or more propagators, which is appended if it is new.
    #[inline(always)]
    fn of_set<L: Register>(&mut self, set: usize, rank: usize) -> usize {
        if self.known.starts[set] == 0 {
            let is_pentagon = set.count_ones() == 5;
            let start = if is_pentagon { self.pentagon::<L>(set) } else { self.larger_loop::<L>(set, rank) };
            self.known.starts[set] = start as u32;
        }
        self.known.starts[set] as usize
    }

    /// Appends the tensor of five propagators, and returns its start.
    fn pentagon<L: Register>(&mut self, set: usize) -> usize {
        let (rank, [plain, primed], lines) = (self.rank, self.box_len, members(set));
        let start = self.allocate(component_count(rank) + plain);
        // Only the tensor itself is kept.
        self.used -= plain;
        let (boxes, rest) = self.components.split_at_mut(start);
        let (out, fifth) = rest.split_at_mut(component_count(rank));
        let (fifth, offsets) = (&mut fifth[..plain], self.tensor.offsets);
        if rank >= UV_RANK {
            rational_term::<L>(lines.map(|line| offsets[line]), rank - 1, self.steps, fifth);
        }
        let known = &*self.known;
        self.least_error = fast!(L, {
            let raising = known.pentagon(set).raising;
            let (mut tensors, mut primes) = ([&boxes[..0]; 5], [&boxes[..0]; 5]);
            for k in 0..5 {
                let start = usize::from(PLACES[set ^ 1 << lines[k]]) * (plain + primed);
                (tensors[k], primes[k]) = boxes[start..][..plain + primed].split_at(plain);
            }
            for entry in &mut fifth[..if rank < UV_RANK { plain } else { 0 }] {
                RecordVector::<L>::ZERO.store(entry);
            }
            let [base, others @ ..] = primes;
            raising.add_transverse::<RecordVector<L>>((base, others), rank.saturating_sub(1), fifth);
            let [base, a, b, c, d] = tensors;
            raise::<L>(&raising, (base, [a, b, c, d, fifth]), (rank, set), out)
        });
        start
    }

    /// Appends the tensor of six or more propagators, and returns its start.
    fn larger_loop<L: Register>(&mut self, set: usize, rank: usize) -> usize {
        let (offsets, lp) = (self.tensor.offsets, self.tensor.scales());
        let (mut lines, mut best) = ([0; 6], None::<Weights<f64>>);
        let raising = fast!(L, {
            // The least singular basis, and then the fifth propagator whose constant cancels least.
            let (mut five, mut least) = (0, f64::NAN);
            for &other in Fives::of(offsets.len()).sets.iter().filter(|&&other| other & !set == 0) {
                let size = self.known.pentagon(other).size;
                (five, least) = if size < least || least.is_nan() { (other, size) } else { (five, least) };
            }
            let (pentagon, mut momenta, mut f) = (self.known.pentagon(five), [[0.0; 4]; 5], [Cx::ZERO; 5]);
            lines[..5].copy_from_slice(&members(five));
            let base = lines[0];
            let of_line = inlined!(|k: usize| {
                from_base([offsets[base], offsets[k]], [lp.mass2(base), lp.mass2(k)], lp.invariant(base, k))
            });
            for k in 0..4 {
                (momenta[k], f[k]) = of_line(lines[k + 1]);
            }
            let (mut rest, mut largest_f) = (set ^ five, pentagon.f);
            while rest != 0 {
                let line = rest.trailing_zeros() as usize;
                (momenta[4], f[4]) = of_line(line);
                let weights = Weights::with_fifth(&pentagon.raising.r, &momenta, &f);
                if best.is_none_or(|best| weights.size < best.size || best.size.is_nan()) {
                    (best, lines[5]) = (Some(weights), line);
                }
                (rest, largest_f) = (rest ^ 1 << line, f[4].size().larger(largest_f));
            }
            let Raising { r, centre, .. } = &pentagon.raising;
            let magnitudes = Magnitudes { energy: self.energy, f: largest_f, mismatch: self.mismatch };
            Raising::new(r, centre, &best.expect("the set has a sixth propagator"), magnitudes)
        });
        let starts = lines.map(|line| self.of_set::<L>(set ^ 1 << line, rank.saturating_sub(1)));
        let start = self.allocate(component_count(rank));
        let (below, out) = self.components.split_at_mut(start);
        let [base, others @ ..] = starts.map(|start| &below[start..]);
        self.least_error = fast!(L, { raise::<L>(&raising, (base, others), (rank, set), out) });
        start
    }
}

/// The lowest rank of a pentagon that has a rational term.
const UV_RANK: usize = 5;

/// `-4 uv'` of a pentagon up to rank 5. The first pole is `E[3; 0] = 1/192`, and those with an index
/// put it at the mean of the offsets.
fn rational_term<L: Register>(
    offsets: [Momentum; 5],
    rank: usize,
    steps: &mut Vec<Record>,
    out: &mut [Record],
) {
    let centre: Momentum = std::array::from_fn(|mu| offsets.iter().map(|p| p[mu]).sum::<f64>() / -5.0);
    let (assembly, mut table) = (Assembly::new(0, rank), [Record::ZERO; 3]);
    table[2].0[0] = -4.0 / 192.0;
    let mut scratch = assembly.scratch(steps, Record::ZERO);
    fast!(L, assembly.run::<_, RecordVector<L>>((&[], Some(&centre)), &table, &mut scratch, out));
}

/// Fills a tensor, with the error that the equations add. Returns the largest relative size of that error.
#[inline(always)]
fn raise<L: Register>(
    raising: &Raising<f64>,
    sources: (&[Record], [&[Record]; 5]),
    (rank, set): (usize, usize),
    out: &mut [Record],
) -> f64 {
    raising.reduce::<RecordVector<L>>(sources, rank, RecordVector::turned, out);
    // No two sets of one size, whose tensors are subtracted, get the same samples.
    let salt = 5 * usize::from(PLACES[set]) + 31 * set.count_ones() as usize;
    let ([scalar, own, lower], mut below, mut worst) = (raising.errors, 0.0, 0.0);
    for r in 0..rank + 1 {
        let size = RecordVector::<L>::largest(&out[components(r)]);
        let error = if r == 0 { scalar * size } else { own * size + lower * below };
        for (i, entry) in out[components(r)].iter_mut().enumerate() {
            let samples = RecordVector::load(Record::one_rounding(i + 7 * r + salt));
            RecordVector::<L>::load(entry).plus(error, samples).store(entry);
        }
        (below, worst) = (size, (error * size.rough_inverse()).larger(worst));
    }
    worst * f64::EPS
}
