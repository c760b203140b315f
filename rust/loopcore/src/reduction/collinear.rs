//! The collinear triangle in closed form, at any rank and any Gram determinant.
//!
//! Propagators `i` and `j` are massless, with a light-like leg between them: `F = x_k (a x_i + b x_j + m² x_k)`.
//! That does not change along `b e_i - a e_j`, so an integration by parts leaves the two other bubbles. With
//! an exponent in `α` for each Feynman parameter, and `r = 2n + |α|`:
//!
//! ```text
//! (b - a) (r - 2ε) C[n; α] = b U_i - a U_j,      U_l = ½ δ(α_l = 0) B⁽ˡ⁾[n - 1; α] - α_l C[n; α - e_l]
//! ```
//!
//! Here `B[-1; α] = -2 (-1)^|α| ∫ dx x^α F^(-1-ε)`. Like the moments of a bubble, the recursion in `α_j` runs
//! upwards if `a` and `b` are well apart, and otherwise downwards, where each step gains a factor `(b - a)/a`.

use super::series::{Combination, Series};
use crate::error::{Ball, Entry, Laurent, salts};
use crate::kinematics::{Loop, Rounded};
use crate::memory;
use crate::number::{Cx, Fork, Real, fast};
use crate::table::{Extent, Step, TableLayout};
use crate::two_point::bubble::Bubble;
use crate::two_point::moments::{Moments, add_pole_moments};

/// The roles of the propagators, and the direction of the recursion.
#[derive(Clone, Copy)]
pub(crate) struct Collinear {
    i: usize,
    /// Not the base propagator, whose exponent stays zero.
    j: usize,
    k: usize,
    /// How far above the wanted exponents the downward recursion starts. Zero to go upwards.
    head_start: usize,
}

impl Collinear {
    /// `None` unless the triangle has a collinear pair that no small mass regulates. The upward recursion may
    /// lose a factor of `bearable_loss`.
    #[inline(always)]
    pub fn of<T: Real>(lp: Loop<T>, extent: Extent, bearable_loss: f64) -> Option<Self> {
        // Beyond this the series takes a hundred terms in double precision, and the other way loses little.
        const LARGEST_GAP: f64 = 0.6;
        let [i, j, k] =
            [[0, 1, 2], [0, 2, 1], [1, 2, 0]].into_iter().find(|&[i, j, _]| lp.is_collinear(i, j))?;
        let size = |line: usize| lp.edge(line, k).q.value.size();
        // Where there is a choice, it is better to divide by the larger.
        let (i, j) = if k == 0 && size(i) < size(j) { (j, i) } else { (i, j) };
        let is_soft = size(i) == 0.0 || size(j) == 0.0;
        if lp.has_small_masses() && (lp.small_edge(i, j).is_some() || (is_soft && lp.scales().1 > 0.0)) {
            return None;
        }
        let (gap, top) = ((lp.edge(i, k).p - lp.edge(j, k).p).size() / size(i), extent.top());
        let mut head_start = 0;
        if gap < LARGEST_GAP && gap.powi(top as i32 + 1) * bearable_loss < 1.0 {
            // What is left out reaches the result on a binomial number of ways, if both lines have an index.
            let (mut rest, ways) = (1.0, if k == 0 { top } else { 1 });
            while rest > T::EPS && top + head_start < TableLayout::of(1).capacity() {
                head_start += 1;
                rest *= gap * (head_start + ways) as f64 / head_start as f64;
            }
        }
        Some(Self { i, j, k, head_start })
    }

    /// The propagator other than `j` that has an index.
    fn other(&self) -> usize {
        3 - self.j
    }

    /// `B⁽ⁱ⁾` and `B⁽ʲ⁾`, with the extents that they need. The index of the first counts `x_j`.
    pub fn bubbles<'a, T: Real>(&self, lp: Loop<'a, T>, extent: Extent) -> [(Bubble<'a, T>, Extent); 2] {
        let lower = |rank: usize| Extent::rank(if extent.top() < 2 { 0 } else { rank - 2 });
        [
            (Bubble::new(lp, self.k, self.j), lower(extent.top() + self.head_start)),
            (Bubble::new(lp, 0, self.other()), lower(extent.top())),
        ]
    }

    /// Fills the finite parts and infrared poles. The sources are the [`bubbles`](Self::bubbles).
    pub fn fill<T: Real>(
        &self,
        lp: Loop<T>,
        scalar: &Laurent<T>,
        mut step: Step<T>,
        scratch: &mut Vec<Series<T>>,
    ) {
        let (layout, extent) = (step.layout, step.table.extent());
        let longest = extent.top() + self.head_start + 1;
        memory::lengthen(scratch, 3 * longest, Series::ZERO);
        let (column, rest) = scratch.split_at_mut(longest);
        let (without_i, without_j) = rest.split_at_mut(longest);
        let [first, second] = self.bubbles(lp, extent).map(|(bubble, _)| bubble);
        fast!(T, {
            let equation = Equation::new(second, first);
            for n in 0..=extent.top() / 2 {
                let degree = if n == 0 { extent.full() } else { extent.top() - 2 * n };
                boundary(first, (&step, 0), n, &mut without_i[..=degree + self.head_start]);
                boundary(second, (&step, 1), n, &mut without_j[..=degree]);
                for other in 0..=degree {
                    let len = degree - other + self.head_start + 1;
                    let [of_source, of_column, of_result] =
                        salts(step.table.start(0) + layout.block(n, other).start * longest);
                    // b U_i, with the column of one index less in its place.
                    for (power, term) in column[..len].iter_mut().enumerate() {
                        if self.other() == self.i && other > 0 {
                            *term = combined(
                                [(&equation.b.stretch(-T::from_f64(other as f64)), term)],
                                of_source + power,
                            );
                            continue;
                        }
                        if other > 0 {
                            // The parameters of a bubble add up to one.
                            let minus = Rounded::of(-Cx::ONE);
                            without_i[power] = combined(
                                [(&minus, &without_i[power]), (&minus, &without_i[power + 1])],
                                of_source + power,
                            );
                        }
                        *term = without_i[power];
                    }
                    let rank = 2 * n + other;
                    if self.head_start > 0 {
                        equation.downwards(&mut column[..len], rank, of_column);
                    } else {
                        equation.upwards(&mut column[..len], (rank, &without_j[other]), scalar, of_column);
                    }
                    for (power, series) in column[..=degree - other].iter().enumerate() {
                        let place =
                            layout.block(n, other + power).start + if self.j == 2 { power } else { other };
                        let [finite, single, double] = series.parts().unwrap_or([Entry::UNKNOWN; 3]);
                        // With a pair 00 the pole is the ultraviolet one, which the table has already.
                        let error =
                            if n == 0 { single.absolute_error() + double.absolute_error() } else { 0.0 };
                        step.part(0)[place] = finite.blurred(0.5 * error, of_result + power);
                        step.part(1)[place] = if n == 0 { single.stored(false) } else { Entry::ZERO };
                    }
                }
            }
        })
    }
}

/// The factors of the recursion. Both directions turn a column of `b U_i`, by `α_j`, into one of `C`.
struct Equation<T: Real> {
    a: Rounded<Cx<T>>,
    b: Rounded<Cx<T>>,
    gap: T,
}

impl<T: Real> Equation<T> {
    #[inline(always)]
    fn new(with_a: Bubble<T>, with_b: Bubble<T>) -> Self {
        let (a, b) = (Rounded::of(with_a.edge.q.value), Rounded::of(with_b.edge.q.value));
        Self { a, b, gap: with_a.edge.p - with_b.edge.p }
    }

    /// From `α_j = 0`, which has the given rank and `a U_j`. Rank 0 is the scalar integral.
    #[inline(always)]
    fn upwards(
        &self,
        column: &mut [Series<T>],
        (rank, first): (usize, &Series<T>),
        scalar: &Laurent<T>,
        salt: usize,
    ) {
        let inverse = Rounded::new(T::ONE / self.gap).complex();
        for power in 0..column.len() {
            let ([salt, of_quotient], factor) =
                (salts(salt + power), self.a.stretch(inverse.value.re.times(power as f64)));
            let lower = match (power, rank) {
                (0, 0) => {
                    let [finite, single, double] = *scalar;
                    column[0] = Series::from_balls(-2, &[double, single, finite], salt);
                    continue;
                }
                (0, _) => (&inverse.negated(), first),
                _ => (&factor, &column[power - 1]),
            };
            column[power] = combined([(&inverse, &column[power]), lower], salt)
                .over_linear((rank + power) as i32, of_quotient);
        }
    }

    /// `a α_j C[α - e_j] = (b - a) (r - 2ε) C[α] - b U_i`, with the first `C` left out.
    #[inline(always)]
    fn downwards(&self, column: &mut [Series<T>], rank: usize, salt: usize) {
        let (inverse, top) = (Rounded::of(self.a.value.recip()), column.len() - 1);
        let mut above = Series::ZERO;
        for power in (1..=top).rev() {
            let ([salt, of_start], factor) = (salts(salt + power), inverse.stretch(T::reciprocal(power)));
            let (feedback, weight) = (factor.stretch(self.gap), (rank + power) as i32);
            let mut below = combined(
                [(&feedback, &above.times_linear(weight)), (&factor.negated(), &column[power])],
                salt,
            );
            if power == top {
                // What is left out is about as large as its neighbour.
                below = below.blurred(2.0 * feedback.value.size() * f64::from(weight), of_start);
            }
            (column[power], above) = (above, below);
        }
        column[0] = above;
    }
}

fn combined<T: Real, const N: usize>(terms: [(&Rounded<Cx<T>>, &Series<T>); N], salt: usize) -> Series<T> {
    fast!(T, {
        let mut sum = Combination::ZERO;
        for (factor, series) in terms {
            sum.add(factor, series);
        }
        sum.finish(salt)
    })
}

/// `Y B[n - 1; α]` for each `α`, of a bubble that has a massless line and is a source of the step.
fn boundary<T: Real>(bubble: Bubble<T>, (step, source): (&Step<T>, usize), n: usize, out: &mut [Series<T>]) {
    fast!(T, {
        let [_, salt] = salts(step.sources[source].start(0));
        if bubble.edge.q.is_zero() {
            out.fill(Series::ZERO);
        } else if n == 0 {
            inverse_moments(bubble, out, salt);
        } else {
            for (power, out) in out.iter_mut().enumerate() {
                let place = TableLayout::of(1).block(n - 1, power).start;
                let series = Series::new(-1, &[step.source_uv(source)[place], step.source(source, 0)[place]]);
                *out = combined([(&Rounded::of(bubble.edge.y), &series)], salt + place);
            }
        }
    })
}

/// `-(-1)^α 2Y ∫ dx x^α F^(-1-ε)`. By partial fractions, it has a pole for each end of the interval at which
/// the other line is massless, and the moments of `1/(x - x₀)` for the factor of `F` with the mass.
#[inline(always)]
fn inverse_moments<T: Real>(Bubble { masses, edge }: Bubble<T>, out: &mut [Series<T>], salt: usize) {
    let mut moments = Moments::from_iter(std::iter::repeat_n(Ball::ZERO, out.len()));
    let (ln, [at_zero, at_one]) = (Ball::ln_of(&edge.q), masses.map(|mass| mass.is_zero()));
    let (factor, weight) = if at_one { ([masses[0], &edge.q], 1.0) } else { ([&edge.q, masses[1]], -1.0) };
    add_pole_moments(factor, weight, &mut moments, &Fork::default());
    let mut elementary = ln;
    for (power, (out, moment)) in out.iter_mut().zip(moments).enumerate() {
        if power > 0 {
            let step = Ball::rounded(Cx::real(T::reciprocal(power)));
            elementary = if at_one { elementary - step } else { step };
        }
        let poles = Ball::ONE.times(f64::from(u8::from(at_one) + u8::from(at_zero && power == 0)));
        let sign = if power % 2 == 0 { 1.0 } else { -1.0 };
        *out = Series::from_balls(-1, &[poles, -(elementary + moment)], salt + power).times(sign);
    }
}
