//! The logarithmic coefficient `T[P; 0]` of a triangle or box by numerical integration.
//!
//! Along a line parallel to the edge (0, 1) the Feynman integral is a bubble, known in closed
//! form. That leaves one dimension for a triangle and two for a box:
//! `T[P; 0] = 2^(1 - D) ∫ dx_2 .. dx_D (1 - Σx) B[P + 1 - D; 0]`.

use std::f64::consts::PI;

use crate::kinematics::{Edge, Loop};
use crate::lazy::Lazy;
use crate::memory;
use crate::number::{Cx, Fork, Kernel, MAX_LANES, Real, Register, fast, inlined, vectorised};
use crate::table::{Extent, TableLayout, Tables};
use crate::two_point::bubble::{self, Bubble, MAX_RANK_IN_LANES};

/// Points of the Gauss-Legendre rule on each interval. They fill the widest vector.
const POINTS: usize = MAX_LANES;

/// A value with its absolute error.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub value: Cx<f64>,
    pub error: f64,
}

impl Estimate {
    const ZERO: Self = Self { value: Cx::ZERO, error: 0.0 };

    fn plus(self, weight: f64, other: Self) -> Self {
        Self { value: self.value + other.value.times(weight), error: self.error + other.error * weight }
    }
}

/// A function at all nodes of the rule.
type Integrand<'a> = &'a mut dyn FnMut([f64; POINTS]) -> [Estimate; POINTS];

/// The nodes and weights on `[0, 1]`, by Newton's method on the Legendre polynomial.
fn rule() -> &'static [(f64, f64); POINTS] {
    static RULE: Lazy<[(f64, f64); POINTS]> = Lazy::new();
    RULE.get(|| {
        std::array::from_fn(|k| {
            let (mut x, mut slope) = ((PI * (k as f64 + 0.75) / (POINTS as f64 + 0.5)).cos(), 0.0);
            for _ in 0..8 {
                let (value, below) = (1..=POINTS).map(|n| n as f64).fold((1.0, 0.0), |(value, below), n| {
                    (((2.0 * n - 1.0) * x * value - (n - 1.0) * below) / n, value)
                });
                slope = POINTS as f64 * (x * value - below) / (x * x - 1.0);
                x -= value / slope;
            }
            (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
        })
    })
}

/// An interval with the rule's results on its two halves.
struct Interval {
    range: [f64; 3],
    halves: [Estimate; 2],
    /// How far their sum is from the result on the whole.
    error: f64,
}

/// The rule on one interval. Its error is only that of the integrand.
fn gauss(from: f64, to: f64, integrand: Integrand) -> Estimate {
    let values = integrand(rule().map(|(node, _)| from + node * (to - from)));
    rule()
        .iter()
        .zip(values)
        .fold(Estimate::ZERO, |sum, (&(_, weight), value)| sum.plus(weight * (to - from), value))
}

/// Halves the worst interval of `[0, end]` until the errors add up to less than `tolerance`.
fn adaptive(
    end: f64,
    tolerance: f64,
    (most_intervals, gives_up): (usize, bool),
    integrand: Integrand,
) -> Estimate {
    let whole = gauss(0.0, end, integrand);
    if gives_up && whole.error > 2.0 * tolerance {
        // No interval makes up for the errors of the integrand, and nothing has checked the rule.
        return Estimate { error: f64::INFINITY, ..whole };
    }
    let mut split = |from: f64, to: f64, whole: Estimate| {
        let middle = 0.5 * (from + to);
        let halves = [gauss(from, middle, integrand), gauss(middle, to, integrand)];
        let error = (halves[0].value + halves[1].value - whole.value).size();
        Interval { range: [from, middle, to], halves, error }
    };
    let mut intervals = vec![split(0.0, end, whole)];
    let is_coarse =
        |intervals: &[Interval]| intervals.iter().map(|interval| interval.error).sum::<f64>() > tolerance;
    // One comparison may agree by accident, so there are always two more.
    while intervals.len() < 2 || (intervals.len() < most_intervals && is_coarse(&intervals)) {
        let worst = (0..intervals.len()).max_by(|&a, &b| intervals[a].error.total_cmp(&intervals[b].error));
        let Interval { range, halves, .. } = intervals.swap_remove(worst.unwrap_or(0));
        intervals.extend([split(range[0], range[1], halves[0]), split(range[1], range[2], halves[1])]);
    }
    intervals.iter().fold(Estimate::ZERO, |sum, &Interval { halves: [a, b], error, .. }| {
        Estimate { error: sum.error + error, ..sum }.plus(1.0, a).plus(1.0, b)
    })
}

/// The integral of one loop, in double precision whatever the precision of the reduction.
pub(crate) struct Quadrature {
    polynomial: Polynomial,
    momenta: usize,
    /// For the widest vectors, and for the nodes that cannot share one.
    widths: [Box<dyn Bubbles>; 2],
    /// How many bubbles it has evaluated.
    pub evaluations: usize,
}

impl Quadrature {
    /// A box then evaluates about a million bubbles.
    const MAX_INTERVALS: usize = 32;

    /// If not, it takes ten times as long.
    pub fn runs_in_lanes(momenta: usize, pairs: usize) -> bool {
        2 * (pairs + 1 - momenta) <= MAX_RANK_IN_LANES
    }

    pub fn new<T: Real>(lp: Loop<T>, pairs: usize) -> Self {
        struct NewBubbles;

        impl Kernel for NewBubbles {
            type Output = Box<dyn Bubbles>;

            fn run<L: Register>(self) -> Self::Output {
                Box::new(Tables::<L>::new())
            }
        }

        let (n, power) = (lp.n(), pairs + 2 - lp.n());
        let y = std::array::from_fn(|i| {
            std::array::from_fn(|j| if i.max(j) < n { Cx::from_c64(lp.y(i, j).to_c64()) } else { Cx::ZERO })
        });
        let widest =
            if Self::runs_in_lanes(n - 1, pairs) { vectorised(NewBubbles) } else { NewBubbles.run::<f64>() };
        let polynomial = Polynomial { y, p: lp.edge(0, 1).p.to_f64(), power };
        Self { polynomial, momenta: n - 1, widths: [widest, NewBubbles.run::<f64>()], evaluations: 0 }
    }

    /// The finite part of `T[P; 0]` from one application of the rule in each dimension. That has no estimate of
    /// its error, so it gets the integral of the modulus for one.
    pub fn sketch(&mut self) -> Estimate {
        self.nested(&|end, integrand| {
            gauss(0.0, end, &mut |nodes| {
                integrand(nodes)
                    .map(|Estimate { value, error }| Estimate { value, error: error.max(value.size()) })
            })
        })
    }

    /// The same with an error that it tries to bring below `tolerance`, in about `most` evaluations. If
    /// it `gives_up`, the error is infinite as soon as the tolerance is seen to be out of reach.
    pub fn integrate(&mut self, tolerance: f64, most: f64, gives_up: bool) -> Estimate {
        let per_dimension = if self.momenta == 2 { most } else { most.sqrt() };
        // Each further interval takes four applications of the rule.
        let intervals = (per_dimension as usize / (4 * POINTS)).min(Self::MAX_INTERVALS);
        // Half of the tolerance is for each dimension.
        let tolerance = 0.5 * tolerance / self.factor();
        self.nested(&|end, integrand| adaptive(end, tolerance, (intervals, gives_up), integrand))
    }

    fn factor(&self) -> f64 {
        0.5f64.powi(self.momenta as i32 - 1)
    }

    /// Applies a method for `[0, end]` to `x_2` and, in a box, to `x_3`.
    fn nested(&mut self, method: &dyn Fn(f64, Integrand) -> Estimate) -> Estimate {
        let integral = memory::with_stack(memory::DEEP / 4, || {
            method(1.0, &mut |nodes| match self.momenta {
                2 => self.lines([nodes, [0.0; POINTS]]),
                _ => nodes.map(|s| method(1.0 - s, &mut |nodes| self.lines([[s; POINTS], nodes]))),
            })
        });
        Estimate::ZERO.plus(self.factor(), integral)
    }

    /// The integrals over the lines with these `x_2` and `x_3`.
    fn lines(&mut self, [s, t]: [[f64; POINTS]; 2]) -> [Estimate; POINTS] {
        let (mut out, [widest, single]) = ([Estimate::ZERO; POINTS], &mut self.widths);
        for start in (0..POINTS).step_by(widest.width()) {
            let strays = widest.fill(&self.polynomial, [&s[start..], &t[start..]], &mut out[start..]);
            for k in (start..POINTS).filter(|k| strays >> (k - start) & 1 == 1) {
                single.fill(&self.polynomial, [&s[k..], &t[k..]], &mut out[k..]);
            }
        }
        self.evaluations += POINTS;
        out
    }
}

/// `F`, and the power to which the integrand has it.
struct Polynomial {
    y: [[Cx<f64>; 4]; 4],
    /// The invariant of the edge (0, 1).
    p: f64,
    power: usize,
}

/// The integrand for one width of vector.
trait Bubbles {
    fn width(&self) -> usize;
    /// Integrates over one vector of lines, and returns a bit for each that has strayed.
    fn fill(&mut self, polynomial: &Polynomial, nodes: [&[f64]; 2], out: &mut [Estimate]) -> u32;
}

impl<L: Register> Bubbles for Tables<L> {
    fn width(&self) -> usize {
        L::COUNT
    }

    fn fill(
        &mut self,
        &Polynomial { ref y, p, power }: &Polynomial,
        nodes: [&[f64]; 2],
        out: &mut [Estimate],
    ) -> u32 {
        fast!(L, {
            let (s, t, fork) = (L::load(nodes[0]), L::load(nodes[1]), Fork::default());
            let length = L::ONES - s - t;
            let term = inlined!(|i: usize, j: usize, x: L| Cx::<L>::splat(y[i][j]).scale(x));
            // F at the two ends of the line.
            let mut ends = [term(2, 2, s * s) + term(2, 3, s * t * 2.0) + term(3, 3, t * t); 2];
            for i in 0..2 {
                ends[i] += (term(i, i, length) + term(i, 2, s * 2.0) + term(i, 3, t * 2.0)).scale(length);
            }
            let (edge, [first, second]) = Edge::with_masses(length * length * p, ends[0], ends[1]);
            let bubble = Bubble { masses: [&first, &second], edge: &edge };
            let (layout, extent) = (TableLayout::of(1), Extent::rank(2 * power));
            self.clear();
            let table = self.allocate(layout.len(extent), extent, 0, true);
            let mut step = self.step(layout, table, &[]);
            bubble::fill(bubble, bubble, &mut step, &fork);
            let entry = step.part(0)[layout.block(power, 0).start];
            // The ends of the line are rounded too, and enter to this power.
            let error = entry.absolute_error() + entry.value.size() * (power as f64 * f64::EPSILON);
            let (values, errors) = (entry.value.scale(length), (error * length).to_array());
            for lane in 0..L::COUNT {
                out[lane] = Estimate { value: values.get(lane), error: errors[lane] };
            }
            fork.strays()
        })
    }
}
