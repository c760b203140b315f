//! The logarithmic coefficient `T[P; 0]` of a triangle or box by numerical integration.
//!
//! Along a line parallel to the edge (0, 1) the Feynman integral is a bubble, known in closed
//! form. That leaves one dimension for a triangle and two for a box:
//! `T[P; 0] = 2^(1 - D) ∫ dx_2 .. dx_D (1 - Σx) B[P + 1 - D; 0]`.

use std::f64::consts::PI;

use super::bubble::{self, Bubble};
use crate::error::BlockNorm;
use crate::kinematics::{Edge, Loop};
use crate::lazy::Lazy;
use crate::number::{Cx, Fork, Real, fast};
use crate::table::{Extent, TableLayout, Tables};

/// Points of the Gauss-Legendre rule on each interval.
const POINTS: usize = 8;

/// A value with its absolute error.
type Estimate = (Cx<f64>, f64);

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

/// Halves the worst interval of `[0, end]` until the errors add up to less than `tolerance`.
fn adaptive(
    end: f64,
    tolerance: f64,
    max_pieces: usize,
    integrand: &mut dyn FnMut(f64) -> Estimate,
) -> Estimate {
    let mut gauss = |from: f64, to: f64| {
        rule().iter().fold((Cx::ZERO, 0.0), |(sum, error), &(node, weight)| {
            let (value, inner) = integrand(from + node * (to - from));
            (sum + value.times(weight * (to - from)), error + inner * weight * (to - from))
        })
    };
    let whole = gauss(0.0, end);
    let mut split = |from: f64, to: f64, whole: Estimate| {
        let middle = 0.5 * (from + to);
        let halves = [gauss(from, middle), gauss(middle, to)];
        Interval { range: [from, middle, to], halves, error: (halves[0].0 + halves[1].0 - whole.0).size() }
    };
    let mut pieces = vec![split(0.0, end, whole)];
    // One comparison may agree by accident, so there are always two more.
    while pieces.len() < 2
        || (pieces.len() < max_pieces && pieces.iter().map(|piece| piece.error).sum::<f64>() > tolerance)
    {
        let worst =
            (0..pieces.len()).max_by(|&a, &b| pieces[a].error.total_cmp(&pieces[b].error)).unwrap_or(0);
        let Interval { range, halves, .. } = pieces.swap_remove(worst);
        pieces.extend([split(range[0], range[1], halves[0]), split(range[1], range[2], halves[1])]);
    }
    pieces.iter().fold((Cx::ZERO, 0.0), |(sum, error), Interval { halves: [a, b], error: own, .. }| {
        (sum + a.0 + b.0, error + own + a.1 + b.1)
    })
}

/// The integral of one loop, in double precision whatever the precision of the reduction.
pub(crate) struct Quadrature {
    y: [[Cx<f64>; 4]; 4],
    p: f64,
    momenta: usize,
    /// The `n` of the bubble.
    power: usize,
    tables: Tables<f64>,
    /// How many bubbles it has evaluated.
    pub bubbles: usize,
}

impl Quadrature {
    /// A box then evaluates about a million bubbles.
    const MAX_PIECES: usize = 32;

    pub fn new<T: Real>(lp: Loop<T>, pairs: usize) -> Self {
        let n = lp.n();
        let y = std::array::from_fn(|i| {
            std::array::from_fn(|j| if i.max(j) < n { Cx::from_c64(lp.y(i, j).to_c64()) } else { Cx::ZERO })
        });
        Self {
            y,
            p: lp.edge(0, 1).p.to_f64(),
            momenta: n - 1,
            power: pairs + 2 - n,
            tables: Tables::new(),
            bubbles: 0,
        }
    }

    /// The finite part of `T[P; 0]` and its absolute error, which it tries to bring below `tolerance`
    /// with about `most_bubbles` evaluations.
    pub fn integrate(&mut self, tolerance: f64, most_bubbles: f64) -> Estimate {
        // Each further piece takes four applications of the rule.
        let per_dimension = if self.momenta == 2 { most_bubbles } else { most_bubbles.sqrt() };
        let pieces = (per_dimension as usize / (4 * POINTS)).min(Self::MAX_PIECES);
        let scale = 0.5f64.powi(self.momenta as i32 - 1);
        let tolerance = tolerance / scale;
        let (value, error) = adaptive(1.0, 0.5 * tolerance, pieces, &mut |s| match self.momenta {
            2 => self.line(s, 0.0),
            _ => adaptive(1.0 - s, 0.5 * tolerance, pieces, &mut |t| self.line(s, t)),
        });
        (value.times(scale), error * scale)
    }

    /// The integral over the line with `x_2 = s` and `x_3 = t`.
    fn line(&mut self, s: f64, t: f64) -> Estimate {
        self.bubbles += 1;
        fast!(f64, {
            let (y, length) = (&self.y, 1.0 - s - t);
            let rest = y[2][2].times(s * s) + y[2][3].times(2.0 * s * t) + y[3][3].times(t * t);
            let end = |i: usize| {
                (y[i][i].times(length) + y[i][2].times(2.0 * s) + y[i][3].times(2.0 * t)).times(length) + rest
            };
            let (edge, [first, second]) = Edge::with_masses(self.p * length * length, end(0), end(1));
            let bubble = Bubble { masses: [&first, &second], edge: &edge };
            let (layout, extent) = (TableLayout::of(1), Extent::rank(2 * self.power));
            self.tables.clear();
            let table = self.tables.allocate(layout.len(extent), extent, 0, true);
            let mut step = self.tables.step(layout, table, &[]);
            bubble::fill(bubble, bubble, &mut step, &Fork::default());
            let entry = step.part(0)[layout.block(self.power, 0).start];
            let mut norm = BlockNorm::default();
            norm.add(&entry);
            // The ends of the line are rounded too, and enter to this power.
            let error = norm.size() * (norm.error::<f64>() + self.power as f64 * f64::EPSILON);
            (entry.value().times(length), error * length)
        })
    }
}
